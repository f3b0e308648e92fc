/* A and phi of one mode h = A exp(-i phi), Eq. (2) of Shaikh et al., arXiv:2507.08345. phi is unwrapped by summing the
 * angles between neighbouring samples, which assumes that each is under pi. Blocks are summed apart, then joined. */
#include "polar.h"

#include <complex.h>

/* Radians between samples. Beyond the first a pericenter is blurred; near pi whole cycles go missing. */
#define COARSE_STEP 1.0
#define HOPELESS_STEP 2.2
/* The sense of rotation is a vote of this many pairs of samples, each at least that angle apart so as to outweigh
 * noise. */
enum { PROBES = 64 };
#define LEAST_TURN 0.1

/* Each sample's amplitude, and its phase less that of the sample before, which must exist. Steps that `are_small`, as
 * they are in thinned data, cost half as much; a step that is not then counts as pi. */
ECC_INLINE void find_steps(bool are_small, ptrdiff_t count, const double *restrict h, double sense,
                           double *restrict amplitude, double *restrict steps, block_summary *summary) {
    double largest = summary->largest_step, least = summary->least_amplitude;
#pragma omp simd reduction(max : largest) reduction(min : least)
    for (ptrdiff_t i = 0; i < count; i++) {
        const double re = h[2 * i], im = h[2 * i + 1], re_before = h[2 * i - 2], im_before = h[2 * i - 1];
        const double across = re * im_before - im * re_before, along = re * re_before + im * im_before;
        const double small_step = fabs(across) < ECC_TAN_PI_8 * along ? ecc_vector_small_atan(across / along) : ECC_PI;
        const double step = are_small ? small_step : ecc_vector_atan2(across, along);
        const double size = sqrt(re * re + im * im);
        amplitude[i] = size;
        steps[i] = sense * step;
        largest = fabs(step) > largest ? fabs(step) : largest;
        least = size < least ? size : least;
    }
    summary->largest_step = largest;
    summary->least_amplitude = least;
}

ECC_KERNEL(polar_steps,
           (ptrdiff_t count, const double *restrict h, double sense, double *restrict amplitude, double *restrict steps,
            block_summary *summary),
           (count, h, sense, amplitude, steps, summary)) {
    const block_summary before = *summary;
    if (before.largest_step < ECC_PI / 8)
        find_steps(true, count, h, sense, amplitude, steps, summary);
    if (summary->largest_step < ECC_PI / 8)
        return;
    *summary = before;
    find_steps(false, count, h, sense, amplitude, steps, summary);
}

/* Turns steps into their running sum, and returns the last. In pairs, which halves the chain of additions that wait for
 * each other. */
static double accumulate(size_t count, double *steps, double sum) {
    for (size_t i = 0; i + 1 < count; i += 2) {
        const double pair = steps[i] + steps[i + 1];
        steps[i] += sum;
        sum += pair;
        steps[i + 1] = sum;
    }
    if (count % 2)
        steps[count - 1] += sum;
    return steps[count - 1];
}

static void convert_block(const ecc_call *call, void *context, size_t first, size_t count) {
    enum { IN_CACHE = 512 };
    const polar_form *form = context;
    block_summary summary = {.least_amplitude = INFINITY};
    for (size_t at = first + 1; at <= first + count; at += IN_CACHE) {
        const size_t length = ecc_min_size(IN_CACHE, first + count + 1 - at);
        polar_steps(call, (ptrdiff_t)length, form->h + 2 * at, form->sense, form->amplitude + at, form->phase + at,
                    &summary);
        summary.turned = accumulate(length, form->phase + at, summary.turned);
    }
    form->blocks[first / ECC_BLOCK] = summary;
}

static void join_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const polar_form *form = context;
    const double before = first ? form->blocks[first / ECC_BLOCK - 1].turned : 0;
    for (size_t i = first + 1; first && i <= first + count; i++)
        form->phase[i] += before;
}

static ecc_status check_sampling(const ecc_call *call, const ecc_modes *modes, const polar_form *form,
                                 block_summary whole) {
    size_t i = 1;
    if (!(whole.least_amplitude > 0)) {
        while (form->amplitude[i] > 0)
            i++;
        return ecc_fail(
            call, "the amplitude is zero at t = %.10g, inside the inspiral; fill the gap, or measure one side of it",
            modes->t[i]);
    }
    const double mean_step = whole.turned / (modes->length - 1);
    if (mean_step > HOPELESS_STEP || !(mean_step > 0))
        return ecc_fail(call,
                        "the phase moves by %.2f rad a sample on average, so the waveform is too coarse, or does not "
                        "oscillate; give complex modes with 20 samples an orbit or more",
                        mean_step);
    if (whole.largest_step <= COARSE_STEP)
        return ECC_OK;
    /* Where that step is, with room for the round-off of the sum. */
    while (i + 1 < modes->length && fabs(form->phase[i] - form->phase[i - 1]) < 0.999 * whole.largest_step)
        i++;
    ecc_warn(call, "undersampled",
             "the phase jumps by %.2f rad between samples at t = %.10g; a finer step, or less junk, "
             "would be safer",
             whole.largest_step, modes->t[i]);
    return ECC_OK;
}

ecc_status to_polar(const ecc_call *call, const ecc_modes *modes, polar_form *form) {
    const size_t steps = modes->length - 1, blocks = (steps + ECC_BLOCK - 1) / ECC_BLOCK;
    form->blocks = ECC_SCRATCH(call, block_summary, blocks);
    if (!form->amplitude || !form->phase || !form->blocks || ecc_in_blocks(call, steps, convert_block, form))
        return ECC_FAILED;
    form->amplitude[0] = hypot(form->h[0], form->h[1]);
    form->phase[0] = 0;
    for (block_summary *block = form->blocks + 1; block < form->blocks + blocks; block++)
        *block = (block_summary){block[-1].turned + block->turned, fmax(block[-1].largest_step, block->largest_step),
                                 fmin(block[-1].least_amplitude, block->least_amplitude)};
    if (ecc_in_blocks(call, steps, join_block, form))
        return ECC_FAILED;
    return check_sampling(call, modes, form, form->blocks[blocks - 1]);
}

/* h(i) conj(h(j)), whose angle is the phase gained from sample i to sample j. */
static double complex turn_between(const double *h, size_t i, size_t j) {
    return (h[2 * i] + I * h[2 * i + 1]) * (h[2 * j] - I * h[2 * j + 1]);
}

double sense_of(const ecc_modes *modes, const double *h) {
    const size_t last = modes->length - 1;
    int votes = 0;
    for (size_t probe = 0; probe < PROBES; probe++) {
        const size_t i = (last - 1) * probe / PROBES;
        size_t j = i + 1;
        while (j < last && fabs(cimag(turn_between(h, i, j))) < LEAST_TURN * creal(turn_between(h, i, j)))
            j = ecc_min_size(j + 1 + (j - i) / 4, last);
        votes += cimag(turn_between(h, i, j)) > 0 ? 1 : -1;
    }
    return votes >= 0 ? 1 : -1;
}
