/* Envelopes of the leading-order form of a chirp, omega = A (T - t)^n, fitted to all the extrema of a kind in ln omega;
 * not in the paper. It assumes that three parameters describe the whole inspiral, which is too coarse for a long one or
 * at small e. The rest: stages/envelope/envelope.c, and the fit in stages/numerics/trend.c. */
#include <eccflow/kit.h>

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const ecc_power_law *law = state;
    for (size_t i = 0; i < count; i++) {
        const double u = (t[i] - law->origin) / law->unit;
        const double shape = law->bend != 0 ? -log1p(-law->bend * u) / law->bend : u; /* see trend.h */
        values[i] = exp(law->level + law->slope * shape);
        if (slopes)
            slopes[i] = values[i] * law->slope / (law->unit * (1 - law->bend * u));
    }
}

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    ecc_power_law *law = ECC_KEEP(call, ecc_power_law, 1);
    double *logs = ECC_SCRATCH(call, double, count);
    if (!law || !logs)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) {
        if (omega[i] <= 0)
            return ecc_fail(call, "omega_gw is %g at t = %.10g, and a power law is positive; try `--envelope spline`",
                            omega[i], t[i]);
        logs[i] = log(omega[i]);
    }
    *law = (ecc_power_law){0};
    ecc_fit_power_law(call, count, t, logs, t[count - 1], law);
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = law};
    curve->residual = ecc_curve_misfit(curve, count, t, omega);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit);
}

ECC_STAGE(.name = "power_law", .family = "envelope", .summary = "One power law A (T - t)^n near all the extrema",
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .run = run);
