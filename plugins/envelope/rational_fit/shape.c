/* Proves that an envelope p / q has no pole and rises throughout, where gw_eccentricity scans the sample grid.
 *
 * A polynomial with Chebyshev coefficients |c_0| > |c_1| + |c_2| + ... has no root on their interval. Halving the
 * interval until that holds proves it for q, and for p'q - pq', the numerator of the slope. */
#include "rational.h"

enum { DEEPEST_SPLIT = 48, MOST_PIECES = 600 }; /* give up near round-off, or at this much work */
enum { MOST_NODES = 2 * HIGHEST_DEGREE };

typedef struct {
    const ecc_call *call;
    const rational *fit;
    size_t count; /* a multiple of ECC_LANES above the degree of both polynomials */
    _Alignas(64) double chebyshev[MOST_NODES][MOST_NODES]; /* T_k at the nodes; T_1 is the nodes themselves */
    int pieces;
} proof;

typedef enum { PROVED, REFUTED, OPEN } verdict;

ECC_KERNEL(tabulate, (proof * state), (state)) {
    const int count = (int)state->count;
    double *nodes = state->chebyshev[1];
    for (int i = 0; i < count; i++) {
        state->chebyshev[0][i] = 1;
        nodes[i] = ecc_vector_phasor(ECC_PI * (i + 0.5) / count).cos;
    }
    for (int k = 2; k < 2 * state->fit->degree; k++)
#pragma omp simd
        for (int i = 0; i < count; i++)
            state->chebyshev[k][i] = 2 * nodes[i] * state->chebyshev[k - 1][i] - state->chebyshev[k - 2][i];
}

/* Whether |c_0| > |c_1| + |c_2| + ... for the polynomial that has these values at the nodes. */
ECC_INLINE bool has_no_root(const proof *state, size_t count, int degree, const double *values) {
    double margin = 0;
    for (int k = 0; k <= degree; k++)
        margin += (k ? -2 : 1) * fabs(ecc_padded_dot(count, state->chebyshev[k], values));
    return margin > 0;
}

/* With a constant `count` of nodes this becomes straight code. */
ECC_INLINE verdict judge_interval(const proof *state, size_t count, double low, double high) {
    const double *nodes = state->chebyshev[1];
    _Alignas(64) double q[MOST_NODES], rise[MOST_NODES];
    for (size_t first = 0; first < count; first += ECC_LANES) {
        double x[ECC_LANES];
        ECC_FOR_LANES(i)
            x[i] = (low + high) / 2 + (high - low) / 2 * nodes[first + i];
        rational_parts at;
        evaluate_parts(state->fit, ECC_LANES, x, &at);
        ECC_FOR_LANES(i) {
            q[first + i] = at.q[i];
            rise[first + i] = at.dp[i] * at.q[i] - at.p[i] * at.dq[i];
        }
    }
    size_t faults = 0; /* nodes at which it falls, or q has changed sign */
    for (size_t i = 0; i < count; i++)
        faults += rise[i] > 0 && q[i] * q[0] > 0 ? 0 : 1;
    const int degree = state->fit->degree;
    if (faults)
        return REFUTED;
    return has_no_root(state, count, degree, q) && has_no_root(state, count, 2 * degree - 2, rise) ? PROVED : OPEN;
}

ECC_KERNEL(test_interval, (const proof *state, double low, double high, verdict *found), (state, low, high, found)) {
#pragma GCC unroll 4
    for (size_t count = ECC_LANES; count <= MOST_NODES; count += ECC_LANES)
        if (count == state->count)
            *found = judge_interval(state, count, low, high);
}

static bool prove(proof *state, double low, double high, int depth) {
    verdict found = REFUTED;
    test_interval(state->call, state, low, high, &found);
    if (found != OPEN || depth == DEEPEST_SPLIT || state->pieces >= MOST_PIECES)
        return found == PROVED;
    state->pieces++;
    return prove(state, (low + high) / 2, high, depth + 1) && prove(state, low, (low + high) / 2, depth + 1);
}

bool rises_without_pole(const ecc_call *call, const rational *fit) {
    proof state; /* its tables are filled as far as they are used */
    state.call = call;
    state.fit = fit;
    state.count = ecc_padded(2 * (size_t)fit->degree);
    state.pieces = 0;
    tabulate(call, &state);
    return prove(&state, -1, 1, 0);
}
