#include "spline.h"
#include <eccflow/call/call.h>
#include <string.h>

typedef struct {
    size_t degree, count;
    double *knots;
    size_t span; /* where the last look-up ended */
} basis;

/* The degree + 1 B-splines that are not zero at t, by de Boor's recurrence. Returns the index of the first. */
static size_t evaluate_basis(basis *splines, double t, double values[MOST_DEGREE + 1]) {
    while (splines->span + 1 < splines->count && splines->knots[splines->span + 1] <= t)
        splines->span++;
    const double *knots = splines->knots + splines->span;
    values[0] = 1;
    for (ptrdiff_t order = 1; order <= (ptrdiff_t)splines->degree; order++) {
        double carried = 0;
        for (ptrdiff_t k = 0; k < order; k++) {
            const double left = knots[k + 1 - order], right = knots[k + 1], share = values[k] / (right - left);
            values[k] = carried + (right - t) * share;
            carried = (t - left) * share;
        }
        values[order] = carried;
    }
    return splines->span - splines->degree;
}

/* The matrix is banded and totally positive, so elimination needs no pivots. Entry (i, j) is at i * width + j - i +
 * half. */
static void solve_banded(size_t count, size_t half, double *band, double *y) {
    const size_t width = 2 * half + 1;
    for (size_t i = 0; i < count; i++)
        for (size_t below = 1; below <= half && i + below < count; below++) {
            const double *pivot = band + i * width + half;
            double *row = band + (i + below) * width + half - below;
            const double factor = row[0] / pivot[0];
            for (size_t k = 0; k <= half; k++)
                row[k] -= factor * pivot[k];
            y[i + below] -= factor * y[i];
        }
    for (size_t i = count; i-- > 0;) {
        for (size_t k = 1; k <= half && i + k < count; k++)
            y[i] -= band[i * width + half + k] * y[i + k];
        y[i] /= band[i * width + half];
    }
}

ecc_status sample_spline(const ecc_call *call, size_t degree, size_t count, const double *x, const double *y,
                         size_t length, const double *t, double *values) {
    const size_t width = 2 * degree + 1;
    basis splines = {degree, count, ECC_SCRATCH(call, double, count + degree + 1), degree};
    double *band = ECC_SCRATCH(call, double, count *width), *weights = ECC_SCRATCH(call, double, count);
    if (!splines.knots || !band || !weights || ecc_cancelled(call))
        return ECC_FAILED;
    for (size_t k = 0; k <= count + degree; k++) /* at the points for an odd degree, between them for an even one */
        splines.knots[k] = k <= degree  ? x[0]
                           : k >= count ? x[count - 1]
                                        : (x[k - degree / 2 - 1] + x[k - (degree + 1) / 2]) / 2;
    memset(band, 0, count * width * sizeof *band);
    memcpy(weights, y, count * sizeof *y);
    double local[MOST_DEGREE + 1];
    for (size_t i = 0; i < count; i++) {
        const size_t first = evaluate_basis(&splines, x[i], local);
        for (size_t k = 0; k <= degree; k++)
            if (first + k + degree >= i && first + k <= i + degree)
                band[i * width + first + k + degree - i] = local[k];
    }
    solve_banded(count, degree, band, weights);
    splines.span = degree;
    for (size_t i = 0; i < length; i++) {
        const size_t first = evaluate_basis(&splines, t[i], local);
        values[i] = 0;
        for (size_t k = 0; k <= degree; k++)
            values[i] += local[k] * weights[first + k];
    }
    return ECC_OK;
}
