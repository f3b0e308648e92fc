/* The time grid: whether it is even, and how much of it is needed. */
#include "inspiral.h"

#include <float.h>

/* Noisier data keep every sample, for the smoothing to average over. */
#define QUIET 1e-6

static const double *leading_mode(const ecc_modes *modes) {
    const double *h = ecc_find_mode(modes, 2, 2);
    return h ? h : ecc_find_mode(modes, 2, -2);
}

double even_step(const ecc_modes *modes, double departure) {
    const double *t = modes->t, end = t[modes->length - 1], step = (end - t[0]) / (modes->length - 1);
    if (departure <= 4 * DBL_EPSILON * fmax(fabs(t[0]), fabs(end)) || departure <= 1e-7 * step)
        return step;
    if (departure >= step / 2)
        return 0;
    /* Times stored with few digits, or a grid that really wavers? The data are smoother on the true one. */
    const double as_even = ecc_noise_of((ecc_grid){modes->length, t, step}, leading_mode(modes), true);
    return 2 * as_even < ecc_noise_of((ecc_grid){modes->length, t, 0}, leading_mode(modes), true) ? step : 0;
}

/* The last sample within `longest` of each one that is kept, which also drops near repeats of a time. */
static size_t pick_samples(const ecc_modes *modes, double longest, size_t *picked) {
    size_t count = 0;
    for (size_t i = 0; i < modes->length;) {
        if (picked)
            picked[count] = i;
        count++;
        const double limit = modes->t[i++] + longest;
        while (i + 1 < modes->length && modes->t[i + 1] <= limit)
            i++;
    }
    return count;
}

/* Takes the samples listed in `picked`, or else every `stride`th. */
static ecc_status take_samples(const ecc_call *call, ecc_modes *modes, size_t count, const size_t *picked,
                               size_t stride) {
    double *t = ECC_KEEP(call, double, count);
    ecc_mode *taken = ECC_KEEP(call, ecc_mode, modes->count);
    if (!t || !taken)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        t[i] = modes->t[picked ? picked[i] : i * stride];
    for (size_t k = 0; k < modes->count; k++) {
        double *h = ECC_KEEP(call, double, 2 * count);
        if (!h)
            return ECC_FAILED;
        const double *all = modes->modes[k].h;
        for (size_t i = 0; i < count; i++)
            memcpy(h + 2 * i, all + 2 * (picked ? picked[i] : i * stride), 2 * sizeof *h);
        taken[k] = (ecc_mode){modes->modes[k].ell, modes->modes[k].m, h};
    }
    modes->length = count;
    modes->t = t;
    modes->step *= stride;
    modes->modes = taken;
    return ECC_OK;
}

ecc_status thin(const ecc_call *call, ecc_modes *modes, double phase_step) {
    /* The last pericenter is the fastest, and the last three orbits hold it. */
    const ecc_walk last = ecc_walk_phase(modes, modes->length - 1, -1, 3 * ECC_ORBIT);
    /* Next to a merger it is much the fastest, and the definition itself blurs e there by more than a coarser step. */
    const bool nears_merger = modes->has_merger && modes->t_merger - modes->t[modes->length - 1] < last.duration;
    const double longest = (nears_merger ? 1.5 : 1) * phase_step / last.fastest;
    const ecc_grid grid = {modes->length, modes->t, modes->step};
    if (!(longest >= 2 * modes->step) || !isfinite(longest) || ecc_noise_of(grid, leading_mode(modes), true) > QUIET)
        return ECC_OK;
    if (modes->step > 0) {
        const size_t stride = (size_t)fmin(longest / modes->step, modes->length);
        return take_samples(call, modes, (modes->length - 1) / stride + 1, NULL, stride);
    }
    const size_t count = pick_samples(modes, longest, NULL);
    if (count == modes->length)
        return ECC_OK;
    size_t *picked = ECC_SCRATCH(call, size_t, count);
    return picked ? take_samples(call, modes, pick_samples(modes, longest, picked), picked, 1) : ECC_FAILED;
}
