/* libuv's loop admits jobs, hands them back in order, and starts workers on the pool. A worker keeps taking ready
 * nodes until there are none, so a chain of short stages costs no trips through the loop. The oldest job goes first,
 * and within it the newest ready node, which keeps few values alive.
 *
 * Only the environment can enlarge the pool, and that is not ours to change. So a worker that finds the pool full gets
 * a thread of its own. */
#include "scheduler/job.h"

#include "system/system.h"
#include <pthread.h>
#include <uv.h>

enum { JOBS_A_THREAD = 4, MOST_THREADS = 1024, USUAL_POOL_SIZE = 4 /* libuv's */ };

struct scheduler {
    eccflow_stream stream;
    bool exhausted, has_loop;
    uv_loop_t loop;
    uv_async_t wakeup;
    size_t requests; /* workers whose completion the loop has yet to see */

    uv_mutex_t mutex; /* guards the rest, and each job's ready nodes and counts */
    size_t threads, busy, starting;
    int processor;        /* on which a node was last started */
    eccflow_job **window; /* a ring of the jobs in flight, oldest first */
    size_t room, oldest, count;
};

static void begin(scheduler *self, eccflow_job *job) {
    job->owner = self;
    job->start = seconds_now();
    for (size_t n = job->graph->node_count; n-- > 0;) {
        const node *current = &job->graph->nodes[n];
        if (!current->live || job->runs[n].state != ECCFLOW_NOT_RUN)
            continue;
        job->runs[n].waiting = current->upstream_count;
        job->runs[n].consumers = current->downstream_count;
        job->unfinished++;
        if (!current->upstream_count)
            job->ready[job->ready_count++] = n;
    }
}

static void drop_if_spent(eccflow_job *job, size_t n) {
    node_run *run = &job->runs[n];
    if (run->consumers || job->graph->nodes[n].kept || job->wants_diagnostics)
        return;
    store_release(run->memory);
    run->memory = NULL;
}

static void complete(eccflow_job *job, size_t n) {
    const node *current = &job->graph->nodes[n];
    for (size_t d = 0; d < current->downstream_count; d++)
        if (--job->runs[current->downstream[d]].waiting == 0)
            job->ready[job->ready_count++] = current->downstream[d];
    for (size_t u = 0; u < current->upstream_count; u++) {
        job->runs[current->upstream[u]].consumers--;
        drop_if_spent(job, current->upstream[u]);
    }
    drop_if_spent(job, n);
    job->unfinished--;
}

/* The oldest job with a ready node, and how many nodes are ready in all. */
static eccflow_job *find_ready(const scheduler *self, size_t *ready) {
    eccflow_job *first = NULL;
    *ready = 0;
    for (size_t i = 0; i < self->count && *ready <= self->threads; i++) {
        eccflow_job *job = self->window[(self->oldest + i) % self->room];
        first = first || !job->ready_count ? first : job;
        *ready += job->ready_count;
    }
    return first;
}

static void drain(scheduler *self) {
    uv_mutex_lock(&self->mutex);
    self->starting--;
    if (self->busy > 1 + self->starting && current_processor() == self->processor)
        move_thread_off(pthread_self(), self->processor);
    size_t ready;
    for (eccflow_job *job; (job = find_ready(self, &ready));) {
        const size_t n = job->ready[--job->ready_count];
        self->processor = current_processor();
        if (self->has_loop && ready > 1 + self->starting && self->busy < self->threads)
            uv_async_send(&self->wakeup);
        uv_mutex_unlock(&self->mutex);
        run_node(job, n);
        uv_mutex_lock(&self->mutex);
        complete(job, n);
        if (self->has_loop && !job->unfinished)
            uv_async_send(&self->wakeup);
    }
    self->busy--;
    uv_mutex_unlock(&self->mutex);
}

static void hand_back_finished(scheduler *self) {
    for (;;) {
        uv_mutex_lock(&self->mutex);
        eccflow_job *job = self->count && !self->window[self->oldest]->unfinished ? self->window[self->oldest] : NULL;
        if (job) {
            self->oldest = (self->oldest + 1) % self->room;
            self->count--;
        }
        uv_mutex_unlock(&self->mutex);
        if (!job)
            return;
        self->stream.finished(self->stream.context, job);
    }
}

/* Only this thread changes `count`, so it may read it unlocked. */
static void admit(scheduler *self) {
    while (!self->exhausted && self->count < self->room) {
        eccflow_job *job = self->stream.next(self->stream.context);
        self->exhausted = !job;
        if (!job)
            return;
        begin(self, job);
        uv_mutex_lock(&self->mutex);
        self->window[(self->oldest + self->count++) % self->room] = job;
        uv_mutex_unlock(&self->mutex);
    }
}

static atomic_int pool_workers; /* of all the schedulers in this process */

typedef struct {
    scheduler *owner;
    uv_work_t request;  /* on the pool */
    uv_thread_t thread; /* or beside it */
    uv_async_t ended;
} worker;

static void advance(scheduler *self);

static void retire(worker *done) {
    scheduler *self = done->owner;
    free(done);
    self->requests--;
    advance(self);
}

static void work_on_pool(uv_work_t *request) {
    drain(((worker *)request->data)->owner);
    pool_workers--;
}

static void after_pool_work(uv_work_t *request, int status) {
    (void)status;
    retire(request->data);
}

static void work_on_thread(void *context) {
    worker *own = context;
    drain(own->owner);
    uv_async_send(&own->ended);
}

static void after_thread_closed(uv_handle_t *ended) {
    retire(ended->data);
}

static void after_thread_work(uv_async_t *ended) {
    uv_thread_join(&((worker *)ended->data)->thread);
    uv_close((uv_handle_t *)ended, after_thread_closed);
}

/* Under the mutex, which holds a new thread back until its handle is ready. */
static void start_worker(scheduler *self) {
    const char *asked = getenv("UV_THREADPOOL_SIZE");
    const long pool_size = asked ? strtol(asked, NULL, 10) : USUAL_POOL_SIZE;
    worker *added = allocate(1, sizeof *added);
    added->owner = self;
    added->request.data = added->ended.data = added;
    self->busy++;
    self->starting++;
    self->requests++;
    if (++pool_workers > pool_size && uv_thread_create(&added->thread, work_on_thread, added) == 0) {
        pool_workers--;
        uv_async_init(&self->loop, &added->ended, after_thread_work);
    } else {
        uv_queue_work(&self->loop, &added->request, work_on_pool, after_pool_work);
    }
}

static void on_wakeup(uv_async_t *handle) {
    advance(handle->data);
}

static void advance(scheduler *self) {
    hand_back_finished(self);
    admit(self);
    uv_mutex_lock(&self->mutex);
    size_t ready;
    find_ready(self, &ready);
    /* With no worker out, one is started even for no node, so that the loop comes round again. */
    while (self->busy < self->threads && (ready > self->starting || (self->count && !self->requests)))
        start_worker(self);
    uv_mutex_unlock(&self->mutex);
    if (!self->count && !self->requests && !uv_is_closing((uv_handle_t *)&self->wakeup))
        uv_close((uv_handle_t *)&self->wakeup, NULL);
}

size_t reserve_threads(scheduler *owner, size_t most) {
    if (!owner) /* a node that is run on its own */
        return 0;
    uv_mutex_lock(&owner->mutex);
    const size_t idle = owner->threads - owner->busy, reserved = idle < most ? idle : most;
    owner->busy += reserved;
    uv_mutex_unlock(&owner->mutex);
    return reserved;
}

void return_threads(scheduler *owner, size_t count) {
    if (!count)
        return;
    uv_mutex_lock(&owner->mutex);
    owner->busy -= count;
    uv_mutex_unlock(&owner->mutex);
}

static atomic_bool pool_is_inherited;

static void do_nothing(uv_work_t *request) {
    (void)request;
}

/* At exit libuv joins the threads of its pool. A forked child has none of them, and crashes unless it has used the
 * pool itself, which makes new ones. */
static void renew_pool(void) {
    uv_loop_t loop;
    uv_work_t request;
    if (!atomic_load(&pool_is_inherited) || uv_loop_init(&loop) != 0)
        return;
    uv_queue_work(&loop, &request, do_nothing, NULL);
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
}

static void note_fork(void) {
    atomic_store(&pool_is_inherited, true);
    pool_workers = 0;
}

static void prepare_pool_for_forks(void) {
    pthread_atfork(NULL, NULL, note_fork);
    atexit(renew_pool);
}

static bool open_loop(scheduler *self) {
    if (uv_loop_init(&self->loop) != 0)
        return false;
    if (uv_async_init(&self->loop, &self->wakeup, on_wakeup) != 0) {
        uv_loop_close(&self->loop);
        return false;
    }
    self->wakeup.data = self;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_pool_for_forks);
    return true;
}

void eccflow_run_stream(eccflow_stream stream, size_t threads) {
    threads = threads ? threads : uv_available_parallelism();
    scheduler self = {.stream = stream, .threads = threads < MOST_THREADS ? threads : MOST_THREADS};
    self.has_loop = self.threads > 1 && open_loop(&self);
    self.room = self.has_loop ? JOBS_A_THREAD * self.threads : 1;
    self.window = allocate(self.room, sizeof(void *));
    uv_mutex_init(&self.mutex);
    if (self.has_loop) {
        advance(&self);
        uv_run(&self.loop, UV_RUN_DEFAULT);
        uv_loop_close(&self.loop);
    }
    while (!self.exhausted) {
        admit(&self);
        self.busy = self.starting = 1;
        drain(&self);
        hand_back_finished(&self);
    }
    uv_mutex_destroy(&self.mutex);
    free(self.window);
}

static eccflow_job *only_job(void *context) {
    eccflow_job **pending = context, *job = *pending;
    *pending = NULL;
    return job;
}

static void leave_with_caller(void *context, eccflow_job *job) {
    (void)context;
    (void)job;
}

void eccflow_run(eccflow_job *job, size_t threads) {
    eccflow_run_stream((eccflow_stream){only_job, leave_with_caller, &job}, threads);
}
