/* Laying a quasicircular counterpart over an eccentric signal. */
#ifndef ECCFLOW_EXTREMA_COUNTERPART_H
#define ECCFLOW_EXTREMA_COUNTERPART_H

#include <eccflow/stage.h>

/* A column of the counterpart as a curve on the signal's time axis, with the mergers aligned, or without them
 * as the frequencies bear out. Fails if the counterpart is NULL, cannot be aligned or does not cover the signal. */
ecc_status ecc_counterpart_curve(const ecc_call *call, const ecc_series *signal, const ecc_series *counterpart,
                                 const double *column, ecc_curve *curve);

#endif
