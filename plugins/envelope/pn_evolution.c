/* Envelopes whose e_gw is a post-Newtonian decay, fitted to the extrema. Their mean still follows the data. */
#include <eccflow/check/pn_fit.h>
#include <eccflow/kit.h>

enum { KNOTS_A_PERIOD = 8 };

/* omega_22 over the mean motion at the pericenter of a Newtonian orbit; with -e, at its apocenter. */
static double newtonian_omega(double e) {
    return 4 * (1 + e) * (1 + e) / ((2 + e) * pow(1 - e * e, 1.5));
}

static ecc_status join(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    return ecc_fit_without_chirp(call, ecc_spline, count, t, omega, curve);
}

/* The mean motion that each passage of one kind implies. */
static ecc_status mean_motion(const ecc_call *call, const ecc_pn_fit *fit, const ecc_passages *passages, double sign,
                              ecc_curve *curve) {
    double *values = ECC_SCRATCH(call, double, passages->count);
    if (!values)
        return ECC_FAILED;
    for (size_t i = 0; i < passages->count; i++)
        values[i] = passages->omega[i] / newtonian_omega(sign * ecc_pn_eccentricity(fit, passages->t[i], NULL));
    return join(call, passages->count, passages->t, values, curve);
}

static ecc_status publish_curves(const ecc_call *call, const ecc_pn_fit *fit, const ecc_passages *pericenters,
                                 const ecc_curve motions[2]) {
    const double first = ecc_unwrapped_anomaly(pericenters, fit->t_min) / (2 * ECC_PI);
    const double last = ecc_unwrapped_anomaly(pericenters, fit->t_max) / (2 * ECC_PI);
    const size_t count = KNOTS_A_PERIOD * pericenters->count;
    double *t = ECC_KEEP(call, double, 3 * count);
    if (!t)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) {
        const double turns = first + (last - first) * i / (count - 1);
        const size_t k = (size_t)fmin(fmax(turns, 0), pericenters->count - 2);
        t[i] = pericenters->t[k] + (turns - k) * (pericenters->t[k + 1] - pericenters->t[k]);
        t[i] = i == 0 ? fit->t_min : i + 1 == count ? fit->t_max : t[i];
        const double motion = sqrt(ecc_curve_at(&motions[0], t[i]) * ecc_curve_at(&motions[1], t[i]));
        const double e = ecc_pn_eccentricity(fit, t[i], NULL);
        t[count + i] = motion * newtonian_omega(e);
        t[2 * count + i] = motion * newtonian_omega(-e);
    }
    for (size_t kind = 0; kind < 2; kind++) {
        const ecc_extrema *extrema = call->inputs[0];
        const ecc_passages *points = kind ? &extrema->apocenters : pericenters;
        ecc_curve curve;
        if (ecc_spline(call, count, t, t + (kind + 1) * count, &curve))
            return ECC_FAILED;
        curve.residual = ecc_curve_misfit(&curve, points->count, points->t, points->omega);
        if (isnan(curve.residual))
            return ecc_fail(call, "omega_gw at these extrema is too erratic for an inspiral; try `--envelope spline`");
        if (ecc_publish(call, kind, &curve))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_extrema *extrema = call->inputs[0];
    const ecc_passages *pericenters = &extrema->pericenters, *apocenters = &extrema->apocenters;
    ecc_curve splines[2], motions[2];
    if (ecc_fit_envelopes(call, join, splines))
        return ECC_FAILED;
    ecc_pn_fit fit;
    const ecc_ode_outcome outcome = ecc_fit_pn(call, extrema, &splines[0], &splines[1], &fit);
    if (outcome == ECC_UNSOLVED)
        return ecc_fail(call, "a post-Newtonian decay needs omega_gw higher at the pericenters than at the apocenters, "
                              "and these extrema do not have that; try `--envelope spline`");
    if (outcome != ECC_SOLVED || mean_motion(call, &fit, pericenters, 1, &motions[0]) ||
        mean_motion(call, &fit, apocenters, -1, &motions[1]))
        return ECC_FAILED;
    return publish_curves(call, &fit, pericenters, motions);
}

ECC_STAGE(.name = "pn_evolution", .family = "envelope",
          .summary = "Envelopes whose e_gw follows a fitted post-Newtonian decay", .inputs = ecc_envelope_inputs,
          .outputs = ecc_envelope_outputs, .run = run);
