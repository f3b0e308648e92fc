/* amp_gw = (A22 + A2-2) / 2 and phase_gw = (phi22 - phi2-2) / 2, or those of the one mode that is given. */
#include <eccflow/kit.h>

enum { PROBES = 64 };
/* Radians between samples. Beyond the first a pericenter is blurred; near pi whole cycles go missing. */
#define COARSE_STEP 1.0
#define HOPELESS_STEP 2.2

static const ecc_port inputs[] = {{"modes", ECC_MODES, "the (2,2) mode, or (2,2) and (2,-2) in the coprecessing frame"},
                                  {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"}, {0}};

typedef struct {
    double turned, largest_step, least_amplitude;
} block_summary;

/* One mode's amplitude and unwrapped phase, which starts at 0 and is multiplied by `sense`. */
typedef struct {
    const double *h;
    double sense;
    double *amplitude, *phase;
    block_summary *blocks;
} polar_form;

/* Each sample's amplitude, and its phase less that of the sample before, which must exist. */
ECC_KERNEL(polar_steps,
           (ptrdiff_t count, const double *restrict h, double sense, double *restrict amplitude, double *restrict steps,
            block_summary *summary),
           (count, h, sense, amplitude, steps, summary)) {
    double largest = summary->largest_step, least = summary->least_amplitude;
#pragma omp simd reduction(max : largest) reduction(min : least)
    for (ptrdiff_t i = 0; i < count; i++) {
        const double re = h[2 * i], im = h[2 * i + 1], re_before = h[2 * i - 2], im_before = h[2 * i - 1];
        const double step = ecc_vector_atan2(re * im_before - im * re_before, re * re_before + im * im_before);
        const double size = sqrt(re * re + im * im);
        amplitude[i] = size;
        steps[i] = sense * step;
        largest = fabs(step) > largest ? fabs(step) : largest;
        least = size < least ? size : least;
    }
    summary->largest_step = largest;
    summary->least_amplitude = least;
}

/* In pairs, which halves the chain of additions that wait for each other. */
static double accumulate(size_t count, double *steps, double sum) {
    for (size_t i = 0; i + 1 < count; i += 2) {
        const double pair = steps[i] + steps[i + 1];
        steps[i] += sum;
        steps[i + 1] = sum += pair;
    }
    return count % 2 ? (steps[count - 1] += sum) : sum;
}

static void convert_block(const ecc_call *call, void *context, size_t first, size_t count) {
    enum { IN_CACHE = 1024 };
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
    while (i + 1 < modes->length && fabs(form->phase[i] - form->phase[i - 1]) < 0.999 * whole.largest_step)
        i++;
    ecc_warn(call, "undersampled",
             "the phase jumps by %.2f rad between samples at t = %.10g; a finer step, or less junk, "
             "would be safer",
             whole.largest_step, modes->t[i]);
    return ECC_OK;
}

static ecc_status to_polar(const ecc_call *call, const ecc_modes *modes, polar_form *form) {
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

/* 1 if h turns like exp(-i phi) with a growing phi, else -1. Pairs a little apart outvote noise. */
static double sense_of(const ecc_modes *modes, const double *h) {
    int votes = 0;
    for (size_t probe = 0; probe < PROBES; probe++) {
        const double *at = h + 2 * ((modes->length - 2) * probe / PROBES), *on = at + 2,
                     *end = h + 2 * modes->length - 2;
        double across;
        while (across = on[0] * at[1] - on[1] * at[0], on < end && 10 * fabs(across) < on[0] * at[0] + on[1] * at[1])
            on += 2 * (1 + (on - at) / 8) < end - on ? 2 * (1 + (on - at) / 8) : end - on;
        votes += across > 0 ? 1 : -1;
    }
    return votes >= 0 ? 1 : -1;
}

/* (a, b) becomes their mean and half their difference. */
ECC_KERNEL(mean_and_asymmetry, (size_t count, double *restrict a, double *restrict b), (count, a, b)) {
    for (size_t i = 0; i < count; i++) {
        const double mean = (a[i] + b[i]) / 2;
        b[i] = a[i] - mean;
        a[i] = mean;
    }
}

static ecc_status combine_with_opposite(const ecc_call *call, const ecc_modes *modes, const polar_form *leading,
                                        ecc_series *signal) {
    const size_t length = modes->length;
    polar_form opposite = {ecc_find_mode(modes, 2, -2), -leading->sense, ECC_KEEP(call, double, length),
                           ECC_SCRATCH(call, double, length)};
    double *omega_asymmetry = ECC_KEEP(call, double, length);
    if (!omega_asymmetry || to_polar(call, modes, &opposite))
        return ECC_FAILED;
    mean_and_asymmetry(call, length, leading->amplitude, opposite.amplitude);
    mean_and_asymmetry(call, length, leading->phase, opposite.phase);
    signal->amplitude_asymmetry = opposite.amplitude;
    signal->omega_asymmetry = omega_asymmetry;
    return ecc_differentiate(call, ecc_series_grid(signal), opposite.phase, omega_asymmetry);
}

static ecc_status run(const ecc_call *call) {
    const ecc_modes *modes = call->inputs[0];
    const double *upper = ecc_find_mode(modes, 2, 2), *lower = ecc_find_mode(modes, 2, -2);
    if ((!upper && !lower) || modes->length < 2)
        return ecc_fail(
            call, "the waveform lacks the (2,2) mode, or samples of it; put the stage 'inspiral' before this one");
    polar_form form = {upper ? upper : lower, sense_of(modes, upper ? upper : lower),
                       ECC_KEEP(call, double, modes->length), ECC_KEEP(call, double, modes->length)};
    if (form.sense != (upper ? 1 : -1))
        ecc_warn(call, "phase_convention",
                 "the (2,2) phase runs backwards: the modes follow exp(+i phi), or the binary is "
                 "seen from below; the result is the same");
    double *omega = ECC_KEEP(call, double, modes->length);
    ecc_series signal = {.length = modes->length,
                         .t = modes->t,
                         .step = modes->step,
                         .amplitude = form.amplitude,
                         .phase = form.phase,
                         .omega = omega,
                         .has_merger = modes->has_merger,
                         .t_merger = modes->t_merger};
    if (!omega || to_polar(call, modes, &form) ||
        (upper && lower && combine_with_opposite(call, modes, &form, &signal)) ||
        ecc_differentiate(call, ecc_series_grid(&signal), signal.phase, omega))
        return ECC_FAILED;
    signal.noise = ecc_noise_of(ecc_series_grid(&signal), signal.phase, false);
    return ecc_publish(call, 0, &signal);
}

ECC_STAGE(.name = "gw_signal", .family = "signal",
          .summary = "amp_gw, phase_gw and omega_gw of the (2,2) and (2,-2) modes", .citation = ECC_PAPER,
          .inputs = inputs, .outputs = outputs, .run = run);
