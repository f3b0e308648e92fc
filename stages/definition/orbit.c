#include <eccflow/call/call.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/numerics/sample.h>
#include <math.h>

double ecc_e_omega(double omega_pericenter, double omega_apocenter) {
    const double sum = sqrt(omega_pericenter) + sqrt(omega_apocenter);
    return (omega_pericenter - omega_apocenter) / (sum * sum);
}

/* cos(psi/3) - sqrt(3) sin(psi/3), with psi = pi/2 - 2 atan(e_omega): a form that does not cancel at small e. */
double ecc_e_gw(double omega_pericenter, double omega_apocenter) {
    return 2 * sin(2 * atan(ecc_e_omega(omega_pericenter, omega_apocenter)) / 3);
}

double ecc_unwrapped_anomaly(const ecc_passages *pericenters, double t) {
    const size_t i = ecc_locate(pericenters->count, pericenters->t, t);
    return 2 * ECC_PI * (i + (t - pericenters->t[i]) / (pericenters->t[i + 1] - pericenters->t[i]));
}
