/* What all envelope methods share. The envelopes are the curves omega_p(t) and omega_a(t) through omega_gw at the
 * pericenters and the apocenters, which enter Eq. (9) of Shaikh et al., arXiv:2507.08345. The methods:
 * plugins/envelope/. */
#include <eccflow/kit.h>

static const double CHIRP_POWER = -8.0 / 3; /* at leading order a circular inspiral has omega ~ (T - t)^(-3/8) */

const ecc_port ecc_envelope_inputs[] = {{"extrema", ECC_EXTREMA, "the points to join"}, {0}};
const ecc_port ecc_envelope_outputs[] = {{"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                         {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                         {0}};

ecc_status ecc_fit_envelopes(const ecc_call *call, ecc_envelope_fit *fit, ecc_curve curves[2]) {
    const ecc_extrema *extrema = call->inputs[0];
    const ecc_passages *kinds[] = {&extrema->pericenters, &extrema->apocenters};
    if (kinds[0]->count < 2 || kinds[1]->count < 2)
        return ecc_fail(call, "found %zu pericenters and %zu apocenters; an envelope needs at least 2 of each",
                        kinds[0]->count, kinds[1]->count);
    for (size_t k = 0; k < 2; k++) {
        const double *t = kinds[k]->t, *omega = kinds[k]->omega;
        for (size_t i = 0; i < kinds[k]->count; i++)
            if (!isfinite(t[i]) || !isfinite(omega[i]) || (i > 0 && t[i] <= t[i - 1]))
                return ecc_fail(call,
                                "%s %zu has t = %.10g and omega_gw = %g; an envelope needs finite values in time order",
                                ecc_envelope_outputs[k].name, i + 1, t[i], omega[i]);
        curves[k] = (ecc_curve){0};
        if (fit(call, kinds[k]->count, t, omega, &curves[k]))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status ecc_publish_envelopes(const ecc_call *call, ecc_envelope_fit *fit) {
    ecc_curve curves[2];
    if (ecc_fit_envelopes(call, fit, curves) || ecc_publish(call, 0, &curves[0]))
        return ECC_FAILED;
    return ecc_publish(call, 1, &curves[1]);
}

typedef struct {
    ecc_curve linearised;
    double first_omega;
} chirp;

static void evaluate_chirp(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const chirp *self = state;
    self->linearised.evaluate(self->linearised.state, count, t, values, slopes);
    for (size_t i = 0; i < count; i++) {
        const double y = values[i];
        values[i] = self->first_omega * pow(y, 1 / CHIRP_POWER);
        if (slopes)
            slopes[i] *= values[i] / (CHIRP_POWER * y);
    }
}

ecc_status ecc_fit_without_chirp(const ecc_call *call, ecc_envelope_fit *fit, size_t count, const double *t,
                                 const double *omega, ecc_curve *curve) {
    double *y = ECC_KEEP(call, double, count);
    chirp *state = ECC_KEEP(call, chirp, 1);
    if (!y || !state)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        y[i] = pow(omega[i] / omega[0], CHIRP_POWER);
    *state = (chirp){.first_omega = omega[0]};
    if (fit(call, count, t, y, &state->linearised))
        return ECC_FAILED;
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate_chirp, .state = state};
    curve->residual = ecc_curve_misfit(curve, count, t, omega);
    return ECC_OK;
}
