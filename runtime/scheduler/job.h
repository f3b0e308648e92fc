/* The state of one run of a graph. */
#ifndef ECCFLOW_JOB_H
#define ECCFLOW_JOB_H

#include "graph/graph.h"
#include "scheduler/store.h"

typedef struct scheduler scheduler;

typedef struct {
    char *name;
    const ecc_table *table;
} diagnostic;

typedef struct {
    void (*release)(void *resource);
    void *resource;
} held_resource;

#define NOTED_FILES "noted files"

/* Only the thread that runs a node writes this, and others read it only after the node has finished. */
typedef struct {
    eccflow_node_state state;
    size_t cause;  /* the node that failed or first had nothing to give, maybe this one */
    char *message; /* why, on that node */
    char kind[32]; /* of that failure; empty if no stage gave one */
    _Atomic(const variant *) chosen;
    option_values *overrides; /* one for each variant, once the job has set a parameter */
    store *memory;
    const void **values; /* one for each slot */
    ecc_warning *warnings;
    diagnostic *diagnostics;
    held_resource *resources;
    char **noted_files; /* under the lock NOTED_FILES, since a sink may ask for the provenance at any time */
    size_t warning_count, diagnostic_count, resource_count, noted_count;
    uint64_t disregarded; /* a bit for each wire */
    double start, seconds;
    double work;               /* processor seconds in the stage itself, on all its threads; only in a sweep */
    size_t waiting, consumers; /* under the scheduler's lock */
} node_run;

struct eccflow_job {
    eccflow_graph *graph;
    node_run *runs;
    const void **values;
    cJSON *settings;
    void **owned; /* what results borrow */
    size_t owned_count;
    const char *provenance;

    const ecc_host *host; /* NULL, except when a stage is being checked */
    bool wants_diagnostics, limits_allocations, keeps_marks;
    bool counts_work; /* reading the processor's clock costs a system call, so only a pipeline with a sweep does */
    atomic_llong allocations_left;
    atomic_bool cancelled;
    bool (*interrupted)(void *context);
    void *interrupted_context;

    scheduler *owner;
    size_t *ready;
    size_t ready_count, unfinished;
    double start;
};

static inline const char *failure_kind(const node_run *run) {
    return *run->kind ? run->kind : ECC_KIND_UNMEASURABLE;
}

double seconds_now(void);
/* The processor time of this thread; 0 unless the job counts it. */
double work_so_far(const eccflow_job *job);
bool job_is_cancelled(eccflow_job *job);
const option_values *job_options(const eccflow_job *job, size_t node_number, const variant *chosen);
/* Keeps allocated memory until the job is freed. */
void *job_own(eccflow_job *job, void *memory);
void add_warning(node_run *run, const char *flag, const char *message);

/* Runs one node whose upstream nodes have all finished. */
void run_node(eccflow_job *job, size_t node_number);
/* How sure one of a node's stages is of the node's path; 0 if it makes no claims. */
int bid_of(eccflow_job *job, size_t node_number, size_t variant_number);

/* The warnings that reach a node's outputs, upstream ones first. Free the array; the texts are the job's. */
ecc_warning *collect_warnings(const eccflow_job *job, size_t node_number, size_t *count);
const ecc_table *find_diagnostic(const eccflow_job *job, size_t node_number, const char *name);
/* A flag for each node, set for this one and all upstream of it. Free it. */
bool *ancestors_of(const eccflow_job *job, size_t node_number, bool through_disregarded);
/* Its node is NOWHERE if the pipeline does not keep it. */
endpoint kept_output(const eccflow_job *job, size_t combination_index, const char *name);
enum { PROVENANCE_FORMAT = 1 };
/* The pipeline unexpanded, with what was set written in as the defaults: how a sweep or many files are recorded. */
cJSON *swept_pipeline(const eccflow_job *job);
/* The names of the files that the readers of `path` have noted, for checksum_with. `only` flags nodes; NULL is all. */
cJSON *files_beside(const eccflow_job *job, const bool *only, size_t node_count, const char *path);
cJSON *provenance_record(const eccflow_job *job);
/* The same as text. Free it. */
char *build_provenance(const eccflow_job *job);
/* What holds for every job of the graph, from one whose input is `placeholder`. */
cJSON *common_provenance(const eccflow_job *job, const char *placeholder);
/* The distinct flags, with spaces between. Free it. */
char *joined_flags(const eccflow_output *output);

/* Takes up to `most` idle threads' worth of capacity, to be given back. */
size_t reserve_threads(scheduler *owner, size_t most);
void return_threads(scheduler *owner, size_t count);

#endif
