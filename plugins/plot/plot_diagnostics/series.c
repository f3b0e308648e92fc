/* omega_gw and amp_gw with the extrema on them, and the search that found those. */
#include "panels.h"

#include <eccflow/study/series.h>

#define RESIDUAL_SPACING 0.15 /* radians of phase */

static const ecc_pen series_pen = {ECC_INK, 0.7}, raw_pen = {0xb5b5b5, 0.7},
                     dropped_pen = {ECC_GREY, 4.5, .kind = ECC_DOTS};

/* The cleaned extrema, or those that were found if the cleaning failed. */
static const ecc_extrema *extrema_of(const scene *view) {
    return view->estimates[BY_EXTREMA].extrema ? view->estimates[BY_EXTREMA].extrema : view->found;
}

/* Where a residual ends, too few samples are left to interpolate, and a neighbour serves. */
static double height_at(ecc_grid grid, const double *y, double t) {
    if (grid.length < 2 || !(t >= grid.t[0] && t <= grid.t[grid.length - 1]))
        return NAN;
    const double height = ecc_interpolate(grid, y, t);
    const size_t before = ecc_locate(grid.length, grid.t, t);
    return !isnan(height) ? height : !isnan(y[before]) ? y[before] : y[before + 1];
}

static void mark(ecc_chart *chart, ecc_grid grid, const double *y, const ecc_passages *passages, ecc_pen pen,
                 const char *label) {
    double *heights = numbers_for(chart, passages->count);
    for (size_t i = 0; heights && i < passages->count; i++)
        heights[i] = height_at(grid, y, passages->t[i]);
    pen.width *= passages->count > 80 ? 0.5 : 1;
    if (passages->count)
        ecc_chart_add(chart, (ecc_line){passages->count, passages->t, heights, pen, label});
}

/* The estimator that answered, or after a failure the one that got furthest. */
static const estimate *leader_of(const scene *view) {
    const estimate *top = view->layers[ESTIMATES - 1];
    return top->pericenter || !view->layers[0]->pericenter ? top : view->layers[0];
}

/* The leader's passages, and in grey those of the extrema if they were rejected. */
static void mark_extrema(const scene *view, ecc_chart *chart, ecc_grid grid, const double *y) {
    const bool is_fit = leader_of(view) == &view->estimates[BY_ORBIT_FIT];
    const ecc_extrema *leading = !is_fit                     ? extrema_of(view)
                                 : leader_of(view)->is_noise ? NULL
                                                             : leader_of(view)->extrema;
    const ecc_extrema *rejected = view->estimates[BY_EXTREMA].is_rejected ? extrema_of(view) : NULL;
    for (size_t kind = 0; rejected && kind < KINDS; kind++)
        mark(chart, grid, y, passages_of(rejected, kind), dropped_pen,
             !kind || !rejected->pericenters.count ? "rejected" : NULL);
    for (size_t kind = 0; leading && kind < KINDS; kind++)
        mark(chart, grid, y, passages_of(leading, kind), passage_pens[kind], passage_names[kind]);
}

static void add_signal(const scene *view, ecc_chart *chart, const double *y, const double *raw_y) {
    const bool was_filtered = raw_y && raw_y != y;
    if (was_filtered)
        ecc_chart_add(chart, (ecc_line){view->raw->length, view->raw->t, raw_y, raw_pen, "unfiltered"});
    ecc_chart_add(chart, (ecc_line){view->signal->length, view->signal->t, y, series_pen});
}

static void draw_frequency(const scene *view) {
    const ecc_series *signal = view->signal;
    const ecc_axis omega = {"*ω*_{gw}", view->radians_per_time, ECC_WIDE_IF_NEEDED};
    ecc_chart *chart = add_panel(view, "frequency", view->time, omega);
    add_signal(view, chart, signal->omega, view->raw ? view->raw->omega : NULL);
    const estimate *paper = &view->estimates[BY_EXTREMA], *fit = &view->estimates[BY_ORBIT_FIT],
                   *leader = leader_of(view);
    add_curve(chart, leader->pericenter, (ecc_pen){passage_pens[0].colour, 1.1}, NULL);
    add_curve(chart, leader->apocenter, (ecc_pen){passage_pens[1].colour, 1.1}, NULL);
    mark_extrema(view, chart, ecc_series_grid(signal), signal->omega);

    if (!paper->average && !fit->average)
        return;
    chart = add_panel(view, "mean_frequency", view->time, omega);
    chart->y.quantity = "⟨*ω*_{gw}⟩";
    ecc_chart_add(chart, (ecc_line){signal->length, signal->t, signal->omega, raw_pen, "*ω*_{gw}"});
    for (size_t k = 0; k < ESTIMATES; k++)
        add_curve(chart, view->layers[k]->average, view->layers[k]->pen, view->layers[k]->name);
}

static void draw_gaps(const scene *view) {
    const ecc_extrema *extrema = extrema_of(view);
    ecc_chart *chart = add_panel(view, "gaps", view->time, (ecc_axis){"Δ*φ*_{gw} / 4π", "orbits"});
    for (size_t kind = 0; extrema && kind < KINDS; kind++) {
        const ecc_passages *passages = passages_of(extrema, kind);
        double *t = numbers_for(chart, passages->count), *gaps = numbers_for(chart, passages->count);
        for (size_t i = 0; t && gaps && i + 1 < passages->count; i++) {
            t[i] = (passages->t[i] + passages->t[i + 1]) / 2;
            gaps[i] = (passages->phase[i + 1] - passages->phase[i]) / ECC_ORBIT;
        }
        if (passages->count >= 2)
            ecc_chart_add(chart, (ecc_line){passages->count - 1, t, gaps, passage_pens[kind], passage_names[kind]});
    }
}

static void draw_misfit(const scene *view) {
    const estimate *paper = &view->estimates[BY_EXTREMA];
    if (!paper->extrema || !paper->pericenter || !paper->apocenter)
        return;
    ecc_chart *chart = add_panel(view, "misfit", view->time, (ecc_axis){"*ω*_{gw} / envelope − 1"});
    for (size_t kind = 0; kind < KINDS; kind++) {
        const ecc_passages *passages = passages_of(paper->extrema, kind);
        double *misfit = numbers_for(chart, passages->count);
        for (size_t i = 0; misfit && i < passages->count; i++) {
            misfit[i] =
                passages->omega[i] / ecc_curve_within(kind ? paper->apocenter : paper->pericenter, passages->t[i]) - 1;
            misfit[i] = fabs(misfit[i]) < 1e-13 ? 0 : misfit[i]; /* an interpolant's round-off */
        }
        ecc_chart_add(chart, (ecc_line){passages->count, passages->t, misfit, passage_pens[kind], passage_names[kind]});
    }
}

/* The counterpart's column with the mergers aligned, or without mergers the ends. */
static double circular_at(const scene *view, const double *column, double t) {
    const ecc_series *signal = view->signal, *other = view->counterpart;
    const double end = other->t[other->length - 1];
    t -= signal->has_merger ? signal->t_merger - other->t_merger : signal->t[signal->length - 1] - end;
    return t >= other->t[0] && t <= end ? ecc_interpolate(ecc_series_grid(other), column, t) : NAN;
}

/* Half way between the envelopes. The mean over an orbit lies off that where the frequency chirps. */
static double trend_at(const estimate *own, double t) {
    return (ecc_curve_within(own->pericenter, t) + ecc_curve_within(own->apocenter, t)) / 2;
}

/* y less the counterpart's column, or if that is NULL, less the trend of omega_gw. */
static ecc_line residual_of(const scene *view, ecc_chart *chart, const ecc_series *series, const double *y,
                            const double *column) {
    ecc_outline outline = {0};
    chart->failed |= ecc_outline_of(view->call, series, RESIDUAL_SPACING, &outline) != ECC_OK;
    for (size_t k = 0; !chart->failed && k < outline.count; k++)
        outline.y[k] = y[outline.index[k]] -
                       (column ? circular_at(view, column, outline.t[k]) : trend_at(leader_of(view), outline.t[k]));
    return (ecc_line){chart->failed ? 0 : outline.count, outline.t, outline.y, series_pen};
}

static void add_residual(const scene *view, ecc_chart *chart, const double *y, const double *raw_y,
                         const double *column) {
    if (view->raw && raw_y != y) {
        const ecc_line raw = residual_of(view, chart, view->raw, raw_y, column);
        ecc_chart_add(chart, (ecc_line){raw.count, raw.x, raw.y, raw_pen, "unfiltered"});
    }
    const ecc_line line = residual_of(view, chart, view->signal, y, column);
    ecc_chart_add(chart, line);
    mark_extrema(view, chart, (ecc_grid){line.count, line.x}, line.y);
}

static void draw_residuals(const scene *view) {
    const ecc_series *signal = view->signal, *raw = view->raw ? view->raw : signal, *other = view->counterpart;
    const bool has_counterpart = other && other->has_merger == signal->has_merger;
    if (!has_counterpart && !(leader_of(view)->pericenter && leader_of(view)->apocenter))
        return;
    ecc_chart *chart =
        add_panel(view, "residual_frequency", view->time, (ecc_axis){"Δ*ω*_{gw}", view->radians_per_time});
    add_residual(view, chart, signal->omega, raw->omega, has_counterpart ? other->omega : NULL);
    if (!has_counterpart)
        return;
    chart->title = "Frequency less the circular binary's";
    chart = add_panel(view, "residual_amplitude", view->time, (ecc_axis){"Δ*A*_{gw}"});
    add_residual(view, chart, signal->amplitude, raw->amplitude, other->amplitude);
}

void draw_series(const scene *view) {
    draw_frequency(view);
    ecc_chart *chart = add_panel(view, "amplitude", view->time, (ecc_axis){"*A*_{gw}"});
    add_signal(view, chart, view->signal->amplitude, view->raw ? view->raw->amplitude : NULL);
    mark_extrema(view, chart, ecc_series_grid(view->signal), view->signal->amplitude);
    draw_gaps(view);
    draw_misfit(view);
    draw_residuals(view);
}

/* Those found outside the span that the cleaning kept. */
static void mark_dropped(const scene *view, ecc_chart *chart, ecc_grid grid, const double *y, size_t kind) {
    const ecc_passages *found = passages_of(view->found, kind), *kept = passages_of(extrema_of(view), kind);
    double *t = numbers_for(chart, found->count);
    size_t count = 0;
    for (size_t i = 0; t && i < found->count; i++)
        if (!kept->count || found->t[i] < kept->t[0] || found->t[i] > kept->t[kept->count - 1])
            t[count++] = found->t[i];
    bool is_named = false;
    for (size_t i = 0; i < chart->count && !chart->failed; i++)
        is_named |= chart->lines[i].label && chart->lines[i].pen.colour == dropped_pen.colour;
    mark(chart, grid, y, &(ecc_passages){count, t}, dropped_pen, is_named ? NULL : "dropped");
}

void draw_search(const scene *view) {
    static const char *const residuals[KINDS] = {ECC_COL_PERICENTER, ECC_COL_APOCENTER};
    const ecc_table *table = view->fit_residuals ? view->fit_residuals : view->searched;
    const double *t = table ? ecc_column_numbers(table, ECC_COL_T) : NULL;
    if (!t)
        return;
    ecc_chart *chart =
        add_panel(view, "search", view->time, (ecc_axis){view->fit_residuals ? "series / local fit − 1" : "series"});
    if (view->estimates[BY_EXTREMA].is_rejected)
        chart->title = "The series searched (rejected)";
    const ecc_grid grid = {table->rows, t};
    for (size_t kind = 0; kind < KINDS; kind++) {
        const double *y = ecc_column_numbers(table, view->fit_residuals ? residuals[kind] : ECC_COL_VALUE);
        if (y && (view->fit_residuals || !kind))
            ecc_chart_add(chart,
                          (ecc_line){grid.length, t, y,
                                     view->fit_residuals ? (ecc_pen){passage_pens[kind].colour, 0.7} : series_pen});
        if (!y || !view->found)
            continue;
        mark(chart, grid, y, passages_of(extrema_of(view), kind), passage_pens[kind], passage_names[kind]);
        mark_dropped(view, chart, grid, y, kind);
    }
}
