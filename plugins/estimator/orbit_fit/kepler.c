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

/* Solves (2) for v, inside a shrinking bracket. A suffix _v or _e marks a derivative. */
modulation kepler_modulation(double e, double frequency_ratio, double chi, double *v_minus_chi) {
    const double half_rho = frequency_ratio / 2;
    chi -= 2 * ECC_PI * rint(chi / (2 * ECC_PI));
    double low = chi < 0 ? -ECC_PI : 0, high = low + ECC_PI;
    double v = ecc_clamp(chi + *v_minus_chi, low, high);
    for (int iteration = 0;; iteration++) {
        const double c = cos(v), s = sin(v), c2 = c * c - s * s, s2 = 2 * c * s;
        const double p_over_r = 1 + e * c;
        const double complex z = 2 + 3 * e * c + e * e * c2 + I * (2 * e * s * p_over_r); /* (1) */
        const double complex over_z = conj(z) * (1 / (creal(z) * creal(z) + cimag(z) * cimag(z)));
        const double complex log_z_v = (-e * (3 * s + 2 * e * s2) + I * (2 * e * (c + e * c2))) * over_z;
        const double chi_v = 1 - half_rho * cimag(log_z_v);
        const double excess = v - half_rho * carg(z) - chi; /* (2) */
        const double next = v - excess / chi_v;
        if (fabs(next - v) > TOLERANCE * (1 - e) && iteration < MAX_ITERATIONS) {
            low = excess < 0 ? v : low;
            high = excess < 0 ? high : v;
            v = next > low && next < high ? next : (low + high) / 2;
            continue;
        }
        *v_minus_chi = next - chi;
        const double complex log_z_e = (3 * c + 2 * e * c2 + I * (2 * (s + e * s2))) * over_z;
        const double complex z_vv = -e * (3 * c + 4 * e * c2) - I * (2 * e * (s + 2 * e * s2));
        const double complex z_ve = -3 * s - 4 * e * s2 + I * (2 * c + 4 * e * c2);
        const double chi_vv = -half_rho * cimag(z_vv * over_z - log_z_v * log_z_v);
        const double chi_ve = -half_rho * cimag(z_ve * over_z - log_z_v * log_z_e);
        const double by_chi = (chi_vv / chi_v - 2 * e * s / p_over_r) / chi_v;
        const double by_e = 2 * c / p_over_r + chi_ve / chi_v + by_chi * half_rho * cimag(log_z_e);
        return (modulation){log(p_over_r * p_over_r * chi_v) - by_chi * excess, by_chi, by_e}; /* (3) */
    }
}
