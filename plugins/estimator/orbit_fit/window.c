/* The fit of one window: detrend, find the radial frequency, then refine the orbit and the weights in turn. */
#include "fit.h"

enum { FINEST_BIN = 2 }; /* ticks */
/* The spins' advance over the periastron's: (2 + 3/2q) nu / 3 without aligned spin. */
#define USUAL_SPIN_ADVANCE 0.2

ecc_status allocate_window(const ecc_call *call, size_t ticks, window *fit) {
    const size_t room = ticks / FINEST_BIN + 1;
    double *numbers = ECC_SCRATCH(call, double, (8 + MAX_TERMS) * room);
    *fit = (window){.call = call,
                    .places = ECC_SCRATCH(call, place, room),
                    .factor = ECC_SCRATCH(call, double, MAX_TERMS *MAX_TERMS)};
    if (!numbers || !fit->places || !fit->factor)
        return ECC_FAILED;
    fit->phase = numbers;
    fit->log_omega = numbers + room;
    fit->residual = numbers + 2 * room;
    fit->weight = numbers + 3 * room;
    fit->work = numbers + 4 * room;
    fit->jacobian = numbers + 8 * room;
    return ECC_OK;
}

/* Sizes the groups for the window's length and for the largest eccentricity in it. */
static void lay_out(window *fit, double e) {
    model *orbit = &fit->orbit;
    const size_t orbits = (size_t)orbits_of(orbit);
    const size_t powers = ecc_min_size(MAX_POWERS, 4 + orbits / 6);
    const size_t harmonic = (size_t)fmin(MAX_HARMONIC, 2.5 + 10 * e);
    const size_t sizes[GROUPS] = {[TREND] = ecc_min_size(MAX_TREND, 5 + orbits / 3),
                                  [WOBBLE] = 2 * ecc_min_size(fit->precessing ? MAX_WOBBLE : 3, 2 + orbits / 3),
                                  [BEAT] =
                                      fit->expected_advance > 0.1 ? BEAT_TERMS : 0, /* else it is the orbit itself */
                                  [SIZE] = powers,
                                  [ADVANCE] = powers,
                                  [HARMONICS] = TERMS_A_HARMONIC * (harmonic - 1)};
    for (group which = TREND; which < GROUPS; which++)
        orbit->start[which + 1] = orbit->start[which] + sizes[which];
}

static void fill_linear_columns(window *fit) {
    for (size_t i = 0; i < fit->count; i++)
        linear_basis(&fit->orbit, &fit->places[i], fit->jacobian + i, fit->count);
}

/* Fits the linear groups alone, on bins `ticks` wide. */
static bool detrend(window *fit, const timetable *times, size_t ticks, double coalescence) {
    model *orbit = &fit->orbit;
    const double early = log(coalescence - orbit->first), late = log(coalescence - orbit->last);
    *orbit = (model){orbit->first, orbit->last, coalescence, (early + late) / 2, (early - late) / 2};
    if (fit->precessing && !isnan(fit->expected_advance))
        orbit->spin_advance = USUAL_SPIN_ADVANCE * fit->expected_advance;
    lay_out(fit, 0);
    fit->bins_an_orbit = TICKS_AN_ORBIT / ticks;
    fit->count =
        bin_frequency(times, lrint(orbit->first / TICK), lrint(orbit->last / TICK), ticks, fit->phase, fit->log_omega);
    fit->active = orbit->start[SIZE];
    for (size_t i = 0; i < fit->count; i++) {
        fit->places[i] = place_at(orbit, fit->phase[i]);
        fit->weight[i] = 10;
    }
    fill_linear_columns(fit);
    for (group which = TREND; which < GROUPS; which++)
        fit->freedom[which] = 1;
    orbit->terms[0] = fit->log_omega[fit->count / 2];
    for (int round = 0; round < 4; round++) {
        if (isnan(descend(fit, 1)))
            return false;
        weigh(fit, NAN);
    }
    return !isnan(descend(fit, 1));
}

/* Starts from the detrended model and one peak of the scan. */
static void start_from(window *fit, const model *detrended, const candidate *peak) {
    model *orbit = &fit->orbit;
    *orbit = *detrended;
    const double e = fmin(0.9, tanh(peak->amplitude / FIRST_HARMONIC)), decay = decay_rate(orbit);
    const double e_at_start = fmin(0.95, e * exp(fabs(decay)));
    lay_out(fit, e_at_start);
    fit->active = orbit->start[GROUPS];
    orbit->advance = peak->advance;
    orbit->terms[orbit->start[SIZE]] = log(e);
    orbit->terms[orbit->start[SIZE] + 1] = copysign(log(e_at_start / e), decay);
    orbit->terms[orbit->start[ADVANCE]] = peak->radial_phase;
    orbit->terms[orbit->start[ADVANCE] + 1] = peak->advance;
    orbit->terms[orbit->start[ADVANCE] + 2] = peak->advance_slope;
}

static bool choose_orbit(window *fit) {
    candidate peaks[MAX_CANDIDATES];
    const size_t count = scan(fit, peaks);
    const model detrended = fit->orbit;
    model best = detrended;
    double lowest = INFINITY;
    for (size_t k = 0; k < count; k++) {
        start_from(fit, &detrended, &peaks[k]);
        const double cost = descend(fit, 6);
        if (cost < lowest) {
            lowest = cost;
            best = fit->orbit;
        }
    }
    fit->orbit = best;
    fit->active = best.start[GROUPS];
    return isfinite(lowest) && (count == 1 || !isnan(descend(fit, 1)));
}

/* Aligned spin can stop or double the spins' advance, which is more than the wobble's polynomials make up for. */
static bool tune_wobble(window *fit) {
    static const double factors[] = {0, 1, 2.2};
    const model start = fit->orbit;
    model best = start;
    double lowest = INFINITY;
    for (size_t k = 0; k < ECC_COUNT(factors); k++) {
        fit->orbit = start;
        fit->orbit.spin_advance = factors[k] * USUAL_SPIN_ADVANCE * start.advance;
        fill_linear_columns(fit);
        const double cost = descend(fit, 1);
        if (cost < lowest) {
            lowest = cost;
            best = fit->orbit;
        }
    }
    fit->orbit = best;
    fill_linear_columns(fit);
    return !isnan(descend(fit, 1));
}

static bool refine(window *fit) {
    const double frequency = 1 - fit->orbit.advance;
    double previous = 0;
    for (int round = 0; round < 6; round++) {
        weigh(fit, NAN);
        if ((round == 1 && fit->precessing && !tune_wobble(fit)) || isnan(descend(fit, 4)))
            return false;
        learn_freedom(fit);
        const double precision = fit->weight[fit->count / 2];
        if (round > 0 && precision < 1.5 * previous)
            break;
        previous = precision;
    }
    weigh(fit, frequency);
    return !isnan(descend(fit, 3));
}

/* The amplitude over its error, where that ratio is best, marked down for the number of radial frequencies that
 * were tried and for an unlikely one. */
static double significance(const window *fit) {
    double least = INFINITY;
    for (int k = -4; k <= 4; k++) {
        double gradient[MAX_TERMS] = {0}, power = 1;
        for (size_t j = fit->orbit.start[SIZE]; j < fit->orbit.start[SIZE + 1]; j++, power *= k / 4.0)
            gradient[j] = power;
        least = fmin(least, variance_of(fit, gradient));
    }
    const double trials = fmax(1, orbits_of(&fit->orbit) / 4),
                 advance = fit->orbit.terms[fit->orbit.start[ADVANCE] + 1];
    return sqrt(fmax(0, 1 / least - 2 * log(trials)) * plausibility(fit, advance));
}

/* Where the trend's slope says that the power laws diverge, kept at a distance that they can be expanded about. */
static double coalescence_from_trend(const model *orbit) {
    const double span = orbit->last - orbit->first, rise = fmax(2 * orbit->terms[1], 1e-3);
    return orbit->last + fmax(span / expm1(rise / 0.6), 2 * ECC_ORBIT);
}

/* Fast swings need narrow bins; so does a short window, which loses two bins at each end. */
static size_t bin_width(const window *fit) {
    double swing = 0, total = 0;
    for (size_t i = 0; i < fit->count; i++) {
        swing += fit->weight[i] * fit->residual[i] * fit->residual[i];
        total += fit->weight[i];
    }
    swing = sqrt(swing / total);
    return swing > 0.55 ? FINEST_BIN : swing > 0.15 || orbits_of(&fit->orbit) < FEW_ORBITS ? 4 : 8;
}

static bool search(window *fit, const timetable *times, size_t ticks, double coalescence) {
    return detrend(fit, times, ticks, coalescence) && choose_orbit(fit);
}

ecc_status fit_window(window *fit, const timetable *times, size_t first, size_t last, double merger_phase) {
    model *orbit = &fit->orbit;
    *orbit = (model){.first = first * TICK, .last = last * TICK};
    const bool merges = !isnan(merger_phase);
    double coalescence = merges ? merger_phase + ECC_ORBIT / 2 : 2 * orbit->last - orbit->first;
    /* 3x, where x^(-5/2) = 16 pi (orbits left) for equal masses. */
    const double left = sqrt((coalescence - orbit->first) * (coalescence - orbit->last));
    fit->expected_advance = merges ? 3 * pow(4 * left, -0.4) : NAN;

    bool found = detrend(fit, times, orbits_of(orbit) < FEW_ORBITS ? 4 : 8, coalescence);
    const size_t ticks = bin_width(fit);
    if (found && !merges) {
        /* The slope is only known once the oscillation has been fitted too. */
        found = search(fit, times, TICKS_AN_ORBIT / fit->bins_an_orbit, coalescence_from_trend(orbit));
        coalescence = coalescence_from_trend(orbit);
    }
    if (!found || !search(fit, times, ticks, coalescence) || !refine(fit))
        return ecc_fail(fit->call,
                        "omega_gw does not follow an inspiral between orbits %.1f and %.1f; if junk radiation "
                        "lies there, leave it out with `--junk-orbits`",
                        first * TICK / ECC_ORBIT, last * TICK / ECC_ORBIT);
    fit->significance = significance(fit);
    fit->blind_error = blind_error(fit);
    return ECC_OK;
}
