#include "parts.h"

#include <eccflow/study/charts.h>

/* With more methods than this, a chart of all waveforms draws each one's standard method alone. */
enum { MOST_OVERLAID_METHODS = 4 };

static const ecc_axis eccentricity_axis = {"*e*_{gw}"}, anomaly_axis = {"*l*_{gw}", "rad", ECC_ANGLE};
static const ecc_axis e_difference_axis = {"Δ*e* / *e*", "%", ECC_SIGNED_LOGARITHMIC};

static ecc_chart *add_chart(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y) {
    ecc_chart *chart = ecc_figure_add(figure, title, x, y);
    chart->has_plain_labels = true;
    chart->excuse = "nothing to compare";
    return chart;
}

/* A curve of a few reference points is drawn as those points. */
static ecc_line line_of(const ecc_study *study, size_t method, size_t count, const double *x, const double *y) {
    ecc_pen pen = ecc_method_pen(study, method);
    if (count < 3)
        pen = (ecc_pen){pen.colour, 4, .kind = ECC_DOTS};
    return (ecc_line){count, x, y, pen, .tags = ecc_text(study->call, "%zu", method)};
}

static ecc_line in_percent(ecc_line line) {
    line.factor = 100;
    return line;
}

/* The trial that reaches furthest carries the most of the truth. */
static const ecc_trial *longest_trial(const ecc_study *study, const ecc_waveform *waveform) {
    const ecc_trial *longest = &waveform->trials[waveform->standard];
    for (const ecc_trial *trial = waveform->trials; trial < waveform->trials + study->method_count; trial++)
        if (trial->count && trial->t[trial->count - 1] - trial->t[0] > longest->t[longest->count - 1] - longest->t[0])
            longest = trial;
    return longest;
}

/* One wild method must not flatten the others. */
static void limit_range(const ecc_trial *standard, ecc_axis *axis) {
    double highest = 0;
    for (size_t i = 0; i < standard->count; i++)
        highest = fmax(highest, fmax(standard->e[i], standard->true_e[i]));
    axis->low = -0.5 * highest;
    axis->high = 4 * highest;
}

void ecc_chart_waveform(const ecc_study *study, const ecc_waveform *waveform, ecc_figure *figure) {
    const ecc_axis time = ecc_time_axis(waveform->time_unit);
    const ecc_trial *standard = &waveform->trials[waveform->standard];
    const double end = ecc_sawtooth_end(standard->count, standard->t, standard->anomaly);
    ecc_chart *e = add_chart(figure, "Eccentricity", time, eccentricity_axis);
    ecc_chart *l =
        add_chart(figure, isfinite(end) ? "Mean anomaly, first periods" : "Mean anomaly", time, anomaly_axis);
    limit_range(standard, &e->y);
    if (waveform->has_truth) {
        const ecc_trial *longest = longest_trial(study, waveform);
        ecc_chart_add(e, (ecc_line){longest->count, longest->t, longest->true_e, ecc_truth_pen});
    }
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_trial *trial = &waveform->trials[m];
        ecc_chart_add(e, line_of(study, m, trial->count, trial->t, trial->e));
        ecc_chart_add_sawtooth(l, line_of(study, m, trial->count, trial->t, trial->anomaly), end);
    }
    if (!waveform->baseline || (study->method_count == 1 && !waveform->has_truth))
        return;
    const char *title = ecc_text(study->call, "Difference from %s", waveform->baseline);
    ecc_chart *de = add_chart(figure, title, time, e_difference_axis);
    ecc_chart *dl = add_chart(figure, title, time, (ecc_axis){"Δ*l*", "rad"});
    dl->excuse = "the baseline has no mean anomaly here";
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_trial *trial = &waveform->trials[m];
        ecc_chart_add(de, in_percent(line_of(study, m, trial->count, trial->t, trial->e_difference)));
        ecc_chart_add(dl, line_of(study, m, trial->count, trial->t, trial->anomaly_difference));
    }
}

static ecc_axis common_time_axis(const ecc_study *study) {
    const char *unit = "";
    for (size_t w = 0; w < study->waveform_count; w++) {
        const char *own = study->waveforms[w].time_unit;
        if (*own && *unit && strcmp(own, unit) != 0)
            return (ecc_axis){"*t*", "each file's unit"};
        unit = *own ? own : unit;
    }
    return ecc_time_axis(unit);
}

static void chart_all_curves(const ecc_study *study, const char *baseline, ecc_figure *figure) {
    const bool draws_all = study->method_count <= MOST_OVERLAID_METHODS;
    ecc_chart *e = add_chart(figure, draws_all ? "Eccentricity" : "Eccentricity, by one method a waveform",
                             common_time_axis(study), (ecc_axis){"*e*_{gw}", .scale = ECC_LOGARITHMIC});
    ecc_chart *de = draws_all && baseline ? add_chart(figure, ecc_text(study->call, "Difference from %s", baseline),
                                                      e->x, e_difference_axis)
                                          : NULL;
    double lowest = INFINITY;
    for (const ecc_waveform *waveform = study->waveforms; waveform < study->waveforms + study->waveform_count;
         waveform++)
        for (size_t m = 0; m < study->method_count; m++) {
            const ecc_trial *trial = &waveform->trials[m];
            if (!trial->count || (!draws_all && m != waveform->standard))
                continue;
            ecc_line line = line_of(study, m, trial->count, trial->t, trial->e);
            line.pen.width = line.pen.kind == ECC_LINE ? 0.7 : line.pen.width;
            lowest = trial->e[0] > 0 ? fmin(lowest, trial->e[0]) : lowest;
            ecc_chart_add(e, line);
            line.y = trial->e_difference;
            if (de)
                ecc_chart_add(de, in_percent(line));
        }
    e->y.low = lowest / 100;
    e->y.high = 2;
}

/* One point for each waveform: its e at the start against its e at the first time, or against the largest difference.
 */
static void add_scatter(const ecc_study *study, size_t method, ecc_chart *first, ecc_chart *largest) {
    const size_t count = study->waveform_count;
    double *x = ECC_SCRATCH(study->call, double, 3 * count);
    if (!x) {
        (first ? first : largest)->failed = true;
        return;
    }
    for (size_t w = 0; w < count; w++) {
        const ecc_waveform *waveform = &study->waveforms[w];
        const ecc_trial *trial = &waveform->trials[method];
        x[w] = !trial->count ? NAN : first ? trial->input_e : waveform->trials[waveform->standard].e[0];
        x[count + w] = trial->count ? trial->e[0] : NAN;
        x[2 * count + w] = trial->scores[ECC_LARGEST_DIFFERENCE];
    }
    ecc_line points = line_of(study, method, count, x, x + count);
    const bool is_crowded = count * study->method_count > 400, is_square = !is_crowded && points.pen.dash % 2;
    points.pen = (ecc_pen){points.pen.colour,
                           is_crowded  ? 2
                           : is_square ? 2.8
                           : method    ? 3.4
                                       : 4.6,
                           .kind = is_square ? ECC_SQUARES : ECC_DOTS};
    if (first)
        ecc_chart_add(first, points);
    points.y = x + 2 * count;
    if (largest)
        ecc_chart_add(largest, in_percent(points));
}

/* Empty unless a truth gives some waveform's eccentricity at its start. */
static ecc_line diagonal(const ecc_study *study) {
    double *ends = ECC_SCRATCH(study->call, double, 2), low = INFINITY, high = 0;
    for (size_t w = 0; w < study->waveform_count; w++) {
        const ecc_trial *trial = &study->waveforms[w].trials[study->waveforms[w].standard];
        if (trial->count && trial->input_e > 0) {
            low = fmin(low, trial->input_e);
            high = fmax(high, trial->input_e);
        }
    }
    if (ends) {
        ends[0] = low;
        ends[1] = high;
    }
    return (ecc_line){high ? 2 : 0, ends, ends, {ecc_truth_pen.colour, 1.5}};
}

void ecc_chart_overview(const ecc_study *study, ecc_figure *figure) {
    const char *baseline = ecc_common_baseline(study);
    const ecc_line equality = diagonal(study);
    baseline = equality.count || study->method_count > 1 ? baseline : NULL;
    chart_all_curves(study, baseline, figure);
    const ecc_axis first_e = {"*e*_{gw} at the first time", .scale = ECC_WIDE_IF_NEEDED};
    const ecc_axis start = equality.count ? (ecc_axis){"true *e* at the start", .scale = ECC_WIDE_IF_NEEDED} : first_e;
    ecc_chart *first = equality.count ? add_chart(figure, "Measured against input eccentricity", start, first_e) : NULL;
    ecc_chart *largest = baseline ? add_chart(figure, "Largest difference on each waveform", start,
                                              (ecc_axis){"max |Δ*e*| / *e*", "%", ECC_LOGARITHMIC, 1e-5, INFINITY})
                                  : NULL;
    if (first)
        ecc_chart_add(first, equality);
    for (size_t m = 0; m < study->method_count && (first || largest); m++)
        add_scatter(study, m, first, largest);
}
