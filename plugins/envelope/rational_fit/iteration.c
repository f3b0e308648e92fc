/* The stabilised Sanathanan-Koerner iteration (Hokanson, arXiv:2009.10803): minimise |p - y q| / (y |q_before|), which
 * is linear, in a basis that is orthogonal under that weight. */
#include "rational.h"

enum { MOST_ITERATIONS = 20 };

/* Column k of the basis is P_k / denominator, by Stieltjes' procedure. All have the norm of the first. */
ECC_KERNEL(build_basis, (const fit_problem *problem, const double *denominator, rational *fit),
           (problem, denominator, fit)) {
    const size_t count = problem->count;
    const double *x = problem->x;
    for (size_t i = 0; i < count; i++)
        problem->basis[i] = 1 / denominator[i];
    const double inverse_norm = 1 / ecc_vector_dot(count, problem->basis, problem->basis);
    for (int k = 0; k < fit->degree; k++) {
        const double *now = problem->basis + k * count, *before = k ? now - count : now;
        double *restrict next = problem->basis + (k + 1) * count;
        const double carry = fit->carry[k] = k ? 1 / fit->scale[k - 1] : 0;
        for (size_t i = 0; i < count; i++)
            next[i] = x[i] * now[i] - carry * before[i];
        const double shift = fit->shift[k] = ecc_vector_dot(count, next, now) * inverse_norm;
        for (size_t i = 0; i < count; i++)
            next[i] -= shift * now[i];
        const double scale = fit->scale[k] = 1 / sqrt(ecc_vector_dot(count, next, next) * inverse_norm);
        for (size_t i = 0; i < count; i++)
            next[i] *= scale;
    }
}

/* Rows p / y - q = 0. The coefficient of q that was the largest is held at 1, and moves to the right side. */
ECC_KERNEL(build_system, (const fit_problem *problem, int above, int below, int *held), (problem, above, below, held)) {
    const size_t count = problem->count;
    double largest = -1, *column = problem->matrix;
    for (int k = 0; k <= below; k++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++)
            sum += problem->basis[k * count + i];
        *held = fabs(sum) > largest ? k : *held;
        largest = fabs(sum) > largest ? fabs(sum) : largest;
    }
    for (int k = 0; k <= above; k++, column += count)
        for (size_t i = 0; i < count; i++)
            column[i] = problem->basis[k * count + i] / problem->y[i];
    for (int k = 0; k <= below; k++) {
        memcpy(k == *held ? problem->right : column, problem->basis + k * count, count * sizeof *column);
        column += k == *held ? 0 : count;
    }
}

ECC_KERNEL(measure_fit, (const fit_problem *problem, const rational *fit, double *denominator, double *misfit),
           (problem, fit, denominator, misfit)) {
    double sum = 0;
    for (size_t first = 0; first < problem->count; first += BATCH) {
        const size_t count = ecc_min_size(BATCH, problem->count - first);
        rational_parts at;
        evaluate_parts(fit, count, problem->x + first, &at);
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++) {
            const double error = at.p[i] / (at.q[i] * problem->y[first + i]) - 1;
            sum += error * error;
            denominator[first + i] = fabs(at.q[i]);
        }
    }
    *misfit = sum;
}

static double iterate_once(const fit_problem *problem, int above, int below, double *denominator, rational *fit) {
    int held = 0;
    build_basis(problem->call, problem, denominator, fit);
    build_system(problem->call, problem, above, below, &held);
    if (isnan(ecc_least_squares(problem->call, problem->count, above + below + 1, problem->matrix, problem->right)))
        return NAN;
    const double *solution = problem->right;
    for (int k = 0; k <= above; k++)
        fit->above[k] = *solution++;
    for (int k = 0; k <= above; k++)
        fit->below[k] = k > below ? 0 : k == held ? 1 : -*solution++;
    double misfit;
    measure_fit(problem->call, problem, fit, denominator, &misfit);
    return misfit;
}

double fit_rational(const fit_problem *problem, int above, int below, double *denominator, rational *fit) {
    rational trial = *fit;
    trial.degree = above;
    double best = INFINITY;
    for (int iteration = 0; iteration < MOST_ITERATIONS && !ecc_cancelled(problem->call); iteration++) {
        const double misfit = iterate_once(problem, above, below, denominator, &trial);
        const bool gains = misfit < 0.9 * best;
        if (misfit < best) {
            best = misfit;
            *fit = trial;
        }
        if (!gains)
            break;
    }
    return best;
}
