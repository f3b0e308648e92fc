#ifndef INSPIRAL_H
#define INSPIRAL_H

#include <eccflow/kit.h>

/* The samples from `first` to `last`, both included. */
typedef struct {
    size_t first, last;
} span;

/* Leaves out samples at either end where every mode is zero. False if nothing else is left. */
bool skip_zeros(const ecc_modes *modes, span *kept);

/* Whether the amplitude ramps up from next to nothing at the start (direction 1) or down to it at the end (-1).
 * If so, gives the sample at which it is half way, and one that is clear of the ramp. */
bool find_taper(const ecc_modes *modes, int direction, size_t *half_way, size_t *clear);

/* The samples within `orbits` / 2 of the reference times or frequencies. */
span window_about(const ecc_modes *modes, double orbits, ecc_list tref, ecc_list fref);

/* The step of a grid that is even but for round-off, else 0. `departure` is a survey's unevenness. */
double even_step(const ecc_modes *modes, double departure);

/* Drops samples until the fastest point advances by about `phase_step` a sample. */
ecc_status thin(const ecc_call *call, ecc_modes *modes, double phase_step);

#endif
