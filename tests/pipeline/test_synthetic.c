/* The synthetic binary, read without the measuring stages that it is the truth for. */
#include "harness.h"

#include <complex.h>
#include <eccflow/check/pn.h>

static const char *const SOURCE = "{'nodes': {'s': {'stage': 'synthetic'}}, 'outputs': ['s.modes', 's.truth']}";
static const char *const PAIR = "{'nodes': {'s': {'stage': 'synthetic'}}, 'outputs': ['s.modes', 's.zeroecc']}";

static double complex sample(const ecc_modes *modes, int m, size_t i) {
    const double *h = ecc_find_mode(modes, 2, m);
    return h ? h[2 * i] + I * h[2 * i + 1] : 0;
}

static double *phase_of(const ecc_modes *modes) {
    double *phase = calloc(modes->length, sizeof *phase);
    assert_non_null(phase);
    for (size_t i = 1; i < modes->length; i++)
        phase[i] = phase[i - 1] - carg(sample(modes, 2, i) / sample(modes, 2, i - 1));
    return phase;
}

static double truth_at(eccflow_job *job, const char *column, double t) {
    const ecc_table *truth = value_of(job, "s.truth");
    return ecc_interpolate((ecc_grid){truth->rows, column_of(job, "s.truth", "t")}, column_of(job, "s.truth", column),
                           t);
}

/* omega_22 at 8 passages of one kind, which fall on every 32nd row of the truth, interpolated to a time. */
static double envelope_at(eccflow_job *job, const double *phase, size_t first_row, double time) {
    const ecc_modes *modes = value_of(job, "s.modes");
    const ecc_grid grid = {modes->length, modes->t, modes->step};
    double t[8], omega[8], derivatives[3];
    for (size_t k = 0; k < 8; k++) {
        t[k] = column_of(job, "s.truth", "t")[first_row + 32 * k];
        const ecc_patch patch = ecc_patch_at(grid, phase, ecc_locate(grid.length, grid.t, t[k]));
        ecc_patch_evaluate(&patch, t[k], derivatives);
        omega[k] = derivatives[1];
    }
    return ecc_interpolate((ecc_grid){8, t}, omega, time);
}

static void the_truth_is_the_e_gw_of_the_waveform(void **state) {
    (void)state;
    const double eccentricities[] = {1e-4, 0.1, 0.6, 0.95};
    for (size_t i = 0; i < 2 * ECC_COUNT(eccentricities); i++) {
        eccflow_job *job = run_job(SOURCE, "s.chi_p=0 s.chi1=0.5 s.mean_anomaly=0 s.orbits=50 s.eccentricity=%g %s",
                                   eccentricities[i / 2], i % 2 ? "s.merger=false" : "s.grid=uneven");
        double *phase = phase_of(value_of(job, "s.modes"));
        const double *t = column_of(job, "s.truth", "t"), middle = t[5 * 32 - 8];
        assert_close(column_of(job, "s.truth", "eccentricity")[0], eccentricities[i / 2], 1e-8);
        assert_close(ecc_e_gw(envelope_at(job, phase, 32, middle), envelope_at(job, phase, 48, middle)),
                     truth_at(job, "eccentricity", middle), 1e-5);
        free(phase);
        eccflow_job_free(job);
    }
}

static void a_wide_binary_follows_peters(void **state) {
    (void)state;
    eccflow_job *job = run_job(SOURCE, "s.merger=false s.separation=1e4 s.eccentricity=0.7 s.chi_p=0");
    const size_t last = ((const ecc_table *)value_of(job, "s.truth"))->rows - 1;
    const double *t = column_of(job, "s.truth", "t"), *x = column_of(job, "s.truth", "x");
    const double *e = column_of(job, "s.truth", "eccentricity"), nu = 2.0 / 9, s = 1 - 0.49;
    assert_close((e[last] - e[0]) / t[last],
                 -304.0 / 15 * nu * 0.7 * pow(x[0], 4) * (1 + 121 * 0.49 / 304) / pow(s, 2.5), 1e-3);
    assert_close((x[last] - x[0]) / t[last],
                 64.0 / 5 * nu * pow(x[0], 5) * (1 + 73 * 0.49 / 24 + 37 * 0.2401 / 96) / pow(s, 3.5), 1e-3);
    eccflow_job_free(job);
}

static void the_post_newtonian_rates_have_the_right_limits(void **state) {
    (void)state;
    const double nu = 0.2, y = 0.01;
    assert_close(ecc_pn_radiation(nu, y, 0).log_x, 12.8 * (1 - (743.0 / 336 + 2.75 * nu) * y + 4 * ECC_PI * 1e-3),
                 1e-13);
    /* A parabolic passage changes the semi-latus rectum by a finite amount, so these poles must cancel. */
    const double roundness = 1e-9;
    const ecc_pn_decay decay = ecc_pn_radiation(nu, 0.1, 1 - roundness);
    assert_close(-2 * decay.log_e / roundness, decay.log_x, 1e-6);
}

static void the_length_and_the_anomaly_are_as_asked(void **state) {
    (void)state;
    const double lengths[] = {3, 30, 400};
    for (size_t i = 0; i < ECC_COUNT(lengths); i++) {
        eccflow_job *job = run_job(SOURCE, "s.chi_p=0 s.eccentricity=0.02 s.grid=uneven s.orbits=%g", lengths[i]);
        const ecc_modes *modes = value_of(job, "s.modes");
        const ecc_table *truth = value_of(job, "s.truth");
        const double *t = column_of(job, "s.truth", "t"), *wrapped = column_of(job, "s.truth", "mean_anomaly");
        double *phase = phase_of(modes);
        assert_near(ecc_interpolate((ecc_grid){modes->length, modes->t}, phase, t[truth->rows - 1]) / ECC_ORBIT,
                    lengths[i], 0.02 + 3e-4 * lengths[i]);
        assert_near(t[0], modes->t[0], 0);
        assert_near(wrapped[0], 2, 1e-12);
        const ecc_field *pericenters = ecc_find_attribute(truth, "t_pericenters");
        assert_non_null(pericenters);
        const double *passages = pericenters->numbers;
        assert_near(truth_at(job, "unwrapped_mean_anomaly", 0.75 * passages[0] + 0.25 * passages[1]), 2.5 * ECC_PI,
                    1e-9);
        for (size_t row = 0; row < truth->rows; row++)
            assert_true(wrapped[row] >= 0 && wrapped[row] < 2 * ECC_PI);
        free(phase);
        eccflow_job_free(job);
    }
}

static void mergers_are_at_zero_and_the_counterpart_is_longer(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int draw = 0; draw < 12; draw++) {
        const bool merger = draw % 3;
        eccflow_job *job =
            run_job(PAIR, "s.mass_ratio=%g s.chi1=%g s.eccentricity=%g s.orbits=10 s.wobble=1 s.merger=%s",
                    uniform(&seed, 1, 8), uniform(&seed, -0.8, 0.8), uniform(&seed, 0, 0.5), merger ? "true" : "false");
        const ecc_modes *pair[] = {value_of(job, "s.modes"), value_of(job, "s.zeroecc")};
        assert_true(pair[1]->t[0] < pair[0]->t[0]);
        assert_true(merger || pair[1]->t[pair[1]->length - 1] > pair[0]->t[pair[0]->length - 1]);
        for (size_t k = 0; merger && k < 2; k++) {
            size_t peak = pair[k]->length - 1;
            while (ecc_power_at(pair[k], peak - 1) > ecc_power_at(pair[k], peak))
                peak--;
            assert_near(pair[k]->t[peak], 0, 0.6 * pair[k]->step);
            assert_true(ecc_power_at(pair[k], pair[k]->length - 1) < 1e-5 * ecc_power_at(pair[k], peak));
        }
        eccflow_job_free(job);
    }
}

static void rotations_and_units_change_only_what_they_should(void **state) {
    (void)state;
    eccflow_job *plain = run_job(SOURCE, "s.orbits=5 s.asymmetry=1");
    eccflow_job *moved = run_job(SOURCE, "s.orbits=5 s.asymmetry=1 s.rotation=0.4,3.141592653589793,0 s.total_mass=50 "
                                         "s.distance=100 s.time_shift=7");
    const ecc_modes *a = value_of(plain, "s.modes"), *b = value_of(moved, "s.modes");
    const double second = 50 * 4.925490948e-6, strain = second * 299792458 / (100 * 3.085677581e22);
    assert_int_equal(a->length, b->length);
    assert_close(b->step, a->step * second, 1e-9);
    for (size_t i = 0; i < a->length; i++) {
        assert_near(b->t[i], 7 + a->t[i] * second, 1e-9);
        for (int m = -2; m <= 2; m++) /* upside down, then turned about z */
            assert_near(cabs(sample(b, m, i) / strain - (m % 2 ? -1 : 1) * cexp(-0.4 * I * m) * sample(a, -m, i)), 0,
                        1e-9);
    }
    eccflow_job_free(plain);
    eccflow_job_free(moved);
}

static void noise_has_its_size_and_follows_its_seed(void **state) {
    (void)state;
    const char *settings[] = {"s.noise=0", "s.noise=0.01", "s.noise=0.01", "s.noise=0.01 s.seed=2"};
    eccflow_job *jobs[4];
    const ecc_modes *modes[4];
    for (size_t k = 0; k < 4; k++)
        modes[k] = value_of(jobs[k] = run_job(SOURCE, "s.chi_p=0 %s", settings[k]), "s.modes");
    double variance = 0, covariance = 0;
    for (size_t i = 0; i < modes[0]->length; i++) {
        const double complex clean = sample(modes[0], 2, i);
        const double angle = carg(sample(modes[1], 2, i) / clean);
        assert_true(sample(modes[1], 2, i) == sample(modes[2], 2, i));
        variance += angle * angle / modes[0]->length;
        covariance += angle * carg(sample(modes[3], 2, i) / clean) / modes[0]->length;
    }
    assert_close(variance, 1e-4, 0.05);
    assert_near(covariance, 0, 0.05 * variance);
    for (size_t k = 0; k < 4; k++)
        eccflow_job_free(jobs[k]);
}

static void what_cannot_be_made_is_refused_with_the_cure(void **state) {
    (void)state;
    const char *cases[][2] = {{"s.eccentricity=0.95 s.orbits=3 s.mass_ratio=8", "orbits or more"},
                              {"s.chi1=0.9", "above 1"},
                              {"s.rotation=1,2", "three Euler angles"},
                              {"s.distance=100", "needs 'total_mass'"},
                              {"s.step=1 s.samples=100", "only one"},
                              {"s.step=1e-5", "samples"}};
    for (size_t i = 0; i < ECC_COUNT(cases); i++) {
        eccflow_job *job = run_job(SOURCE, "%s", cases[i][0]);
        const char *failure = eccflow_job_output(job, 0, "s.modes").failure;
        assert_contains(failure, cases[i][1]);
        if (i == 0) {
            eccflow_job *advised =
                run_job(SOURCE, "%s s.orbits=%ld", cases[i][0], strtol(strstr(failure, "Ask for") + 7, NULL, 10));
            eccflow_job *inspiral = run_job(SOURCE, "%s s.merger=false s.samples=5000", cases[i][0]);
            assert_non_null(value_of(advised, "s.modes"));
            assert_int_equal(((const ecc_modes *)value_of(inspiral, "s.modes"))->length, 5000);
            eccflow_job_free(advised);
            eccflow_job_free(inspiral);
        }
        eccflow_job_free(job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_truth_is_the_e_gw_of_the_waveform),
                                       cmocka_unit_test(a_wide_binary_follows_peters),
                                       cmocka_unit_test(the_post_newtonian_rates_have_the_right_limits),
                                       cmocka_unit_test(the_length_and_the_anomaly_are_as_asked),
                                       cmocka_unit_test(mergers_are_at_zero_and_the_counterpart_is_longer),
                                       cmocka_unit_test(rotations_and_units_change_only_what_they_should),
                                       cmocka_unit_test(noise_has_its_size_and_follows_its_seed),
                                       cmocka_unit_test(what_cannot_be_made_is_refused_with_the_cure)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
