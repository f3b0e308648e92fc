/* Sums over a few tens of numbers, for use inside kernels. There a compiler's own reduction spends most of its time on
 * the last few numbers and on adding up the lanes, so these work on arrays that zeros pad to whole vectors. */
#ifndef ECCFLOW_NUMERICS_LANES_H
#define ECCFLOW_NUMERICS_LANES_H

#include <eccflow/numerics/vector.h>

enum { ECC_LANES = 8 }; /* of the widest vector, which is also one line of the cache */

#define ECC_FOR_LANES(i) _Pragma("omp simd") for (size_t i = 0; (i) < ECC_LANES; (i)++)
/* A vector loop that runs on into the padding. Its passes must not depend on each other. */
#define ECC_FOR_PADDED(i, count) _Pragma("omp simd") for (size_t i = 0; (i) < ecc_padded(count); (i)++)

static inline size_t ecc_padded(size_t count) {
    return (count + ECC_LANES - 1) / ECC_LANES * ECC_LANES;
}

/* Asks for `count` numbers some time before they are read. */
ECC_INLINE void ecc_prefetch(const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i += ECC_LANES)
        __builtin_prefetch(numbers + i, 0, 2);
}

ECC_INLINE double ecc_add_lanes(const double x[ECC_LANES]) {
    double half[ECC_LANES / 2];
#pragma omp simd
    for (size_t i = 0; i < ECC_LANES / 2; i++)
        half[i] = x[i] + x[i + ECC_LANES / 2];
    return (half[0] + half[2]) + (half[1] + half[3]);
}

/* x . y, which reads on to the next multiple of ECC_LANES. */
ECC_INLINE double ecc_padded_dot(size_t count, const double *x, const double *y) {
    double sums[ECC_LANES] = {0};
    for (size_t first = 0; first < count; first += ECC_LANES)
        ECC_FOR_LANES(i)
            sums[i] += x[first + i] * y[first + i];
    return ecc_add_lanes(sums);
}

#endif
