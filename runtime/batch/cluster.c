#include "batch/cluster.h"

#include "loader/loader.h"
#include "scheduler/job.h"
#include <fcntl.h>
#include <unistd.h>

enum { PARTING_SECONDS = 30 };

/* By Open MPI's mpirun, by srun with PMIx, or by a launcher that speaks PMI. Many sites have srun offer MPI to every
 * task, so there it is no sign that the user wants it, and a task that is given a shard does that alone. */
static size_t launched_ranks(bool is_shard) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size && !is_shard)
        size = getenv(getenv("PMIX_RANK") ? "SLURM_STEP_NUM_TASKS" : "PMI_SIZE");
    return size ? strtoul(size, NULL, 10) : 1;
}

static void become_relay(int socket, const void *program) {
    fcntl(socket, F_SETFD, 0);
    execl(program, program, format_text("%d", socket), (char *)NULL);
}

static bool greet_relay(cluster *self, size_t expected, eccflow_error *error) {
    message *greeting = receive_message(self->link = self->relay.socket);
    if (greeting) {
        self->rank = greeting->rank;
        self->size = greeting->index;
    }
    free(greeting);
    return self->size == expected ||
           refuse(error,
                  "MPI did not connect the %zu ranks; use the mpirun of the MPI that eccflow was built with, or under "
                  "srun give each task its own --shard I/N and output",
                  expected);
}

bool join_cluster(cluster *self, bool is_shard, eccflow_error *error) {
    *self = (cluster){.link = -1, .size = 1};
    const size_t expected = launched_ranks(is_shard);
    if (expected < 2)
        return true;
    char *folder = library_folder(), *program = format_text("%s/eccflow/mpi_relay", folder);
    const bool fine =
        access(program, X_OK) == 0
            ? start_child(&self->relay, become_relay, program, error) && greet_relay(self, expected, error)
            : is_shard || refuse(error, "this eccflow was built without MPI; install Open MPI's development files and "
                                        "build it again, or give each task its own --shard I/N and output");
    free(program);
    free(folder);
    return fine;
}

void leave_cluster(cluster *self) {
    end_child(&self->relay, seconds_now() + PARTING_SECONDS);
}

bool lost_rank(eccflow_error *error) {
    set_error(error, ECCFLOW_FAILED, "an MPI rank left before the end");
    return false;
}

bool meet_ranks(const cluster *self, pool *workers, const char *fingerprint, size_t *worker_counts,
                eccflow_error *error) {
    bool fine = true;
    for (size_t met = 1; met < self->size && fine; met++) {
        message *greeting = await_message(workers, self->link, error);
        fine = greeting && (greeting->kind == GREETING || lost_rank(error)) &&
               (same(greeting->text, fingerprint) ||
                refuse(error,
                       "rank %u has another pipeline, other options or another version than rank 0; start "
                       "every rank with the same command",
                       greeting->rank));
        if (fine)
            worker_counts[greeting->rank] = greeting->index;
        free(greeting);
    }
    return fine;
}

bool serve_first_rank(const cluster *self, pool *workers, const char *fingerprint, size_t worker_count,
                      eccflow_error *error) {
    message *item = new_message(GREETING, fingerprint);
    item->index = worker_count;
    for (; item && item->kind != FAREWELL; item = await_message(workers, self->link, error)) {
        if (item->kind == MEASURE) {
            submit_task(workers, item);
        } else {
            send_message(self->link, item);
            free(item);
        }
    }
    const bool dismissed = item;
    free(item);
    return dismissed;
}
