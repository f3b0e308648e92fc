/* The Spline envelopes (Shaikh et al., arXiv:2507.08345, Sec. 2.6): the not-a-knot cubic spline through omega_gw at
 * each kind of extremum, as in gw_eccentricity. It passes through every point, noise included, and can oscillate near
 * the merger. The spline is in stages/numerics/curve.c, and what all envelopes share in stages/envelope/envelope.c. */
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, ecc_spline);
}

ECC_STAGE(.name = "spline", .family = "envelope", .summary = "The not-a-knot cubic spline through the points",
          .citation = ECC_FIRST_PAPER, .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .run = run);
