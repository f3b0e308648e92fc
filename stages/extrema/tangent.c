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
 * The rest: fits.c (the stage's part), stages/numerics/trend.c (the power law, and the outline: y at a few points an
 * orbit) and peaks.c. */
#include "tangent.h"

#include <eccflow/numerics/lanes.h>

/* The shares of a gap or an orbit are empirical. A wider search finds displaced extrema, and also more false ones. */
#define SEARCH_REACH 0.36  /* of a gap, on each side of the prediction; the other kind lies at 0.5 */
#define SEARCH_OFFSET 0.04 /* of a gap: how much farther out than the prediction the search is centred */
#define STANDS_OUT 0.7     /* of the search's reach: how far on each side an extremum must be the highest point */
#define SEED_REACH (0.42 * ECC_ORBIT) /* the same for the seed, which has no prediction to vouch for it */
#define SEED_GAP_RATIO 1.35           /* of neighbouring gaps; stricter than the cleaning, since all rests on it */
#define SETTLED 0.02                  /* radians of phase; the fits feel a move only at second order */
#define PARABOLA_REACH 0.05           /* of a sample; within it a parabola places a tangent point to 1e-3 of one */
/* An extremum that is curved this many times as much as the law hardly moves with it, so the law may extrapolate. */
#define SHARP 300
enum { ENOUGH_FOR_SEED = 4 }; /* extrema of each kind: one more than the power law has parameters */
/* A tangent point is sought this many points of the outline, or that many samples, about an estimate of it. */
enum { NEAR_POINTS = 2, NEAR_SAMPLES = 4 };
enum { SEARCH_ROOM = 256, MOST_PASSES = 8 }; /* bounds on the work and its arrays */

/* A long signal is not in the cache, so the samples of an extremum are asked for a fit or two before they are read. */
ECC_INLINE void ask_for_samples(const extrema_list *list, size_t sample) {
    const ecc_series *signal = list->signal;
    if (signal->length < ECC_BLOCK || sample < ECC_LANES || sample + ECC_LANES >= signal->length)
        return;
    for (size_t i = sample - ECC_LANES; i <= sample + ECC_LANES; i += ECC_LANES) {
        __builtin_prefetch(signal->t + i);
        __builtin_prefetch(list->y + i);
    }
    __builtin_prefetch(signal->phase + sample);
    __builtin_prefetch(signal->omega + sample);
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
    const size_t sample = peak.sample;
    const double inverse = 1 / peak.y, slope = peak.slope * inverse;
    list->t[i] = peak.t;
    list->phase[i] = signal->phase[sample] + signal->omega[sample] * (peak.t - signal->t[sample]);
    list->log_y[i] = ecc_vector_log(peak.y);
    list->around[i] = (surroundings){sample, slope, peak.curvature * inverse - slope * slope, signal->omega[sample],
                                     PARABOLA_REACH * (signal->t[sample + 1] - signal->t[sample])};
    return true;
}

/* The same for a law that has hardly changed, by one step of Newton's method on ln y, which reads no sample. */
static bool nudge_to_tangent(extrema_list *list, size_t i) {
    const ecc_power_law *law = &list->law;
    surroundings *around = &list->around[i];
    const double inverse = 1 / (law->unit - law->bend * (list->t[i] - law->origin)), rate = law->slope * inverse;
    const double curvature = around->curvature - rate * law->bend * inverse, step = (rate - around->slope) / curvature;
    if (!(inverse > 0 && list->kind * curvature < 0 && fabs(step) < around->reach))
        return false;
    list->t[i] += step;
    list->phase[i] += step * around->omega;
    list->log_y[i] += step * (around->slope + step * around->curvature / 2);
    around->slope += step * around->curvature;
    around->reach -= fabs(step);
    return true;
}

/* Moves entry i to the tangent point near point k of the outline. */
static bool move_to_tangent_near(extrema_list *list, size_t i, size_t k) {
    const size_t *index = list->outline->index;
    const size_t before = k - ecc_min_size(k, NEAR_POINTS),
                 after = ecc_min_size(k + NEAR_POINTS, list->outline->count - 1);
    return move_to_tangent(list, i, index[before], index[k], index[after]);
}

/* Finds entry i as the most prominent extremum of the residual within `reach` of a phase. */
static bool find_near_phase(extrema_list *list, size_t i, double phase, double reach) {
    const ecc_outline *outline = list->outline;
    const size_t first = list->point = ecc_outline_point(outline, phase - reach, list->point);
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

/* Fits the window of `count` entries from `first` on, as is final. */
static void fit_own_window(extrema_list *list, size_t first, size_t count) {
    const ecc_outline *outline = list->outline;
    list->point = ecc_outline_point(outline, list->phase[first + count - 1], list->point);
    fit_window(list, first, count, outline->t[ecc_min_size(list->point + NEAR_POINTS, outline->count - 1)]);
}

/* Whether entry i is sharp beside the law at time t. */
static bool is_sharp(const extrema_list *list, size_t i, double t) {
    const ecc_power_law *law = &list->law;
    const double to_pole = law->unit - law->bend * (t - law->origin);
    return to_pole > 0 && fabs(list->around[i].curvature) * to_pole * to_pole > SHARP * fabs(law->slope * law->bend);
}

/* Among sharp extrema one fit does two jobs. The window at the edge settles its middle entry, and its law serves the
 * search at time t, beyond the edge. False if it does not. */
static bool settle_and_extrapolate(extrema_list *list, size_t edge, double t) {
    if (count_of(list) < list->window || !is_sharp(list, edge, t))
        return false;
    const size_t first = window_start(list, edge, list->window), middle = first + list->window / 2;
    fit_own_window(list, first, list->window);
    if (!is_sharp(list, edge, t))
        return false;
    if (nudge_to_tangent(list, middle))
        list->due_in_pass[middle] = -1;
    return true;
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
    const size_t k = ecc_outline_point(outline, predicted, list->point);
    const double across = (predicted - outline->phase[k]) / (outline->phase[k + 1] - outline->phase[k]);
    const size_t nearest = across > 0.5 ? k + 1 : k;
    ask_for_samples(list, outline->index[nearest]);
    list->t[next] = outline->t[nearest];
    list->log_y[next] = outline->y[nearest];
    if (!(direction * (list->t[next] - list->t[edge]) > 0))
        return false;
    const bool within_data = across >= 0 && across <= 1;
    const size_t outer = within_data ? next : edge;
    const size_t count = ecc_min_size(list->window, within_data ? count_of(list) + 1 : count_of(list));
    /* T must lie beyond the points that are about to be searched. */
    const double t_limit = outline->t[ecc_min_size(k + 2 * NEAR_POINTS, outline->count - 1)];
    if (!settle_and_extrapolate(list, edge, t_limit))
        fit_window(list, direction > 0 ? outer + 1 - count : outer, count, direction > 0 ? t_limit : -INFINITY);
    if (!find_near_phase(list, next, predicted + direction * SEARCH_OFFSET * gap, SEARCH_REACH * gap))
        return false;
    list->begin = ecc_min_size(list->begin, next);
    list->end = ecc_max_size(list->end, next + 1);
    return true;
}

/* Moves the unsettled extrema to the tangent points of their own windows, and drops an outer one that has none. Returns
 * whether any window has changed noticeably. */
static bool refine(extrema_list *list, int pass) {
    bool changed = false;
    for (size_t i = list->begin, fitted = SIZE_MAX; i < list->end && count_of(list) >= 2; i++) {
        if (list->due_in_pass[i] < pass)
            continue;
        const size_t count = ecc_min_size(list->window, count_of(list)), first = window_start(list, i, count);
        if (first != fitted)
            fit_own_window(list, first, count);
        fitted = first;
        const size_t sample = list->around[i].sample;
        const double old_phase = list->phase[i];
        const bool found = nudge_to_tangent(list, i) ||
                           move_to_tangent(list, i, sample - ecc_min_size(sample, NEAR_SAMPLES), sample,
                                           ecc_min_size(sample + NEAR_SAMPLES, list->signal->length - 1)) ||
                           find_near_phase(list, i, old_phase, SEARCH_REACH * ECC_ORBIT);
        const bool dropped = !found && (i == list->begin || i + 1 == list->end);
        if (dropped && i == list->begin)
            list->begin++;
        else if (dropped)
            list->end--;
        if (!dropped && !(fabs(list->phase[i] - old_phase) > SETTLED))
            continue;
        changed = true;
        for (size_t j = first - ecc_min_size(first, count / 2); j < first + count + count / 2 && j < list->end; j++)
            list->due_in_pass[j] = (signed char)(pass + 1);
    }
    return changed;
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

void ecc_seed_tangents(extrema_list lists[2], double *residual) {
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

void ecc_complete_tangents(void *lists, size_t which) {
    extrema_list own = ((extrema_list *)lists)[which], *list = &own; /* a copy, so that threads share no cache line */
    memset(list->due_in_pass, 0, list->room);
    refine(list, 0);
    memset(list->due_in_pass, 0, list->room);
    for (int direction = -1; direction <= 1; direction += 2)
        while (count_of(list) >= 2 && add_next(list, direction) && !ecc_cancelled(list->call))
            continue;
    for (int pass = 0; pass < MOST_PASSES && !ecc_cancelled(list->call) && refine(list, pass);)
        pass++;
    ((extrema_list *)lists)[which] = own;
}

void ecc_tangent_residual(extrema_list *list, const ecc_outline *outline, double *residual) {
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
