/* From the arguments and the list to the waveforms, in order. */
#ifndef ECCFLOW_INPUTS_H
#define ECCFLOW_INPUTS_H

#include "batch/files.h"
#include "batch/pool.h"

/* A folder that is not one waveform gives way to its entries, at any depth. The pool's workers decide which it is. */
bool list_inputs(const batch_plan *plan, pool *workers, size_t worker_count, path_list *inputs, size_t *whole_folders,
                 eccflow_error *error);

void add_input(path_list *inputs, const char *path);
/* Adds the paths in a file, or in standard input for "-". */
bool read_list(const char *name, path_list *inputs, eccflow_error *error);

#endif
