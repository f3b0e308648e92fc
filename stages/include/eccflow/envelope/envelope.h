/* What every envelope method shares: its ports, and one fit for each kind of passage. */
#ifndef ECCFLOW_ENVELOPE_ENVELOPE_H
#define ECCFLOW_ENVELOPE_ENVELOPE_H

#include <eccflow/stage.h>

/* In: "extrema". Out: the curves "pericenter" and "apocenter". */
extern const ecc_port ecc_envelope_inputs[], ecc_envelope_outputs[];

/* Fits omega(t) to count >= 2 points, which last as long as the curve. ecc_spline is one such function. */
typedef ecc_status ecc_envelope_fit(const ecc_call *call, size_t count, const double *t, const double *omega,
                                    ecc_curve *curve);

/* Applies `fit` to (omega / omega[0])^(-8/3), which an inspiral makes nearly linear in time, and turns the result back
 * into a curve of omega. */
ecc_status ecc_fit_without_chirp(const ecc_call *call, ecc_envelope_fit *fit, size_t count, const double *t,
                                 const double *omega, ecc_curve *curve);

/* Fits the pericenters and the apocenters of input 0, in that order. */
ecc_status ecc_fit_envelopes(const ecc_call *call, ecc_envelope_fit *fit, ecc_curve curves[2]);

/* The same, and publishes both curves. */
ecc_status ecc_publish_envelopes(const ecc_call *call, ecc_envelope_fit *fit);

#endif
