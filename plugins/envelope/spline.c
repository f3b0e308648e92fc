#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, ecc_spline);
}

ECC_STAGE(.name = "spline", .family = "envelope", .summary = "The not-a-knot cubic spline through the points",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .run = run);
