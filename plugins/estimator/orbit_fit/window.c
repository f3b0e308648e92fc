/* The fit of the model (model.c) to one window of the inspiral:
 *   1. detrend: fit the linear groups alone;
 *   2. choose_orbit: fit the whole model from each peak of the periodogram, and keep the best;
 *   3. refine: fit it again, in turn with the weights (weights.c) and the widths of the priors (priors.c).
 * A short run has no clear peak. It goes through all this from a few likely advances, and the evidence chooses.
 * Constants with no derivation beside them are empirical, and trade time against a poorer fit. */
#include "fit.h"

/* The polynomials grow with the window: the trend and the wobble by a term for every ORBITS_PER_TERM, ln e and chi by
 * one for every ORBITS_PER_POWER. A binary that does not seem to precess keeps a short wobble. */
enum { MIN_TREND = 5, MIN_WOBBLE = 2, MIN_POWERS = 4, ORBITS_PER_TERM = 3, ORBITS_PER_POWER = 6, SHORT_WOBBLE = 3 };
/* Towards the plunge the wobble changes faster, and what is missed of it would pass for eccentricity. */
enum { SHORT_RUN_WOBBLE = 3 };
/* The highest harmonic grows with e. Below BEAT_ADVANCE a once-an-orbit beat cannot be told from the radial motion. */
static const double CIRCULAR_HARMONICS = 2.5, HARMONICS_PER_E = 10, BEAT_ADVANCE = 0.1;
/* How often the weights are renewed, and how many Gauss-Newton steps each stage may take. */
enum { DETREND_ROUNDS = 4, REFINE_ROUNDS = 6, STEPS_PER_PEAK = 6, STEPS_PER_ROUND = 4, FINAL_STEPS = 3 };
/* The first weights allow for a swing of 0.3 in ln omega_gw. A round that gains a smaller factor is the last. */
static const double FIRST_WEIGHT = 10, LEAST_WEIGHT_GAIN = 1.5;
/* The trend has settled when no weight changes by this factor. */
static const double SETTLED_CHANGE = 1.5;
/* An orbit that leaves under this share of the oscillation needs no rival: one that did as well would be the same. */
static const double UNRIVALLED_SHARE = 0.02;
/* The first guess stays clear of e = 1, at the middle of the window and at its start. */
static const double MOST_GUESSED_E = 0.9, MOST_GUESSED_FIRST_E = 0.95;
/* The spins' advance over the periastron's is (2 + 3 / 2q) nu / 3 without aligned spin, or 0.2 at q = 2. Aligned spin
 * can stop or double it, which is more than the wobble's polynomials make up for, so these multiples are tried. */
static const double USUAL_SPIN_ADVANCE = 0.2, SPIN_ADVANCE_FACTORS[] = {0, 1, 2.2};
/* The r.m.s. swings of ln omega_gw above which the bins must be narrower, to resolve the pericenters. */
static const double MEDIUM_SWING = 0.15, LARGE_SWING = 0.55;
/* Every second bin suffices if the roughness is below this share of the swing, which white noise of 0.5 % reaches. A
 * precessing binary keeps all, to tell its wobble from the second harmonic. */
static const double SMOOTH_SHARE = 0.6;
enum { FEWEST_TO_THIN = 160 }; /* which leaves over two bins a term, to show the noise */
/* The power laws diverge a little after the merger. Without one they do so no nearer than they can be expanded about,
 * and no further than a trend that rises by LEAST_RISE in ln omega_gw puts it. */
static const double PAST_MERGER = ECC_ORBIT / 2, NEAREST_COALESCENCE = 2 * ECC_ORBIT, LEAST_RISE = 1e-3;
/* The periodogram holds about one independent frequency for every ORBITS_PER_TRIAL. The significance is probed at so
 * many values of zeta on each side of 0. */
enum { ORBITS_PER_TRIAL = 4, PROBES_PER_SIDE = 4 };
/* A short run starts from these multiples of the expected advance, which rises with the mass ratio. Its weights are
 * renewed so many times before the priors may widen, or they would widen to suit a fit that is still far off. */
static const double STARTING_RATIOS[] = {1, 1.2, 1.4};
enum { SETTLING_ROUNDS = 4 };
/* In a window under ROUGH_ORBITS, or within ROUGH_REACH of the coalescence, a kink in the chirp can pass for an
 * oscillation. With c the rise of ln omega_gw an orbit at the end, circular IMRPhenomTPHM binaries show an e of a few
 * times CHIRP_ROUGHNESS c^4, and round-off one under ROUND_OFF.
 */
static const double ROUGH_ORBITS = 5, ROUGH_REACH = 7.5 * ECC_ORBIT, CHIRP_ROUGHNESS = 0.008, ROUND_OFF = 1e-9;
/* The trend may fall by this share of the swing that the model finds, or that its bound allows. */
static const double LARGEST_FALL = 0.5;

/* `e` is the largest eccentricity in the window. */
static void size_groups(window *fit, double e) {
    const size_t orbits = (size_t)orbits_of(&fit->orbit);
    const size_t trend = ecc_min_size(MIN_TREND + orbits / ORBITS_PER_TERM, MAX_TREND);
    const size_t longest_wobble = fit->precessing ? MAX_WOBBLE : SHORT_WOBBLE;
    const size_t least_wobble = fit->precessing && fit->is_short_run ? SHORT_RUN_WOBBLE : MIN_WOBBLE;
    const size_t wobble = 2 * ecc_min_size(least_wobble + orbits / ORBITS_PER_TERM, longest_wobble);
    const size_t beat = fit->expected_advance > BEAT_ADVANCE ? BEAT_TERMS : 0;
    const size_t powers = ecc_min_size(MIN_POWERS + orbits / ORBITS_PER_POWER, MAX_POWERS);
    const size_t highest_harmonic = (size_t)fmin(CIRCULAR_HARMONICS + HARMONICS_PER_E * e, MAX_HARMONIC);
    const size_t sizes[GROUPS] = {trend, wobble, beat, powers, powers, HARMONIC_TERMS * (highest_harmonic - 1)};
    for (group which = TREND; which < GROUPS; which++)
        fit->orbit.start[which + 1] = fit->orbit.start[which] + sizes[which];
}

static void renew_basis(window *fit) {
    set_linear_basis(fit->call, &fit->orbit, &fit->bins, fit->jacobian);
    evaluate_model(fit);
}

/* Starts afresh, on bins `width` steps wide. */
static bool detrend(window *fit, const phase_grid *grid, size_t width, double coalescence) {
    model *orbit = &fit->orbit;
    const double early = log(coalescence - orbit->first), late = log(coalescence - orbit->last);
    *orbit = (model){orbit->first, orbit->last, coalescence, (early + late) / 2, (early - late) / 2};
    orbit->is_orbital = grid->signal->is_orbital;
    if (fit->precessing && !isnan(fit->expected_advance))
        orbit->spin_advance = USUAL_SPIN_ADVANCE * fit->expected_advance;
    size_groups(fit, 0);
    const size_t first = lrint(orbit->first / PHASE_STEP), last = lrint(orbit->last / PHASE_STEP);
    size_t count = bin_frequency(grid, first, last, width, fit->bins.phase, fit->log_omega);
    fit->bins_per_orbit = STEPS_PER_ORBIT / width;
    if (fit->is_thinned) {
        count = thin_bins(count, fit->bins.phase, fit->log_omega, fit->work[0], &fit->roughness);
        fit->bins_per_orbit /= 2;
    }
    fit->bins.count = count;
    fit->active = orbit->start[LOG_E];
    for (size_t i = 0; i < ecc_padded(count); i++) {
        fit->log_omega[i] = fit->log_omega[ecc_min_size(i, count - 1)];
        fit->weight[i] = i < count ? FIRST_WEIGHT : 0;
    }
    for (group which = TREND; which < GROUPS; which++)
        fit->width_factor[which] = 1;
    orbit->terms[0] = fit->log_omega[count / 2];
    set_coordinates(fit->call, orbit, &fit->bins);
    renew_basis(fit);
    for (int round = 0; round < DETREND_ROUNDS; round++) {
        if (isnan(maximise_posterior(fit, 1)))
            return false;
        if (weigh_by_scatter(fit) < SETTLED_CHANGE)
            break;
    }
    return !isnan(maximise_posterior(fit, 1));
}

/* Adds to the detrended model the orbit that a peak of the periodogram suggests. */
static void guess_orbit(window *fit, const sinusoid *peak) {
    model *orbit = &fit->orbit;
    const double e = fmin(MOST_GUESSED_E, tanh(hypot(peak->cosine, peak->sine) / SWING_PER_E));
    const double first_e = fmin(MOST_GUESSED_FIRST_E, e * exp(fabs(peters_slope(orbit))));
    size_groups(fit, first_e);
    fit->active = orbit->start[GROUPS];
    orbit->advance = peak->advance;
    orbit->terms[orbit->start[LOG_E]] = log(e);
    orbit->terms[orbit->start[LOG_E] + 1] = copysign(log(first_e / e), peters_slope(orbit));
    orbit->terms[orbit->start[CHI]] = -atan2(peak->sine, peak->cosine);
    orbit->terms[orbit->start[CHI] + 1] = peak->advance;
    orbit->terms[orbit->start[CHI] + 2] = peak->advance_slope;
    evaluate_model(fit);
}

static bool choose_orbit(window *fit) {
    sinusoid peaks[MAX_PEAKS];
    const size_t count = find_peaks(fit, peaks);
    const model detrended = fit->orbit;
    model best = detrended;
    const double unrivalled = UNRIVALLED_SHARE * misfit_of(fit);
    double lowest = INFINITY;
    size_t tried = 0;
    for (; tried < count && !(lowest < unrivalled); tried++) {
        fit->orbit = detrended;
        guess_orbit(fit, &peaks[tried]);
        const double cost = maximise_posterior(fit, STEPS_PER_PEAK);
        if (cost < lowest)
            best = fit->orbit;
        lowest = fmin(lowest, cost);
    }
    fit->orbit = best;
    fit->active = best.start[GROUPS];
    if (tried > 1)
        evaluate_model(fit);
    return isfinite(lowest) && (tried == 1 || !isnan(maximise_posterior(fit, 1)));
}

static void choose_spin_advance(window *fit) {
    const model start = fit->orbit;
    model best = start;
    double lowest = INFINITY;
    for (size_t k = 0; k < ECC_COUNT(SPIN_ADVANCE_FACTORS); k++) {
        fit->orbit = start;
        fit->orbit.spin_advance = SPIN_ADVANCE_FACTORS[k] * USUAL_SPIN_ADVANCE * start.advance;
        renew_basis(fit);
        const double cost = maximise_posterior(fit, 1);
        if (cost < lowest)
            best = fit->orbit;
        lowest = fmin(lowest, cost);
    }
    fit->orbit = best;
    renew_basis(fit);
}

static bool refine(window *fit) {
    double previous_weight = 0;
    for (int round = 0; round < REFINE_ROUNDS; round++) {
        weigh_by_scatter(fit);
        /* The wobble shows only once the first round has taken out the orbit. */
        if (round == 1 && fit->precessing)
            choose_spin_advance(fit);
        if (isnan(maximise_posterior(fit, STEPS_PER_ROUND)))
            return false;
        update_prior_widths(fit);
        const double weight = fit->weight[fit->bins.count / 2];
        if (weight < LEAST_WEIGHT_GAIN * previous_weight)
            break;
        previous_weight = weight;
    }
    scale_weights_to_noise(fit, 1 - fit->orbit.advance);
    return !isnan(maximise_posterior(fit, FINAL_STEPS));
}

/* Returns the log of the evidence, or NaN. */
static double fit_from(window *fit, const phase_grid *grid, size_t width, double coalescence, double advance) {
    if (!detrend(fit, grid, width, coalescence))
        return NAN;
    const sinusoid start = fit_sinusoid(fit, advance);
    guess_orbit(fit, &start);
    for (int round = 0; round < SETTLING_ROUNDS; round++) {
        if (isnan(maximise_posterior(fit, STEPS_PER_PEAK)))
            return NAN;
        weigh_by_scatter(fit);
    }
    return refine(fit) ? log_evidence(fit) : NAN;
}

static bool fit_short_run(window *fit, const phase_grid *grid, size_t width, double coalescence) {
    double best = NAN, highest = -INFINITY;
    for (size_t k = 0; k < ECC_COUNT(STARTING_RATIOS); k++) {
        const double advance = STARTING_RATIOS[k] * fit->expected_advance;
        const double evidence = fit_from(fit, grid, width, coalescence, advance);
        if (evidence > highest)
            best = advance;
        highest = fmax(highest, evidence);
    }
    return !isnan(best) && !isnan(fit_from(fit, grid, width, coalescence, best));
}

static double chirp_error(const model *orbit) {
    const double rise_per_orbit = CHIRP_EXPONENT * ECC_ORBIT / (orbit->coalescence - orbit->last);
    const bool is_rough = orbits_of(orbit) < ROUGH_ORBITS || orbit->coalescence - orbit->first < ROUGH_REACH;
    return is_rough ? CHIRP_ROUGHNESS * pow(rise_per_orbit, 4) + ROUND_OFF : 0;
}

/* significance^2 = [(e / its error)^2 - 2 ln(frequencies tried)] times the prior on the advance, at the zeta where ln e
 * is known best. */
static double significance(const window *fit) {
    const model *orbit = &fit->orbit;
    double variance = INFINITY; /* of ln e */
    for (int first = -PROBES_PER_SIDE; first <= PROBES_PER_SIDE; first += LANES) {
        lanes gradients[MAX_TERMS] = {{0}}, variances;
        for (int k = 0; k < LANES; k++) {
            const double zeta = fmin(1, (double)(first + k) / PROBES_PER_SIDE);
            for (size_t j = orbit->start[LOG_E]; j < orbit->start[LOG_E + 1]; j++)
                gradients[j][k] = j == orbit->start[LOG_E] ? 1 : zeta * gradients[j - 1][k];
        }
        variances_of(fit, orbit->start[LOG_E], gradients, variances);
        for (int k = 0; k < LANES; k++)
            variance = fmin(variance, variances[k]);
    }
    variance += pow(fit->chirp_error / middle_eccentricity(orbit), 2);
    const double trials = fmax(1, orbits_of(orbit) / ORBITS_PER_TRIAL);
    return sqrt(fmax(0, 1 / variance - 2 * log(trials)) * advance_prior(fit, orbit->terms[orbit->start[CHI] + 1]));
}

/* The phase at which omega_gw ~ u^(-3/5) diverges, if it rises over the window as the trend does. */
static double coalescence_from_trend(const model *orbit) {
    const double rise = fmax(2 * orbit->terms[1], LEAST_RISE);
    return orbit->last + fmax((orbit->last - orbit->first) / expm1(rise / CHIRP_EXPONENT), NEAREST_COALESCENCE);
}

/* The r.m.s. of the detrended data. */
static double swing_of(const window *fit) {
    double weights = 0;
    for (size_t i = 0; i < fit->bins.count; i++)
        weights += fit->weight[i];
    return sqrt(misfit_of(fit) / weights);
}

/* The bins that a swing needs, up to `widest`. */
static size_t bin_width(double swing, size_t widest) {
    if (swing > LARGE_SWING)
        return NARROW_BIN;
    return swing > MEDIUM_SWING ? MEDIUM_BIN : widest;
}

static ecc_status check_secular_rise(window *fit) {
    const model *orbit = &fit->orbit;
    const double e = middle_eccentricity(orbit), fall = secular_fall(fit);
    if (fall <= LARGEST_FALL * SWING_PER_E * (e + ECC_DETECTION * fit->bound_error))
        return ECC_OK;
    return ecc_fail(fit->call,
                    "between orbits %.1f and %.1f omega_gw falls by a factor of %.4g in a cycle too slow for the "
                    "orbit fit, as in a zoom-whirl orbit of over 4 turns a radial period; use `--estimator extrema` "
                    "on 3 radial periods or more",
                    orbit->first / ECC_ORBIT, orbit->last / ECC_ORBIT, exp(fall));
}

ecc_status fit_window(window *fit, const phase_grid *grid, size_t first, size_t last, double merger_phase) {
    model *orbit = &fit->orbit;
    *orbit = (model){.first = first * PHASE_STEP, .last = last * PHASE_STEP};
    const bool merges = !isnan(merger_phase);
    double coalescence = merges ? merger_phase + PAST_MERGER : 2 * orbit->last - orbit->first;
    /* At leading order the advance is 3x, and for equal masses x^(-5/2) = 4u. */
    const double u_mid = sqrt((coalescence - orbit->first) * (coalescence - orbit->last));
    fit->expected_advance = merges ? 3 * pow(4 * u_mid, -PN_EXPONENT) : NAN;
    fit->is_short_run = merger_phase - orbit->first < SHORT_RUN_ORBITS * ECC_ORBIT;

    /* A short window cannot spare wide bins, since two are lost at each end. */
    const size_t widest = orbits_of(orbit) < FEW_ORBITS ? MEDIUM_BIN : WIDE_BIN;
    const bool tries_thinning = fit->is_thinned = widest == WIDE_BIN && !fit->precessing;
    bool found = detrend(fit, grid, widest, coalescence);
    const double swing = swing_of(fit);
    const size_t width = bin_width(swing, widest);
    const bool has_bins_to_spare = width != NARROW_BIN && (last - first) / width >= FEWEST_TO_THIN;
    fit->is_thinned = tries_thinning && has_bins_to_spare && fit->roughness < SMOOTH_SHARE * swing;
    if (found && !merges) {
        /* The trend's slope is only known once the oscillation has been fitted too. */
        found = detrend(fit, grid, widest, coalescence_from_trend(orbit)) && choose_orbit(fit);
        coalescence = coalescence_from_trend(orbit);
    }
    const bool is_detrended = merges && width == widest && fit->is_thinned == tries_thinning;
    if (fit->is_short_run)
        found = found && fit_short_run(fit, grid, width, coalescence);
    else
        found = found && (is_detrended || detrend(fit, grid, width, coalescence)) && choose_orbit(fit) && refine(fit);
    if (!found)
        return ecc_fail(fit->call,
                        "omega_gw does not follow an inspiral between orbits %.1f and %.1f; if junk radiation "
                        "lies there, leave it out with `--junk-orbits`",
                        orbit->first / ECC_ORBIT, orbit->last / ECC_ORBIT);
    fit->chirp_error = chirp_error(orbit);
    fit->significance = significance(fit);
    fit->bound_error = hypot(bound_error(fit), fit->chirp_error);
    find_shape_misfit(fit);
    return check_secular_rise(fit);
}
