/* Puts trajectories on the time axis of their waveform, so that the two can be compared at equal times. A catalogue's
 * waveform counts from its merger, and one at a finite radius comes late by the light's travel time. It assumes that
 * the bodies merge when the wave peaks, which holds to about 10 M. */
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    ecc_modes modes = *(const ecc_modes *)call->inputs[0];
    const ecc_series *wave = call->inputs[1];
    call->host->disregard(call, 1);
    if (modes.quantity != ECC_TRAJECTORIES || !wave || !wave->has_merger || !modes.has_merger)
        return ecc_publish(call, 0, &modes);
    const double shift = wave->t_merger - modes.t_merger;
    double *t = ECC_KEEP(call, double, modes.length);
    if (!t)
        return ECC_FAILED;
    for (size_t i = 0; i < modes.length; i++)
        t[i] = modes.t[i] + shift;
    modes.t = t;
    modes.t_merger += shift;
    modes.t_relaxed += shift;
    return ecc_publish(call, 0, &modes);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "trajectories; a waveform passes as it is"},
                                  {"waveform", ECC_SERIES, "of the same run", ECC_OPTIONAL | ECC_TOLERANT},
                                  {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the same, shifted if both merge"}, {0}};

ECC_STAGE(.name = "align_mergers", .family = "prepare",
          .summary = "Shifts trajectories to the time axis of their waveform, by the two mergers", .inputs = inputs,
          .outputs = outputs, .run = run);
