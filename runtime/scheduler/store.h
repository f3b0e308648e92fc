/* The memory behind values. A store holds what one run of a stage allocated, and a reference to each upstream store
 * that its values point into, so arrays pass between stages uncopied and are freed after their last use. */
#ifndef ECCFLOW_STORE_H
#define ECCFLOW_STORE_H

#include "base/base.h"

typedef struct store store;

store *store_new(void) NEVER_NULL;
void store_release(store *memory);
/* 64-byte aligned; NULL when memory runs out. */
void *store_allocate(store *memory, size_t size);

/* Makes `memory` hold whichever of `lender` and its own lenders contain one of the pointers; all if there are none. */
void store_borrow(store *memory, store *lender, size_t count, const void *const *pointers);

#endif
