/* The rate of change of the memory, for a few samples at a time. Private to the kit. */
#ifndef ECCFLOW_KIT_MEMORY_FLUX_H
#define ECCFLOW_KIT_MEMORY_FLUX_H

#include <eccflow/memory/memory.h>

enum { LANES = 16 }; /* samples that are worked on side by side, in vector registers */
typedef double lanes[LANES];
typedef struct {
    lanes re, im;
} complex_lanes;

/* Every (l, m) from l = 2 on has a slot, stored or not. */
static inline size_t memory_slot(int ell, int m) {
    return (size_t)(ell * (ell + 1) + m - 4);
}

typedef struct {
    const double *h; /* NULL for a missing mode */
    double re_sign, im_sign;
} memory_source;

typedef struct {
    const ecc_modes *modes;
    int ell_in, ell_out, passes;
    size_t slots, rings; /* the sphere is cut into rings at the Gauss-Legendre nodes in cos(theta) */
    memory_source *sources;
    double *to_ring, *from_ring;            /* [ring][slot]: the spin -2 harmonics, and the weighted spin 0 ones */
    complex_lanes *stored, *current, *ring; /* dh/dt: of the input, of the last pass, and by m on one ring */
} memory_plan;

ecc_status ecc_plan_memory(const ecc_call *call, const ecc_modes *modes, ecc_memory_recipe recipe, memory_plan *plan);
/* Gives a plan, or a copy of one for another thread, its own room for dh/dt. */
ecc_status ecc_equip_memory_plan(const ecc_call *call, memory_plan *plan);

/* factor dJ_E/dt in every slot up to ell_out, at LANES samples from `first` on, of which some may lie off the grid.
 * False if the iteration does not converge. */
bool ecc_memory_rate(const ecc_call *call, const memory_plan *plan, ptrdiff_t first, complex_lanes *rate);

#endif
