/* One chart on a canvas: the title, the legend above the frame where it hides nothing, the axes and the lines. */
#include "parts.h"

#define LEFT_MARGIN 56.0
#define RIGHT_MARGIN 10.0
#define BOTTOM_MARGIN 37.0
#define TITLE_HEIGHT 17.0
#define LEGEND_ROW 13.0
#define TICK_LENGTH 3.5

static const ecc_pen frame_pen = {0x444444, 0.6}, grid_pen = {0xe9e9e9, 0.5};
static const ecc_lettering small = {8.5, ECC_INK, .is_formula = true};

const char *shortened(const char *text, ecc_lettering lettering, double width, char room[256]) {
    if (lettering.is_formula || ecc_text_width(text, lettering) <= width)
        return text;
    while (*text &&
           (strlen(text) > 250 || (*text & 0xC0) == 0x80 || ecc_text_width(text, lettering) + lettering.size > width))
        text++;
    snprintf(room, 256, "…%.250s", text);
    return room;
}

static void draw_sample(ecc_canvas *canvas, ecc_point at, double width, ecc_pen pen) {
    const ecc_point ends[] = {at, {at.x + width, at.y}}, middle = {at.x + width / 2, at.y};
    if (pen.kind == ECC_AREA)
        pen = (ecc_pen){pen.colour, 7};
    canvas->path(canvas, pen.kind == ECC_LINE ? 2 : 1, pen.kind == ECC_LINE ? ends : &middle, pen, NULL);
}

double draw_legend(ecc_canvas *canvas, const ecc_chart *chart, ecc_box area) {
    ecc_lettering lettering = small;
    lettering.is_formula = !chart->has_plain_labels;
    double x = 0, height = 0;
    for (const ecc_line *line = chart->lines; line && line < chart->lines + chart->count; line++) {
        if (!line->label)
            continue;
        char room[256];
        const char *label = shortened(line->label, lettering, area.width - 30, room);
        const double sample = line->pen.kind != ECC_LINE ? 8 : chart->has_plain_labels ? 24 : 13;
        const double width = sample + 3 + ecc_text_width(label, lettering);
        if (!height || x + width > area.width) {
            height += LEGEND_ROW;
            x = 0;
        }
        if (canvas) {
            draw_sample(canvas, (ecc_point){area.x + x, area.y + height - 7}, sample, line->pen);
            canvas->text(canvas, (ecc_point){area.x + x + sample + 3, area.y + height - 4}, label, lettering);
        }
        x += width + 8;
    }
    return height;
}

/* The segment across the frame at a tick, from the fraction `from` of the way to `to`, and then a lift of the pen. */
static void cross(const plane *axes, bool is_vertical, size_t tick, double from, double to, ecc_point points[3]) {
    const ecc_box frame = axes->frame;
    const ruler *axis = is_vertical ? &axes->y : &axes->x;
    const double along = along_ruler(axis, axis->ticks[tick]), ends[] = {from, to, NAN};
    for (size_t i = 0; i < ECC_COUNT(ends); i++)
        points[i] = isnan(ends[i]) ? (ecc_point){NAN, NAN}
                                   : (ecc_point){frame.x + frame.width * (is_vertical ? ends[i] : along),
                                                 frame.y + frame.height * (1 - (is_vertical ? along : ends[i]))};
}

static void draw_ruler(ecc_canvas *canvas, const plane *axes, bool is_vertical) {
    const ecc_box frame = axes->frame;
    const ruler *axis = is_vertical ? &axes->y : &axes->x;
    ecc_point grid[3 * MOST_TICKS], ticks[3 * MOST_TICKS];
    ecc_lettering lettering = small;
    lettering.anchor = is_vertical ? ECC_END : ECC_MIDDLE;
    for (size_t i = 0; i < axis->tick_count; i++) {
        cross(axes, is_vertical, i, 0, 1, grid + 3 * i);
        cross(axes, is_vertical, i, 0, -TICK_LENGTH / (is_vertical ? frame.width : frame.height), ticks + 3 * i);
        const ecc_point end = ticks[3 * i + 1];
        canvas->text(canvas, is_vertical ? (ecc_point){end.x - 2, end.y + 3} : (ecc_point){end.x, end.y + 10.5},
                     axis->labels[i], lettering);
    }
    canvas->path(canvas, 3 * axis->tick_count, grid, grid_pen, NULL);
    canvas->path(canvas, 3 * axis->tick_count, ticks, frame_pen, NULL);
    const ecc_point title = is_vertical ? (ecc_point){frame.x - LEFT_MARGIN + 12, frame.y + frame.height / 2}
                                        : (ecc_point){frame.x + frame.width / 2, frame.y + frame.height + 28};
    canvas->text(canvas, title, axis->title, (ecc_lettering){10, ECC_INK, ECC_MIDDLE, true, is_vertical});
}

static void draw_frame(ecc_canvas *canvas, ecc_box frame, ecc_pen pen) {
    const double right = frame.x + frame.width, bottom = frame.y + frame.height;
    const ecc_point corners[] = {
        {frame.x, frame.y}, {right, frame.y}, {right, bottom}, {frame.x, bottom}, {frame.x, frame.y}};
    canvas->path(canvas, ECC_COUNT(corners), corners, pen, NULL);
}

ecc_status ecc_draw_chart(ecc_canvas *canvas, const ecc_chart *chart, ecc_point corner) {
    ecc_point *room = chart->failed ? NULL : ECC_SCRATCH(chart->call, ecc_point, PATH_ROOM);
    if (!room)
        return ECC_FAILED;
    plane axes = {{corner.x + LEFT_MARGIN, corner.y + TITLE_HEIGHT, ECC_CHART_WIDTH - LEFT_MARGIN - RIGHT_MARGIN}};
    const bool has_data = fit_ruler(chart, false, &axes.x) && fit_ruler(chart, true, &axes.y);
    const ecc_lettering heading = {9.5, ECC_INK, .is_formula = !chart->has_plain_labels, .bold = true};
    char title[256];
    canvas->text(canvas, (ecc_point){axes.frame.x, corner.y + 12},
                 shortened(chart->title, heading, axes.frame.width, title), heading);
    const double legend = has_data ? draw_legend(canvas, chart, axes.frame) : 0;
    axes.frame.y += chart->has_plain_labels ? legend + 2 : fmax(legend, LEGEND_ROW) + 2;
    axes.frame.height = corner.y + ECC_CHART_HEIGHT - BOTTOM_MARGIN - axes.frame.y;
    if (!has_data) {
        draw_frame(canvas, axes.frame, grid_pen);
        canvas->text(canvas, (ecc_point){axes.frame.x + axes.frame.width / 2, axes.frame.y + axes.frame.height / 2},
                     chart->excuse ? chart->excuse : "not computed", (ecc_lettering){9.5, 0x666666, ECC_MIDDLE});
        return ECC_OK;
    }
    draw_ruler(canvas, &axes, false);
    draw_ruler(canvas, &axes, true);
    for (size_t i = 0; i < chart->count; i++) {
        if (ecc_cancelled(chart->call))
            return ECC_FAILED;
        draw_line(canvas, &axes, &chart->lines[i], room);
    }
    draw_frame(canvas, axes.frame, frame_pen);
    return ECC_OK;
}
