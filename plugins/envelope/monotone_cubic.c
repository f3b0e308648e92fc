/* Envelopes by a piecewise cubic that never overshoots its points (PCHIP; Fritsch and Butland, SIAM J. Sci. Stat.
 * Comput. 5, 300, 1984); not in the paper. The slope at a point is a weighted harmonic mean of the chords beside it, or
 * zero if they differ in sign. Its second derivative jumps. The rest: stages/envelope/envelope.c and
 * stages/numerics/curve.c. */
#include <eccflow/kit.h>

static double chord(const double *t, const double *y, size_t i) {
    return (y[i + 1] - y[i]) / (t[i + 1] - t[i]);
}

/* The slope of the parabola through the three outer points, limited so that the outer interval stays monotonic. */
static double end_slope(const double *t, const double *y, size_t outer, size_t inner) {
    const double near = t[outer + 1] - t[outer], far = t[inner + 1] - t[inner], own = chord(t, y, outer);
    const double slope = own + (own - chord(t, y, inner)) * near / (near + far);
    if (slope * own <= 0)
        return 0;
    /* A cubic is monotonic if its end slopes are at most 3 times its chord. */
    return fabs(slope) > 3 * fabs(own) ? 3 * own : slope;
}

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    if (count == 2)
        return ecc_spline(call, count, t, omega, curve);
    double *slopes = ECC_KEEP(call, double, count);
    if (!slopes)
        return ECC_FAILED;
    for (size_t i = 1; i + 1 < count; i++) {
        const double left = chord(t, omega, i - 1), right = chord(t, omega, i);
        const double share = (1 + (t[i + 1] - t[i]) / (t[i + 1] - t[i - 1])) / 3;
        slopes[i] = left * right > 0 ? 1 / (share / left + (1 - share) / right) : 0; /* a weighted harmonic mean */
    }
    slopes[0] = end_slope(t, omega, 0, 1);
    slopes[count - 1] = end_slope(t, omega, count - 2, count - 3);
    return ecc_hermite(call, count, t, omega, slopes, curve);
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit);
}

ECC_STAGE(.name = "monotone_cubic", .family = "envelope",
          .summary = "A piecewise cubic through the extrema that never overshoots them",
          .citation = "Fritsch and Butland, SIAM J. Sci. Stat. Comput. 5, 300 (1984)", .inputs = ecc_envelope_inputs,
          .outputs = ecc_envelope_outputs, .run = run);
