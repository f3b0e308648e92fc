/* Cuts off the start of a waveform, but nothing that reaches f_low (Shaikh et al., arXiv:2302.11257). An eccentric
 * binary radiates its highest frequencies at pericenter, so the cut is at the first sample with
 *
 *     (m_max / 2) omega_p(t) / 2 pi >= f_low.
 *
 * It assumes that a mode's frequency is m / 2 times omega_gw. The cut is sharp. omega_p comes from one of
 * plugins/envelope/, by way of pipelines/truncate.json. */
#include <eccflow/kit.h>
#include <stdlib.h>

enum { MODES, PERICENTER };
enum { BATCH = 256 }; /* samples in one call of the curve */

typedef struct {
    double flow, m_max;
} options;

static double highest_m(const ecc_modes *modes) {
    size_t highest = 1; /* gcc 12 for ARM crashes on this loop with fmax */
    for (size_t i = 0; i < modes->count; i++)
        highest = ecc_max_size(highest, (size_t)abs(modes->modes[i].m));
    return (double)highest;
}

/* The first sample under the curve at which it reaches `omega`, or the length if there is none. */
static size_t first_to_reach(const ecc_modes *modes, const ecc_curve *curve, double omega) {
    for (size_t first = ecc_locate(modes->length, modes->t, curve->t_min); first < modes->length; first += BATCH) {
        double values[BATCH];
        const size_t count = ecc_min_size(BATCH, modes->length - first);
        curve->evaluate(curve->state, count, modes->t + first, values, NULL);
        for (size_t i = 0; i < count; i++)
            if (values[i] >= omega && modes->t[first + i] >= curve->t_min && modes->t[first + i] <= curve->t_max)
                return first + i;
    }
    return modes->length;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_modes *modes = call->inputs[MODES];
    const ecc_curve *pericenter = call->inputs[PERICENTER];
    const double m_max = isnan(chosen->m_max) ? highest_m(modes) : chosen->m_max;
    const double to_frequency = m_max / (4 * ECC_PI); /* (m_max / 2) / 2 pi */
    if (m_max != floor(m_max))
        return ecc_fail(call, "m_max is %g, and must be a whole number", m_max);
    const double lowest = to_frequency * ecc_curve_at(pericenter, pericenter->t_min);
    if (lowest > chosen->flow) {
        ecc_warn(call, "starts_above_flow",
                 "the modes with m = %g reach %.6g at the first pericenter found, above flow = %.6g. Nothing was cut, "
                 "and a waveform that holds all frequencies from flow on may have to start earlier",
                 m_max, lowest, chosen->flow);
        return ecc_publish(call, 0, modes);
    }
    const size_t first = first_to_reach(modes, pericenter, chosen->flow / to_frequency);
    if (first == modes->length)
        return ecc_fail(call,
                        "the pericenters never reach flow = %.6g. For m_max = %g give one from %.6g to %.6g, in cycles "
                        "per unit of the waveform's time",
                        chosen->flow, m_max, lowest, to_frequency * ecc_curve_at(pericenter, pericenter->t_max));
    ecc_modes kept;
    if (ecc_slice_modes(call, modes, first, modes->length - first, &kept))
        return ECC_FAILED;
    kept.junk_orbits = 0;
    return ecc_publish(call, 0, &kept);
}

static const ecc_port inputs[] = {
    {"modes", ECC_MODES, "the waveform to cut"}, {"pericenter", ECC_CURVE, "omega_gw through its pericenters"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the waveform from the cut on"}, {0}};
static const ecc_option option_table[] = {{ECC_OPTION(options, flow, ECC_NUMBER), NULL,
                                           "the lowest frequency to keep, in cycles per unit of time", 1e-300, 1e300},
                                          {ECC_OPTION(options, m_max, ECC_NUMBER), "auto",
                                           "the highest m to allow for; auto takes the waveform's", 1, 1000, "auto"},
                                          {0}};

ECC_STAGE(.name = "truncate", .family = "prepare", .summary = "Cut off the part of a waveform that stays below f_low",
          .citation = ECC_FIRST_PAPER, .inputs = inputs, .outputs = outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
