/* The frequency at pericenter as the reference frequency: omega_gw on the upper envelope, with no mean taken.
 *
 * It is the waveform's own frequency, and so free of the gauge. Models that quote twice the orbital frequency at
 * pericenter mean (1 + e/2) times this, at Newtonian order. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    return ecc_publish_rising(call, call->inputs[0], "the frequency at pericenter");
}

static const ecc_port inputs[] = {{"pericenter", ECC_CURVE, "omega_gw through the pericenters"}, {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the same curve"}, {0}};

ECC_STAGE(.name = "average_pericenter", .family = "average", .summary = "The reference frequency as that at pericenter",
          .inputs = inputs, .outputs = outputs, .run = run);
