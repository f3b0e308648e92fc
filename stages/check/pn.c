#include <eccflow/call/call.h>
#include <eccflow/check/pn.h>
#include <math.h>

ecc_pn_decay ecc_pn_radiation(double nu, double y, double e_squared) {
    const double e2 = e_squared, e4 = e2 * e2, e6 = e4 * e2, tail = 128 * ECC_PI / 5 * y * sqrt(y);
    /* The tail's fluxes of energy and of angular momentum, less 1 and over e^2, with their poles at e = 1 taken out. */
    const double energy = 1375.0 / 192 + 3935.0 / 768 * e2 + 10007.0 / 36864 * e4;
    const double momentum = 97.0 / 32 + 49.0 / 128 * e2 - 49.0 / 18432 * e4;

    const double x_1pn =
        -11888 - 14784 * nu + (87720 - 159600 * nu) * e2 + (171038 - 141708 * nu) * e4 + (11717 - 8288 * nu) * e6;
    const double e_1pn = 67608 + 228704 * nu - (718008 - 651252 * nu) * e2 - (125361 - 93184 * nu) * e4;
    return (ecc_pn_decay){
        .log_x = (192 + 584 * e2 + 74 * e4) / 15 + y * x_1pn / 420 + 2 * tail * (1 + e2 * energy),
        .log_e = (1 - e2) * (-(304 + 121 * e2) / 15 + y * e_1pn / 2520 - tail * (1 + energy - (1 - e2) * momentum))};
}

double ecc_pn_advance(double nu, double y) {
    return 3 * y + (13.5 - 7 * nu) * y * y;
}
