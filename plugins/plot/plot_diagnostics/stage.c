/* Every step of a measurement as one figure, also when it failed. */
#include "panels.h"

#include <eccflow/study/series.h>

enum { RESULT, MODES, RAW, SIGNAL, COUNTERPART, FOUND, FIRST_ESTIMATE, ESTIMATE_PORTS = 4 };
enum { VERDICT = FIRST_ESTIMATE + ESTIMATES * ESTIMATE_PORTS };

typedef struct {
    const char *path, *title, *panels, *waveform;
    double mass;
} options;

const ecc_pen passage_pens[KINDS] = {{ECC_VERMILION, 4.6, .kind = ECC_DOTS}, {ECC_BLUE, 4, .kind = ECC_SQUARES}};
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
                  in[VERDICT],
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
        view.estimates[k] = (estimate){own[0], own[1], own[2], own[3], k ? second : "extrema"};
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

/* A figure without a title is for a paper, and keeps only the note of a failure. */
static void add_notes(const scene *view) {
    enum { MOST_WARNINGS = 4 };
    const ecc_colour alarm = 0xb34700, soft = 0x666666;
    const ecc_call *call = view->call;
    ecc_figure *figure = view->figure;
    const char *failure = call->host->input_failure(call, RESULT);
    if (failure)
        ecc_figure_note(figure, ecc_text(call, "Failed: %s", failure), alarm);
    if (!*figure->title)
        return;
    const ecc_field *reason = view->result ? ecc_find_attribute(view->result, "estimator_reason") : NULL;
    const bool by_fit = view->estimates[BY_ORBIT_FIT].answers, by_extrema = view->estimates[BY_EXTREMA].answers;
    if (reason && reason->texts)
        ecc_figure_note(figure,
                        ecc_text(call, "Measured by %s%s%s: %s.", by_extrema ? "the extrema" : "",
                                 by_extrema && by_fit ? " and " : "",
                                 by_fit ? ecc_estimator_title(call, FIRST_ESTIMATE + ESTIMATE_PORTS) : "",
                                 reason->texts[0]),
                        ECC_INK);
    size_t count;
    const ecc_warning *warnings = call->host->input_warnings(call, RESULT, &count);
    for (size_t i = 0; i < count && i < MOST_WARNINGS; i++)
        ecc_figure_note(
            figure, ecc_text(call, "Warning: %.*s.", ecc_cause_length(warnings[i].message), warnings[i].message), soft);
    if (count > MOST_WARNINGS)
        ecc_figure_note(figure, ecc_text(call, "The result has %zu more.", count - MOST_WARNINGS), soft);
}

/* The whole waveform, over the stretch of it that became the signal. */
static void draw_modes(const scene *view) {
    ecc_chart *chart = add_panel(view, "waveform", view->time, (ecc_axis){"*h*_{22}"});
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
    chart->x.is_fixed = false;
    chart->x.low = chart->x.high = 0;
    double *corners = view->signal ? numbers_for(chart, 8) : NULL;
    if (corners) {
        const double from = view->time.low, to = view->time.high, far = 1e100;
        memcpy(corners, (double[]){from, to, to, from, -far, -far, far, far}, 8 * sizeof *corners);
        ecc_chart_add(chart,
                      (ecc_line){4, corners, corners + 4, {0xececec, .kind = ECC_AREA}, "used", .is_extra = true});
    }
    ecc_chart_add(chart, (ecc_line){count, view->modes->t, real, {ECC_SKY, 0.7}, "real part"});
    ecc_chart_add(chart, (ecc_line){count, view->modes->t, size, {ECC_INK, 1}, "modulus"});
}

static const char *title_of(const options *chosen) {
    if (strcmp(chosen->title, "auto") == 0)
        return *chosen->waveform ? ecc_short_path(chosen->waveform) : "Eccentricity measurement";
    return strcmp(chosen->title, "none") == 0 ? "" : chosen->title;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    ecc_figure figure = {call, title_of(chosen)};
    scene view = set_scene(call, &figure);
    cast_estimates(&view);
    add_notes(&view);
    draw_results(&view);
    if (view.signal) {
        draw_series(&view);
        draw_search(&view);
        draw_spectra(&view);
    }
    if (!view.signal || (view.modes && (!view.result || strstr(chosen->panels, "waveform"))))
        draw_modes(&view);
    return choose_panels(&view, chosen->panels) ? ECC_FAILED : ecc_save_figure(&figure, chosen->path);
}

enum { MAY_LACK = ECC_OPTIONAL | ECC_TOLERANT };
static const ecc_port inputs[] = {{"result", ECC_TABLE, "the answer, its warnings, or its failure", MAY_LACK},
                                  {"modes", ECC_MODES, "drawn after a failure", MAY_LACK},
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
                                  {"verdict", ECC_TABLE, "where the extrema are trusted", MAY_LACK},
                                  {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), NULL, "the figure to write: .png, .svg or .pdf"},
    {ECC_OPTION(options, title, ECC_TEXT), "auto",
     "above the panels; auto is the waveform's name, and none leaves out the title and the notes"},
    {ECC_OPTION(options, panels, ECC_TEXT), "",
     "all, or their names, such as frequency,eccentricity; by default, the six that tell the most"},
    {ECC_OPTION(options, waveform, ECC_TEXT), "", "the waveform's file, for the title"},
    ECC_MASS_OPTION(options, "if one is given, times are in seconds"),
    {0}};

ECC_STAGE(.name = "plot_diagnostics", .family = "plot",
          .summary = "Every step of a measurement as a figure (.png, .svg, .pdf), also after a failure",
          .inputs = inputs, .options = option_table, .options_size = sizeof(options), .run = run);
