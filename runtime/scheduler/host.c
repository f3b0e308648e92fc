#include "scheduler/host.h"

#include "loader/loader.h"
#include "scheduler/crash.h"
#include "scheduler/value.h"
#include "system/system.h"
#include <stdio.h>
#include <uv.h>

static stage_call *whole(const ecc_call *call) {
    return (stage_call *)call;
}

static node_run *run_of(const ecc_call *call) {
    return &whole(call)->job->runs[whole(call)->node_number];
}

/* Takes ownership of the message. */
static void record_failure(const ecc_call *call, const char *kind, char *message) {
    if (whole(call)->failure) {
        free(message);
        return;
    }
    whole(call)->failure = message;
    snprintf(run_of(call)->kind, sizeof run_of(call)->kind, "%s", kind);
}

/* A copy in which `--flag` has lost its backquotes, unless the job's owner spells flags in another way. */
static char *spelled(const ecc_call *call, const char *message) {
    char *text = copy_text(message), *open = text, *close;
    while (!whole(call)->job->keeps_marks && (open = strstr(open, "`--")) && (close = strchr(open + 1, '`'))) {
        memmove(close, close + 1, strlen(close));
        memmove(open, open + 1, strlen(open));
    }
    return text;
}

static void fail_as(const ecc_call *call, const char *kind, const char *message) {
    const bool handles_files = call->stage->claim || !call->stage->outputs->name;
    const char *usual = handles_files ? ECC_KIND_FILE : ECC_KIND_UNMEASURABLE;
    record_failure(call, kind ? kind : usual, spelled(call, message));
}

static void fail(const ecc_call *call, const char *message) {
    fail_as(call, NULL, message);
}

static void *lend(const ecc_call *call, store **memory, size_t count, size_t item_size) {
    eccflow_job *job = whole(call)->job;
    size_t size;
    const bool refused = __builtin_mul_overflow(count, item_size, &size) ||
                         (job->limits_allocations && atomic_fetch_sub(&job->allocations_left, 1) <= 0);
    *memory = *memory ? *memory : store_new();
    void *lent = refused ? NULL : store_allocate(*memory, size);
    if (!lent)
        record_failure(call, ECC_KIND_OUT_OF_MEMORY,
                       format_text("out of memory when asking for %.3g MB; free some, or use a shorter or coarser "
                                   "waveform",
                                   (double)count * (double)item_size / 1e6));
    return lent;
}

static void *scratch(const ecc_call *call, size_t count, size_t item_size) {
    return lend(call, &whole(call)->scratch, count, item_size);
}

static void *keep(const ecc_call *call, size_t count, size_t item_size) {
    return lend(call, &run_of(call)->memory, count, item_size);
}

static const void *adopt(const ecc_call *call, const char *name, ecc_type type, const void *value, size_t size) {
    const void *copy = copy_value(run_of(call)->memory, type, value, size);
    const char *missing = copy ? missing_field(type, copy) : "the memory for a copy";
    if (missing)
        record_failure(call, ECC_KIND_FAULTY_STAGE, format_text("its output '%s' lacks %s", name, missing));
    return missing ? NULL : copy;
}

static ecc_status publish(const ecc_call *call, size_t output, ecc_type type, const void *value, size_t size) {
    if (output >= count_ports(call->stage->outputs) || call->stage->outputs[output].type != type) {
        record_failure(call, ECC_KIND_FAULTY_STAGE,
                       format_text("it published %s on output %zu, which its table of outputs does not declare",
                                   eccflow_type_name(type), output));
        return ECC_FAILED;
    }
    const void *copy = adopt(call, call->stage->outputs[output].name, type, value, size);
    run_of(call)->values[whole(call)->chosen->slot_of_output[output]] = copy;
    return copy ? ECC_OK : ECC_FAILED;
}

static bool wanted(const ecc_call *call, size_t output) {
    const stage_call *own = whole(call);
    return output < count_ports(call->stage->outputs) &&
           own->job->graph->nodes[own->node_number].slots[own->chosen->slot_of_output[output]].wanted;
}

static void warn(const ecc_call *call, const char *flag, const char *message) {
    char *text = spelled(call, message);
    add_warning(run_of(call), flag, text);
    free(text);
}

static void log_message(const ecc_call *call, const char *message) {
    const eccflow_graph *graph = whole(call)->job->graph;
    char *line = format_text("%s: %s", graph->nodes[whole(call)->node_number].name, message);
    notify(graph->pipeline->runtime, true, line);
    free(line);
}

static void diagnose(const ecc_call *call, const char *name, const ecc_table *table, size_t size) {
    const ecc_table *copy = call->wants_diagnostics ? adopt(call, name, ECC_TABLE, table, size) : NULL;
    node_run *run = run_of(call);
    if (copy)
        APPEND(run->diagnostics, run->diagnostic_count) = (diagnostic){copy_text(name), copy};
}

static bool cancelled(const ecc_call *call) {
    return job_is_cancelled(whole(call)->job);
}

void *eccflow_watch_context(const ecc_call *call) {
    return whole(call)->job->interrupted_context;
}

static size_t feeder(const ecc_call *call, size_t input) {
    return input < count_ports(call->stage->inputs) ? whole(call)->feeders[input] : NOWHERE;
}

static const char *input_failure(const ecc_call *call, size_t input) {
    const node_run *runs = whole(call)->job->runs;
    const size_t from = feeder(call, input);
    const bool failed = from != NOWHERE && (runs[from].state == ECCFLOW_BROKE || runs[from].state == ECCFLOW_CANCELLED);
    return failed ? runs[runs[from].cause].message : NULL;
}

static const char *input_failure_kind(const ecc_call *call, size_t input) {
    const node_run *runs = whole(call)->job->runs;
    return input_failure(call, input) ? failure_kind(&runs[runs[feeder(call, input)].cause]) : NULL;
}

static const char *input_stage(const ecc_call *call, size_t input) {
    return feeder(call, input) == NOWHERE ? NULL : eccflow_job_trace(whole(call)->job, feeder(call, input)).stage;
}

static void disregard(const ecc_call *call, size_t input) {
    if (feeder(call, input) != NOWHERE)
        run_of(call)->disregarded |= (uint64_t)1 << whole(call)->chosen->wire_of_input[input];
}

/* Moves allocated bytes into the stage's kept memory. */
static const void *kept_copy(const ecc_call *call, void *bytes, size_t size) {
    void *copy = keep(call, size, 1);
    if (copy && size)
        memcpy(copy, bytes, size);
    free(bytes);
    return copy;
}

static const ecc_warning *input_warnings(const ecc_call *call, size_t input, size_t *count) {
    *count = 0;
    const size_t from = feeder(call, input);
    ecc_warning *found = from == NOWHERE ? NULL : collect_warnings(whole(call)->job, from, count);
    const ecc_warning *copy = kept_copy(call, found, *count * sizeof *found);
    *count = copy ? *count : 0;
    return copy;
}

static const ecc_table *input_diagnostic(const ecc_call *call, size_t input, const char *name) {
    return feeder(call, input) == NOWHERE ? NULL : find_diagnostic(whole(call)->job, feeder(call, input), name);
}

static const char *provenance(const ecc_call *call) {
    if (whole(call)->job->provenance)
        return whole(call)->job->provenance;
    char *text = build_provenance(whole(call)->job);
    return kept_copy(call, text, strlen(text) + 1);
}

static void note_file(const ecc_call *call, const char *path) {
    node_run *run = run_of(call);
    lock_named(NOTED_FILES);
    APPEND(run->noted_files, run->noted_count) = copy_text(path);
    unlock_named(NOTED_FILES);
}

static const char *draft_file(const ecc_call *call, const char *path) {
    stage_call *own = whole(call);
    eccflow_error error;
    draft started;
    if (!draft_start(&started, path, &error)) {
        fail(call, error.message);
        return NULL;
    }
    APPEND(own->drafts, own->draft_count) = started;
    return started.temporary;
}

enum { MOST_HELPERS = 63 };
typedef struct {
    atomic_size_t next;
    size_t count;
    void (*task)(void *, size_t);
    void *context;
    const stage_call *own;
    atomic_llong helpers_work; /* in nanoseconds */
    uv_thread_t helpers[MOST_HELPERS];
    size_t started;
} task_range;

static void help_with_tasks(void *argument) {
    task_range *range = argument;
    void *locale = enter_c_locale();
    stage_scope scope;
    enter_stage(&scope, range->own);
    for (size_t i; (i = atomic_fetch_add(&range->next, 1)) < range->count;)
        range->task(range->context, i);
    leave_stage(&scope);
    leave_c_locale(locale);
    atomic_fetch_add(&range->helpers_work, (long long)(1e9 * work_so_far(range->own->job)));
}

/* Threads of its own, because a worker of the pool must never wait for work queued behind it. */
static void recruit(task_range *range, size_t tasks_left) {
    scheduler *owner = range->own->job->owner;
    const size_t room = MOST_HELPERS - range->started;
    size_t reserved = tasks_left ? reserve_threads(owner, tasks_left < room ? tasks_left : room) : 0;
    for (; reserved && uv_thread_create(&range->helpers[range->started], help_with_tasks, range) == 0; reserved--)
        move_thread_off(range->helpers[range->started++], current_processor());
    return_threads(owner, reserved);
}

static void add_work(const ecc_call *call, double seconds) {
    whole(call)->job->runs[whole(call)->node_number].work += seconds;
}

/* It asks for helpers before each task, since other nodes may have ended by then. */
static void parallel(const ecc_call *call, size_t count, void (*task)(void *, size_t), void *context) {
    task_range range = {.count = count, .task = task, .context = context, .own = whole(call)};
    for (size_t i; (i = atomic_fetch_add(&range.next, 1)) < count;) {
        recruit(&range, count - 1 - i);
        task(context, i);
    }
    for (size_t i = 0; i < range.started; i++)
        uv_thread_join(&range.helpers[i]);
    add_work(call, 1e-9 * (double)range.helpers_work);
    return_threads(whole(call)->job->owner, range.started);
}

static void lock(const ecc_call *call, const char *name) {
    (void)call;
    lock_named(name);
}

static void unlock(const ecc_call *call, const char *name) {
    (void)call;
    unlock_named(name);
}

static const void *shared(const ecc_call *call, const char *key, void *(*create)(const void *), void (*destroy)(void *),
                          const void *argument) {
    const double before = work_so_far(whole(call)->job);
    const void *resource = shared_resource(key, create, destroy, argument);
    add_work(call, before - work_so_far(whole(call)->job)); /* it is made once a process, by whoever comes first */
    if (!resource)
        record_failure(call, ECC_KIND_OUT_OF_MEMORY, format_text("out of memory when making '%s'", key));
    return resource;
}

static ecc_host host = {
    sizeof host, ECC_ABI_VERSION, ECC_PORTABLE, scratch,   keep,          publish,   wanted,         fail,
    warn,        log_message,     diagnose,     cancelled, input_failure, disregard, input_warnings, input_diagnostic,
    provenance,  draft_file,      parallel,     lock,      unlock,        shared,    fail_as,        input_failure_kind,
    input_stage, note_file};

/* The best that the processor has, unless ECCFLOW_VECTORS asks for less. */
static void choose_vector_level(void) {
#ifdef __x86_64__
    const char *asked = getenv("ECCFLOW_VECTORS");
    if (!same(asked, "portable") && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        host.vector_level = ECC_AVX2;
    if (host.vector_level == ECC_AVX2 && !same(asked, "avx2") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
        host.vector_level = ECC_AVX512;
#endif
}

const ecc_host *host_table(void) {
    static uv_once_t once = UV_ONCE_INIT;
    uv_once(&once, choose_vector_level);
    return &host;
}

const char *eccflow_vectors(void) {
    static const char *const names[] = {BASELINE_VECTORS, "avx2", "avx512"};
    return names[host_table()->vector_level];
}
