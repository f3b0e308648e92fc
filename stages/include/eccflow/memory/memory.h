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

#endif
