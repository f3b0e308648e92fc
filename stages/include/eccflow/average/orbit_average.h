/* The orbit-averaged omega_gw, from passages, and what the rules for a reference frequency share. */
#ifndef ECCFLOW_AVERAGE_ORBIT_AVERAGE_H
#define ECCFLOW_AVERAGE_ORBIT_AVERAGE_H

#include <eccflow/stage.h>

/* The rising curve, with its `error`; `evaluate` is NULL if the passages give none. It is smoothed if the typical
 * scatter of the means is worth more than `tolerated` radians of l_gw. Fails only for lack of memory. */
ecc_status ecc_orbit_average(const ecc_call *call, const ecc_extrema *extrema, double tolerated, ecc_curve *average);

/* The same, smoothed only as far as the noise of `signal` asks, which may be NULL. Fails if there is no such curve. */
ecc_status ecc_standard_average(const ecc_call *call, const ecc_extrema *extrema, const ecc_series *signal, bool smooth,
                                ecc_curve *average);

/* Publishes a frequency as the first output, cut to the stretch in which each value stands for one time. Fails, under
 * its `name`, unless that is most of it. */
ecc_status ecc_publish_rising(const ecc_call *call, const ecc_curve *frequency, const char *name);

#endif
