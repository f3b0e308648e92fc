/* Orbit-averaged post-Newtonian motion of an eccentric binary, in units of its total mass M.
 *
 * x = (M Omega)^(2/3), where Omega is the mean orbital frequency; y = x / (1 - e^2) is M over the semi-latus rectum;
 * nu is the symmetric mass ratio. */
#ifndef ECCFLOW_CHECK_PN_H
#define ECCFLOW_CHECK_PN_H

/* d ln(x)/dt and d ln(e)/dt, each divided by nu y^4 (1 - e^2)^(1/2). */
typedef struct {
    double log_x, log_e;
} ecc_pn_decay;

/* Radiation reaction through 1.5PN order (the tail), without spins. At y = 0 it is Peters' result. */
ecc_pn_decay ecc_pn_radiation(double nu, double y, double e_squared);

/* The periastron advance k, through 2PN order: the orbit turns by 2 pi (1 + k) between pericenters. */
double ecc_pn_advance(double nu, double y);

#endif
