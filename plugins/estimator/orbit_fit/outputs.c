/* From the knots in phase to passages, envelopes and errors in time. */
#include "fit.h"

typedef struct {
    const ecc_call *call;
    const ecc_series *signal;
    const timetable *times;
    const elements *knots;
    double span;                      /* of the data's phase */
    double *phase, *chi;              /* at the knots; chi increases */
    double *t;                        /* when an orbit with no radial motion would reach each knot */
    double first_anchor, last_anchor; /* the phases of the outermost pericenters that the data hold */
} chart;

/* y at x, as a bowed chord that keeps its direction; straight on beyond the ends. */
static double look_up(size_t count, const double *x, const double *y, double at) {
    const size_t i = ecc_locate(count, x, at);
    const double width = x[i + 1] - x[i], u = (at - x[i]) / width, chord = y[i] + u * (y[i + 1] - y[i]);
    if (i == 0 || i + 2 >= count)
        return chord;
    const double before = (y[i] - y[i - 1]) / (x[i] - x[i - 1]), here = (y[i + 1] - y[i]) / width;
    const double after = (y[i + 2] - y[i + 1]) / (x[i + 2] - x[i + 1]);
    const double bend = (here - before) / (x[i + 1] - x[i - 1]) + (after - here) / (x[i + 2] - x[i]);
    const double most = 0.9 * fabs(here); /* a larger bow would turn the curve back */
    return chord - u * (1 - u) * width * fmax(-most, fmin(most, width * bend / 2));
}

static double at_phase(const chart *map, const double *values, double phase) {
    return look_up(map->knots->count, map->phase, values, phase);
}

static double phase_of(const chart *map, double chi) {
    return look_up(map->knots->count, map->chi, map->phase, chi);
}

/* Integrates the mean frequency, then stretches that clock so that it agrees with the data at each pericenter. */
static ecc_status set_clock(chart *map) {
    const size_t count = map->knots->count;
    const double *log_mean = map->knots->values[LOG_MEAN];
    double *clock = ECC_SCRATCH(map->call, double, count), *read = ECC_SCRATCH(map->call, double, count);
    if (!clock || !read)
        return ECC_FAILED;
    map->t[0] = 0;
    for (size_t k = 1; k < count; k++)
        map->t[k] = map->t[k - 1] + KNOT_STEP * exp(-(log_mean[k - 1] + log_mean[k]) / 2);
    size_t anchors = 0;
    for (double turn = ceil(map->chi[0] / (2 * ECC_PI)); anchors < count; turn++) {
        const double phase = phase_of(map, 2 * ECC_PI * turn);
        if (!(phase <= map->span))
            break;
        const bool in_junk = at_phase(map, map->knots->values[MISFIT], phase) > 0.2;
        if (phase < 0 || (in_junk && !anchors))
            continue;
        map->first_anchor = anchors ? map->first_anchor : phase;
        map->last_anchor = phase;
        clock[anchors] = at_phase(map, map->t, phase);
        read[anchors++] = elapsed_at(map->times, phase);
    }
    if (!anchors) {
        map->first_anchor = map->last_anchor = map->span / 2;
        clock[0] = at_phase(map, map->t, map->span / 2);
        read[0] = elapsed_at(map->times, map->span / 2);
    }
    for (size_t k = 0; k < count; k++) {
        const double elapsed = anchors > 1 ? look_up(anchors, clock, read, map->t[k]) : map->t[k] - clock[0] + read[0];
        map->t[k] = map->signal->t[0] + elapsed;
        if (!isfinite(map->t[k]) || (k && !(map->t[k] > map->t[k - 1])))
            return ecc_fail(map->call, "the fitted orbit does not keep time with the waveform; if it starts with junk "
                                       "radiation, leave that out with `--junk-orbits`");
    }
    return ECC_OK;
}

/* The passages at radial phase `offset` plus whole turns, from the last before t_min to the first after t_max. */
static ecc_status list_passages(const chart *map, const ecc_curve *envelope, element which, double offset,
                                ecc_passages *passages) {
    const size_t knots = map->knots->count;
    const double first = floor((look_up(knots, map->t, map->chi, envelope->t_min) - offset) / (2 * ECC_PI) - 1e-3);
    const double last = ceil((look_up(knots, map->t, map->chi, envelope->t_max) - offset) / (2 * ECC_PI) + 1e-3);
    const size_t count = (size_t)(last - first) + 1;
    double *t = ECC_KEEP(map->call, double, 3 * count);
    if (!t)
        return ECC_FAILED;
    double *omega = t + count, *phase = omega + count;
    for (size_t i = 0; i < count; i++) {
        const double gained = phase_of(map, offset + 2 * ECC_PI * (first + i));
        t[i] = at_phase(map, map->t, gained);
        omega[i] = exp(at_phase(map, map->knots->values[which], gained));
        phase[i] = map->signal->phase[0] + gained;
    }
    *passages = (ecc_passages){count, t, omega, phase};
    return ECC_OK;
}

static ecc_status make_envelope(const chart *map, element which, ecc_curve *curve) {
    const size_t count = map->knots->count;
    double *omega = ECC_KEEP(map->call, double, count), *slopes = ECC_KEEP(map->call, double, count);
    if (!omega || !slopes)
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++)
        omega[k] = exp(map->knots->values[which][k]);
    /* Harmonic means of the chords, since a spline would ring where a period near e = 1 dwarfs the next. */
    for (size_t k = 0; k < count; k++) {
        const size_t i = k ? k - 1 : 0, j = ecc_min_size(k, count - 2);
        const double before = (omega[i + 1] - omega[i]) / (map->t[i + 1] - map->t[i]);
        const double after = (omega[j + 1] - omega[j]) / (map->t[j + 1] - map->t[j]);
        slopes[k] = before * after > 0 ? 2 * before * after / (before + after) : 0;
    }
    if (ecc_hermite(map->call, count, map->t, omega, slopes, curve))
        return ECC_FAILED;
    const double data_end = map->signal->t[0] + map->times->elapsed[map->times->count - 1];
    curve->t_min = fmax(map->signal->t[0], at_phase(map, map->t, -ECC_ORBIT / 2));
    curve->t_max = fmin(data_end, at_phase(map, map->t, map->span + ECC_ORBIT / 4));
    return ECC_OK;
}

/* The relative change of the radial period in one period, taken as 1.4 orbits. It is the largest of the period up to
 * knot k, since a model that flattens towards the end of the data is no surer for it. */
static double chirp_at(const elements *knots, size_t k) {
    const double period = 1.4 * ECC_ORBIT / KNOT_STEP, *log_mean = knots->values[LOG_MEAN];
    const size_t last = ecc_min_size(k, knots->count - 2);
    double largest = 0;
    for (size_t i = last - ecc_min_size(last, (size_t)period); i <= last; i++)
        largest = fmax(largest, fabs(log_mean[i + 1] - log_mean[i]));
    return fmin(1.5, largest * period);
}

/* Beyond the outermost pericenters, l_gw also rests on a passage that the data do not hold. */
static ecc_status publish_errors(const chart *map) {
    const elements *knots = map->knots;
    ecc_error_row *rows = ECC_SCRATCH(map->call, ecc_error_row, knots->count);
    if (!rows)
        return ECC_FAILED;
    for (size_t k = 0; k < knots->count; k++) {
        const double chirp = chirp_at(knots, k);
        const double outside = fmax(0, fmax(map->first_anchor - map->phase[k], map->phase[k] - map->last_anchor));
        /* Within an orbit of either end, one of the envelopes has no passage beyond it. */
        const double edge = fmax(0, 1 - fmin(map->phase[k], map->span - map->phase[k]) / ECC_ORBIT);
        const double e = eccentricity_of(knots->values[LOG_PERICENTER][k] - knots->values[LOG_APOCENTER][k]);
        const double l_error =
            hypot(knots->values[PHASE_ERROR][k], ecc_anomaly_ambiguity(chirp * (1 + 2 * outside / ECC_ORBIT)));
        const double e_error = knots->values[knots->values[SIGNIFICANCE][k] < ECC_DETECTION ? BLIND_ERROR : E_ERROR][k];
        rows[k] = (ecc_error_row){map->t[k], e, hypot(e_error, ecc_eccentricity_ambiguity(e, chirp * (1 + edge))),
                                  fmin(ECC_PI, l_error), knots->values[SIGNIFICANCE][k]};
    }
    const ecc_table_builder table = ecc_errors_table(map->call, knots->count, rows);
    return ecc_table_publish(&table, OUT_ERRORS);
}

ecc_status publish_orbit(const ecc_call *call, const ecc_series *signal, const timetable *times,
                         const elements *knots) {
    const size_t count = knots->count;
    chart map = {call,
                 signal,
                 times,
                 knots,
                 .span = (times->count - 1) * TICK,
                 .phase = ECC_SCRATCH(call, double, count),
                 .chi = ECC_SCRATCH(call, double, count),
                 .t = ECC_KEEP(call, double, count)};
    if (!map.phase || !map.chi || !map.t)
        return ECC_FAILED;
    const double *chi = knots->values[RADIAL_PHASE];
    for (size_t k = 0; k < count; k++) {
        map.phase[k] = knots->first + k * KNOT_STEP;
        /* In the plunge the radial motion stalls, and must not turn back. Past the data it keeps its last pace. */
        if (k > 1 && map.phase[k] > map.span + KNOT_STEP)
            map.chi[k] = 2 * map.chi[k - 1] - map.chi[k - 2];
        else
            map.chi[k] = k ? map.chi[k - 1] + fmax(0.1 * KNOT_STEP, fmin(KNOT_STEP, chi[k] - map.chi[k - 1])) : chi[0];
    }
    ecc_curve pericenter, apocenter;
    ecc_extrema extrema = {0};
    if (set_clock(&map) || make_envelope(&map, LOG_PERICENTER, &pericenter) ||
        make_envelope(&map, LOG_APOCENTER, &apocenter) ||
        list_passages(&map, &pericenter, LOG_PERICENTER, 0, &extrema.pericenters) ||
        list_passages(&map, &apocenter, LOG_APOCENTER, ECC_PI, &extrema.apocenters))
        return ECC_FAILED;
    if (ecc_publish(call, OUT_EXTREMA, &extrema) || ecc_publish(call, OUT_PERICENTER, &pericenter) ||
        ecc_publish(call, OUT_APOCENTER, &apocenter))
        return ECC_FAILED;
    return publish_errors(&map);
}
