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

static void climb_degrees(const fit_problem *problem, int highest, candidate *best) {
    const double gain = ((const options *)problem->call->options)->least_gain;
    const double enough = CLOSE_ENOUGH * envelope_gap(problem->call->inputs[0]);
    const int most_unknowns = (int)ecc_min_size(problem->count - 1, 4 * HIGHEST_DEGREE); /* one point stays spare */
    int above = 3;
    if (highest < 2 || most_unknowns < 5 || !improve_fit(problem, 2, 2, gain, best)) {
        improve_fit(problem, 1, 1, gain, best);
        above = 2;
    }
    for (int misses = 0; above <= highest && above + 2 <= most_unknowns && best->scatter > enough && misses < 2;
         above++) {
        const int below = above + above < most_unknowns ? above : most_unknowns - above - 1;
        const bool improved = improve_fit(problem, above, below, gain, best) ||
                              (above + best->poles < most_unknowns && improve_fit(problem, above, 0, gain, best));
        misses = improved ? 0 : misses + 1;
    }
}

static ecc_status fit_envelope(const ecc_call *call, size_t count, const double *t, const double *omega,
                               ecc_curve *curve) {
    if (count < 4)
        return ecc_spline(call, count, t, omega, curve);
    const size_t highest = ecc_min_size((size_t)((const options *)call->options)->highest_degree, (count + 1) / 2);
    double *x = ECC_SCRATCH(call, double, (3 * highest + 6) * count);
    rational *kept = ECC_KEEP(call, rational, 1);
    if (!x || !kept)
        return ECC_FAILED;
    const fit_problem problem = {call,
                                 count,
                                 x,
                                 omega,
                                 .right = x + count,
                                 .denominator = x + 2 * count,
                                 .basis = x + 4 * count,
                                 .matrix = x + (5 + highest) * count};
    const double unit = (t[count - 1] - t[0]) / 2;
    candidate best = {{.origin = t[0] + unit, .unit = unit}, .scatter = INFINITY, .denominator = x + 3 * count};
    for (size_t i = 0; i < count; i++) {
        x[i] = (t[i] - best.fit.origin) / unit;
        best.denominator[i] = 1;
    }
    climb_degrees(&problem, (int)highest, &best);
    if (ecc_cancelled(call))
        return ECC_FAILED;
    if (isinf(best.scatter)) {
        ecc_warn(call, "spline_fallback",
                 "no rational function fits an envelope and rises throughout, so a spline was used");
        return ecc_spline(call, count, t, omega, curve);
    }
    if (call->wants_diagnostics)
        ecc_log(call, "degrees (%d,%d) through %zu points, scatter %.2g", best.fit.degree, best.poles, count,
                best.scatter);
    *kept = best.fit;
    *curve = (ecc_curve){
        .t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = kept, .residual = best.scatter};
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit_envelope);
}

ECC_STAGE(.name = "rational_fit", .family = "envelope",
          .summary = "A rising rational function of adaptive degree, fitted by least squares", .citation = ECC_PAPER,
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
