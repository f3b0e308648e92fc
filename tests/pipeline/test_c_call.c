/* eccflow_measure: the program's answer, from arrays. */
#include "harness.h"
#include <eccflow/measure.h>
#include <pthread.h>

static const double times[] = {-6000, -3000, 1e6};

/* A job of the pipeline itself, which also keeps its source's waveforms. */
static eccflow_job *reference_job(const char *settings) {
    return run_job("{'extends': 'measure', 'outputs': ['source.modes', 'source.zeroecc']}", "%s", settings);
}

static eccflow_request request_for(eccflow_job *job) {
    const ecc_modes *modes = value_of(job, "source.modes");
    return (eccflow_request){sizeof(eccflow_request), modes->length, modes->t, modes->count, modes->modes};
}

static void assert_agrees(const eccflow_request *request, eccflow_job *job) {
    eccflow_error error;
    const eccflow_measurement *result = eccflow_measure(request, &error);
    assert_non_null(result);
    assert_int_equal(result->count, ((const ecc_table *)value_of(job, NULL))->rows);
    assert_close(result->tref[0], column_of(job, NULL, "tref")[0], 1e-9);
    assert_close(result->eccentricity[0], column_of(job, NULL, "eccentricity")[0], 1e-7);
    assert_close(result->mean_anomaly[0], column_of(job, NULL, "mean_anomaly")[0], 1e-6);
    assert_close(result->eccentricity_error[0], column_of(job, NULL, "eccentricity_error")[0], 1e-3);
    assert_close(result->mean_anomaly_error[0], column_of(job, NULL, "mean_anomaly_error")[0], 1e-3);
    eccflow_measurement_free(result);
    eccflow_job_free(job);
}

static void gives_the_pipelines_answer(void **state) {
    (void)state;
    eccflow_job *job = reference_job("");
    eccflow_request request = request_for(job);
    assert_agrees(&request, job);

    job = reference_job("fref=0.005 extrema=residual_amplitude envelope=spline");
    request = request_for(job);
    request.fref = (ecc_list){1, &(double){0.005}};
    request.settings = (const char *[]){"extrema=residual_amplitude", "envelope=spline", NULL};
    request.zeroecc = value_of(job, "source.zeroecc");
    request.runtime = test_runtime();
    request.threads = 2;
    assert_agrees(&request, job);
}

static void the_result_outlives_the_arrays(void **state) {
    (void)state;
    eccflow_job *job = reference_job("");
    eccflow_request request = request_for(job);
    request.tref = (ecc_list){3, times};
    const eccflow_measurement *result = eccflow_measure(&request, NULL);
    eccflow_job_free(job);
    assert_non_null(result);
    assert_true(result->eccentricity[0] > result->eccentricity[1] && isnan(result->eccentricity[2]));
    assert_string_equal(result->status[0], "measured");
    assert_string_equal(result->status[2], "out_of_range");
    assert_string_equal(result->warnings[result->warning_count - 1].flag, "out_of_range");
    assert_contains(result->provenance, "amplitude_fits");
    eccflow_measurement_free(result);
}

static void assert_refused(eccflow_request request, eccflow_status status, const char *saying) {
    eccflow_error error;
    char kind[ECCFLOW_KIND_SIZE] = "";
    request.failure_kind = kind;
    assert_null(eccflow_measure(&request, &error));
    if (request.size)
        assert_true(*kind && (status == ECCFLOW_INVALID) == (strcmp(kind, ECCFLOW_KIND_INVALID) == 0));
    assert_contains(error.message, saying);
    assert_int_equal(error.status, status);
}

static void refuses_with_a_reason(void **state) {
    (void)state;
    eccflow_job *job = reference_job("");
    const eccflow_request sound = request_for(job);
    eccflow_request wrong[] = {sound, sound, sound, sound, sound, sound, sound, sound};
    wrong[0].size = 0;
    assert_refused(wrong[0], ECCFLOW_INVALID, "sizeof(eccflow_request)");
    wrong[1].t = NULL;
    assert_refused(wrong[1], ECCFLOW_INVALID, "lacks t");
    wrong[2].tref = wrong[2].fref = (ecc_list){1, times};
    assert_refused(wrong[2], ECCFLOW_INVALID, "choose one");
    wrong[3].settings = (const char *[]){"envelope=splin", NULL};
    assert_refused(wrong[3], ECCFLOW_INVALID, "did you mean 'spline'");
    wrong[4].settings = (const char *[]){"envelope", NULL};
    assert_refused(wrong[4], ECCFLOW_INVALID, "no value");
    wrong[5].length = 0;
    assert_refused(wrong[5], ECCFLOW_FAILED, "samples");
    wrong[6].mode_count = 0;
    assert_refused(wrong[6], ECCFLOW_FAILED, "mode");
    wrong[7].tref = (ecc_list){1, times + 2};
    assert_refused(wrong[7], ECCFLOW_FAILED, "range");
    char kind[ECCFLOW_KIND_SIZE] = "untouched";
    wrong[7].failure_kind = kind;
    wrong[7].size = offsetof(eccflow_request, failure_kind); /* as in release 1.0 */
    assert_null(eccflow_measure(&wrong[7], NULL));
    assert_string_equal(kind, "untouched");
    wrong[7].size = sizeof wrong[7];
    assert_null(eccflow_measure(&wrong[7], NULL));
    assert_string_equal(kind, ECC_KIND_OUT_OF_RANGE);
    eccflow_job_free(job);
}

static void *measure_on_thread(void *request) {
    return (void *)eccflow_measure(request, NULL);
}

static void many_threads_may_call_it(void **state) {
    (void)state;
    eccflow_job *job = reference_job("filter=on");
    eccflow_request request = request_for(job);
    request.settings = (const char *[]){"filter=on", NULL};
    pthread_t threads[4];
    for (size_t i = 0; i < ECC_COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, measure_on_thread, &request), 0);
    for (size_t i = 0; i < ECC_COUNT(threads); i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
        assert_close(((eccflow_measurement *)result)->eccentricity[9], column_of(job, NULL, "eccentricity")[9], 1e-7);
        eccflow_measurement_free(result);
    }
    eccflow_job_free(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_pipelines_answer), cmocka_unit_test(the_result_outlives_the_arrays),
        cmocka_unit_test(refuses_with_a_reason), cmocka_unit_test(many_threads_may_call_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
