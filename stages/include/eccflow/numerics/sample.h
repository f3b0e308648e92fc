/* Sampled functions: looking up, interpolating and differentiating them, on even and uneven grids. */
#ifndef ECCFLOW_NUMERICS_SAMPLE_H
#define ECCFLOW_NUMERICS_SAMPLE_H

#include <eccflow/stage.h>

/* An increasing time grid of at least 2 points. A positive step says that it is even. */
typedef struct {
    size_t length;
    const double *t;
    double step;
} ecc_grid;

static inline ecc_grid ecc_series_grid(const ecc_series *series) {
    return (ecc_grid){series->length, series->t, series->step};
}

/* x, held from `low` to `high`, without the calls that fmin and fmax would be. NaN becomes `high`. */
static inline double ecc_clamp(double x, double low, double high) {
    const double capped = x < high ? x : high;
    return capped > low ? capped : low;
}

/* The value that sorting would put at index `rank`, which is below `count`. It reorders the values. */
double ecc_select(size_t count, double *values, size_t rank);
/* The same for the median. Of an even count it is the upper of the middle two. */
double ecc_median(size_t count, double *values);

/* The i in [0, count - 2] with x[i] <= value < x[i + 1], or the nearest; x increases and count >= 2. */
size_t ecc_locate(size_t count, const double *x, double value);
/* The same, at a cost that grows with the distance from a guess, and not with the count. */
size_t ecc_locate_near(size_t count, const double *x, double value, size_t guess);

/* The step of `count` >= 2 samples from `first` on, if they are even but for round-off, else 0. A thinned grid is even
 * in pieces, where the cheaper formulas serve. */
double ecc_step_within(ecc_grid grid, size_t first, size_t count);

/* The polynomial through the 8 samples around one interval, in the variable (t - origin) / unit. */
enum { ECC_PATCH_POINTS = 8 };
typedef struct {
    double origin, unit;
    double coefficients[ECC_PATCH_POINTS];
} ecc_patch;

/* The patch around the interval from sample `index` to the next. */
ecc_patch ecc_patch_at(ecc_grid grid, const double *y, size_t index);
/* Its value and its first two derivatives at a time. */
void ecc_patch_evaluate(const ecc_patch *patch, double t, double derivatives[3]);

/* y at any time, from the patch around it. */
double ecc_interpolate(ecc_grid grid, const double *y, double t);

/* The size of the white noise on y, from the median of its seventh differences at 33 places. For complex y, with
 * interleaved parts, it is relative to |y|. */
double ecc_noise_of(ecc_grid grid, const double *y, bool is_complex);

/* dy/dt at every sample, to sixth order. `slopes` and `y` must not overlap. */
ecc_status ecc_differentiate(const ecc_call *call, ecc_grid grid, const double *y, double *slopes);

#endif
