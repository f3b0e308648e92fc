/* From data to a path: clipped to the frame, and thinned in one pass so that ten million samples need no memory. */
#include "parts.h"

#define COLUMN_WIDTH 0.25 /* points; of those in one column, only the first, the last and the extremes can show */

static const ecc_point lift = {NAN, NAN};

typedef struct {
    ecc_canvas *canvas;
    const ecc_line *line;
    ecc_point *points;
    size_t count, stroke; /* the points from `stroke` on are joined, and not yet simplified */
    size_t column;        /* and those from here on are in one column */
} tracer;

static double distance_to_segment(ecc_point p, ecc_point a, ecc_point b) {
    const double dx = b.x - a.x, dy = b.y - a.y, squared = dx * dx + dy * dy;
    const double along = squared ? fmin(1, fmax(0, ((p.x - a.x) * dx + (p.y - a.y) * dy) / squared)) : 0;
    return hypot(p.x - a.x - along * dx, p.y - a.y - along * dy);
}

static bool chord_serves(const ecc_point *points, size_t from, size_t to, double tolerance) {
    for (size_t i = from + 1; i < to; i++)
        if (distance_to_segment(points[i], points[from], points[to]) > tolerance)
            return false;
    return true;
}

/* Replaces runs of points by their chords, where that moves the line by less than the tolerance. */
static void end_stroke(tracer *pen) {
    enum { LONGEST_RUN = 128 };
    size_t kept = pen->stroke + (pen->stroke < pen->count);
    for (size_t from = pen->stroke, to; from + 1 < pen->count; from = to) {
        for (to = from + 1; to + 1 < pen->count && to - from < LONGEST_RUN; to++)
            if (!chord_serves(pen->points, from, to + 1, pen->canvas->tolerance))
                break;
        pen->points[kept++] = pen->points[to];
    }
    if (kept > pen->stroke)
        pen->points[kept++] = lift;
    pen->count = pen->stroke = pen->column = kept;
}

static void flush(tracer *pen) {
    if (pen->count)
        pen->canvas->path(pen->canvas, pen->count, pen->points, pen->line->pen, pen->line->tags);
    pen->count = pen->stroke = pen->column = 0;
}

static void extend(tracer *pen, ecc_point next) {
    ecc_point *column = pen->points + pen->column;
    if (pen->column == pen->count || fabs(next.x - column->x) > COLUMN_WIDTH) {
        pen->column = pen->count;
    } else if (pen->count - pen->column == 4) {
        const size_t top = column[1].y < column[2].y ? 1 : 2, bottom = 3 - top;
        column[top].y = fmin(column[top].y, column[3].y);
        column[bottom].y = fmax(column[bottom].y, column[3].y);
        pen->count--;
    }
    pen->points[pen->count++] = next;
    if (pen->count + 2 < PATH_ROOM)
        return;
    end_stroke(pen);
    flush(pen);
    pen->points[pen->count++] = next;
}

/* Where the segment between two points reaches the height of the frame that is nearest to `outside`. */
static ecc_point at_edge(ecc_box frame, ecc_point outside, ecc_point other) {
    const double y = fmin(fmax(outside.y, frame.y), frame.y + frame.height);
    return (ecc_point){other.x + (outside.x - other.x) * (y - other.y) / (outside.y - other.y), y};
}

/* -1 above the frame, 1 below it, and 0 in it. */
static int side_of(ecc_box frame, ecc_point point) {
    return point.y < frame.y ? -1 : point.y > frame.y + frame.height;
}

static void join(tracer *pen, ecc_box frame, ecc_point before, ecc_point next) {
    const int side = side_of(frame, next), last_side = isnan(before.x) ? side : side_of(frame, before);
    if (last_side && side != last_side)
        extend(pen, at_edge(frame, before, next));
    if (!side || side != last_side)
        extend(pen, side ? at_edge(frame, next, before) : next);
    if (side)
        end_stroke(pen);
}

void draw_line(ecc_canvas *canvas, const plane *axes, const ecc_line *line, ecc_point room[PATH_ROOM]) {
    const ecc_box frame = axes->frame;
    tracer pen = {canvas, line, room};
    ecc_point before = lift;
    for (size_t i = 0; i < line->count; i++) {
        const double across = along_ruler(&axes->x, line->x[i]);
        ecc_point next = {frame.x + frame.width * across,
                          frame.y + frame.height * (1 - along_ruler(&axes->y, line_height(line, i)))};
        if (!(across >= 0 && across <= 1) || !isfinite(next.y))
            next = lift;
        if (line->pen.kind == ECC_LINE && isnan(next.x)) {
            end_stroke(&pen);
        } else if (line->pen.kind == ECC_LINE) {
            join(&pen, frame, before, next);
        } else if (!isnan(next.x) && (line->pen.kind == ECC_AREA || !side_of(frame, next))) {
            next.y = fmin(fmax(next.y, frame.y), frame.y + frame.height);
            room[pen.count++] = next;
            if (pen.count == PATH_ROOM)
                flush(&pen);
        }
        before = next;
    }
    if (line->pen.kind == ECC_LINE)
        end_stroke(&pen);
    flush(&pen);
}
