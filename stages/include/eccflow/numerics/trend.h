/* The secular trend of an inspiral, A (T - t)^n. */
#ifndef ECCFLOW_NUMERICS_TREND_H
#define ECCFLOW_NUMERICS_TREND_H

#include <eccflow/stage.h>

/* ln y = level - slope ln(1 - bend u) / bend, with u = (t - origin) / unit. In this form T = origin + unit / bend
 * may be infinite, as it all but is for an inspiral that is far from its merger. */
typedef struct {
    double origin, unit;
    double level, slope, bend;
} ecc_power_law;

/* Fits count >= 2 points (t, ln y) by least squares, with T after `t_limit`. Unless *law is all zero, the search
 * starts from its T; with 2 points it stays there. */
void ecc_fit_power_law(const ecc_call *call, size_t count, const double *t, const double *log_y, double t_limit,
                       ecc_power_law *law);

/* ln y of the law at each time. */
void ecc_power_law_logs(const ecc_call *call, const ecc_power_law *law, size_t count, const double *t, double *log_y);

/* Samples of a series about `spacing` radians of phase apart, the first and the last among them, in scratch memory.
 * Work on the scale of an orbit needs no more. `y` is for the caller, or ecc_outline_logs, to fill. */
typedef struct {
    size_t count;
    size_t *index;
    double *t, *phase, *y;
} ecc_outline;
ecc_status ecc_outline_of(const ecc_call *call, const ecc_series *signal, double spacing, ecc_outline *outline);
/* The point at or before a phase, as ecc_locate gives it. It is found the sooner, the closer point `near` is. */
size_t ecc_outline_point(const ecc_outline *outline, double phase, size_t near);
/* Sets outline->y to ln y. A sample that is not positive counts as a thousandth of the last that was. */
void ecc_outline_logs(const ecc_call *call, ecc_outline *outline, const double *y);

#endif
