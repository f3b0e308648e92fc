/* Small dense linear algebra. Matrices are stored column after column. */
#ifndef ECCFLOW_NUMERICS_LINEAR_H
#define ECCFLOW_NUMERICS_LINEAR_H

#include <eccflow/stage.h>

/* Minimises |A x - b| by Householder QR, for rows >= columns. It overwrites A with R in its upper triangle, and b
 * with x followed by the residual's components. Returns the sum of squared residuals, or NaN if A lacks full rank. */
double ecc_least_squares(const ecc_call *call, size_t rows, size_t columns, double *a, double *b);

#endif
