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
/* For a caller that holds a lock on the path: the temporary name is fixed, so one that a kill left behind is reused. */
bool draft_start_locked(draft *file, const char *path, eccflow_error *error);
/* Puts it in place if `keep`, else removes it; frees the draft either way. */
bool draft_finish(draft *file, bool keep, eccflow_error *error);
/* Reports errno, and yields false. */
bool cannot_write(const char *path, eccflow_error *error);

#endif
