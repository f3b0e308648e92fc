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

typedef struct {
    double misfit; /* the sum of squared relative residuals */
    double drift;  /* how far the weights moved: the ratio of the largest change to the smallest */
} progress;

ECC_KERNEL(measure_fit, (const fit_problem *problem, const rational *fit, double *denominator, progress *made),
           (problem, fit, denominator, made)) {
    double sum = 0, least = INFINITY, most = 0;
    for (size_t first = 0; first < problem->count; first += BATCH) {
        const size_t count = ecc_min_size(BATCH, problem->count - first);
        rational_parts at;
        evaluate_parts(fit, count, problem->x + first, &at);
#pragma omp simd reduction(+ : sum) reduction(min : least) reduction(max : most)
        for (size_t i = 0; i < count; i++) {
            const double error = at.p[i] / (at.q[i] * problem->y[first + i]) - 1;
            const double change = fabs(at.q[i]) / denominator[first + i];
            sum += error * error;
            least = change < least ? change : least;
            most = change > most ? change : most;
            denominator[first + i] = fabs(at.q[i]);
        }
    }
    *made = (progress){sum, most / least};
}

static bool iterate_once(const fit_problem *problem, int above, int below, rational *fit) {
    int held = 0;
    build_system(problem->call, problem, above, below, &held);
    if (isnan(ecc_least_squares(problem->call, problem->count, above + below + 1, problem->matrix, problem->right)))
        return false;
    const double *solution = problem->right;
    for (int k = 0; k <= above; k++)
        fit->above[k] = *solution++;
    for (int k = 0; k <= above; k++)
        fit->below[k] = k > below ? 0 : k == held ? 1 : -*solution++;
    return true;
}

/* Fits the numerator alone. The denominator is the one behind the basis, in which it is the constant 1. */
static bool fit_numerator(const fit_problem *problem, rational *fit) {
    const size_t count = problem->count;
    const double norm = ecc_vector_dot(count, problem->basis, problem->basis);
    for (size_t i = 0; i < count; i++)
        problem->right[i] = 1;
    for (int k = 0; k <= fit->degree; k++) {
        fit->below[k] = ecc_vector_dot(count, problem->basis + k * count, problem->right) / norm;
        for (size_t i = 0; i < count; i++)
            problem->matrix[k * count + i] = problem->basis[k * count + i] / problem->y[i];
    }
    if (isnan(ecc_least_squares(problem->call, count, fit->degree + 1, problem->matrix, problem->right)))
        return false;
    memcpy(fit->above, problem->right, (fit->degree + 1) * sizeof(double));
    return true;
}

bool improve_fit(const fit_problem *problem, int above, int below, double gain, candidate *best) {
    const size_t count = problem->count, freedom = count - (size_t)above - (size_t)(below ? below : best->poles) - 1;
    rational trial = best->fit;
    trial.degree = above;
    memcpy(problem->denominator, best->denominator, count * sizeof(double));
    double to_beat = best->scatter / gain, before = INFINITY;
    bool improved = false;
    for (int iteration = 0, stalls = 0; iteration < MOST_ITERATIONS && stalls < 2; iteration++) {
        build_basis(problem->call, problem, problem->denominator, &trial);
        if (!(below ? iterate_once(problem, above, below, &trial) : fit_numerator(problem, &trial)))
            break;
        progress made;
        measure_fit(problem->call, problem, &trial, problem->denominator, &made);
        const double scatter = sqrt(made.misfit / freedom);
        /* An outlier at an end draws a pole towards it, so an earlier iterate may be the last good one. */
        if (scatter < to_beat && is_well_behaved(problem->call, &trial)) {
            *best = (candidate){trial, below ? below : best->poles, scatter, best->denominator};
            memcpy(best->denominator, problem->denominator, count * sizeof(double));
            to_beat = 0.95 * scatter;
            improved = true;
        }
        stalls += scatter < 0.9 * before ? 0 : improved ? 2 : 1;
        before = fmin(before, scatter);
        if (made.drift < 2 || ecc_cancelled(problem->call))
            break;
    }
    return improved;
}
