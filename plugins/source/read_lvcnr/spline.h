#ifndef ECCFLOW_READ_LVCNR_SPLINE_H
#define ECCFLOW_READ_LVCNR_SPLINE_H

#include <eccflow/stage.h>

enum { MOST_DEGREE = 5 };

/* The not-a-knot spline of that degree through count > degree points, at `length` increasing times. It is the spline
 * that the files' writer fitted, and the only one that meets their tolerance. */
ecc_status sample_spline(const ecc_call *call, size_t degree, size_t count, const double *x, const double *y,
                         size_t length, const double *t, double *values);

#endif
