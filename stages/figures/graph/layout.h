/* Where the boxes and lines of a graph go. */
#ifndef ECCFLOW_GRAPH_LAYOUT_H
#define ECCFLOW_GRAPH_LAYOUT_H

#include <eccflow/draw/graph.h>
#include <eccflow/kit.h>
#include <stdlib.h>

/* A box, or a point at which a line passes a row. Spot i is box i. `x` is the centre, in pixels from the left. */
typedef struct {
    size_t row;
    double x, width;
    enum { ROW_UNKNOWN, ROW_SOUGHT, ROW_KNOWN } state;
} spot;

/* A line from one row to the next. Arrows of one type from one box share all but their last. */
typedef struct {
    size_t upper, lower;
    const ecc_graph_arrow *of;
} stroke;

typedef struct {
    spot *spots;
    stroke *strokes;
    size_t spot_count, stroke_count, rows;
    double width;
} layout;

/* False when memory runs out. Free the two arrays in either case. */
bool ecc_lay_out_graph(const ecc_graph *drawn, layout *plan);

#endif
