/* Whether a file holds memory, where nothing says so. Memory is the part of the l = 2 modes that does not oscillate.
 * Two smooth averages, early and late, show how far the modes drift, and their own flux says how far they would. */
#include "sxs.h"
#include <eccflow/memory/memory.h>
#include <eccflow/prepare/cycles.h>
#include <eccflow/prepare/modes.h>
#include <math.h>

enum { PARTS = 10 }; /* real and imaginary, of five modes */

typedef struct {
    double h[PARTS], memory[PARTS];
} averages;

static averages average(const ecc_modes *stored, const ecc_modes *cleaned, double from, double to) {
    averages mean = {0};
    double total = 0;
    for (size_t i = 1; i + 1 < stored->length && stored->t[i] < to; i++) {
        const double s = (stored->t[i] - from) / (to - from), bump = s > 0 ? s * (1 - s) : 0;
        const double weight = bump * bump * bump * bump * (stored->t[i + 1] - stored->t[i - 1]);
        total += weight;
        for (size_t k = 0; k < PARTS; k++) {
            const double h = stored->modes[k / 2].h[2 * i + k % 2];
            mean.h[k] += weight * h;
            mean.memory[k] += weight * (h - cleaned->modes[k / 2].h[2 * i + k % 2]);
        }
    }
    for (size_t k = 0; k < PARTS; k++) {
        mean.h[k] /= total;
        mean.memory[k] /= total;
    }
    return mean;
}

ecc_status measure_memory(const ecc_call *call, const ecc_modes *quadrupole, double *share) {
    const double first = quadrupole->t[0], last = quadrupole->t[quadrupole->length - 1];
    double merger = last;
    const bool merges = ecc_find_merger(call, quadrupole, &merger);
    *share = NAN;
    if (2 * quadrupole->count != PARTS || ecc_walk_phase(quadrupole, 0, 1, 4 * ECC_ORBIT).duration >= merger - first)
        return ECC_OK;
    ecc_modes cleaned;
    if (ecc_apply_memory(call, quadrupole, (ecc_memory_recipe){-1, first, 1, 2}, &cleaned))
        return ECC_FAILED;
    const double middle = (first + merger) / 2;
    const averages early = average(quadrupole, &cleaned, first, middle);
    const averages late = average(quadrupole, &cleaned, merges ? merger + (last - merger) / 3 : middle, last);
    double along = 0, expected = 0;
    for (size_t k = 0; k < PARTS; k++) {
        along += (late.h[k] - early.h[k]) * (late.memory[k] - early.memory[k]);
        expected += pow(late.memory[k] - early.memory[k], 2);
    }
    *share = along / expected;
    return ECC_OK;
}
