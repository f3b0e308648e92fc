/* Integrates the equations of orbit.c. The options give the first eccentricity and the number of orbits, so the first
 * separation is found by shooting. It is given by its `depth`, ln(y_end / y). */
#include "synthetic.h"

/* The solver's tolerances: for the path that is published, and for a trial shot. */
static const double FINE = 1e-10, ROUGH = 1e-6;
/* The plunge is made for a nearly circular orbit. The ringdown ends at exp(-9) = 1e-4 of its amplitude. */
static const double MOST_E_AT_PLUNGE = 0.3, LAST_DAMPING = 9;
/* A shot that misses the orbits by less than this share is the last, and its correction is taken untried. The first
 * must come closer, since it has no measured slope. A slope is held within a factor of the circular one. */
static const double LAST_MISS = 3e-3, LAST_FIRST_MISS = 3e-4, SLOPE_FACTOR = 2;
enum { MOST_SHOTS = 30 };
/* In search of enough orbits, the depth grows by ln(e / MOST_E_AT_PLUNGE) / CAUTIOUS_DECAY, and by LEAST_DEEPENING so
 * that the search ends. By Peters, ln e falls by only 19/12 for each unit of depth, so it does not overshoot by much.
 */
static const double CAUTIOUS_DECAY = 3, LEAST_DEEPENING = 0.02;

/* `ode` brings the tolerance and the end. */
static ecc_status integrate(const ecc_call *call, binary *self, double depth, ecc_ode ode) {
    const double start[VARIABLES] = {[LOG_Y] = -depth, [ANOMALY] = self->chosen->mean_anomaly};
    ode.dimension = VARIABLES;
    ode.rates = orbit_rates;
    ode.model = self;
    if (ode.has_goal) {
        double slopes[VARIABLES];
        orbit_rates(self, 0, start, slopes);
        ode.span = fmin(depth, 1) / slopes[LOG_Y];
    }
    const ecc_ode_outcome outcome = ecc_solve_ode(call, &ode, start, &self->path);
    if (outcome == ECC_UNSOLVED)
        return ecc_fail(call, "the orbit could not be integrated; ask for fewer orbits or a lower eccentricity");
    return outcome == ECC_SOLVED ? ECC_OK : ECC_FAILED;
}

static ecc_status run_inspiral(const ecc_call *call, binary *self, double depth, double tolerance, orbit *last) {
    if (integrate(call, self, depth, (ecc_ode){.tolerance = tolerance, .has_goal = true, .watched = LOG_Y}))
        return ECC_FAILED;
    self->t_inspiral = self->path.end;
    *last = orbit_at(self, self->t_inspiral);
    return ECC_OK;
}

static ecc_status run_through_merger(const ecc_call *call, binary *self, double depth) {
    const ecc_ode ode = {.tolerance = FINE, .has_goal = true, .watched = DAMPING, .goal = LAST_DAMPING};
    if (integrate(call, self, depth, ode))
        return ECC_FAILED;
    self->t_inspiral = ecc_trajectory_solve(&self->path, LOG_Y, 0);
    self->t_zero = find_peak(self);
    return ECC_OK;
}

/* A circular Newtonian inspiral has 32 nu y_end^(5/2) azimuth = exp(5 depth / 2) - 1. The secant method runs on the
 * logarithms of the two sides, between which the relation stays nearly linear; `guess` is that of the right side. */
static ecc_status shoot(const ecc_call *call, binary *self, double *depth, orbit *last) {
    const double azimuth = 2 * ECC_PI * self->chosen->orbits;
    double guess = log(32 * self->nu * azimuth * pow(self->y_end, 2.5));
    double slope = 1, previous_guess = 0, previous_miss = 0;
    for (int shot = 0; shot < MOST_SHOTS; shot++) {
        if (run_inspiral(call, self, log1p(exp(guess)) / 2.5, ROUGH, last))
            return ECC_FAILED;
        const double miss = log(last->slow[AZIMUTH] / azimuth);
        if (shot > 0)
            slope = ecc_clamp((miss - previous_miss) / (guess - previous_guess), 1 / SLOPE_FACTOR, SLOPE_FACTOR);
        previous_guess = guess;
        previous_miss = miss;
        guess -= miss / slope;
        if (fabs(miss) < (shot > 0 ? LAST_MISS : LAST_FIRST_MISS))
            break;
    }
    *depth = log1p(exp(guess)) / 2.5;
    return ECC_OK;
}

/* Fails, and says how many orbits would do. */
static ecc_status refuse_merger(const ecc_call *call, binary *self, double depth, orbit last) {
    const double e_at_plunge = last.e;
    while (last.e > MOST_E_AT_PLUNGE) {
        depth += LEAST_DEEPENING + log(last.e / MOST_E_AT_PLUNGE) / CAUTIOUS_DECAY;
        if (run_inspiral(call, self, depth, ROUGH, &last))
            return ECC_FAILED;
    }
    return ecc_fail(call,
                    "%g orbits from e = %g leave e = %.2f at the plunge, and the model's merger needs at most %g. Ask "
                    "for %.0f orbits or more, a lower eccentricity, or no merger (merger=false)",
                    self->chosen->orbits, self->chosen->eccentricity, e_at_plunge, MOST_E_AT_PLUNGE,
                    ceil(last.slow[AZIMUTH] / (2 * ECC_PI)));
}

ecc_status evolve_binary(const ecc_call *call, binary *self) {
    double depth;
    orbit last;
    if (shoot(call, self, &depth, &last))
        return ECC_FAILED;
    if (!self->chosen->merger)
        return run_inspiral(call, self, depth, FINE, &last);
    return last.e > MOST_E_AT_PLUNGE ? refuse_merger(call, self, depth, last) : run_through_merger(call, self, depth);
}

/* Runs back from the end for one orbit longer than the eccentric binary lasts, and then forward again. Without a merger
 * to align, the two binaries have the same mean frequency at the end. */
ecc_status evolve_counterpart(const ecc_call *call, const binary *eccentric, binary *self) {
    const bool merger = eccentric->chosen->merger;
    *self = *eccentric;
    self->first_odds = 0;
    if (!merger)
        self->y_end = orbit_at(eccentric, eccentric->t_inspiral).x;
    const double period = 2 * ECC_PI / pow(self->y_end, 1.5);
    const double duration = (merger ? eccentric->t_zero : eccentric->t_inspiral) + period;

    self->direction = -1;
    if (integrate(call, self, 0, (ecc_ode){.tolerance = FINE, .span = duration}))
        return ECC_FAILED;
    const double depth = -orbit_at(self, duration).slow[LOG_Y];
    self->direction = 1;
    if (merger)
        return run_through_merger(call, self, depth);
    self->t_inspiral = duration + period / 2;
    self->t_zero = period;
    return integrate(call, self, depth, (ecc_ode){.tolerance = FINE, .span = self->t_inspiral});
}
