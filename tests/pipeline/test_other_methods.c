/* Other envelopes, definitions and frequencies, the post-Newtonian check and truncation, on the synthetic binary. */
#include "harness.h"

static const char *const MEASURE = "{'extends': 'measure', 'outputs': ['source.truth']}";
static const char *const TRUNCATE = "{'extends': 'truncate', 'outputs': ['source.modes', 'signal']}";

static double truth_at(eccflow_job *job, const char *column, double t) {
    const ecc_table *truth = value_of(job, "source.truth");
    const ecc_grid grid = {truth->rows, column_of(job, "source.truth", "t")};
    return ecc_interpolate(grid, column_of(job, "source.truth", column), t);
}

static double first_of(eccflow_job *job, const char *column) {
    return column_of(job, NULL, column)[0];
}

static double measured(const char *settings) {
    eccflow_job *job = run_job("measure", "tref=-8000 %s", settings);
    const double e = first_of(job, "eccentricity");
    eccflow_job_free(job);
    return e;
}

static void every_envelope_finds_the_truth(void **state) {
    (void)state;
    const struct {
        const char *name;
        double tolerance;
    } methods[] = {{"monotone_cubic", 1e-4}, {"akima", 1e-4},        {"smoothing_spline", 1e-4},
                   {"aaa_rational", 1e-4},   {"pn_evolution", 3e-4}, {"power_law", 3e-2}};
    for (size_t i = 0; i < ECC_COUNT(methods); i++) {
        eccflow_job *job = run_job(MEASURE, "tref=-8000 envelope=%s", methods[i].name);
        assert_close(first_of(job, "eccentricity"), truth_at(job, "eccentricity", -8000), methods[i].tolerance);
        eccflow_job_free(job);
    }
}

static void e_omega_gives_e_gw_by_the_published_formula(void **state) {
    (void)state;
    const char *estimators[][2] = {{"", "definition=e_omega"},
                                   {"estimator=orbit_fit", "estimator=orbit_fit definition=e_omega"}};
    for (size_t i = 0; i < ECC_COUNT(estimators); i++) {
        const double e = measured(estimators[i][1]), psi = atan2(1 - e * e, 2 * e);
        assert_close(cos(psi / 3) - sqrt(3) * sin(psi / 3), measured(estimators[i][0]), 1e-12);
    }
}

/* The quadrupole amplitudes at the two apsides differ by 3 e y, and a circular orbit's is x. */
static void e_xi_is_the_depth_of_the_amplitude(void **state) {
    (void)state;
    eccflow_job *job = run_job(MEASURE, "tref=-8000 definition=e_xi");
    eccflow_job *circular = run_job("{'nodes': {'source': {'stage': 'synthetic'}}, 'outputs': ['source.truth']}",
                                    "source.eccentricity=0 source.orbits=40");
    const double e = truth_at(job, "eccentricity", -8000), y = truth_at(job, "x", -8000) / (1 - e * e);
    assert_close(first_of(job, "eccentricity"), e * y / truth_at(circular, "x", -8000), 1e-4);
    assert_true(isnan(first_of(job, "pn_departure")));
    eccflow_job_free(job);
    eccflow_job_free(circular);
    assert_close(measured("definition=e_xi estimator=orbit_fit"), measured("definition=e_xi"), 1e-3);
}

static void boyles_frequency_is_covariant_and_close_to_omega_gw(void **state) {
    (void)state;
    assert_close(measured("source.chi_p=0 omega=boyle"), measured("source.chi_p=0"), 1e-6);
    assert_close(measured("source.chi_p=0 omega=boyle source.rotation=1,2,3"), measured("source.chi_p=0"), 1e-6);
    const double precessing = measured("omega=boyle source.asymmetry=1");
    assert_close(measured("omega=boyle source.asymmetry=1 source.rotation=1,2,3"), precessing, 1e-8);
    assert_close(precessing, measured("source.asymmetry=1"), 1e-3);

    /* The frame turns about an axis in the orbital plane, which adds to the orbit's own turning in quadrature. */
    eccflow_job *job = run_job("{'extends': 'paper', 'outputs': ['signal', 'paper_signal', 'source.truth']}",
                               "omega=boyle source.eccentricity=0.01");
    const ecc_series *boyle = value_of(job, "signal"), *paper = value_of(job, "paper_signal");
    const double x = truth_at(job, "x", paper->t[100]), turning = (2 + 1.5 / 2) * pow(x, 3) * (4.0 / 9 * 0.6);
    assert_close(pow(boyle->omega[100], 2) - pow(paper->omega[100], 2), 4 * turning * turning, 1e-2);
    eccflow_job_free(job);
}

static void the_post_newtonian_curve_follows_a_clean_binary(void **state) {
    (void)state;
    const char *binaries[] = {"", "source.eccentricity=0.9 source.mass_ratio=1",
                              "source.eccentricity=0.03 source.chi_p=0",
                              "source.merger=false source.separation=1000 source.eccentricity=0.6",
                              "source.total_mass=30 source.distance=100 source.time_shift=1.2e9"};
    for (size_t i = 0; i < ECC_COUNT(binaries); i++) {
        eccflow_job *job = run_job(MEASURE, "%s", binaries[i]);
        const double *t = column_of(job, NULL, "tref"), *smooth = column_of(job, NULL, "pn_eccentricity");
        for (size_t row = 20; row < 150; row += 10)
            assert_close(smooth[row], truth_at(job, "eccentricity", t[row]), 3e-3);
        assert_false(has_flag(job, NULL, "pn_departure"));
        eccflow_job_free(job);
    }
}

static void noise_is_smoothed_and_an_unfiltered_wobble_flagged(void **state) {
    (void)state;
    eccflow_job *job = run_job(MEASURE, "source.eccentricity=0.01 source.noise=1e-3 source.chi_p=0 envelope=spline");
    const double *t = column_of(job, NULL, "tref"), *e = column_of(job, NULL, "eccentricity");
    const double *smooth = column_of(job, NULL, "pn_eccentricity"), *departure = column_of(job, NULL, "pn_departure");
    double raw_error = 0, smooth_error = 0;
    for (size_t row = 0; row < 150; row++) {
        raw_error += fabs(e[row] - truth_at(job, "eccentricity", t[row]));
        smooth_error += fabs(smooth[row] - truth_at(job, "eccentricity", t[row]));
        assert_close(smooth[row] * (1 + departure[row]), e[row], 1e-12);
    }
    assert_true(smooth_error < raw_error);
    eccflow_job_free(job);
    job = run_job(MEASURE, "source.eccentricity=0.006 source.wobble=1 source.chi_p=0.9 filter=off tref=-9000");
    assert_true(fabs(first_of(job, "eccentricity") / truth_at(job, "eccentricity", -9000) - 1) > 0.1);
    assert_true(has_flag(job, NULL, "pn_departure"));
    eccflow_job_free(job);
}

/* The first half of a binary is left out as junk, and then predicted from the second. */
static void extrapolation_finds_the_orbits_that_were_cut(void **state) {
    (void)state;
    const double eccentricities[] = {0.05, 0.4, 0.8};
    for (size_t i = 0; i < ECC_COUNT(eccentricities); i++) {
        eccflow_job *whole = run_job(MEASURE, "source.orbits=60 source.eccentricity=%g", eccentricities[i]);
        const double t = column_of(whole, NULL, "tref")[60], e = truth_at(whole, "eccentricity", t);
        const double asked[] = {t, column_of(whole, NULL, "average_frequency")[60]};
        for (size_t by = 0; by < 2; by++) {
            eccflow_job *cut =
                run_job("measure", "source.orbits=60 source.eccentricity=%g junk_orbits=30 extrapolate=true %s=%.17g",
                        eccentricities[i], by ? "fref" : "tref", asked[by]);
            assert_close(first_of(cut, "eccentricity"), e, 5e-3);
            assert_near(first_of(cut, "eccentricity"), e, 2 * first_of(cut, "eccentricity_error"));
            assert_close(first_of(cut, "tref"), t, 3e-2);
            assert_true(first_of(cut, "extrapolated") == 1 && isnan(first_of(cut, "mean_anomaly")));
            assert_true(has_flag(cut, NULL, "extrapolated"));
            eccflow_job_free(cut);
        }
        eccflow_job_free(whole);
    }
}

static void nothing_is_extrapolated_unasked_or_forwards(void **state) {
    (void)state;
    const char *settings[] = {"fref=0.005,0.001", "fref=0.005,0.5 extrapolate=true", "fref=0.005,0 extrapolate=true",
                              "fref=0.005,0.001 extrapolate=true averaging=envelopes"};
    for (size_t i = 0; i < ECC_COUNT(settings); i++) {
        eccflow_job *job = run_job("measure", "%s", settings[i]);
        assert_true(first_of(job, "eccentricity") > 0 && isnan(column_of(job, NULL, "eccentricity")[1]));
        assert_true(has_flag(job, NULL, "out_of_range"));
        eccflow_job_free(job);
    }
}

static void truncation_drops_nothing_above_flow(void **state) {
    (void)state;
    for (int m_max = 2; m_max <= 4; m_max += 2) {
        const double flow = 0.007 * m_max / 2;
        eccflow_job *job = run_job(TRUNCATE, "flow=%g %s", flow, m_max == 2 ? "" : "m_max=4");
        const ecc_modes *whole = value_of(job, "source.modes"), *kept = value_of(job, NULL);
        const ecc_series *signal = value_of(job, "signal");
        const size_t cut = whole->length - kept->length;
        assert_int_equal(kept->count, 5);
        assert_ptr_equal(ecc_find_mode(kept, 2, 1), ecc_find_mode(whole, 2, 1) + 2 * cut);
        double before = 0, soon_after = 0;
        for (size_t i = 0; signal->t[i] < kept->t[0] + 600; i++) { /* a little over one radial period */
            double *highest = signal->t[i] < kept->t[0] ? &before : &soon_after;
            *highest = fmax(*highest, m_max * signal->omega[i] / ECC_ORBIT);
        }
        assert_true(before < flow && before > 0.95 * flow && soon_after > flow);
        eccflow_job_free(job);
    }
}

static void truncation_out_of_range_says_so(void **state) {
    (void)state;
    eccflow_job *job = run_job(TRUNCATE, "flow=0.001");
    assert_int_equal(((const ecc_modes *)value_of(job, NULL))->length,
                     ((const ecc_modes *)value_of(job, "source.modes"))->length);
    assert_true(has_flag(job, NULL, "starts_above_flow"));
    eccflow_job_free(job);
    job = run_job(TRUNCATE, "flow=20");
    assert_contains(eccflow_job_output(job, 0, NULL).failure, "never reach flow = 20");
    eccflow_job_free(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_envelope_finds_the_truth),
                                       cmocka_unit_test(e_omega_gives_e_gw_by_the_published_formula),
                                       cmocka_unit_test(e_xi_is_the_depth_of_the_amplitude),
                                       cmocka_unit_test(boyles_frequency_is_covariant_and_close_to_omega_gw),
                                       cmocka_unit_test(the_post_newtonian_curve_follows_a_clean_binary),
                                       cmocka_unit_test(noise_is_smoothed_and_an_unfiltered_wobble_flagged),
                                       cmocka_unit_test(extrapolation_finds_the_orbits_that_were_cut),
                                       cmocka_unit_test(nothing_is_extrapolated_unasked_or_forwards),
                                       cmocka_unit_test(truncation_drops_nothing_above_flow),
                                       cmocka_unit_test(truncation_out_of_range_says_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
