/* What every envelope method shares: its ports, and one fit for each kind of passage. */
#ifndef ECCFLOW_KIT_ENVELOPE_H
#define ECCFLOW_KIT_ENVELOPE_H

#include <eccflow/stage.h>

/* In: "extrema". Out: the curves "pericenter" and "apocenter". */
extern const ecc_port ecc_envelope_inputs[], ecc_envelope_outputs[];

/* Fits omega(t) to count >= 2 points, which last as long as the curve. ecc_spline is one such function. */
typedef ecc_status ecc_envelope_fit(const ecc_call *call, size_t count, const double *t, const double *omega,
                                    ecc_curve *curve);

/* Fits the pericenters and the apocenters of input 0, and publishes both curves. */
ecc_status ecc_publish_envelopes(const ecc_call *call, ecc_envelope_fit *fit);

#endif
