/* The automatic pipeline against the truth of seeded synthetic binaries; docs/reference/accuracy.md has the figures.
 *
 *     test_accuracy [COUNT [FIRST_SEED]]    prints a line for each binary that misses, and the summary */
#include "harness.h"

#include <stdio.h>

static const char *const PIPELINE = "{'extends': 'measure', 'outputs': ['source.truth']}";
static int count = 100, first_seed = 0;

typedef struct {
    char settings[400];
    double orbits;
    bool clean;
} binary;

static double log_uniform(uint64_t *seed, double low, double high) {
    return exp(uniform(seed, log(low), log(high)));
}

/* A merging binary gets one more orbit of inspiral, which with its plunge makes up for the two that are dropped. */
static binary draw(uint64_t seed, bool may_merge) {
    seed = seed * 7919 + 1;
    const double orbits = log_uniform(&seed, 3, 300), q = uniform(&seed, 1, 8), chi = uniform(&seed, -0.6, 0.6);
    const double e = uniform(&seed, 0, 1) < 0.5 ? log_uniform(&seed, 1e-4, 0.1) : uniform(&seed, 0.1, 0.95);
    const double chi_p = uniform(&seed, 0, 1) < 0.4 ? uniform(&seed, 0.1, 0.8) : 0;
    const double noise = uniform(&seed, 0, 1) < 0.5 ? log_uniform(&seed, 1e-6, 1e-3) : 0;
    const double anomaly = uniform(&seed, 0, 2 * ECC_PI), separation = log_uniform(&seed, 12, 60);
    const bool merges = uniform(&seed, 0, 1) < 0.7 && may_merge;
    binary drawn = {.orbits = orbits, .clean = noise == 0};
    snprintf(drawn.settings, sizeof drawn.settings,
             "source.orbits=%.4g source.eccentricity=%.4g source.mass_ratio=%.3g source.chi1=%.2f source.chi_p=%.2f "
             "source.asymmetry=1 source.wobble=1 source.noise=%.2g source.mean_anomaly=%.2f source.separation=%.3g "
             "source.merger=%s source.grid=%s source.seed=%d",
             orbits + (merges ? 1 : 0), e, q, chi, chi_p, noise, anomaly, separation, merges ? "true" : "false",
             e > 0.6 ? "uneven" : "auto", (int)(seed % 100000));
    return drawn;
}

/* The source refuses a merger that would be too eccentric; such a binary stops early instead. */
static eccflow_job *measure(uint64_t seed, binary *drawn) {
    *drawn = draw(seed, true);
    eccflow_job *job = run_job(PIPELINE, "%s", drawn->settings);
    if (eccflow_job_output(job, 0, "source.truth").value)
        return job;
    eccflow_job_free(job);
    *drawn = draw(seed, false);
    return run_job(PIPELINE, "%s", drawn->settings);
}

/* One binary's rows. Each share is of its own rows, so that every binary counts the same. */
typedef struct {
    double bounded, by_fit, e_covered, l_covered; /* shares; a bound covers if the truth lies below it */
    double worst;                                 /* the largest miss of e or l, in error bars */
    double bar, miss;                             /* medians, relative to e */
    bool flagged;
} score;

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(size_t length, double *values) {
    qsort(values, length, sizeof *values, ascending);
    return length ? values[length / 2] : NAN;
}

static double truth_at(eccflow_job *job, const char *column, double t) {
    const ecc_table *truth = value_of(job, "source.truth");
    const double *times = ecc_column_numbers(truth, "t"), *values = ecc_column_numbers(truth, column);
    const size_t i = ecc_locate(truth->rows, times, t);
    return values[i] + (values[i + 1] - values[i]) * (t - times[i]) / (times[i + 1] - times[i]);
}

/* Flags that say nothing about the accuracy of a measured row do not excuse a miss. */
static bool is_flagged(eccflow_job *job) {
    static const char *const flags[] = {"weak_signal",  "unconfirmed",        "estimators_disagree",
                                        "pn_departure", "eccentricity_rises", "negative_eccentricity"};
    for (size_t i = 0; i < ECC_COUNT(flags); i++)
        if (has_flag(job, NULL, flags[i]))
            return true;
    return false;
}

static score judge(eccflow_job *job) {
    const ecc_table *result = value_of(job, NULL);
    const double *t = column_of(job, NULL, "tref"), *e = column_of(job, NULL, "eccentricity");
    const double *l = column_of(job, NULL, "mean_anomaly"), *e_error = column_of(job, NULL, "eccentricity_error");
    const double *l_error = column_of(job, NULL, "mean_anomaly_error"), share = 1.0 / result->rows;
    double *bars = calloc(2 * result->rows, sizeof *bars), *misses = bars + result->rows;
    assert_non_null(bars);
    score found = {.flagged = is_flagged(job)};
    for (size_t i = 0; i < result->rows; i++) {
        const double e_true = truth_at(job, "eccentricity", t[i]);
        const bool is_bound = strcmp(ecc_find_column(result, "status")->texts[i], "upper_bound") == 0;
        const double l_miss = remainder(l[i] - truth_at(job, "unwrapped_mean_anomaly", t[i]), 2 * ECC_PI);
        const double e_off =
            is_bound ? (e_true > e[i] ? 2 + 3 * (e_true / e[i] - 1) : 0) : fabs(e[i] - e_true) / e_error[i];
        const double l_off = is_bound ? 0 : fabs(l_miss) / l_error[i];
        assert_true(isfinite(e_off) && isfinite(l_off));
        found.bounded += share * is_bound;
        found.by_fit += share * (strcmp(ecc_find_column(result, "measured_by")->texts[i], "orbit_fit") == 0);
        found.e_covered += share * (e_off <= 2);
        found.l_covered += share * (l_off <= 2);
        found.worst = fmax(found.worst, fmax(e_off, l_off));
        bars[i] = e_error[i] / e_true;
        misses[i] = fabs(e[i] / e_true - 1);
    }
    found.bar = median(result->rows, bars);
    found.miss = median(result->rows, misses);
    free(bars);
    return found;
}

static void error_bars_hold_on_random_binaries(void **state) {
    (void)state;
    double *bars = calloc(2 * (size_t)count, sizeof *bars), *misses = bars + count;
    assert_non_null(bars);
    size_t answered = 0, valued = 0, flagged = 0, far = 0, silent = 0, clean = 0;
    score sum = {0};
    for (int seed = first_seed; seed < first_seed + count; seed++) {
        binary drawn;
        eccflow_job *job = measure((uint64_t)seed, &drawn);
        const eccflow_output output = eccflow_job_output(job, 0, NULL);
        const score found = output.value ? judge(job) : (score){.bounded = 1};
        if (!output.value)
            printf("%d: %s\n    refused: %s\n", seed, drawn.settings, output.failure);
        else if (found.bounded > 0.5 || found.worst > 4)
            printf("%d: %s\n    %.0f %% bounds, off by up to %.1f bars%s\n", seed, drawn.settings, 100 * found.bounded,
                   found.worst, found.flagged ? ", flagged" : "");
        answered += output.value != NULL;
        valued += found.bounded <= 0.5;
        flagged += found.flagged;
        far += found.worst > 5;
        silent += found.worst > 5 && !found.flagged;
        sum.by_fit += found.by_fit;
        sum.e_covered += found.e_covered;
        sum.l_covered += found.l_covered;
        if (output.value && drawn.clean && drawn.orbits >= 10) {
            bars[clean] = found.bar;
            misses[clean++] = found.miss;
        }
        eccflow_job_free(job);
    }
    const double bar = median(clean, bars), miss = median(clean, misses);
    free(bars);
    printf("%d binaries: %zu answered, %zu of them with values and not bounds; %zu flagged\n", count, answered, valued,
           flagged);
    printf("rows by the orbit fit: %.1f %%; truth within two bars: e %.1f %%, l %.1f %%\n", 100 * sum.by_fit / answered,
           100 * sum.e_covered / answered, 100 * sum.l_covered / answered);
    printf("%zu clean, of 10 orbits or more: median bar %.3f %% of e, median miss %.4f %%\n", clean, 100 * bar,
           100 * miss);
    printf("off by five bars anywhere: %zu, of which without a flag: %zu\n", far, silent);
    assert_true(answered >= 0.99 * count);
    assert_true(sum.e_covered >= 0.9 * answered && sum.l_covered >= 0.9 * answered);
    assert_true(bar < 0.01);
    assert_int_equal(silent, 0);
}

int main(int argc, char **argv) {
    count = argc > 1 ? (int)strtol(argv[1], NULL, 10) : count;
    first_seed = argc > 2 ? (int)strtol(argv[2], NULL, 10) : first_seed;
    const struct CMUnitTest tests[] = {cmocka_unit_test(error_bars_hold_on_random_binaries)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
