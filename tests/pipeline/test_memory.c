/* Memory removal, against closed forms and against the synthetic binary without memory. */
#include "harness.h"

#include <eccflow/memory/memory.h>

static const char *const REMOVAL =
    "{'nodes': {'source': {'stage': 'synthetic', 'options': {'memory': true, 'eccentricity': 0.5, 'orbits': 20}},"
    "           'memory': {'stage': 'remove_memory', 'inputs': {'modes': 'source.modes'}}},"
    " 'outputs': ['source.modes'], 'result': 'memory'}";

/* The largest difference over the largest sample. */
static double distance_between(const ecc_modes *a, const ecc_modes *b) {
    assert_int_equal(a->length, b->length);
    double difference = 0, peak = 0;
    for (const ecc_mode *mode = b->modes; mode < b->modes + b->count; mode++) {
        const double *h = ecc_find_mode(a, mode->ell, mode->m);
        assert_non_null(h);
        for (size_t i = 0; i < 2 * b->length; i++) {
            assert_true(isfinite(h[i]));
            difference = fmax(difference, fabs(h[i] - mode->h[i]));
            peak = fmax(peak, fabs(mode->h[i]));
        }
    }
    return difference / peak;
}

static double left_over(const char *source, const char *removal) {
    eccflow_job *plain = run_job(REMOVAL, "%s source.memory=false", source);
    eccflow_job *cleaned = run_job(REMOVAL, "%s %s", source, removal);
    const double distance = distance_between(value_of(cleaned, NULL), value_of(plain, NULL));
    assert_false(has_flag(cleaned, NULL, "memory_mismatch"));
    eccflow_job_free(plain);
    eccflow_job_free(cleaned);
    return distance;
}

static void iterating_undoes_the_memory_and_one_pass_does_not(void **state) {
    (void)state;
    assert_true(left_over("source.step=0.5", "memory.mode=keep") > 0.05);
    assert_true(left_over("source.step=0.5", "memory.passes=1") > 1e-5);
    assert_near(left_over("source.step=0.5", ""), 0, 2e-7);
    assert_near(left_over("source.grid=uneven source.rotation=1,2,3", ""), 0, 2e-7);
}

static void the_parts_of_a_long_waveform_are_joined_about_the_origin(void **state) {
    (void)state;
    assert_near(left_over("source.step=0.08", ""), 0, 2e-7);
    eccflow_job *job = run_job(REMOVAL, "source.step=0.08 memory.start=-1000");
    const ecc_modes *before = value_of(job, "source.modes"), *after = value_of(job, NULL);
    assert_true(before->length > 60000); /* three parts or more */
    const size_t origin = (size_t)lround((-1000 - before->t[0]) / before->step);
    const double *held = ecc_find_mode(before, 2, 0), *left = ecc_find_mode(after, 2, 0);
    assert_near(left[2 * origin], held[2 * origin], 1e-15);
    assert_true(fabs(left[0] - held[0]) > 1e-3);
    eccflow_job_free(job);
}

static void the_scale_of_physical_units_is_given_or_fitted(void **state) {
    (void)state;
    const char *physical = "source.step=0.5 source.total_mass=60 source.distance=400 source.time_shift=1.2e9";
    assert_near(left_over(physical, "memory.distance=4.1170850021735596e16"), 0, 2e-7);
    assert_near(left_over(physical, ""), 0, 2e-3);
    assert_near(left_over("source.total_mass=60", ""), 0, 2e-3);
    eccflow_job *job = run_job(REMOVAL, "%s", physical);
    assert_true(has_flag(job, NULL, "memory_scale_fitted"));
    eccflow_job_free(job);
}

static void memory_that_is_not_there_is_noticed(void **state) {
    (void)state;
    eccflow_job *job = run_job(REMOVAL, "source.memory=false memory.mode=remove");
    assert_true(has_flag(job, NULL, "memory_mismatch"));
    eccflow_job_free(job);
    job = run_job(REMOVAL, "source.memory=false memory.mode=remove source.total_mass=60 source.distance=400");
    assert_contains(eccflow_job_output(job, 0, NULL).failure, "not in geometric units");
    eccflow_job_free(job);
}

static void passing_through_copies_nothing(void **state) {
    (void)state;
    const char *settings[] = {"source.memory=false", "memory.mode=keep"};
    for (size_t i = 0; i < ECC_COUNT(settings); i++) {
        eccflow_job *job = run_job(REMOVAL, "%s", settings[i]);
        const ecc_modes *before = value_of(job, "source.modes"), *after = value_of(job, NULL);
        assert_ptr_equal(after->modes[0].h, before->modes[0].h);
        assert_int_equal(after->has_memory, i);
        eccflow_job_free(job);
    }
}

static void the_memory_is_zero_at_the_sample_nearest_the_start(void **state) {
    (void)state;
    eccflow_job *job = run_job(REMOVAL, "memory.start=-3000");
    const ecc_modes *before = value_of(job, "source.modes"), *after = value_of(job, NULL);
    const size_t nearest = (size_t)lround((-3000 - before->t[0]) / before->step);
    const double *stored = ecc_find_mode(before, 2, 0), *cleaned = ecc_find_mode(after, 2, 0);
    assert_near(cleaned[2 * nearest], stored[2 * nearest], 1e-15);
    assert_true(cleaned[2 * nearest - 2] > stored[2 * nearest - 2] &&
                cleaned[2 * nearest + 2] < stored[2 * nearest + 2]);
    assert_false(after->has_memory);
    eccflow_job_free(job);

    job = run_job(REMOVAL, "memory.start=-1e6");
    assert_true(has_flag(job, NULL, "memory_before_start"));
    eccflow_job_free(job);
    job = run_job(REMOVAL, "memory.start=1e6");
    assert_contains(eccflow_job_output(job, 0, NULL).failure, "after the waveform's end");
    eccflow_job_free(job);
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    bool failed = true;
    for (size_t allowed = 0; failed; allowed++) {
        eccflow_job *job = new_job(REMOVAL, "source.merger=false source.orbits=2 memory.ell_max=2");
        eccflow_job_limit_allocations(job, allowed);
        eccflow_run(job, 1);
        const char *failure = eccflow_job_output(job, 0, NULL).failure;
        failed = failure != NULL;
        if (failed)
            assert_contains(failure, "out of memory");
        eccflow_job_free(job);
    }
}

enum { LENGTH = 601 };

/* A steady (2,2) wave, whose |dh/dt|^2 is 1e-4, beside empty modes. Only m >= 0 is given. */
static void steady_wave(const ecc_call *call) {
    static double t[LENGTH], wave[2 * LENGTH], zero[2 * LENGTH];
    for (size_t i = 0; i < LENGTH; i++) {
        t[i] = i + 0.3 * sin(i);
        wave[2 * i] = 0.2 * cos(0.05 * t[i]);
        wave[2 * i + 1] = -0.2 * sin(0.05 * t[i]);
    }
    const ecc_mode list[] = {{4, 0, zero}, {2, 2, wave}, {2, 0, zero}, {3, 0, zero}, {6, 0, zero}, {0, 0, wave}};
    const ecc_modes modes = {.size = sizeof modes, .length = LENGTH, .t = t, .count = ECC_COUNT(list), .modes = list};
    ecc_modes result;
    assert_int_equal(ecc_apply_memory(call, &modes, (ecc_memory_recipe){1, 0, 1, 8}, &result), ECC_OK);

    /* The flux goes as 1 + 6 cos^2 + cos^4, which has the Legendre coefficients 16/5, 32/7 and 8/35. */
    const double energy = 2e-4 * t[LENGTH - 1], j20 = energy * sqrt(5 / (24 * ECC_PI)) / 7;
    const size_t last = 2 * (LENGTH - 1);
    assert_close(j20 / energy, 0.036788, 2e-5);
    assert_close(ecc_find_mode(&result, 2, 0)[last], j20, 1e-6);
    assert_close(ecc_find_mode(&result, 4, 0)[last], j20 / (60 * sqrt(3)), 1e-6);
    assert_near(ecc_find_mode(&result, 3, 0)[last], 0, 1e-14 * j20);
    assert_near(ecc_find_mode(&result, 6, 0)[last], 0, 1e-14 * j20);
    assert_near(ecc_find_mode(&result, 2, 2)[last], wave[last], 1e-15);
    assert_ptr_equal(ecc_find_mode(&result, 0, 0), wave);

    assert_int_equal(ecc_apply_memory(call, &modes, (ecc_memory_recipe){1, 0, 1, 2}, &result), ECC_OK);
    assert_int_equal(result.count, 3);
    assert_close(ecc_find_mode(&result, 2, 0)[last], j20, 1e-6);
    assert_int_equal(ecc_apply_memory(call, &modes, (ecc_memory_recipe){1e6, 0, 0, 2}, &result), ECC_FAILED);
}

static void a_steady_wave_has_the_known_memory_in_each_l(void **state) {
    (void)state;
    assert_contains(inside_stage(steady_wave), "does not converge");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(iterating_undoes_the_memory_and_one_pass_does_not),
                                       cmocka_unit_test(the_parts_of_a_long_waveform_are_joined_about_the_origin),
                                       cmocka_unit_test(the_scale_of_physical_units_is_given_or_fitted),
                                       cmocka_unit_test(memory_that_is_not_there_is_noticed),
                                       cmocka_unit_test(passing_through_copies_nothing),
                                       cmocka_unit_test(the_memory_is_zero_at_the_sample_nearest_the_start),
                                       cmocka_unit_test(every_allocation_may_fail),
                                       cmocka_unit_test(a_steady_wave_has_the_known_memory_in_each_l)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
