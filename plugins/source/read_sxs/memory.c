/* Whether a file holds memory, where nothing says so. Two smooth means (stages/memory/drift.c), early and late, show
 * how far the l = 2 modes drift, and their own flux says how far they would. It assumes r h/M against t/M. */
#include "sxs.h"
#include <eccflow/kit.h>
#include <eccflow/memory/memory.h>

/* The early mean spans half the inspiral, and needs two orbits to average the oscillation away. */
static const double FEWEST_ORBITS = 4;

ecc_status measure_memory(const ecc_call *call, const ecc_modes *quadrupole, double *share) {
    const double first = quadrupole->t[0], last = quadrupole->t[quadrupole->length - 1];
    double merger = last;
    const bool merges = ecc_find_merger(call, quadrupole, &merger);
    *share = NAN;
    if (quadrupole->count != 5 ||
        ecc_walk_phase(quadrupole, 0, 1, FEWEST_ORBITS * ECC_ORBIT).duration >= merger - first)
        return ECC_OK;
    const ecc_memory_recipe one_pass = {.factor = -1, .from = first, .passes = 1, .ell_max = 2};
    ecc_modes cleaned;
    if (ecc_apply_memory(call, quadrupole, one_pass, &cleaned))
        return ECC_FAILED;
    /* Most memory builds up at the merger, so the late mean follows it, past the loud first third of the ringdown. */
    const double middle = (first + merger) / 2, late_from = merges ? merger + (last - merger) / 3 : middle;
    const ecc_drift early = ecc_measure_drift(quadrupole, &cleaned, first, middle, 1);
    const ecc_drift late = ecc_measure_drift(quadrupole, &cleaned, late_from, last, 1);
    double along = 0, norm = 0;
    for (size_t k = 0; k < 5; k++)
        for (size_t part = 0; part < 2; part++) {
            const double expected = late.memory[k][part] - early.memory[k][part];
            along += (late.h[k][part] - early.h[k][part]) * expected;
            norm += expected * expected;
        }
    *share = along / norm;
    return ECC_OK;
}
