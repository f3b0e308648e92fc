/* The orbit-averaged omega_gw, from passages. */
#ifndef ECCFLOW_AVERAGE_ORBIT_AVERAGE_H
#define ECCFLOW_AVERAGE_ORBIT_AVERAGE_H

#include <eccflow/stage.h>

/* The rising curve, with its `error`; `evaluate` is NULL if the passages give none. It is smoothed if the typical
 * scatter of the means is worth more than `tolerated` radians of l_gw. Fails only for lack of memory. */
ecc_status ecc_orbit_average(const ecc_call *call, const ecc_extrema *extrema, double tolerated, ecc_curve *average);

#endif
