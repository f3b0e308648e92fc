/* From a window's model (model.c) to envelopes, radial phase and errors at the knots. At a fixed phase,
 *
 *     ln omega_p, ln omega_a = trend + the largest and the smallest eccentric part over chi      (1)
 *     ln <omega_gw>          = trend + (3/2) ln(1 - e^2), as for a Kepler ellipse                (2)
 *
 * The wobble and the beat are left out, which is what the paper's low-pass filter is for. */
#include "fit.h"

#include <float.h>

/* Radiation reaction skews the modulation, which moves its extrema a little from chi = 0 and pi. They are taken from
 * the parabola through points CHI_STEP apart, which is trusted out to LARGEST_SHIFT. Both are empirical, in radians. */
static const double CHI_STEP = 0.05, LARGEST_SHIFT = 0.3;
/* In a whirl the maximum is flat, and the least slope would move it far. So its curvature counts as at least this
 * times e, where a Kepler ellipse of small e has 1.5. */
static const double LEAST_CURVATURE = 0.3;
/* The step of a numerical derivative by ln(omega_p / omega_a). */
static const double LOG_RATIO_STEP = 1e-4;
/* A misfit of the shape moves ln(omega_p / omega_a) by about so many times its r.m.s., and the pericenters by so many
 * radians times its share of the swing. Empirical, from geodesics near the separatrix. */
static const double MISFIT_IN_RATIO = 2, MISFIT_IN_PHASE = 3;

typedef struct {
    double value, shift;
} extremum;

static extremum extremum_near(const model *orbit, coordinates at, double chi, double *gradient) {
    const double before = eccentric_part(orbit, &at, chi - CHI_STEP, gradient, 1);
    const double after = eccentric_part(orbit, &at, chi + CHI_STEP, gradient, 1);
    const double here = eccentric_part(orbit, &at, chi, gradient, 1);
    const double slope = (after - before) / (2 * CHI_STEP);
    const double curvature = (before - 2 * here + after) / (CHI_STEP * CHI_STEP);
    double e_slope;
    const double least = LEAST_CURVATURE * model_eccentricity(orbit, &at, &e_slope);
    const double bend = chi == 0 ? fmin(curvature, -least) : curvature;
    const double shift = bend != 0 ? ecc_clamp(-slope / bend, -LARGEST_SHIFT, LARGEST_SHIFT) : 0;
    return (extremum){here + shift * (slope + curvature * shift / 2), shift};
}

/* The r.m.s. residual within half an orbit. */
static double misfit_near(const window *fit, double phase) {
    const size_t centre = ecc_locate(fit->count, fit->phase, phase), reach = fit->bins_per_orbit / 2;
    const size_t first = centre > reach ? centre - reach : 0, count = ecc_min_size(fit->count, centre + reach) - first;
    return sqrt(ecc_vector_dot(count, fit->residual + first, fit->residual + first) / count);
}

/* Fills the elements from RADIAL_PHASE on. */
static void elements_at(const window *fit, double phase, double values[ELEMENTS]) {
    const model *orbit = &fit->orbit;
    const coordinates at = coordinates_at(orbit, phase);
    double basis[MAX_TERMS], e_slope;
    linear_basis(orbit, &at, basis, 1);
    const double trend = ecc_vector_dot(group_size(orbit, TREND), orbit->terms, basis);
    const double e = model_eccentricity(orbit, &at, &e_slope);
    double gradient[MAX_TERMS] = {0}, apocenter_gradient[MAX_TERMS] = {0}, chi_gradient[MAX_TERMS] = {0};
    const extremum pericenter = extremum_near(orbit, at, 0, gradient);
    const extremum apocenter = extremum_near(orbit, at, ECC_PI, apocenter_gradient);
    values[LOG_PERICENTER] = trend + pericenter.value; /* (1) */
    values[LOG_APOCENTER] = trend + apocenter.value;
    values[LOG_MEAN] = trend + 1.5 * log1p(-e * e); /* (2) */
    values[RADIAL_PHASE] = radial_phase(orbit, &at, chi_gradient, 1) - pericenter.shift;

    const double log_ratio = pericenter.value - apocenter.value;
    for (size_t j = 0; j < fit->active; j++)
        gradient[j] -= apocenter_gradient[j]; /* now that of log_ratio */
    const double e_by_log_ratio = (e_gw_of(log_ratio + LOG_RATIO_STEP) - e_gw_of(log_ratio)) / LOG_RATIO_STEP;
    const double misfit = fit->shape_misfit[ecc_locate(fit->count, fit->phase, phase)];
    const double decay = exp(peters_slope(orbit) * at.zeta);
    const double log_ratio_error = hypot(sqrt(variance_of(fit, gradient)), MISFIT_IN_RATIO * misfit);
    values[E_ERROR] = hypot(e_by_log_ratio * log_ratio_error, fit->chirp_error * decay);
    /* An e that is not detected has an error of at least e / ECC_DETECTION. */
    const double least_error = fmax(values[E_ERROR], e / ECC_DETECTION);
    values[BOUND_ERROR] = fmax(least_error, fit->bound_error * decay);
    const double misplacement = (MISFIT_IN_PHASE * misfit / SWING_PER_E + fit->chirp_error * decay) / fmax(e, DBL_MIN);
    values[RADIAL_PHASE_ERROR] = hypot(sqrt(variance_of(fit, chi_gradient)), fmin(misplacement, ECC_PI));
    values[SIGNIFICANCE] = fit->significance;
    values[MISFIT] = misfit_near(fit, phase);
}

/* Mixes a later window's elements into knot k, which lies a fraction x of the way through their overlap. */
static void blend(elements *knots, size_t k, double x, const double later[ELEMENTS]) {
    const double share = x * x * (3 - 2 * x); /* a step that is level at both ends */
    double earlier[ELEMENTS];
    for (element which = RADIAL_PHASE; which < ELEMENTS; which++) {
        earlier[which] = knots->values[which][k];
        knots->values[which][k] += share * (later[which] - earlier[which]);
    }
    /* Where two windows disagree, the blend is no better than their difference. */
    const double mixing = sqrt(share * (1 - share));
    const double e_change = e_gw_of(later[LOG_PERICENTER] - later[LOG_APOCENTER]) -
                            e_gw_of(earlier[LOG_PERICENTER] - earlier[LOG_APOCENTER]);
    const double chi_change = later[RADIAL_PHASE] - earlier[RADIAL_PHASE];
    knots->values[E_ERROR][k] = hypot(knots->values[E_ERROR][k], mixing * e_change);
    knots->values[RADIAL_PHASE_ERROR][k] = hypot(knots->values[RADIAL_PHASE_ERROR][k], mixing * chi_change);
    /* A detection is not blended with a bound: the nearer window decides. */
    if (fmin(earlier[SIGNIFICANCE], later[SIGNIFICANCE]) < ECC_DETECTION)
        knots->values[SIGNIFICANCE][k] = share < 0.5 ? earlier[SIGNIFICANCE] : later[SIGNIFICANCE];
}

void add_window(elements *knots, const window *fit, size_t begin, size_t end) {
    double values[ELEMENTS];
    double turns = 0; /* whole radial periods by which this window's count lags that of those before */
    if (knots->filled > begin) {
        const size_t middle = (begin + knots->filled) / 2;
        elements_at(fit, knots->values[PHASE][middle], values);
        turns = rint((knots->values[RADIAL_PHASE][middle] - values[RADIAL_PHASE]) / (2 * ECC_PI));
    }
    for (size_t k = begin; k < end; k++) {
        elements_at(fit, knots->values[PHASE][k], values);
        values[RADIAL_PHASE] += 2 * ECC_PI * turns;
        if (k < knots->filled)
            blend(knots, k, (k - begin + 0.5) / (knots->filled - begin), values);
        else
            for (element which = RADIAL_PHASE; which < ELEMENTS; which++)
                knots->values[which][k] = values[which];
    }
    knots->filled = end;
}
