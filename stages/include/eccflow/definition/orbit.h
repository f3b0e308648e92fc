/* The definitions of e_gw and l_gw (Shaikh et al., "Defining eccentricity for spin-precessing binaries"). */
#ifndef ECCFLOW_DEFINITION_ORBIT_H
#define ECCFLOW_DEFINITION_ORBIT_H

#include <eccflow/stage.h>

#define ECC_PAPER "Shaikh et al., Defining eccentricity for spin-precessing binaries, arXiv:2507.08345"
#define ECC_FIRST_PAPER "Shaikh et al., Defining eccentricity for gravitational wave astronomy, arXiv:2302.11257"

/* (sqrt(omega_p) - sqrt(omega_a)) / (sqrt(omega_p) + sqrt(omega_a)) */
double ecc_e_omega(double omega_pericenter, double omega_apocenter);
/* The function of e_omega that equals the eccentricity of a Newtonian orbit. */
double ecc_e_gw(double omega_pericenter, double omega_apocenter);
/* Whichever of the two is that eccentricity: e_omega for the frequency of an orbit, and e_gw for that of its wave. */
double ecc_standard_eccentricity(bool is_orbital, double omega_pericenter, double omega_apocenter);

/* The omega_pericenter / omega_apocenter that gives this e_gw. */
double ecc_envelope_ratio(double e_gw);
/* 2 pi for each pericenter since the first, linear in time between them. There must be at least 2. */
double ecc_unwrapped_anomaly(const ecc_passages *pericenters, double t);

#endif
