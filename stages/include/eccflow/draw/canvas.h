/* The two things that a chart needs of a surface: paths and text. Lengths are in points, with y downwards. */
#ifndef ECCFLOW_DRAW_CANVAS_H
#define ECCFLOW_DRAW_CANVAS_H

#include <eccflow/stage.h>
#include <stdio.h>

/* 0xRRGGBB. The named ones are from Okabe and Ito's palette, which colour-blind readers can tell apart. */
typedef uint32_t ecc_colour;
enum {
    ECC_INK = 0x1a1a1a,
    ECC_GREY = 0x8c8c8c,
    ECC_BLUE = 0x0072b2,
    ECC_VERMILION = 0xd55e00,
    ECC_GREEN = 0x009e73,
    ECC_PURPLE = 0xcc79a7,
    ECC_ORANGE = 0xe69f00,
    ECC_SKY = 0x56b4e9
};
/* For kinds of things; it starts again after ECC_PALETTE_SIZE. */
enum { ECC_PALETTE_SIZE = 9 };
ecc_colour ecc_palette(size_t index);
/* For ordered things: from dark to light as `fraction` goes from 0 to 1. */
ecc_colour ecc_gradient(double fraction);
/* For better and worse: from blue at -1, through nearly white, to vermilion at 1. */
ecc_colour ecc_diverging(double place);
/* Ink or white, whichever reads better on it. */
ecc_colour ecc_ink_on(ecc_colour fill);

typedef struct {
    double x, y;
} ecc_point;
typedef struct {
    double x, y, width, height;
} ecc_box;

typedef enum { ECC_LINE, ECC_DOTS, ECC_SQUARES, ECC_AREA } ecc_pen_kind;
typedef struct {
    ecc_colour colour;
    double width; /* of a line, or of a marker */
    size_t dash;  /* 0 is solid */
    ecc_pen_kind kind;
} ecc_pen;
/* The lengths that are drawn and skipped in turn; returns how many there are. */
size_t ecc_dash_pattern(size_t dash, const double **lengths);

typedef enum { ECC_START, ECC_MIDDLE, ECC_END } ecc_anchor;
typedef struct {
    double size;
    ecc_colour colour;
    ecc_anchor anchor;
    bool is_formula; /* it has *italics*, _{subscripts} and ^{superscripts}. Never for a name that a user gave */
    bool upwards, bold;
} ecc_lettering;

/* A stretch of text in one style. */
typedef struct {
    const char *start;
    size_t length;
    bool italic;
    double scale, rise; /* over the size of the lettering */
} ecc_text_run;
/* Takes the next run off `*text`; false at its end. Start with a run of {0}. */
bool ecc_next_run(const char **text, bool is_formula, ecc_text_run *run);
/* A little more than a sans-serif face needs. */
double ecc_text_width(const char *text, ecc_lettering lettering);
/* The bytes of the next character, with U+FFFD for what is no UTF-8 and for controls. Moves `*text` past it. */
size_t ecc_next_character(const char **text, char character[4]);

typedef struct ecc_canvas ecc_canvas;
struct ecc_canvas {
    /* A point with a NaN lifts the pen. `tags` is NULL, or words by which a page's script finds the path. */
    void (*path)(ecc_canvas *, size_t count, const ecc_point *points, ecc_pen pen, const char *tags);
    void (*text)(ecc_canvas *, ecc_point baseline, const char *text, ecc_lettering lettering);
    double tolerance; /* how far a line may stray, to save points */
    void *surface;
};

/* Starts an <svg> element that can stand alone or in a page. Text stays text. */
ecc_canvas ecc_svg_begin(FILE *out, double width, double height, double tolerance);
void ecc_svg_end(const ecc_canvas *canvas);
/* Escaped for the text and the attributes of HTML and SVG. */
void ecc_write_markup_text(FILE *out, const char *text);

#endif
