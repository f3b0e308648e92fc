/* The culprit is the innermost plugin on the stack. That need not be the stage that runs: it may be one whose curve
 * that stage evaluates, one that is being loaded, or one that has started a thread. Nothing here allocates, since the
 * heap may be what broke. */
#include "scheduler/crash.h"

#include "system/system.h"
#include <execinfo.h>
#include <stdio.h>

enum { MOST_FRAMES = 64 };

static bool is_expecting;
static _Thread_local const stage_call *running;

void enter_stage(stage_scope *scope, const stage_call *own) {
    scope->outer_call = running;
    running = own;
    if (is_expecting)
        sigaltstack(&(stack_t){.ss_sp = scope->spare, .ss_size = sizeof scope->spare}, &scope->outer_stack);
}

void leave_stage(const stage_scope *scope) {
    running = scope->outer_call;
    if (is_expecting)
        sigaltstack(&scope->outer_stack, NULL);
}

void eccflow_expect_crashes(void) {
    static stage_scope between_stages;
    backtrace((void *[1]){0}, 1); /* the first call loads the unwinder */
    is_expecting = true;
    enter_stage(&between_stages, NULL);
}

static const char *plugin_at(const void *address) {
    const char *file = library_naming(address, "eccflow_stage");
    return file && ends_with(file, ".so") ? file : NULL;
}

bool eccflow_describe_crash(char *text, size_t room) {
    static _Thread_local bool has_unwound; /* a stack that is overwritten crashes that too, and brings us back */
    void *frames[MOST_FRAMES];
    const bool may_unwind = !has_unwound;
    has_unwound = true;
    const int depth = may_unwind ? backtrace(frames, MOST_FRAMES) : 0;
    const char *file = NULL;
    for (int i = 0; i < depth && !file; i++)
        file = plugin_at(frames[i]);
    if (!file && running)
        file = plugin_at(__extension__(const void *) running->call.stage->run);
    if (!file && !running)
        return false;
    const char *name = file ? strrchr(file, '/') + 1 : running->call.stage->name; /* a Python stage has no file */
    const char *input = running ? eccflow_job_input(running->job) : NULL;
    const size_t length =
        (size_t)snprintf(text, room, "%s%sthe stage '%.*s'%s%s crashed", input ? input : "", input ? ": " : "",
                         (int)strcspn(name, "."), name, file ? " of " : "", file ? file : "");
    if (running && length < room)
        snprintf(text + length, room - length, " in node '%s'", running->job->graph->nodes[running->node_number].name);
    return true;
}
