/* The orbit fit: passages and envelopes from a model of the whole inspiral, with no search for extrema. */
#include "fit.h"

enum { WINDOW_ORBITS = 32, OVERLAP_ORBITS = 8, MARGIN_ORBITS = 2 };

/* Fewer orbits than this cannot tell an oscillation from the chirp. */
#define FEWEST_ORBITS 1.5
/* With fewer radial periods than this, the fit can only say that the eccentricity is small. */
#define FEWEST_PERIODS 1.6
#define SMALL_ECCENTRICITY 0.05

/* The series stops short of the merger, so its last orbit is carried on as (time left)^(5/8). NaN without a merger. */
static double phase_at_merger(const ecc_series *signal) {
    if (!signal->has_merger)
        return NAN;
    const size_t last = signal->length - 1;
    if (signal->t_merger <= signal->t[last])
        return signal->phase[ecc_locate(signal->length, signal->t, signal->t_merger)] - signal->phase[0];
    size_t earlier = last;
    while (earlier > 0 && signal->phase[last] - signal->phase[earlier] < 1.5 * ECC_ORBIT)
        earlier--;
    const double ratio = (signal->t_merger - signal->t[earlier]) / (signal->t_merger - signal->t[last]);
    const double left = (signal->phase[last] - signal->phase[earlier]) / (pow(ratio, 0.625) - 1);
    /* The real chirp is gentler than that power law, by about a fifth of the phase. */
    return signal->phase[last] - signal->phase[0] + 0.85 * left;
}

static ecc_status allocate_knots(const ecc_call *call, double span, elements *knots) {
    /* The margins hold the passages just outside the data. The later one stays clear of the coalescence. */
    *knots = (elements){.first = -MARGIN_ORBITS * ECC_ORBIT};
    knots->count = (size_t)((span + 1.25 * ECC_ORBIT - knots->first) / KNOT_STEP) + 1;
    for (element which = 0; which < ELEMENTS; which++)
        if (!(knots->values[which] = ECC_SCRATCH(call, double, knots->count)))
            return ECC_FAILED;
    return ECC_OK;
}

static size_t knot_after(const elements *knots, size_t tick) {
    return (size_t)ceil((tick * TICK - knots->first) / KNOT_STEP);
}

static ecc_status fit_windows(const ecc_call *call, const ecc_series *signal, const timetable *times,
                              double merger_phase, elements *knots) {
    const size_t ticks = times->count - 1, overlap = OVERLAP_ORBITS * TICKS_AN_ORBIT;
    const size_t longest = WINDOW_ORBITS * TICKS_AN_ORBIT;
    const size_t count = ticks <= longest ? 1 : (ticks - overlap - 1) / (longest - overlap) + 1;
    window fit;
    if (allocate_window(call, ecc_min_size(ticks, longest) + 1, &fit))
        return ECC_FAILED;
    fit.precessing = signal->omega_asymmetry != NULL;
    for (size_t k = 0; k < count; k++) {
        const bool is_last = k + 1 == count;
        const size_t first = k ? (ticks - overlap) * k / count : 0;
        const size_t last = is_last ? ticks : (ticks - overlap) * (k + 1) / count + overlap;
        if (ecc_cancelled(call) || fit_window(&fit, times, first, last, merger_phase))
            return ECC_FAILED;
        add_window(knots, &fit, k ? knot_after(knots, first) : 0, is_last ? knots->count : knot_after(knots, last));
    }
    return ECC_OK;
}

static ecc_status too_short(const ecc_call *call, double span) {
    return ecc_fail(
        call,
        "the waveform is too short: it has %.1f usable orbits, and a measurement needs about 2 radial "
        "periods (3 orbits, or 4 close to a merger); use a longer one, or lower `--exclude-orbits` or `--junk-orbits`",
        fmax(0, span / ECC_ORBIT));
}

static ecc_status check_length(const ecc_call *call, const timetable *times, elements *knots) {
    const size_t first = knot_after(knots, 0), last = knot_after(knots, times->count - 1) - 1;
    const double span = (times->count - 1) * TICK, *chi = knots->values[RADIAL_PHASE];
    if ((chi[last] - chi[first]) / (2 * ECC_PI) * span / ((last - first) * KNOT_STEP) >= FEWEST_PERIODS)
        return ECC_OK;
    const size_t middle = (first + last) / 2;
    const double e = eccentricity_of(knots->values[LOG_PERICENTER][middle] - knots->values[LOG_APOCENTER][middle]);
    if (!(e + 3 * knots->values[BLIND_ERROR][middle] < SMALL_ECCENTRICITY))
        return too_short(call, span);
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
    timetable times;
    elements knots;
    if (make_timetable(call, signal, span, &times) || allocate_knots(call, span, &knots) ||
        fit_windows(call, signal, &times, merger_phase, &knots) || check_length(call, &times, &knots))
        return ECC_FAILED;
    return publish_orbit(call, signal, &times, &knots);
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
