/* Interpolation by local polynomials of degree 7, and derivatives by central differences of sixth order. */
#include <eccflow/call/call.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/vector.h>
#include <float.h>

size_t ecc_locate(size_t count, const double *x, double value) {
    size_t low = 0;
    for (size_t span = count - 1; span > 1;) {
        const size_t half = span / 2;
        low += x[low + half] <= value ? half : 0;
        span -= half;
    }
    return low;
}

size_t ecc_locate_near(size_t count, const double *x, double value, size_t guess) {
    size_t low = ecc_min_size(guess, count - 2), high = low + 1;
    for (size_t stride = 1; low > 0 && !(x[low] <= value); stride *= 2) {
        high = low;
        low -= ecc_min_size(stride, low);
    }
    for (size_t stride = 1; high + 1 < count && x[high] <= value; stride *= 2) {
        low = high;
        high = ecc_min_size(high + stride, count - 1);
    }
    return low + ecc_locate(high + 1 - low, x + low, value);
}

ECC_INLINE double step_within(const double *t, int count) {
    const double step = (t[count - 1] - t[0]) / (count - 1);
    const double round_off = DBL_EPSILON * (fabs(t[0]) + fabs(t[count - 1]));
    int uneven = 0;
    for (int i = 0; i < count; i++)
        uneven |= !(fabs(t[i] - t[0] - i * step) <= round_off);
    return uneven ? 0 : step;
}

double ecc_step_within(ecc_grid grid, size_t first, size_t count) {
    return grid.step > 0 ? grid.step : step_within(grid.t + first, (int)count);
}

/* Newton's divided differences, expanded into powers. */
static void fit_polynomial(size_t points, const double *x, const double *y, double *powers) {
    double differences[ECC_PATCH_POINTS] = {0};
    for (size_t i = 0; i < ECC_PATCH_POINTS; i++)
        differences[i] = i < points ? y[i] : 0;
#pragma GCC unroll 8
    for (int order = 1; order < ECC_PATCH_POINTS; order++)
#pragma GCC unroll 8
        for (int i = ECC_PATCH_POINTS - 1; i > 0; i--)
            if (i >= order && (size_t)i < points)
                differences[i] = (differences[i] - differences[i - 1]) / (x[i] - x[i - order]);
#pragma GCC unroll 8
    for (int k = ECC_PATCH_POINTS - 2; k >= 0; k--)
#pragma GCC unroll 8
        for (int i = 0; i < ECC_PATCH_POINTS - 1; i++)
            if (i >= k)
                differences[i] -= x[k] * differences[i + 1];
    memcpy(powers, differences, sizeof differences);
}

enum { BEFORE = ECC_PATCH_POINTS / 2 - 1 }; /* samples of a patch before its interval */

/* The same on the points -3 to 4. Each row holds the powers of one of Lagrange's polynomials, times 7!. */
static void fit_even_polynomial(const double *restrict y, double *restrict powers) {
    static const double LAGRANGE[ECC_PATCH_POINTS][ECC_PATCH_POINTS] = {
        {0, -48, 28, 56, -35, -7, 7, -1},
        {0, 504, -378, -497, 420, -14, -42, 7},
        {0, -3024, 3780, 336, -1365, 189, 105, -21},
        {5040, -1260, -6860, 1715, 1960, -490, -140, 35},
        {0, 5040, 3780, -3080, -1365, 595, 105, -35},
        {0, -1512, -378, 1869, 420, -378, -42, 21},
        {0, 336, 28, -448, -35, 119, 7, -7},
        {0, -36, 0, 49, 0, -14, 0, 1}};
    double sums[ECC_PATCH_POINTS] = {0};
#pragma GCC unroll 8
    for (int i = 0; i < ECC_PATCH_POINTS; i++)
#pragma omp simd
        for (int k = 0; k < ECC_PATCH_POINTS; k++)
            sums[k] += LAGRANGE[i][k] * (y[i] - y[BEFORE]);
    for (int k = 0; k < ECC_PATCH_POINTS; k++)
        powers[k] = sums[k] * (1.0 / 5040);
    powers[0] = y[BEFORE];
}

ecc_patch ecc_patch_at(ecc_grid grid, const double *y, size_t index) {
    const size_t points = ecc_min_size(ECC_PATCH_POINTS, grid.length);
    const size_t first = ecc_min_size(index > BEFORE ? index - BEFORE : 0, grid.length - points);
    const bool is_centred = points == ECC_PATCH_POINTS && first + BEFORE == index;
    const double step = grid.step > 0 || !is_centred ? grid.step : step_within(grid.t + first, ECC_PATCH_POINTS);
    ecc_patch patch;
    patch.origin = grid.t[index];
    patch.unit = step > 0 ? step : grid.t[index + 1] - grid.t[index];
    if (step > 0 && is_centred) {
        fit_even_polynomial(y + first, patch.coefficients);
        return patch;
    }
    double x[ECC_PATCH_POINTS] = {0};
    const double scale = 1 / patch.unit;
    for (size_t i = 0; i < points; i++)
        x[i] = step > 0 ? (double)(first + i) - (double)index : (grid.t[first + i] - patch.origin) * scale;
    fit_polynomial(points, x, y + first, patch.coefficients);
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
ECC_INLINE void uneven_slopes(ptrdiff_t count, const double *restrict t, const double *restrict y,
                              double *restrict slopes) {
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

ECC_KERNEL(piecewise_slopes, (size_t count, const double *t, const double *y, double *slopes), (count, t, y, slopes)) {
    enum { PIECE = 64 };
    for (size_t at = 0; at < count; at += PIECE) {
        const int length = (int)ecc_min_size(PIECE, count - at);
        const double step = step_within(t + at - REACH, length + 2 * REACH);
        if (step > 0)
            even_slopes_body(length, step, y + at, slopes + at);
        else
            uneven_slopes(length, t + at, y + at, slopes + at);
    }
}

static void differentiate_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const differentiation *work = context;
    const size_t at = first + REACH;
    if (work->grid.step > 0)
        even_slopes(call, (ptrdiff_t)count, work->grid.step, work->y + at, work->slopes + at);
    else
        piecewise_slopes(call, count, work->grid.t + at, work->y + at, work->slopes + at);
}

/* At up to REACH samples from `first` on, which lie at one end of the grid and so share a patch. */
static void slopes_near_end(ecc_grid grid, const double *y, size_t first, double *slopes) {
    const size_t interval = ecc_min_size(first, grid.length - 2);
    ecc_patch patch = ecc_patch_at(grid, y, interval);
    patch.origin = 0;
    for (size_t i = first; i < ecc_min_size(first + REACH, grid.length); i++) {
        double derivatives[3];
        ecc_patch_evaluate(&patch, grid.step > 0 ? (i - interval) * grid.step : grid.t[i] - grid.t[interval],
                           derivatives);
        slopes[i] = derivatives[1];
    }
}

ecc_status ecc_differentiate(const ecc_call *call, ecc_grid grid, const double *y, double *slopes) {
    slopes_near_end(grid, y, 0, slopes);
    slopes_near_end(grid, y, grid.length - ecc_min_size(REACH, grid.length), slopes);
    differentiation work = {grid, y, slopes};
    return ecc_in_blocks(call, grid.length > 2 * REACH ? grid.length - 2 * REACH : 0, differentiate_block, &work);
}
