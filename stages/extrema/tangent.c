/* The Fits methods (Shaikh et al., arXiv:2507.08345, Sec. 2.4; arXiv:2302.11257, Sec. III). An extremum of y is one of
 *
 *     y(t) - A (T - t)^n,
 *
 * with the power law fitted through the `window` nearest extrema of its kind. So it is a point at which y is tangent to
 * its envelope. A first few, the seed, come from the residual about a power law through the early data. Each further
 * one is sought where the last gap in phase predicts it. Last, each is moved to the tangent point of its own window.
 *
 * Departures: gw_eccentricity asks for a least prominence; the prediction here follows extrema that are far smaller
 * than the trend. T is free, so no merger is needed. The fit is in ln y, and extrema lie between samples.
 *
 * The rest: stages/numerics/trend.c (the power law, and the outline: y at a few points an orbit) and peaks.c. */
#include <eccflow/kit.h>

/* The shares of a gap or an orbit are empirical. A wider search finds displaced extrema, and also more false ones. */
#define SPACING 0.6        /* radians between the points of the outline: 21 an orbit */
#define SEARCH_REACH 0.36  /* of a gap, on each side of the prediction; the other kind lies at 0.5 */
#define SEARCH_OFFSET 0.04 /* of a gap: how much farther out than the prediction the search is centred */
#define STANDS_OUT 0.7     /* of the search's reach: how far on each side an extremum must be the highest point */
#define SEED_REACH (0.42 * ECC_ORBIT) /* the same for the seed, which has no prediction to vouch for it */
#define SEED_GAP_RATIO 1.35           /* of neighbouring gaps; stricter than the cleaning, since all rests on it */
#define SETTLED 0.02                  /* radians of phase; the fits feel a move only at second order */
enum { ENOUGH_FOR_SEED = 4 };         /* extrema of each kind: one more than the power law has parameters */
/* A tangent point is sought this many points of the outline, or that many samples, about an estimate of it. */
enum { NEAR_POINTS = 2, NEAR_SAMPLES = 4 };
enum { WIDEST_WINDOW = 15, SEARCH_ROOM = 256, MOST_PASSES = 8 }; /* bounds on the work and its arrays */

const ecc_option ecc_fits_option_table[] = {
    {ECC_OPTION(ecc_fits_options, window, ECC_INTEGER), "7", "extrema in each local fit", 3, WIDEST_WINDOW}, {0}};

/* The extrema of one kind in y. They are the entries [begin, end) of arrays that have room to grow both ways. */
typedef struct {
    const ecc_call *call;
    const ecc_series *signal;
    const double *y;
    const ecc_outline *outline; /* of ln y */
    size_t window;
    ecc_kind kind;
    size_t begin, end, room;
    double *t, *phase, *log_y;
    size_t *sample;
    ecc_power_law law; /* the last fit, from which the next starts */
    size_t point;      /* likewise, of the outline */
    double points_a_radian;
} extrema_list;

static size_t count_of(const extrema_list *list) {
    return list->end - list->begin;
}

/* The point of the outline at or before a phase. Points are nearly even in phase, so the last one found leads there. */
static size_t point_at(extrema_list *list, double phase) {
    const ecc_outline *outline = list->outline;
    const double guess = list->point + (phase - outline->phase[list->point]) * list->points_a_radian;
    list->point = ecc_locate_near(outline->count, outline->phase, phase, (size_t)ecc_clamp(guess, 0, outline->count));
    return list->point;
}

/* Moves entry i to where y is tangent to the power law, climbing from sample `start` between `first` and `last`. */
static bool move_to_tangent(extrema_list *list, size_t i, size_t first, size_t start, size_t last) {
    const ecc_series *signal = list->signal;
    const ecc_power_law *law = &list->law;
    const double t = signal->t[start], to_pole = law->unit - law->bend * (t - law->origin);
    if (!(to_pole > 0))
        return false;
    /* The law's Taylor series about the sample, scaled to pass through it: rate = -n / (T - t), bend = 1 / (T - t). */
    const double rate = law->slope / to_pole, bend = law->bend / to_pole, linear = list->y[start] * rate;
    const ecc_baseline baseline = {t, linear, linear * (rate + bend) / 2,
                                   linear * (rate + bend) * (rate + 2 * bend) / 6};
    ecc_peak peak;
    if (!ecc_climb(ecc_series_grid(signal), list->y, baseline, list->kind, first, start, last, &peak) || !(peak.y > 0))
        return false;
    list->t[i] = peak.t;
    list->sample[i] = peak.sample;
    list->phase[i] = signal->phase[peak.sample] + signal->omega[peak.sample] * (peak.t - signal->t[peak.sample]);
    list->log_y[i] = ecc_vector_log(peak.y);
    return true;
}

/* The same, from point k of the outline. */
static bool move_to_tangent_near(extrema_list *list, size_t i, size_t k) {
    const size_t *index = list->outline->index;
    const size_t before = k - ecc_min_size(k, NEAR_POINTS),
                 after = ecc_min_size(k + NEAR_POINTS, list->outline->count - 1);
    return move_to_tangent(list, i, index[before], index[k], index[after]);
}

/* Finds entry i as the most prominent extremum of the residual within `reach` of a phase. */
static bool find_near_phase(extrema_list *list, size_t i, double phase, double reach) {
    const ecc_outline *outline = list->outline;
    const size_t first = point_at(list, phase - reach);
    size_t count = 1, best = 0;
    while (count < SEARCH_ROOM && first + count < outline->count && outline->phase[first + count - 1] < phase + reach)
        count++;
    double residual[SEARCH_ROOM];
    ecc_power_law_logs(list->call, &list->law, count, outline->t + first, residual);
    for (size_t k = 0; k < count; k++)
        residual[k] = list->kind * (outline->y[first + k] - residual[k]);
    for (size_t k = 1; k + 1 < count; k++)
        if (residual[k] > residual[k - 1] && residual[k] >= residual[k + 1] && (!best || residual[k] > residual[best]))
            best = k;
    return ecc_stands_out(count, outline->phase + first, residual, ECC_PERICENTERS, best, STANDS_OUT * reach) &&
           move_to_tangent_near(list, i, first + best);
}

/* Fits A (T - t)^n through `count` entries, with T after `t_limit`. */
static void fit_window(extrema_list *list, size_t first, size_t count, double t_limit) {
    ecc_fit_power_law(list->call, count, list->t + first, list->log_y + first, t_limit, &list->law);
}

/* The first of the `count` entries that are centred on entry i, or as nearly as the ends allow. */
static size_t window_start(const extrema_list *list, size_t i, size_t count) {
    return ecc_min_size(i - ecc_min_size(count / 2, i - list->begin), list->end - count);
}

/* Adds one extremum after the last (direction 1) or before the first (-1). */
static bool add_next(extrema_list *list, int direction) {
    const ecc_outline *outline = list->outline;
    const size_t edge = direction > 0 ? list->end - 1 : list->begin, next = edge + direction;
    if (next >= list->room)
        return false;
    const double gap = fabs(list->phase[edge] - list->phase[edge - direction]);
    const double predicted = list->phase[edge] + direction * gap;
    /* The series at the predicted phase is all but on the envelope, and saves the law from extrapolating. */
    const size_t k = point_at(list, predicted);
    const double across = (predicted - outline->phase[k]) / (outline->phase[k + 1] - outline->phase[k]);
    const size_t nearest = across > 0.5 ? k + 1 : k;
    list->t[next] = outline->t[nearest];
    list->log_y[next] = outline->y[nearest];
    if (!(direction * (list->t[next] - list->t[edge]) > 0))
        return false;
    const bool within_data = across >= 0 && across <= 1;
    const size_t outer = within_data ? next : edge;
    const size_t count = ecc_min_size(list->window, within_data ? count_of(list) + 1 : count_of(list));
    if (direction > 0) /* T must lie beyond the points that are about to be searched */
        fit_window(list, outer + 1 - count, count, outline->t[ecc_min_size(k + 2 * NEAR_POINTS, outline->count - 1)]);
    else
        fit_window(list, outer, count, -INFINITY);
    if (!find_near_phase(list, next, predicted + direction * SEARCH_OFFSET * gap, SEARCH_REACH * gap))
        return false;
    list->begin = ecc_min_size(list->begin, next);
    list->end = ecc_max_size(list->end, next + 1);
    return true;
}

typedef struct {
    size_t begin, end;
} entries;

/* Moves these extrema to the tangent points of their own windows, and drops an outer one that has none. Returns those
 * whose windows have changed noticeably. */
static entries refine(extrema_list *list, entries due) {
    const ecc_outline *outline = list->outline;
    entries affected = {SIZE_MAX, 0};
    size_t fitted = SIZE_MAX;
    for (size_t i = ecc_max_size(due.begin, list->begin); i < due.end && i < list->end && count_of(list) >= 2; i++) {
        const size_t count = ecc_min_size(list->window, count_of(list)), first = window_start(list, i, count);
        if (first != fitted) {
            const size_t last = first + count - 1;
            const size_t k = ecc_locate_near(outline->count, outline->t, list->t[last], point_at(list, list->phase[last]));
            fit_window(list, first, count, outline->t[ecc_min_size(k + NEAR_POINTS, outline->count - 1)]);
        }
        fitted = first;
        const size_t sample = list->sample[i];
        const double old_phase = list->phase[i];
        const bool found = move_to_tangent(list, i, sample - ecc_min_size(sample, NEAR_SAMPLES), sample,
                                           ecc_min_size(sample + NEAR_SAMPLES, list->signal->length - 1)) ||
                           find_near_phase(list, i, old_phase, SEARCH_REACH * ECC_ORBIT);
        const bool dropped = !found && (i == list->begin || i + 1 == list->end);
        if (dropped && i == list->begin)
            list->begin++;
        else if (dropped)
            list->end--;
        if (dropped || fabs(list->phase[i] - old_phase) > SETTLED)
            affected = (entries){ecc_min_size(affected.begin, first - ecc_min_size(first, count / 2)),
                                 first + count + count / 2};
    }
    return affected;
}

/* Starts a list with the longest regular run of extrema of `residual`, which starts at point `first` of the outline. */
static void seed(extrema_list *list, const ecc_power_law *trend, size_t first, size_t count, const double *residual) {
    list->law = *trend;
    list->begin = list->end = list->room / 2;
    for (size_t k = 1; k + 1 < count && list->end < list->room; k++)
        if (list->kind * (residual[k] - residual[k + 1]) >= 0 &&
            ecc_stands_out(count, list->outline->phase + first, residual, list->kind, k, SEED_REACH) &&
            move_to_tangent_near(list, list->end, first + k))
            list->end++;
    size_t skipped;
    const size_t run = ecc_longest_regular_run(count_of(list), list->phase + list->begin, SEED_GAP_RATIO, &skipped);
    list->begin += skipped;
    list->end = list->begin + run;
    /* Over a few orbits the oscillations themselves bend the trend; the time of the merger is the better guess at T. */
    if (list->signal->has_merger)
        list->law.bend = trend->unit / (list->signal->t_merger - trend->origin);
}

/* Seeds both lists from `orbits` of data after the first `skip`. Returns the length of the shorter. */
static size_t seed_both(extrema_list lists[2], double skip, double orbits, double *residual) {
    const ecc_outline *outline = lists->outline;
    const double start = outline->phase[0] + skip * ECC_ORBIT;
    const size_t first = ecc_locate(outline->count, outline->phase, start);
    const size_t count = ecc_locate(outline->count, outline->phase, start + orbits * ECC_ORBIT) + 2 - first;
    ecc_power_law trend = {0};
    ecc_fit_power_law(lists->call, count, outline->t + first, outline->y + first, -INFINITY, &trend);
    ecc_power_law_logs(lists->call, &trend, count, outline->t + first, residual);
    for (size_t k = 0; k < count; k++)
        residual[k] = outline->y[first + k] - residual[k];
    seed(&lists[0], &trend, first, count, residual);
    seed(&lists[1], &trend, first, count, residual);
    return ecc_min_size(count_of(&lists[0]), count_of(&lists[1]));
}

static void choose_seed(extrema_list lists[2], double *residual) {
    /* Orbits to skip and to use, from gw_eccentricity's first 10 on. A shorter span suits a steep trend, a later one
     * gets past junk, and a longer one holds more extrema. */
    static const double spans[][2] = {{0, 10}, {0, 6}, {1.5, 8}, {0, 4}, {4, 10}, {0, 25}};
    size_t best = 0, most = 0;
    for (size_t s = 0; s < ECC_COUNT(spans); s++) {
        const size_t found = seed_both(lists, spans[s][0], spans[s][1], residual);
        if (found >= ENOUGH_FOR_SEED)
            return;
        best = found > most ? s : best;
        most = ecc_max_size(most, found);
    }
    seed_both(lists, spans[best][0], spans[best][1], residual);
}

/* Extends a seed to both ends of the data, and refines the extrema until they stop moving. */
static ecc_status complete(extrema_list *list, ecc_passages *passages) {
    const ecc_call *call = list->call;
    refine(list, (entries){list->begin, list->end});
    for (int direction = -1; direction <= 1; direction += 2)
        while (count_of(list) >= 2 && add_next(list, direction))
            if (ecc_cancelled(call))
                return ECC_FAILED;
    entries due = {list->begin, list->end};
    for (int pass = 0; pass < MOST_PASSES && due.begin < due.end && !ecc_cancelled(call); pass++)
        due = refine(list, due);
    double *times = ECC_KEEP(call, double, count_of(list));
    if (!times || ecc_cancelled(call))
        return ECC_FAILED;
    memcpy(times, list->t + list->begin, count_of(list) * sizeof *times);
    return ecc_sample_passages(call, list->signal, count_of(list), times, passages);
}

/* For plots: y over the law of the nearest extremum, less 1, out to half an orbit beyond the outer ones. */
static void fill_residual(extrema_list *list, const ecc_outline *outline, double *residual) {
    const size_t count = ecc_min_size(list->window, count_of(list));
    for (size_t k = 0; k < outline->count; k++)
        residual[k] = NAN;
    for (size_t i = list->begin, k = 0; i < list->end && count >= 2; i++) {
        const double until =
            i + 1 < list->end ? (list->phase[i] + list->phase[i + 1]) / 2 : list->phase[i] + ECC_ORBIT / 2;
        const size_t first = window_start(list, i, count);
        fit_window(list, first, count, list->t[first + count - 1]);
        for (; k < outline->count && outline->phase[k] < until; k++)
            if (outline->phase[k] >= list->phase[list->begin] - ECC_ORBIT / 2) {
                ecc_power_law_logs(list->call, &list->law, 1, outline->t + k, residual + k);
                residual[k] = list->y[outline->index[k]] * exp(-residual[k]) - 1;
            }
    }
}

static ecc_status diagnose_residuals(const ecc_call *call, extrema_list lists[2]) {
    if (!call->wants_diagnostics || (count_of(&lists[0]) < 2 && count_of(&lists[1]) < 2))
        return ECC_OK;
    ecc_outline outline;
    if (ecc_outline_of(call, lists->signal, SPACING / 4, &outline)) /* finer, to draw a smooth line */
        return ECC_FAILED;
    ecc_table_builder table = ecc_table_begin(call, outline.count);
    double *t = ecc_table_new_column(&table, ECC_COL_T);
    double *pericenter = ecc_table_new_column(&table, ECC_COL_PERICENTER);
    double *apocenter = ecc_table_new_column(&table, ECC_COL_APOCENTER);
    if (!t || !pericenter || !apocenter)
        return ECC_FAILED;
    memcpy(t, outline.t, outline.count * sizeof *t);
    fill_residual(&lists[0], &outline, pericenter);
    fill_residual(&lists[1], &outline, apocenter);
    return ecc_table_diagnose(&table, ECC_DIAGNOSTIC_FIT_RESIDUALS);
}

ecc_status ecc_publish_tangent_points(const ecc_call *call, const double *y, int window) {
    const ecc_series *signal = call->inputs[0];
    ecc_outline outline;
    if (ecc_diagnose_searched(call, signal->length, signal->t, y) || ecc_outline_of(call, signal, SPACING, &outline))
        return ECC_FAILED;
    ecc_outline_logs(call, &outline, y);
    const size_t room = outline.count / 4 + 32; /* on each side of the seed, for an extremum at every eighth point */
    double *residual = ECC_SCRATCH(call, double, outline.count);
    extrema_list lists[2];
    for (size_t c = 0; c < 2; c++) {
        lists[c] = (extrema_list){
            call, signal, y, &outline, (size_t)window, c ? ECC_APOCENTERS : ECC_PERICENTERS, .room = room};
        lists[c].points_a_radian = (outline.count - 1) / (outline.phase[outline.count - 1] - outline.phase[0]);
        lists[c].t = ECC_SCRATCH(call, double, room);
        lists[c].phase = ECC_SCRATCH(call, double, room);
        lists[c].log_y = ECC_SCRATCH(call, double, room);
        lists[c].sample = ECC_SCRATCH(call, size_t, room);
        if (!residual || !lists[c].t || !lists[c].phase || !lists[c].log_y || !lists[c].sample)
            return ECC_FAILED;
    }
    choose_seed(lists, residual);
    ecc_extrema extrema = {0};
    if (complete(&lists[0], &extrema.pericenters) || complete(&lists[1], &extrema.apocenters) ||
        diagnose_residuals(call, lists))
        return ECC_FAILED;
    return ecc_publish(call, 0, &extrema);
}
