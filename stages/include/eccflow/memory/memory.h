/* The energy-flux memory J_E of a strain (Mitman et al., arXiv:2011.01309, Eq. 17b). */
#ifndef ECCFLOW_MEMORY_MEMORY_H
#define ECCFLOW_MEMORY_MEMORY_H

#include <eccflow/stage.h>

typedef struct {
    double factor; /* in geometric units, 1 adds the memory and -1 removes it */
    double from;   /* J_E is zero at the sample nearest to this time */
    int passes;    /* 1 takes J_E of the input; each further pass takes it of the last result; 0 runs to convergence */
    int ell_max;   /* modes above it feed J_E, and are left out of the result */
} ecc_memory_recipe;

/* result = modes + factor J_E, for inertial modes that have passed ecc_check_modes. A missing mode counts as zero,
 * unless no mode has m < 0: then those follow from the symmetry of a binary that does not precess. */
ecc_status ecc_apply_memory(const ecc_call *call, const ecc_modes *modes, ecc_memory_recipe recipe, ecc_modes *result);

/* The slow part of the l = 2 modes between two times: means under a smooth window, which averages the orbit away. */
typedef struct {
    double h[5][2], memory[5][2]; /* by m + 2, real and imaginary; NaN for a missing mode or an empty window */
    double covariance, variance;  /* of h with the memory, and of the memory, over all modes and not normalised */
} ecc_drift;

/* h is `stored`, and the memory is `stored` less `cleaned`. It reads every `stride`th sample. */
ecc_drift ecc_measure_drift(const ecc_modes *stored, const ecc_modes *cleaned, double from, double to, size_t stride);

#endif
