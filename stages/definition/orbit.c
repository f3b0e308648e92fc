/* The definitions of e_gw and l_gw: Eqs. (9) to (12) of Shaikh et al., arXiv:2507.08345.
 *
 * They take omega_p(t) and omega_a(t), the envelopes of omega_gw through the pericenters and the apocenters, and the
 * times of the pericenters. They assume a bound orbit. stages/definition/reference.c applies them at the reference
 * points. */
#include <eccflow/call/call.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/numerics/sample.h>
#include <math.h>

/* Eq. (9), multiplied through by its denominator so that no two square roots are subtracted. */
double ecc_e_omega(double omega_pericenter, double omega_apocenter) {
    const double sum = sqrt(omega_pericenter) + sqrt(omega_apocenter);
    return (omega_pericenter - omega_apocenter) / (sum * sum);
}

/* Eq. (10) is cos(Psi/3) - sqrt(3) sin(Psi/3), and Eq. (11) is Psi = pi/2 - 2 atan(e_omega). Together they give this
 * form, which does not cancel at small e. */
double ecc_e_gw(double omega_pericenter, double omega_apocenter) {
    return 2 * sin(2 * atan(ecc_e_omega(omega_pericenter, omega_apocenter)) / 3);
}

double ecc_standard_eccentricity(bool is_orbital, double omega_pericenter, double omega_apocenter) {
    return is_orbital ? ecc_e_omega(omega_pericenter, omega_apocenter) : ecc_e_gw(omega_pericenter, omega_apocenter);
}

double ecc_envelope_ratio(double e_gw) {
    const double e_omega = tan(1.5 * asin(e_gw / 2));
    const double root = (1 + e_omega) / (1 - e_omega);
    return root * root;
}

/* Eq. (12), plus 2 pi for each earlier radial period. */
double ecc_unwrapped_anomaly(const ecc_passages *pericenters, double t) {
    const size_t i = ecc_locate(pericenters->count, pericenters->t, t);
    return 2 * ECC_PI * (i + (t - pericenters->t[i]) / (pericenters->t[i + 1] - pericenters->t[i]));
}
