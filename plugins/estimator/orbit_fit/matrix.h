/* The linear algebra of the normal equations, in vector code. The sizes are fixed, so that strides are constants. */
#ifndef ORBIT_FIT_MATRIX_H
#define ORBIT_FIT_MATRIX_H

#include <eccflow/kit.h>
#include <eccflow/numerics/lanes.h>

/* LANES numbers fill the widest vector register. The odd LANES in a column's length spreads columns over the cache. */
enum { LANES = ECC_LANES, MAX_POINTS = 2048 + LANES, MAX_TERMS = 11 * LANES };
#define VECTOR_ALIGNED __attribute__((aligned(LANES * sizeof(double))))
typedef double lanes[LANES] VECTOR_ALIGNED;
/* A quantity at each point. Loops run on into the padding, which holds harmless numbers, and so have no slow tail. */
typedef double column[MAX_POINTS] VECTOR_ALIGNED;
/* LANES quantities, point by point. */
typedef lanes panel[MAX_POINTS];

/* y += factor x, over LANES numbers. Each compiler keeps y in registers only when it is told in its own way. */
ECC_INLINE void add_scaled(double *y, double factor, const double *x) {
#ifdef __clang__
    typedef double vector __attribute__((vector_size(sizeof(lanes)), may_alias));
    *(vector *)y += factor * *(const vector *)x;
#else
    ECC_FOR_LANES(k)
        y[k] += factor * x[k];
#endif
}

/* An upper triangle U, by rows. */
typedef struct {
    size_t size;
    double rows[MAX_TERMS][MAX_TERMS] VECTOR_ALIGNED;
    double over_diagonal[MAX_TERMS];
} triangle;

/* A is `terms` columns of `count` points. products = A^T x, for one x and for LANES of them. */
void multiply_column(const ecc_call *call, size_t count, size_t terms, column *a, const double *x, double *products);
void multiply_panel(const ecc_call *call, size_t count, size_t terms, column *a, lanes *x, lanes *products);
/* Sets U to the upper half of A^T W A. It zeroes A's columns up to a whole number of LANES. */
void form_normal_matrix(const ecc_call *call, size_t count, size_t terms, column *a, const double *weight, lanes *room,
                        triangle *u);
/* Replaces that half of a matrix by Cholesky's factor, of which it is U^T U. False unless it is positive definite. */
bool factorise(const ecc_call *call, triangle *u);

/* Replaces x by U^-T x, and returns the square of that. */
double substitute_forward(const ecc_call *call, const triangle *u, double *x);
/* The same for LANES vectors, in the rows from `first`, before which they are 0, to `end`. */
void substitute_lanes(const ecc_call *call, const triangle *u, size_t first, size_t end, lanes *x, lanes squares);
/* Replaces x by U^-1 x. */
void substitute_backward(const ecc_call *call, const triangle *u, double *x);

#endif
