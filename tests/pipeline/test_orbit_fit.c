/* The orbit fit on its own: on synthetic binaries, and on signals spoilt as simulations spoil them. */
#include "harness.h"

static const char *const FIT = "{'extends': 'measure', 'parameters': {'estimator': {'default': 'orbit_fit'}},"
                               " 'outputs': ['source.truth', 'signal', 'fit.extrema', 'fit.errors']}";

static void expect_truth(const char *settings, double relative, double radians) {
    eccflow_job *job = run_job(FIT, "%s", settings);
    const ecc_table *result = value_of(job, NULL), *truth = value_of(job, "source.truth");
    const double *t = column_of(job, NULL, "tref");
    const ecc_grid grid = {truth->rows, column_of(job, "source.truth", "t")};
    for (size_t i = result->rows / 4; i < result->rows * 3 / 4; i++) {
        const double l = ecc_interpolate(grid, column_of(job, "source.truth", "unwrapped_mean_anomaly"), t[i]);
        assert_close(column_of(job, NULL, "eccentricity")[i],
                     ecc_interpolate(grid, column_of(job, "source.truth", "eccentricity"), t[i]), relative);
        assert_near(remainder(column_of(job, NULL, "mean_anomaly")[i] - l, 2 * ECC_PI), 0, radians);
    }
    eccflow_job_free(job);
}

static void any_eccentricity_is_recovered(void **state) {
    (void)state;
    expect_truth("source.chi_p=0 source.eccentricity=1e-5 source.orbits=20", 2e-3, 0.03);
    expect_truth("source.chi_p=0 source.eccentricity=0.3 source.orbits=20", 2e-3, 0.03);
    expect_truth("source.chi_p=0 source.eccentricity=0.95 source.orbits=10 source.merger=false source.separation=100 "
                 "source.grid=uneven",
                 2e-4, 0.01);
}

static void two_radial_periods_suffice(void **state) {
    (void)state;
    expect_truth("source.chi_p=0 source.eccentricity=0.2 source.orbits=2.5 source.merger=false", 5e-3, 0.05);
    expect_truth("source.chi_p=0 source.eccentricity=0.003 source.orbits=2.5 source.merger=false", 2e-2, 0.05);
}

static void fewer_radial_periods_fail_as_too_short(void **state) {
    (void)state;
    const char *pipeline =
        "{'nodes': {'source': {'stage': 'synthetic'},"
        " 'signal': {'stage': 'gw_signal', 'inputs': {'modes': 'source.modes'}},"
        " 'fit': {'stage': 'orbit_fit', 'inputs': {'signal': 'signal'}}}, 'outputs': ['fit.errors']}";
    const double orbits[] = {1.2, 1.7}; /* refused before the fit, and after it */
    for (size_t k = 0; k < ECC_COUNT(orbits); k++) {
        eccflow_job *job = run_job(pipeline, "source.chi_p=0 source.merger=false source.orbits=%g", orbits[k]);
        const eccflow_output errors = eccflow_job_output(job, 0, "fit.errors");
        assert_string_equal(eccflow_failure_kind(job, &errors), ECC_KIND_TOO_SHORT);
        eccflow_job_free(job);
    }
}

static void a_wobble_far_above_the_eccentricity_needs_no_filter(void **state) {
    (void)state;
    expect_truth("source.chi_p=0.8 source.asymmetry=1 source.wobble=1 source.eccentricity=1e-4", 5e-3, 0.05);
}

static void windows_join_without_a_seam(void **state) {
    (void)state;
    expect_truth("source.chi_p=0 source.eccentricity=0.1 source.orbits=400", 3e-4, 0.01);
}

static void units_and_the_time_axis_change_nothing(void **state) {
    (void)state;
    const char *binary = "source.eccentricity=0.05 source.orbits=8 source.wobble=1 source.step=1";
    eccflow_job *plain = run_job(FIT, "%s", binary);
    eccflow_job *moved =
        run_job(FIT, "%s source.total_mass=60 source.distance=400 source.time_shift=1126259462", binary);
    for (size_t i = 0; i < 200; i += 20)
        assert_close(column_of(moved, NULL, "eccentricity")[i], column_of(plain, NULL, "eccentricity")[i], 1e-3);
    eccflow_job_free(plain);
    eccflow_job_free(moved);
}

static void pericenters_bracket_the_range(void **state) {
    (void)state;
    eccflow_job *job = run_job(FIT, "source.orbits=7");
    const ecc_passages *found = &((const ecc_extrema *)value_of(job, "fit.extrema"))->pericenters;
    const ecc_series *signal = value_of(job, "signal");
    const double tmin = ecc_attribute_number(value_of(job, NULL), "tmin");
    const double tmax = ecc_attribute_number(value_of(job, NULL), "tmax");
    assert_true(found->t[0] < tmin && tmax < found->t[found->count - 1]);
    assert_true(tmin >= signal->t[0] && tmax <= signal->t[signal->length - 1]);
    assert_true(tmax - tmin > 0.97 * (signal->t[signal->length - 1] - signal->t[0]));
    eccflow_job_free(job);
}

/* A change of the phase, given the orbits since the start. */
typedef double flaw(double orbits, uint64_t *seed);

/* The fit's errors in the middle of a binary's signal after `spoil`, and the true eccentricity there. */
static ecc_error_row fit_spoilt(double eccentricity, flaw *spoil, uint64_t seed, double *truth) {
    eccflow_job *source = run_job(FIT, "source.chi_p=0 source.orbits=12 source.eccentricity=%g", eccentricity);
    ecc_series signal = *(const ecc_series *)value_of(source, "signal");
    double *phase = calloc(2 * signal.length, sizeof *phase), *omega = phase + signal.length;
    assert_non_null(phase);
    for (size_t i = 0; i < signal.length; i++)
        phase[i] = signal.phase[i] + spoil((signal.phase[i] - signal.phase[0]) / ECC_ORBIT, &seed);
    for (size_t i = 0; i < signal.length; i++) {
        const size_t before = i - (i > 0), after = i + (i + 1 < signal.length);
        omega[i] = (phase[after] - phase[before]) / (signal.t[after] - signal.t[before]);
    }
    signal.phase = phase;
    signal.omega = omega;

    eccflow_error error;
    eccflow_pipeline *pipeline = try_pipeline("{'extends': 'measure', 'nodes': {'alone': {'stage': 'orbit_fit', "
                                              "'inputs': {'signal': 'signal.signal'}}}, 'result': 'alone.errors'}",
                                              &error);
    assert_true(pipeline && eccflow_pipeline_supply(pipeline, "signal.signal", ECC_SERIES, &error));
    eccflow_graph *graph = compile_with(pipeline, "");
    eccflow_job *job = eccflow_job_new(graph);
    assert_true(eccflow_job_supply(job, "signal.signal", &signal, sizeof signal, &error));
    eccflow_run(job, 1);
    const ecc_errors errors = {
        ((const ecc_table *)value_of(job, NULL))->rows, column_of(job, NULL, "t"),
        column_of(job, NULL, "eccentricity"),           column_of(job, NULL, "eccentricity_error"),
        column_of(job, NULL, "mean_anomaly_error"),     column_of(job, NULL, "significance")};
    const ecc_error_row row = ecc_errors_at(&errors, signal.t[signal.length / 2]);
    const ecc_grid grid = {((const ecc_table *)value_of(source, "source.truth"))->rows,
                           column_of(source, "source.truth", "t")};
    *truth = ecc_interpolate(grid, column_of(source, "source.truth", "eccentricity"), row.t);
    eccflow_job_free(job);
    eccflow_graph_release(graph);
    eccflow_job_free(source);
    free(phase);
    return row;
}

static double junk_burst(double orbits, uint64_t *seed) {
    return uniform(seed, -2, 2) * exp(-pow(orbits / 0.6, 4)) + 0.02 * exp(-orbits / 3) * sin(90 * orbits);
}

static double moving_centre(double orbits, uint64_t *seed) {
    (void)seed;
    return 1e-3 * sin(2 * ECC_PI * orbits);
}

static double white_noise(double orbits, uint64_t *seed) {
    (void)orbits;
    return uniform(seed, -0.02, 0.02);
}

static void junk_that_turns_the_phase_back_is_weighed_out(void **state) {
    (void)state;
    double truth;
    const ecc_error_row row = fit_spoilt(0.003, junk_burst, 1, &truth);
    assert_true(ecc_is_detected(row));
    assert_close(row.eccentricity, truth, 0.01);
}

static void a_beat_once_an_orbit_is_not_eccentricity(void **state) {
    (void)state;
    double truth;
    const ecc_error_row row = fit_spoilt(2e-4, moving_centre, 1, &truth);
    assert_close(row.eccentricity, truth, 0.02);
    assert_false(ecc_is_detected(fit_spoilt(0, moving_centre, 1, &truth)));
}

static void noise_gives_a_bound_that_holds(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        double truth;
        const ecc_error_row row = fit_spoilt(seed % 2 ? 0 : 1e-4, white_noise, seed, &truth);
        assert_false(ecc_is_detected(row));
        assert_true(ecc_upper_bound(row) > truth && ecc_upper_bound(row) < 2e-3);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_eccentricity_is_recovered),
        cmocka_unit_test(two_radial_periods_suffice),
        cmocka_unit_test(fewer_radial_periods_fail_as_too_short),
        cmocka_unit_test(a_wobble_far_above_the_eccentricity_needs_no_filter),
        cmocka_unit_test(windows_join_without_a_seam),
        cmocka_unit_test(units_and_the_time_axis_change_nothing),
        cmocka_unit_test(pericenters_bracket_the_range),
        cmocka_unit_test(junk_that_turns_the_phase_back_is_weighed_out),
        cmocka_unit_test(a_beat_once_an_orbit_is_not_eccentricity),
        cmocka_unit_test(noise_gives_a_bound_that_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
