/* Interpolation by local polynomials of degree 7, and derivatives by central differences of sixth order. */
#include <eccflow/call/call.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/vector.h>

size_t ecc_locate(size_t count, const double *x, double value) {
    size_t low = 0;
    for (size_t span = count - 1; span > 1;) {
        const size_t half = span / 2;
        low += x[low + half] <= value ? half : 0;
        span -= half;
    }
    return low;
}

/* Newton's divided differences, expanded into powers. */
ECC_INLINE void fit_polynomial(size_t points, const double *x, bool unit_steps, const double *y, double *powers) {
    double differences[ECC_PATCH_POINTS] = {0};
    memcpy(differences, y, points * sizeof *y);
#pragma GCC unroll 8
    for (int order = 1; order < ECC_PATCH_POINTS; order++)
#pragma GCC unroll 8
        for (int i = ECC_PATCH_POINTS - 1; i > 0; i--)
            if (i >= order && (size_t)i < points) {
                const double rise = differences[i] - differences[i - 1];
                differences[i] = unit_steps ? rise * (1.0 / order) : rise / (x[i] - x[i - order]);
            }
#pragma GCC unroll 8
    for (int k = ECC_PATCH_POINTS - 2; k >= 0; k--)
#pragma GCC unroll 8
        for (int i = 0; i < ECC_PATCH_POINTS - 1; i++)
            if (i >= k)
                differences[i] -= x[k] * differences[i + 1];
    memcpy(powers, differences, sizeof differences);
}

ecc_patch ecc_patch_at(ecc_grid grid, const double *y, size_t index) {
    const size_t points = ecc_min_size(ECC_PATCH_POINTS, grid.length), before = ECC_PATCH_POINTS / 2 - 1;
    const size_t first = ecc_min_size(index > before ? index - before : 0, grid.length - points);
    const bool even = grid.step > 0;
    ecc_patch patch = {.origin = grid.t[index], .unit = even ? grid.step : grid.t[index + 1] - grid.t[index]};
    /* In the usual case the points are constants, and no division is left. */
    if (even && points == ECC_PATCH_POINTS && first + before == index) {
        fit_polynomial(ECC_PATCH_POINTS, (const double[]){-3, -2, -1, 0, 1, 2, 3, 4}, true, y + first,
                       patch.coefficients);
        return patch;
    }
    double x[ECC_PATCH_POINTS] = {0};
    const double scale = 1 / patch.unit;
    for (size_t i = 0; i < points; i++)
        x[i] = even ? (double)(first + i) - (double)index : (grid.t[first + i] - patch.origin) * scale;
    fit_polynomial(points, x, false, y + first, patch.coefficients);
    return patch;
}

void ecc_patch_evaluate(const ecc_patch *patch, double t, double derivatives[3]) {
    const double scale = 1 / patch->unit, u = (t - patch->origin) * scale;
    double value = patch->coefficients[ECC_PATCH_POINTS - 1], slope = 0, half_curvature = 0;
#pragma GCC unroll 8
    for (size_t i = ECC_PATCH_POINTS - 1; i-- > 0;) {
        half_curvature = half_curvature * u + slope;
        slope = slope * u + value;
        value = value * u + patch->coefficients[i];
    }
    derivatives[0] = value;
    derivatives[1] = slope * scale;
    derivatives[2] = 2 * half_curvature * scale * scale;
}

double ecc_interpolate(ecc_grid grid, const double *y, double t) {
    const ecc_patch patch = ecc_patch_at(grid, y, ecc_locate(grid.length, grid.t, t));
    double derivatives[3];
    ecc_patch_evaluate(&patch, t, derivatives);
    return derivatives[0];
}

enum { REACH = 3 }; /* samples on each side of a central difference */

ECC_KERNEL(even_slopes, (ptrdiff_t count, double step, const double *restrict y, double *restrict slopes),
           (count, step, y, slopes)) {
    const double scale = 1 / (60 * step);
    for (ptrdiff_t i = 0; i < count; i++)
        slopes[i] = (45 * (y[i + 1] - y[i - 1]) - 9 * (y[i + 2] - y[i - 2]) + (y[i + 3] - y[i - 3])) * scale;
}

/* The slope at a sample is the limit of its chords: Lagrange's formula on the chords to its six neighbours. */
ECC_KERNEL(uneven_slopes,
           (ptrdiff_t count, const double *restrict t, const double *restrict y, double *restrict slopes),
           (count, t, y, slopes)) {
    for (ptrdiff_t i = 0; i < count; i++) {
        double slope = 0;
#pragma GCC unroll 7
        for (int j = -REACH; j <= REACH; j++) {
            double numerator = y[i + j] - y[i], denominator = t[i + j] - t[i];
#pragma GCC unroll 7
            for (int k = -REACH; k <= REACH; k++)
                if (k != 0 && k != j) {
                    numerator *= t[i + k] - t[i];
                    denominator *= t[i + k] - t[i + j];
                }
            if (j != 0)
                slope += numerator / denominator;
        }
        slopes[i] = slope;
    }
}

typedef struct {
    ecc_grid grid;
    const double *y;
    double *slopes;
} differentiation;

static void differentiate_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const differentiation *work = context;
    const size_t at = first + REACH;
    if (work->grid.step > 0)
        even_slopes(call, (ptrdiff_t)count, work->grid.step, work->y + at, work->slopes + at);
    else
        uneven_slopes(call, (ptrdiff_t)count, work->grid.t + at, work->y + at, work->slopes + at);
}

static double slope_near_end(ecc_grid grid, const double *y, size_t i) {
    const size_t interval = ecc_min_size(i, grid.length - 2);
    ecc_patch patch = ecc_patch_at(grid, y, interval);
    patch.origin = 0;
    double derivatives[3];
    ecc_patch_evaluate(&patch, i == interval ? 0 : patch.unit, derivatives);
    return derivatives[1];
}

ecc_status ecc_differentiate(const ecc_call *call, ecc_grid grid, const double *y, double *slopes) {
    for (size_t i = 0; i < REACH && i < grid.length; i++) {
        slopes[i] = slope_near_end(grid, y, i);
        slopes[grid.length - 1 - i] = slope_near_end(grid, y, grid.length - 1 - i);
    }
    differentiation work = {grid, y, slopes};
    return ecc_in_blocks(call, grid.length > 2 * REACH ? grid.length - 2 * REACH : 0, differentiate_block, &work);
}
