/* The orbit that steering assumes. It need only be near the truth: learn.c fits its unknowns, and corrects the rest.
 *
 * The conservative motion is the post-Newtonian series of a test mass, summed (Cutler, Kennefick and Poisson, Phys.
 * Rev. D 50, 3816), with 1 / c^2 replaced by a fitted s that stands for the spins and the mass ratio:
 *
 *     r        = p / (1 + e cos xi)                                              (1)
 *     dphi/dxi = [1 - s (4 / p + 2 / r)]^(-1/2)                                  (2)
 *     Omega    = (1 - 2 s / r) / r^2 * [p^3 / ((p - 2 s)^2 - 4 e^2 s^2)]^(1/2)   (3)
 *
 * Radiation shrinks p and e at the orbit-averaged rates of stages/check/pn.c, which CVODE integrates. */
#include "steer.h"

#include <eccflow/check/pn.h>
#include <eccflow/numerics/ode.h>

#define TURN (2 * ECC_PI)
/* Midpoints in the eccentric anomaly, from pericenter to apocenter. They give the periods to 1e-6 up to e = 0.9. */
enum { QUADRATURE = 24, ITERATIONS = 40 };
/* A trial orbit of the fit may lie beyond the separatrix, where (2) has no value, or may not be bound. */
static const double LEAST_RADICAND = 0.01, HIGHEST_E = 0.99;
static const double TOLERANCE = 1e-10, SOLVED = 1e-13, CHIRP_STEP = 1e-4;
static const double TYPICAL_NU = 0.2; /* for the small corrections of the rates, which hardly depend on it */

static double omega_at(double s, elements orbit, double r) {
    const double p = orbit.p, e = orbit.e;
    return (1 - 2 * s / r) / (r * r) * sqrt(p * p * p / ((p - 2 * s) * (p - 2 * s) - 4 * e * e * s * s)); /* (3) */
}

static double phi_by_xi(double s, elements orbit, double r) {
    return 1 / sqrt(fmax(LEAST_RADICAND, 1 - s * (4 / orbit.p + 2 / r))); /* (2) */
}

typedef struct {
    double time, angle;
} arc;

/* From the pericenter to the eccentric anomaly u, where r = a (1 - e cos u). */
static arc arc_to(const binary *model, elements orbit, double u) {
    const double s = model->value[RELATIVITY], root = sqrt(1 - orbit.e * orbit.e), step = u / QUADRATURE;
    arc sum = {0};
    for (int k = 0; k < QUADRATURE; k++) {
        const double r_over_a = 1 - orbit.e * cos((k + 0.5) * step), r = orbit.p / (root * root) * r_over_a;
        const double angle = phi_by_xi(s, orbit, r) * root / r_over_a * step;
        sum.angle += angle;
        sum.time += angle / omega_at(s, orbit, r);
    }
    return sum;
}

/* d ln(p) / dt and d ln(e) / dt. At leading order p = (1 - e^2) / x. */
static void decay_of(const binary *model, elements orbit, double *log_p, double *log_e) {
    const double e_squared = orbit.e * orbit.e;
    const ecc_pn_decay decay = ecc_pn_radiation(TYPICAL_NU, 1 / orbit.p, e_squared);
    const double scale = exp(model->value[LOG_DECAY]) * pow(orbit.p, -4) * sqrt(1 - e_squared);
    *log_e = scale * decay.log_e;
    *log_p = -scale * decay.log_x - 2 * e_squared / (1 - e_squared) * *log_e;
}

/* d ln / dt of the radial frequency and of the mean orbital one. */
static void chirps_of(const binary *model, elements orbit, double *radial, double *mean) {
    double log_p, log_e;
    decay_of(model, orbit, &log_p, &log_e);
    const double dt = CHIRP_STEP / fabs(log_p);
    const arc now = arc_to(model, orbit, ECC_PI);
    const arc before = arc_to(model, (elements){orbit.p * exp(-log_p * dt), orbit.e * exp(-log_e * dt)}, ECC_PI);
    *radial = log(before.time / now.time) / dt;
    *mean = *radial + log(now.angle / before.angle) / dt;
}

void trends_of(const binary *model, elements at, double *turns, double *chirp) {
    double radial;
    chirps_of(model, at, &radial, chirp);
    *turns = arc_to(model, at, ECC_PI).angle / ECC_PI;
}

static double measured_eccentricity(const binary *model, elements orbit) {
    const double s = model->value[RELATIVITY], p = orbit.p, e = orbit.e;
    const double e_omega = ecc_e_omega(omega_at(s, orbit, p / (1 + e)), omega_at(s, orbit, p / (1 - e)));
    return e_omega * (1 + model->value[DEFINITION] * (1 - e * e) / p);
}

elements elements_of(const binary *model, measured_orbit orbit) {
    const double omega = ECC_PI * orbit.frequency, e = orbit.eccentricity;
    elements found = {(1 - e * e) * pow(omega, -2.0 / 3), e};
    for (int k = 0; k < ITERATIONS; k++) {
        const arc half = arc_to(model, found, ECC_PI);
        const double wider = sqrt(half.angle / half.time / omega); /* a little short of Kepler's power, to converge */
        const double next_e = e > 0 ? fmin(HIGHEST_E, found.e * e / measured_eccentricity(model, found)) : 0;
        found = (elements){found.p * wider * (1 - next_e * next_e) / (1 - found.e * found.e), next_e};
        if (fabs(wider - 1) < SOLVED)
            break;
    }
    /* The measured anomaly is linear in time between pericenters, so in a chirp it runs ahead of the true one. */
    double radial_chirp, mean_chirp;
    chirps_of(model, found, &radial_chirp, &mean_chirp);
    const double l = orbit.anomaly - TURN * floor(orbit.anomaly / TURN),
                 radial = ECC_PI / arc_to(model, found, ECC_PI).time;
    found.l = l - radial_chirp / (2 * radial) * l * (TURN - l);
    return found;
}

/* The equations run backwards, in the share of `time` that has been undone. y is ln p, ln(e / its last value) and l. */
typedef struct {
    const binary *model;
    double time, last_e;
} journey;

static elements elements_on(const journey *back, const double *y) {
    return (elements){exp(y[0]), fmin(HIGHEST_E, back->last_e * exp(y[1])), y[2]};
}

static void rates(const void *context, double share, const double *y, double *slopes) {
    const journey *back = context;
    const elements orbit = elements_on(back, y);
    (void)share;
    decay_of(back->model, orbit, &slopes[0], &slopes[1]);
    const arc half = arc_to(back->model, orbit, ECC_PI);
    const double advance = half.angle / ECC_PI - 1;
    slopes[2] = ECC_PI / half.time * (1 + back->model->value[WHIRL] * advance * advance);
    for (int k = 0; k < 3; k++)
        slopes[k] *= -back->time;
}

ecc_status carry_back(const binary *model, double time, elements *orbit) {
    const journey back = {model, time - model->value[DELAY], orbit->e};
    const ecc_ode ode = {3, rates, &back, TOLERANCE, .span = 1};
    double y[] = {log(orbit->p), 0, orbit->l};
    ecc_trajectory solution;
    const ecc_ode_outcome outcome =
        isfinite(y[0] + y[2]) ? ecc_solve_ode(model->call, &ode, y, &solution) : ECC_UNSOLVED;
    if (outcome == ECC_SOLVED)
        ecc_trajectory_at(&solution, 1, y);
    *orbit = outcome == ECC_SOLVED ? elements_on(&back, y) : (elements){NAN, NAN, NAN};
    return outcome == ECC_INTERRUPTED ? ECC_FAILED : ECC_OK;
}

/* Kepler's equation, by bisection. */
static double eccentric_anomaly(const binary *model, elements orbit) {
    const double l = remainder(orbit.l, TURN), time = arc_to(model, orbit, ECC_PI).time * fabs(l) / ECC_PI;
    double u = ECC_PI / 2;
    for (int k = 2; k < ITERATIONS; k++)
        u += ldexp(arc_to(model, orbit, u).time < time ? ECC_PI : -ECC_PI, -k);
    return copysign(u, l);
}

static double gauge_shift(const binary *model, double p, double r) {
    return model->value[GAUGE] + model->value[GAUGE_FALL] / r + model->value[GAUGE_SWING] * (p / r - 1);
}

initial_data initial_data_of(const binary *model, elements at) {
    const double *value = model->value, s = value[RELATIVITY], e = at.e, u = eccentric_anomaly(model, at);
    const double xi = 2 * atan2(sqrt(1 + e) * sin(u / 2), sqrt(1 - e) * cos(u / 2));
    const double r = at.p / (1 + e * cos(xi)), omega = omega_at(s, at, r); /* (1) */
    double log_p, log_e;
    decay_of(model, at, &log_p, &log_e);
    const double oscillation = r * r / at.p * e * sin(xi) * omega / phi_by_xi(s, at, r);
    const double shrinking = r * log_p - r * r / at.p * e * cos(xi) * log_e;
    const double separation = r - gauge_shift(model, at.p, r);
    const double velocity = (oscillation + shrinking) * (1 + value[RADIAL_RATE] / r);
    return (initial_data){separation, omega * (1 + value[OMEGA_JUNK]),
                          velocity / separation + value[ADOT_JUNK] * pow(separation, -1.5)};
}

double stability_of(const binary *model, elements at) {
    return at.p / ((6 + 2 * at.e) * model->value[RELATIVITY]);
}

/* The energy E and the angular momentum L of the geodesic through these data, against the top of its barrier. */
bool is_bound(const binary *model, initial_data initial) {
    const double s = model->value[RELATIVITY], omega = initial.omega / (1 + model->value[OMEGA_JUNK]);
    const double rough_r = initial.separation + model->value[GAUGE];
    const double r = initial.separation + gauge_shift(model, omega * omega * pow(rough_r, 4), rough_r);
    const double lapse = 1 - 2 * s / r, r_dot = initial.adot * initial.separation / (1 + model->value[RADIAL_RATE] / r);
    const double energy_squared = lapse * lapse / (lapse - s * (r_dot * r_dot / lapse + r * r * omega * omega));
    const double momentum_squared = energy_squared * pow(r * r * omega / lapse, 2);
    const double barrier_r = momentum_squared / 2 * (1 - sqrt(1 - 12 * s / momentum_squared));
    const double barrier = (1 - 2 * s / barrier_r) * (1 + s * momentum_squared / (barrier_r * barrier_r));
    return omega > 0 && energy_squared > 0 && energy_squared < fmin(1, barrier) && r > barrier_r;
}
