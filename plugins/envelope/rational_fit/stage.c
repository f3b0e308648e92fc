/* The RationalFit envelopes, the default of Shaikh et al., arXiv:2507.08345 (Sec. 2.6, and step (e) of Sec. 2.8):
 *
 *     omega_p(t) or omega_a(t) = p(t) / q(t),
 *
 * fitted by least squares to omega_gw at the extrema. It assumes that an envelope rises throughout.
 *
 * Departures: the paper starts from degrees set by the number of orbits, and raises them while the derivative stays
 * monotonic. Here they rise from (2,2), only while the scatter falls by more than noise would give, and a fit need only
 * rise and have no pole. Residuals are relative, so that the last few extrema do not outweigh the rest. Too few
 * points for degrees (2,2) are joined by a spline of omega^(-8/3): lower degrees miss the chirp by more than a small e.
 *
 * The rest: iteration.c (the fit at fixed degrees), shape.c (proof that it rises) and stages/envelope/envelope.c. */
#include "rational.h"

/* A misfit of this share of the gap between the envelopes changes e by the same share of itself. */
#define CLOSE_ENOUGH 1e-5
enum { FEWEST_POINTS = 6 }; /* for the 5 unknowns of degrees (2,2), and one to show the scatter */
enum { MOST_MISSES = 2 };   /* degrees in a row that gain nothing; after one, the next may still gain */
/* Of so many points a sample is tried first, which stays in the cache. All may scatter more than it by this factor. */
enum { SAMPLE_POINTS = 512, MANY_POINTS = 2 * SAMPLE_POINTS };
static const double SAMPLE_LENIENCE = 1.3;

typedef struct {
    int highest_degree;
    double least_gain;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, highest_degree, ECC_INTEGER), "16", "of the numerator and the denominator", 1, HIGHEST_DEGREE},
    {ECC_OPTION(options, least_gain, ECC_NUMBER), "1.3", "factor by which a higher degree must lower the scatter", 1,
     100},
    {0}};

ECC_INLINE void evaluate_some(const rational *fit, size_t count, const double *t, double *values, double *slopes) {
    const double scale = 1 / fit->unit;
    double x[ECC_LANES];
    for (size_t i = 0; i < count; i++)
        x[i] = (t[i] - fit->origin) * scale;
    rational_parts at;
    evaluate_parts(fit, count, x, &at);
    for (size_t i = 0; i < count; i++)
        values[i] = at.p[i] / at.q[i];
    for (size_t i = 0; slopes && i < count; i++)
        slopes[i] = (at.dp[i] - values[i] * at.dq[i]) / at.q[i] * scale;
}

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    size_t i = 0;
    for (; i + ECC_LANES <= count; i += ECC_LANES)
        evaluate_some(state, ECC_LANES, t + i, values + i, slopes ? slopes + i : NULL);
    for (; i < count; i++)
        evaluate_some(state, 1, t + i, values + i, slopes ? slopes + i : NULL);
}

/* The relative gap between the envelopes, from neighbouring passages at the start, where it is clearest. */
static double envelope_gap(const ecc_extrema *extrema) {
    const ecc_passages *upper = &extrema->pericenters, *lower = &extrema->apocenters;
    const double trend = (lower->omega[1] - lower->omega[0]) / (lower->t[1] - lower->t[0]);
    return fabs(1 - (lower->omega[0] + trend * (upper->t[0] - lower->t[0])) / upper->omega[0]);
}

/* Degrees (m, n) have m + n + 1 unknowns. Where a new denominator gains nothing, a new numerator alone may. */
static void raise_degrees(const fit_problem *problem, int highest, candidate *best) {
    const double gain = ((const options *)problem->call->options)->least_gain;
    const double enough = CLOSE_ENOUGH * envelope_gap(problem->call->inputs[0]);
    const int most_unknowns = (int)ecc_min_size(problem->count - 1, 4 * HIGHEST_DEGREE); /* one point stays spare */
    int m = 3;
    if (highest < 2 || !improve_fit(problem, 2, 2, gain, best)) {
        improve_fit(problem, 1, 1, gain, best);
        m = 2;
    }
    for (int misses = 0; m <= highest && m + 2 <= most_unknowns && best->scatter > enough && misses < MOST_MISSES;
         m++) {
        const int n = m + m < most_unknowns ? m : most_unknowns - m - 1;
        const bool improved = improve_fit(problem, m, n, gain, best) ||
                              (m + best->poles < most_unknowns && improve_fit(problem, m, 0, gain, best));
        misses = improved ? 0 : misses + 1;
    }
}

/* The scatter is infinite if there is no fit. */
static ecc_status fit_points(const ecc_call *call, size_t count, const double *t, const double *omega,
                             candidate *best) {
    const size_t highest = ecc_min_size((size_t)((const options *)call->options)->highest_degree, (count + 1) / 2);
    /* Six single columns, then highest + 1 for the basis and 2 highest + 1 for the matrix. */
    const size_t rows = ecc_padded(count);
    double *x = ECC_SCRATCH(call, double, (3 * highest + 8) * rows);
    if (!x)
        return ECC_FAILED;
    double *inverse_y = x + rows, *weight = x + 2 * rows;
    const fit_problem problem = {call,
                                 count,
                                 rows,
                                 x,
                                 inverse_y,
                                 weight,
                                 .right = x + 3 * rows,
                                 .denominator = x + 4 * rows,
                                 .basis = x + 6 * rows,
                                 .matrix = x + (7 + highest) * rows};
    const double unit = (t[count - 1] - t[0]) / 2;
    *best = (candidate){{.origin = t[0] + unit, .unit = unit}, .scatter = INFINITY, .denominator = x + 5 * rows};
    for (size_t i = 0; i < rows; i++) {
        const size_t point = ecc_min_size(i, count - 1);
        x[i] = (t[point] - best->fit.origin) / unit;
        inverse_y[i] = 1 / omega[point];
        weight[i] = i < count;
        best->denominator[i] = 1;
    }
    raise_degrees(&problem, (int)highest, best);
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}

/* The fit to a sample of the points, kept only if it serves all of them as well. The sample has Chebyshev's spacing:
 * it is dense at the ends, where a fit is least sure, and has no stride for a wobble to alias with. */
static ecc_status fit_sample(const ecc_call *call, size_t count, const double *t, const double *omega,
                             candidate *best) {
    double sample_t[SAMPLE_POINTS], sample_omega[SAMPLE_POINTS];
    size_t taken = 0;
    for (size_t k = 0; k < SAMPLE_POINTS; k++) {
        const size_t i = (size_t)lrint((count - 1) * (1 - cos(ECC_PI * k / (SAMPLE_POINTS - 1))) / 2);
        if (taken == 0 || t[i] > sample_t[taken - 1]) {
            sample_t[taken] = t[i];
            sample_omega[taken++] = omega[i];
        }
    }
    if (fit_points(call, taken, sample_t, sample_omega, best))
        return ECC_FAILED;
    if (isinf(best->scatter))
        return ECC_OK;
    const double scatter = ecc_curve_misfit(&(ecc_curve){.evaluate = evaluate, .state = &best->fit}, count, t, omega);
    best->scatter = scatter < SAMPLE_LENIENCE * best->scatter ? scatter : INFINITY;
    return ECC_OK;
}

static ecc_status fit_envelope(const ecc_call *call, size_t count, const double *t, const double *omega,
                               ecc_curve *curve) {
    if (count < FEWEST_POINTS)
        return ecc_fit_without_chirp(call, ecc_spline, count, t, omega, curve);
    rational *kept = ECC_KEEP(call, rational, 1);
    candidate best = {.scatter = INFINITY};
    if (!kept || (count >= MANY_POINTS && fit_sample(call, count, t, omega, &best)) ||
        (isinf(best.scatter) && fit_points(call, count, t, omega, &best)))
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
