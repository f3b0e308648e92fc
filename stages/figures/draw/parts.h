#ifndef ECCFLOW_DRAW_PARTS_H
#define ECCFLOW_DRAW_PARTS_H

#include <eccflow/draw/chart.h>
#include <eccflow/kit.h>

enum { MOST_TICKS = 16 };

/* An axis once its range is known. */
typedef struct {
    ecc_scale scale;
    double threshold; /* where a signed logarithmic scale turns linear */
    double low, high; /* after the scale's transformation */
    size_t tick_count;
    double ticks[MOST_TICKS];
    char labels[MOST_TICKS][32], title[200];
} ruler;

/* False if no line has a point that the axes can show. */
bool fit_ruler(const ecc_chart *chart, bool is_vertical, ruler *fitted);
/* 0 at the low end and 1 at the high end; NaN if the scale has no place for it. */
double along_ruler(const ruler *axis, double value);

static inline double line_height(const ecc_line *line, size_t i) {
    return line->factor ? line->factor * line->y[i] : line->y[i];
}

typedef struct {
    ecc_box frame;
    ruler x, y;
} plane;

/* Room for the points of one path. */
enum { PATH_ROOM = 16384 };
/* Draws the part of the line inside the frame, with no more points than show. */
void draw_line(ecc_canvas *canvas, const plane *axes, const ecc_line *line, ecc_point room[PATH_ROOM]);

/* Lays the labelled lines out in rows from the top of `area`, draws them if there is a canvas, and returns the height.
 */
double draw_legend(ecc_canvas *canvas, const ecc_chart *chart, ecc_box area);

/* Draws it from the top of `area` if there is a canvas, and returns its height. */
double draw_heat_map(ecc_canvas *canvas, const ecc_heat_map *map, ecc_box area);
/* The same for a text, broken into rows. */
double draw_paragraph(ecc_canvas *canvas, const char *text, ecc_lettering lettering, ecc_box area);

/* The text itself if it fits the width, or else its end behind an ellipsis, in `room`. */
const char *shortened(const char *text, ecc_lettering lettering, double width, char room[256]);

#endif
