/* The ratio from which e_gw is built: Eq. (9) of Shaikh et al., arXiv:2507.08345.
 *
 *     e_omega = (sqrt(omega_p) - sqrt(omega_a)) / (sqrt(omega_p) + sqrt(omega_a))
 *
 * Taken of the wave's frequency, it lacks the Newtonian limit: it is 3/4 of a small eccentricity. It is evaluated in
 * stages/definition/orbit.c; stages/definition/reference.c finds the reference times and adds the mean anomaly. */
#include <eccflow/kit.h>

static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    (void)context, (void)t;
    for (size_t i = 0; i < count; i++)
        eccentricity[i] = ecc_e_omega(omega_pericenter[i], omega_apocenter[i]);
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_result(call, define, NULL);
}

ECC_STAGE(.name = "e_omega", .family = "definition",
          .summary = "The ratio of the envelopes from which e_gw is built; 3/4 of e_gw when it is small",
          .citation = "Ramos-Buades et al., arXiv:2209.03390", .inputs = ecc_reference_inputs,
          .outputs = ecc_reference_outputs, .options = ecc_reference_option_table,
          .options_size = sizeof(ecc_reference_options), .run = run);
