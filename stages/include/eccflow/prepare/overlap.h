/* ecc_overlap of many samples at once, for use inside kernels. */
#ifndef ECCFLOW_PREPARE_OVERLAP_H
#define ECCFLOW_PREPARE_OVERLAP_H

#include <eccflow/numerics/lanes.h>

enum { ECC_QUADRUPOLE_MODES = 5 };

/* Adds the share of `group` modes to ecc_overlap_parts. With a constant group the sum stays in a register. */
ECC_INLINE void ecc_add_overlap_parts(const ecc_mode *modes, size_t group, bool is_first, size_t first, size_t count,
                                      size_t shift, double *restrict parts) {
    const double *h[ECC_QUADRUPOLE_MODES];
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

/* The overlap of each of `count` samples from `first` on with the one that is `shift` later. The shares of
 * the real and the imaginary parts are left side by side. */
ECC_INLINE void ecc_overlap_parts(const ecc_modes *modes, size_t first, size_t count, size_t shift,
                                  double *restrict parts) {
    size_t k = modes->count >= ECC_QUADRUPOLE_MODES ? ECC_QUADRUPOLE_MODES : 1;
    if (modes->count == 0)
        memset(parts, 0, 2 * count * sizeof *parts);
    else if (k == ECC_QUADRUPOLE_MODES)
        ecc_add_overlap_parts(modes->modes, ECC_QUADRUPOLE_MODES, true, first, count, shift, parts);
    else
        ecc_add_overlap_parts(modes->modes, 1, true, first, count, shift, parts);
    for (; k < modes->count; k++)
        ecc_add_overlap_parts(modes->modes + k, 1, false, first, count, shift, parts);
}

#endif
