#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const ecc_fits_options *options = call->options;
    return ecc_publish_tangent_points(call, signal->omega, options->window);
}

ECC_STAGE(.name = "frequency_fits", .family = "extrema",
          .summary = "Where omega_gw touches power laws fitted through its neighbouring extrema",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs,
          .options = ecc_fits_option_table, .options_size = sizeof(ecc_fits_options), .run = run);
