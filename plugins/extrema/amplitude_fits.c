/* The AmplitudeFits method (Shaikh et al., arXiv:2507.08345, Sec. 2.4; arXiv:2302.11257, Sec. III), the paper's
 * default: pericenters are the maxima, and apocenters the minima, of amp_gw(t) - A (T - t)^n, where the power law is
 * fitted through the neighbouring extrema of the same kind. It assumes that the envelope is a power law over those, and
 * needs no counterpart. The search, and how it departs from gw_eccentricity's: stages/extrema/tangent.c. */
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const ecc_fits_options *options = call->options;
    return ecc_publish_tangent_points(call, signal->amplitude, options->window);
}

ECC_STAGE(.name = "amplitude_fits", .family = "extrema",
          .summary = "Where amp_gw touches power laws fitted through its neighbouring extrema",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs,
          .options = ecc_fits_option_table, .options_size = sizeof(ecc_fits_options), .run = run);
