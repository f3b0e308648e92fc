/* The ResidualAmplitude method (Shaikh et al., arXiv:2507.08345, Sec. 2.4; arXiv:2302.11257, Sec. III): pericenters are
 * the maxima, and apocenters the minima, of amp_gw(t) - amp_gw,circular(t). It assumes a quasicircular counterpart with
 * the same masses and spins, in the same units. stages/extrema/counterpart.c subtracts it, and stages/extrema/peaks.c
 * searches. */
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0], *counterpart = call->inputs[1];
    return ecc_publish_residual_peaks(call, signal->amplitude, counterpart ? counterpart->amplitude : NULL);
}

ECC_STAGE(.name = "residual_amplitude", .family = "extrema",
          .summary = "Maxima and minima of amp_gw less that of a quasicircular counterpart",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_residual_inputs, .outputs = ecc_extrema_outputs, .run = run);
