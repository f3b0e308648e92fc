#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    return ecc_publish_peaks(call, signal->amplitude);
}

ECC_STAGE(.name = "amplitude", .family = "extrema", .summary = "Maxima and minima of amp_gw; they vanish at small e",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .run = run);
