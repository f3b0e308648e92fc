/* What a worker does with one task. Only this runs plugins' code. */
#ifndef ECCFLOW_TASK_H
#define ECCFLOW_TASK_H

#include "batch/rows.h"
#include <stdatomic.h>

/* `stop` cancels it. */
message *perform_task(const batch_plan *plan, const message *task, atomic_bool *stop) NEVER_NULL;
/* The answer in place of one that a worker never gave. */
message *abandon_task(const batch_plan *plan, const message *task, loss lost) NEVER_NULL;

#endif
