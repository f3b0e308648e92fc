/* How graphs run. Overlap is shown by stages that wait for each other, never by the clock. */
#include "step.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

enum { THREADS = 4, PATIENCE_MS = 30000, LARGE = 64 << 20 };

static atomic_int arrived, wanted_at_once;

static bool wait_for(atomic_int *count, int least) {
    for (int waited = 0; *count < least && waited < PATIENCE_MS; waited++)
        usleep(1000);
    return *count >= least;
}

static ecc_status meet(const ecc_call *call, const double **number) {
    (void)number;
    arrived++;
    return wait_for(&arrived, wanted_at_once) ? ECC_OK : ecc_fail(call, "the others never came");
}

static void expect_meeting(int count) {
    step_hook = meet;
    arrived = 0;
    wanted_at_once = count;
}

static double result_of(eccflow_job *job) {
    const double number = *number_in(value_of(job, NULL));
    eccflow_job_free(job);
    return number;
}

static void branches_overlap(void **state) {
    (void)state;
    for (int repeat = 0; repeat < 20; repeat++) {
        expect_meeting(3);
        eccflow_job *job = new_job("{'result': 'end', 'nodes': {"
                                   "'root': {'stage': 'step', 'options': {'add': 10}},"
                                   "'x': {'stage': 'hooked', 'options': {'id': 1, 'add': 1}, 'inputs': {'a': 'root'}},"
                                   "'y': {'stage': 'hooked', 'options': {'id': 2, 'add': 1}, 'inputs': {'a': 'root'}},"
                                   "'z': {'stage': 'hooked', 'options': {'id': 3, 'add': 1}, 'inputs': {'a': 'root'}},"
                                   "'end': {'stage': 'step', 'inputs': {'a': 'x', 'b': 'y', 'rescue': 'z'}}}}",
                                   " ");
        eccflow_run(job, 3);
        assert_near(result_of(job), 33, 0);
    }
}

typedef struct {
    eccflow_graph *graph;
    size_t threads, total, started, finished, most_in_flight, wrong;
} series;

static eccflow_job *next_in_series(void *context) {
    series *jobs = context;
    if (jobs->started == jobs->total)
        return NULL;
    eccflow_job *job = eccflow_job_new(jobs->graph);
    jobs->wrong += !eccflow_job_set_numbers(job, "x", 1, &(double){(double)jobs->started++}, NULL);
    jobs->most_in_flight = ecc_max_size(jobs->most_in_flight, jobs->started - jobs->finished);
    return job;
}

static void finish_in_series(void *context, eccflow_job *job) {
    series *jobs = context;
    const void *value = eccflow_job_output(job, 0, NULL).value;
    jobs->wrong += !value || *number_in(value) != 2 * (double)jobs->finished + 1;
    jobs->finished++;
    eccflow_job_free(job);
}

/* Job number x gives 2x + 1. */
static eccflow_graph *diamond(void) {
    return compile_with(
        try_pipeline("{'parameters': {'x': 0}, 'result': 'end', 'nodes': {"
                     "'root': {'stage': 'step', 'options': {'add': '$x'}},"
                     "'left': {'stage': 'hooked', 'options': {'id': 1, 'add': 1}, 'inputs': {'a': 'root'}},"
                     "'right': {'stage': 'step', 'inputs': {'a': 'root'}},"
                     "'end': {'stage': 'step', 'inputs': {'a': 'left', 'b': 'right'}}}}",
                     NULL),
        "");
}

static void *run_series(void *jobs) {
    eccflow_run_stream((eccflow_stream){next_in_series, finish_in_series, jobs}, ((series *)jobs)->threads);
    return NULL;
}

static void jobs_overlap_and_come_back_in_order(void **state) {
    (void)state;
    for (size_t threads = 1; threads <= THREADS; threads++) {
        expect_meeting((int)threads);
        series jobs = {diamond(), threads, 500};
        run_series(&jobs);
        assert_int_equal(jobs.finished, jobs.total);
        assert_int_equal(jobs.wrong, 0);
        assert_in_range(jobs.most_in_flight, threads, 4 * threads);
        eccflow_graph_release(jobs.graph);
    }
}

/* More than libuv's pool holds, also when two callers ask at once. */
static void eight_threads_run_at_once_and_leave_the_environment_alone(void **state) {
    (void)state;
    assert_null(getenv("UV_THREADPOOL_SIZE"));
    expect_meeting(16);
    eccflow_graph *graph = diamond();
    series jobs[2] = {{graph, 8, 100}, {graph, 8, 100}};
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, run_series, &jobs[1]), 0);
    run_series(&jobs[0]);
    pthread_join(other, NULL);
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(jobs[i].finished - jobs[i].wrong, 100);
    assert_null(getenv("UV_THREADPOOL_SIZE"));
    eccflow_graph_release(graph);
}

static atomic_int running, most_running;

/* The first job waits until the other thread has done all that it is allowed. */
static ecc_status hold_up_the_first(const ecc_call *call, const double **number) {
    const int now = ++running;
    for (int most = most_running; now > most && !atomic_compare_exchange_weak(&most_running, &most, now);)
        ;
    const bool fine = **number != 1 || wait_for(&step_runs[1], 8);
    usleep(**number == 1 ? 50000 : 200);
    if (**number == 1)
        arrived = step_runs[1];
    running--;
    return fine ? ECC_OK : ecc_fail(call, "the later jobs did not run");
}

static void a_slow_job_bounds_those_behind_it(void **state) {
    (void)state;
    step_hook = hold_up_the_first;
    series jobs = {diamond(), 2, 100};
    run_series(&jobs);
    assert_int_equal(jobs.wrong, 0);
    assert_int_equal(arrived, 8);
    assert_int_equal(most_running, 2);
    eccflow_graph_release(jobs.graph);
}

static void threads_share_a_graph(void **state) {
    (void)state;
    expect_meeting(0);
    eccflow_graph *graph = diamond();
    series jobs[3];
    pthread_t threads[3];
    for (size_t i = 0; i < 3; i++) {
        jobs[i] = (series){graph, i + 1, 200};
        assert_int_equal(pthread_create(&threads[i], NULL, run_series, &jobs[i]), 0);
    }
    for (size_t i = 0; i < 3; i++) {
        pthread_join(threads[i], NULL);
        assert_int_equal(jobs[i].finished - jobs[i].wrong, 200);
    }
    eccflow_graph_release(graph);
}

static void a_failure_cancels_only_its_dependents(void **state) {
    (void)state;
    for (size_t threads = 1; threads <= THREADS; threads++) {
        eccflow_job *job =
            new_job("{'result': 'rescued', 'outputs': ['grandchild', 'sibling'], 'nodes': {"
                    "'root': {'stage': 'step', 'options': {'add': 5}},"
                    "'bad': {'stage': 'step', 'options': {'id': 1, 'act': 'fail'}, 'inputs': {'a': 'root'}},"
                    "'child': {'stage': 'step', 'options': {'id': 2}, 'inputs': {'a': 'bad', 'b': 'root'}},"
                    "'grandchild': {'stage': 'step', 'options': {'id': 2}, 'inputs': {'a': 'child'}},"
                    "'sibling': {'stage': 'step', 'inputs': {'a': 'root'}},"
                    "'rescued': {'stage': 'step', 'inputs': {'a': 'sibling', 'rescue': 'child'}}}}",
                    " ");
        eccflow_run(job, threads);
        const eccflow_output lost = eccflow_job_output(job, 0, "grandchild");
        assert_int_equal(lost.status, ECCFLOW_FAILED);
        assert_string_equal(lost.failed_node, "bad");
        assert_string_equal(lost.failure, "step 1 broke");
        assert_int_equal(step_runs[2], 0);
        assert_near(*number_in(value_of(job, "sibling")), 5, 0);
        assert_near(result_of(job), 5, 0);
    }
}

static ecc_status wait_for_cancellation(const ecc_call *call, const double **number) {
    (void)number;
    arrived++;
    for (int waited = 0; waited < PATIENCE_MS; waited++, usleep(1000))
        if (ecc_cancelled(call))
            return ECC_FAILED;
    return ECC_OK;
}

static void *cancel_when_both_run(void *job) {
    wait_for(&arrived, 2);
    eccflow_job_cancel(job);
    return NULL;
}

static void cancelling_stops_running_and_waiting_nodes(void **state) {
    (void)state;
    step_hook = wait_for_cancellation;
    arrived = 0;
    eccflow_job *job = new_job("{'result': 'end', 'nodes': {"
                               "'x': {'stage': 'hooked', 'options': {'id': 1, 'add': 1}},"
                               "'y': {'stage': 'hooked', 'options': {'id': 2, 'add': 1}},"
                               "'then': {'stage': 'step', 'options': {'id': 3}, 'inputs': {'rescue': 'x'}},"
                               "'end': {'stage': 'step', 'options': {'id': 3}, 'inputs': {'a': 'then', 'b': 'y'}}}}",
                               " ");
    pthread_t canceller;
    assert_int_equal(pthread_create(&canceller, NULL, cancel_when_both_run, job), 0);
    eccflow_run(job, 2);
    pthread_join(canceller, NULL);
    assert_int_equal(eccflow_job_output(job, 0, NULL).status, ECCFLOW_INTERRUPTED);
    assert_int_equal(step_runs[3], 0);
    eccflow_job_free(job);
}

static void meet_as_task(void *done, size_t index) {
    arrived++;
    ((bool *)done)[index] = wait_for(&arrived, wanted_at_once);
}

static ecc_status split(const ecc_call *call, const double **number) {
    (void)number;
    bool done[9] = {0};
    call->host->parallel(call, ECC_COUNT(done), meet_as_task, done);
    return memchr(done, 0, sizeof done) || arrived != ECC_COUNT(done) ? ecc_fail(call, "a task is amiss") : ECC_OK;
}

static void a_stage_borrows_idle_threads(void **state) {
    (void)state;
    for (int threads = 1; threads <= THREADS; threads++) {
        expect_meeting(threads);
        step_hook = split;
        eccflow_job *job = new_job("{'result': 'x', 'nodes': {"
                                   "'x': {'stage': 'hooked', 'options': {'id': 1, 'add': 1}}}}",
                                   " ");
        eccflow_run(job, (size_t)threads);
        assert_near(result_of(job), 1, 0);
    }
}

#ifdef __APPLE__
#include <malloc/malloc.h>

static size_t allocated_bytes(void) {
    return mstats().bytes_used;
}
#else
#include <malloc.h>
extern size_t sanitizer_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes") __attribute__((weak));

static size_t allocated_bytes(void) {
    return sanitizer_bytes ? sanitizer_bytes() : mallinfo2().hblkhd + mallinfo2().uordblks;
}
#endif

static const double *large_arrays[STEP_IDS];
static size_t bytes_seen[STEP_IDS];

/* Steps with an odd id put their sum in a large array of their own, and the others pass their input's array on. */
static ecc_status make_or_pass_on(const ecc_call *call, const double **number) {
    const int id = ((const step_options *)call->options)->id;
    bytes_seen[id] = allocated_bytes();
    double *large = id % 2 ? ECC_KEEP(call, double, LARGE / sizeof(double)) : NULL;
    if (large)
        *large = **number;
    large_arrays[id] = *number = id % 2 ? large : number_in(call->inputs[STEP_A]);
    return ECC_OK;
}

static void values_are_shared_and_freed_after_their_last_use(void **state) {
    (void)state;
    step_hook = make_or_pass_on;
    eccflow_job *job = run_job("{'result': 'n6', 'nodes': {"
                               "'n1': {'stage': 'hooked', 'options': {'id': 1, 'add': 1}},"
                               "'n2': {'stage': 'hooked', 'options': {'id': 2, 'add': 1}, 'inputs': {'a': 'n1'}},"
                               "'n3': {'stage': 'hooked', 'options': {'id': 3, 'add': 1}, 'inputs': {'a': 'n2'}},"
                               "'n5': {'stage': 'hooked', 'options': {'id': 5, 'add': 1}, 'inputs': {'a': 'n3'}},"
                               "'n4': {'stage': 'hooked', 'options': {'id': 4, 'add': 1}, 'inputs': {'a': 'n5'}},"
                               "'n6': {'stage': 'hooked', 'options': {'id': 6, 'add': 1}, 'inputs': {'a': 'n4'}}}}",
                               " ");
    assert_ptr_equal(large_arrays[2], large_arrays[1]);
    assert_ptr_equal(number_in(value_of(job, NULL)), large_arrays[5]);
    for (size_t id = 2; id <= 6; id++)
        assert_near((double)bytes_seen[id] - (double)bytes_seen[1], LARGE, 0.1 * LARGE);
    assert_near(result_of(job), 3, 0);
    assert_near((double)allocated_bytes(), (double)bytes_seen[1], 0.1 * LARGE);
}

/* The real stages, with their shared plans and locks, for ThreadSanitizer to watch. */
static void a_study_does_not_depend_on_the_threads(void **state) {
    (void)state;
    const char *study = "{'extends': 'paper', 'sweep': {'extrema': ['amplitude_fits', 'frequency_fits'],"
                        "'envelope': ['spline', 'rational_fit'], 'filter': ['on', 'off']}}";
    eccflow_job *serial = run_job(study, " "), *threaded = new_job(study, " ");
    eccflow_run(threaded, THREADS);
    for (size_t c = 0; c < 8; c++) {
        const ecc_table *one = eccflow_job_output(serial, c, NULL).value,
                        *many = eccflow_job_output(threaded, c, NULL).value;
        assert_true(one && many);
        assert_memory_equal(ecc_column_numbers(one, "eccentricity"), ecc_column_numbers(many, "eccentricity"),
                            one->rows * sizeof(double));
    }
    eccflow_job_free(serial);
    eccflow_job_free(threaded);
}

int main(void) {
    unsetenv("UV_THREADPOOL_SIZE");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(branches_overlap, prepare_steps),
        cmocka_unit_test_setup(jobs_overlap_and_come_back_in_order, prepare_steps),
        cmocka_unit_test_setup(eight_threads_run_at_once_and_leave_the_environment_alone, prepare_steps),
        cmocka_unit_test_setup(a_slow_job_bounds_those_behind_it, prepare_steps),
        cmocka_unit_test_setup(threads_share_a_graph, prepare_steps),
        cmocka_unit_test_setup(a_failure_cancels_only_its_dependents, prepare_steps),
        cmocka_unit_test_setup(cancelling_stops_running_and_waiting_nodes, prepare_steps),
        cmocka_unit_test_setup(a_stage_borrows_idle_threads, prepare_steps),
        cmocka_unit_test_setup(values_are_shared_and_freed_after_their_last_use, prepare_steps),
        cmocka_unit_test(a_study_does_not_depend_on_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
