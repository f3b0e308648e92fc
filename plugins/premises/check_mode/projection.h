/* Least squares on the probes of one window, by projection, for the kernels of window.c. */
#ifndef CHECK_MODE_PROJECTION_H
#define CHECK_MODE_PROJECTION_H

#include "mode.h"

/* A term is dropped if those before it leave less than this share of its square, as y does on a circular orbit. */
static const double DEPENDENT = 1e-20;

/* Loops run on into a column's zeros, to one of two lengths, `rows`. With that known, they become straight code. */
enum { USUAL_ROWS = 9 * ECC_LANES };

ECC_INLINE double dot(size_t rows, const column x, const column y) {
    double sums[3][ECC_LANES] = {0}; /* three, which do not wait for each other */
#pragma GCC unroll 4
    for (size_t first = 0; first < rows; first += 3 * (size_t)ECC_LANES)
#pragma GCC unroll 3
        for (size_t k = 0; k < 3; k++)
            ECC_FOR_LANES(i)
                sums[k][i] += x[first + k * ECC_LANES + i] * y[first + k * ECC_LANES + i];
    ECC_FOR_LANES(i)
        sums[0][i] += sums[1][i] + sums[2][i];
    return ecc_add_lanes(sums[0]);
}

/* Takes a term out of several columns. `inverse` is that of its square. */
ECC_INLINE void project_out(size_t rows, const double *restrict term, double inverse, size_t count,
                            column *restrict columns) {
    for (size_t c = 0; c < count; c++) {
        const double along = inverse * dot(rows, term, columns[c]);
#pragma omp simd
        for (size_t i = 0; i < rows; i++)
            columns[c][i] -= along * term[i];
    }
}

/* The functions of the trend are orthogonal to the last digit, so they can all be taken out at once. */
ECC_INLINE void remove_trend(size_t rows, const basis *functions, size_t count, column *restrict columns) {
    double along[MOST_TERMS][TREND_TERMS];
    for (size_t c = 0; c < count; c++)
#pragma GCC unroll 5
        for (size_t j = 0; j < TREND_TERMS; j++)
            along[c][j] = dot(rows, functions->terms[j], columns[c]);
    for (size_t c = 0; c < count; c++)
#pragma omp simd
        for (size_t i = 0; i < rows; i++) {
            double rest = columns[c][i];
#pragma GCC unroll 5
            for (size_t j = 0; j < TREND_TERMS; j++)
                rest -= along[c][j] * functions->terms[j][i];
            columns[c][i] = rest;
        }
}

/* The r.m.s. of what that many terms have left, for each degree of freedom. */
ECC_INLINE double size_of(size_t rows, const basis *functions, size_t terms, const column y) {
    return sqrt(dot(rows, y, y) / (functions->rows - terms));
}

/* Gram and Schmidt's method in its modified form, for the terms of the trend or for those after them. It takes them out
 * of `count` other columns too. A term is scaled last, so that no product waits for a root. */
ECC_INLINE void orthonormalise(size_t rows, basis *functions, size_t first, size_t end, size_t count, column *others) {
    double before[MOST_TERMS];
    for (size_t j = first; j < end; j++)
        before[j] = dot(rows, functions->terms[j], functions->terms[j]);
    if (first > 0)
        remove_trend(rows, functions, end - first, functions->terms + first);
    for (size_t j = first; j < end; j++) {
        double *term = functions->terms[j];
        const double after = dot(rows, term, term), inverse = after > DEPENDENT * before[j] ? 1 / after : 0;
        project_out(rows, term, inverse, end - j - 1, functions->terms + j + 1);
        project_out(rows, term, inverse, count, others);
        const double scale = sqrt(inverse);
        for (size_t i = 0; i < rows; i++)
            term[i] *= scale;
    }
}

#endif
