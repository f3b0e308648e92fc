#include "batch/pool.h"

#include "batch/child.h"
#include "batch/files.h"
#include "batch/task.h"
#include "scheduler/job.h"
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

enum { TICK_MS = 100 };
#define GRACE 0.5 /* seconds that a worker gets to end by itself */

typedef struct {
    child process;
    message *task; /* NULL while idle */
    bool is_sent, is_retry;
    double since; /* on the pool's clock */
} worker;

struct pool {
    const batch_plan *plan;
    atomic_bool *stop; /* shared with the workers */
    worker *workers;
    struct pollfd *watched; /* the workers, then the link */
    message **queue;
    size_t count, queued, turn;
    child reader;
    double clock, last_tick;
};

static void work(int socket, const void *context) {
    const pool *self = context;
    for (message *task; (task = receive_message(socket)); free(task)) {
        message *answer = perform_task(self->plan, task, self->stop);
        send_message(socket, answer);
        free(answer);
    }
}

/* In a process of its own, because opening a file on a cluster's file system can take long. */
static void read_files_ahead(int socket, const void *context) {
    (void)context;
    for (message *task; (task = receive_message(socket)); free(task))
        read_ahead(task->text);
}

pool *open_pool(const batch_plan *plan, size_t workers, eccflow_error *error) {
    pool *self = allocate(1, sizeof *self);
    *self = (pool){.plan = plan,
                   .stop = mmap(NULL, sizeof *self->stop, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0),
                   .workers = allocate(workers, sizeof *self->workers),
                   .watched = allocate(workers + 1, sizeof *self->watched),
                   .count = workers,
                   .last_tick = seconds_now()};
    if (self->stop == MAP_FAILED)
        abort();
    bool fine = start_child(&self->reader, read_files_ahead, NULL, error);
    for (size_t w = 0; w < workers && fine; w++)
        fine = start_child(&self->workers[w].process, work, self, error);
    if (fine)
        return self;
    close_pool(self);
    return NULL;
}

void close_pool(pool *self) {
    if (!self)
        return;
    atomic_store(self->stop, true);
    const double now = seconds_now();
    for (size_t w = 0; w < self->count; w++)
        if (self->workers[w].process.pid)
            shutdown(self->workers[w].process.socket, SHUT_RDWR);
    end_child(&self->reader, now);
    for (size_t w = 0; w < self->count; w++) {
        end_child(&self->workers[w].process, now + GRACE);
        free(self->workers[w].task);
    }
    while (self->queued)
        free(self->queue[--self->queued]);
    munmap(self->stop, sizeof *self->stop);
    free(self->queue);
    free(self->watched);
    free(self->workers);
    free(self);
}

void submit_task(pool *self, message *task) {
    APPEND(self->queue, self->queued) = task;
    /* A reader that has fallen behind misses this one, and holds nothing up. */
    struct pollfd room = {self->reader.socket, POLLOUT};
    if (task->kind == MEASURE && poll(&room, 1, 0) == 1 && room.revents == POLLOUT)
        send_message(self->reader.socket, task);
}

/* A worker that is gone by now shows as a crash at the next poll. */
static bool hand_out(pool *self, eccflow_error *error) {
    for (worker *each = self->workers; each < self->workers + self->count; each++) {
        if (!each->task && self->queued) {
            *each = (worker){each->process, self->queue[0]};
            memmove(self->queue, self->queue + 1, --self->queued * sizeof(void *));
        }
        if (!each->task || each->is_sent)
            continue;
        if (!each->process.pid && !start_child(&each->process, work, self, error))
            return false;
        // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it misses that a finished task has left the queue
        send_message(each->process.socket, each->task);
        each->is_sent = true;
        each->since = self->clock;
    }
    return true;
}

static message *release(worker *busy, message *answer) {
    free(busy->task);
    busy->task = NULL;
    return answer;
}

/* A new worker tries once more, since the cause may have been an earlier waveform, or a kill from outside. */
static message *after_crash(const pool *self, worker *dead) {
    const int status = end_child(&dead->process, seconds_now() + GRACE);
    dead->is_sent = false;
    if (!dead->is_retry) {
        dead->is_retry = true;
        return NULL;
    }
    char *reason = !WIFSIGNALED(status) ? format_text("a stage ended its process, with status %d", WEXITSTATUS(status))
                   : WTERMSIG(status) == SIGKILL
                       ? copy_text("its process was killed, most likely for lack of memory; try a lower -j")
                       : format_text("a stage crashed (%s); standard error names it, or run this file alone",
                                     strsignal(WTERMSIG(status)));
    message *answer = abandon_task(self->plan, dead->task, (loss){ECCFLOW_KIND_CRASH, reason});
    free(reason);
    return release(dead, answer);
}

static message *after_time_limit(const pool *self, worker *late) {
    end_child(&late->process, seconds_now());
    char *reason =
        format_text("it passed the time limit of %g s; if no stage hangs, raise --time-limit", self->plan->time_limit);
    message *answer = abandon_task(self->plan, late->task, (loss){ECCFLOW_KIND_TIME_LIMIT, reason});
    answer->kind = answer->kind == FAILED ? TIMED_OUT : answer->kind;
    free(reason);
    return release(late, answer);
}

static message *attend(pool *self, size_t w) {
    if (w == self->count) {
        message *arrived = self->watched[w].revents ? receive_message(self->watched[w].fd) : NULL;
        return arrived || !self->watched[w].revents ? arrived : new_message(FAREWELL, "");
    }
    worker *busy = &self->workers[w];
    if (!self->watched[w].revents)
        return busy->task && self->clock - busy->since > self->plan->time_limit ? after_time_limit(self, busy) : NULL;
    message *answer = receive_message(busy->process.socket);
    return answer ? release(busy, answer) : after_crash(self, busy);
}

static void watch(pool *self, int link) {
    for (size_t w = 0; w < self->count; w++)
        self->watched[w] = (struct pollfd){self->workers[w].task ? self->workers[w].process.socket : -1, POLLIN};
    self->watched[self->count] = (struct pollfd){link, POLLIN};
    poll(self->watched, self->count + 1, TICK_MS);
    /* The clock all but stands while the job is suspended. */
    const double now = seconds_now();
    self->clock += fmin(now - self->last_tick, 2e-3 * TICK_MS);
    self->last_tick = now;
}

message *await_message(pool *self, int link, eccflow_error *error) {
    message *found = NULL;
    while (hand_out(self, error)) { /* also before returning, so that no worker waits for the caller */
        if (self->plan->interrupted(self->plan->context)) {
            set_error(error, ECCFLOW_INTERRUPTED, "interrupted");
            break;
        }
        if (found)
            return found;
        watch(self, link);
        for (size_t i = 0; i <= self->count && !found; i++)
            found = attend(self, self->turn++ % (self->count + 1));
    }
    free(found);
    return NULL;
}
