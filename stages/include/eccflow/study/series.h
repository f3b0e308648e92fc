/* Reading measured curves between their rows. Link eccflow_study. */
#ifndef ECCFLOW_STUDY_SERIES_H
#define ECCFLOW_STUDY_SERIES_H

#include <eccflow/stage.h>

/* NaN outside the curve's range. */
double ecc_curve_within(const ecc_curve *curve, double t);

/* From 0 to 2 pi. */
double ecc_wrap_anomaly(double unwrapped);

/* An unwrapped mean anomaly between count >= 2 rows, with its kink at a pericenter put back; NaN outside them. */
double ecc_anomaly_between(size_t count, const double *t, const double *unwrapped, double at);

/* For labels: a mass was given (it is not NaN), or the signal is too fast or too faint for geometric units. */
bool ecc_is_in_seconds(const ecc_series *signal, double mass);

#endif
