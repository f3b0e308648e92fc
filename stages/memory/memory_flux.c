/* The rate of the energy-flux memory (Mitman et al., arXiv:2011.01309, Eq. 17b):
 *
 *     dJ_lm/dt = sqrt((l-2)! / (l+2)!) int |dh/dt|^2 conj(Y_lm) dOmega.
 *
 * h = stored - J[h] is algebraic in the news dh/dt, so each sample iterates on its own, and memory.c integrates the
 * result once. The integral over the sphere is exact for the modes given; memory_plan.c tabulates its nodes and
 * harmonics. */
#include "memory_flux.h"

#include <eccflow/kit.h>

enum { REACH = 3, STENCIL = 2 * REACH + 1 }; /* the news is a sixth-order difference */
enum { MOST_PASSES = 100 };           /* a pass gains a factor of the order of |dh/dt|, so a binary needs far fewer */
enum { WINDOW = LANES + 8 };          /* the samples under all the stencils, rounded up to whole vectors */
static const double TOLERANCE = 1e-6; /* what further passes could add, as a share of dJ/dt */
static const double FAR_AWAY = 1e12;  /* in lengths of the waveform: a point there has no weight in a stencil */

#define EACH_LANE _Pragma("omp simd") for (int i = 0; i < LANES; i++)

ECC_INLINE ptrdiff_t nearest_on_grid(ptrdiff_t i, ptrdiff_t length) {
    return i < 0 ? 0 : (ptrdiff_t)ecc_min_size((size_t)i, (size_t)length - 1);
}

/* Lagrange's weights for the slope at the middle of each stencil. A point off the grid is put so far away that it
 * has no weight, which leaves a one-sided stencil of the others. */
ECC_INLINE void slope_weights(const ecc_modes *modes, ptrdiff_t first, lanes weights[STENCIL]) {
    const ptrdiff_t length = (ptrdiff_t)modes->length, near = nearest_on_grid(first, length);
    const double span = modes->t[length - 1] - modes->t[0];
    double t[LANES + 2 * REACH];
    for (ptrdiff_t k = 0, i = first - REACH; k < LANES + 2 * REACH; k++, i++)
        if (i < 0 || i >= length)
            t[k] = FAR_AWAY * span * (double)(i - near);
        else
            t[k] = modes->step > 0 ? modes->step * (double)(i - near) : modes->t[i] - modes->t[near];
#pragma GCC unroll 7
    for (int k = 0; k < STENCIL; k++)
        for (int i = 0; i < LANES; i++) {
            double numerator = 1, denominator = t[i + k] - t[i + REACH];
#pragma GCC unroll 7
            for (int j = 0; j < STENCIL; j++)
                if (j != k && j != REACH) {
                    numerator *= t[i + REACH] - t[i + j];
                    denominator *= t[i + k] - t[i + j];
                }
            weights[k][i] = k == REACH ? 0 : numerator / denominator;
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
            memcpy(padded + 2 * k, source.h + 2 * nearest_on_grid(i, length), 2 * sizeof(double));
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
ECC_INLINE void add_ring(const memory_plan *plan, int ell_in, int ell_out, size_t index, const complex_lanes *news,
                         complex_lanes *rate) {
    const double *to_ring = plan->to_ring + index * plan->slots, *from_ring = plan->from_ring + index * plan->slots;
    complex_lanes *ring = plan->ring + ell_in;
    for (int m = -ell_in; m <= ell_in; m++) {
        complex_lanes sum = {{0}, {0}};
        for (int ell = ell_in; ell >= 2 && ell >= m && ell >= -m; ell--)
            add_scaled(&sum, to_ring[memory_slot(ell, m)], &news[memory_slot(ell, m)]);
        ring[m] = sum;
    }
    for (int m = 0; m <= ell_out; m++) {
        complex_lanes flux = {{0}, {0}}; /* the exp(i m phi) part of |dh/dt|^2 */
        for (int k = m - ell_in; k <= ell_in; k++)
            add_product(&flux, &ring[k], &ring[k - m]);
        for (int ell = m > 2 ? m : 2; ell <= ell_out; ell++)
            add_scaled(&rate[memory_slot(ell, m)], from_ring[memory_slot(ell, m)], &flux);
    }
}

ECC_INLINE void project_flux(const memory_plan *plan, int ell_in, int ell_out, const complex_lanes *news,
                             complex_lanes *rate) {
    for (int ell = 2; ell <= ell_out; ell++)
        for (int m = 0; m <= ell; m++)
            rate[memory_slot(ell, m)] = (complex_lanes){{0}, {0}};
    for (size_t ring = 0; ring < plan->rings; ring++)
        add_ring(plan, ell_in, ell_out, ring, news, rate);
    for (int ell = 2; ell <= ell_out; ell++)
        for (int m = 1; m <= ell; m++) { /* the flux is real */
            const complex_lanes *positive_m = &rate[memory_slot(ell, m)];
            const double sign = m % 2 ? -1 : 1;
            complex_lanes *mirror = &rate[memory_slot(ell, -m)];
            EACH_LANE {
                mirror->re[i] = sign * positive_m->re[i];
                mirror->im[i] = -sign * positive_m->im[i];
            }
        }
}

/* Sets dh/dt = d(stored)/dt + factor dJ/dt, and says whether it has settled at every sample on the grid. */
ECC_INLINE bool update_news(const memory_plan *plan, ptrdiff_t first, const complex_lanes *news,
                            const complex_lanes *rate) {
    lanes excess = {0};
    for (size_t slot = 0; slot < plan->slots; slot++) {
        const complex_lanes *stored = &plan->stored[slot], *before = &news[slot];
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
    for (int k = 0; k < LANES; k++)
        if (!(excess[k] <= 0) && (size_t)(first + k) < plan->modes->length)
            return false;
    return true;
}

ECC_KERNEL(iterate, (const memory_plan *plan, ptrdiff_t first, complex_lanes *rate, bool *converged),
           (plan, first, rate, converged)) {
    differentiate_modes(plan, first);
    const complex_lanes *news = plan->stored;
    *converged = false;
    for (int pass = 1; !*converged && pass <= MOST_PASSES; pass++) {
        if (plan->ell_in == 2) /* constant bounds let the compiler unroll the commonest case */
            project_flux(plan, 2, 2, news, rate);
        else
            project_flux(plan, plan->ell_in, plan->ell_out, news, rate);
        *converged = pass == plan->passes || update_news(plan, first, news, rate);
        news = plan->current;
    }
}

bool ecc_memory_rate(const ecc_call *call, const memory_plan *plan, ptrdiff_t first, complex_lanes *rate) {
    bool converged;
    iterate(call, plan, first, rate, &converged);
    return converged;
}
