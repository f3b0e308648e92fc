/* The charts of one waveform. */
#include "parts.h"

static const ecc_axis eccentricity_axis = {"*e*_{gw}"}, anomaly_axis = {"*l*_{gw}", "rad", ECC_ANGLE};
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
        pen = (ecc_pen){pen.colour, 4, .kind = ECC_DOTS};
    return (ecc_line){count, x, y, pen, .tags = ecc_text(study->call, "%zu", method)};
}

ecc_line in_percent(ecc_line line) {
    line.factor = 100;
    return line;
}

/* The order of drawing, which ends with `top`. */
static size_t method_in_layer(const ecc_study *study, size_t top, size_t layer) {
    return (top + 1 + layer) % study->method_count;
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
    for (size_t layer = 0; layer < study->method_count; layer++) {
        const size_t m = method_in_layer(study, waveform->standard, layer);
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
    for (size_t layer = 0; layer < study->method_count; layer++) {
        const size_t m = method_in_layer(study, waveform->standard, layer);
        const ecc_trial *trial = &waveform->trials[m];
        ecc_chart_add(de, in_percent(line_of(study, m, trial->count, trial->t, trial->e_difference)));
        ecc_chart_add(dl, line_of(study, m, trial->count, trial->t, trial->anomaly_difference));
    }
}
