/* Proves that an envelope p / q has no pole and rises throughout, where gw_eccentricity scans the sample grid.
 *
 * A polynomial with Chebyshev coefficients |c_0| > |c_1| + |c_2| + ... has no root on their interval. Halving the
 * interval until that holds proves it for q, and for p'q - pq', the numerator of the slope. */
#include "rational.h"

enum { DEEPEST_SPLIT = 48, MOST_PIECES = 600 }; /* give up near round-off, or at this much work */

typedef struct {
    const ecc_call *call;
    const rational *fit;
    size_t count; /* a multiple of 8 above the degree of both polynomials */
    double nodes[BATCH];
    int pieces;
} proof;

typedef enum { PROVED, REFUTED, OPEN } verdict;

ECC_KERNEL(test_interval, (const proof *state, double low, double high, verdict *found), (state, low, high, found)) {
    const size_t count = state->count;
    double x[BATCH], rise[BATCH], now[BATCH], before[BATCH];
    for (size_t i = 0; i < count; i++)
        x[i] = (low + high) / 2 + (high - low) / 2 * state->nodes[i];
    rational_parts at;
    evaluate_parts(state->fit, count, x, &at);
    int faults = 0; /* nodes at which it falls, or q has changed sign */
    for (size_t i = 0; i < count; i++) {
        rise[i] = at.dp[i] * at.q[i] - at.p[i] * at.dq[i];
        faults += rise[i] > 0 && at.q[i] * at.q[0] > 0 ? 0 : 1;
        now[i] = 1;
        before[i] = state->nodes[i];
    }
    double margin_q = 0, margin_rise = 0; /* |c_0| - |c_1| - |c_2| - ..., times the count of nodes */
    for (int k = 0; !faults && k <= state->fit->degree * 2 - 1; k++) {
        double along_q = 0, along_rise = 0;
#pragma omp simd reduction(+ : along_q, along_rise)
        for (size_t i = 0; i < count; i++) {
            along_q += at.q[i] * now[i];
            along_rise += rise[i] * now[i];
            const double next = 2 * state->nodes[i] * now[i] - before[i];
            before[i] = now[i];
            now[i] = next;
        }
        margin_q += (k ? -2 : 1) * fabs(along_q);
        margin_rise += (k ? -2 : 1) * fabs(along_rise);
    }
    const verdict by_margins = margin_q > 0 && margin_rise > 0 ? PROVED : OPEN;
    *found = faults ? REFUTED : by_margins;
}

static bool prove(proof *state, double low, double high, int depth) {
    verdict found;
    test_interval(state->call, state, low, high, &found);
    if (found != OPEN || depth == DEEPEST_SPLIT || state->pieces >= MOST_PIECES)
        return found == PROVED;
    state->pieces++;
    return prove(state, (low + high) / 2, high, depth + 1) && prove(state, low, (low + high) / 2, depth + 1);
}

bool rises_without_pole(const ecc_call *call, const rational *fit) {
    proof state = {call, fit, (size_t)(2 * fit->degree + 7) / 8 * 8};
    for (size_t i = 0; i < state.count / 2; i++) {
        state.nodes[i] = cos(ECC_PI * (i + 0.5) / state.count);
        state.nodes[state.count - 1 - i] = -state.nodes[i];
    }
    return prove(&state, -1, 1, 0);
}
