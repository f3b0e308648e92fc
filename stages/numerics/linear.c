/* Least squares by Householder reflections. Our own QR, because the fits here have tens of rows, where LAPACK's
 * overhead is most of the time (tests/bench/bench_least_squares.c). */
#include <eccflow/numerics/linear.h>
#include <eccflow/numerics/vector.h>

/* A column is dependent if those before it leave less than 1e-15 of its length, which is round-off. */
static const double LEAST_SQUARED_SHARE = 1e-30;

/* Applies the reflection 1 - scale v v^T to x. */
ECC_INLINE void reflect(size_t count, const double *restrict v, double scale, double *restrict x) {
    const double along = scale * ecc_vector_dot(count, v, x);
    for (size_t i = 0; i < count; i++)
        x[i] -= along * v[i];
}

ECC_KERNEL(triangulate, (size_t rows, size_t columns, double *a, double *b, double *residual),
           (rows, columns, a, b, residual)) {
    for (size_t k = 0; k < columns; k++) {
        double *column = a + k * rows, *v = column + k;
        const double remaining = ecc_vector_dot(rows - k, v, v);
        if (!(remaining > LEAST_SQUARED_SHARE * ecc_vector_dot(k, column, column))) {
            *residual = NAN;
            return;
        }
        const double diagonal = -copysign(sqrt(remaining), v[0]);
        v[0] -= diagonal;
        const double scale = -1 / (diagonal * v[0]);
        for (size_t j = k + 1; j < columns; j++)
            reflect(rows - k, v, scale, a + j * rows + k);
        reflect(rows - k, v, scale, b + k);
        v[0] = diagonal;
    }
    *residual = ecc_vector_dot(rows - columns, b + columns, b + columns);
}

double ecc_least_squares(const ecc_call *call, size_t rows, size_t columns, double *a, double *b) {
    double residual = NAN;
    if (rows >= columns)
        triangulate(call, rows, columns, a, b, &residual);
    if (isnan(residual))
        return NAN;
    for (size_t k = columns; k-- > 0;) {
        b[k] /= a[k * rows + k];
        for (size_t i = 0; i < k; i++)
            b[i] -= a[k * rows + i] * b[k];
    }
    return residual;
}
