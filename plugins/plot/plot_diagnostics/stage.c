/* Every step of a measurement as one figure, also when it failed. */
#include "panels.h"

#include <eccflow/study/series.h>

enum { RESULT, MODES, RAW, SIGNAL, COUNTERPART, FOUND, FIRST_ESTIMATE, ESTIMATE_PORTS = 4 };

typedef struct {
    const char *path, *title, *panels;
    double mass;
} options;

const ecc_pen passage_pens[KINDS] = {{ECC_VERMILION, 3.4, .kind = ECC_DOTS}, {ECC_BLUE, 3, .kind = ECC_SQUARES}};
const char *const passage_names[KINDS] = {"pericenters", "apocenters"};

double *numbers_for(ecc_chart *chart, size_t count) {
    double *numbers = ECC_SCRATCH(chart->call, double, count);
    chart->failed |= !numbers;
    return numbers;
}

double *times_between(ecc_chart *chart, double first, double last) {
    double *t = numbers_for(chart, CURVE_POINTS);
    for (size_t i = 0; t && i < CURVE_POINTS; i++)
        t[i] = fmin(last, first + (last - first) * i / (CURVE_POINTS - 1));
    return t;
}

void add_curve(ecc_chart *chart, const ecc_curve *curve, ecc_pen pen, const char *label) {
    if (!curve)
        return;
    double *t = times_between(chart, curve->t_min, curve->t_max), *y = numbers_for(chart, CURVE_POINTS);
    if (t && y)
        curve->evaluate(curve->state, CURVE_POINTS, t, y, NULL);
    ecc_chart_add(chart, (ecc_line){CURVE_POINTS, t, y, pen, label});
}

static scene set_scene(const ecc_call *call, ecc_figure *figure) {
    const void *const *in = call->inputs;
    scene view = {call,
                  figure,
                  in[RESULT],
                  call->host->input_diagnostic(call, FOUND, ECC_DIAGNOSTIC_SEARCHED),
                  call->host->input_diagnostic(call, FOUND, ECC_DIAGNOSTIC_FIT_RESIDUALS),
                  call->host->input_diagnostic(call, SIGNAL, ECC_DIAGNOSTIC_SPECTRA),
                  in[MODES],
                  in[RAW],
                  in[SIGNAL] ? in[SIGNAL] : in[RAW],
                  in[COUNTERPART],
                  in[FOUND]};
    const char *second = call->host->input_stage(call, FIRST_ESTIMATE + ESTIMATE_PORTS);
    if (!second || strcmp(second, "orbit_fit") == 0)
        second = "orbit fit";
    for (size_t k = 0; k < ESTIMATES; k++) {
        const void *const *own = in + FIRST_ESTIMATE + k * ESTIMATE_PORTS;
        view.estimates[k] = (estimate){own[0],
                                       own[1],
                                       own[2],
                                       own[3],
                                       k ? second : "extrema",
                                       k ? (ecc_pen){ECC_ORANGE, 1.4, 1} : (ecc_pen){ECC_BLUE, 1.4}};
    }
    const double mass = ((const options *)call->options)->mass;
    const bool in_seconds = view.signal ? ecc_is_in_seconds(view.signal, mass) : !isnan(mass);
    view.time = ecc_time_axis(in_seconds ? "s" : view.signal ? "M" : "");
    if (view.signal)
        view.time = (ecc_axis){view.time.quantity,
                               view.time.unit,
                               ECC_LINEAR,
                               view.signal->t[0],
                               view.signal->t[view.signal->length - 1],
                               true};
    view.per_time = in_seconds ? "s^{−1}" : "*M*^{−1}";
    view.cycles_per_time = in_seconds ? "Hz" : "cycles/*M*";
    view.radians_per_time = in_seconds ? "rad/s" : "rad/*M*";
    return view;
}

static void add_notes(const ecc_call *call, ecc_figure *figure) {
    const ecc_colour alarm = 0xb34700;
    const char *failure = call->host->input_failure(call, RESULT);
    const char *own_failure = call->host->input_failure(call, FIRST_ESTIMATE + 1);
    if (failure)
        ecc_figure_note(figure, ecc_text(call, "Failed: %s", failure), alarm);
    else if (own_failure)
        ecc_figure_note(figure, ecc_text(call, "The extrema failed: %s", own_failure), alarm);
    size_t count;
    const ecc_warning *warnings = call->host->input_warnings(call, RESULT, &count);
    for (size_t i = 0; i < count; i++)
        ecc_figure_note(figure, ecc_text(call, "Warning: %s", warnings[i].message), ECC_INK);
}

/* All that there is to show of a waveform that gave no signal. */
static void draw_modes(const scene *view) {
    ecc_chart *chart = ecc_figure_add(view->figure, "Waveform", view->time, (ecc_axis){"*h*_{22}"});
    const double *mode = view->modes ? ecc_find_mode(view->modes, 2, 2) : NULL;
    chart->excuse = view->modes ? "it has no (2,2) mode" : "it could not be read";
    const size_t count = mode ? view->modes->length : 0;
    double *real = numbers_for(chart, count), *size = numbers_for(chart, count);
    if (!mode || !real || !size)
        return;
    for (size_t i = 0; i < count; i++) {
        real[i] = mode[2 * i];
        size[i] = hypot(mode[2 * i], mode[2 * i + 1]);
    }
    ecc_chart_add(chart, (ecc_line){count, view->modes->t, real, {ECC_SKY, 0.7}, "real part"});
    ecc_chart_add(chart, (ecc_line){count, view->modes->t, size, {ECC_INK, 1}, "modulus"});
}

static void drop_empty_panels(ecc_figure *figure) {
    size_t kept = 0;
    for (const ecc_chart *chart = figure->charts; chart < figure->charts + figure->chart_count; chart++)
        if (chart->count || chart->failed || chart->excuse)
            figure->charts[kept++] = *chart;
    figure->chart_count = kept;
}

/* Keeps the panels with these letters, or all if there are none, and letters them anew. */
static ecc_status choose_panels(ecc_figure *figure, const char *letters) {
    const ecc_figure whole = *figure;
    figure->chart_count = *letters ? 0 : whole.chart_count;
    for (; *letters; letters++) {
        const size_t index = (size_t)(*letters - 'a');
        if (*letters == ',')
            continue;
        if (index >= whole.chart_count || figure->chart_count == whole.chart_count)
            return ecc_fail(figure->call, "'panels' takes letters from a to %c here, each once, such as d,a",
                            'a' + (int)whole.chart_count - 1);
        figure->charts[figure->chart_count++] = whole.charts[index];
    }
    for (size_t i = 0; i < figure->chart_count; i++)
        if (!(figure->charts[i].title = ecc_text(figure->call, "(%c) %s", 'a' + (int)i, figure->charts[i].title)))
            return ECC_FAILED;
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    ecc_figure figure = {call, *chosen->title ? chosen->title : "Eccentricity measurement"};
    const scene view = set_scene(call, &figure);
    add_notes(call, &figure);
    draw_results(&view);
    if (view.signal) {
        draw_series(&view);
        draw_search(&view);
        draw_spectra(&view);
    } else {
        draw_modes(&view);
    }
    drop_empty_panels(&figure);
    return choose_panels(&figure, chosen->panels) ? ECC_FAILED : ecc_save_figure(&figure, chosen->path);
}

enum { MAY_LACK = ECC_OPTIONAL | ECC_TOLERANT };
static const ecc_port inputs[] = {{"result", ECC_TABLE, "the answer, its warnings, or its failure", MAY_LACK},
                                  {"modes", ECC_MODES, "drawn if there is no signal", MAY_LACK},
                                  {"raw", ECC_SERIES, "the signal before any filter", MAY_LACK},
                                  {"signal", ECC_SERIES, "after the filters", MAY_LACK | ECC_DIAGNOSED},
                                  {"counterpart", ECC_SERIES, "of a quasicircular binary", MAY_LACK},
                                  {"found", ECC_EXTREMA, "before cleaning", MAY_LACK | ECC_DIAGNOSED},
                                  {"extrema", ECC_EXTREMA, "after cleaning", MAY_LACK},
                                  {"pericenter", ECC_CURVE, "the upper envelope", MAY_LACK},
                                  {"apocenter", ECC_CURVE, "the lower envelope", MAY_LACK},
                                  {"average", ECC_CURVE, "the mean omega_gw", MAY_LACK},
                                  {"fit_extrema", ECC_EXTREMA, "the orbit fit's passages", MAY_LACK},
                                  {"fit_pericenter", ECC_CURVE, "its upper envelope", MAY_LACK},
                                  {"fit_apocenter", ECC_CURVE, "its lower envelope", MAY_LACK},
                                  {"fit_average", ECC_CURVE, "its mean omega_gw", MAY_LACK},
                                  {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), NULL, "the figure to write: .png, .svg or .pdf"},
    {ECC_OPTION(options, title, ECC_TEXT), "", "above the panels"},
    {ECC_OPTION(options, panels, ECC_TEXT), "", "which to keep, by their letters in the whole figure, such as d,a"},
    {ECC_OPTION(options, mass, ECC_NUMBER), "none", "if one is given, times are in seconds", 1e-6, 1e12, "none",
     "solar masses"},
    {0}};

ECC_STAGE(.name = "plot_diagnostics", .family = "plot",
          .summary = "Every step of a measurement as a figure (.png, .svg, .pdf), also after a failure",
          .inputs = inputs, .options = option_table, .options_size = sizeof(options), .run = run);
