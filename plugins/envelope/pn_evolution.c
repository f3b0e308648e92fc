/* Envelopes whose e_gw is a post-Newtonian decay e(t), fitted to the extrema; not in the paper. They are
 *
 *     omega_p, omega_a = n(t) 4 (1 +- e)^2 / ((2 +- e) (1 - e^2)^(3/2)),
 *
 * the (2,2) frequency of a Newtonian orbit, whose mean motion n(t) still follows the data. It assumes an isolated
 * binary in vacuum; anything else in e_gw is lost. The rest: stages/check/pn_fit.c (the fit) and
 * stages/envelope/envelope.c. */
#include <eccflow/check/pn_fit.h>
#include <eccflow/kit.h>

enum { KNOTS_A_PERIOD = 8 }; /* of the splines that carry the model; their error is 8^-4 of one through the extrema */

/* omega_22 over the mean motion at the pericenter of a Newtonian orbit; with -e, at its apocenter. */
static double newtonian_omega(double e) {
    return 4 * (1 + e) * (1 + e) / ((2 + e) * pow(1 - e * e, 1.5));
}

static ecc_status chirp_spline(const ecc_call *call, size_t count, const double *t, const double *omega,
                               ecc_curve *curve) {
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
    return chirp_spline(call, passages->count, passages->t, values, curve);
}

/* Knots that are even in the mean anomaly, so that they crowd as the orbit shrinks. */
static void place_knots(const ecc_pn_fit *fit, const ecc_passages *pericenters, size_t count, double *t) {
    const double first = ecc_unwrapped_anomaly(pericenters, fit->t_min) / (2 * ECC_PI);
    const double last = ecc_unwrapped_anomaly(pericenters, fit->t_max) / (2 * ECC_PI);
    for (size_t i = 1; i + 1 < count; i++) {
        const double periods = first + (last - first) * i / (count - 1);
        const size_t k = (size_t)fmin(fmax(periods, 0), pericenters->count - 2);
        t[i] = pericenters->t[k] + (periods - k) * (pericenters->t[k + 1] - pericenters->t[k]);
    }
    t[0] = fit->t_min;
    t[count - 1] = fit->t_max;
}

static ecc_status publish_curves(const ecc_call *call, const ecc_pn_fit *fit, const ecc_curve motions[2]) {
    const ecc_extrema *extrema = call->inputs[0];
    const size_t count = KNOTS_A_PERIOD * extrema->pericenters.count;
    double *t = ECC_KEEP(call, double, count);
    double *omega[2] = {ECC_KEEP(call, double, count), ECC_KEEP(call, double, count)};
    if (!t || !omega[0] || !omega[1])
        return ECC_FAILED;
    place_knots(fit, &extrema->pericenters, count, t);
    for (size_t i = 0; i < count; i++) {
        const double motion = sqrt(ecc_curve_at(&motions[0], t[i]) * ecc_curve_at(&motions[1], t[i]));
        const double e = ecc_pn_eccentricity(fit, t[i], NULL);
        omega[0][i] = motion * newtonian_omega(e);
        omega[1][i] = motion * newtonian_omega(-e);
    }
    for (size_t kind = 0; kind < 2; kind++) {
        const ecc_passages *points = kind ? &extrema->apocenters : &extrema->pericenters;
        ecc_curve curve;
        if (ecc_spline(call, count, t, omega[kind], &curve))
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
    ecc_curve splines[2], motions[2];
    if (ecc_fit_envelopes(call, chirp_spline, splines))
        return ECC_FAILED;
    ecc_pn_fit fit;
    const ecc_ode_outcome outcome = ecc_fit_pn(call, extrema, &splines[0], &splines[1], &fit);
    if (outcome == ECC_UNSOLVED)
        return ecc_fail(call, "a post-Newtonian decay needs omega_gw higher at the pericenters than at the apocenters, "
                              "and these extrema do not have that; try `--envelope spline`");
    if (outcome != ECC_SOLVED || mean_motion(call, &fit, &extrema->pericenters, 1, &motions[0]) ||
        mean_motion(call, &fit, &extrema->apocenters, -1, &motions[1]))
        return ECC_FAILED;
    return publish_curves(call, &fit, motions);
}

ECC_STAGE(.name = "pn_evolution", .family = "envelope",
          .summary = "Envelopes whose e_gw follows a fitted post-Newtonian decay", .inputs = ecc_envelope_inputs,
          .outputs = ecc_envelope_outputs, .run = run);
