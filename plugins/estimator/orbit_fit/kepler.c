/* How a precessing Kepler ellipse modulates omega_gw: the term ellipse(e, chi) of model.c.
 *
 * At true anomaly v and azimuth A, the Newtonian quadrupole wave is h_22 ~ Z exp(-2 i A), with
 *
 *     Z = 1 + e cos v + (1 + e exp(i v))^2                   (1)
 *
 * So phase_gw = 2 A - arg Z. The periastron advances evenly, dv = rho dA, where rho is the radial frequency over
 * the orbital one. The radial phase that grows evenly with phase_gw is then
 *
 *     chi = v - (rho / 2) arg Z                              (2)
 *
 * and since dv/dt ~ (1 + e cos v)^2,
 *
 *     ellipse = ln[(1 + e cos v)^2 dchi/dv]                  (3)
 *
 * The phase of trajectories is 2 A alone, which rho = 0 gives. Other post-Newtonian changes of the shape are left to
 * the harmonics of model.c. */
#include "fit.h"

/* Newton's method stops at a step in v below TOLERANCE (1 - e), since the apocenter sharpens as e nears 1. That last
 * step is applied to first order, which leaves an error near its square. */
static const double TOLERANCE = 1e-3;
enum { MAX_ITERATIONS = 50 };

typedef struct {
    double re, im;
} complex_number; /* C's own would keep the loop from vectorising */

ECC_INLINE complex_number times(complex_number a, complex_number b) {
    return (complex_number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* The search for v at each point of a batch, within a turn. */
typedef struct {
    double chi[BATCH] VECTOR_ALIGNED, v[BATCH], low[BATCH], high[BATCH];
} search;

/* One step towards (2), inside a shrinking bracket, and (3) where it ends. Returns 1 if the step was too long for that.
 * A suffix _v or _e marks a derivative. */
ECC_INLINE int64_t newton_step(modulation *batch, search *found, size_t i) {
    const double e = batch->e[i], half_rho = batch->frequency_ratio[i] / 2, v = found->v[i];
    const ecc_phasor anomaly = ecc_vector_phasor(v);
    const double c = anomaly.cos, s = anomaly.sin, c2 = c * c - s * s, s2 = 2 * c * s;
    const double p_over_r = 1 + e * c, r_over_p = 1 / p_over_r;
    const complex_number z = {2 + 3 * e * c + e * e * c2, 2 * e * s * p_over_r}; /* (1) */
    const complex_number z_v = {-e * (3 * s + 2 * e * s2), 2 * e * (c + e * c2)};
    const complex_number z_e = {3 * c + 2 * e * c2, 2 * (s + e * s2)};
    const complex_number z_vv = {-e * (3 * c + 4 * e * c2), -2 * e * (s + 2 * e * s2)};
    const complex_number z_ve = {-3 * s - 4 * e * s2, 2 * c + 4 * e * c2};
    const double over_norm = 1 / (z.re * z.re + z.im * z.im);
    const complex_number over_z = {z.re * over_norm, -z.im * over_norm};
    const complex_number log_z_v = times(z_v, over_z), log_z_e = times(z_e, over_z);

    const double chi_v = 1 - half_rho * log_z_v.im, v_chi = 1 / chi_v;
    const double chi_vv = -half_rho * (times(z_vv, over_z).im - times(log_z_v, log_z_v).im);
    const double chi_ve = -half_rho * (times(z_ve, over_z).im - times(log_z_v, log_z_e).im);
    const double excess = v - half_rho * ecc_vector_atan2(z.im, z.re) - found->chi[i]; /* (2) */
    const double by_chi = (chi_vv * v_chi - 2 * e * s * r_over_p) * v_chi;
    batch->value[i] = ecc_vector_log(p_over_r * p_over_r * chi_v) - by_chi * excess; /* (3) */
    batch->by_chi[i] = by_chi;
    batch->by_e[i] = 2 * c * r_over_p + chi_ve * v_chi + by_chi * half_rho * log_z_e.im;

    const double next = v - excess * v_chi;
    const double low = excess < 0 ? v : found->low[i], high = excess < 0 ? found->high[i] : v;
    const bool is_long = fabs(next - v) > TOLERANCE * (1 - e);
    found->v[i] = is_long & ((next <= low) | (next >= high)) ? (low + high) / 2 : next;
    found->low[i] = low;
    found->high[i] = high;
    return is_long;
}

ECC_KERNEL(solve_batch, (modulation * batch), (batch)) {
    search found;
    const size_t count = batch->count;
    ECC_FOR_PADDED(i, count) {
        const double turns = (batch->chi[i] * (0.5 / ECC_PI) + ECC_ROUNDER) - ECC_ROUNDER;
        found.chi[i] = batch->chi[i] - 2 * ECC_PI * turns;
        found.low[i] = found.chi[i] < 0 ? -ECC_PI : 0;
        found.high[i] = found.low[i] + ECC_PI;
        found.v[i] = ecc_clamp(found.chi[i] + batch->v_minus_chi[i], found.low[i], found.high[i]);
    }
    int64_t long_steps = 1;
    for (int iteration = 0; long_steps && iteration < MAX_ITERATIONS; iteration++) {
        long_steps = 0;
#pragma omp simd reduction(+ : long_steps)
        for (size_t i = 0; i < ecc_padded(count); i++)
            long_steps += newton_step(batch, &found, i);
    }
    ECC_FOR_PADDED(i, count)
        batch->v_minus_chi[i] = found.v[i] - found.chi[i];
}

void kepler_modulation(const ecc_call *call, modulation *batch) {
    solve_batch(call, batch);
}
