/* The answer belongs to the binary, and not to how its waveform is written down or computed. */
#include "harness.h"

#include <stdio.h>

enum { BINARIES = 12, POINTS = 3 };
#define SOLAR_MASS_SECONDS 4.925490947641267e-6

typedef struct {
    char settings[400];
    double tref[POINTS], eccentricity[POINTS], anomaly[POINTS];
    bool filtered;
    uint64_t seed;
} binary;

static binary draw(uint64_t seed) {
    binary drawn = {.seed = seed * 7919};
    const double mass_ratio = uniform(&drawn.seed, 1, 6), eccentricity = pow(10, uniform(&drawn.seed, -2.5, -0.25));
    const double anomaly = uniform(&drawn.seed, 0, 6), orbits = uniform(&drawn.seed, 20, 35);
    snprintf(drawn.settings, sizeof drawn.settings,
             "source.mass_ratio=%g source.eccentricity=%g source.mean_anomaly=%g source.orbits=%g source.chi_p=%g "
             "source.asymmetry=1 source.wobble=1 source.step=1",
             mass_ratio, eccentricity, anomaly, orbits, seed % 3 ? 0.7 : 0);
    eccflow_job *job = run_job("{'extends': 'paper', 'outputs': ['decision']}", "%s", drawn.settings);
    /* The decision is a step at r_filter = 0.2. A binary that sits on it may fall either way, so there it is pinned. */
    const ecc_decision *decision = value_of(job, "decision");
    const size_t used = strlen(drawn.settings);
    if (fabs(decision->evidence - 0.2) < 0.01)
        snprintf(drawn.settings + used, sizeof drawn.settings - used, " filter=%s", decision->yes ? "on" : "off");
    for (size_t i = 0; i < POINTS; i++) {
        drawn.tref[i] = column_of(job, NULL, "tref")[40 * (i + 1)];
        drawn.eccentricity[i] = column_of(job, NULL, "eccentricity")[40 * (i + 1)];
        drawn.anomaly[i] = column_of(job, NULL, "mean_anomaly")[40 * (i + 1)];
    }
    drawn.filtered = ecc_attribute_number(value_of(job, NULL), "filtered") != 0;
    eccflow_job_free(job);
    return drawn;
}

/* The same binary with `change`, on a time axis scale * t + shift. The tolerance is relative in e, and radians in l. */
static void expect_same(const binary *base, const char *change, double scale, double shift, size_t threads,
                        double tolerance) {
    const double *t = base->tref;
    eccflow_job *job = new_job("paper", "%s %s tref=%.17g,%.17g,%.17g", base->settings, change, scale * t[0] + shift,
                               scale * t[1] + shift, scale * t[2] + shift);
    eccflow_run(job, threads);
    for (size_t i = 0; i < POINTS; i++) {
        assert_close(column_of(job, NULL, "eccentricity")[i], base->eccentricity[i], tolerance);
        assert_near(remainder(column_of(job, NULL, "mean_anomaly")[i] - base->anomaly[i], 2 * ECC_PI), 0,
                    10 * tolerance);
    }
    eccflow_job_free(job);
}

static void a_time_shift_changes_nothing(void **state) {
    const binary *binaries = *state;
    for (size_t i = 0; i < BINARIES; i++)
        expect_same(&binaries[i], "source.time_shift=123456.789", 1, 123456.789, 1, 1e-7);
}

static void units_change_nothing(void **state) {
    const binary *binaries = *state;
    for (size_t i = 0; i < BINARIES; i++) {
        expect_same(&binaries[i], "source.total_mass=60 source.distance=400", 60 * SOLAR_MASS_SECONDS, 0, 1, 1e-7);
        /* A GPS time has 7 digits left for the fraction of a second. */
        expect_same(&binaries[i], "source.total_mass=60 source.time_shift=1126259462", 60 * SOLAR_MASS_SECONDS,
                    1126259462, 1, 1e-3);
    }
}

static void a_fixed_rotation_changes_nothing(void **state) {
    binary *binaries = *state;
    for (size_t i = 0; i < BINARIES; i++) {
        /* The first ones turn the orbit edge-on and upside down, where Euler angles are singular. */
        const double tilt = i < 3 ? ECC_PI : i < 6 ? ECC_PI / 2 : uniform(&binaries[i].seed, 0, ECC_PI);
        char change[100];
        snprintf(change, sizeof change, "source.rotation=%g,%.17g,1", uniform(&binaries[i].seed, 0, 6), tilt);
        expect_same(&binaries[i], change, 1, 0, 1, 1e-6);
    }
}

static void resampling_changes_little(void **state) {
    const binary *binaries = *state;
    const char *grids[] = {"source.step=0.3", "source.step=3", "source.step=auto source.grid=uneven",
                           "inspiral.phase_step=0"};
    for (size_t i = 0; i < BINARIES; i++)
        for (size_t g = 0; g < ECC_COUNT(grids); g++)
            expect_same(&binaries[i], grids[g], 1, 0, 1, 1e-3);
}

static void threads_change_no_bit(void **state) {
    const binary *binaries = *state;
    for (size_t i = 0; i < BINARIES; i++)
        expect_same(&binaries[i], "", 1, 0, 2 + i % 3, 0);
}

/* Edge-on, so that the axis changes sides between the blocks that threads share. */
static void a_long_waveform_is_joined_without_seams(void **state) {
    (void)state;
    const char *binary_settings = "source.samples=700000 source.rotation=0,1.5,0 envelope=spline";
    eccflow_job *thinned = run_job("paper", "%s", binary_settings);
    eccflow_job *alone = run_job("paper", "%s inspiral.phase_step=0", binary_settings);
    eccflow_job *shared = new_job("paper", "%s inspiral.phase_step=0", binary_settings);
    eccflow_run(shared, 4);
    for (size_t i = 0; i < 190; i++) {
        const double eccentricity = column_of(alone, NULL, "eccentricity")[i];
        assert_near(column_of(shared, NULL, "eccentricity")[i], eccentricity, 0);
        assert_close(column_of(thinned, NULL, "eccentricity")[i], eccentricity, 1e-4);
    }
    assert_false(has_flag(alone, NULL, "undersampled"));
    eccflow_job_free(thinned);
    eccflow_job_free(alone);
    eccflow_job_free(shared);
}

/* Its early orbits are thinned further than its last, but not where the times are too large to be exact. */
static void a_long_inspiral_is_thinned_in_pieces(void **state) {
    (void)state;
    const char *length = "source.orbits=1400 source.merger=no source.samples=600000 source.chi_p=0";
    const struct {
        const char *settings;
        bool is_graded;
    } cases[] = {{"source.eccentricity=0.3", true},
                 {"source.eccentricity=1e-3 source.chi_p=0.6", true},
                 {"source.eccentricity=0.3 source.total_mass=3 source.time_shift=1.2e9", false}};
    for (size_t c = 0; c < ECC_COUNT(cases); c++) {
        eccflow_job *whole = run_job("paper", "%s %s inspiral.phase_step=0", length, cases[c].settings);
        eccflow_job *thinned = run_job("paper", "%s %s inspiral.thin_in_pieces=true", length, cases[c].settings);
        eccflow_job *cut = run_job("{'extends': 'measure', 'result': 'inspiral'}", "%s %s", length, cases[c].settings);
        const ecc_modes *kept = value_of(cut, NULL);
        assert_int_equal(kept->step == 0, cases[c].is_graded);
        assert_int_equal(kept->length < 200000, cases[c].is_graded);
        assert_false(has_flag(thinned, NULL, "time_gap") || has_flag(thinned, NULL, "undersampled"));
        for (size_t i = 0; i < ((const ecc_table *)value_of(whole, NULL))->rows; i++)
            assert_close(column_of(thinned, NULL, "eccentricity")[i], column_of(whole, NULL, "eccentricity")[i], 1e-5);
        eccflow_job_free(whole);
        eccflow_job_free(cut);
        eccflow_job_free(thinned);
    }
    /* A method that the user names may rely on an even grid staying even. */
    const char *const own_methods[][2] = {{"paper", ""}, {"measure", "extrema=amplitude"}};
    for (size_t c = 0; c < ECC_COUNT(own_methods); c++) {
        char graph[100];
        snprintf(graph, sizeof graph, "{'extends': '%s', 'result': 'inspiral'}", own_methods[c][0]);
        eccflow_job *cut = run_job(graph, "%s %s", length, own_methods[c][1]);
        assert_true(((const ecc_modes *)value_of(cut, NULL))->step > 0);
        eccflow_job_free(cut);
    }
}

static int draw_all(void **state) {
    static binary binaries[BINARIES];
    size_t filtered = 0;
    for (size_t i = 0; i < BINARIES; i++) {
        binaries[i] = draw(i + 1);
        filtered += binaries[i].filtered;
    }
    *state = binaries;
    return filtered == 0 || filtered == BINARIES; /* both paths must be among them */
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_time_shift_changes_nothing),
        cmocka_unit_test(units_change_nothing),
        cmocka_unit_test(a_fixed_rotation_changes_nothing),
        cmocka_unit_test(resampling_changes_little),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(a_long_waveform_is_joined_without_seams),
        cmocka_unit_test(a_long_inspiral_is_thinned_in_pieces),
    };
    return cmocka_run_group_tests(tests, draw_all, NULL);
}
