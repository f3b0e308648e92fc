/* The time grid: whether it is even, and how many of its samples are needed. */
#include "inspiral.h"

#include <eccflow/prepare/overlap.h>
#include <float.h>

/* Times are even if they miss an even grid by no more than this share of the largest time, or that of a step. */
static const double ROUND_OFF = 4 * DBL_EPSILON, NEGLIGIBLE_SHARE_OF_STEP = 1e-7;
/* Data with more relative noise keep every sample, for the smoothing to average over. */
static const double MOST_NOISE_TO_THIN = 1e-6;
/* Next to a merger the last pericenter is much the fastest, and the definition itself blurs e there by more than a step
 * that is this much longer. */
static const double COARSER_NEAR_MERGER = 1.5;
/* The last pericenter before any time is the fastest so far, and this many orbits hold it. */
static const double ORBITS_WITH_FASTEST = 3;
/* The early orbits of a long inspiral are many times slower than the last, and can do with a longer step. That makes
 * the grid uneven, which pays if one step would leave this many samples, and several leave under that share of them. */
enum { FEWEST_TO_GRADE = 1 << 14 };
static const double MOST_LEFT_BY_GRADING = 0.7;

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

typedef struct {
    const ecc_modes *given;
    const size_t *picked;
    double *t;
    const ecc_mode *taken;
    bool evens_times;
} copying;

/* The times of an even grid's samples come free of any error in t, where no step is left to overrule that. */
static void copy_times(const copying *work, size_t first, size_t count) {
    const ecc_modes *given = work->given;
    const ptrdiff_t origin = work->evens_times ? (ptrdiff_t)ecc_locate(given->length, given->t, 0) : 0;
    const double start = given->t[origin], step = given->step;
    for (size_t i = first; i < first + count; i++)
        work->t[i] =
            work->evens_times ? start + ((ptrdiff_t)work->picked[i] - origin) * step : given->t[work->picked[i]];
}

/* Copies `group` modes side by side, which memory delivers fastest. It goes from the end, which the survey has read
 * last, and so left in the cache. Samples of a waveform too long for that are asked for AHEAD picks early. */
ECC_INLINE void copy_modes(const copying *work, size_t first_mode, size_t group, size_t first, size_t count) {
    enum { AHEAD = 64 };
    const size_t *picked = work->picked;
    const bool looks_ahead = work->given->length > ECC_BLOCK;
    const double *from[ECC_QUADRUPOLE_MODES];
    double *to[ECC_QUADRUPOLE_MODES];
    for (size_t k = 0; k < group; k++) {
        from[k] = work->given->modes[first_mode + k].h;
        to[k] = (double *)work->taken[first_mode + k].h;
    }
    for (size_t i = first + count; i-- > first;) {
        const size_t at = picked[i];
        for (size_t k = 0; looks_ahead && i >= AHEAD && k < group; k++)
            __builtin_prefetch(from[k] + 2 * picked[i - AHEAD], 0, 2);
#pragma GCC unroll 5
        for (size_t k = 0; k < group; k++)
            memcpy(to[k] + 2 * i, from[k] + 2 * at, 2 * sizeof(double));
    }
}

static void copy_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const copying *work = context;
    size_t k = 0;
    for (; k + ECC_QUADRUPOLE_MODES <= work->given->count; k += ECC_QUADRUPOLE_MODES)
        copy_modes(work, k, ECC_QUADRUPOLE_MODES, first, count);
    for (; k < work->given->count; k++)
        copy_modes(work, k, 1, first, count);
    copy_times(work, first, count);
}

static ecc_status take_picked(const ecc_call *call, ecc_modes *modes, size_t count, const size_t *picked,
                              bool evens_times) {
    double *t = ECC_KEEP(call, double, count);
    ecc_mode *taken = ECC_KEEP(call, ecc_mode, modes->count);
    if (!t || !taken)
        return ECC_FAILED;
    for (size_t k = 0; k < modes->count; k++) {
        taken[k] = (ecc_mode){modes->modes[k].ell, modes->modes[k].m, ECC_KEEP(call, double, 2 * count)};
        if (!taken[k].h)
            return ECC_FAILED;
    }
    if (ecc_in_blocks(call, count, copy_block, &(copying){modes, picked, t, taken, evens_times}))
        return ECC_FAILED;
    modes->length = count;
    modes->t = t;
    modes->modes = taken;
    return ECC_OK;
}

ecc_status take_samples(const ecc_call *call, ecc_modes *modes, size_t count, const size_t *picked) {
    return take_picked(call, modes, count, picked, false);
}

/* The longest step that each piece of the waveform may have. The pieces are listed from the last to the first. */
enum { MOST_PIECES = 40 };
typedef struct {
    size_t count;
    size_t end[MOST_PIECES];
    double longest[MOST_PIECES];
} thinning;

static size_t stride_of(const ecc_modes *modes, double longest) {
    return modes->step > 0 ? (size_t)ecc_clamp(longest / modes->step, 1, modes->length) : 1;
}

/* How many samples a plan keeps: about that many of an uneven grid, and at most that many of an even one. */
static size_t count_kept(const ecc_modes *modes, const thinning *plan) {
    size_t count = 0;
    for (size_t p = plan->count, first = 0; p-- > 0; first = plan->end[p]) {
        const size_t length = plan->end[p] - first;
        const double steps = (modes->t[plan->end[p] - 1] - modes->t[first]) / plan->longest[p];
        count += 1 + (modes->step > 0 ? length / stride_of(modes, plan->longest[p]) : (size_t)fmin(length, steps));
    }
    return count;
}

/* Adds earlier pieces, each twice as far from the end as the one before, over which the frequency changes by 30 % at
 * most. A step at most doubles from one to the next, so that stencils across the seam stay sound. */
static void grade(const ecc_modes *modes, double phase_step, double last_orbits, thinning *plan) {
    for (int doublings = 1; doublings < MOST_PIECES; doublings++) {
        const size_t end =
            ecc_locate(modes->length, modes->t, modes->t[modes->length - 1] - ldexp(last_orbits, doublings));
        const ecc_walk before = ecc_walk_phase(modes, end, -1, ORBITS_WITH_FASTEST * ECC_ORBIT);
        if (before.index == 0)
            return;
        const double later = plan->longest[plan->count - 1];
        const double most = modes->step > 0 ? (2 * stride_of(modes, later) + 0.5) * modes->step : 2 * later;
        if (end + FEWEST_SAMPLES < plan->end[plan->count - 1] && phase_step / before.fastest > later) {
            plan->end[plan->count] = end;
            plan->longest[plan->count++] = fmin(most, phase_step / before.fastest);
        }
    }
}

/* Of an even grid, every so many samples. Of an uneven one, the last within the longest step of each that is kept,
 * which also drops near repeats of a time. */
static size_t pick_samples(const ecc_modes *modes, const thinning *plan, size_t *picked) {
    size_t count = 0, i = 0;
    for (size_t p = plan->count; p-- > 0;) {
        const size_t end = plan->end[p], stride = stride_of(modes, plan->longest[p]);
        for (const bool is_even = modes->step > 0; is_even && i < end; i += stride)
            picked[count++] = i;
        while (i < end) {
            const double latest = modes->t[i] + plan->longest[p];
            picked[count++] = i++;
            while (i + 1 < modes->length && modes->t[i + 1] <= latest)
                i++;
        }
    }
    return count;
}

static bool has_exact_times(const ecc_modes *modes) {
    const double largest = fmax(fabs(modes->t[0]), fabs(modes->t[modes->length - 1]));
    return DBL_EPSILON * largest <= NEGLIGIBLE_SHARE_OF_STEP * modes->step;
}

static thinning plan_thinning(const ecc_modes *modes, double phase_step, bool in_pieces) {
    const ecc_walk last = ecc_walk_phase(modes, modes->length - 1, -1, ORBITS_WITH_FASTEST * ECC_ORBIT);
    const bool nears_merger = modes->has_merger && modes->t_merger - modes->t[modes->length - 1] < last.duration;
    const thinning uniform = {
        1, {modes->length}, {(nears_merger ? COARSER_NEAR_MERGER : 1) * phase_step / last.fastest}};
    if (!in_pieces || !isfinite(uniform.longest[0]) || count_kept(modes, &uniform) < FEWEST_TO_GRADE ||
        (modes->step > 0 && !has_exact_times(modes)))
        return uniform;
    thinning graded = uniform;
    grade(modes, phase_step, last.duration, &graded);
    return count_kept(modes, &graded) < MOST_LEFT_BY_GRADING * count_kept(modes, &uniform) ? graded : uniform;
}

ecc_status thin(const ecc_call *call, ecc_modes *modes, double phase_step, bool in_pieces) {
    if (phase_step == 0)
        return ECC_OK;
    const thinning plan = plan_thinning(modes, phase_step, in_pieces);
    const double longest = plan.longest[plan.count - 1];
    if (!(longest >= 2 * modes->step) || !isfinite(longest) || noise_on_grid(modes, modes->step) > MOST_NOISE_TO_THIN)
        return ECC_OK;
    size_t *picked = ECC_SCRATCH(call, size_t, modes->step > 0 ? count_kept(modes, &plan) : modes->length);
    if (!picked)
        return ECC_FAILED;
    const size_t count = pick_samples(modes, &plan, picked);
    if (plan.count > 1 && modes->step > 0) {
        const ecc_status status = take_picked(call, modes, count, picked, true);
        modes->step = 0;
        return status;
    }
    modes->step *= stride_of(modes, longest);
    return count == modes->length ? ECC_OK : take_samples(call, modes, count, picked);
}
