/* A ratio of two polynomials in x, which runs from -1 to 1 over the data. */
#ifndef RATIONAL_H
#define RATIONAL_H

#include <eccflow/kit.h>

enum { HIGHEST_DEGREE = 16 };

/* Both are sums of polynomials that are orthogonal on the weighted data, which keeps the fit well conditioned when a
 * pole nears the end of the range: P_0 = 1, P_(k+1) = ((x - shift_k) P_k - carry_k P_(k-1)) scale_k. */
typedef struct {
    int degree;
    double origin, unit;
    double shift[HIGHEST_DEGREE], carry[HIGHEST_DEGREE], scale[HIGHEST_DEGREE];
    double above[HIGHEST_DEGREE + 1], below[HIGHEST_DEGREE + 1];
} rational;

enum { BATCH = 32 };
/* The numerator p, the denominator q, and their derivatives by x. */
typedef struct {
    double p[BATCH], q[BATCH], dp[BATCH], dq[BATCH];
} rational_parts;

/* The recurrence at `count` <= BATCH points. */
ECC_INLINE void evaluate_parts(const rational *fit, size_t count, const double *restrict x,
                               rational_parts *restrict at) {
    double now[BATCH], before[BATCH], slope[BATCH], slope_before[BATCH];
    for (size_t i = 0; i < count; i++) {
        now[i] = 1;
        before[i] = slope[i] = slope_before[i] = at->dp[i] = at->dq[i] = 0;
        at->p[i] = fit->above[0];
        at->q[i] = fit->below[0];
    }
    for (int k = 0; k < fit->degree; k++) {
        const double shift = fit->shift[k], carry = fit->carry[k], scale = fit->scale[k];
        const double above = fit->above[k + 1], below = fit->below[k + 1];
        for (size_t i = 0; i < count; i++) {
            const double next = ((x[i] - shift) * now[i] - carry * before[i]) * scale;
            const double next_slope = (now[i] + (x[i] - shift) * slope[i] - carry * slope_before[i]) * scale;
            before[i] = now[i], slope_before[i] = slope[i];
            now[i] = next, slope[i] = next_slope;
            at->p[i] += above * next, at->dp[i] += above * next_slope;
            at->q[i] += below * next, at->dq[i] += below * next_slope;
        }
    }
}

/* Positive y against x, with work space for up to HIGHEST_DEGREE. */
typedef struct {
    const ecc_call *call;
    size_t count;
    const double *x, *y;
    double *basis, *matrix, *right, *denominator;
} fit_problem;

/* The best fit so far. */
typedef struct {
    rational fit;
    int poles;           /* the denominator's own degree */
    double scatter;      /* relative, for each degree of freedom; infinity before the first fit */
    double *denominator; /* its size at the points; ones before the first fit */
} candidate;

/* Tries degrees (above, below), starting from the best fit, which it replaces by a well-behaved one whose scatter is
 * `gain` times lower. With `below` 0 it keeps the best fit's denominator. */
bool improve_fit(const fit_problem *problem, int above, int below, double gain, candidate *best);

/* Proves that the function has no pole on [-1, 1], and rises all the way. */
bool is_well_behaved(const ecc_call *call, const rational *fit);

#endif
