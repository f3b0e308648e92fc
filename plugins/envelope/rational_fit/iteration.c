/* The stabilised Sanathanan-Koerner iteration (Hokanson, arXiv:2009.10803): minimise |p - y q| / (y |q_before|), which
 * is linear, in a basis that is orthogonal under that weight. y is omega_gw at the extrema. */
#include "rational.h"

enum { MOST_ITERATIONS = 20 }; /* as in gw_eccentricity */
/* Empirical, and they trade time against the last percent of the scatter. An iterate replaces the best one if it lowers
 * the scatter to the first share, and has stalled unless it lowers that of the earlier iterates to the second. */
static const double WORTH_KEEPING = 0.95, STALLED = 0.9;
static const double CONVERGED_DRIFT = 2; /* weights that are right to this factor hardly change a least-squares fit */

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
        const double carry = k ? 1 / fit->scale[k - 1] : 0;
        for (size_t i = 0; i < count; i++)
            next[i] = x[i] * now[i] - carry * before[i];
        const double shift = ecc_vector_dot(count, next, now) * inverse_norm;
        for (size_t i = 0; i < count; i++)
            next[i] -= shift * now[i];
        const double scale = 1 / sqrt(ecc_vector_dot(count, next, next) * inverse_norm);
        for (size_t i = 0; i < count; i++)
            next[i] *= scale;
        fit->carry[k] = carry;
        fit->shift[k] = shift;
        fit->scale[k] = scale;
    }
}

/* The unknowns are the m + 1 coefficients of p, and then those of -q but for the one that is held. */
ECC_INLINE int unknown_of_q(int m, int held, int k) {
    return k < held ? m + 1 + k : m + k;
}

/* Rows p / y - q = 0. The coefficient of q that was the largest is held at 1, and moves to the right side. */
ECC_KERNEL(build_system, (const fit_problem *problem, int m, int n, int *held), (problem, m, n, held)) {
    const size_t count = problem->count;
    double largest = -1;
    for (int k = 0; k <= n; k++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++)
            sum += problem->basis[k * count + i];
        *held = fabs(sum) > largest ? k : *held;
        largest = fabs(sum) > largest ? fabs(sum) : largest;
    }
    for (int k = 0; k <= m; k++)
        for (size_t i = 0; i < count; i++)
            problem->matrix[k * count + i] = problem->basis[k * count + i] / problem->y[i];
    for (int k = 0; k <= n; k++) {
        double *column = k == *held ? problem->right : problem->matrix + unknown_of_q(m, *held, k) * count;
        memcpy(column, problem->basis + k * count, count * sizeof *column);
    }
}

typedef struct {
    double misfit; /* the sum of squared relative residuals */
    double drift;  /* how far the weights moved: the ratio of the largest change to the smallest */
} progress;

ECC_KERNEL(measure_fit, (const fit_problem *problem, const rational *fit, double *denominator, progress *step),
           (problem, fit, denominator, step)) {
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
    *step = (progress){sum, most / least};
}

static bool iterate_once(const fit_problem *problem, int m, int n, rational *fit) {
    int held = 0;
    build_system(problem->call, problem, m, n, &held);
    if (isnan(ecc_least_squares(problem->call, problem->count, m + n + 1, problem->matrix, problem->right)))
        return false;
    memcpy(fit->p, problem->right, (m + 1) * sizeof(double));
    memset(fit->q, 0, sizeof fit->q);
    for (int k = 0; k <= n; k++)
        fit->q[k] = k == held ? 1 : -problem->right[unknown_of_q(m, held, k)];
    return true;
}

/* Fits the numerator alone. The denominator is the one behind the basis, in which it is the constant 1. */
static bool fit_numerator(const fit_problem *problem, rational *fit) {
    const size_t count = problem->count;
    const double norm = ecc_vector_dot(count, problem->basis, problem->basis);
    for (size_t i = 0; i < count; i++)
        problem->right[i] = 1;
    for (int k = 0; k <= fit->degree; k++) {
        fit->q[k] = ecc_vector_dot(count, problem->basis + k * count, problem->right) / norm;
        for (size_t i = 0; i < count; i++)
            problem->matrix[k * count + i] = problem->basis[k * count + i] / problem->y[i];
    }
    if (isnan(ecc_least_squares(problem->call, count, fit->degree + 1, problem->matrix, problem->right)))
        return false;
    memcpy(fit->p, problem->right, (fit->degree + 1) * sizeof(double));
    return true;
}

bool improve_fit(const fit_problem *problem, int m, int n, double gain, candidate *best) {
    const int poles = n ? n : best->poles;
    const size_t count = problem->count, freedom = count - (size_t)(m + poles + 1);
    rational trial = best->fit;
    trial.degree = m;
    memcpy(problem->denominator, best->denominator, count * sizeof(double));
    double to_beat = best->scatter / gain, before = INFINITY;
    bool improved = false, has_stalled = false;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        build_basis(problem->call, problem, problem->denominator, &trial);
        if (!(n ? iterate_once(problem, m, n, &trial) : fit_numerator(problem, &trial)))
            break;
        progress step;
        measure_fit(problem->call, problem, &trial, problem->denominator, &step);
        const double scatter = sqrt(step.misfit / freedom);
        /* An outlier at an end draws a pole towards it, so an earlier iterate may be the last good one. */
        if (scatter < to_beat && rises_without_pole(problem->call, &trial)) {
            *best = (candidate){trial, poles, scatter, best->denominator};
            memcpy(best->denominator, problem->denominator, count * sizeof(double));
            to_beat = WORTH_KEEPING * scatter;
            improved = true;
        }
        /* Until there is something to keep, one stall is forgiven. */
        const bool stalls = !(scatter < STALLED * before);
        if ((stalls && (improved || has_stalled)) || step.drift < CONVERGED_DRIFT || ecc_cancelled(problem->call))
            break;
        has_stalled = has_stalled || stalls;
        before = fmin(before, scatter);
    }
    return improved;
}
