/* Gaussian priors that tie the coefficients of model.c to post-Newtonian evolution. They decide what a short or noisy
 * run leaves open, and yield to clean data.
 *
 * The means are those of leading order: the chirp omega_gw ~ u^(-3/5), and Peters' decay e ~ omega_gw^(-19/18). Higher
 * orders have mean 0, and each is narrower than the one before by a FALLOFF times the expansion parameter h.
 * The widths are empirical. Narrower ones bias a binary that departs from leading order; wider ones let a short run
 * trade the trend against the oscillation. */
#include "fit.h"

/* So wide that the data alone decide: for the trend's level and its slope without a merger; for ln e and for chi. */
static const double FREE_TREND = 10, FREE_ELEMENT = 3;
/* The trend: its slope, over half the range of ln u; its quadratic term, over h^2; and what precessing spins add to
 * every order, over h. */
static const double TREND_SLOPE = 0.3, TREND_CURVATURE = 0.03, TREND_FALLOFF = 0.28, SPIN_DRIFT = 3e-4;
/* Amplitudes in ln omega_gw. The wobble of NRSur7dq2 at q = 2, chi_p = 0.8 is 0.0025. */
static const double WOBBLE_AMPLITUDE = 0.003, BEAT_AMPLITUDE = 1e-4;
/* ln e: its slope about Peters', over h; its quadratic term, over h^2. */
static const double DECAY_SLOPE = 0.15, DECAY_CURVATURE = 0.06, DECAY_FALLOFF = 0.5;
/* The periastron advance, about the periodogram's; its drift, over h times itself, or times LEAST_ADVANCE. */
static const double ADVANCE_WIDTH = 0.1, ADVANCE_DRIFT = 0.1, ADVANCE_FALLOFF = 0.5, LEAST_ADVANCE = 0.01;
/* The second harmonic, over e^2: small, since the ellipse carries the shape. This falloff has no factor h. */
static const double HARMONIC_AMPLITUDE = 0.1, HARMONIC_FALLOFF = 0.7;

/* Near a merger the advance is that of equal masses to some tens of percent, whatever the masses and spins. That sets
 * eccentricity apart from slow drifts, and from the once-an-orbit beat. The prior is a Cauchy curve in
 * ln(advance / expected), with a floor so that a strong signal may have any advance. */
static const double LIKELIEST_RATIO = 1.1, RATIO_HALF_WIDTH = 0.4, PRIOR_FLOOR = 0.1;

/* A short run cannot find these itself, so it takes them from fits to the last 5.5 orbits of SEOBNRv5EHM binaries: the
 * advance over the expected one, with a width of its own; and the second harmonic. Near a separatrix the orbit lingers
 * at the pericenter, by an amount that grows as (orbital frequency / radial frequency)^2 - 1. The cosine's
 * coefficient is WHIRL_HARMONIC times that, and grows by WHIRL_GROWTH h of itself with zeta; the sine's is SKEW. */
static const double SHORT_RUN_RATIO = 1.15, SHORT_RUN_ADVANCE_WIDTH = 0.07;
static const double WHIRL_HARMONIC = -0.15, WHIRL_GROWTH = 0.7, SKEW = -0.08;

/* With less advance than this, which puts the orbit beyond 100 M, the spins make a wobble of under 1e-4, and one that
 * is fitted takes a share of the second harmonic. That moves the pericenters, if e is above LEAST_HARMONIC_E. So a
 * binary that does not seem to precess then has its wobble held to NO_WOBBLE. */
static const double LEAST_WOBBLE_ADVANCE = 0.03, LEAST_HARMONIC_E = 0.01, NO_WOBBLE = 1e-9;

/* The evidence may change each group's widths by factors in this range. Only the wobble and the beat may shrink, since
 * most waveforms have neither. The harmonics may grow least, or they would stand in for the wobble. */
static const double LEAST_NUISANCE_FACTOR = 1e-4, MOST_FACTOR = 10, MOST_HARMONICS_FACTOR = 3;
/* The present width counts as this many terms, so that a group which the data do not determine keeps it. */
static const double PRESENT_WIDTH_WEIGHT = 0.5;

/* How many leading terms of a group have priors of their own, which the evidence leaves alone. */
static const size_t LEADING_TERMS[GROUPS] = {[TREND] = 2, [LOG_E] = 2, [CHI] = 2};

/* h: how far the inspiral gets within the window, as half the change of ln u, by the phase or by the trend's slope. */
static double expansion_parameter(const model *orbit) {
    return fmin(1, fmax(orbit->half_span, fabs(orbit->terms[1]) / CHIRP_EXPONENT));
}

static void set(window *fit, size_t j, double mean, double width) {
    fit->prior_mean[j] = mean;
    fit->prior_width[j] = width;
}

static void set_higher_orders(window *fit, group which, double width, double falloff, double extra_width) {
    for (size_t j = fit->orbit.start[which] + LEADING_TERMS[which]; j < fit->orbit.start[which + 1]; j++) {
        set(fit, j, 0, fit->width_factor[which] * (width + extra_width));
        width *= falloff;
    }
}

static void set_short_run_priors(window *fit, double h) {
    const model *orbit = &fit->orbit;
    set(fit, orbit->start[CHI] + 1, SHORT_RUN_RATIO * fit->expected_advance, SHORT_RUN_ADVANCE_WIDTH);
    const double whirl = WHIRL_HARMONIC * (pow(1 - orbit->advance, -2) - 1);
    double *second_harmonic = fit->prior_mean + orbit->start[HARMONICS];
    second_harmonic[0] = whirl;
    second_harmonic[1] = SKEW;
    second_harmonic[2] = WHIRL_GROWTH * h * whirl;
}

static bool is_too_wide_to_wobble(const window *fit) {
    const model *orbit = &fit->orbit;
    const bool has_orbit = fit->active > orbit->start[LOG_E];
    return has_orbit && !fit->precessing && fabs(orbit->terms[orbit->start[CHI] + 1]) < LEAST_WOBBLE_ADVANCE &&
           middle_eccentricity(orbit) > LEAST_HARMONIC_E;
}

void set_priors(window *fit) {
    const model *orbit = &fit->orbit;
    const double h = expansion_parameter(orbit);
    const bool merges = !isnan(fit->expected_advance);
    set(fit, 0, orbit->terms[0], FREE_TREND);
    set(fit, 1, CHIRP_EXPONENT * orbit->half_span, merges ? TREND_SLOPE * orbit->half_span : FREE_TREND);
    set_higher_orders(fit, TREND, TREND_CURVATURE * h * h, TREND_FALLOFF * h, fit->precessing ? SPIN_DRIFT * h : 0);
    set_higher_orders(fit, WOBBLE, is_too_wide_to_wobble(fit) ? NO_WOBBLE : WOBBLE_AMPLITUDE, 1, 0);
    set_higher_orders(fit, BEAT, BEAT_AMPLITUDE, 1, 0);

    const size_t log_e = orbit->start[LOG_E], chi = orbit->start[CHI];
    set(fit, log_e, orbit->terms[log_e], FREE_ELEMENT);
    set(fit, log_e + 1, peters_slope(orbit), DECAY_SLOPE * h);
    set_higher_orders(fit, LOG_E, DECAY_CURVATURE * h * h, DECAY_FALLOFF * h, 0);

    set(fit, chi, orbit->terms[chi], FREE_ELEMENT);
    set(fit, chi + 1, orbit->advance, ADVANCE_WIDTH);
    set_higher_orders(fit, CHI, ADVANCE_DRIFT * h * fmax(fabs(orbit->advance), LEAST_ADVANCE), ADVANCE_FALLOFF * h, 0);

    double width = HARMONIC_AMPLITUDE * fit->width_factor[HARMONICS];
    for (size_t j = orbit->start[HARMONICS]; j < fit->active; j += HARMONIC_TERMS) {
        for (size_t k = 0; k < HARMONIC_TERMS; k++) /* a and b, then their slopes */
            set(fit, j + k, 0, k < 2 ? width : width * h);
        width *= HARMONIC_FALLOFF;
    }
    if (fit->is_short_run)
        set_short_run_priors(fit, h);
}

double relative_chirp(const model *orbit) {
    return orbit->terms[1] / (CHIRP_EXPONENT * orbit->half_span);
}

double advance_prior(const window *fit, double advance) {
    if (isnan(fit->expected_advance))
        return 1;
    const double ratio = advance / (fit->expected_advance * LIKELIEST_RATIO);
    const double offset = ratio > 0 ? log(ratio) * (1 / RATIO_HALF_WIDTH) : INFINITY;
    return ecc_clamp(1 / (1 + offset * offset), PRIOR_FLOOR, 1);
}

/* MacKay's evidence rule: a group's width becomes the r.m.s. of those of its terms that the data determine. A term is
 * determined by the share 1 - (posterior variance / prior variance). */
void update_prior_widths(window *fit) {
    double variance_ratio[MAX_TERMS] VECTOR_ALIGNED;
    for (size_t first = 0; first < fit->active; first += LANES) {
        lanes gradients[MAX_TERMS];
        memset(gradients + first, 0, (fit->active - first) * sizeof(lanes));
        for (size_t j = first; j < first + LANES && j < fit->active; j++)
            gradients[j][j - first] = 1 / fit->prior_width[j];
        variances_of(fit, first, gradients, variance_ratio + first);
    }
    for (group which = TREND; which < GROUPS; which++) {
        double squares = PRESENT_WIDTH_WEIGHT, determined = PRESENT_WIDTH_WEIGHT;
        for (size_t j = fit->orbit.start[which] + LEADING_TERMS[which]; j < fit->orbit.start[which + 1]; j++) {
            squares += pow(fit->orbit.terms[j] / fit->prior_width[j], 2);
            determined += ecc_clamp(1 - variance_ratio[j], 0, 1);
        }
        const double least = which == WOBBLE || which == BEAT ? LEAST_NUISANCE_FACTOR : 1;
        const double most = which == HARMONICS ? MOST_HARMONICS_FACTOR : MOST_FACTOR;
        fit->width_factor[which] = ecc_clamp(fit->width_factor[which] * sqrt(squares / determined), least, most);
    }
}
