/* The envelopes, on extrema with known curves. */
#include "harness.h"

enum { MOST = 3000 };
static const char *const METHODS[] = {"monotone_cubic", "akima",     "smoothing_spline",
                                      "aaa_rational",   "power_law", "pn_evolution"};

static const char *const GRAPH =
    "{'nodes': {'x': {'stage': 'amplitude'}, 'e': {'stage': 'spline', 'inputs': {'extrema': 'x.extrema'}},"
    "           'mean': {'stage': 'average_orbit', 'inputs': {'extrema': 'x.extrema'}},"
    "           'measured': {'stage': 'e_gw', 'options': {'tref': [-50, 50]},"
    "                        'inputs': {'extrema': 'x.extrema', 'pericenter': 'e.pericenter',"
    "                                   'apocenter': 'e.apocenter', 'average': 'mean'}},"
    "           'checked': {'stage': 'pn_check', 'options': {'extrapolate': true},"
    "                       'inputs': {'result': 'measured', 'extrema': 'x.extrema', 'pericenter': 'e.pericenter',"
    "                                  'apocenter': 'e.apocenter'}}},"
    " 'outputs': ['measured', 'checked'], 'result': 'e.pericenter'}";

typedef struct {
    size_t count;
    double t[2][MOST], omega[2][MOST], phase[2][MOST];
} points;

static double chirp(double t) {
    return 0.05 * pow(1 - t / 110, -0.375);
}

static double rational(double t) {
    return 0.05 * (1 + t * t / 3e4) / ((1 - t / 120) * (1 + t / 300));
}

static double jump(double t) {
    return t < 50 ? 0.05 : 0.06;
}

/* Uneven passages from t = 0 to 100 on `curve`, the apocenters a tenth lower. */
static points passages_on(double (*curve)(double), size_t count) {
    points made = {count};
    for (size_t k = 0; k < 2; k++)
        for (size_t i = 0; i < count; i++) {
            const double s = (i + 0.5 * k) / (count - 0.5);
            made.t[k][i] = 100 * s * (1.3 - 0.3 * s);
            made.omega[k][i] = curve(made.t[k][i]) * (k ? 0.9 : 1);
            made.phase[k][i] = 1.2 * ECC_ORBIT * (i + 0.5 * k);
        }
    return made;
}

static eccflow_job *job_for(const points *given, const char *method, const char *settings) {
    eccflow_error error;
    eccflow_pipeline *pipeline = try_pipeline(GRAPH, &error);
    assert_non_null(pipeline);
    assert_true(eccflow_pipeline_supply(pipeline, "x.extrema", ECC_EXTREMA, &error));
    assert_true(eccflow_pipeline_set(pipeline, "e.stage", method, &error));
    eccflow_graph *graph = compile_with(pipeline, settings);
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    const ecc_extrema extrema = {sizeof extrema,
                                 {given->count, given->t[0], given->omega[0], given->phase[0]},
                                 {given->count, given->t[1], given->omega[1], given->phase[1]}};
    assert_true(eccflow_job_supply(job, "x.extrema", &extrema, sizeof extrema, &error));
    return job;
}

static eccflow_job *join(const points *given, const char *method, const char *settings) {
    eccflow_job *job = job_for(given, method, settings);
    eccflow_run(job, 1);
    return job;
}

/* The r.m.s. relative difference from `truth`; frees the job. */
static double error_of(eccflow_job *job, double (*truth)(double)) {
    const ecc_curve *curve = value_of(job, NULL);
    double sum = 0;
    for (int i = 0; i <= 1000; i++) {
        const double t = curve->t_min + (curve->t_max - curve->t_min) * i / 1000, value = ecc_curve_at(curve, t);
        sum += pow(value / truth(t) - 1, 2);
    }
    eccflow_job_free(job);
    return sqrt(sum / 1001);
}

static void each_is_exact_on_its_own_kind_of_curve(void **state) {
    (void)state;
    const points on_chirp = passages_on(chirp, 12), on_rational = passages_on(rational, 12);
    assert_near(error_of(join(&on_chirp, "power_law", ""), chirp), 0, 1e-7);
    assert_near(error_of(join(&on_chirp, "smoothing_spline", "e.smoothing=1e6"), chirp), 0, 1e-9);
    assert_near(error_of(join(&on_rational, "aaa_rational", ""), rational), 0, 1e-10);
    assert_true(error_of(join(&on_rational, "aaa_rational", "e.degree=1"), rational) > 1e-4);
}

static void a_rational_fit_to_thousands_answers_for_each_point(void **state) {
    (void)state;
    points many = passages_on(rational, MOST);
    assert_near(error_of(join(&many, "rational_fit", ""), rational), 0, 1e-10);
    many.omega[0][MOST / 2] *= 1.01; /* between the points that it tries first */
    eccflow_job *job = join(&many, "rational_fit", "");
    assert_close(((const ecc_curve *)value_of(job, NULL))->residual, 0.01 / sqrt(MOST), 0.05);
    const double pull = error_of(job, rational);
    assert_true(pull > 1e-6 && pull < 2e-5);
}

static void the_local_cubics_converge_and_do_not_ring(void **state) {
    (void)state;
    const points coarse = passages_on(chirp, 100), fine = passages_on(chirp, 200), step = passages_on(jump, 12);
    for (size_t m = 0; m < 2; m++) {
        const double error = error_of(join(&fine, METHODS[m], ""), chirp);
        assert_true(error < 1e-5 && error < error_of(join(&coarse, METHODS[m], ""), chirp) / 6);
        eccflow_job *job = join(&step, METHODS[m], "");
        for (int t = 0; t < 90; t++)
            assert_near(ecc_curve_at(value_of(job, NULL), t), 0.055, 0.005 + 1e-15);
        eccflow_job_free(job);
    }
}

static void smoothing_beats_interpolation_on_noise(void **state) {
    (void)state;
    points noisy = passages_on(rational, 200);
    uint64_t seed = 1;
    for (size_t i = 0; i < noisy.count; i++)
        noisy.omega[0][i] *= 1 + uniform(&seed, -1e-3, 1e-3);
    const double interpolated = error_of(join(&noisy, "smoothing_spline", "e.smoothing=0"), rational);
    assert_true(interpolated > 4e-4);
    assert_true(error_of(join(&noisy, "smoothing_spline", ""), rational) < interpolated / 2);
    /* Noise makes AAA put poles among the points, and those fits must lose. */
    assert_near(error_of(join(&noisy, "aaa_rational", "e.degree=20"), rational), 0, 5e-3);
}

static void slopes_are_derivatives_and_units_do_not_matter(void **state) {
    (void)state;
    const size_t counts[] = {2, 3, 4, 5, 15};
    for (size_t trial = 0; trial < ECC_COUNT(METHODS) * ECC_COUNT(counts); trial++) {
        const char *method = METHODS[trial / ECC_COUNT(counts)];
        const points plain = passages_on(chirp, counts[trial % ECC_COUNT(counts)]);
        points scaled = plain;
        for (size_t i = 0; i < 2 * plain.count; i++) {
            scaled.t[i % 2][i / 2] = 1e3 + plain.t[i % 2][i / 2] * 1e-4;
            scaled.omega[i % 2][i / 2] *= 1e4;
        }
        eccflow_job *first = join(&plain, method, ""), *second = join(&scaled, method, "");
        const ecc_curve *curve = value_of(first, NULL);
        const double t = 0.45 * curve->t_min + 0.55 * curve->t_max;
        double value, slope;
        curve->evaluate(curve->state, 1, &t, &value, &slope);
        assert_close(slope, (ecc_curve_at(curve, t + 1e-3) - ecc_curve_at(curve, t - 1e-3)) / 2e-3, 1e-5);
        assert_close(ecc_curve_at(value_of(second, NULL), 1e3 + t * 1e-4), value * 1e4, 1e-6);
        eccflow_job_free(first);
        eccflow_job_free(second);
    }
}

static void bad_extrema_and_failed_allocations_are_failures(void **state) {
    (void)state;
    const points good = passages_on(chirp, 10);
    points bad = good;
    bad.omega[1][3] = NAN;
    for (size_t m = 0; m < ECC_COUNT(METHODS); m++) {
        eccflow_job *job = join(&bad, METHODS[m], "");
        assert_contains(eccflow_job_output(job, 0, NULL).failure, "apocenter 4");
        const char *failure = "memory";
        for (size_t allowed = 0; failure; allowed++) {
            assert_contains(failure, "memory");
            eccflow_job_free(job);
            job = job_for(&good, METHODS[m], "");
            eccflow_job_limit_allocations(job, allowed);
            eccflow_run(job, 1);
            failure = eccflow_job_output(job, 0, NULL).failure;
        }
        eccflow_job_free(job);
    }
}

static void erratic_extrema_never_cost_the_check_a_result(void **state) {
    (void)state;
    uint64_t seed = 9;
    int results = 0;
    for (size_t trial = 0; trial < 300; trial++) {
        points erratic = passages_on(trial % 5 ? chirp : jump, (size_t)uniform(&seed, 2, 30));
        const double size = pow(10, uniform(&seed, -3, 0.5)), depth = pow(10, uniform(&seed, -3, 0.2));
        for (size_t i = 0; i < 2 * erratic.count; i++) {
            erratic.omega[i % 2][i / 2] *= exp(uniform(&seed, -size, size)) * (i % 2 ? depth : 1);
            erratic.phase[i % 2][i / 2] += uniform(&seed, -10 * size, 10 * size);
        }
        eccflow_job *job = join(&erratic, METHODS[trial % ECC_COUNT(METHODS)], "");
        if (eccflow_job_output(job, 0, "measured").value) {
            assert_near(column_of(job, "checked", "eccentricity")[1], column_of(job, "measured", "eccentricity")[1], 0);
            const double early = column_of(job, "checked", "eccentricity")[0];
            assert_true(column_of(job, "checked", "extrapolated")[0] ? early >= 0 && early <= 1 : isnan(early));
            results++;
        }
        eccflow_job_free(job);
    }
    assert_true(results > 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_is_exact_on_its_own_kind_of_curve),
                                       cmocka_unit_test(a_rational_fit_to_thousands_answers_for_each_point),
                                       cmocka_unit_test(the_local_cubics_converge_and_do_not_ring),
                                       cmocka_unit_test(smoothing_beats_interpolation_on_noise),
                                       cmocka_unit_test(slopes_are_derivatives_and_units_do_not_matter),
                                       cmocka_unit_test(erratic_extrema_never_cost_the_check_a_result),
                                       cmocka_unit_test(bad_extrema_and_failed_allocations_are_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
