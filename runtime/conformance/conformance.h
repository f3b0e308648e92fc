/* The checks know no physics. Shipped pipelines give the stage its inputs, and stages in them know the answers. */
#ifndef ECCFLOW_CONFORMANCE_H
#define ECCFLOW_CONFORMANCE_H

#include "scheduler/host.h"
#include <eccflow/check.h>
#include <pthread.h>

/* A graph in which all that feeds the stage has run, so that its node can run again and again. */
typedef struct {
    eccflow_job *upstream;
    size_t node_number;
    const char *folder;            /* where a sink writes; else NULL */
    uint64_t inputs, first_digest; /* digests from before and after the first run */
} bench;

struct eccflow_checker {
    eccflow_runtime *runtime;
    eccflow_check_plan plan;
    const ecc_stage *stage;
    uint64_t globals; /* a digest of the plugin's variables as it was loaded */
    bench table;
};

/* ---- cases.c ---- */

/* The graph of the next shipped case, from *index on, that has known answers for the stage; NULL after the last. The
 * case named like the family must fit: else this sets *misfit, and fills the error. */
eccflow_graph *next_case(const eccflow_checker *checker, size_t *index, bool *misfit, eccflow_error *error);
bool needs_sample(const eccflow_checker *checker);
/* Finds inputs on which the stage does what the plan expects, and runs it once. */
bool set_up_bench(eccflow_checker *checker, eccflow_error *error);
void free_bench(bench *table);

/* ---- replay.c ---- */

typedef struct {
    unsigned char *start;
    size_t size;
    bool is_scratch;
} loan;

/* One run of the stage, under a host that meddles as asked and takes notes. */
typedef struct {
    ecc_host host; /* first, so that the host's functions get the rest from it */
    bool guards, runs_tasks_backwards, without_diagnostics;
    unsigned char fill;     /* with `guards`, what lent memory holds at first */
    size_t failing_request; /* counted from 1; 0 is none */
    bool keeps_failing;
    size_t cancelling_poll; /* likewise */

    eccflow_job *job;
    const node_run *run;
    loan *loans;
    size_t loan_count, requests;
    atomic_size_t polls;
    const char **locks; /* those that it holds */
    size_t lock_count;
    bool left_lock, left_file;
    pthread_t thread;
    double last_poll, longest_silence; /* in CPU seconds; a poll that says "stop" does not end a silence */
} replay;

/* Runs the stage on this thread. */
void run_replay(const bench *table, replay *trial);
/* A job in which only the stage's node has yet to run, and its end. */
eccflow_job *fork_job(const bench *table);
void free_forked_job(const bench *table, eccflow_job *job);
void free_replay(const bench *table, replay *trial);
/* The first loan that was written past its end, or NULL. */
const loan *find_overrun(const replay *trial);

/* ---- digest.c ---- */

uint64_t digest_bytes(uint64_t seed, const void *bytes, size_t size);
uint64_t digest_inputs(const bench *table);
/* Of the node's outputs or file, and its warnings; or of its failure. */
uint64_t digest_outcome(const bench *table, const eccflow_job *job);
/* Of the writable segments of the file that holds the stage. */
uint64_t digest_globals(const ecc_stage *stage);

/* ---- Checks. Each fills the finding. ---- */

void conclude(eccflow_finding *finding, eccflow_verdict verdict, const char *format, ...) PRINTF_LIKE(3);
void check_memory(eccflow_checker *checker, eccflow_finding *finding);
void check_repeatability(eccflow_checker *checker, eccflow_finding *finding);
void check_threads(eccflow_checker *checker, eccflow_finding *finding);
void check_cancellation(eccflow_checker *checker, eccflow_finding *finding);
void check_failed_allocation(eccflow_checker *checker, eccflow_finding *finding);

#endif
