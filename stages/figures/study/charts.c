/* The charts of one waveform. */
#include "parts.h"

static const ecc_axis eccentricity_axis = {"*e*"}, anomaly_axis = {"*l*", "rad", ECC_ANGLE};
const ecc_axis e_difference_axis = {"Δ*e* / *e*", "%", ECC_SIGNED_LOGARITHMIC};

ecc_chart *add_chart(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y) {
    ecc_chart *chart = ecc_figure_add(figure, title, x, y);
    chart->has_plain_labels = true;
    chart->excuse = "nothing to compare";
    return chart;
}

ecc_line line_of(const ecc_study *study, size_t method, size_t count, const double *x, const double *y) {
    ecc_pen pen = ecc_method_pen(study, method);
    if (count < 3)
        pen = (ecc_pen){pen.colour, 2 + 1.5 * pen.width, .kind = ECC_DOTS};
    return (ecc_line){
        count, x, y, pen, .tags = ecc_text(study->call, "%zu", method), .is_extra = !study->methods[method].pen};
}

ecc_line in_percent(ecc_line line) {
    line.factor = 100;
    return line;
}

/* The trial that reaches furthest carries the most of the baseline. */
static const ecc_trial *longest_trial(const ecc_study *study, const ecc_waveform *waveform) {
    const ecc_trial *longest = &waveform->trials[waveform->standard];
    for (const ecc_trial *trial = waveform->trials; trial < waveform->trials + study->method_count; trial++)
        if (trial->span > longest->span || (isnan(longest->span) && !isnan(trial->span)))
            longest = trial;
    return longest;
}

/* One wild method must not flatten the others. */
static void limit_range(const ecc_trial *standard, ecc_axis *axis) {
    double highest = 0;
    for (size_t i = 0; i < standard->count; i++)
        highest = fmax(highest, isnan(standard->base_e[i]) ? standard->e[i] : standard->base_e[i]);
    axis->low = -0.5 * highest;
    axis->high = 4 * highest;
}

/* The room that the baseline's bars leave, about its e or, in per cent, about 0: an area, or a bar at each point. */
static void add_band(ecc_chart *chart, const ecc_trial *trial, bool is_relative) {
    const bool is_area = trial->count >= 3;
    double *x = ECC_SCRATCH(chart->call, double, 6 * trial->count);
    chart->failed |= !x;
    if (!x)
        return;
    double *y = x + 3 * trial->count;
    size_t count = 0;
    for (size_t k = 0; k < trial->count * (is_area ? 2 : 3); k++) {
        const size_t i = !is_area ? k / 3 : k < trial->count ? k : 2 * trial->count - 1 - k;
        const double side = is_area ? (k < trial->count ? 1 : -1) : k % 3 == 2 ? NAN : k % 3 ? -1 : 1;
        const double room = side * BARS_ALLOWED * trial->base_error[i];
        x[count] = trial->t[i];
        y[count++] = is_relative ? 100 * room / trial->base_e[i] : trial->base_e[i] + room;
    }
    ecc_chart_add(chart, (ecc_line){count, x, y, is_area ? ecc_band_pen : (ecc_pen){ecc_band_pen.colour, 9}});
}

/* The order of drawing: the methods without a pen of their own, then the best, and the rest on top of it. */
static size_t *list_layers(const ecc_study *study, size_t *count) {
    size_t *layers = ECC_SCRATCH(study->call, size_t, study->method_count);
    *count = 0;
    for (size_t m = 0; layers && study->draws_all && m < study->method_count; m++)
        if (!study->methods[m].pen)
            layers[(*count)++] = m;
    for (size_t m = 0; layers && m < study->method_count; m++)
        if (study->methods[m].pen)
            layers[(*count)++] = m;
    return layers;
}

void ecc_chart_waveform(const ecc_study *study, const ecc_waveform *waveform, ecc_figure *figure) {
    const ecc_axis time = ecc_time_axis(waveform->time_unit);
    const ecc_trial *standard = &waveform->trials[waveform->standard], *longest = longest_trial(study, waveform);
    const double end = ecc_sawtooth_end(standard->count, standard->t, standard->anomaly);
    const bool differs = waveform->baseline && (study->method_count > 1 || waveform->judge != ECC_BY_METHOD);
    const char *title = differs ? ecc_text(study->call, "Difference from %s", waveform->baseline) : NULL;
    ecc_chart *e = add_chart(figure, "Eccentricity", time, eccentricity_axis);
    ecc_chart *de = differs ? add_chart(figure, title, time, e_difference_axis) : NULL;
    ecc_chart *l =
        add_chart(figure, isfinite(end) ? "Mean anomaly, first periods" : "Mean anomaly", time, anomaly_axis);
    ecc_chart *dl = differs ? add_chart(figure, title, time, (ecc_axis){"Δ*l*", "rad"}) : NULL;
    limit_range(standard, &e->y);
    if (waveform->has_truth)
        ecc_chart_add(e, (ecc_line){longest->count, longest->t, longest->true_e, ecc_truth_pen});
    if (de && waveform->judge == ECC_BY_ANSWER) {
        de->y.scale = ECC_LINEAR; /* what matters is the size of the bars */
        add_band(e, longest, false);
        add_band(de, longest, true);
    }
    size_t count;
    const size_t *layers = list_layers(study, &count);
    e->failed |= !layers;
    for (size_t layer = 0; layers && layer < count; layer++) {
        const size_t m = layers[layer];
        const ecc_trial *trial = &waveform->trials[m];
        ecc_chart_add(e, line_of(study, m, trial->count, trial->t, trial->e));
        ecc_chart_add_sawtooth(l, line_of(study, m, trial->count, trial->t, trial->anomaly), end);
        if (!de || !dl)
            continue;
        dl->excuse = "the baseline has no mean anomaly here";
        ecc_chart_add(de, in_percent(line_of(study, m, trial->count, trial->t, trial->e_difference)));
        ecc_chart_add(dl, line_of(study, m, trial->count, trial->t, trial->anomaly_difference));
    }
}
