/* The frequency at apocenter as the reference frequency: omega_gw on the lower envelope, with no mean taken.
 *
 * It is the waveform's own frequency, and so free of the gauge. Models that quote twice the orbital frequency at
 * apocenter mean (1 - e/2) times this, at Newtonian order. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    return ecc_publish_rising(call, call->inputs[0], "the frequency at apocenter");
}

static const ecc_port inputs[] = {{"apocenter", ECC_CURVE, "omega_gw through the apocenters"}, {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the same curve"}, {0}};

ECC_STAGE(.name = "average_apocenter", .family = "average", .summary = "The reference frequency as that at apocenter",
          .inputs = inputs, .outputs = outputs, .run = run);
