/* The decay of the eccentricity with frequency, which pn_fit.c fits and plugins/check/pn_check.c reports.
 *
 * Source: our own use of the rates in pn.c; see "The post-Newtonian check" in docs/reference/other-methods.md. With
 * u = ln(x / x_0) and R(e, y) = (d ln e / dt) / (d ln x / dt),
 *
 *     d ln e / du = (1 - strength) R(e, 0) + strength R(e, y)         (1)
 *     dt / du     = 1 / (d ln x / dt)                                 (2)
 *
 * What is integrated is the logit of e^2, ln[e^2 / (1 - e^2)], which is nearly linear in u at every e.
 * Assumes: radiation alone drives the orbit. Departs from the series: the strength is free, and takes up the mass
 * ratio, the spins, and the difference between e_gw and the series' own eccentricity. */
#include "pn_model.h"

/* y is held at p = 5 M, inside the last stable orbit, and e^2 / (1 - e^2) where 1 - e^2 is still above round-off. */
static const double HIGHEST_Y = 0.2, HIGHEST_ODDS = 1e12;
/* The tolerance is far below any measured scatter. The solver needs a span above 0. */
static const double TOLERANCE = 1e-5, LEAST_SPAN = 1e-9;

/* d logit / du at x = growth x_0. `rate` gets du/dt, but for a constant factor. */
static double logit_slope(const pn_model *model, double growth, double logit, double strength, double *rate) {
    const double odds = fmin(exp(logit), HIGHEST_ODDS), e_squared = odds / (1 + odds);
    const double y_over_x_0 = growth * (1 + odds);
    const ecc_pn_decay peters = ecc_pn_radiation(PN_NU, 0, e_squared);
    const ecc_pn_decay full = ecc_pn_radiation(PN_NU, fmin(model->x_0 * y_over_x_0, HIGHEST_Y), e_squared);
    *rate = y_over_x_0 * y_over_x_0 * y_over_x_0 * y_over_x_0 * full.log_x / sqrt(1 + odds);
    const double log_e_slope =
        (1 - strength) * peters.log_e / peters.log_x + strength * full.log_e / full.log_x; /* (1) */
    return 2 * (1 + odds) * log_e_slope;
}

static void rates(const void *state, double distance, const double *values, double *slopes) {
    const pn_model *model = state;
    const double sign = model->direction, growth = exp(sign * distance);
    double rate;
    slopes[SHIFTED] = sign * logit_slope(model, growth, values[SHIFTED], model->strength, &rate);
    slopes[STRONGER] = sign * logit_slope(model, growth, values[STRONGER], model->strength + PN_STRENGTH_STEP, &rate);
    slopes[REFERENCE] = sign * logit_slope(model, growth, values[REFERENCE], model->strength, &rate);
    slopes[TIME] = model->first_rate / rate; /* (2), for the reference */
}

ecc_ode_outcome ecc_pn_integrate(const ecc_call *call, pn_model model, double span, double duration,
                                 ecc_trajectory *path) {
    logit_slope(&model, 1, model.logit_0, model.strength, &model.first_rate);
    const double start[PN_VARIABLES] = {model.logit_0, model.logit_0, model.logit_0 + PN_LOGIT_STEP, 0};
    const ecc_ode ode = {PN_VARIABLES, rates, &model, TOLERANCE, span, .has_goal = duration > 0, TIME, duration};
    return ecc_solve_ode(call, &ode, start, path);
}

/* The reference, moved linearly to the fitted start and strength. */
static double fitted_logit(const ecc_pn_fit *fit, double u) {
    double values[PN_VARIABLES];
    ecc_trajectory_at(&fit->path, fmin(fmax(u, 0), fit->path.end), values);
    return values[REFERENCE] + (values[SHIFTED] - values[REFERENCE]) * fit->shift / PN_LOGIT_STEP +
           (values[STRONGER] - values[REFERENCE]) * (fit->strength - PN_REFERENCE_STRENGTH) / PN_STRENGTH_STEP;
}

double ecc_pn_eccentricity(const ecc_pn_fit *fit, double t, double *y) {
    const double u = u_of(fit, ecc_curve_at(&fit->omega, t)), e = e_of_logit(fitted_logit(fit, u));
    if (y)
        *y = fmin(fit->x_0 * exp(u) / (1 - e * e), HIGHEST_Y);
    return e;
}

/* A point that is given by its frequency may lie in the fitted range, at u > 0. */
static void complete_point(const ecc_pn_fit *fit, const ecc_trajectory *past, ecc_pn_point *point) {
    const double u = isnan(point->t) ? u_of(fit, point->omega)
                                     : -ecc_trajectory_solve(past, TIME, (fit->t_min - point->t) / fit->time_unit);
    double values[PN_VARIABLES];
    ecc_trajectory_at(u > 0 ? &fit->path : past, fabs(u), values);
    point->e = e_of_logit(u > 0 ? fitted_logit(fit, u) : values[REFERENCE]);
    point->error = fabs(e_of_logit(values[STRONGER]) - e_of_logit(values[REFERENCE])) / PN_STRENGTH_STEP;
    if (isnan(point->t))
        point->t = fit->t_min + copysign(values[TIME], u) * fit->time_unit;
    else
        point->omega = fit->omega_0 * exp(1.5 * u);
}

ecc_ode_outcome ecc_extrapolate_pn(const ecc_call *call, const ecc_pn_fit *fit, size_t count, ecc_pn_point *points) {
    if (!(fit->time_unit > 0))
        return ECC_UNSOLVED;
    double span = LEAST_SPAN, duration = 0;
    for (size_t i = 0; i < count; i++) { /* fmax passes over NaN */
        span = fmax(span, -u_of(fit, points[i].omega));
        duration = fmax(duration, (fit->t_min - points[i].t) / fit->time_unit);
    }
    const pn_model model = {fit->x_0, fitted_logit(fit, 0), fit->strength, .direction = -1};
    ecc_trajectory past;
    const ecc_ode_outcome outcome =
        ecc_pn_integrate(call, model, duration > 0 ? fmin(duration, 1) : span, duration, &past);
    for (size_t i = 0; outcome == ECC_SOLVED && i < count; i++)
        complete_point(fit, &past, &points[i]);
    return outcome;
}
