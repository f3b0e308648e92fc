/* The (2,2) and (2,-2) modes in the coprecessing frame: Newtonian quadrupole radiation, with periastron advance.
 * At mean anomaly l, eccentric anomaly u and true anomaly v, on the orbit of orbit.c,
 *
 *     l     = u - e sin u                                             (1)
 *     Z     = 1 + e cos v + (1 + e exp(i v))^2                        (2)
 *     phase = 2 azimuth + (1 + k) [2 (v - l) - arg Z]                 (3)
 *     h_22  = -4 sqrt(pi / 5) nu y |Z| exp(-i phase)                  (4)
 *
 * The factor 1 + k on the periodic part of (3) is ours. It makes omega_22 1 + k times the Newtonian one at every
 * anomaly, so that omega_p / omega_a keeps the value for which e_gw = e.
 * With s = x chi_p m1 exp(i orbital phase, counted from the spin), the spin in the plane multiplies the modes by
 *
 *     (1 + WOBBLE s^2) (1 +- ASYMMETRY s)                             (5) */
#include "synthetic.h"

/* Sizes at which the mode asymmetry and the spin wobble are those of NRSur7dq2 at q = 2, chi_p = 0.8. */
static const double ASYMMETRY = 0.6, WOBBLE = 1.8;
/* Danby's start for (1). Halley's method converges cubically, so a step below the tolerance leaves only round-off. */
static const double DANBY_START = 0.85, KEPLER_TOLERANCE = 1e-6;
/* The peak is sought backwards from this DAMPING, well into the ringdown, and is then bisected to 2^-16 M. */
enum { MAX_ITERATIONS = 50, DAMPING_AFTER_PEAK = 2, PEAK_HALVINGS = 16 };

static double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* (1) */
eccentric_anomaly solve_kepler(const orbit *now) {
    const double e = now->e, l = now->slow[ANOMALY] - 2 * ECC_PI * rint(now->slow[ANOMALY] / (2 * ECC_PI));
    double u = l + copysign(DANBY_START * e, l);
    for (int iteration = 1;; iteration++) {
        const double s = sin(u), c = cos(u);
        const double excess = u - e * s - l, slope = 1 - e * c;
        const double step = -excess / (slope - fmin(excess * e * s / (2 * slope), slope / 2));
        u += step;
        if (fabs(step) < KEPLER_TOLERANCE * slope || iteration == MAX_ITERATIONS)
            return (eccentric_anomaly){u - l, s + step * (c - step * s / 2), c - step * (s + step * c / 2)};
    }
}

static double true_less_mean_anomaly(double e, double root, eccentric_anomaly u) {
    return u.u_minus_l + 2 * atan(e * u.sine / (1 + root - e * u.cosine));
}

/* s of (5). */
static double complex spin_in_plane(const binary *self, const orbit *now, double phase) {
    return now->x * self->m1 * self->chosen->chi_p * exp_i(phase / 2 + now->slow[GAMMA]);
}

double complex orbital_mode(const binary *self, const orbit *now) {
    const eccentric_anomaly u = solve_kepler(now);
    const double v_minus_l = true_less_mean_anomaly(now->e, sqrt(now->one_minus_e2), u);
    const double phase = 2 * (now->slow[AZIMUTH] + now->one_plus_k * v_minus_l);
    const double complex s = spin_in_plane(self, now, phase);
    return now->x / (1 - now->e * u.cosine) * exp_i(-phase) * (1 + self->chosen->wobble * WOBBLE * s * s);
}

mode_pair coprecessing_modes(const binary *self, const orbit *now) {
    const eccentric_anomaly u = solve_kepler(now);
    const double e = now->e, root = sqrt(now->one_minus_e2);
    const double v_minus_l = true_less_mean_anomaly(e, root, u);
    /* The velocity over sqrt(y): 1 + e cos v and e sin v. */
    const double tangential = now->one_minus_e2 / (1 - e * u.cosine), radial = e * root * u.sine / (1 - e * u.cosine);
    const double complex z = tangential + (tangential + I * radial) * (tangential + I * radial); /* (2) */
    const double phase = 2 * now->slow[AZIMUTH] + now->one_plus_k * (2 * v_minus_l - carg(z));   /* (3) */
    const double amplitude = 4 * sqrt(ECC_PI / 5) * self->nu * now->y * sqrt(squared(z));
    double complex h = -amplitude * exp(-now->slow[DAMPING]) * exp_i(-phase); /* (4) */

    const options *chosen = self->chosen;
    if (chosen->chi_p == 0 || (chosen->asymmetry == 0 && chosen->wobble == 0))
        return (mode_pair){h, conj(h)};
    const double complex s = spin_in_plane(self, now, phase);
    const double complex asymmetry = chosen->asymmetry * ASYMMETRY * s;
    h *= 1 + chosen->wobble * WOBBLE * s * s; /* (5) */
    return (mode_pair){h * (1 + asymmetry), conj(h * (1 - asymmetry))};
}

static double power_at(const binary *self, double t) {
    const orbit now = orbit_at(self, t);
    const mode_pair modes = coprecessing_modes(self, &now);
    return squared(modes.plus) + squared(modes.minus);
}

double find_peak(const binary *self) {
    double t = ecc_trajectory_solve(&self->path, DAMPING, DAMPING_AFTER_PEAK), step = 1;
    while (t > step && power_at(self, t - step) > power_at(self, t))
        t -= step;
    for (int halving = 0; halving < PEAK_HALVINGS; halving++) {
        step /= 2;
        const bool rises = power_at(self, t + step / 100) > power_at(self, t - step / 100);
        t += rises ? step : -step;
    }
    return t;
}
