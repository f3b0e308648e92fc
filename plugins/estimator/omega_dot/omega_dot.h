/* What the two parts of the fit of dOmega/dt share. */
#ifndef OMEGA_DOT_H
#define OMEGA_DOT_H

#include <eccflow/kit.h>

#define CHIRP_POWER 0.375 /* at leading order, Omega ~ (Tc - t)^(-3/8) */

/* What the fit of one window finds at its middle. Omega is half of omega_gw. */
typedef struct {
    double t, half_width;
    double omega, chirp;                                /* the secular Omega, and d ln(Omega) / dt */
    double radial, radial_chirp;                        /* the frequency w of the oscillation, and d ln(w) / dt */
    double swing, anomaly;                              /* Omega oscillates by the share swing cos(anomaly) */
    double swing_error, anomaly_error, frequency_error; /* the last is that of w */
    double significance;
} window_fit;

/* fit.c. Fits the signal between two of its phases. */
ecc_status fit_window(const ecc_call *call, const ecc_series *signal, double first, double last, window_fit *found);

#endif
