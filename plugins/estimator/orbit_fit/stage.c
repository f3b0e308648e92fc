/* The orbit fit: passages and envelopes from a model of the whole inspiral, with no search for extrema.
 *
 * Source: our own, beyond the paper (arXiv:2507.08345); docs/reference/orbit-fit.md describes it. It fits
 *     ln omega_gw = secular trend + spin wobble + beat + a shrinking, precessing Kepler ellipse + small harmonics
 * against phase_gw. Against phase a pericenter burst is as wide as the rest of the orbit, and the elements drift by the
 * same power laws at any eccentricity.
 * Assumes: a bound orbit that radiation shrinks, and about 2 radial periods of it or more; or 1, if comparable masses
 * then merge. A radial period has under about 4 turns.
 * Departs from the paper: omega_p and omega_a are the model's extremes over a radial period, and no interpolants
 * through extrema of the data; the spin wobble is fitted, and not filtered out. e_gw and l_gw keep their definitions.
 *
 * The parts, in this folder, in the order in which the data meet them:
 *     bins.c         ln omega_gw in bins of phase
 *     window.c       the fit of one stretch of the inspiral, which uses
 *         model.c, kepler.c   the model's equations
 *         priors.c            what post-Newtonian theory says of its coefficients
 *         periodogram.c       the search for the radial frequency
 *         solve.c, weights.c  Gauss-Newton steps, and the noise
 *         matrix.c            their linear algebra, in vector code
 *         misfit.c            what the model leaves unexplained
 *     elements.c     envelopes, radial phase and errors against phase, joined over the windows
 *     timing.c       from phase back to time
 *     outputs.c      the passages, envelopes and errors that the stage publishes */
#include "fit.h"

/* Empirical limits. Fewer orbits cannot tell an oscillation from the chirp. With fewer radial periods, the fit can
 * only say that e is below SMALL_E, by BOUND_SIGMAS errors. */
static const double FEWEST_ORBITS = 1.5, FEWEST_PERIODS = 1.6, SMALL_E = 0.05, BOUND_SIGMAS = 3;
/* A short run that merges needs only FEWEST_LAST_PERIODS, since its priors hold the chirp and the advance. Those are
 * of comparable masses, and fail where the chirp comes out below LEAST_CHIRP of the leading order's. They are strained
 * by the periods that the run lacks of FEWEST_PERIODS, or by an advance over LARGEST_USUAL_RATIO times the expected
 * one. For each unit of either, PRIOR_ERROR of e joins its error, and as many radians that of l. All are empirical. */
static const double FEWEST_LAST_PERIODS = 0.75, LEAST_CHIRP = 0.4, LARGEST_USUAL_RATIO = 1.4, PRIOR_ERROR = 0.1;
/* A period or so holds one apocenter or two, where most of the time is spent. So the mean orbit's duration may differ
 * from the data's by a factor of 2, and this leaves a margin. */
static const double LARGEST_TIME_RATIO = 3;
/* The chirp of the last orbits hides a faint oscillation: one whose error from it is over FAINT_SHARE of e. A short run
 * is then fitted again without the ROUGH_END before the merger, if LEAST_SMOOTH_SPAN is left. All are empirical. */
static const double FAINT_SHARE = 0.07, ROUGH_END = 2 * ECC_ORBIT, LEAST_SMOOTH_SPAN = 2.9 * ECC_ORBIT;
/* The knots go beyond the data, to hold the passages just outside. The later margin stays clear of the coalescence. */
static const double EARLY_MARGIN = 2 * ECC_ORBIT, LATE_MARGIN = 1.25 * ECC_ORBIT;
/* A series that stops short of the merger is carried on by the leading-order chirp, phase left ~ (time left)^(5/8),
 * matched to its last CHIRP_BASELINE. A real chirp is gentler, and gains about CHIRP_CORRECTION of that phase. */
static const double CHIRP_BASELINE = 1.5 * ECC_ORBIT, CHIRP_CORRECTION = 0.85;

/* NaN without a merger. */
static double phase_at_merger(const ecc_series *signal) {
    if (!signal->has_merger)
        return NAN;
    const size_t last = signal->length - 1;
    if (signal->t_merger <= signal->t[last])
        return signal->phase[ecc_locate(signal->length, signal->t, signal->t_merger)] - signal->phase[0];
    size_t earlier = last;
    while (earlier > 0 && signal->phase[last] - signal->phase[earlier] < CHIRP_BASELINE)
        earlier--;
    const double time_ratio = (signal->t_merger - signal->t[earlier]) / (signal->t_merger - signal->t[last]);
    const double phase_left = (signal->phase[last] - signal->phase[earlier]) / (pow(time_ratio, 5.0 / 8) - 1);
    return signal->phase[last] - signal->phase[0] + CHIRP_CORRECTION * phase_left;
}

static ecc_status make_knots(const ecc_call *call, double span, elements *knots) {
    *knots = (elements){.count = (size_t)((span + LATE_MARGIN + EARLY_MARGIN) / KNOT_STEP) + 1};
    for (element which = 0; which < ELEMENTS; which++) {
        knots->values[which] = ECC_SCRATCH(call, double, knots->count);
        if (!knots->values[which])
            return ECC_FAILED;
    }
    for (size_t k = 0; k < knots->count; k++)
        knots->values[PHASE][k] = k * KNOT_STEP - EARLY_MARGIN;
    return ECC_OK;
}

static size_t knot_after(size_t step) {
    return (size_t)ceil((step * PHASE_STEP + EARLY_MARGIN) / KNOT_STEP);
}

/* As few windows of equal length as cover the grid. */
static ecc_status fit_windows(window *fit, const phase_grid *grid, double merger_phase, elements *knots) {
    const size_t longest = WINDOW_ORBITS * STEPS_PER_ORBIT, overlap = OVERLAP_ORBITS * STEPS_PER_ORBIT;
    const size_t count = grid->steps <= longest ? 1 : (grid->steps - overlap - 1) / (longest - overlap) + 1;
    fit->precessing = grid->signal->omega_asymmetry != NULL;
    for (size_t k = 0; k < count; k++) {
        const bool is_first = k == 0, is_last = k + 1 == count;
        const size_t first = is_first ? 0 : (grid->steps - overlap) * k / count;
        const size_t last = is_last ? grid->steps : (grid->steps - overlap) * (k + 1) / count + overlap;
        if (ecc_cancelled(fit->call) || fit_window(fit, grid, first, last, merger_phase))
            return ECC_FAILED;
        add_window(knots, fit, is_first ? 0 : knot_after(first), is_last ? knots->count : knot_after(last));
    }
    return ECC_OK;
}

static ecc_status fit_span(window *fit, const ecc_series *signal, double span, double merger_phase, phase_grid *grid,
                           elements *knots) {
    if (make_phase_grid(fit->call, signal, span, grid) || make_knots(fit->call, span, knots))
        return ECC_FAILED;
    return fit_windows(fit, grid, merger_phase, knots);
}

static bool is_faint(const window *fit) {
    const double e = middle_eccentricity(&fit->orbit);
    return fit->is_short_run && fit->chirp_error > FAINT_SHARE * e;
}

static ecc_status too_short(const ecc_call *call, double span) {
    return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                       "the waveform is too short: it has %.1f usable orbits, and a measurement needs about 2 radial "
                       "periods (3 orbits or more), or 1 before the plunge of comparable masses; use a longer one, or "
                       "lower `--exclude-orbits` or `--junk-orbits`",
                       fmax(0, span / ECC_ORBIT));
}

/* The advance may then be another than the one found, and the trend hide more: the error of a bound allows for that. */
static void allow_for_priors(const window *fit, elements *knots, double strain) {
    for (size_t k = 0; k < knots->count; k++) {
        const double e = e_gw_of(knots->values[LOG_PERICENTER][k] - knots->values[LOG_APOCENTER][k]);
        const double share = PRIOR_ERROR * strain;
        knots->values[E_ERROR][k] = hypot(hypot(knots->values[E_ERROR][k], fit->bound_error), share * e);
        knots->values[RADIAL_PHASE_ERROR][k] = hypot(knots->values[RADIAL_PHASE_ERROR][k], share);
    }
}

/* Whether the model takes about as long as the data, from knot `first` to knot `last`. */
static bool keeps_time(const phase_grid *grid, const elements *knots, size_t first, size_t last) {
    double duration = 0;
    for (size_t k = first; k <= last; k++)
        duration += KNOT_STEP * exp(-knots->values[LOG_MEAN][k]);
    return fabs(log(duration / grid->elapsed[grid->steps])) < log(LARGEST_TIME_RATIO);
}

/* With too few radial periods, a small e becomes an upper bound, and any other is refused. `fit` is the last window. */
static ecc_status check_length(const window *fit, const phase_grid *grid, elements *knots) {
    const size_t first = knot_after(0), last = knot_after(grid->steps) - 1, middle = (first + last) / 2;
    const double *chi = knots->values[RADIAL_PHASE];
    const double periods = (chi[last] - chi[first]) / (2 * ECC_PI) * grid->span / ((last - first) * KNOT_STEP);
    const double advance_ratio = fit->orbit.terms[fit->orbit.start[CHI] + 1] / fit->expected_advance;
    const double strain = fit->is_short_run ? fmax(FEWEST_PERIODS - periods, advance_ratio - LARGEST_USUAL_RATIO) : 0;
    if (strain > 0)
        allow_for_priors(fit, knots, strain);
    if (periods >= FEWEST_PERIODS)
        return ECC_OK;
    const bool priors_hold = fit->is_short_run && relative_chirp(&fit->orbit) > LEAST_CHIRP;
    const bool is_sound = fit->significance >= ECC_DETECTION && keeps_time(grid, knots, first, last);
    if (priors_hold && is_sound && periods >= FEWEST_LAST_PERIODS)
        return ECC_OK;
    const double e = e_gw_of(knots->values[LOG_PERICENTER][middle] - knots->values[LOG_APOCENTER][middle]);
    if (!(e + BOUND_SIGMAS * knots->values[BOUND_ERROR][middle] < SMALL_E))
        return too_short(fit->call, grid->span);
    memset(knots->values[SIGNIFICANCE], 0, knots->count * sizeof(double));
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const double merger_phase = phase_at_merger(signal);
    /* The last orbit is a plunge, with no radial period. */
    const double span = fmin(signal->phase[signal->length - 1] - signal->phase[0], merger_phase - ECC_ORBIT);
    if (!(span >= (signal->has_merger ? FEWEST_ORBITS : FEWEST_PERIODS) * ECC_ORBIT))
        return too_short(call, span);
    window *fit = ECC_SCRATCH(call, window, 1);
    if (!fit)
        return ECC_FAILED;
    fit->call = call;
    phase_grid grid;
    elements knots;
    if (fit_span(fit, signal, span, merger_phase, &grid, &knots))
        return ECC_FAILED;
    const double smooth_span = merger_phase - ROUGH_END;
    if (is_faint(fit) && smooth_span >= LEAST_SMOOTH_SPAN && span > smooth_span + ECC_ORBIT / 2 &&
        fit_span(fit, signal, smooth_span, merger_phase, &grid, &knots))
        return ECC_FAILED;
    if (check_length(fit, &grid, &knots) || set_times(call, &grid, &knots))
        return ECC_FAILED;
    return publish_orbit(call, &grid, &knots);
}

static const ecc_port inputs[] = {{"signal", ECC_SERIES, "the inspiral, unfiltered"}, {0}};
static const ecc_port outputs[] = {
    [OUT_EXTREMA] = {"extrema", ECC_EXTREMA, "the model's passages; the outermost lie just beyond the data"},
    [OUT_PERICENTER] = {"pericenter", ECC_CURVE, "the model's highest omega_gw over a radial period"},
    [OUT_APOCENTER] = {"apocenter", ECC_CURVE, "the model's lowest omega_gw over a radial period"},
    [OUT_ERRORS] = {"errors", ECC_TABLE, "e_gw, the errors of e_gw and l_gw, and the significance, against time"},
    {0}};

ECC_STAGE(.name = "orbit_fit", .family = "estimator",
          .summary = "Fits a shrinking, precessing ellipse to omega_gw; needs no extrema and no filter",
          .inputs = inputs, .outputs = outputs, .run = run);
