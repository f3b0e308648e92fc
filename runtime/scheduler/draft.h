/* Output that appears whole or not at all. */
#ifndef ECCFLOW_DRAFT_H
#define ECCFLOW_DRAFT_H

#include "base/base.h"

typedef struct {
    char *path, *temporary;
    bool is_stream; /* standard output, a pipe or a device: copied to, not renamed over */
} draft;

/* Creates the empty temporary file. */
bool draft_start(draft *file, const char *path, eccflow_error *error);
/* Puts it in place if `keep`, else removes it; frees the draft either way. */
bool draft_finish(draft *file, bool keep, eccflow_error *error);

#endif
