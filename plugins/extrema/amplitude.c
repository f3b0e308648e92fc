/* The Amplitude method (Shaikh et al., arXiv:2507.08345, Sec. 2.4; arXiv:2302.11257, Sec. III): pericenters are the
 * maxima of amp_gw, and apocenters its minima. It assumes that the eccentric oscillation outweighs the secular growth,
 * which fails at small e and near the merger. The search, and how it departs from gw_eccentricity's:
 * stages/extrema/peaks.c. */
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    return ecc_publish_peaks(call, signal->amplitude);
}

ECC_STAGE(.name = "amplitude", .family = "extrema", .summary = "Maxima and minima of amp_gw; they vanish at small e",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .run = run);
