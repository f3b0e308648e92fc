/* dJ_lm/dt = sqrt((l-2)!/(l+2)!) times the (l, m) part of |dh/dt|^2, found by exact quadrature on the sphere.
 *
 * h = stored - J[h] is algebraic in dh/dt, so each sample iterates on its own, and the result is integrated once. */
#include "memory_flux.h"

#include <eccflow/call/call.h>
#include <eccflow/numerics/vector.h>

enum { REACH = 3, STENCIL = 2 * REACH + 1, HIGHEST_ELL = 64, MOST_PASSES = 100 };
enum { WINDOW = LANES + 8 };          /* the samples under all the stencils, rounded up to whole vectors */
static const double TOLERANCE = 1e-6; /* what further passes could add, as a share of dJ/dt */

#define EACH_LANE _Pragma("omp simd") for (int i = 0; i < LANES; i++)

/* Wigner's d^l_{m n}(theta) at x = cos(theta), by the recurrence in l. */
static double wigner_d(int ell, int m, int n, double x) {
    const int difference = m > n ? m - n : n - m, sum = m + n > 0 ? m + n : -m - n, lowest = (difference + sum) / 2;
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
    for (int newton = 0; newton < 6; newton++) {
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
        one_sided &= modes->modes[i].m >= 0;
    memset(plan->sources, 0, plan->slots * sizeof *plan->sources);
    for (size_t i = 0; i < modes->count; i++) {
        const ecc_mode mode = modes->modes[i];
        const double parity = mode.ell % 2 ? -1 : 1;
        if (mode.ell < 2)
            continue;
        if (one_sided)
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
    plan->stored = ECC_SCRATCH(call, complex_lanes, 3 * plan->slots);
    if (!plan->sources || !plan->to_ring || !plan->stored)
        return ECC_FAILED;
    plan->from_ring = plan->to_ring + plan->rings * plan->slots;
    plan->current = plan->stored + plan->slots;
    plan->ring = plan->current + plan->slots;
    assign_sources(plan);
    tabulate_harmonics(plan, recipe.factor);
    return ECC_OK;
}

/* Lagrange's weights for the slope at the middle of each stencil. A point off the grid is put so far away that it
 * has no weight, which leaves a one-sided stencil of the others. */
ECC_INLINE void slope_weights(const ecc_modes *modes, ptrdiff_t first, lanes weights[STENCIL]) {
    const ptrdiff_t length = (ptrdiff_t)modes->length, near = first < 0 ? 0 : first < length ? first : length - 1;
    const double span = modes->t[length - 1] - modes->t[0];
    double t[LANES + 2 * REACH];
    for (ptrdiff_t k = 0, i = first - REACH; k < LANES + 2 * REACH; k++, i++)
        t[k] = i < 0 || i >= length ? 1e12 * span * (double)(i - near)
               : modes->step > 0    ? modes->step * (double)(i - near)
                                    : modes->t[i] - modes->t[near];
#pragma GCC unroll 7
    for (int k = 0; k < STENCIL; k++)
        for (int i = 0; i < LANES; i++) {
            double above = 1, below = t[i + k] - t[i + REACH];
#pragma GCC unroll 7
            for (int j = 0; j < STENCIL; j++)
                if (j != k && j != REACH) {
                    above *= t[i + REACH] - t[i + j];
                    below *= t[i + k] - t[i + j];
                }
            weights[k][i] = k == REACH ? 0 : above / below;
        }
}

ECC_INLINE void differentiate_modes(const memory_plan *plan, ptrdiff_t first) {
    const ptrdiff_t length = (ptrdiff_t)plan->modes->length, start = first - REACH;
    lanes weights[STENCIL];
    slope_weights(plan->modes, first, weights);
    for (size_t slot = 0; slot < plan->slots; slot++) {
        const memory_source source = plan->sources[slot];
        complex_lanes *slope = &plan->stored[slot];
        if (!source.h) {
            *slope = (complex_lanes){{0}, {0}};
            continue;
        }
        double padded[2 * WINDOW], re[WINDOW], im[WINDOW];
        const bool inside = start >= 0 && start + WINDOW <= length;
        for (ptrdiff_t k = 0, i = start; !inside && k < WINDOW; k++, i++)
            memcpy(padded + 2 * k, source.h + 2 * (i < 0 ? 0 : i < length ? i : length - 1), 2 * sizeof(double));
        const double *h = inside ? source.h + 2 * start : padded;
#pragma omp simd
        for (int k = 0; k < WINDOW; k++) {
            re[k] = source.re_sign * h[2 * k];
            im[k] = source.im_sign * h[2 * k + 1];
        }
        for (int i = 0; i < LANES; i++) {
            double sum_re = 0, sum_im = 0;
#pragma GCC unroll 7
            for (int k = 0; k < STENCIL; k++) {
                sum_re += weights[k][i] * (re[i + k] - re[i + REACH]);
                sum_im += weights[k][i] * (im[i + k] - im[i + REACH]);
            }
            slope->re[i] = sum_re;
            slope->im[i] = sum_im;
        }
    }
}

ECC_INLINE void add_scaled(complex_lanes *restrict sum, double weight, const complex_lanes *restrict z) {
    EACH_LANE {
        sum->re[i] += weight * z->re[i];
        sum->im[i] += weight * z->im[i];
    }
}

/* sum += a conj(b) */
ECC_INLINE void add_product(complex_lanes *restrict sum, const complex_lanes *a, const complex_lanes *b) {
    EACH_LANE {
        sum->re[i] += a->re[i] * b->re[i] + a->im[i] * b->im[i];
        sum->im[i] += a->im[i] * b->re[i] - a->re[i] * b->im[i];
    }
}

/* Adds one ring's share to the rates with m >= 0. On a ring, dh/dt is a Fourier series in phi. */
ECC_INLINE void add_ring(const memory_plan *plan, int ell_in, int ell_out, size_t index, const complex_lanes *slopes,
                         complex_lanes *rate) {
    const double *to_ring = plan->to_ring + index * plan->slots, *from_ring = plan->from_ring + index * plan->slots;
    complex_lanes *ring = plan->ring + ell_in;
    for (int m = -ell_in; m <= ell_in; m++) {
        complex_lanes sum = {{0}, {0}};
        for (int ell = ell_in; ell >= 2 && ell >= m && ell >= -m; ell--)
            add_scaled(&sum, to_ring[memory_slot(ell, m)], &slopes[memory_slot(ell, m)]);
        ring[m] = sum;
    }
    for (int m = 0; m <= ell_out; m++) {
        complex_lanes flux = {{0}, {0}};
        for (int k = m - ell_in; k <= ell_in; k++)
            add_product(&flux, &ring[k], &ring[k - m]);
        for (int ell = m > 2 ? m : 2; ell <= ell_out; ell++)
            add_scaled(&rate[memory_slot(ell, m)], from_ring[memory_slot(ell, m)], &flux);
    }
}

ECC_INLINE void project_flux(const memory_plan *plan, int ell_in, int ell_out, const complex_lanes *slopes,
                             complex_lanes *rate) {
    for (int ell = 2; ell <= ell_out; ell++)
        for (int m = 0; m <= ell; m++)
            rate[memory_slot(ell, m)] = (complex_lanes){{0}, {0}};
    for (size_t ring = 0; ring < plan->rings; ring++)
        add_ring(plan, ell_in, ell_out, ring, slopes, rate);
    for (int ell = 2; ell <= ell_out; ell++)
        for (int m = 1; m <= ell; m++) { /* the flux is real */
            const complex_lanes *twin = &rate[memory_slot(ell, m)];
            const double sign = m % 2 ? -1 : 1;
            complex_lanes *mirror = &rate[memory_slot(ell, -m)];
            EACH_LANE {
                mirror->re[i] = sign * twin->re[i];
                mirror->im[i] = -sign * twin->im[i];
            }
        }
}

/* Puts the latest rates into the slopes, and says whether these have settled at every sample on the grid. */
ECC_INLINE bool update_slopes(const memory_plan *plan, ptrdiff_t first, const complex_lanes *slopes,
                              const complex_lanes *rate) {
    lanes excess = {0};
    for (size_t slot = 0; slot < plan->slots; slot++) {
        const complex_lanes *stored = &plan->stored[slot], *before = &slopes[slot];
        complex_lanes *next = &plan->current[slot];
        EACH_LANE {
            const double re = before->re[i], im = before->im[i];
            const double new_re = stored->re[i] + rate[slot].re[i], new_im = stored->im[i] + rate[slot].im[i];
            excess[i] += (new_re - re) * (new_re - re) + (new_im - im) * (new_im - im) -
                         TOLERANCE * TOLERANCE * (re * re + im * im);
            next->re[i] = new_re;
            next->im[i] = new_im;
        }
    }
    bool settled = true;
    for (int k = 0; k < LANES; k++)
        settled &= excess[k] <= 0 || (size_t)(first + k) >= plan->modes->length;
    return settled;
}

ECC_KERNEL(iterate, (const memory_plan *plan, ptrdiff_t first, complex_lanes *rate, bool *converged),
           (plan, first, rate, converged)) {
    differentiate_modes(plan, first);
    const complex_lanes *slopes = plan->stored;
    *converged = false;
    for (int pass = 1; !*converged && pass <= MOST_PASSES; pass++) {
        if (plan->ell_in == 2) /* constant bounds let the compiler unroll the commonest case */
            project_flux(plan, 2, 2, slopes, rate);
        else
            project_flux(plan, plan->ell_in, plan->ell_out, slopes, rate);
        *converged = pass == plan->passes || update_slopes(plan, first, slopes, rate);
        slopes = plan->current;
    }
}

bool ecc_memory_rate(const ecc_call *call, const memory_plan *plan, ptrdiff_t first, complex_lanes *rate) {
    bool converged;
    iterate(call, plan, first, rate, &converged);
    return converged;
}
