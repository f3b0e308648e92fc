/* Counting wave cycles on modes in any frame, without forming a phase. */
#ifndef ECCFLOW_PREPARE_CYCLES_H
#define ECCFLOW_PREPARE_CYCLES_H

#include <eccflow/numerics/vector.h>

/* Re <h(i), h(j)>, summed over the modes. */
double ecc_overlap(const ecc_modes *modes, size_t i, size_t j);
/* The sum of |h|^2 over the modes at one sample. */
double ecc_power_at(const ecc_modes *modes, size_t index);
/* The sample in [first, end) at which that is largest. */
size_t ecc_loudest_sample(const ecc_modes *modes, size_t first, size_t end);

/* Adds the share of `group` modes to ecc_overlap_parts. With a constant group the sum stays in a register. */
ECC_INLINE void ecc_add_overlap_parts(const ecc_mode *modes, size_t group, bool is_first, size_t first, size_t count,
                                      size_t shift, double *restrict parts) {
    const double *h[5];
    for (size_t k = 0; k < group; k++)
        h[k] = modes[k].h + 2 * first;
#pragma omp simd
    for (size_t i = 0; i < 2 * count; i++) {
        double sum = is_first ? 0 : parts[i];
#pragma GCC unroll 5
        for (size_t k = 0; k < group; k++)
            sum += h[k][i] * h[k][i + 2 * shift];
        parts[i] = sum;
    }
}

/* For kernels: the overlap of each of `count` samples from `first` on with the one that is `shift` later. The shares of
 * the real and the imaginary parts are left side by side. */
ECC_INLINE void ecc_overlap_parts(const ecc_modes *modes, size_t first, size_t count, size_t shift,
                                  double *restrict parts) {
    enum { QUADRUPOLE = 5 };
    size_t k = modes->count >= QUADRUPOLE ? QUADRUPOLE : 1;
    if (k == QUADRUPOLE)
        ecc_add_overlap_parts(modes->modes, QUADRUPOLE, true, first, count, shift, parts);
    else
        ecc_add_overlap_parts(modes->modes, 1, true, first, count, shift, parts);
    for (; k < modes->count; k++)
        ecc_add_overlap_parts(modes->modes + k, 1, false, first, count, shift, parts);
}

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
