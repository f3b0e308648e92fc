/* The Fits methods. An extremum is where the series touches a power law fitted through its neighbours.
 *
 * A first few come from the residual about a power law through the early data. Each further one is sought where the
 * last gap in phase predicts it, so the search follows extrema that are far smaller than the trend. Last, each is
 * moved to the tangent point of the window centred on it. */
#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <eccflow/extrema/extrema.h>
#include <eccflow/numerics/trend.h>
#include <eccflow/numerics/vector.h>

enum { WIDEST_WINDOW = 15, SEARCH_ROOM = 256, MOST_SWEEPS = 8 };
#define SPACING 0.6
#define SEARCH_REACH 0.36 /* of a gap, on each side of the prediction */
#define SEED_REACH (0.42 * ECC_ORBIT)
#define SEED_GAP_RATIO 1.35
#define SETTLED 0.02 /* radians of phase; the fits feel a move only at second order */

const ecc_option ecc_fits_option_table[] = {
    {ECC_OPTION(ecc_fits_options, window, ECC_INTEGER), "7", "extrema in each local fit", 3, WIDEST_WINDOW}, {0}};

typedef struct {
    const ecc_call *call;
    const ecc_series *signal;
    const double *y;
    ecc_outline outline;
    size_t window;
} search;

/* The extrema of one kind are the entries [begin, end), with room to grow both ways. */
typedef struct {
    ecc_kind kind;
    size_t begin, end, room;
    double *t, *phase, *log_y;
    size_t *sample;
    ecc_power_law law; /* the last fit, from which the next starts */
} chain;

static double phase_at(const ecc_series *signal, size_t sample, double t) {
    return signal->phase[sample] + signal->omega[sample] * (t - signal->t[sample]);
}

/* Moves entry i to where the series touches the chain's law, between the samples `first` and `last`. */
static bool touch(const search *in, chain *of, size_t i, size_t first, size_t start, size_t last) {
    const ecc_power_law *law = &of->law;
    const double t = in->signal->t[start], to_pole = law->unit - law->bend * (t - law->origin);
    if (!(to_pole > 0))
        return false;
    /* The law's Taylor series about the sample, scaled to pass through it. */
    const double rate = law->slope / to_pole, bend = law->bend / to_pole, linear = in->y[start] * rate;
    const ecc_baseline baseline = {t, linear, linear * (rate + bend) / 2,
                                   linear * (rate + bend) * (rate + 2 * bend) / 6};
    ecc_peak peak;
    if (!ecc_climb(ecc_series_grid(in->signal), in->y, baseline, of->kind, first, start, last, &peak) || !(peak.y > 0))
        return false;
    of->t[i] = peak.t;
    of->sample[i] = peak.sample;
    of->phase[i] = phase_at(in->signal, peak.sample, peak.t);
    of->log_y[i] = ecc_vector_log(peak.y);
    return true;
}

static bool touch_near(const search *in, chain *of, size_t i, size_t k) {
    const size_t *index = in->outline.index;
    return touch(in, of, i, index[k > 1 ? k - 2 : 0], index[k], index[ecc_min_size(k + 2, in->outline.count - 1)]);
}

/* Finds entry i as the most prominent extremum of the residual within `reach` of a phase. */
static bool find_near(const search *in, chain *of, size_t i, double phase, double reach) {
    const ecc_outline *outline = &in->outline;
    const size_t first = ecc_locate(outline->count, outline->phase, phase - reach);
    size_t count = 1, best = 0;
    while (count < SEARCH_ROOM && first + count < outline->count && outline->phase[first + count - 1] < phase + reach)
        count++;
    double residual[SEARCH_ROOM];
    ecc_power_law_logs(in->call, &of->law, count, outline->t + first, residual);
    for (size_t k = 0; k < count; k++)
        residual[k] = of->kind * (outline->y[first + k] - residual[k]);
    for (size_t k = 1; k + 1 < count; k++)
        if (residual[k] > residual[k - 1] && residual[k] >= residual[k + 1] && (!best || residual[k] > residual[best]))
            best = k;
    return ecc_stands_out(count, outline->phase + first, residual, ECC_PERICENTERS, best, 0.7 * reach) &&
           touch_near(in, of, i, first + best);
}

static void fit_window(const search *in, chain *of, size_t first, size_t count, double t_limit) {
    ecc_fit_power_law(in->call, count, of->t + first, of->log_y + first, t_limit, &of->law);
}

/* Adds one extremum after the last (direction 1) or before the first (-1). */
static bool extend(const search *in, chain *of, int direction) {
    const ecc_outline *outline = &in->outline;
    const size_t edge = direction > 0 ? of->end - 1 : of->begin, next = edge + direction;
    if (next >= of->room)
        return false;
    const double gap = fabs(of->phase[edge] - of->phase[edge - direction]),
                 expected = of->phase[edge] + direction * gap;
    /* The series at the predicted phase is all but on the envelope, and saves the law from extrapolating. */
    const size_t k = ecc_locate(outline->count, outline->phase, expected);
    const double across = (expected - outline->phase[k]) / (outline->phase[k + 1] - outline->phase[k]);
    const bool inside = across >= 0 && across <= 1;
    const size_t nearest = k + (across > 0.5);
    of->t[next] = outline->t[nearest];
    of->log_y[next] = outline->y[nearest];
    if (!(direction * (of->t[next] - of->t[edge]) > 0))
        return false;
    const size_t count = ecc_min_size(in->window, of->end - of->begin + inside), outer = inside ? next : edge;
    const double t_limit = direction > 0 ? outline->t[ecc_min_size(k + 4, outline->count - 1)] : -INFINITY;
    fit_window(in, of, direction > 0 ? outer + 1 - count : outer, count, t_limit);
    if (!find_near(in, of, next, expected + direction * 0.04 * gap, SEARCH_REACH * gap))
        return false;
    *(direction > 0 ? &of->end : &of->begin) += direction;
    return true;
}

typedef struct {
    size_t begin, end;
} entries;

/* Moves these extrema to the tangent points of their own windows. Returns those that a noticeable move affects. */
static entries sweep(const search *in, chain *of, entries due) {
    entries stirred = {SIZE_MAX, 0};
    size_t fitted = SIZE_MAX;
    for (size_t i = ecc_max_size(due.begin, of->begin); i < due.end && i < of->end && of->end - of->begin >= 2; i++) {
        const size_t count = ecc_min_size(in->window, of->end - of->begin);
        const size_t first = ecc_min_size(i - ecc_min_size(count / 2, i - of->begin), of->end - count);
        const size_t k = ecc_locate(in->outline.count, in->outline.t, of->t[first + count - 1]);
        if (first != fitted)
            fit_window(in, of, first, count, in->outline.t[ecc_min_size(k + 2, in->outline.count - 1)]);
        fitted = first;
        const size_t sample = of->sample[i], reach = 4;
        const double before = of->phase[i];
        const bool found = touch(in, of, i, sample - ecc_min_size(sample, reach), sample,
                                 ecc_min_size(sample + reach, in->signal->length - 1)) ||
                           find_near(in, of, i, before, SEARCH_REACH * ECC_ORBIT);
        const bool dropped = !found && (i == of->begin || i + 1 == of->end);
        if (dropped)
            *(i == of->begin ? &of->begin : &of->end) += i == of->begin ? 1 : -1;
        if (dropped || fabs(of->phase[i] - before) > SETTLED)
            stirred = (entries){ecc_min_size(stirred.begin, first - ecc_min_size(first, count / 2)),
                                first + count + count / 2};
    }
    return stirred;
}

static void settle(const search *in, chain *of) {
    entries due = {of->begin, of->end};
    for (int round = 0; round < MOST_SWEEPS && due.begin < due.end && !ecc_cancelled(in->call); round++)
        due = sweep(in, of, due);
}

/* Starts a chain with the longest regular run of extrema of `residual`, which starts at point `first` of the outline.
 */
static size_t seed(const search *in, chain *of, const ecc_power_law *trend, size_t first, size_t count,
                   const double *residual) {
    of->law = *trend;
    of->begin = of->end = of->room / 2;
    for (size_t k = 1; k + 1 < count && of->end < of->room; k++)
        of->end += of->kind * (residual[k] - residual[k + 1]) >= 0 &&
                   ecc_stands_out(count, in->outline.phase + first, residual, of->kind, k, SEED_REACH) &&
                   touch_near(in, of, of->end, first + k);
    size_t skipped;
    const size_t run = ecc_longest_regular_run(of->end - of->begin, of->phase + of->begin, SEED_GAP_RATIO, &skipped);
    of->begin += skipped;
    of->end = of->begin + run;
    return run;
}

/* Seeds both chains from `orbits` of data after the first `skip`. Returns the extrema found in the poorer. */
static size_t seed_both(const search *in, chain chains[2], double skip, double orbits, double *residual) {
    const ecc_outline *outline = &in->outline;
    const double start = outline->phase[0] + skip * ECC_ORBIT;
    const size_t first = ecc_locate(outline->count, outline->phase, start);
    const size_t count = ecc_locate(outline->count, outline->phase, start + orbits * ECC_ORBIT) + 2 - first;
    ecc_power_law trend = {0};
    ecc_fit_power_law(in->call, count, outline->t + first, outline->y + first, -INFINITY, &trend);
    ecc_power_law_logs(in->call, &trend, count, outline->t + first, residual);
    for (size_t k = 0; k < count; k++)
        residual[k] = outline->y[first + k] - residual[k];
    /* Over a few orbits the swings themselves bend the trend; the time of the merger is the better guide. */
    const size_t pericenters = seed(in, &chains[0], &trend, first, count, residual);
    const size_t apocenters = seed(in, &chains[1], &trend, first, count, residual);
    if (in->signal->has_merger)
        for (size_t c = 0; c < 2; c++)
            chains[c].law.bend = trend.unit / (in->signal->t_merger - trend.origin);
    return ecc_min_size(pericenters, apocenters);
}

static void seed_best(const search *in, chain chains[2], double *residual) {
    /* Orbits to skip and to use. A shorter span suits a steep trend, and a later one gets past junk. */
    static const double spans[][2] = {{0, 10}, {0, 6}, {1.5, 8}, {0, 4}, {4, 10}, {0, 25}};
    size_t best = 0, most = 0;
    for (size_t s = 0; s < ECC_COUNT(spans); s++) {
        const size_t found = seed_both(in, chains, spans[s][0], spans[s][1], residual);
        if (found >= 4)
            return;
        best = found > most ? s : best;
        most = ecc_max_size(most, found);
    }
    seed_both(in, chains, spans[best][0], spans[best][1], residual);
}

static ecc_status follow(const search *in, chain *of, ecc_passages *passages) {
    sweep(in, of, (entries){of->begin, of->end});
    for (int direction = -1; direction <= 1; direction += 2)
        while (of->end - of->begin >= 2 && extend(in, of, direction))
            if (of->end % 256 == 0 && ecc_cancelled(in->call))
                return ECC_FAILED;
    settle(in, of);
    const size_t count = of->end - of->begin;
    double *times = ECC_KEEP(in->call, double, count);
    if (!times || ecc_cancelled(in->call))
        return ECC_FAILED;
    memcpy(times, of->t + of->begin, count * sizeof *times);
    return ecc_sample_passages(in->call, in->signal, count, times, passages);
}

/* The series over the law of the nearest extremum, less 1, out to half an orbit beyond the outer ones. */
static void fill_residual(const search *in, chain *of, const ecc_outline *outline, double *residual) {
    const size_t found = of->end - of->begin, count = ecc_min_size(in->window, found);
    size_t k = 0;
    for (; k < outline->count && (found < 2 || outline->phase[k] < of->phase[of->begin] - ECC_ORBIT / 2); k++)
        residual[k] = NAN;
    for (size_t i = of->begin; i < of->end && found >= 2; i++) {
        const double until = i + 1 < of->end ? (of->phase[i] + of->phase[i + 1]) / 2 : of->phase[i] + ECC_ORBIT / 2;
        const size_t first = ecc_min_size(i - ecc_min_size(count / 2, i - of->begin), of->end - count);
        fit_window(in, of, first, count, of->t[first + count - 1]);
        for (; k < outline->count && outline->phase[k] < until; k++) {
            ecc_power_law_logs(in->call, &of->law, 1, outline->t + k, residual + k);
            residual[k] = in->y[outline->index[k]] * exp(-residual[k]) - 1;
        }
    }
    for (; k < outline->count; k++)
        residual[k] = NAN;
}

static ecc_status diagnose_residuals(const search *in, chain chains[2]) {
    if (!in->call->wants_diagnostics || (chains[0].end - chains[0].begin < 2 && chains[1].end - chains[1].begin < 2))
        return ECC_OK;
    ecc_outline outline;
    if (ecc_outline_of(in->call, in->signal, SPACING / 4, &outline))
        return ECC_FAILED;
    ecc_table_builder table = ecc_table_begin(in->call, outline.count);
    double *t = ecc_table_new_column(&table, ECC_COL_T);
    double *residuals[] = {ecc_table_new_column(&table, ECC_COL_PERICENTER),
                           ecc_table_new_column(&table, ECC_COL_APOCENTER)};
    if (!t || !residuals[0] || !residuals[1])
        return ECC_FAILED;
    memcpy(t, outline.t, outline.count * sizeof *t);
    for (size_t c = 0; c < 2; c++)
        fill_residual(in, &chains[c], &outline, residuals[c]);
    return ecc_table_diagnose(&table, ECC_DIAGNOSTIC_FIT_RESIDUALS);
}

ecc_status ecc_publish_tangent_points(const ecc_call *call, const double *y, int window) {
    search in = {call, call->inputs[0], y, .window = (size_t)window};
    if (ecc_diagnose_searched(call, in.signal->length, in.signal->t, y) ||
        ecc_outline_of(call, in.signal, SPACING, &in.outline))
        return ECC_FAILED;
    ecc_outline_logs(call, &in.outline, y);
    const size_t room = in.outline.count / 4 + 32;
    double *residual = ECC_SCRATCH(call, double, in.outline.count);
    chain chains[2];
    for (size_t c = 0; c < 2; c++) {
        double *numbers = ECC_SCRATCH(call, double, 3 * room);
        size_t *samples = ECC_SCRATCH(call, size_t, room);
        if (!residual || !numbers || !samples)
            return ECC_FAILED;
        chains[c] = (chain){
            c ? ECC_APOCENTERS : ECC_PERICENTERS, .room = room, numbers, numbers + room, numbers + 2 * room, samples};
    }
    seed_best(&in, chains, residual);
    ecc_extrema extrema = {0};
    if (follow(&in, &chains[0], &extrema.pericenters) || follow(&in, &chains[1], &extrema.apocenters) ||
        diagnose_residuals(&in, chains))
        return ECC_FAILED;
    return ecc_publish(call, 0, &extrema);
}
