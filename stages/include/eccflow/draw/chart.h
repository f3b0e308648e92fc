/* Charts of lines and points, and figures of several. Link eccflow_study. */
#ifndef ECCFLOW_DRAW_CHART_H
#define ECCFLOW_DRAW_CHART_H

#include <eccflow/draw/canvas.h>

typedef enum {
    ECC_LINEAR,
    ECC_LOGARITHMIC,
    ECC_SIGNED_LOGARITHMIC, /* the four decades below the largest size, on both sides of a linear part */
    ECC_ANGLE,              /* from 0 to 2 pi */
    ECC_WIDE_IF_NEEDED      /* logarithmic for positive values that span over a factor of 30 */
} ecc_scale;

typedef struct {
    const char *quantity, *unit; /* formulas; the unit may be NULL */
    ecc_scale scale;
    double low, high; /* limits on the range, unless both are 0 */
    bool is_fixed;    /* the limits are the range */
} ecc_axis;

/* The arrays must last until the chart is drawn. A NaN leaves a gap. */
typedef struct {
    size_t count;
    const double *x, *y;
    ecc_pen pen;
    const char *label; /* for the legend, or NULL */
    const char *tags;
    double factor; /* multiplies y, unless it is 0 */
    bool is_extra; /* the axes make no room for it */
} ecc_line;

/* Collects lines in scratch memory. A lack of it, or a NULL array, is remembered and reported when it is drawn. */
typedef struct {
    const ecc_call *call;
    const char *title;
    ecc_axis x, y;
    bool has_plain_labels; /* the title and the legend hold names, and no formulas */
    const char *excuse;    /* shown if there is nothing to draw */
    size_t count, room;
    ecc_line *lines;
    bool failed;
    const char *name; /* by which a user picks it, or NULL */
} ecc_chart;

/* An ECC_LINE that has tags and equals an earlier one of its colour only adds them to that. */
void ecc_chart_add(ecc_chart *chart, ecc_line line);
/* An unwrapped angle, as the sawtooth that it makes between 0 and 2 pi, up to x = `end`. */
void ecc_chart_add_sawtooth(ecc_chart *chart, ecc_line line, double end);
/* Where a chart of this unwrapped angle should end, so that its teeth can be told apart. */
double ecc_sawtooth_end(size_t count, const double *x, const double *unwrapped);

/* Times in `unit`: "M", "s", or "" if that is not known. */
ecc_axis ecc_time_axis(const char *unit);

#define ECC_CHART_WIDTH 350.0
#define ECC_CHART_HEIGHT 232.0
/* `corner` is its top left. */
ecc_status ecc_draw_chart(ecc_canvas *canvas, const ecc_chart *chart, ecc_point corner);

typedef struct {
    const char *text;
    ecc_colour colour;
} ecc_note;

typedef struct {
    char text[32]; /* empty for a blank */
    ecc_colour fill;
    size_t method;  /* that it stands for */
    bool is_marked; /* with a frame */
    bool is_wide;   /* it fills its row, whose other cells are blank */
} ecc_cell;

/* A table of coloured cells. Its labels are names, and no formulas. */
typedef struct {
    const char *title, *caption;
    size_t rows, columns;
    const char **row_labels, **column_labels;
    const char **groups; /* a heading over each column, which neighbours may share */
    ecc_cell *cells;     /* row by row */
} ecc_heat_map;

/* A title, notes, heat maps, one legend for all, and charts in two columns. All but the charts hold names, and no
 * formulas. An empty title takes no room. */
enum { ECC_MOST_CHARTS = 16, ECC_MOST_NOTES = 12, ECC_MOST_MAPS = 3 };
typedef struct {
    const ecc_call *call;
    const char *title;
    size_t note_count, chart_count;
    ecc_note notes[ECC_MOST_NOTES];
    ecc_chart legend, charts[ECC_MOST_CHARTS];
    size_t map_count;
    ecc_heat_map maps[ECC_MOST_MAPS];
} ecc_figure;

/* There must be room for it. */
ecc_chart *ecc_figure_add(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y);
/* Notes past the room are left out. */
void ecc_figure_note(ecc_figure *figure, const char *text, ecc_colour colour);
ecc_point ecc_figure_size(const ecc_figure *figure);
ecc_status ecc_draw_figure(ecc_canvas *canvas, const ecc_figure *figure);

/* A waveform's path without its folders, but for those that tell one simulation's file from another's. */
const char *ecc_short_path(const char *path);

/* Writes PNG, SVG or PDF, by the extension. Link eccflow_cairo for this one. */
ecc_status ecc_save_figure(const ecc_figure *figure, const char *path);

#endif
