/* What lets a program's signal handler name the plugin that has crashed. */
#ifndef ECCFLOW_CRASH_H
#define ECCFLOW_CRASH_H

#include "scheduler/host.h"
#include <signal.h>

/* Lives on the stack of a thread while that works for a stage. A handler runs on `spare`, which an overflow leaves. */
typedef struct {
    const stage_call *outer_call;
    stack_t outer_stack;
    char spare[1 << 16];
} stage_scope;

void enter_stage(stage_scope *scope, const stage_call *own);
void leave_stage(const stage_scope *scope);

#endif
