/* Many waveforms into one table. The program uses this; it forks, so it is no part of the installed interface.
 *
 *     inputs -> coordinator -> pool of worker processes (on each MPI rank) -> journal -> table
 *
 * Call it while the process has one thread. */
#ifndef ECCFLOW_BATCH_H
#define ECCFLOW_BATCH_H

#include <eccflow/eccflow.h>

/* What the parameter "input" holds when a batch's graph is compiled. */
#define BATCH_PLACEHOLDER "(each input)"

typedef struct {
    size_t total, done, failed; /* waveforms; `done` includes the failed and the resumed */
    size_t resumed, outdated;   /* results of an earlier run that still hold, and that do not */
    size_t whole_folders;       /* arguments that are a folder and one waveform */
} batch_progress;

typedef struct {
    eccflow_graph *graph;
    eccflow_graph *metadata; /* NULL, or a graph whose attributes are added to each input's rows */
    const char *const *paths;
    size_t path_count;
    const char *list; /* a file of further paths, "-", or NULL */
    const char *output;
    size_t workers;            /* 0 is one for each core, or under MPI one for each rank */
    size_t shard, shard_count; /* no shards if the count is 0 */
    double time_limit;         /* seconds for one waveform */
    bool restart;
    bool (*interrupted)(void *context);
    void (*report)(void *context, const batch_progress *progress); /* on the first rank only */
    void *context;
} batch_plan;

#pragma GCC visibility push(default)
bool eccflow_run_batch(const batch_plan *plan, eccflow_error *error);
/* `paths` are the shards' tables. Needs only those, `output`, `interrupted` and `report`. */
bool eccflow_merge_shards(const batch_plan *plan, eccflow_error *error);
#pragma GCC visibility pop

#endif
