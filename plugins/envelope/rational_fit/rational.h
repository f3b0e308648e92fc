/* A ratio p / q of two polynomials in x, which runs from -1 to 1 over the data. Their degrees are (m, n). */
#ifndef RATIONAL_H
#define RATIONAL_H

#include <eccflow/kit.h>
#include <eccflow/numerics/lanes.h>

enum { HIGHEST_DEGREE = 16 };

/* Both are sums of polynomials that are orthogonal on the weighted data, which keeps the fit well conditioned when a
 * pole nears the end of the range: P_0 = 1, P_(k+1) = ((x - shift_k) P_k - carry_k P_(k-1)) scale_k. */
typedef struct {
    int degree;
    double origin, unit;
    double shift[HIGHEST_DEGREE], carry[HIGHEST_DEGREE], scale[HIGHEST_DEGREE];
    double p[HIGHEST_DEGREE + 1], q[HIGHEST_DEGREE + 1]; /* the coefficients of each P_k */
} rational;

/* The numerator p, the denominator q, and their derivatives by x. */
typedef struct {
    double p[ECC_LANES], q[ECC_LANES], dp[ECC_LANES], dq[ECC_LANES];
} rational_parts;

/* The recurrence at `count` <= ECC_LANES points. A constant count keeps it in registers. */
ECC_INLINE void evaluate_parts(const rational *fit, size_t count, const double *restrict x,
                               rational_parts *restrict at) {
    double now[ECC_LANES], before[ECC_LANES], slope[ECC_LANES], slope_before[ECC_LANES];
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        now[i] = 1;
        before[i] = slope[i] = slope_before[i] = at->dp[i] = at->dq[i] = 0;
        at->p[i] = fit->p[0];
        at->q[i] = fit->q[0];
    }
    for (int k = 0; k < fit->degree; k++) {
        const double shift = fit->shift[k], carry = fit->carry[k], scale = fit->scale[k];
        const double p_k = fit->p[k + 1], q_k = fit->q[k + 1];
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            const double next = ((x[i] - shift) * now[i] - carry * before[i]) * scale;
            const double next_slope = (now[i] + (x[i] - shift) * slope[i] - carry * slope_before[i]) * scale;
            before[i] = now[i];
            now[i] = next;
            slope_before[i] = slope[i];
            slope[i] = next_slope;
            at->p[i] += p_k * next;
            at->q[i] += q_k * next;
            at->dp[i] += p_k * next_slope;
            at->dq[i] += q_k * next_slope;
        }
    }
}

/* Positive y against x, with work space for up to HIGHEST_DEGREE. Columns have `rows` entries, in whole vectors; past
 * the `count` points they repeat the last, with a weight of 0 in place of 1. */
typedef struct {
    const ecc_call *call;
    size_t count, rows;
    const double *x, *inverse_y, *weight;
    double *basis, *matrix, *right, *denominator;
} fit_problem;

/* The best fit so far. */
typedef struct {
    rational fit;
    int poles;           /* the denominator's own degree */
    double scatter;      /* relative, for each degree of freedom; infinity before the first fit */
    double *denominator; /* its size at the points; ones before the first fit */
} candidate;

/* Tries degrees (m, n), starting from the best fit, which it replaces by a rising, pole-free one whose scatter is
 * `gain` times lower. With `n` 0 it keeps the best fit's denominator. */
bool improve_fit(const fit_problem *problem, int m, int n, double gain, candidate *best);

/* Proves that the function has no pole on [-1, 1], and rises all the way. */
bool rises_without_pole(const ecc_call *call, const rational *fit);

#endif
