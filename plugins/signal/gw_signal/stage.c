/* Step (c) of Shaikh et al., arXiv:2507.08345 (Secs. 2.3.1 and 2.8). With h_lm = A_lm exp(-i phi_lm) in the
 * coprecessing frame,
 *
 *     amp_gw   = (A_22 + A_2,-2) / 2          Eq. (6)
 *     phase_gw = (phi_22 - phi_2,-2) / 2      Eq. (7)
 *     omega_gw = d phase_gw / dt              Eq. (8)
 *
 * and, for the filter decision, omega_asym = (omega_22 + omega_2,-2) / 2, Eq. (14). If only one mode is given, Eq. (5)
 * is assumed, and they are that mode's own.
 *
 * Departures: phase_gw starts at 0 and grows, whichever way the modes turn. The derivative is of sixth order, and
 * gw_eccentricity's of fourth. polar.c finds A_lm and phi_lm. */
#include "polar.h"

static const ecc_port inputs[] = {{"modes", ECC_MODES, "the (2,2) mode, or (2,2) and (2,-2) in the coprecessing frame"},
                                  {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"}, {0}};

/* (a, b) becomes their mean and half their difference. */
ECC_KERNEL(mean_and_asymmetry, (size_t count, double *restrict a, double *restrict b), (count, a, b)) {
    for (size_t i = 0; i < count; i++) {
        const double mean = (a[i] + b[i]) / 2;
        b[i] = a[i] - mean;
        a[i] = mean;
    }
}

static void combine_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const polar_form *leading = context, *opposite = leading + 1;
    mean_and_asymmetry(call, count, leading->amplitude + first, opposite->amplitude + first); /* Eq. (6) */
    mean_and_asymmetry(call, count, leading->phase + first, opposite->phase + first);         /* Eq. (7) */
}

/* `opposite` holds -phi_2,-2, so that Eq. (7) is a mean too. */
static ecc_status combine_with_opposite(const ecc_call *call, const ecc_modes *modes, const polar_form *leading,
                                        ecc_series *signal) {
    const size_t length = modes->length;
    polar_form opposite = {ecc_find_mode(modes, 2, -2), -leading->sense, ECC_KEEP(call, double, length),
                           ECC_SCRATCH(call, double, length)};
    double *omega_asymmetry = ECC_KEEP(call, double, length);
    if (!omega_asymmetry || to_polar(call, modes, &opposite) ||
        ecc_in_blocks(call, length, combine_block, (polar_form[]){*leading, opposite}))
        return ECC_FAILED;
    signal->amplitude_asymmetry = opposite.amplitude;
    signal->omega_asymmetry = omega_asymmetry;
    return ecc_differentiate(call, ecc_series_grid(signal), opposite.phase, omega_asymmetry); /* Eq. (14) */
}

static ecc_status run(const ecc_call *call) {
    const ecc_modes *modes = call->inputs[0];
    const double *upper = ecc_find_mode(modes, 2, 2), *lower = ecc_find_mode(modes, 2, -2);
    if ((!upper && !lower) || modes->length < 2)
        return ecc_fail(
            call, "the waveform lacks the (2,2) mode, or samples of it; put the stage 'inspiral' before this one");
    const double *h = upper ? upper : lower;
    polar_form form = {h, sense_of(modes, h), ECC_KEEP(call, double, modes->length),
                       ECC_KEEP(call, double, modes->length)};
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
                         .t_merger = modes->t_merger,
                         .is_orbital = modes->quantity == ECC_TRAJECTORIES};
    if (signal.is_orbital)
        ecc_warn(call, "gauge_dependent",
                 "these are trajectories, so the eccentricity is e_Omega, which depends on the gauge; e_gw needs the "
                 "waveform");
    if (!omega || to_polar(call, modes, &form) ||
        (upper && lower && combine_with_opposite(call, modes, &form, &signal)) ||
        ecc_differentiate(call, ecc_series_grid(&signal), signal.phase, omega)) /* Eq. (8) */
        return ECC_FAILED;
    signal.noise = ecc_noise_of(ecc_series_grid(&signal), signal.phase, false);
    return ecc_publish(call, 0, &signal);
}

ECC_STAGE(.name = "gw_signal", .family = "signal",
          .summary = "amp_gw, phase_gw and omega_gw of the (2,2) and (2,-2) modes", .citation = ECC_PAPER,
          .inputs = inputs, .outputs = outputs, .run = run);
