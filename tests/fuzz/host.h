/* A host for the fuzzers. Every allocation is one of its own, of the exact size, so that ASan sees each overrun. */
#ifndef ECCFLOW_FUZZ_HOST_H
#define ECCFLOW_FUZZ_HOST_H

#include <eccflow/call/call.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Stands for the stage that the target was linked with. */
extern const ecc_stage eccflow_stage;

const ecc_call *begin_call(const void *options);
/* Frees the call's memory. Aborts if it failed without a message, or left one and succeeded. */
void end_call(ecc_status status);

/* Writes a file of that name in the working directory, and returns the name. */
const char *write_input(const char *name, const uint8_t *data, size_t size);
/* Claims and reads such a file with the linked stage, whose options are an ecc_reader_options. */
void read_input(const char *name, const char *columns, const uint8_t *data, size_t size);

#endif
