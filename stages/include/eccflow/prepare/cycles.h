/* Counting wave cycles on modes in any frame, without forming a phase. */
#ifndef ECCFLOW_PREPARE_CYCLES_H
#define ECCFLOW_PREPARE_CYCLES_H

#include <eccflow/stage.h>

/* Re <h(i), h(j)>, summed over the modes. */
double ecc_overlap(const ecc_modes *modes, size_t i, size_t j);
/* The sum of |h|^2 over the modes at one sample. */
double ecc_power_at(const ecc_modes *modes, size_t index);
/* The sample in [first, end) at which that is largest. */
size_t ecc_loudest_sample(const ecc_modes *modes, size_t first, size_t end);

/* How far a walk along the waveform got. Its phase is the angle through which the vector of l = 2 modes turns:
 * phase_gw to about a percent, whatever the orientation and the sign convention. */
typedef struct {
    size_t index;
    double phase, duration;
    double fastest; /* the highest frequency met, averaged over a quarter cycle */
} ecc_walk;

/* Walks from sample `start` in `direction` (1 or -1) until it has covered `phase`, or to the end of the data. */
ecc_walk ecc_walk_phase(const ecc_modes *modes, size_t start, int direction, double phase);

/* The loudest sample, if the modes ring down from it to silence. Unlike ecc_find_merger it needs no inspiral before
 * the peak and no rise in frequency after it, so it also serves for psi4. */
bool ecc_find_ringdown(const ecc_modes *modes, size_t *peak);

#endif
