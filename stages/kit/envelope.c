#include <eccflow/kit/call.h>
#include <eccflow/kit/envelope.h>

const ecc_port ecc_envelope_inputs[] = {{"extrema", ECC_EXTREMA, "the points to join"}, {0}};
const ecc_port ecc_envelope_outputs[] = {{"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                         {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                         {0}};

ecc_status ecc_publish_envelopes(const ecc_call *call, ecc_envelope_fit *fit) {
    const ecc_extrema *extrema = call->inputs[0];
    const ecc_passages *kinds[] = {&extrema->pericenters, &extrema->apocenters};
    if (kinds[0]->count < 2 || kinds[1]->count < 2)
        return ecc_fail(call, "found %zu pericenters and %zu apocenters; an envelope needs at least 2 of each",
                        kinds[0]->count, kinds[1]->count);
    for (size_t k = 0; k < 2; k++) {
        ecc_curve curve = {0};
        if (fit(call, kinds[k]->count, kinds[k]->t, kinds[k]->omega, &curve) || ecc_publish(call, k, &curve))
            return ECC_FAILED;
    }
    return ECC_OK;
}
