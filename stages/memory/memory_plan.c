/* Tables for the integral over the sphere in memory_flux.c. The sphere is cut into rings at the Gauss-Legendre nodes in
 * cos(theta), enough of them to be exact for the product of two modes and a harmonic. */
#include "memory_flux.h"

#include <eccflow/kit.h>
#include <stdlib.h>

enum { HIGHEST_ELL = 64 }; /* bounds the tables, which grow as l^3 */
enum { NEWTON_STEPS = 6 }; /* each doubles the digits of a node */

/* Wigner's d^l_{m n}(theta) at x = cos(theta), by the recurrence in l. */
static double wigner_d(int ell, int m, int n, double x) {
    const int difference = abs(m - n), sum = abs(m + n), lowest = (difference + sum) / 2;
    double binomial = 1;
    for (int k = 1; k <= difference; k++)
        binomial *= (double)(sum + k) / k;
    double d = sqrt(binomial * pow((1 - x) / 2, difference) * pow((1 + x) / 2, sum)), before = 0;
    if (m > n && difference % 2)
        d = -d;
    for (int l = lowest; l < ell; l++) {
        const double j = l, k = l + 1;
        const double next =
            l == 0 ? x
                   : ((j + k) * (j * k * x - m * n) * d - k * sqrt((j * j - m * m) * (j * j - n * n)) * before) /
                         (j * sqrt((k * k - m * m) * (k * k - n * n)));
        before = d;
        d = next;
    }
    return d;
}

/* The spin-weighted harmonic at phi = 0, for even spin. */
static double harmonic(int spin, int ell, int m, double x) {
    return sqrt((2 * ell + 1) / (4 * ECC_PI)) * wigner_d(ell, m, -spin, x);
}

static double gauss_legendre_node(int count, int index, double *weight) {
    double x = cos(ECC_PI * (index + 0.75) / (count + 0.5)), slope = 1;
    for (int newton = 0; newton < NEWTON_STEPS; newton++) {
        const double value = wigner_d(count, 0, 0, x);
        slope = count * (x * value - wigner_d(count - 1, 0, 0, x)) / (x * x - 1);
        x -= value / slope;
    }
    *weight = 2 / ((1 - x * x) * slope * slope);
    return x;
}

static void tabulate_harmonics(memory_plan *plan, double factor) {
    for (size_t ring = 0; ring < plan->rings; ring++) {
        double weight;
        const double x = gauss_legendre_node((int)plan->rings, (int)ring, &weight);
        for (int ell = 2; ell <= plan->ell_in; ell++) {
            /* The ring's solid angle, times sqrt((l-2)! / (l+2)!). */
            const double scale = factor * 2 * ECC_PI * weight / sqrt((ell + 2.0) * (ell + 1) * ell * (ell - 1));
            for (int m = -ell; m <= ell; m++) {
                const size_t at = ring * plan->slots + memory_slot(ell, m);
                plan->to_ring[at] = harmonic(-2, ell, m, x);
                plan->from_ring[at] = m < 0 ? 0 : scale * harmonic(0, ell, m, x);
            }
        }
    }
}

static void assign_sources(memory_plan *plan) {
    const ecc_modes *modes = plan->modes;
    bool one_sided = true;
    for (size_t i = 0; i < modes->count; i++)
        one_sided = one_sided && modes->modes[i].m >= 0;
    memset(plan->sources, 0, plan->slots * sizeof *plan->sources);
    for (size_t i = 0; i < modes->count; i++) {
        const ecc_mode mode = modes->modes[i];
        const double parity = mode.ell % 2 ? -1 : 1;
        if (mode.ell < 2)
            continue;
        if (one_sided) /* h_l,-m = (-1)^l conj(h_lm), Eq. (5) of arXiv:2507.08345 */
            plan->sources[memory_slot(mode.ell, -mode.m)] = (memory_source){mode.h, parity, -parity};
        plan->sources[memory_slot(mode.ell, mode.m)] = (memory_source){mode.h, 1, 1};
    }
}

ecc_status ecc_plan_memory(const ecc_call *call, const ecc_modes *modes, ecc_memory_recipe recipe, memory_plan *plan) {
    *plan = (memory_plan){.modes = modes, .ell_in = 2, .passes = recipe.passes};
    for (size_t i = 0; i < modes->count; i++) {
        const ecc_mode mode = modes->modes[i];
        if (mode.ell < 0 || mode.ell > HIGHEST_ELL || mode.m > mode.ell || mode.m < -mode.ell)
            return ecc_fail(call, "the memory of a mode (%d,%d) cannot be found: it needs |m| <= l <= %d", mode.ell,
                            mode.m, HIGHEST_ELL);
        if (mode.ell > plan->ell_in)
            plan->ell_in = mode.ell;
    }
    plan->ell_out = recipe.passes == 1 && recipe.ell_max < plan->ell_in ? recipe.ell_max : plan->ell_in;
    plan->slots = memory_slot(plan->ell_in, plan->ell_in) + 1;
    plan->rings = (size_t)(2 * plan->ell_in + plan->ell_out) / 2 + 1;
    plan->sources = ECC_SCRATCH(call, memory_source, plan->slots);
    plan->to_ring = ECC_SCRATCH(call, double, 2 * plan->rings * plan->slots);
    if (!plan->sources || !plan->to_ring)
        return ECC_FAILED;
    plan->from_ring = plan->to_ring + plan->rings * plan->slots;
    assign_sources(plan);
    tabulate_harmonics(plan, recipe.factor);
    return ECC_OK;
}

ecc_status ecc_equip_memory_plan(const ecc_call *call, memory_plan *plan) {
    plan->stored = ECC_SCRATCH(call, complex_lanes, 3 * plan->slots);
    if (!plan->stored)
        return ECC_FAILED;
    plan->current = plan->stored + plan->slots;
    plan->ring = plan->current + plan->slots;
    return ECC_OK;
}
