/* The paper's stages on the synthetic binary, whose e(t) and l(t) are known. */
#include "harness.h"

#define PAPER "{'extends': 'paper', 'outputs': ['source.truth', 'decision', 'inspiral', 'lowpass']}"

typedef struct {
    double eccentricity, anomaly, tmin, tmax, start;
} errors;

/* The largest errors over the first 80 % of the valid range, where the orbit is adiabatic. Frees the job. */
static errors errors_of(eccflow_job *job) {
    const ecc_table *truth = value_of(job, "source.truth"), *result = value_of(job, NULL);
    const ecc_grid grid = {truth->rows, ecc_column_numbers(truth, "t"), 0};
    const double *t = column_of(job, NULL, "tref"), *e = column_of(job, NULL, "eccentricity");
    const double *anomaly = column_of(job, NULL, "mean_anomaly");
    const ecc_field *passages = ecc_find_attribute(truth, "t_pericenters");
    assert_non_null(passages);
    errors found = {0, 0, ecc_attribute_number(result, "tmin"), ecc_attribute_number(result, "tmax"), grid.t[0]};
    for (size_t i = 0; i < (result->rows * 4 + 4) / 5; i++) {
        const double wanted = ecc_unwrapped_anomaly(&(ecc_passages){passages->count, passages->numbers}, t[i]);
        assert_true(isfinite(e[i]) && isfinite(anomaly[i]));
        found.eccentricity =
            fmax(found.eccentricity,
                 fabs(e[i] / ecc_interpolate(grid, ecc_column_numbers(truth, "eccentricity"), t[i]) - 1));
        found.anomaly = fmax(found.anomaly, fabs(remainder(anomaly[i] - wanted, 2 * ECC_PI)));
    }
    eccflow_job_free(job);
    return found;
}

static void every_method_finds_the_truth(void **state) {
    (void)state;
    const char *methods[] = {"amplitude",          "frequency",      "residual_amplitude",
                             "residual_frequency", "amplitude_fits", "frequency_fits"};
    for (size_t i = 0; i < 2 * ECC_COUNT(methods); i++) {
        const errors found =
            errors_of(run_job(PAPER, "extrema=%s envelope=%s", methods[i / 2], i % 2 ? "spline" : "rational_fit"));
        assert_near(found.eccentricity, 0, 2e-3);
        assert_near(found.anomaly, 0, 0.05);
    }
}

static void the_default_covers_all_eccentricities(void **state) {
    (void)state;
    const double values[] = {1e-5, 1e-3, 0.1, 0.6, 0.85, 0.9, 0.95};
    for (size_t i = 0; i < ECC_COUNT(values); i++) {
        const errors found = errors_of(
            run_job(PAPER, "source.merger=no source.separation=60 source.orbits=14 source.eccentricity=%g", values[i]));
        assert_near(found.eccentricity, 0, values[i] < 1e-4 ? 1e-2 : 1e-3);
        assert_near(found.anomaly, 0, 0.02);
    }
}

static void fading_extrema_are_followed_to_the_last_orbits(void **state) {
    (void)state;
    const errors found = errors_of(run_job(PAPER, "source.eccentricity=0.02 source.orbits=300"));
    assert_near(found.eccentricity, 0, 2e-3);
    assert_near(found.tmax, 0, 1000);
}

static void the_filter_removes_the_wobble(void **state) {
    (void)state;
    const char *binary = "source.eccentricity=0.003 source.chi_p=0.8 source.asymmetry=1 source.wobble=1";
    eccflow_job *job = run_job(PAPER, "%s", binary);
    assert_true(((const ecc_decision *)value_of(job, "decision"))->evidence > 0.2);
    assert_near(ecc_attribute_number(value_of(job, NULL), "filtered"), 1, 0);
    assert_near(errors_of(job).eccentricity, 0, 0.01);
    assert_true(errors_of(run_job(PAPER, "%s filter=off", binary)).eccentricity > 0.05);
    /* The paper's own settings. */
    job = run_job(
        PAPER, "%s lowpass.length=10 lowpass.step=5 lowpass.softness=0 lowpass.hamming=no lowpass.spin_high=4", binary);
    assert_near(errors_of(job).eccentricity, 0, 0.03);
}

static void the_filter_does_no_harm(void **state) {
    (void)state;
    const double values[] = {0.01, 0.035, 0.1};
    for (size_t i = 0; i < ECC_COUNT(values); i++)
        assert_near(errors_of(run_job(PAPER, "filter=on source.eccentricity=%g", values[i])).eccentricity, 0, 5e-3);
    eccflow_job *job = run_job(PAPER, "source.asymmetry=1 source.wobble=1");
    assert_false(((const ecc_decision *)value_of(job, "decision"))->yes);
    eccflow_job_free(job);
}

static void noise_is_smoothed_away(void **state) {
    (void)state;
    const double values[] = {0.01, 0.3, 0.7};
    for (size_t i = 0; i < ECC_COUNT(values); i++) {
        const errors found =
            errors_of(run_job(PAPER, "source.noise=1e-3 source.step=1 source.eccentricity=%g", values[i]));
        /* Smoothing over a quarter orbit leaves an absolute scatter of about 6e-5 in e. */
        assert_near(found.eccentricity, 0, 2e-3 + 3 * 6e-5 / values[i]);
        assert_near(found.anomaly, 0, 0.1);
    }
}

static void the_merger_is_the_last_peak(void **state) {
    (void)state;
    const char *binaries[] = {"source.eccentricity=0", "source.eccentricity=0.7 source.orbits=15",
                              "source.mass_ratio=20", "source.step=10"};
    for (size_t i = 0; i < ECC_COUNT(binaries); i++) {
        eccflow_job *job = run_job(PAPER, "%s", binaries[i]);
        const ecc_modes *inspiral = value_of(job, "inspiral");
        assert_true(inspiral->has_merger);
        assert_near(inspiral->t_merger, 0, i == 3 ? 5 : 1); /* half a step, where that is coarse */
        ;
        eccflow_job_free(job);
    }
    uint64_t seed = 5;
    for (int i = 0; i < 30; i++) {
        eccflow_job *job = run_job(PAPER, "source.merger=no source.chi_p=0 source.orbits=%g source.eccentricity=%g",
                                   uniform(&seed, 4, 8), uniform(&seed, 0, 0.9));
        assert_false(((const ecc_modes *)value_of(job, "inspiral"))->has_merger);
        eccflow_job_free(job);
    }
}

static void a_frequency_maps_to_the_time_of_that_mean_frequency(void **state) {
    (void)state;
    const char *rules[] = {"orbit", "envelopes", "zeroecc"};
    double times[3];
    for (size_t i = 0; i < 3; i++) {
        eccflow_job *job = run_job(PAPER, "source.eccentricity=0.02 fref=0.006 averaging=%s", rules[i]);
        times[i] = column_of(job, NULL, "tref")[0];
        assert_close(column_of(job, NULL, "average_frequency")[0], 0.006, 1e-10);
        assert_close(times[i], times[0], 5e-3);
        const ecc_series *signal = value_of(job, "lowpass");
        assert_close(ecc_interpolate(ecc_series_grid(signal), signal->omega, times[i]), 2 * ECC_PI * 0.006, 0.04);
        eccflow_job_free(job);
    }
}

static void a_window_gives_the_value_of_the_whole_curve(void **state) {
    (void)state;
    const char *points[] = {"tref=-100000", "fref=0.002"};
    for (size_t i = 0; i < ECC_COUNT(points); i++) {
        eccflow_job *whole = run_job(PAPER, "source.orbits=300 %s", points[i]);
        eccflow_job *part = run_job(PAPER, "source.orbits=300 window_orbits=12 %s", points[i]);
        assert_close(column_of(part, NULL, "eccentricity")[0], column_of(whole, NULL, "eccentricity")[0], 1e-4);
        assert_near(column_of(part, NULL, "mean_anomaly")[0], column_of(whole, NULL, "mean_anomaly")[0], 1e-2);
        assert_in_range(ecc_find_attribute(value_of(part, NULL), "pericenter_times")->count, 8, 14);
        eccflow_job_free(whole);
        eccflow_job_free(part);
    }
}

static void a_point_out_of_range_keeps_its_row(void **state) {
    (void)state;
    eccflow_job *job = run_job(PAPER, "tref=-1e6,-5000,10");
    const double *e = column_of(job, NULL, "eccentricity");
    assert_true(isnan(e[0]) && e[1] > 0 && isnan(e[2]));
    assert_true(has_flag(job, NULL, "out_of_range"));
    eccflow_job_free(job);
}

static void a_circular_binary_is_zero_only_on_request(void **state) {
    (void)state;
    eccflow_job *job = run_job(PAPER, "source.eccentricity=0 extrema=amplitude");
    assert_contains(eccflow_job_output(job, 0, NULL).failure, "too small");
    eccflow_job_free(job);
    job = run_job(PAPER, "source.eccentricity=0 extrema=amplitude zero_if_circular=yes tref=-3000");
    assert_near(column_of(job, NULL, "eccentricity")[0], 0, 0);
    assert_near(column_of(job, NULL, "mean_anomaly")[0], 0, 0);
    assert_true(has_flag(job, NULL, "taken_as_circular"));
    eccflow_job_free(job);
    assert_near(errors_of(run_job(PAPER, "zero_if_circular=yes")).eccentricity, 0, 2e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_finds_the_truth),
        cmocka_unit_test(the_default_covers_all_eccentricities),
        cmocka_unit_test(fading_extrema_are_followed_to_the_last_orbits),
        cmocka_unit_test(the_filter_removes_the_wobble),
        cmocka_unit_test(the_filter_does_no_harm),
        cmocka_unit_test(noise_is_smoothed_away),
        cmocka_unit_test(the_merger_is_the_last_peak),
        cmocka_unit_test(a_frequency_maps_to_the_time_of_that_mean_frequency),
        cmocka_unit_test(a_window_gives_the_value_of_the_whole_curve),
        cmocka_unit_test(a_point_out_of_range_keeps_its_row),
        cmocka_unit_test(a_circular_binary_is_zero_only_on_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
