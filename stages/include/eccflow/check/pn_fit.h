/* Post-Newtonian decay of the eccentricity, fitted to a measured e_gw. Part of the library eccflow_ode.
 *
 * e is a function of the measured mean frequency, so the fit needs neither the mass nor the units. Its variable is
 * u = ln(x / x_0), where x goes as the mean frequency to the power 2/3 and x_0 is its lowest value in range. */
#ifndef ECCFLOW_CHECK_PN_FIT_H
#define ECCFLOW_CHECK_PN_FIT_H

#include <eccflow/numerics/ode.h>

/* Valid until the stage returns. */
typedef struct {
    double t_min, t_max;
    double x_0;       /* from the periastron advance */
    double omega_0;   /* the orbit-averaged omega_gw at u = 0 */
    double strength;  /* of the post-Newtonian terms: 0 is Peters' decay, 1 the series as it stands */
    double scatter;   /* the median of |measured / fitted - 1| */
    double time_unit; /* of the model's time; not positive if the frequency does not rise */

    ecc_curve omega; /* orbit-averaged */
    ecc_trajectory path;
    double shift; /* of the first ln[e^2 / (1 - e^2)], from that of `path` */
} ecc_pn_fit;

/* ECC_UNSOLVED, with no failure recorded, if the curves hold too little to fit. */
ecc_ode_outcome ecc_fit_pn(const ecc_call *call, const ecc_extrema *extrema, const ecc_curve *pericenter,
                           const ecc_curve *apocenter, ecc_pn_fit *fit);

/* The fitted eccentricity at a time from t_min to t_max. Also gives y = x / (1 - e^2) there, if `y` is not NULL. */
double ecc_pn_eccentricity(const ecc_pn_fit *fit, double t, double *y);

/* The binary at an earlier time. `error` is what an error of 1 in the strength would do to e. */
typedef struct {
    double t, omega, e, error;
} ecc_pn_point;

/* Completes points of which either t or omega is given, the same for all, and the other is NaN. */
ecc_ode_outcome ecc_extrapolate_pn(const ecc_call *call, const ecc_pn_fit *fit, size_t count, ecc_pn_point *points);

#endif
