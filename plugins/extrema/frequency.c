#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    return ecc_publish_peaks(call, signal->omega);
}

ECC_STAGE(.name = "frequency", .family = "extrema", .summary = "Maxima and minima of omega_gw; they vanish at small e",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .run = run);
