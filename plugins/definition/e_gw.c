#include <eccflow/kit.h>

static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    (void)context, (void)t;
    for (size_t i = 0; i < count; i++)
        eccentricity[i] = ecc_e_gw(omega_pericenter[i], omega_apocenter[i]);
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_result(call, define, NULL);
}

ECC_STAGE(.name = "e_gw", .family = "definition",
          .summary = "The standard e_gw and l_gw, at reference times or frequencies", .citation = ECC_PAPER,
          .inputs = ecc_reference_inputs, .outputs = ecc_reference_outputs, .options = ecc_reference_option_table,
          .options_size = sizeof(ecc_reference_options), .run = run);
