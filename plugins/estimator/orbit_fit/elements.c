/* From a window's model (model.c) to envelopes, radial phase and errors at the knots. At a fixed phase,
 *
 *     ln omega_p, ln omega_a = trend + the largest and the smallest eccentric part over chi      (1)
 *     ln <omega_gw>          = trend + (3/2) ln(1 - e^2), as for a Kepler ellipse                (2)
 *
 * The wobble and the beat are left out, which is what the paper's low-pass filter is for. */
#include "fit.h"

/* Radiation reaction skews the modulation, which moves its extrema a little from chi = 0 and pi. They are taken from
 * the parabola through points CHI_STEP apart, which is trusted out to LARGEST_SHIFT. Both are empirical, in radians. */
static const double CHI_STEP = 0.05, LARGEST_SHIFT = 0.3;
/* In a whirl the maximum is flat, and the least slope would move it far. So its curvature counts as at least this
 * times e, where a Kepler ellipse of small e has 1.5. */
static const double LEAST_CURVATURE = 0.3;
/* A misfit of the shape moves ln(omega_p / omega_a) by about so many times its r.m.s., and the pericenters by so many
 * radians times its share of the swing. Empirical, from geodesics near the separatrix. */
static const double MISFIT_IN_RATIO = 2, MISFIT_IN_PHASE = 3;

typedef struct {
    double value, shift;
} extremum;

/* The model is evaluated at each knot once for each of these radial phases, in runs of whole LANES. */
enum { AT_PERICENTER = 1, AT_APOCENTER = 4, RUNS = 6 };
static double chi_of_run(size_t run) {
    return run < RUNS / 2 ? CHI_STEP * ((double)run - AT_PERICENTER) : ECC_PI + CHI_STEP * ((double)run - AT_APOCENTER);
}

/* The model at a window's knots. The variances are those of ln(omega_p / omega_a) and of the radial phase. */
typedef struct {
    size_t run_length;
    double *eccentric, *trend, *chi, *ratio_variance, *chi_variance;
} evaluated;

/* Of the quantity whose gradient, in the terms from `first` to `end`, is that at one run less that at another. */
static void find_variances(window *fit, size_t count, size_t first, size_t end, size_t run, size_t other,
                           double *variances) {
    for (size_t i = 0; i < count; i += LANES) {
        lanes gradients[MAX_TERMS];
        memset(gradients + end, 0, (fit->active - end) * sizeof(lanes));
        for (size_t j = first; j < end; j++)
            ECC_FOR_LANES(k)
                gradients[j][k] = fit->jacobian[j][run + i + k] - (other ? fit->jacobian[j][other + i + k] : 0);
        variances_of(fit, first, gradients, variances + i);
    }
}

static evaluated evaluate_knots(window *fit, size_t count, const double *phases) {
    const model *orbit = &fit->orbit;
    const size_t length = ecc_padded(count);
    const evaluated found = {length, fit->work[0], fit->work[1], fit->work[2], fit->work[3], fit->work[4]};
    points *at = &fit->knots;
    at->count = RUNS * length;
    for (size_t run = 0; run < RUNS; run++)
        for (size_t i = 0; i < length; i++)
            at->phase[run * length + i] = phases[ecc_min_size(i, count - 1)];
    set_coordinates(fit->call, orbit, at);

    at->count = length;
    set_linear_basis(fit->call, orbit, at, fit->jacobian);
    memset(found.trend, 0, length * sizeof(double));
    for (size_t j = 0; j < group_size(orbit, TREND); j++)
        ECC_FOR_PADDED(i, length)
            found.trend[i] += orbit->terms[j] * fit->jacobian[j][i];

    at->count = RUNS * length;
    set_radial_phase(fit->call, orbit, at, fit->jacobian);
    memcpy(found.chi, at->chi, length * sizeof(double));
    find_variances(fit, length, orbit->start[CHI], orbit->start[CHI + 1], 0, 0, found.chi_variance);

    for (size_t run = 0; run < RUNS; run++)
        for (size_t i = 0; i < length; i++)
            at->chi[run * length + i] = chi_of_run(run);
    eccentric_part(fit->call, orbit, at, found.eccentric, fit->jacobian);
    find_variances(fit, length, orbit->start[LOG_E], fit->active, AT_PERICENTER * length, AT_APOCENTER * length,
                   found.ratio_variance);
    return found;
}

static extremum extremum_near(const evaluated *found, size_t run, size_t i, double e) {
    const double *here = found->eccentric + run * found->run_length + i;
    const double before = *(here - found->run_length), after = here[found->run_length];
    const double slope = (after - before) * (0.5 / CHI_STEP);
    const double curvature = (before - 2 * *here + after) * (1 / (CHI_STEP * CHI_STEP));
    const double bend = run == AT_PERICENTER ? ecc_clamp(curvature, -INFINITY, -LEAST_CURVATURE * e) : curvature;
    const double shift = bend != 0 ? ecc_clamp(-slope / bend, -LARGEST_SHIFT, LARGEST_SHIFT) : 0;
    return (extremum){*here + shift * (slope + curvature * shift / 2), shift};
}

/* d e_gw / d ln(omega_p / omega_a), from e_gw = 2 sin(2/3 atan e_omega) and e_omega = tanh(ln(omega_p / omega_a) / 4).
 */
static double e_gw_slope(double log_ratio) {
    const double root = exp(log_ratio / 2), e_omega = (root - 1) / (root + 1), square = e_omega * e_omega;
    return cos(2.0 / 3 * atan(e_omega)) / 3 * (1 - square) / (1 + square);
}

/* The r.m.s. residual within half an orbit of a bin. */
static double misfit_near(const window *fit, size_t centre) {
    const size_t reach = fit->bins_per_orbit / 2, first = centre > reach ? centre - reach : 0;
    const size_t count = ecc_min_size(fit->bins.count, centre + reach) - first;
    return sqrt(ecc_vector_dot(count, fit->residual + first, fit->residual + first) / count);
}

/* Fills the elements from RADIAL_PHASE on, for the window's knot i. */
static void elements_at(const window *fit, const evaluated *found, size_t i, double values[ELEMENTS]) {
    const points *bins = &fit->bins;
    const double e = fit->knots.e[i], trend = found->trend[i];
    const extremum pericenter = extremum_near(found, AT_PERICENTER, i, e);
    const extremum apocenter = extremum_near(found, AT_APOCENTER, i, e);
    values[LOG_PERICENTER] = trend + pericenter.value; /* (1) */
    values[LOG_APOCENTER] = trend + apocenter.value;
    values[LOG_MEAN] = trend + 1.5 * log(1 - e * e); /* (2) */
    values[RADIAL_PHASE] = found->chi[i] - pericenter.shift;

    const double bins_before = (fit->knots.phase[i] - bins->phase[0]) * fit->bins_per_orbit * (1 / ECC_ORBIT);
    const size_t bin = (size_t)ecc_clamp(bins_before, 0, bins->count - 2);
    const double misfit = fit->shape_misfit[bin];
    const double decay = exp(peters_slope(&fit->orbit) * fit->knots.zeta[i]);
    const double log_ratio_variance = found->ratio_variance[i] + pow(MISFIT_IN_RATIO * misfit, 2);
    const double log_ratio = pericenter.value - apocenter.value;
    const double e_by_log_ratio = e_gw_slope(log_ratio);
    values[E_ERROR] = sqrt(pow(e_by_log_ratio, 2) * log_ratio_variance + pow(fit->chirp_error * decay, 2));
    /* An e that is not detected has an error of at least e / ECC_DETECTION. */
    const double least_error = fmax(values[E_ERROR], e / ECC_DETECTION);
    values[BOUND_ERROR] = fmax(least_error, fit->bound_error * decay);
    const double misplacement = (MISFIT_IN_PHASE * misfit / SWING_PER_E + fit->chirp_error * decay) / e;
    values[RADIAL_PHASE_ERROR] = sqrt(found->chi_variance[i] + pow(fmin(misplacement, ECC_PI), 2));
    values[SIGNIFICANCE] = fit->significance;
    values[MISFIT] = misfit_near(fit, bin);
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
    knots->values[E_ERROR][k] = ecc_in_quadrature(knots->values[E_ERROR][k], mixing * e_change);
    knots->values[RADIAL_PHASE_ERROR][k] = ecc_in_quadrature(knots->values[RADIAL_PHASE_ERROR][k], mixing * chi_change);
    /* A detection is not blended with a bound: the nearer window decides. */
    if (fmin(earlier[SIGNIFICANCE], later[SIGNIFICANCE]) < ECC_DETECTION)
        knots->values[SIGNIFICANCE][k] = share < 0.5 ? earlier[SIGNIFICANCE] : later[SIGNIFICANCE];
}

void add_window(elements *knots, window *fit, size_t begin, size_t end) {
    const evaluated found = evaluate_knots(fit, end - begin, knots->values[PHASE] + begin);
    double values[ELEMENTS];
    double turns = 0; /* whole radial periods by which this window's count lags that of those before */
    if (knots->filled > begin) {
        const size_t middle = (begin + knots->filled) / 2;
        elements_at(fit, &found, middle - begin, values);
        turns = rint((knots->values[RADIAL_PHASE][middle] - values[RADIAL_PHASE]) / (2 * ECC_PI));
    }
    for (size_t k = begin; k < end; k++) {
        elements_at(fit, &found, k - begin, values);
        values[RADIAL_PHASE] += 2 * ECC_PI * turns;
        if (k < knots->filled)
            blend(knots, k, (k - begin + 0.5) / (knots->filled - begin), values);
        else
            for (element which = RADIAL_PHASE; which < ELEMENTS; which++)
                knots->values[which][k] = values[which];
    }
    knots->filled = end;
}
