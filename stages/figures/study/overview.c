/* The charts of all the waveforms together. */
#include "parts.h"

/* With more methods than this, a chart against time draws each waveform's standard method alone. */
enum { MOST_OVERLAID_METHODS = 4 };

static const ecc_trial *standard_of(const ecc_study *study, size_t waveform) {
    return &study->waveforms[waveform].trials[study->waveforms[waveform].standard];
}

/* The unit of one time axis on which every waveform shows; NULL if there is none. */
static const char *common_time_unit(const ecc_study *study) {
    const char *unit = NULL;
    double first = INFINITY, last = -INFINITY, log_spans = 0, count = 0;
    for (size_t w = 0; w < study->waveform_count; w++) {
        const ecc_trial *trial = standard_of(study, w);
        if (!trial->count)
            continue;
        if (unit && strcmp(study->waveforms[w].time_unit, unit) != 0)
            return NULL;
        unit = study->waveforms[w].time_unit;
        first = fmin(first, trial->t[0]);
        last = fmax(last, trial->t[trial->count - 1]);
        log_spans += trial->count > 1 ? log(trial->t[trial->count - 1] - trial->t[0]) : 0;
        count += trial->count > 1;
    }
    return !count || last - first < 12 * exp(log_spans / count) ? unit : NULL;
}

static const double *as_fractions(const ecc_study *study, const ecc_trial *trial, const ecc_trial *standard) {
    double *x = ECC_SCRATCH(study->call, double, trial->count);
    for (size_t i = 0; x && i < trial->count; i++)
        x[i] = (trial->t[i] - standard->t[0]) / (standard->t[standard->count - 1] - standard->t[0]);
    return x;
}

static void chart_all_curves(const ecc_study *study, const char *baseline, ecc_figure *figure) {
    const bool draws_all = study->method_count <= MOST_OVERLAID_METHODS;
    const char *unit = common_time_unit(study);
    const ecc_axis time = unit ? ecc_time_axis(unit) : (ecc_axis){"fraction of the time measured"};
    ecc_chart *e = add_chart(figure, draws_all ? "Eccentricity" : "Each waveform, by its best method", time,
                             (ecc_axis){"*e*", NULL, ECC_LOGARITHMIC, 1, 2});
    ecc_chart *de = draws_all && baseline ? add_chart(figure, ecc_text(study->call, "Difference from %s", baseline),
                                                      time, e_difference_axis)
                                          : NULL;
    for (size_t m = study->method_count; m-- > 0;)
        for (size_t w = 0; w < study->waveform_count; w++) {
            const ecc_trial *trial = &study->waveforms[w].trials[m], *standard = standard_of(study, w);
            if (!trial->count || (!draws_all && (trial != standard || trial->outcome == ECC_UNJUDGED)))
                continue;
            ecc_line line =
                line_of(study, m, trial->count, unit ? trial->t : as_fractions(study, trial, standard), trial->e);
            line.pen.width = line.pen.kind == ECC_LINE ? 0.7 : line.pen.width;
            if (!draws_all)
                line = (ecc_line){line.count, line.x, line.y, {ECC_INK, line.pen.width, .kind = line.pen.kind}};
            e->y.low = trial->e[0] > 0 ? fmin(e->y.low, trial->e[0] / 100) : e->y.low;
            ecc_chart_add(e, line);
            line.y = trial->e_difference;
            if (de)
                ecc_chart_add(de, in_percent(line));
        }
}

/* `count` points of a method, for the caller to fill: all of x, then all of y. */
static double *add_points(const ecc_study *study, ecc_chart *chart, size_t method, size_t count) {
    double *x = ECC_SCRATCH(study->call, double, 2 * count);
    ecc_line points = line_of(study, method, count, x, x ? x + count : NULL);
    /* Each is smaller than the one before, so that equal points all show. */
    const size_t pen = study->methods[method].pen;
    const double size = !pen ? 3 : count > 60 ? 2.4 : count == 1 ? fmax(5, 10 - pen) : fmax(2.5, 8 - 1.5 * pen);
    points.pen = (ecc_pen){points.pen.colour, size, .kind = ECC_DOTS};
    points.is_extra = false;
    points.tags = pen ? points.tags : NULL;
    ecc_chart_add(chart, points);
    return x;
}

/* Nothing unless a truth gives some waveform's eccentricity at its start. */
static void chart_against_input(const ecc_study *study, ecc_figure *figure) {
    const size_t count = study->waveform_count;
    double low = INFINITY, high = 0;
    for (size_t w = 0; w < count; w++)
        if (standard_of(study, w)->count && standard_of(study, w)->input_e > 0) {
            low = fmin(low, standard_of(study, w)->input_e);
            high = fmax(high, standard_of(study, w)->input_e);
        }
    if (!high)
        return;
    const ecc_scale scale = high > 10 * low ? ECC_LOGARITHMIC : ECC_LINEAR;
    ecc_chart *chart =
        add_chart(figure, "Measured against input eccentricity", (ecc_axis){"true *e* at the start", NULL, scale},
                  (ecc_axis){"*e* at the first time", NULL, scale});
    double *ends = ECC_SCRATCH(study->call, double, 2);
    if (ends)
        memcpy(ends, (double[]){low, high}, 2 * sizeof *ends);
    ecc_chart_add(chart, (ecc_line){2, ends, ends, {ecc_truth_pen.colour, 1.5}});
    for (size_t m = 0; m < study->method_count; m++) {
        double *points = study->methods[m].pen ? add_points(study, chart, m, count) : NULL;
        for (size_t w = 0; points && w < count; w++) {
            const ecc_trial *trial = &study->waveforms[w].trials[m];
            points[w] = trial->count ? trial->input_e : NAN;
            points[count + w] = trial->count ? fabs(trial->e[0]) : NAN;
            chart->y.quantity = trial->count && trial->e[0] < 0 ? "|*e*| at the first time" : chart->y.quantity;
        }
    }
}

static void chart_largest_differences(const ecc_study *study, ecc_figure *figure) {
    const size_t count = study->waveform_count;
    ecc_chart *chart = add_chart(figure, "Largest difference on each waveform",
                                 (ecc_axis){"*e* at the first time", NULL, ECC_WIDE_IF_NEEDED},
                                 (ecc_axis){"max |Δ*e*| / *e*", "%", ECC_LOGARITHMIC, 1e-5, INFINITY});
    for (size_t m = 0; m < study->method_count; m++) {
        double *points = add_points(study, chart, m, count);
        for (size_t w = 0; points && w < count; w++) {
            points[w] = study->waveforms[w].first_e;
            points[count + w] = 100 * study->waveforms[w].trials[m].scores[ECC_LARGEST_DIFFERENCE];
        }
    }
}

/* Against its time, how often each method holds, or else how near it comes. */
static void chart_costs(const ecc_study *study, bool by_holding, ecc_figure *figure) {
    const ecc_axis share = {"holds", "%", ECC_LINEAR, 0, 100, true};
    const ecc_axis difference = {"median |Δ*e*| / *e*", "%", ECC_WIDE_IF_NEEDED};
    ecc_chart *chart =
        add_chart(figure, by_holding ? "How often each holds, and its cost" : "How near each comes, and its cost",
                  (ecc_axis){"processor time", "ms", ECC_WIDE_IF_NEEDED}, by_holding ? share : difference);
    for (size_t layer = 0; layer < 2 * study->method_count; layer++) {
        const size_t m = layer % study->method_count;
        if (!study->methods[m].pen != (layer == m)) /* those with a pen come on top */
            continue;
        const ecc_standing *standing = &study->methods[m].standing;
        double *point = add_points(study, chart, m, 1);
        if (!point)
            return;
        point[0] = 1000 * standing->scores[ECC_SECONDS];
        point[1] = 100 * (by_holding ? (double)standing->outcomes[ECC_HOLDS] / study->judged
                                     : standing->scores[ECC_MEDIAN_DIFFERENCE]);
    }
}

/* Each waveform as a point, marked by what this method made of it. */
static void chart_outcomes(const ecc_study *study, size_t method, ecc_figure *figure) {
    static const struct {
        const char *label;
        ecc_pen pen;
    } marks[ECC_OUTCOMES] = {[ECC_HOLDS] = {"holds", {ECC_BLUE, 7, .kind = ECC_DOTS}},
                             [ECC_PARTIAL] = {"holds on a part", {ECC_SKY, 5, .kind = ECC_DOTS}},
                             [ECC_OFF] = {"is off", {ECC_VERMILION, 6, .kind = ECC_SQUARES}},
                             [ECC_REFUSED] = {"cannot run", {ECC_GREY, 4, .kind = ECC_SQUARES}}};
    const size_t count = study->waveform_count;
    ecc_chart *chart =
        add_chart(figure, study->methods[method].name, (ecc_axis){"*e* at the first time", NULL, ECC_WIDE_IF_NEEDED},
                  (ecc_axis){"length of the inspiral", "orbits", ECC_WIDE_IF_NEEDED});
    for (ecc_outcome outcome = ECC_HOLDS; outcome < ECC_OUTCOMES; outcome++) {
        double *points = ECC_SCRATCH(study->call, double, 2 * count);
        for (size_t w = 0; points && w < count; w++) {
            points[w] = study->waveforms[w].trials[method].outcome == outcome ? study->waveforms[w].first_e : NAN;
            points[count + w] = study->waveforms[w].orbits;
        }
        ecc_pen pen = marks[outcome].pen;
        pen.width *= count > 40 ? 0.65 : 1;
        if (study->methods[method].standing.outcomes[outcome])
            ecc_chart_add(chart, (ecc_line){count, points, points ? points + count : NULL, pen, marks[outcome].label});
    }
}

void ecc_chart_overview(const ecc_study *study, ecc_figure *figure) {
    const bool is_crowded = study->method_count > MOST_OVERLAID_METHODS && study->judged;
    const char *baseline = study->method_count > 1 || is_contest(study) ? ecc_common_baseline(study) : NULL;
    if (!is_crowded || !study->is_spoiled)
        chart_all_curves(study, baseline, figure);
    if (!is_crowded)
        chart_against_input(study, figure);
    if (!is_crowded && baseline)
        chart_largest_differences(study, figure);
    const bool has_costs = is_crowded && ecc_find_column(study->table, ECC_COL_SECONDS);
    if (has_costs)
        chart_costs(study, true, figure);
    if (has_costs && study->is_spoiled)
        chart_costs(study, false, figure);
    for (size_t m = 0; is_crowded && study->input_count > 1 && m < study->method_count; m++)
        if (study->methods[m].pen)
            chart_outcomes(study, m, figure);
}
