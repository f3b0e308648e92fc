/* Gauss-Newton steps that lower
 *
 *     cost = sum weight residual^2 + sum ((term - prior mean) / prior width)^2                 (1)
 *
 * by the normal equations
 *
 *     (J^T W J + 1 / prior width^2) step = J^T W residual + (prior mean - term) / prior width^2  (2)
 *
 * The matrix on the left is U^T U. The priors keep it well conditioned, and forming it costs a fraction of a QR
 * decomposition. */
#include "fit.h"

/* A change of 1 in the cost is one standard deviation. The steps end when one promises less than LEAST_PROMISE, or
 * gains less than LEAST_GAIN plus a share of the cost: the weights are then due to change by more. All empirical. */
static const double LEAST_PROMISE = 0.05, LEAST_GAIN = 0.5, LEAST_RELATIVE_GAIN = 0.02;
/* A step that raises the cost is shortened by this factor, so many times. */
enum { SHORTENING = 3, MAX_SHORTENINGS = 5 };
/* A relative addition to the diagonal. It outweighs round-off where noise-free data leave two terms degenerate. */
static const double RIDGE = 1e-12;

ECC_KERNEL(find_residuals, (window * fit), (fit)) {
    const model *orbit = &fit->orbit;
    const size_t count = fit->bins.count;
    double *residual = fit->residual; /* so far the eccentric part */
    for (size_t first = 0; first < count; first += LANES) {
        lanes rest;
        ECC_FOR_LANES(k)
            rest[k] = fit->log_omega[first + k] - residual[first + k];
        for (size_t j = 0; j < orbit->start[LOG_E]; j++)
            add_scaled(rest, -orbit->terms[j], fit->jacobian[j] + first);
        memcpy(residual + first, rest, sizeof rest);
    }
}

void evaluate_model(window *fit) {
    if (fit->active > fit->orbit.start[LOG_E]) {
        set_radial_phase(fit->call, &fit->orbit, &fit->bins, fit->jacobian);
        eccentric_part(fit->call, &fit->orbit, &fit->bins, fit->residual, fit->jacobian);
    } else {
        memset(fit->residual, 0, ecc_padded(fit->bins.count) * sizeof(double));
    }
    find_residuals(fit->call, fit);
}

double misfit_of(const window *fit) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < fit->bins.count; i++)
        sum += fit->weight[i] * fit->residual[i] * fit->residual[i];
    return sum;
}

/* (1) */
static double cost_of(const window *fit) {
    double cost = misfit_of(fit);
    for (size_t j = 0; j < fit->active; j++)
        cost += pow((fit->orbit.terms[j] - fit->prior_mean[j]) / fit->prior_width[j], 2);
    return cost;
}

void variances_of(const window *fit, size_t first, lanes *gradients, lanes variances) {
    substitute_lanes(fit->call, &fit->cholesky, first, fit->active, gradients, variances);
}

void project(window *fit, size_t terms, lanes *x, lanes *projections, lanes absorbed) {
    multiply_panel(fit->call, fit->bins.count, terms, fit->jacobian, x, projections);
    substitute_lanes(fit->call, &fit->cholesky, 0, terms, projections, absorbed);
}

/* The left side of (2), as its Cholesky factor. */
static bool set_curvature(window *fit) {
    triangle *u = &fit->cholesky;
    form_normal_matrix(fit->call, fit->bins.count, fit->active, fit->jacobian, fit->weight, fit->panels[0], u);
    for (size_t j = 0; j < fit->active; j++)
        u->rows[j][j] = u->rows[j][j] * (1 + RIDGE) + 1 / (fit->prior_width[j] * fit->prior_width[j]);
    return factorise(fit->call, u);
}

/* The right side of (2). */
static void find_pull(window *fit, double *pull) {
    ECC_FOR_PADDED(i, fit->bins.count)
        fit->work[0][i] = fit->weight[i] * fit->residual[i];
    multiply_column(fit->call, fit->bins.count, fit->active, fit->jacobian, fit->work[0], pull);
    for (size_t j = 0; j < fit->active; j++)
        pull[j] += (fit->prior_mean[j] - fit->orbit.terms[j]) / (fit->prior_width[j] * fit->prior_width[j]);
}

/* Half solves (2), and says whether the step promises a fall in cost that is worth it. */
static bool is_promising(const window *fit, const double *pull, double *step) {
    memcpy(step, pull, fit->active * sizeof *step);
    return !(substitute_forward(fit->call, &fit->cholesky, step) < LEAST_PROMISE);
}

/* Takes the longest of a few fractions of the step that lowers the cost, or stays put. Returns the new cost. */
static double search_line(window *fit, const double *step, double cost) {
    const model from = fit->orbit;
    double share = 1;
    for (int shortenings = 0; shortenings <= MAX_SHORTENINGS; shortenings++) {
        for (size_t j = 0; j < fit->active; j++)
            fit->orbit.terms[j] = from.terms[j] + share * step[j];
        evaluate_model(fit);
        const double new_cost = cost_of(fit);
        if (new_cost < cost)
            return new_cost;
        share /= SHORTENING;
    }
    fit->orbit = from;
    evaluate_model(fit);
    return cost_of(fit);
}

double maximise_posterior(window *fit, int steps) {
    set_priors(fit);
    double cost = cost_of(fit);
    for (int taken = 0; taken < steps; taken++) {
        double pull[MAX_TERMS], step[MAX_TERMS];
        find_pull(fit, pull);
        /* The curvature costs most, and the last one is good enough to see that the steps have arrived. */
        if (taken > 0 && !is_promising(fit, pull, step))
            break;
        if (!set_curvature(fit))
            return NAN;
        if (!is_promising(fit, pull, step))
            break;
        substitute_backward(fit->call, &fit->cholesky, step);
        const double before = cost;
        cost = search_line(fit, step, cost);
        if (before - cost < LEAST_GAIN + LEAST_RELATIVE_GAIN * cost)
            break;
    }
    return cost;
}

double log_evidence(const window *fit) {
    double sum = -cost_of(fit) / 2;
    for (size_t i = 0; i < fit->bins.count; i++)
        sum += log(fit->weight[i]) / 2;
    for (size_t j = 0; j < fit->active; j++)
        sum -= log(fit->cholesky.rows[j][j] * fit->prior_width[j]);
    return sum;
}
