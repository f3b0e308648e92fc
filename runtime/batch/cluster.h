/* The ranks of an MPI job. MPI itself lives in a relay process beside each rank (mpi/relay.c), so the program never
 * loads it and can fork workers safely. */
#ifndef ECCFLOW_CLUSTER_H
#define ECCFLOW_CLUSTER_H

#include "batch/child.h"
#include "batch/pool.h"

typedef struct {
    child relay;
    int link; /* carries messages to and from any rank; -1 if this is the only one */
    size_t rank, size;
} cluster;

/* A cluster of one, unless an MPI launcher started this process among others. Leave it in any case. */
bool join_cluster(cluster *self, bool is_shard, eccflow_error *error);
void leave_cluster(cluster *self);

/* On the first rank: fills how many workers each other rank has, and refuses one with another `fingerprint`. */
bool meet_ranks(const cluster *self, pool *workers, const char *fingerprint, size_t *worker_counts,
                eccflow_error *error);
/* On the others: works until the first rank leaves. */
bool serve_first_rank(const cluster *self, pool *workers, const char *fingerprint, size_t worker_count,
                      eccflow_error *error);
/* Says that a rank has left early, and yields false. */
bool lost_rank(eccflow_error *error);

#endif
