/* Running one node again, under a host that guards memory, fails on cue and watches the clock. */
#include "conformance/conformance.h"

#include <dirent.h>
#include <math.h>
#include <time.h>

enum { GUARD_SIZE = 64, GUARD_BYTE = 0xA5 };

static replay *trial_of(const ecc_call *call) {
    return (replay *)call->host;
}

static void *lend(const ecc_call *call, size_t count, size_t item_size, bool is_scratch) {
    replay *trial = trial_of(call);
    const ecc_host *real = host_table();
    if (++trial->requests == trial->failing_request) {
        eccflow_job_limit_allocations(trial->job, 0);
        void *nothing = real->scratch(call, count, item_size);
        trial->job->limits_allocations = trial->keeps_failing;
        return nothing;
    }
    size_t size;
    if (!trial->guards || __builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 2)
        return (is_scratch ? real->scratch : real->keep)(call, count, item_size);
    /* Scratch memory is kept too, so that it can be inspected afterwards. */
    unsigned char *start = real->keep(call, size + GUARD_SIZE, 1);
    if (start) {
        memset(start, trial->fill, size);
        memset(start + size, GUARD_BYTE, GUARD_SIZE);
        APPEND(trial->loans, trial->loan_count) = (loan){start, size, is_scratch};
    }
    return start;
}

static void *scratch(const ecc_call *call, size_t count, size_t item_size) {
    return lend(call, count, item_size, true);
}

static void *keep(const ecc_call *call, size_t count, size_t item_size) {
    return lend(call, count, item_size, false);
}

const loan *find_overrun(const replay *trial) {
    for (size_t k = 0; k < trial->loan_count; k++)
        for (size_t i = 0; i < GUARD_SIZE; i++)
            if (trial->loans[k].start[trial->loans[k].size + i] != GUARD_BYTE)
                return &trial->loans[k];
    return NULL;
}

/* CPU time, so that a busy machine changes no verdict. */
static void note_time(replay *trial, bool ends_silence) {
    struct timespec clock;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &clock);
    const double now = clock.tv_sec + 1e-9 * clock.tv_nsec;
    trial->longest_silence = fmax(trial->longest_silence, now - trial->last_poll);
    trial->last_poll = ends_silence ? now : trial->last_poll;
}

static bool cancelled(const ecc_call *call) {
    replay *trial = trial_of(call);
    const size_t poll = atomic_fetch_add(&trial->polls, 1) + 1;
    if (poll == trial->cancelling_poll)
        eccflow_job_cancel(trial->job);
    if (pthread_equal(pthread_self(), trial->thread))
        note_time(trial, !trial->cancelling_poll || poll <= trial->cancelling_poll);
    return host_table()->cancelled(call);
}

static void parallel(const ecc_call *call, size_t count, void (*task)(void *, size_t), void *context) {
    for (size_t i = 0; i < count; i++)
        task(context, trial_of(call)->runs_tasks_backwards ? count - 1 - i : i);
}

static void lock(const ecc_call *call, const char *name) {
    replay *trial = trial_of(call);
    host_table()->lock(call, name);
    APPEND(trial->locks, trial->lock_count) = copy_text(name);
}

static void unlock(const ecc_call *call, const char *name) {
    replay *trial = trial_of(call);
    for (size_t i = trial->lock_count; i-- > 0;)
        if (same(trial->locks[i], name)) {
            free((void *)trial->locks[i]);
            trial->locks[i] = trial->locks[--trial->lock_count];
            break;
        }
    host_table()->unlock(call, name);
}

eccflow_job *fork_job(const bench *table) {
    eccflow_job *job = eccflow_job_new(table->upstream->graph);
    job->wants_diagnostics = true;
    for (size_t n = 0; n < table->node_number; n++)
        memcpy(&job->runs[n], &table->upstream->runs[n], sizeof(node_run));
    return job;
}

void free_forked_job(const bench *table, eccflow_job *job) {
    memset(job->runs, 0, table->node_number * sizeof(node_run));
    eccflow_job_free(job);
}

static size_t count_open_files(void) {
    DIR *folder = opendir("/dev/fd");
    size_t count = 0;
    while (folder && readdir(folder))
        count++;
    if (folder)
        closedir(folder);
    return count;
}

void run_replay(const bench *table, replay *trial) {
    trial->host = *host_table();
    trial->host.scratch = scratch;
    trial->host.keep = keep;
    trial->host.cancelled = cancelled;
    trial->host.parallel = parallel;
    trial->host.lock = lock;
    trial->host.unlock = unlock;
    trial->job = fork_job(table);
    trial->job->host = &trial->host;
    trial->job->wants_diagnostics = !trial->without_diagnostics;
    trial->run = &trial->job->runs[table->node_number];
    trial->thread = pthread_self();

    const size_t files = count_open_files();
    note_time(trial, true);
    trial->longest_silence = 0;
    run_node(trial->job, table->node_number);
    note_time(trial, true);
    trial->left_file = count_open_files() > files;
    trial->left_lock = trial->lock_count;
    while (trial->lock_count) {
        unlock_named(trial->locks[--trial->lock_count]);
        free((void *)trial->locks[trial->lock_count]);
    }
}

void free_replay(const bench *table, replay *trial) {
    free_forked_job(table, trial->job);
    free(trial->loans);
    free(trial->locks);
}
