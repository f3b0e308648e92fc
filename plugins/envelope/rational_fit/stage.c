/* Raises the degrees while the fit stays well-behaved and gains more than noise would give. */
#include "rational.h"

/* A misfit of this share of the gap between the envelopes changes e by the same share of itself. */
#define CLOSE_ENOUGH 1e-5

typedef struct {
    int highest_degree;
    double least_gain;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, highest_degree, ECC_INTEGER), "16", "of the numerator and the denominator", 1, HIGHEST_DEGREE},
    {ECC_OPTION(options, least_gain, ECC_NUMBER), "1.3", "factor by which a higher degree must lower the scatter", 1,
     100},
    {0}};

static void evaluate(const void *state, size_t total, const double *t, double *values, double *slopes) {
    const rational *fit = state;
    const double scale = 1 / fit->unit;
    for (size_t first = 0; first < total; first += BATCH) {
        const size_t count = ecc_min_size(BATCH, total - first);
        double x[BATCH];
        for (size_t i = 0; i < count; i++)
            x[i] = (t[first + i] - fit->origin) * scale;
        rational_parts at;
        evaluate_parts(fit, count, x, &at);
        for (size_t i = 0; i < count; i++)
            values[first + i] = at.p[i] / at.q[i];
        for (size_t i = 0; slopes && i < count; i++)
            slopes[first + i] = (at.dp[i] - values[first + i] * at.dq[i]) / at.q[i] * scale;
    }
}

/* The relative gap between the envelopes, from neighbouring passages at the start, where it is clearest. */
static double envelope_gap(const ecc_extrema *extrema) {
    const ecc_passages *upper = &extrema->pericenters, *lower = &extrema->apocenters;
    const double trend = (lower->omega[1] - lower->omega[0]) / (lower->t[1] - lower->t[0]);
    return fabs(1 - (lower->omega[0] + trend * (upper->t[0] - lower->t[0])) / upper->omega[0]);
}

/* The best fit's scatter for each degree of freedom, or infinity. `work` has room for two denominators. */
static double climb_degrees(const fit_problem *problem, int highest, double *work, rational *best) {
    const options *chosen = problem->call->options;
    const double enough = CLOSE_ENOUGH * envelope_gap(problem->call->inputs[0]);
    const size_t count = problem->count;
    double least = INFINITY, *trusted = work, *denominator = work + count;
    for (size_t i = 0; i < count; i++)
        trusted[i] = 1;
    for (int above = 1, misses = 0; above <= highest && least > enough && misses < (above > 4 ? 2 : 3); above++) {
        /* One point stays spare, so that the misfit means something. */
        const int below = (int)ecc_min_size((size_t)above, count - 2 - (size_t)above);
        memcpy(denominator, trusted, count * sizeof *trusted);
        rational fit = *best;
        const double scatter =
            sqrt(fit_rational(problem, above, below, denominator, &fit) / (count - above - below - 1));
        misses++;
        if (scatter * chosen->least_gain < least && is_well_behaved(problem->call, &fit)) {
            memcpy(trusted, denominator, count * sizeof *trusted);
            *best = fit;
            least = scatter;
            misses = 0;
        }
    }
    return least;
}

static ecc_status fit_envelope(const ecc_call *call, size_t count, const double *t, const double *omega,
                               ecc_curve *curve) {
    if (count < 4)
        return ecc_spline(call, count, t, omega, curve);
    const size_t highest = ecc_min_size((size_t)((const options *)call->options)->highest_degree, (count - 1) / 2);
    double *x = ECC_SCRATCH(call, double, count), *work = ECC_SCRATCH(call, double, 2 * count);
    const fit_problem problem = {call,
                                 count,
                                 x,
                                 omega,
                                 ECC_SCRATCH(call, double, (highest + 1) * count),
                                 ECC_SCRATCH(call, double, (2 * highest + 1) * count),
                                 ECC_SCRATCH(call, double, count)};
    rational *fit = ECC_KEEP(call, rational, 1);
    if (!x || !work || !problem.basis || !problem.matrix || !problem.right || !fit)
        return ECC_FAILED;
    *fit = (rational){.origin = t[0] + (t[count - 1] - t[0]) / 2, .unit = (t[count - 1] - t[0]) / 2};
    for (size_t i = 0; i < count; i++)
        x[i] = (t[i] - fit->origin) / fit->unit;
    const double scatter = climb_degrees(&problem, (int)highest, work, fit);
    if (ecc_cancelled(call))
        return ECC_FAILED;
    if (isinf(scatter)) {
        ecc_warn(call, "spline_fallback",
                 "no rational function fits an envelope and rises throughout, so a spline was used");
        return ecc_spline(call, count, t, omega, curve);
    }
    ecc_log(call, "degree %d through %zu points, scatter %.2g", fit->degree, count, scatter);
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = fit, .residual = scatter};
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit_envelope);
}

ECC_STAGE(.name = "rational_fit", .family = "envelope",
          .summary = "A rising rational function of adaptive degree, fitted by least squares", .citation = ECC_PAPER,
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
