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
    ecc_chart *e = add_chart(figure, draws_all ? "Eccentricity" : "Eccentricity, by one method a waveform", time,
                             (ecc_axis){"*e*_{gw}", NULL, ECC_LOGARITHMIC, 1, 2});
    ecc_chart *de = draws_all && baseline ? add_chart(figure, ecc_text(study->call, "Difference from %s", baseline),
                                                      time, e_difference_axis)
                                          : NULL;
    for (size_t m = study->method_count; m-- > 0;)
        for (size_t w = 0; w < study->waveform_count; w++) {
            const ecc_trial *trial = &study->waveforms[w].trials[m], *standard = standard_of(study, w);
            if (!trial->count || (!draws_all && trial != standard))
                continue;
            ecc_line line =
                line_of(study, m, trial->count, unit ? trial->t : as_fractions(study, trial, standard), trial->e);
            line.pen.width = line.pen.kind == ECC_LINE ? 0.7 : line.pen.width;
            line.pen.dash = draws_all ? line.pen.dash : 0;
            line.tags = draws_all ? line.tags : NULL;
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
    const bool is_square = ecc_method_pen(study, method).dash % 2 && study->method_count <= MOST_OVERLAID_METHODS;
    const double size = count * study->method_count > 400 ? 2.2 : is_square ? 2.8 : method && count > 1 ? 3.2 : 4.8;
    points.pen = (ecc_pen){points.pen.colour, size, .kind = is_square ? ECC_SQUARES : ECC_DOTS};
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
                  (ecc_axis){"*e*_{gw} at the first time", NULL, scale});
    double *ends = ECC_SCRATCH(study->call, double, 2);
    if (ends)
        memcpy(ends, (double[]){low, high}, 2 * sizeof *ends);
    ecc_chart_add(chart, (ecc_line){2, ends, ends, {ecc_truth_pen.colour, 1.5}});
    for (size_t m = 0; m < study->method_count; m++) {
        double *points = add_points(study, chart, m, count);
        for (size_t w = 0; points && w < count; w++) {
            const ecc_trial *trial = &study->waveforms[w].trials[m];
            points[w] = trial->count ? trial->input_e : NAN;
            points[count + w] = trial->count ? fabs(trial->e[0]) : NAN;
            chart->y.quantity = trial->count && trial->e[0] < 0 ? "|*e*_{gw}| at the first time" : chart->y.quantity;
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
            const ecc_trial *standard = standard_of(study, w);
            points[w] =
                !standard->count ? NAN : fabs(isnan(standard->true_e[0]) ? standard->e[0] : standard->true_e[0]);
            points[count + w] = 100 * study->waveforms[w].trials[m].scores[ECC_LARGEST_DIFFERENCE];
        }
    }
}

static void chart_costs(const ecc_study *study, ecc_figure *figure) {
    ecc_chart *chart = add_chart(figure, "Each method's difference and cost", (ecc_axis){"time", "ms", ECC_LOGARITHMIC},
                                 (ecc_axis){"median |Δ*e*| / *e*", "%", ECC_WIDE_IF_NEEDED, 1e-6, INFINITY});
    for (size_t m = 0; m < study->method_count; m++) {
        ecc_standing standing;
        double *point = add_points(study, chart, m, 1);
        chart->failed |= ecc_standing_of(study, m, &standing) != ECC_OK;
        if (chart->failed)
            return;
        point[0] = 1000 * standing.scores[ECC_SECONDS];
        point[1] = 100 * standing.scores[ECC_MEDIAN_DIFFERENCE];
    }
}

void ecc_chart_overview(const ecc_study *study, ecc_figure *figure) {
    bool differs = study->method_count > 1;
    for (size_t w = 0; w < study->waveform_count; w++)
        differs |= study->waveforms[w].has_truth;
    const char *baseline = differs ? ecc_common_baseline(study) : NULL;
    chart_all_curves(study, baseline, figure);
    chart_against_input(study, figure);
    if (baseline)
        chart_largest_differences(study, figure);
    if (baseline && study->method_count > MOST_OVERLAID_METHODS && ecc_find_column(study->table, ECC_COL_SECONDS))
        chart_costs(study, figure);
}
