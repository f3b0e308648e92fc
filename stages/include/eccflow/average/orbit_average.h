/* The orbit-averaged omega_gw, from passages. */
#ifndef ECCFLOW_AVERAGE_ORBIT_AVERAGE_H
#define ECCFLOW_AVERAGE_ORBIT_AVERAGE_H

#include <eccflow/stage.h>

/* The rising curve, with its `error`; `evaluate` is NULL if the passages give none. With `smooths`, it departs from the
 * mean over each radial period as far as their scatter calls for. Fails only for lack of memory. */
ecc_status ecc_orbit_average(const ecc_call *call, const ecc_extrema *extrema, bool smooths, ecc_curve *average);

#endif
