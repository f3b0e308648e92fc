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
    const size_t rows = problem->rows;
    const double *x = problem->x, *weight = problem->weight;
    double *basis = problem->basis;
    ECC_FOR_PADDED(i, rows)
        basis[i] = weight[i] / denominator[i];
    double *ahead = problem->right; /* x times the latest column, which is scaled only once its products are known */
    double first_norm = 0;
    for (int k = 0; k <= fit->degree; k++) {
        double *now = basis + k * rows;
        ECC_FOR_PADDED(i, rows)
            ahead[i] = x[i] * now[i];
        const double norm = ecc_padded_dot(rows, now, now), shift = ecc_padded_dot(rows, ahead, now) / norm;
        first_norm = k ? first_norm : norm;
        const double scale = sqrt(first_norm / norm), carry = k ? sqrt(norm / first_norm) : 0;
        if (k > 0)
            fit->scale[k - 1] = scale;
        ECC_FOR_PADDED(i, rows)
            now[i] *= scale;
        if (k == fit->degree)
            break;
        const double *before = k ? now - rows : now;
        ECC_FOR_PADDED(i, rows)
            now[rows + i] = (x[i] - shift) * now[i] - carry * before[i];
        fit->carry[k] = carry;
        fit->shift[k] = shift;
    }
}

/* The unknowns are the m + 1 coefficients of p, and then those of -q but for the one that is held. */
ECC_INLINE int unknown_of_q(int m, int held, int k) {
    return k < held ? m + 1 + k : m + k;
}

/* The columns of p / y, up to degree m. `sums` are those of the basis's columns. */
ECC_INLINE void build_numerator(const fit_problem *problem, int m, double *sums) {
    const size_t rows = problem->rows;
    for (int k = 0; k <= m; k++) {
        const double *from = problem->basis + k * rows, *inverse_y = problem->inverse_y;
        double *column = problem->matrix + k * rows;
        ECC_FOR_PADDED(i, rows)
            column[i] = from[i] * inverse_y[i];
        sums[k] = ecc_padded_dot(rows, from, problem->weight);
    }
}

ECC_INLINE void copy_column(size_t rows, const double *from, double *to) {
    ECC_FOR_PADDED(i, rows)
        to[i] = from[i];
}

/* Rows p / y - q = 0, with n <= m. The coefficient of q that was the largest is held at 1, and moves to the right side.
 * With `n` 0 the rows are p / y = 1: the denominator is the one behind the basis, and `q` gets its coefficients. */
ECC_KERNEL(build_system, (const fit_problem *problem, int m, int n, double *q, int *held), (problem, m, n, q, held)) {
    const size_t rows = problem->rows;
    build_numerator(problem, m, q);
    if (n == 0) {
        const double norm = ecc_padded_dot(rows, problem->basis, problem->basis);
        for (int k = 0; k <= m; k++)
            q[k] /= norm;
        copy_column(rows, problem->weight, problem->right);
        return;
    }
    for (int k = 1; k <= n; k++)
        *held = fabs(q[k]) > fabs(q[*held]) ? k : *held;
    for (int k = 0; k <= n; k++)
        copy_column(rows, problem->basis + k * rows,
                    k == *held ? problem->right : problem->matrix + unknown_of_q(m, *held, k) * rows);
}

typedef struct {
    double misfit; /* the sum of squared relative residuals */
    double drift;  /* how far the weights moved: the ratio of the largest change to the smallest */
} progress;

ECC_KERNEL(measure_fit, (const fit_problem *problem, const rational *fit, double *denominator, progress *step),
           (problem, fit, denominator, step)) {
    double squares[ECC_LANES] = {0}, least[ECC_LANES], most[ECC_LANES] = {0};
    ECC_FOR_LANES(i)
        least[i] = INFINITY;
    for (size_t first = 0; first < problem->rows; first += ECC_LANES) {
        const double *inverse_y = problem->inverse_y + first, *weight = problem->weight + first;
        rational_parts at;
        evaluate_parts(fit, ECC_LANES, problem->x + first, &at);
        ECC_FOR_LANES(i) {
            const double error = at.p[i] * inverse_y[i] / at.q[i] - 1, change = fabs(at.q[i]) / denominator[first + i];
            squares[i] += weight[i] * error * error;
            least[i] = change < least[i] ? change : least[i];
            most[i] = change > most[i] ? change : most[i];
            denominator[first + i] = fabs(at.q[i]);
        }
    }
    double smallest = INFINITY, largest = 0;
    for (size_t i = 0; i < ECC_LANES; i++) {
        smallest = least[i] < smallest ? least[i] : smallest;
        largest = most[i] > largest ? most[i] : largest;
    }
    *step = (progress){ecc_add_lanes(squares), largest / smallest};
}

static bool iterate_once(const fit_problem *problem, int m, int n, rational *fit) {
    int held = 0;
    build_system(problem->call, problem, m, n, fit->q, &held);
    if (isnan(ecc_least_squares(problem->call, problem->rows, m + n + 1, problem->matrix, problem->right)))
        return false;
    memcpy(fit->p, problem->right, (m + 1) * sizeof(double));
    for (int k = 0; n > 0 && k <= m; k++)
        fit->q[k] = k > n ? 0 : k == held ? 1 : -problem->right[unknown_of_q(m, held, k)];
    return true;
}

bool improve_fit(const fit_problem *problem, int m, int n, double gain, candidate *best) {
    const int poles = n ? n : best->poles;
    const size_t rows = problem->rows, freedom = problem->count - (size_t)(m + poles + 1);
    rational trial = best->fit;
    trial.degree = m;
    memcpy(problem->denominator, best->denominator, rows * sizeof(double));
    double to_beat = best->scatter / gain, before = INFINITY;
    bool improved = false, has_stalled = false;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        build_basis(problem->call, problem, problem->denominator, &trial);
        if (!iterate_once(problem, m, n, &trial))
            break;
        progress step;
        measure_fit(problem->call, problem, &trial, problem->denominator, &step);
        const double scatter = sqrt(step.misfit / freedom);
        /* An outlier at an end draws a pole towards it, so an earlier iterate may be the last good one. */
        if (scatter < to_beat && rises_without_pole(problem->call, &trial)) {
            *best = (candidate){trial, poles, scatter, best->denominator};
            memcpy(best->denominator, problem->denominator, rows * sizeof(double));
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
