/* Curves: evaluating any of them, and building piecewise cubic ones. */
#ifndef ECCFLOW_NUMERICS_CURVE_H
#define ECCFLOW_NUMERICS_CURVE_H

#include <eccflow/stage.h>

double ecc_curve_at(const ecc_curve *curve, double t);

/* Fills count >= 2 evenly spaced times over its range. The last is t_max itself, which round-off would overshoot. */
static inline void ecc_curve_times(const ecc_curve *curve, size_t count, double *t) {
    for (size_t i = 0; i + 1 < count; i++)
        t[i] = curve->t_min + (curve->t_max - curve->t_min) * (double)i / (double)(count - 1);
    t[count - 1] = curve->t_max;
}

/* The r.m.s. of curve / y - 1 over the points: what a fit records as its `residual`. */
double ecc_curve_misfit(const ecc_curve *curve, size_t count, const double *t, const double *y);

/* Whether it increases from each of 64 evenly spaced times to the next. */
bool ecc_curve_rises(const ecc_curve *curve);

/* The time in [t_min, t_max] at which an increasing curve takes `value`; NaN if it never does. */
double ecc_curve_solve(const ecc_curve *curve, double value);

/* The piecewise cubic with these values and slopes. All three arrays must last as long as the curve. */
ecc_status ecc_hermite(const ecc_call *call, size_t count, const double *t, const double *y, const double *slopes,
                       ecc_curve *curve);

/* The not-a-knot cubic spline; a parabola through 3 points, a line through 2. `t` and `y` must last as long. */
ecc_status ecc_spline(const ecc_call *call, size_t count, const double *t, const double *y, ecc_curve *curve);

/* That spline's slope at each of count >= 2 points. `work` holds `count` numbers. */
void ecc_spline_slopes(size_t count, const double *t, const double *y, double *slopes, double *work);

#endif
