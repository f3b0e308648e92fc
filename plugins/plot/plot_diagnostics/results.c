/* e_gw, its slope and l_gw: each estimator's whole curve, and over it what was reported. */
#include "panels.h"

enum { MOST_POINTS = 30 }; /* a result with more rows is a curve */

/* The times between which a curve was reported as a measurement. */
typedef struct {
    double from, to;
} stretch;

/* Outside the stretch, an answer's line is as thin as that of an estimator that did not answer. */
static void add_bold_part(ecc_chart *chart, ecc_line line, stretch span) {
    size_t first = 0, end = line.count;
    while (!line.pen.dash && first < end && !(line.x[first] >= span.from))
        first++;
    while (!line.pen.dash && first < end && !(line.x[end - 1] <= span.to))
        end--;
    if (end - first < line.count)
        ecc_chart_add(
            chart, (ecc_line){line.count, line.x, line.y, {line.pen.colour, 1.1, 1}, first < end ? NULL : line.label});
    if (first < end)
        ecc_chart_add(chart, (ecc_line){end - first, line.x + first, line.y + first, line.pen, line.label});
}

static void add_estimate(const estimate *own, bool is_orbital, stretch span, ecc_chart *e, ecc_chart *slope,
                         ecc_chart *anomaly) {
    if (!own->pericenter || !own->apocenter)
        return;
    const double first = fmax(own->pericenter->t_min, own->apocenter->t_min);
    const double last = fmin(own->pericenter->t_max, own->apocenter->t_max);
    double *t = times_between(e, first, last), *values = numbers_for(e, 3 * CURVE_POINTS);
    if (!t || !values || !(first < last))
        return;
    double *slopes = values + CURVE_POINTS, *turns = slopes + CURVE_POINTS;
    const bool has_anomaly = own->extrema && own->extrema->pericenters.count >= 2;
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        values[i] = ecc_standard_eccentricity(is_orbital, ecc_curve_at(own->pericenter, t[i]),
                                              ecc_curve_at(own->apocenter, t[i]));
        turns[i] = has_anomaly ? ecc_unwrapped_anomaly(&own->extrema->pericenters, t[i]) : NAN;
    }
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        const size_t before = i ? i - 1 : i, after = i + 1 < CURVE_POINTS ? i + 1 : i;
        slopes[i] = (values[after] - values[before]) / (t[after] - t[before]);
    }
    add_bold_part(e, (ecc_line){CURVE_POINTS, t, values, own->pen, own->name}, span);
    add_bold_part(slope, (ecc_line){CURVE_POINTS, t, slopes, own->pen, own->name}, span);
    const double end = ecc_sawtooth_end(CURVE_POINTS, t, turns);
    anomaly->x.is_fixed &= !isfinite(end);
    anomaly->title = isfinite(end) ? "Mean anomaly, first periods" : anomaly->title;
    ecc_chart_add_sawtooth(
        anomaly, (ecc_line){CURVE_POINTS, t, turns, {own->pen.colour, 0.7 * own->pen.width, own->pen.dash}, own->name},
        end);
}

/* A column with NaN in the rows that are upper bounds, or in all the others. NULL if no row is left. */
static const double *rows_of(ecc_chart *chart, const ecc_table *result, const char *name, bool of_bounds) {
    const ecc_field *status = ecc_find_column(result, ECC_COL_STATUS);
    const double *column = ecc_column_numbers(result, name);
    double *kept = numbers_for(chart, result->rows);
    bool any = false;
    for (size_t i = 0; column && kept && i < result->rows; i++) {
        const bool is_bound = status && status->texts && strcmp(status->texts[i], ECC_ROW_UPPER_BOUND) == 0;
        kept[i] = is_bound == of_bounds ? column[i] : NAN;
        any |= !isnan(kept[i]);
    }
    return any ? kept : NULL;
}

/* The outline of a band along the rows, or a bar on each. */
static void add_errors(ecc_chart *chart, size_t rows, const double *t, const double *y, const double *error) {
    const bool is_band = rows > MOST_POINTS;
    const size_t stride = rows / (4 * CURVE_POINTS) + 1, taken = (rows - 1) / stride + 1;
    const size_t count = taken * (is_band ? 2 : 3);
    double *x = numbers_for(chart, count), *edge = numbers_for(chart, count);
    for (size_t k = 0; x && edge && k < count; k++) {
        const size_t i = stride * (!is_band ? k / 3 : k < taken ? k : count - 1 - k);
        const double side = is_band ? (k < taken ? 1 : -1) : k % 3 == 2 ? NAN : k % 3 ? -1 : 1;
        x[k] = t[i];
        edge[k] = y[i] + side * error[i];
    }
    const ecc_pen pen = is_band ? (ecc_pen){0xd4d4d4, .kind = ECC_AREA} : (ecc_pen){ECC_INK, 0.8};
    ecc_chart_add(chart, (ecc_line){count, x, edge, pen, is_band ? "±1σ" : NULL});
}

/* A whole curve needs no points if it `is_drawn` already, as its estimator's. */
static void add_reported(ecc_chart *chart, const ecc_table *result, const char *name, bool is_drawn) {
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *values = rows_of(chart, result, name, false);
    const double *bounds = rows_of(chart, result, name, true);
    const bool is_curve = result->rows > MOST_POINTS;
    if (t && values && !(is_curve && is_drawn))
        ecc_chart_add(
            chart, (ecc_line){result->rows, t, values, {ECC_INK, is_curve ? 1.3 : 5.5, .kind = ECC_DOTS}, "reported"});
    if (t && bounds)
        ecc_chart_add(chart, (ecc_line){result->rows, t, bounds,
                                        is_curve && is_drawn ? (ecc_pen){ECC_PURPLE, 2.4}
                                                             : (ecc_pen){ECC_PURPLE, 4, .kind = ECC_SQUARES},
                                        "upper bound"});
}

void draw_results(const scene *view) {
    ecc_chart *e = add_panel(view, "eccentricity", view->time, (ecc_axis){"*e*_{gw}", .low = -1, .high = 1.2});
    ecc_chart *slope = add_panel(view, "slope", view->time, (ecc_axis){"d*e*_{gw}/d*t*", view->per_time});
    ecc_chart *anomaly = add_panel(view, "anomaly", view->time, (ecc_axis){"*l*_{gw}", "rad", ECC_ANGLE});
    const ecc_table *result = view->result;
    const double *t = result ? ecc_column_numbers(result, ECC_COL_TREF) : NULL;
    const double *values = t ? rows_of(e, result, ECC_COL_ECCENTRICITY, false) : NULL;
    const double *errors = values ? rows_of(e, result, ECC_COL_ECCENTRICITY_ERROR, false) : NULL;
    if (errors)
        add_errors(e, result->rows, t, values, errors);
    stretch span = {-INFINITY, INFINITY};
    if (t && result->rows > MOST_POINTS)
        span = (stretch){NAN, NAN};
    double highest = 0;
    for (size_t i = 0; values && i < result->rows; i++)
        if (!isnan(values[i])) {
            span = (stretch){fmin(span.from, t[i]), fmax(span.to, t[i])};
            highest = fmax(highest, values[i]);
        }
    for (size_t k = 0; k < ESTIMATES; k++)
        add_estimate(view->layers[k], view->signal && view->signal->is_orbital, span, e, slope, anomaly);
    if (!t)
        return;
    const double *extrapolated = ecc_column_numbers(result, ECC_COL_EXTRAPOLATED);
    bool is_drawn = e->count > (errors != NULL) && ecc_holds_e_gw(result);
    for (size_t i = 0; extrapolated && i < result->rows; i++)
        is_drawn &= extrapolated[i] == 0;
    /* A rejected curve must not flatten the answer. */
    if (is_drawn && view->estimates[BY_EXTREMA].is_rejected && highest > 0 && result->rows > MOST_POINTS)
        e->y = (ecc_axis){e->y.quantity, .low = -0.5 * highest, .high = 2.5 * highest};
    add_reported(e, result, ECC_COL_ECCENTRICITY, is_drawn);
    if (result->rows <= MOST_POINTS)
        add_reported(anomaly, result, ECC_COL_MEAN_ANOMALY, false);
}
