/* Envelopes by a cubic smoothing spline (Reinsch, Numer. Math. 10, 177, 1967); not in the paper. It is the g that
 * minimises
 *
 *     sum (g / y - 1)^2 + smoothing int g''^2 dt,   y = omega^(-8/3).
 *
 * An inspiral makes y nearly linear in time (stages/envelope/envelope.c), so the penalty falls on the noise and not on
 * the chirp. The smoothing comes from generalised cross-validation, which assumes that the points' errors are
 * independent. */
#include <eccflow/kit.h>

/* Cross-validation tries these powers of ten: from all but interpolating, to averaging over 300 passages. */
enum { LOWEST_DECADE = -6, HIGHEST_DECADE = 10, TRIALS_A_DECADE = 4 };
enum { FEWEST_TO_SMOOTH = 5 }; /* four points cannot show their noise */

typedef struct {
    double smoothing;
} options;

/* One inner point's row of (R + smoothing Q^T V Q) curvature = Q^T y, where Q takes second differences and V holds y^2.
 * Index k of a band is the entry k places right of the diagonal. Two empty rows pad each end. */
typedef struct {
    double q[3], r[3], penalty[3];
    double diagonal, lower[3], inverse[3], curvature;
} row;

typedef struct {
    size_t count;
    const double *y;
    row *rows; /* by point; those of the first and last point are empty */
    double *fitted;
} problem;

static void assemble(const problem *p, const double *t) {
    const double unit = (t[p->count - 1] - t[0]) / (p->count - 1);
    for (size_t i = p->count - 2; i >= 1; i--) {
        const double left = (t[i] - t[i - 1]) / unit, right = (t[i + 1] - t[i]) / unit;
        row *a = &p->rows[i];
        const double coupling = i + 2 < p->count ? right / 6 : 0;
        *a = (row){.q = {1 / left, -1 / left - 1 / right, 1 / right}, .r = {(left + right) / 3, coupling}};
        for (size_t k = 0; k < 3; k++)
            for (size_t j = k; j < 3; j++)
                a->penalty[k] += a->q[j] * a[k].q[j - k] * p->y[i - 1 + j] * p->y[i - 1 + j];
    }
}

/* Fills `fitted`, and returns the generalised cross-validation score. */
static double smooth(const problem *p, double smoothing) {
    row *first = &p->rows[1], *last = &p->rows[p->count - 2];
    const double *y = p->y;
    for (row *a = first; a <= last; a++, y++) { /* L D L^T, and the forward substitution */
        const double above = a[-1].lower[1] * a[-1].diagonal, above2 = a[-2].lower[2] * a[-2].diagonal;
        a->diagonal = a->r[0] + smoothing * a->penalty[0] - above * a[-1].lower[1] - above2 * a[-2].lower[2];
        a->lower[1] = (a->r[1] + smoothing * a->penalty[1] - above * a[-1].lower[2]) / a->diagonal;
        a->lower[2] = smoothing * a->penalty[2] / a->diagonal;
        a->curvature = a->q[0] * y[0] + a->q[1] * y[1] + a->q[2] * y[2] - a[-1].lower[1] * a[-1].curvature -
                       a[-2].lower[2] * a[-2].curvature;
    }
    double freedom = 0, misfit = 0;
    for (row *a = last; a >= first; a--) { /* the back substitution, and the central bands of the inverse */
        a->curvature = a->curvature / a->diagonal - a->lower[1] * a[1].curvature - a->lower[2] * a[2].curvature;
        a->inverse[2] = -a->lower[1] * a[1].inverse[1] - a->lower[2] * a[2].inverse[0];
        a->inverse[1] = -a->lower[1] * a[1].inverse[0] - a->lower[2] * a[1].inverse[1];
        a->inverse[0] = 1 / a->diagonal - a->lower[1] * a->inverse[1] - a->lower[2] * a->inverse[2];
        freedom += a->inverse[0] * a->penalty[0] + 2 * (a->inverse[1] * a->penalty[1] + a->inverse[2] * a->penalty[2]);
    }
    for (size_t i = 0; i < p->count; i++) {
        const row *a = &p->rows[i];
        const double residual =
            p->y[i] * (a[-1].q[2] * a[-1].curvature + a->q[1] * a->curvature + a[1].q[0] * a[1].curvature);
        p->fitted[i] = p->y[i] * (1 - smoothing * residual);
        misfit += residual * residual;
    }
    return misfit / (freedom * freedom); /* a factor smoothing^2 cancels */
}

static double cross_validate(const problem *p) {
    double best = 0, best_score = INFINITY;
    for (int trial = LOWEST_DECADE * TRIALS_A_DECADE; trial <= HIGHEST_DECADE * TRIALS_A_DECADE; trial++) {
        const double smoothing = pow(10, (double)trial / TRIALS_A_DECADE), score = smooth(p, smoothing);
        if (score < best_score) {
            best = smoothing;
            best_score = score;
        }
    }
    return best;
}

static ecc_status spline(const ecc_call *call, size_t count, const double *t, const double *y, ecc_curve *curve) {
    double *fitted = ECC_KEEP(call, double, 2 * count);
    row *rows = ECC_SCRATCH(call, row, count + 2);
    if (!fitted || !rows)
        return ECC_FAILED;
    memset(rows, 0, (count + 2) * sizeof *rows);
    const problem p = {count, y, rows + 1, fitted};
    assemble(&p, t);
    double smoothing = ((const options *)call->options)->smoothing;
    if (isnan(smoothing))
        smoothing = count >= FEWEST_TO_SMOOTH ? cross_validate(&p) : 0;
    smooth(&p, smoothing);

    double *slopes = fitted + count;
    const double unit = (t[count - 1] - t[0]) / (count - 1);
    for (size_t i = 0; i + 1 < count; i++) {
        const double width = t[i + 1] - t[i], chord = (fitted[i + 1] - fitted[i]) / width;
        const double left = p.rows[i].curvature / (unit * unit), right = p.rows[i + 1].curvature / (unit * unit);
        slopes[i] = chord - width * (2 * left + right) / 6;
        slopes[i + 1] = chord + width * (left + 2 * right) / 6;
    }
    return ecc_hermite(call, count, t, fitted, slopes, curve);
}

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    if (ecc_fit_without_chirp(call, spline, count, t, omega, curve))
        return ECC_FAILED;
    if (isnan(curve->residual))
        return ecc_fail(call,
                        "the smoothing spline leaves the positive frequencies; smooth less, or use another envelope");
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit);
}

static const ecc_option option_table[] = {
    {ECC_OPTION(options, smoothing, ECC_NUMBER), "auto",
     "the weight of the curvature: 0 interpolates, n^4 averages over about n passages; auto cross-validates", 0, 1e12,
     "auto"},
    {0}};

ECC_STAGE(.name = "smoothing_spline", .family = "envelope",
          .summary = "A cubic spline that passes near the extrema, as smooth as their scatter allows",
          .citation = "Reinsch, Numer. Math. 10, 177 (1967)", .inputs = ecc_envelope_inputs,
          .outputs = ecc_envelope_outputs, .options = option_table, .options_size = sizeof(options), .run = run);
