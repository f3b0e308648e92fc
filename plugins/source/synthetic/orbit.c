/* The equations of the slow motion, with M = 1, x = Omega^(2/3) and y = x / (1 - e^2):
 *
 *     d ln x / dt, d ln e / dt = the rates of stages/check/pn.c, times exp(-beta y^(3/2))          (1)
 *     d azimuth / dt = x^(3/2),   dl/dt = x^(3/2) / (1 + k)                                        (2)
 *     k = that of stages/check/pn.c - spin_advance y^(3/2)                                         (3)
 *     d alpha / dt = (2 + 3 / 2q) J y^3 (1 - e^2)^(3/2),   d gamma / dt = -cos(L, J) d alpha / dt  (4)
 *
 * The spin factor in (1) is right at leading order for a circular orbit. (4) is simple precession about a fixed J, in
 * the frame of minimal rotation.
 * The plunge is ours, and only plausible. From Y_PLUNGE to y_ringdown the inspiral's rates fade out, and constant ones
 * fade in that drive the frequency to a ringdown's, circularise the orbit and damp the amplitude. */
#include "synthetic.h"

#include <eccflow/check/pn.h>

/* Rates at the end of the plunge, per M. With them equal masses peak near the amplitude and frequency of real ones. */
static const double PLUNGE_RATE = 0.18, RINGDOWN_RATE = 0.085, CIRCULARISING_RATE = 2;
/* M omega_22 of the ringdown is linear in nu: from a Schwarzschild hole's to 0.554 for equal masses. */
static const double TEST_MASS_RINGDOWN = 0.374, RINGDOWN_PER_NU = 0.72;

binary make_binary(const options *chosen) {
    const double m1 = chosen->mass_ratio / (1 + chosen->mass_ratio), m2 = 1 - m1, nu = m1 * m2;
    const double spin = m1 * m1 * chosen->chi1 + m2 * m2 * chosen->chi2;
    const double crossed_spin = nu * (chosen->chi1 + chosen->chi2); /* each spin, times the other mass over its own */
    const double e = chosen->eccentricity;
    return (binary){.chosen = chosen,
                    .nu = nu,
                    .m1 = m1,
                    .spin_along = spin,
                    .spin_across = m1 * m1 * chosen->chi_p,
                    .beta = (113 * spin + 75 * crossed_spin) / 12,
                    .spin_advance = 4 * spin + 3 * crossed_spin,
                    .first_odds = e * e / ((1 - e) * (1 + e)),
                    .y_end = chosen->merger ? Y_PLUNGE : 1 / chosen->separation,
                    .y_ringdown = pow((TEST_MASS_RINGDOWN + RINGDOWN_PER_NU * nu) / 2, 2.0 / 3),
                    .direction = 1};
}

static orbit orbit_of(const binary *self, const double *slow) {
    orbit now = {.y = self->y_end * exp(slow[LOG_Y])};
    memcpy(now.slow, slow, sizeof now.slow);
    const double odds = self->first_odds * exp(slow[LOGIT]);
    now.one_minus_e2 = 1 / (1 + odds);
    now.e = sqrt(odds * now.one_minus_e2);
    now.x = now.y * now.one_minus_e2;
    now.one_plus_k = 1 + ecc_pn_advance(self->nu, now.y) - self->spin_advance * now.y * sqrt(now.y); /* (3) */
    return now;
}

orbit orbit_at(const binary *self, double t) {
    double slow[VARIABLES];
    ecc_trajectory_at(&self->path, t, slow);
    return orbit_of(self, slow);
}

void orbit_rates(const void *model, double t, const double *slow, double *slopes) {
    (void)t;
    const binary *self = model;
    const orbit now = orbit_of(self, slow);
    const double y = now.y, y3 = y * y * y, e2 = now.e * now.e, root = sqrt(now.one_minus_e2);
    /* `plunge` rises from 0 to 1, as `fade` falls from 1 to 0. */
    const double plunge = pow(ecc_clamp((y - Y_PLUNGE) / (self->y_ringdown - Y_PLUNGE), 0, 1), 2);
    const double fade = (1 - plunge) * (1 - plunge);

    const ecc_pn_decay decay = ecc_pn_radiation(self->nu, y, e2);
    const double factor = self->nu * y3 * y * root * exp(-self->beta * y * sqrt(y)); /* (1) */
    const double logit_rate = 2 * factor * decay.log_e / now.one_minus_e2;
    const double log_y_rate = factor * decay.log_x + e2 * logit_rate;
    slopes[LOG_Y] = (log_y_rate * fade * fade + PLUNGE_RATE * plunge) * fade;
    slopes[LOGIT] = logit_rate * fade - CIRCULARISING_RATE * plunge;
    slopes[DAMPING] = RINGDOWN_RATE * plunge;
    slopes[AZIMUTH] = now.x * sqrt(now.x); /* (2) */
    slopes[ANOMALY] = slopes[AZIMUTH] / now.one_plus_k;

    const double j_along = self->nu / sqrt(y) + self->spin_along;                                         /* along L */
    const double rate_per_j = (2 + 1.5 / self->chosen->mass_ratio) * y3 * now.one_minus_e2 * root * fade; /* (4) */
    slopes[ALPHA] = self->spin_across > 0 ? rate_per_j * hypot(j_along, self->spin_across) : 0;
    slopes[GAMMA] = self->spin_across > 0 ? -rate_per_j * j_along : 0;
    for (size_t i = 0; i < VARIABLES; i++)
        slopes[i] *= self->direction;
}
