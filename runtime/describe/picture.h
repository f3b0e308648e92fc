/* A graph as boxes and arrows. The names of nodes, stages and ports hold only letters, digits, '_' and '-' (and a
 * family a slash and a star), so no format has to escape them. */
#ifndef ECCFLOW_PICTURE_H
#define ECCFLOW_PICTURE_H

#include "graph/graph.h"
#include <stdio.h>

/* All the nodes of one name, of which a sweep makes several. */
typedef struct {
    const char *name;
    char *caption;
    bool live, is_result;
} box;

/* All that one box passes to another of one type. */
typedef struct {
    size_t from, to;
    ecc_type type;
    bool is_condition;
    char *inputs;
} arrow;

typedef struct {
    box *boxes;
    arrow *arrows;
    size_t box_count, arrow_count;
} picture;

/* Okabe and Ito's colours, by type. */
extern const char *const type_colours[ECC_TABLE + 1];

enum { BOX_HEIGHT = 38, ROW_HEIGHT = 70 };

/* A box, or a point at which a line passes a row. Spot i is box i. `x` is the centre, in pixels from the left. */
typedef struct {
    size_t row;
    double x, width;
} spot;

/* A line from one row to the next. Arrows of one type from one box share all but their last. */
typedef struct {
    size_t upper, lower;
    const arrow *of;
} stroke;

typedef struct {
    spot *spots;
    stroke *strokes;
    size_t spot_count, stroke_count, rows;
    double width;
} layout;

/* Free its two arrays. */
layout lay_out(const picture *drawn);
void write_svg(const picture *drawn, FILE *out);

#endif
