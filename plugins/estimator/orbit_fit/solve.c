/* Gauss-Newton steps that lower
 *
 *     cost = sum weight residual^2 + sum ((term - prior mean) / prior width)^2                 (1)
 *
 * by the normal equations
 *
 *     (J^T W J + 1 / prior width^2) step = J^T W residual + (prior mean - term) / prior width^2  (2)
 *
 * The matrix on the left is L L^T. The priors keep it well conditioned, and forming it costs a fraction of a QR
 * decomposition. */
#include "fit.h"

/* A change of 1 in the cost is one standard deviation. The steps end when one promises less than LEAST_PROMISE, or
 * gains less than LEAST_GAIN plus a share of the cost: the weights are then due to change by more. All empirical. */
static const double LEAST_PROMISE = 0.05, LEAST_GAIN = 0.5, LEAST_RELATIVE_GAIN = 0.02;
/* A step that raises the cost is shortened by this factor, so many times. */
enum { SHORTENING = 3, MAX_SHORTENINGS = 5 };
/* A relative addition to the diagonal. It outweighs round-off where noise-free data leave two terms degenerate. */
static const double RIDGE = 1e-12;

/* sums[k] = x . (column k of a), four columns at a time. */
ECC_KERNEL(dot_columns, (size_t rows, size_t columns, const double *a, const double *x, double *sums),
           (rows, columns, a, x, sums)) {
    for (size_t k = 0; k < columns; k += 4) {
        const size_t last = columns - 1;
        const double *a0 = a + k * rows, *a1 = a + ecc_min_size(k + 1, last) * rows;
        const double *a2 = a + ecc_min_size(k + 2, last) * rows, *a3 = a + ecc_min_size(k + 3, last) * rows;
        double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (size_t i = 0; i < rows; i++) {
            s0 += x[i] * a0[i];
            s1 += x[i] * a1[i];
            s2 += x[i] * a2[i];
            s3 += x[i] * a3[i];
        }
        const double four[] = {s0, s1, s2, s3};
        for (size_t j = k; j < columns && j < k + 4; j++)
            sums[j] = four[j - k];
    }
}

/* Updates the residuals and the Jacobian, and returns (1). The Jacobian's linear columns never change. */
static double evaluate(window *fit) {
    const model *orbit = &fit->orbit;
    const size_t count = fit->count, linear = orbit->start[LOG_E];
    memcpy(fit->residual, fit->log_omega, count * sizeof(double));
    for (size_t j = 0; j < linear; j++)
        for (size_t i = 0; i < count; i++)
            fit->residual[i] -= orbit->terms[j] * fit->jacobian[j * count + i];
    double cost = 0;
    for (size_t i = 0; i < count; i++) {
        coordinates *at = &fit->at[i];
        if (fit->active > linear)
            fit->residual[i] -= eccentric_part(orbit, at, radial_phase(orbit, at, NULL, 0), fit->jacobian + i, count);
        cost += fit->weight[i] * fit->residual[i] * fit->residual[i];
    }
    for (size_t j = 0; j < fit->active; j++)
        cost += pow((orbit->terms[j] - fit->prior_mean[j]) / fit->prior_width[j], 2);
    return cost;
}

/* Replaces x by L^-1 x in its first `count` rows, and returns the square of that. */
static double substitute_forward(const window *fit, size_t count, double *x) {
    for (size_t j = 0; j < count; j++)
        x[j] = (x[j] - ecc_vector_dot(j, fit->cholesky[j], x)) / fit->cholesky[j][j];
    return ecc_vector_dot(count, x, x);
}

double variance_of(const window *fit, double *gradient) {
    return substitute_forward(fit, fit->active, gradient);
}

double project(const window *fit, size_t terms, const double *x, double *projection) {
    dot_columns(fit->call, fit->count, terms, fit->jacobian, x, projection);
    return substitute_forward(fit, terms, projection);
}

/* The first `terms` entries of J^T W x. */
static void weighted_products(window *fit, size_t terms, const double *x, double *products) {
    for (size_t i = 0; i < fit->count; i++)
        fit->work[0][i] = fit->weight[i] * x[i];
    dot_columns(fit->call, fit->count, terms, fit->jacobian, fit->work[0], products);
}

/* The left side of (2), and its Cholesky factor, row by row. */
static bool factorise(window *fit) {
    for (size_t j = 0; j < fit->active; j++) {
        double *row = fit->cholesky[j];
        weighted_products(fit, j + 1, fit->jacobian + j * fit->count, row);
        const double diagonal = row[j] * (1 + RIDGE) + 1 / (fit->prior_width[j] * fit->prior_width[j]);
        row[j] = sqrt(diagonal - substitute_forward(fit, j, row));
        if (!(row[j] > 0))
            return false;
    }
    return true;
}

/* Solves (2). Returns the fall in cost that the step promises. */
static double newton_step(window *fit, double *step) {
    weighted_products(fit, fit->active, fit->residual, step);
    for (size_t j = 0; j < fit->active; j++)
        step[j] += (fit->prior_mean[j] - fit->orbit.terms[j]) / (fit->prior_width[j] * fit->prior_width[j]);
    const double promise = substitute_forward(fit, fit->active, step);
    for (size_t j = fit->active; j-- > 0;) {
        step[j] /= fit->cholesky[j][j];
        for (size_t k = 0; k < j; k++)
            step[k] -= fit->cholesky[j][k] * step[j];
    }
    return promise;
}

/* Takes the longest of a few fractions of the step that lowers the cost, or stays put. Returns the new cost. */
static double search_line(window *fit, const double *step, double cost) {
    const model from = fit->orbit;
    for (int shortenings = 0; shortenings <= MAX_SHORTENINGS; shortenings++) {
        for (size_t j = 0; j < fit->active; j++)
            fit->orbit.terms[j] = from.terms[j] + step[j] / pow(SHORTENING, shortenings);
        const double new_cost = evaluate(fit);
        if (new_cost < cost)
            return new_cost;
    }
    fit->orbit = from;
    return evaluate(fit);
}

double maximise_posterior(window *fit, int steps) {
    set_priors(fit);
    double cost = evaluate(fit);
    for (int taken = 0; taken < steps; taken++) {
        double step[MAX_TERMS] = {0};
        if (!factorise(fit))
            return NAN;
        if (newton_step(fit, step) < LEAST_PROMISE)
            break;
        const double before = cost;
        cost = search_line(fit, step, cost);
        if (before - cost < LEAST_GAIN + LEAST_RELATIVE_GAIN * cost)
            break;
    }
    return cost;
}

double log_evidence(window *fit) {
    double sum = -evaluate(fit) / 2;
    for (size_t i = 0; i < fit->count; i++)
        sum += log(fit->weight[i]) / 2;
    for (size_t j = 0; j < fit->active; j++)
        sum -= log(fit->cholesky[j][j] * fit->prior_width[j]);
    return sum;
}
