/* The slow evolution: inspiral, precession, and a plunge that leads the same equations into a ringdown. */
#include "synthetic.h"

#include <eccflow/check/pn.h>

static const double Y_PLUNGE = 1.0 / 6, MOST_E_AT_PLUNGE = 0.3;
/* Rates at the end of the plunge, per M. With them equal masses peak near the amplitude and frequency of real ones. */
static const double PLUNGE_RATE = 0.18, RINGDOWN_RATE = 0.085, CIRCULARISING_RATE = 2;
static const double LAST_DAMPING = 9;
static const double FINE = 1e-10, ROUGH = 1e-6;

static orbit orbit_of(const binary *self, const double *slow) {
    orbit now = {.y = self->y_end * exp(slow[LOG_Y])};
    memcpy(now.slow, slow, sizeof now.slow);
    const double shape = self->first_shape * exp(slow[LOG_SHAPE]);
    now.roundness = 1 / (1 + shape);
    now.e = sqrt(shape * now.roundness);
    now.x = now.y * now.roundness;
    now.advance = 1 + ecc_pn_advance(self->nu, now.y) - self->spin_advance * now.y * sqrt(now.y);
    return now;
}

orbit orbit_at(const binary *self, double t) {
    double slow[VARIABLES];
    ecc_trajectory_at(&self->path, t, slow);
    return orbit_of(self, slow);
}

static void rates(const void *model, double t, const double *slow, double *slopes) {
    (void)t;
    const binary *self = model;
    const orbit now = orbit_of(self, slow);
    const double y = now.y, e_squared = now.e * now.e, y_cubed = y * y * y;
    const ecc_pn_decay decay = ecc_pn_radiation(self->nu, y, e_squared);
    const double pace = self->nu * y_cubed * y * sqrt(now.roundness) * exp(-self->spin_reaction * y * sqrt(y));
    const double progress = fmin(1, fmax(0, (y - Y_PLUNGE) / (self->y_ringdown - Y_PLUNGE)));
    const double plunge = progress * progress, brake = (1 - plunge) * (1 - plunge);

    const double shape_rate = 2 * pace * decay.log_e / now.roundness;
    slopes[LOG_Y] = ((pace * decay.log_x + e_squared * shape_rate) * brake * brake + PLUNGE_RATE * plunge) * brake;
    slopes[LOG_SHAPE] = shape_rate * brake - CIRCULARISING_RATE * plunge;
    slopes[AZIMUTH] = now.x * sqrt(now.x);
    slopes[ANOMALY] = slopes[AZIMUTH] / now.advance;
    slopes[DAMPING] = RINGDOWN_RATE * plunge;

    /* Simple precession about a fixed J. The twist keeps the frame's rotation minimal. */
    const double along = self->nu / sqrt(y) + self->spin_along;
    const double torque = (2 + 1.5 / self->chosen->mass_ratio) * y_cubed * now.roundness * sqrt(now.roundness) * brake;
    slopes[PRECESSION] = self->spin_across > 0 ? torque * hypot(along, self->spin_across) : 0;
    slopes[TWIST] = self->spin_across > 0 ? -torque * along : 0;
    for (size_t i = 0; i < VARIABLES; i++)
        slopes[i] *= self->arrow;
}

/* `ode` brings the tolerance and the end. The path starts at y = y_end exp(-depth). */
static ecc_status integrate(const ecc_call *call, binary *self, double depth, ecc_ode ode) {
    const double start[VARIABLES] = {[LOG_Y] = -depth, [ANOMALY] = self->chosen->mean_anomaly};
    ode.dimension = VARIABLES;
    ode.rates = rates;
    ode.model = self;
    if (ode.has_goal) {
        double slopes[VARIABLES];
        rates(self, 0, start, slopes);
        ode.span = fmin(depth, 1) / slopes[LOG_Y];
    }
    const ecc_ode_outcome outcome = ecc_solve_ode(call, &ode, start, &self->path);
    if (outcome == ECC_UNSOLVED)
        return ecc_fail(call, "the orbit could not be integrated; ask for fewer orbits or a lower eccentricity");
    return outcome == ECC_SOLVED ? ECC_OK : ECC_FAILED;
}

static ecc_status reach_end(const ecc_call *call, binary *self, double depth, orbit *last) {
    if (integrate(call, self, depth, (ecc_ode){.tolerance = ROUGH, .has_goal = true, .watched = LOG_Y}))
        return ECC_FAILED;
    *last = orbit_at(self, self->path.end);
    return ECC_OK;
}

/* How far out to start for the orbits asked. A circular Newtonian inspiral makes expm1(2.5 depth) times a constant, so
 * the secant method runs on the logarithms of those two, where the relation is nearly linear. */
static ecc_status shoot(const ecc_call *call, binary *self, double *depth, orbit *last) {
    const double azimuth = 2 * ECC_PI * self->chosen->orbits;
    double guess = log(32 * self->nu * azimuth * pow(self->y_end, 2.5)), slope = 1, before = 0, missed = 0;
    for (int shot = 0; shot < 30; shot++) {
        *depth = log1p(exp(guess)) / 2.5;
        if (reach_end(call, self, *depth, last))
            return ECC_FAILED;
        const double miss = log(last->slow[AZIMUTH] / azimuth);
        if (shot > 0)
            slope = fmin(2, fmax(0.5, (miss - missed) / (guess - before)));
        before = guess;
        missed = miss;
        guess -= miss / slope;
        if (fabs(miss) < (shot > 0 ? 3e-3 : 3e-4))
            break;
    }
    *depth = log1p(exp(guess)) / 2.5;
    return ECC_OK;
}

static ecc_status refuse_merger(const ecc_call *call, binary *self, double depth, orbit last) {
    const double left = last.e;
    while (last.e > MOST_E_AT_PLUNGE) {
        depth += 0.02 + log(last.e / MOST_E_AT_PLUNGE) / 3;
        if (reach_end(call, self, depth, &last))
            return ECC_FAILED;
    }
    return ecc_fail(call,
                    "%g orbits from e = %g leave e = %.2f at the plunge, and the model's merger needs at most %g. Ask "
                    "for %.0f orbits or more, a lower eccentricity, or no merger (merger=false)",
                    self->chosen->orbits, self->chosen->eccentricity, left, MOST_E_AT_PLUNGE,
                    ceil(last.slow[AZIMUTH] / (2 * ECC_PI)));
}

static ecc_status run_through_merger(const ecc_call *call, binary *self, double depth) {
    const ecc_ode ode = {.tolerance = FINE, .has_goal = true, .watched = DAMPING, .goal = LAST_DAMPING};
    if (integrate(call, self, depth, ode))
        return ECC_FAILED;
    self->t_inspiral = ecc_trajectory_solve(&self->path, LOG_Y, 0);
    self->t_zero = find_peak(self);
    return ECC_OK;
}

ecc_status evolve_binary(const ecc_call *call, const options *chosen, binary *self) {
    const double heavy = chosen->mass_ratio / (1 + chosen->mass_ratio), light = 1 - heavy, nu = heavy * light;
    const double along = heavy * heavy * chosen->chi1 + light * light * chosen->chi2;
    const double mixed = nu * (chosen->chi1 + chosen->chi2), e = chosen->eccentricity;
    *self = (binary){.chosen = chosen,
                     .nu = nu,
                     .heavy = heavy,
                     .spin_along = along,
                     .spin_across = heavy * heavy * chosen->chi_p,
                     .spin_reaction = (113 * along + 75 * mixed) / 12,
                     .spin_advance = 4 * along + 3 * mixed,
                     .first_shape = e * e / ((1 - e) * (1 + e)),
                     .y_end = chosen->merger ? Y_PLUNGE : 1 / chosen->separation,
                     .y_ringdown = pow((0.374 + 0.72 * nu) / 2, 2.0 / 3),
                     .arrow = 1};
    double depth;
    orbit last;
    if (shoot(call, self, &depth, &last))
        return ECC_FAILED;
    if (chosen->merger)
        return last.e > MOST_E_AT_PLUNGE ? refuse_merger(call, self, depth, last)
                                         : run_through_merger(call, self, depth);
    if (integrate(call, self, depth, (ecc_ode){.tolerance = FINE, .has_goal = true, .watched = LOG_Y}))
        return ECC_FAILED;
    self->t_inspiral = self->path.end;
    return ECC_OK;
}

/* Without a merger to align, the two binaries have the same mean frequency at the end. */
ecc_status evolve_counterpart(const ecc_call *call, const binary *eccentric, binary *self) {
    const bool merger = eccentric->chosen->merger;
    *self = *eccentric;
    self->first_shape = 0;
    if (!merger)
        self->y_end = orbit_at(eccentric, eccentric->t_inspiral).x;
    const double period = 2 * ECC_PI / pow(self->y_end, 1.5);
    const double lead = (merger ? eccentric->t_zero : eccentric->t_inspiral) + period;

    self->arrow = -1;
    if (integrate(call, self, 0, (ecc_ode){.tolerance = FINE, .span = lead}))
        return ECC_FAILED;
    const double depth = -orbit_at(self, lead).slow[LOG_Y];
    self->arrow = 1;
    if (merger)
        return run_through_merger(call, self, depth);
    self->t_inspiral = lead + period / 2;
    self->t_zero = period;
    return integrate(call, self, depth, (ecc_ode){.tolerance = FINE, .span = self->t_inspiral});
}
