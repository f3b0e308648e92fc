/* Gauss-Newton steps on the posterior. The priors keep the normal equations well conditioned, and forming them costs a
 * fraction of a QR decomposition. */
#include "fit.h"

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

void project(const window *fit, const double *x, double *projection) {
    dot_columns(fit->call, fit->count, fit->active, fit->jacobian, x, projection);
}

/* Updates the residuals and the Jacobian, and returns the cost. */
static double evaluate(window *fit) {
    const model *orbit = &fit->orbit;
    const size_t count = fit->count;
    double *restrict residual = fit->residual, cost = 0;
    memcpy(residual, fit->log_omega, count * sizeof *residual);
    for (size_t j = 0; j < orbit->start[SIZE]; j++)
        for (size_t i = 0; i < count; i++)
            residual[i] -= orbit->terms[j] * fit->jacobian[j * count + i];
    for (size_t i = 0; i < count; i++) {
        place *where = fit->places + i;
        if (fit->active > orbit->start[SIZE])
            residual[i] -= modulation(orbit, where, radial_phase(orbit, where, NULL, 0), fit->jacobian + i, count);
        cost += fit->weight[i] * residual[i] * residual[i];
    }
    for (size_t j = 0; j < fit->active; j++) {
        const double pull = (orbit->terms[j] - fit->prior_mean[j]) / fit->prior_width[j];
        cost += pull * pull;
    }
    return cost;
}

/* Solves L y = x in place for the first `count` rows, and returns |y|^2. */
static double forward(const double *factor, size_t count, double *x) {
    double squares = 0;
    for (size_t j = 0; j < count; j++) {
        const double *row = factor + j * MAX_TERMS;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = 0; k < j; k++)
            sum += row[k] * x[k];
        x[j] = (x[j] - sum) / row[j];
        squares += x[j] * x[j];
    }
    return squares;
}

double variance_of(const window *fit, double *gradient) {
    return forward(fit->factor, fit->active, gradient);
}

void whiten_linear(const window *fit, const double *x, double *projection) {
    const size_t linear = fit->orbit.start[SIZE];
    dot_columns(fit->call, fit->count, linear, fit->jacobian, x, projection);
    forward(fit->factor, linear, projection);
}

static bool factorise(window *fit) {
    for (size_t j = 0; j < fit->active; j++) {
        double *row = fit->factor + j * MAX_TERMS;
        for (size_t i = 0; i < fit->count; i++)
            fit->work[i] = fit->weight[i] * fit->jacobian[j * fit->count + i];
        dot_columns(fit->call, fit->count, j + 1, fit->jacobian, fit->work, row);
        /* The small factor outweighs round-off where noise-free data leave two terms degenerate. */
        const double diagonal = row[j] * (1 + 1e-12) + 1 / (fit->prior_width[j] * fit->prior_width[j]);
        row[j] = sqrt(diagonal - forward(fit->factor, j, row));
        if (!(row[j] > 0))
            return false;
    }
    return true;
}

/* Returns the fall in cost that the step promises. */
static double newton_step(window *fit, double *step) {
    for (size_t i = 0; i < fit->count; i++)
        fit->work[i] = fit->weight[i] * fit->residual[i];
    project(fit, fit->work, step);
    for (size_t j = 0; j < fit->active; j++)
        step[j] += (fit->prior_mean[j] - fit->orbit.terms[j]) / (fit->prior_width[j] * fit->prior_width[j]);
    const double gain = forward(fit->factor, fit->active, step);
    for (size_t j = fit->active; j-- > 0;) {
        const double *row = fit->factor + j * MAX_TERMS;
        step[j] /= row[j];
        for (size_t k = 0; k < j; k++)
            step[k] -= row[k] * step[j];
    }
    return gain;
}

/* Takes the longest of a few fractions of the step that lowers the cost, or stays put. */
static double search_line(window *fit, const double *step, double cost) {
    const model from = fit->orbit;
    double length = 1;
    for (int attempt = 0; attempt < 6; attempt++, length /= 3) {
        for (size_t j = 0; j < fit->active; j++)
            fit->orbit.terms[j] = from.terms[j] + length * step[j];
        const double tried = evaluate(fit);
        if (tried < cost)
            return tried;
    }
    fit->orbit = from;
    return evaluate(fit);
}

double descend(window *fit, int steps) {
    set_priors(fit);
    double cost = evaluate(fit);
    for (int taken = 0; taken < steps; taken++) {
        double step[MAX_TERMS] = {0};
        if (!factorise(fit))
            return NAN;
        if (newton_step(fit, step) < 0.05)
            break;
        const double before = cost;
        cost = search_line(fit, step, cost);
        if (before - cost < 0.5 + 0.02 * cost)
            break;
    }
    return cost;
}
