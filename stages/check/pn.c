/* The orbit-averaged post-Newtonian rates of an eccentric binary, with M = 1 and the symbols of check/pn.h:
 *
 *     d ln x / dt = nu y^4 sqrt(1 - e^2) [X_0 + y X_1 + y^(3/2) X_tail]                   (1)
 *     d ln e / dt = nu y^4 sqrt(1 - e^2) [E_0 + y E_1 + y^(3/2) E_tail] (1 - e^2)         (2)
 *     k           = 3 y + (27/2 - 7 nu) y^2                                               (3)
 *
 * X_0 and E_0 are Peters' result. Assumes: no spins, and a slow inspiral. Departs from the full series: the tail's
 * functions of e are polynomials over their poles at e = 1, and (3) leaves out the term in e^2 y^2.
 * Used by pn_model.c here, and by plugins/source/synthetic/orbit.c. */
#include <eccflow/call/call.h>
#include <eccflow/check/pn.h>
#include <math.h>

ecc_pn_decay ecc_pn_radiation(double nu, double y, double e_squared) {
    const double e2 = e_squared, e4 = e2 * e2, e6 = e4 * e2;
    const double x_0pn = (192 + 584 * e2 + 74 * e4) / 15, e_0pn = -(304 + 121 * e2) / 15;
    /* 420 X_1 and 2520 E_1 */
    const double x_1pn =
        -11888 - 14784 * nu + (87720 - 159600 * nu) * e2 + (171038 - 141708 * nu) * e4 + (11717 - 8288 * nu) * e6;
    const double e_1pn = 67608 + 228704 * nu - (718008 - 651252 * nu) * e2 - (125361 - 93184 * nu) * e4;
    /* The tail's fluxes of energy and of angular momentum, less 1 and over e^2, with their poles at e = 1 taken out. */
    const double energy = 1375.0 / 192 + 3935.0 / 768 * e2 + 10007.0 / 36864 * e4;
    const double momentum = 97.0 / 32 + 49.0 / 128 * e2 - 49.0 / 18432 * e4;
    const double tail = 128 * ECC_PI / 5 * y * sqrt(y);
    return (ecc_pn_decay){.log_x = x_0pn + y * x_1pn / 420 + 2 * tail * (1 + e2 * energy), /* (1) */
                          .log_e = (1 - e2) *
                                   (e_0pn + y * e_1pn / 2520 - tail * (1 + energy - (1 - e2) * momentum))}; /* (2) */
}

double ecc_pn_advance(double nu, double y) {
    return 3 * y + (13.5 - 7 * nu) * y * y; /* (3) */
}
