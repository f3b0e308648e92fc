/* my_method: a definition of eccentricity from the two envelopes.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --definition my_method --tref -5000 */
#include <eccflow/kit.h>

/* The kit calls this for times in the valid range, with the envelopes' values there. `context` is whatever `run` passes
 * on, such as a fit of your own. */
static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    (void)context, (void)t;
    for (size_t i = 0; i < count; i++) {
        /* To first order in e, omega_gw swings by 3 e / 2 of itself. */
        const double swing = (omega_pericenter[i] - omega_apocenter[i]) / (omega_pericenter[i] + omega_apocenter[i]);
        eccentricity[i] = 2 * swing / 3;
    }
}

/* The kit turns tref or fref into times, adds the mean anomaly, and publishes the table. */
static ecc_status run(const ecc_call *call) {
    return ecc_publish_result(call, define, NULL);
}

ECC_STAGE(.name = "my_method", .family = "definition", .summary = "The eccentricity to first order in omega_gw's swing",
          .inputs = ecc_reference_inputs, .outputs = ecc_reference_outputs, .options = ecc_reference_option_table,
          .options_size = sizeof(ecc_reference_options), .run = run);
