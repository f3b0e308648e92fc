/* The panels' names, and which of them a figure shows. */
#include "panels.h"

/* Two columns of three fit a page, with the notes above them. */
enum { PAGE_OF_PANELS = 6 };
/* Fewer points of a kind show no trend. */
enum { FEWEST_POINTS = 3 };

/* In the order in which the default figure takes them. */
static const struct {
    const char *name, *title;
} panels[] = {{"eccentricity", "Eccentricity"},
              {"anomaly", "Mean anomaly"},
              {"waveform", "Waveform"},
              {"frequency", "Frequency and envelopes"},
              {"spectrum", "Spectrum of each filtered segment"},
              {"residual_frequency", "Frequency less its trend"},
              {"amplitude", "Amplitude"},
              {"search", "The series searched"},
              {"slope", "Rate of change of the eccentricity"},
              {"gaps", "Phase between like extrema"},
              {"mean_frequency", "Mean frequency"},
              {"residual_amplitude", "Amplitude less the circular binary's"},
              {"misfit", "Extrema against their envelopes"},
              {"filter", "The filter's frequencies"}};

/* The count of panels if there is none of that name. */
static size_t index_of(const char *name, size_t length) {
    size_t i = 0;
    while (i < ECC_COUNT(panels) && (strlen(panels[i].name) != length || memcmp(panels[i].name, name, length) != 0))
        i++;
    return i;
}

/* Trajectories have no wave, and each axis shows the orbit's counterpart. */
static const char *of_the_orbit(const char *label) {
    static const char *const pairs[][2] = {{"*e*_{gw}", "*e*_{Ω}"},
                                           {"d*e*_{gw}/d*t*", "d*e*_{Ω}/d*t*"},
                                           {"*l*_{gw}", "*l*"},
                                           {"*ω*_{gw}", "2Ω"},
                                           {"Δ*ω*_{gw}", "2ΔΩ"},
                                           {"*A*_{gw}", "1 / *r*"},
                                           {"*h*_{22}", "exp(−2i*φ*) / *r*"}};
    for (size_t i = 0; label && i < ECC_COUNT(pairs); i++)
        if (strcmp(label, pairs[i][0]) == 0)
            return pairs[i][1];
    return label;
}

ecc_chart *add_panel(const scene *view, const char *name, ecc_axis x, ecc_axis y) {
    const size_t index = index_of(name, strlen(name));
    if (view->signal && view->signal->is_orbital)
        y.quantity = of_the_orbit(y.quantity);
    ecc_chart *chart = ecc_figure_add(view->figure, panels[index].title, x, y);
    chart->name = panels[index].name;
    return chart;
}

static const ecc_chart *find_panel(const ecc_figure *whole, const char *name) {
    for (const ecc_chart *chart = whole->charts; chart < whole->charts + whole->chart_count; chart++)
        if (chart->name == name)
            return chart;
    return NULL;
}

/* Whether some line has enough points, and is not 0 throughout. */
static bool is_telling(const ecc_chart *chart) {
    for (size_t k = 0; k < chart->count && !chart->failed; k++) {
        size_t points = 0;
        for (size_t i = 0; i < chart->lines[k].count && points < FEWEST_POINTS; i++)
            points += isfinite(chart->lines[k].y[i]) && chart->lines[k].y[i] != 0;
        if (points == FEWEST_POINTS)
            return true;
    }
    return chart->failed || chart->excuse;
}

/* The filter serves the paper's method alone. Without local fits, the series searched is that of another panel. */
static bool is_beside_the_point(const scene *view, const char *name) {
    return (strcmp(name, "spectrum") == 0 && !view->estimates[BY_EXTREMA].answers) ||
           (strcmp(name, "search") == 0 && !view->fit_residuals) ||
           (strcmp(name, "anomaly") == 0 && view->layers[ESTIMATES - 1]->is_noise);
}

static void take_default(const scene *view, const ecc_figure *whole) {
    ecc_figure *figure = view->figure;
    for (size_t i = 0; i < ECC_COUNT(panels) && figure->chart_count < PAGE_OF_PANELS; i++) {
        const ecc_chart *chart = find_panel(whole, panels[i].name);
        if (chart && is_telling(chart) && !is_beside_the_point(view, chart->name))
            figure->charts[figure->chart_count++] = *chart;
    }
    figure->chart_count -= figure->chart_count > 1 && figure->chart_count % 2; /* it would leave a hole */
}

static ecc_status refuse_name(const ecc_figure *whole, const char *word, size_t length) {
    const char *names = panels[0].name;
    for (size_t i = 1; names && i < ECC_COUNT(panels); i++)
        names = ecc_text(whole->call, "%s, %s", names, panels[i].name);
    return !names ? ECC_FAILED
                  : ecc_fail(whole->call,
                             "there is no panel '%.*s'; give all, or some of %s; or letters from a to %c here",
                             (int)length, word, names, 'a' + (int)whole->chart_count - 1);
}

/* A name always gives a panel, so that a script makes the same figure of any run. Letters count in the whole figure. */
static ecc_status take_word(const scene *view, const ecc_figure *whole, const char *word, size_t length) {
    ecc_figure *figure = view->figure;
    const size_t index = index_of(word, length);
    const bool is_name = index < ECC_COUNT(panels);
    for (size_t i = 0; i < (is_name ? 1 : length); i++) {
        const size_t letter = (size_t)(word[i] - 'a');
        if (!is_name && letter >= whole->chart_count)
            return refuse_name(whole, word, length);
        const ecc_chart *chart = is_name ? find_panel(whole, panels[index].name) : &whole->charts[letter];
        const char *name = chart ? chart->name : panels[index].name;
        if (find_panel(figure, name))
            return ecc_fail(view->call, "'panels' has %s twice; name each panel once", name);
        if (chart)
            figure->charts[figure->chart_count++] = *chart;
        else
            add_panel(view, name, view->time, view->time)->excuse = "this run has nothing to show here";
    }
    return ECC_OK;
}

ecc_status choose_panels(const scene *view, const char *wanted) {
    ecc_figure *figure = view->figure, whole = *figure;
    whole.chart_count = 0;
    for (const ecc_chart *chart = figure->charts; chart < figure->charts + figure->chart_count; chart++)
        if (chart->count || chart->failed || chart->excuse)
            whole.charts[whole.chart_count++] = *chart;
    if (strcmp(wanted, "all") == 0) {
        *figure = whole;
    } else {
        figure->chart_count = 0;
        for (size_t length; *(wanted += strspn(wanted, ", ")); wanted += length)
            if (take_word(view, &whole, wanted, length = strcspn(wanted, ", ")))
                return ECC_FAILED;
    }
    if (!figure->chart_count)
        take_default(view, &whole);
    for (size_t i = 0; i < figure->chart_count; i++)
        if (!(figure->charts[i].title = ecc_text(figure->call, "(%c) %s", 'a' + (int)i, figure->charts[i].title)))
            return ECC_FAILED;
    return ECC_OK;
}
