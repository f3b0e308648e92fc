/* Least squares by Householder reflections. Our own QR, because the fits here have tens of rows, where LAPACK's
 * overhead is most of the time (tests/bench/bench_least_squares.c). */
#include <eccflow/numerics/lanes.h>
#include <eccflow/numerics/linear.h>

/* A column is dependent if those before it leave less than 1e-15 of its length, which is round-off. */
static const double LEAST_SQUARED_SHARE = 1e-30;

/* A column from its diagonal down. Its rows are cut into whole vectors from the last one up, the same for all columns,
 * so that each load meets one earlier store. `head` is the piece with the diagonal, and has zeros above that. */
typedef struct {
    double head[ECC_LANES];
    const double *tail;
    size_t head_rows, tail_rows;
} lower_part;

/* `x` starts at the head's first row, here and below. */
ECC_INLINE double dot(const lower_part *v, const double *x) {
    double sums[ECC_LANES] = {0};
#pragma omp simd
    for (size_t i = 0; i < v->head_rows; i++)
        sums[i] = v->head[i] * x[i];
    for (size_t first = 0; first < v->tail_rows; first += ECC_LANES)
        ECC_FOR_LANES(i)
            sums[i] += v->tail[first + i] * x[v->head_rows + first + i];
    return ecc_add_lanes(sums);
}

ECC_INLINE void subtract(const lower_part *v, double along, double *restrict x) {
#pragma omp simd
    for (size_t i = 0; i < v->head_rows; i++)
        x[i] -= along * v->head[i];
    for (size_t first = 0; first < v->tail_rows; first += ECC_LANES)
        ECC_FOR_LANES(i)
            x[v->head_rows + first + i] -= along * v->tail[first + i];
}

/* Reflects column k onto its diagonal, by 1 - scale v v^T, and the later ones with it. False if it is dependent. */
ECC_INLINE bool reflect(size_t rows, size_t columns, double *a, double *b, size_t k, size_t first, size_t head_rows) {
    double *column = a + k * rows;
    lower_part given = {.tail = column + first + head_rows, head_rows, rows - first - head_rows};
#pragma omp simd
    for (size_t i = 0; i < head_rows; i++)
        given.head[i] = first + i < k ? 0 : column[first + i];
    const double remaining = dot(&given, column + first);
    double above = 0;
    for (size_t i = 0; i < k; i++)
        above += column[i] * column[i];
    if (!(remaining > LEAST_SQUARED_SHARE * above))
        return false;
    const double diagonal = -copysign(sqrt(remaining), column[k]), scale = 1 / (remaining - diagonal * column[k]);
    lower_part v = given;
    ECC_FOR_LANES(i)
        v.head[i] = given.head[i] - (first + i == k ? diagonal : 0);
    for (size_t j = k + 1; j <= columns; j++) {
        double *x = j < columns ? a + j * rows : b;
        subtract(&v, scale * (dot(&given, x + first) - diagonal * x[k]), x + first); /* no dot waits for the root */
    }
    column[k] = diagonal;
    return true;
}

ECC_KERNEL(triangulate, (size_t rows, size_t columns, double *a, double *b, double *residual),
           (rows, columns, a, b, residual)) {
    const size_t odd_rows = rows % ECC_LANES;
    for (size_t k = 0; k < columns; k++)
        if (k < odd_rows ? !reflect(rows, columns, a, b, k, 0, odd_rows)
                         : !reflect(rows, columns, a, b, k, k - (k - odd_rows) % ECC_LANES, ECC_LANES))
            return;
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
