/* A process at the other end of a socket, which cannot outlive its parent. */
#ifndef ECCFLOW_CHILD_H
#define ECCFLOW_CHILD_H

#include "base/base.h"
#include <sys/types.h>

typedef struct {
    pid_t pid; /* 0 if there is none */
    int socket;
} child;

/* The child ignores Ctrl-C and SIGTERM, which are for its parent to act on. */
bool start_child(child *started, void (*body)(int socket, const void *context), const void *context,
                 eccflow_error *error);
/* Hangs up, waits until `deadline` (of seconds_now) at most, and then kills. Returns the status of waitpid. */
int end_child(child *ended, double deadline);

#endif
