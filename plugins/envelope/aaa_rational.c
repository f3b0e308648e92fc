/* Envelopes by the AAA algorithm (Nakatsukasa, Sete and Trefethen, arXiv:1612.00337), another way to the rational
 * functions of Shaikh et al., arXiv:2507.08345, Sec. 2.6:
 *
 *     r(t) = sum w_k y_k / (t - t_k) / sum w_k / (t - t_k).
 *
 * It interpolates a growing set of support points t_k, each the worst fitted so far, and the weights w_k fit the others
 * by linearised least squares. It assumes clean points. Departure: the best iterate without a pole is kept, and not the
 * last. What all envelopes share is in stages/envelope/envelope.c. */
#include <eccflow/kit.h>
#include <gsl/gsl_linalg.h>

enum { MOST_SUPPORT = 21 }; /* room for degree 20 */
enum { POLE_PROBES = 16 };  /* signs of the denominator tested in each interval; two poles between probes go unseen */

typedef struct {
    double tolerance;
    int degree;
} options;

typedef struct {
    size_t count;
    double t[MOST_SUPPORT], y[MOST_SUPPORT], weight[MOST_SUPPORT];
} barycentric;

/* Both sums are multiplied by the distance to the nearest support point, which keeps them regular there. Returns a
 * number with the sign of the denominator as a polynomial. */
static double evaluate_at(const barycentric *r, double t, double *value, double *slope) {
    size_t nearest = 0;
    for (size_t k = 1; k < r->count; k++)
        nearest = fabs(t - r->t[k]) < fabs(t - r->t[nearest]) ? k : nearest;
    double numerator = 0, denominator = r->weight[nearest], numerator_slope = 0, denominator_slope = 0, sign = 1;
    for (size_t k = 0; k < r->count; k++) {
        if (k == nearest)
            continue;
        const double gap = t - r->t[k], rise = r->y[k] - r->y[nearest];
        const double term = r->weight[k] * (t - r->t[nearest]) / gap;
        const double term_slope = r->weight[k] * (r->t[nearest] - r->t[k]) / (gap * gap);
        numerator += term * rise;
        denominator += term;
        numerator_slope += term_slope * rise;
        denominator_slope += term_slope;
        sign = gap < 0 ? -sign : sign;
    }
    *value = r->y[nearest] + numerator / denominator;
    if (slope)
        *slope = (numerator_slope - numerator / denominator * denominator_slope) / denominator;
    return sign * denominator;
}

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    for (size_t i = 0; i < count; i++)
        evaluate_at(state, t[i], values + i, slopes ? slopes + i : NULL);
}

static bool has_pole(const barycentric *r, size_t count, const double *t) {
    double value;
    const double first = evaluate_at(r, t[0], &value, NULL);
    for (size_t i = 0; i + 1 < count; i++)
        for (int probe = 1; probe <= POLE_PROBES; probe++)
            if (!(first * evaluate_at(r, t[i] + (t[i + 1] - t[i]) * probe / POLE_PROBES, &value, NULL) > 0))
                return true;
    return false;
}

/* The weights are the last right singular vector of the Loewner matrix, in which a support point's row is zero. */
static void choose_weights(barycentric *r, size_t count, const double *t, const double *y, double *matrix) {
    double vectors[MOST_SUPPORT * MOST_SUPPORT], values[MOST_SUPPORT], work[MOST_SUPPORT];
    gsl_matrix_view loewner = gsl_matrix_view_array(matrix, count, r->count);
    gsl_matrix_view right = gsl_matrix_view_array(vectors, r->count, r->count);
    gsl_vector_view singular = gsl_vector_view_array(values, r->count), spare = gsl_vector_view_array(work, r->count);
    for (size_t i = 0; i < count; i++) {
        bool supports = false;
        for (size_t k = 0; k < r->count; k++)
            supports = supports || t[i] == r->t[k];
        for (size_t k = 0; k < r->count; k++)
            matrix[i * r->count + k] =
                supports ? 0 : (y[i] - r->y[k]) / y[0] * (t[count - 1] - t[0]) / (t[i] - r->t[k]);
    }
    gsl_linalg_SV_decomp(&loewner.matrix, &right.matrix, &singular.vector, &spare.vector);
    for (size_t k = 0; k < r->count; k++)
        r->weight[k] = vectors[k * r->count + r->count - 1];
}

static double largest_error(const barycentric *r, size_t count, const double *t, const double *y, size_t *worst) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        double value;
        evaluate_at(r, t[i], &value, NULL);
        if (fabs(value - y[i]) > largest) {
            largest = fabs(value - y[i]);
            *worst = i;
        }
    }
    return largest;
}

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    const options *chosen = call->options;
    const size_t most = ecc_min_size((size_t)chosen->degree + 1, (count + 1) / 2);
    barycentric *best = ECC_KEEP(call, barycentric, 1);
    barycentric r = {.count = 1, .t = {t[count - 1]}, .y = {omega[count - 1]}, .weight = {1}};
    double *matrix = ECC_SCRATCH(call, double, count *most);
    if (!best || !matrix)
        return ECC_FAILED;
    size_t worst = 0;
    const double goal = chosen->tolerance * omega[count - 1];
    double error = largest_error(&r, count, t, omega, &worst);
    double best_error = error <= goal ? error : INFINITY;
    *best = r;
    while (r.count < most && error > goal) {
        r.t[r.count] = t[worst];
        r.y[r.count] = omega[worst];
        r.count++;
        choose_weights(&r, count, t, omega, matrix);
        error = largest_error(&r, count, t, omega, &worst);
        if (error < best_error && !has_pole(&r, count, t)) {
            *best = r;
            best_error = error;
        }
    }
    if (isinf(best_error)) {
        ecc_warn(call, "envelope_fallback", "AAA found no pole-free fit to %zu extrema; a spline joins them", count);
        return ecc_spline(call, count, t, omega, curve);
    }
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = best};
    curve->residual = ecc_curve_misfit(curve, count, t, omega);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit);
}

static const ecc_option option_table[] = {
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "1e-8", "the misfit, over the last frequency, at which to stop", 1e-13,
     1},
    {ECC_OPTION(options, degree, ECC_INTEGER), "6", "the highest degree to try", 1, MOST_SUPPORT - 1},
    {0}};

ECC_STAGE(.name = "aaa_rational", .family = "envelope",
          .summary = "The best pole-free rational function that the AAA algorithm meets",
          .citation = "Nakatsukasa, Sete and Trefethen, The AAA algorithm for rational approximation, arXiv:1612.00337",
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
