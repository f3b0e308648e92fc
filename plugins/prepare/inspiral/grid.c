/* The time grid: whether it is even, and how many of its samples are needed. */
#include "inspiral.h"

#include <float.h>

/* Times are even if they miss an even grid by no more than this share of the largest time, or that of a step. */
static const double ROUND_OFF = 4 * DBL_EPSILON, NEGLIGIBLE_SHARE_OF_STEP = 1e-7;
/* Data with more relative noise keep every sample, for the smoothing to average over. */
static const double MOST_NOISE_TO_THIN = 1e-6;
/* Next to a merger the last pericenter is much the fastest, and the definition itself blurs e there by more than a step
 * that is this much longer. */
static const double COARSER_NEAR_MERGER = 1.5;

/* The relative noise of the dominant mode, taking its samples to be `step` apart, or with 0 at their own times. */
static double noise_on_grid(const ecc_modes *modes, double step) {
    const double *h = ecc_find_mode(modes, 2, 2);
    return ecc_noise_of((ecc_grid){modes->length, modes->t, step}, h ? h : ecc_find_mode(modes, 2, -2), true);
}

double even_step(const ecc_modes *modes, double departure) {
    const double start = modes->t[0], end = modes->t[modes->length - 1];
    const double step = (end - start) / (modes->length - 1);
    if (departure <= ROUND_OFF * fmax(fabs(start), fabs(end)) || departure <= NEGLIGIBLE_SHARE_OF_STEP * step)
        return step;
    if (departure >= step / 2)
        return 0;
    /* Times stored with few digits, or a grid that really wavers? The data are smoother on the true one. */
    return noise_on_grid(modes, step) < noise_on_grid(modes, 0) / 2 ? step : 0;
}

/* Of an even grid, every `stride`th sample. Of an uneven one, the last within `longest` of each that is kept, which
 * also drops near repeats of a time. */
static size_t pick_samples(const ecc_modes *modes, size_t stride, double longest, size_t *picked) {
    size_t count = 0;
    for (size_t i = 0; i < modes->length; count++) {
        picked[count] = i;
        i += stride;
        while (modes->step <= 0 && i + 1 < modes->length && modes->t[i + 1] <= modes->t[picked[count]] + longest)
            i++;
    }
    return count;
}

ecc_status take_samples(const ecc_call *call, ecc_modes *modes, size_t count, const size_t *picked) {
    double *t = ECC_KEEP(call, double, count);
    ecc_mode *taken = ECC_KEEP(call, ecc_mode, modes->count);
    if (!t || !taken)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        t[i] = modes->t[picked[i]];
    for (size_t k = 0; k < modes->count; k++) {
        double *h = ECC_KEEP(call, double, 2 * count);
        if (!h)
            return ECC_FAILED;
        for (size_t i = 0; i < count; i++)
            memcpy(h + 2 * i, modes->modes[k].h + 2 * picked[i], 2 * sizeof *h);
        taken[k] = (ecc_mode){modes->modes[k].ell, modes->modes[k].m, h};
    }
    modes->length = count;
    modes->t = t;
    modes->modes = taken;
    return ECC_OK;
}

ecc_status thin(const ecc_call *call, ecc_modes *modes, double phase_step) {
    if (phase_step == 0)
        return ECC_OK;
    /* The last pericenter is the fastest, and the last three orbits hold it. */
    const ecc_walk last = ecc_walk_phase(modes, modes->length - 1, -1, 3 * ECC_ORBIT);
    const bool nears_merger = modes->has_merger && modes->t_merger - modes->t[modes->length - 1] < last.duration;
    const double longest = (nears_merger ? COARSER_NEAR_MERGER : 1) * phase_step / last.fastest;
    if (!(longest >= 2 * modes->step) || !isfinite(longest) || noise_on_grid(modes, modes->step) > MOST_NOISE_TO_THIN)
        return ECC_OK;
    const size_t stride = modes->step > 0 ? (size_t)fmin(longest / modes->step, modes->length) : 1;
    size_t *picked = ECC_SCRATCH(call, size_t, (modes->length - 1) / stride + 1);
    if (!picked)
        return ECC_FAILED;
    const size_t count = pick_samples(modes, stride, longest, picked);
    modes->step *= stride;
    return count == modes->length ? ECC_OK : take_samples(call, modes, count, picked);
}
