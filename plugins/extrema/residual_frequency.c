#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0], *counterpart = call->inputs[1];
    return ecc_publish_residual_peaks(call, signal->omega, counterpart ? counterpart->omega : NULL);
}

ECC_STAGE(.name = "residual_frequency", .family = "extrema",
          .summary = "Maxima and minima of omega_gw less that of a quasicircular counterpart",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_residual_inputs, .outputs = ecc_extrema_outputs, .run = run);
