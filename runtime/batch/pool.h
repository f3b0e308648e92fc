/* Worker processes. Each task gets exactly one answer, even if its worker crashes or hangs. */
#ifndef ECCFLOW_POOL_H
#define ECCFLOW_POOL_H

#include "batch/batch.h"
#include "batch/message.h"

typedef struct pool pool;

/* A pool is kept this many tasks for each worker: one in hand, and one whose files are being read meanwhile. */
enum { TASKS_A_WORKER = 2 };

pool *open_pool(const batch_plan *plan, size_t workers, eccflow_error *error);
/* Cancels what is running, and leaves no process behind. */
void close_pool(pool *self);

/* Takes ownership of the task. */
void submit_task(pool *self, message *task);
/* The next answer, or the next message on the socket `link` (-1 for none). NULL, with the error, if the batch was
 * interrupted or no worker can be started. */
message *await_message(pool *self, int link, eccflow_error *error);

#endif
