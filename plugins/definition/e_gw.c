/* The standard eccentricity: Eqs. (9) to (11) of Shaikh et al., arXiv:2507.08345.
 *
 *     e_omega = (sqrt(omega_p) - sqrt(omega_a)) / (sqrt(omega_p) + sqrt(omega_a))
 *     e_gw = cos(Psi/3) - sqrt(3) sin(Psi/3),  Psi = atan((1 - e_omega^2) / (2 e_omega))
 *
 * It equals the eccentricity of a Newtonian orbit, and assumes only that the orbit is bound. The equations are
 * evaluated in stages/definition/orbit.c; stages/definition/reference.c finds the reference times and adds the mean
 * anomaly, Eq. (12).
 *
 * Trajectories have no e_gw. For the orbital frequency it is the first ratio that equals the eccentricity of a
 * Newtonian orbit, so they get that, under the name e_Omega. */
#include <eccflow/kit.h>

static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    const ecc_series *signal = context;
    const bool is_orbital = signal && signal->is_orbital;
    (void)t;
    for (size_t i = 0; i < count; i++)
        eccentricity[i] = is_orbital ? ecc_e_omega(omega_pericenter[i], omega_apocenter[i])
                                     : ecc_e_gw(omega_pericenter[i], omega_apocenter[i]);
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_result(call, define, call->inputs[ECC_IN_SIGNAL]);
}

ECC_STAGE(.name = "e_gw", .family = "definition",
          .summary = "The standard e_gw and l_gw, at reference times or frequencies; e_Omega for trajectories",
          .citation = ECC_PAPER, .inputs = ecc_reference_inputs, .outputs = ecc_reference_outputs,
          .options = ecc_reference_option_table, .options_size = sizeof(ecc_reference_options), .run = run);
