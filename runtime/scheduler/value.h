/* What the runtime knows of values: their sizes, and where they point. */
#ifndef ECCFLOW_VALUE_H
#define ECCFLOW_VALUE_H

#include "scheduler/store.h"

/* Copies a value's struct, of any release's size, into this release's. NULL when memory runs out. */
void *copy_value(store *memory, ecc_type type, const void *value, size_t size);

/* The first field that the value needs and lacks, or NULL. */
const char *missing_field(ecc_type type, const void *value);

/* Makes `memory` hold all of the lenders that the value points into. */
void borrow_for_value(store *memory, size_t count, store *const *lenders, ecc_type type, const void *value);

#endif
