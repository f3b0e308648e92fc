#include "pn_model.h"

#include <eccflow/check/pn.h>
#include <eccflow/numerics/curve.h>
#include <math.h>

static const double HIGHEST_Y = 0.2, TOLERANCE = 1e-5;

typedef struct {
    pn_model model;
    double first_chirp;
} equations;

double ecc_pn_shape_to_e(double shape) {
    return 1 / sqrt(1 + exp(-shape));
}

/* d shape/du. `chirp` gets du/dt, but for a constant factor. */
static double shape_slope(const pn_model *model, double growth, double shape, double strength, double *chirp) {
    const double odds = fmin(exp(shape), 1e12), e_squared = odds / (1 + odds), stretch = growth * (1 + odds);
    const ecc_pn_decay newtonian = ecc_pn_radiation(PN_NU, 0, e_squared);
    const ecc_pn_decay full = ecc_pn_radiation(PN_NU, fmin(model->x_0 * stretch, HIGHEST_Y), e_squared);
    *chirp = stretch * stretch * stretch * stretch * full.log_x / sqrt(1 + odds);
    return 2 * (1 + odds) * ((1 - strength) * newtonian.log_e / newtonian.log_x + strength * full.log_e / full.log_x);
}

static void rates(const void *state, double s, const double *y, double *slopes) {
    const equations *self = state;
    const pn_model *model = &self->model;
    const double growth = exp(model->arrow * s);
    double chirp;
    for (int copy = SHIFTED; copy >= REFERENCE; copy--)
        slopes[copy] = model->arrow * shape_slope(model, growth, y[copy],
                                                  model->strength + (copy == STRONGER) * PN_STRENGTH_STEP, &chirp);
    slopes[CLOCK] = self->first_chirp / chirp;
}

ecc_ode_outcome ecc_pn_integrate(const ecc_call *call, pn_model model, double span, double clock,
                                 ecc_trajectory *path) {
    equations self = {model};
    shape_slope(&model, 1, model.shape_0, model.strength, &self.first_chirp);
    const double start[PN_VARIABLES] = {model.shape_0, model.shape_0, model.shape_0 + PN_SHAPE_STEP, 0};
    const ecc_ode ode = {PN_VARIABLES, rates, &self, TOLERANCE, span, clock > 0, CLOCK, clock};
    return ecc_solve_ode(call, &ode, start, path);
}

double ecc_pn_variable(const ecc_pn_fit *fit, double t) {
    return log(ecc_curve_at(&fit->omega, t) / fit->omega_0) * 2 / 3;
}

double ecc_pn_shape(const ecc_pn_fit *fit, double u) {
    double y[PN_VARIABLES];
    ecc_trajectory_at(&fit->path, fmin(fmax(u, 0), fit->path.end), y);
    return y[REFERENCE] + (y[SHIFTED] - y[REFERENCE]) * fit->shift / PN_SHAPE_STEP +
           (y[STRONGER] - y[REFERENCE]) * (fit->strength - PN_REFERENCE_STRENGTH) / PN_STRENGTH_STEP;
}

double ecc_pn_eccentricity(const ecc_pn_fit *fit, double t, double *y) {
    const double u = ecc_pn_variable(fit, t), e = ecc_pn_shape_to_e(ecc_pn_shape(fit, u));
    if (y)
        *y = fmin(fit->x_0 * exp(u) / (1 - e * e), HIGHEST_Y);
    return e;
}

static void complete(const ecc_pn_fit *fit, const ecc_trajectory *past, ecc_pn_point *point) {
    const double back = isnan(point->t) ? log(fit->omega_0 / point->omega) * 2 / 3
                                        : ecc_trajectory_solve(past, CLOCK, (fit->t_min - point->t) / fit->time_unit);
    double y[PN_VARIABLES];
    ecc_trajectory_at(back < 0 ? &fit->path : past, fabs(back), y);
    point->e = ecc_pn_shape_to_e(back < 0 ? ecc_pn_shape(fit, -back) : y[REFERENCE]);
    point->error = fabs(ecc_pn_shape_to_e(y[STRONGER]) - ecc_pn_shape_to_e(y[REFERENCE])) / PN_STRENGTH_STEP;
    if (isnan(point->t))
        point->t = fit->t_min - copysign(y[CLOCK], back) * fit->time_unit;
    else
        point->omega = fit->omega_0 * exp(-1.5 * back);
}

ecc_ode_outcome ecc_extrapolate_pn(const ecc_call *call, const ecc_pn_fit *fit, size_t count, ecc_pn_point *points) {
    if (!(fit->time_unit > 0))
        return ECC_UNSOLVED;
    double span = 1e-9, clock = 0;
    for (size_t i = 0; i < count; i++) { /* fmax passes over NaN */
        span = fmax(span, log(fit->omega_0 / points[i].omega) * 2 / 3);
        clock = fmax(clock, (fit->t_min - points[i].t) / fit->time_unit);
    }
    const pn_model model = {fit->x_0, ecc_pn_shape(fit, 0), fit->strength, -1};
    ecc_trajectory past;
    const ecc_ode_outcome outcome = ecc_pn_integrate(call, model, clock > 0 ? fmin(clock, 1) : span, clock, &past);
    for (size_t i = 0; outcome == ECC_SOLVED && i < count; i++)
        complete(fit, &past, &points[i]);
    return outcome;
}
