/* The checks of how a stage behaves. Each runs it again, changes one thing, and compares with the first run. */
#include "conformance/conformance.h"

#include <math.h>

enum { THREADS = 4, RUNS_A_THREAD = 4, ALL_TRIED_UP_TO = 48 };
/* The program gives a stage one second to stop. */
static const double LONGEST_SILENCE = 0.25;

#define FAULT(finding, ...) conclude(finding, ECCFLOW_CHECK_FAILED, __VA_ARGS__)

static bool is_as_before(const bench *table, const replay *trial) {
    return digest_outcome(table, trial->job) == table->first_digest;
}

/* `when` ends the sentence. */
static void check_leftovers(const replay *trial, const char *when, eccflow_finding *finding) {
    if (trial->left_lock || trial->left_file)
        FAULT(finding, "it leaves %s%s", trial->left_lock ? "a lock held" : "a file open", when);
}

static bool has_curve_in_scratch(const bench *table, const replay *trial) {
    const node *subject = &trial->job->graph->nodes[table->node_number];
    for (size_t s = 0; s < subject->slot_count; s++) {
        const ecc_curve *curve = subject->slots[s].type == ECC_CURVE ? trial->run->values[s] : NULL;
        for (size_t k = 0; curve && k < trial->loan_count; k++)
            if (trial->loans[k].is_scratch &&
                (uintptr_t)curve->state - (uintptr_t)trial->loans[k].start < trial->loans[k].size)
                return true;
    }
    return false;
}

static bool publishes_scratch(const bench *table, const replay *trial) {
    if (has_curve_in_scratch(table, trial))
        return true;
    const uint64_t before = digest_outcome(table, trial->job);
    for (size_t k = 0; k < trial->loan_count; k++)
        if (trial->loans[k].is_scratch)
            memset(trial->loans[k].start, 0, trial->loans[k].size);
    return digest_outcome(table, trial->job) != before;
}

void check_memory(eccflow_checker *checker, eccflow_finding *finding) {
    const bench *table = &checker->table;
    if (digest_inputs(table) != table->inputs)
        FAULT(finding, "it changes its inputs, which other nodes share; write to memory from ECC_SCRATCH or ECC_KEEP");
    replay trial = {.guards = true};
    run_replay(table, &trial);
    const loan *overrun = find_overrun(&trial);
    if (overrun)
        FAULT(finding, "it writes past the end of its allocation number %zu, of %zu bytes",
              (size_t)(overrun - trial.loans) + 1, overrun->size);
    if (publishes_scratch(table, &trial))
        FAULT(finding, "an output points into scratch memory, which is gone when the stage returns; use ECC_KEEP");
    check_leftovers(&trial, "", finding);
    conclude(finding, ECCFLOW_CHECK_PASSED, "inputs unchanged, %zu allocations within bounds, outputs in kept memory",
             trial.requests);
    free_replay(table, &trial);
}

static bool repeats(const bench *table, replay *trial) {
    run_replay(table, trial);
    const bool same_outcome = is_as_before(table, trial);
    free_replay(table, trial);
    return same_outcome;
}

void check_repeatability(eccflow_checker *checker, eccflow_finding *finding) {
    const bench *table = &checker->table;
    if (!repeats(table, &(replay){.guards = true}))
        FAULT(finding,
              "the same inputs give another result; it keeps state, or uses the clock or unseeded random numbers");
    else if (!repeats(table, &(replay){.guards = true, .fill = 0xFF}) ||
             !repeats(table, &(replay){.guards = true, .fill = 0x41}))
        FAULT(finding, "its result depends on memory that it has not set; ECC_SCRATCH and ECC_KEEP give no zeros");
    else if (!repeats(table, &(replay){.guards = true, .without_diagnostics = true}))
        FAULT(finding, "its result changes when diagnostics are wanted, as they are for a plot");
    conclude(finding, ECCFLOW_CHECK_PASSED, "the same bits in 5 runs, whatever new memory holds");
}

static uint64_t digest_loans(const replay *trial) {
    uint64_t digest = 0;
    for (size_t k = 0; k < trial->loan_count; k++)
        digest = digest_bytes(digest, trial->loans[k].start, trial->loans[k].size);
    return digest;
}

typedef struct {
    const bench *table;
    pthread_rwlock_t *gate;
    eccflow_job *jobs[RUNS_A_THREAD];
} racer;

static void *race(void *context) {
    racer *self = context;
    pthread_rwlock_rdlock(self->gate);
    for (size_t i = 0; i < RUNS_A_THREAD; i++)
        run_node(self->jobs[i] = fork_job(self->table), self->table->node_number);
    pthread_rwlock_unlock(self->gate);
    return NULL;
}

static void check_race(const bench *table, eccflow_finding *finding) {
    pthread_rwlock_t gate = PTHREAD_RWLOCK_INITIALIZER;
    pthread_t threads[THREADS];
    racer racers[THREADS];
    size_t started = 0;
    pthread_rwlock_wrlock(&gate);
    for (; started < THREADS; started++) {
        racers[started] = (racer){table, &gate};
        if (pthread_create(&threads[started], NULL, race, &racers[started]) != 0)
            break;
    }
    pthread_rwlock_unlock(&gate);
    for (size_t t = 0; t < started; t++)
        pthread_join(threads[t], NULL);
    for (size_t i = 0; i < started * RUNS_A_THREAD; i++) {
        eccflow_job *job = racers[i / RUNS_A_THREAD].jobs[i % RUNS_A_THREAD];
        if (digest_outcome(table, job) != table->first_digest)
            FAULT(finding, "runs on several threads at once give another result; they share something");
        free_forked_job(table, job);
    }
    conclude(finding, started > 1 ? ECCFLOW_CHECK_PASSED : ECCFLOW_CHECK_SKIPPED,
             "no global variables; the same bits on %zu threads at once", started);
}

/* A race shows only by luck, so its usual causes are sought first. */
void check_threads(eccflow_checker *checker, eccflow_finding *finding) {
    const bench *table = &checker->table;
    replay trial = {.guards = true, .runs_tasks_backwards = true};
    run_replay(table, &trial);
    const uint64_t kept = digest_loans(&trial);
    const bool same_outcome = is_as_before(table, &trial);
    if (checker->globals && digest_globals(checker->stage) != checker->globals)
        FAULT(finding, "it writes to a global or static variable, which all threads share; use memory from the host");
    if (digest_loans(&trial) != kept)
        FAULT(finding, "evaluating its curve changes the curve's state, and many threads may do that at once");
    if (!same_outcome && repeats(table, &(replay){.guards = true}))
        FAULT(finding, "its result depends on the order in which its parallel tasks run");
    free_replay(table, &trial);
    if (finding->verdict != ECCFLOW_CHECK_FAILED)
        check_race(table, finding);
}

/* Each of the first numbers, then ever wider steps, and the last. */
static size_t next_tried(size_t tried, size_t last) {
    const size_t next = tried < ALL_TRIED_UP_TO ? tried + 1 : tried + tried / 4;
    return tried < last && next > last ? last : next;
}

void check_cancellation(eccflow_checker *checker, eccflow_finding *finding) {
    const bench *table = &checker->table;
    replay whole = {0};
    run_replay(table, &whole);
    const size_t polls = atomic_load(&whole.polls);
    double silence = whole.longest_silence;
    free_replay(table, &whole);
    for (size_t poll = 1; poll <= polls && silence < LONGEST_SILENCE; poll = next_tried(poll, polls)) {
        replay trial = {.cancelling_poll = poll};
        run_replay(table, &trial);
        if (trial.run->state == ECCFLOW_RAN && !is_as_before(table, &trial))
            FAULT(finding, "cancelled at poll %zu, it returns ECC_OK with an unfinished result; return ECC_FAILED",
                  poll);
        check_leftovers(&trial, " when it is cancelled", finding);
        silence = fmax(silence, trial.longest_silence);
        free_replay(table, &trial);
    }
    if (silence >= LONGEST_SILENCE)
        FAULT(finding,
              "it works for %.2f s without heeding Ctrl-C; poll ecc_cancelled in long loops, and return ECC_FAILED",
              silence);
    conclude(finding, ECCFLOW_CHECK_PASSED, "%zu polls; on this input it would stop within %.2g ms", polls,
             1e3 * silence);
}

/* The host fails the node whatever it returns, so what can go wrong is a crash or something left behind. */
void check_failed_allocation(eccflow_checker *checker, eccflow_finding *finding) {
    const bench *table = &checker->table;
    replay whole = {0};
    run_replay(table, &whole);
    size_t tried = 0;
    for (size_t request = 1; request <= whole.requests; request = next_tried(request, whole.requests), tried++)
        for (int keeps_failing = 0; keeps_failing < 2; keeps_failing++) {
            replay trial = {.failing_request = request, .keeps_failing = keeps_failing};
            run_replay(table, &trial);
            check_leftovers(&trial, " when an allocation fails", finding);
            free_replay(table, &trial);
        }
    conclude(finding, ECCFLOW_CHECK_PASSED, "it survives the failure of %zu of its %zu allocations", tried,
             whole.requests);
    free_replay(table, &whole);
}
