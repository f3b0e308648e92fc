/* From a window's model to envelopes, radial phase and errors at the knots. */
#include "fit.h"

typedef struct {
    double value, shift; /* shift: from radial phase 0 or pi to the extremum */
} extremum;

/* Radiation reaction skews the modulation, which moves its extrema a little. */
static extremum extremum_near(const model *orbit, place where, double chi, double *gradient) {
    const double reach = 0.05;
    const double before = modulation(orbit, &where, chi - reach, gradient, 1);
    const double after = modulation(orbit, &where, chi + reach, gradient, 1);
    const double here = modulation(orbit, &where, chi, gradient, 1);
    const double slope = (after - before) / (2 * reach), bend = (before - 2 * here + after) / (reach * reach);
    const double shift = fmax(-0.3, fmin(0.3, bend != 0 ? -slope / bend : 0));
    return (extremum){here + shift * (slope + bend * shift / 2), shift};
}

/* The r.m.s. residual within half an orbit. */
static double misfit_near(const window *fit, double phase) {
    const size_t centre = ecc_locate(fit->count, fit->phase, phase), reach = fit->bins_an_orbit / 2;
    const size_t first = centre > reach ? centre - reach : 0, end = ecc_min_size(fit->count, centre + reach);
    double squares = 0;
    for (size_t i = first; i < end; i++)
        squares += fit->residual[i] * fit->residual[i];
    return sqrt(squares / (end - first));
}

static void elements_at(const window *fit, double phase, double values[ELEMENTS]) {
    const model *orbit = &fit->orbit;
    const place where = place_at(orbit, phase);
    double basis[MAX_TERMS], upper[MAX_TERMS] = {0}, lower[MAX_TERMS] = {0}, turning[MAX_TERMS] = {0}, trend = 0;
    linear_basis(orbit, &where, basis, 1);
    for (size_t j = 0; j < group_size(orbit, TREND); j++)
        trend += orbit->terms[j] * basis[j];
    const extremum pericenter = extremum_near(orbit, where, 0, upper);
    const extremum apocenter = extremum_near(orbit, where, ECC_PI, lower);
    const double e = model_eccentricity(orbit, &where), swing = pericenter.value - apocenter.value;
    values[LOG_PERICENTER] = trend + pericenter.value;
    values[LOG_APOCENTER] = trend + apocenter.value;
    values[LOG_MEAN] = trend + 1.5 * log1p(-e * e);
    values[RADIAL_PHASE] = radial_phase(orbit, &where, turning, 1) - pericenter.shift;
    for (size_t j = 0; j < fit->active; j++)
        upper[j] -= lower[j];
    const double e_by_swing = (eccentricity_of(swing + 1e-4) - eccentricity_of(swing)) / 1e-4;
    values[E_ERROR] = e_by_swing * sqrt(variance_of(fit, upper));
    values[BLIND_ERROR] = fmax(fmax(values[E_ERROR], e / 5), fit->blind_error * exp(decay_rate(orbit) * where.age));
    values[PHASE_ERROR] = sqrt(variance_of(fit, turning));
    values[SIGNIFICANCE] = fit->significance;
    values[MISFIT] = misfit_near(fit, phase);
}

static void fade_in(elements *knots, size_t k, double share, const double values[ELEMENTS]) {
    double old[ELEMENTS];
    for (element which = 0; which < ELEMENTS; which++) {
        old[which] = knots->values[which][k];
        knots->values[which][k] += share * (values[which] - old[which]);
    }
    /* Where two windows disagree, the blend is no better than their difference. */
    const double mixing = sqrt(share * (1 - share));
    const double e_change = eccentricity_of(values[LOG_PERICENTER] - values[LOG_APOCENTER]) -
                            eccentricity_of(old[LOG_PERICENTER] - old[LOG_APOCENTER]);
    knots->values[E_ERROR][k] = hypot(knots->values[E_ERROR][k], mixing * e_change);
    knots->values[PHASE_ERROR][k] =
        hypot(knots->values[PHASE_ERROR][k], mixing * (values[RADIAL_PHASE] - old[RADIAL_PHASE]));
    if (fmin(old[SIGNIFICANCE], values[SIGNIFICANCE]) < ECC_DETECTION)
        knots->values[SIGNIFICANCE][k] = share < 0.5 ? old[SIGNIFICANCE] : values[SIGNIFICANCE];
}

void add_window(elements *knots, const window *fit, size_t begin, size_t end) {
    double values[ELEMENTS], turns = 0;
    if (knots->filled > begin) {
        const size_t middle = (begin + knots->filled) / 2;
        elements_at(fit, knots->first + middle * KNOT_STEP, values);
        turns = rint((knots->values[RADIAL_PHASE][middle] - values[RADIAL_PHASE]) / (2 * ECC_PI));
    }
    for (size_t k = begin; k < end; k++) {
        elements_at(fit, knots->first + k * KNOT_STEP, values);
        values[RADIAL_PHASE] += 2 * ECC_PI * turns;
        if (k < knots->filled) {
            const double u = (k - begin + 0.5) / (knots->filled - begin);
            fade_in(knots, k, u * u * (3 - 2 * u), values);
        } else {
            for (element which = 0; which < ELEMENTS; which++)
                knots->values[which][k] = values[which];
        }
    }
    knots->filled = end;
}
