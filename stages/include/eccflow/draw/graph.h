/* A graph as boxes and arrows, for `eccflow graph` and the report alike. Link eccflow_study. */
#ifndef ECCFLOW_DRAW_GRAPH_H
#define ECCFLOW_DRAW_GRAPH_H

#include <eccflow/draw/canvas.h>

/* All the nodes of one name, of which a sweep makes several. A nested node's name is a path, such as a/b/c. */
typedef struct {
    const char *name, *stages; /* the stages are joined by spaces */
    double runs, seconds;
    bool live, is_result;
} ecc_graph_box;

/* All that one box passes to another of one type. */
typedef struct {
    size_t from, to;
    ecc_type type;
    bool is_condition;
    const char *inputs;
} ecc_graph_arrow;

typedef struct {
    ecc_graph_box *boxes;
    ecc_graph_arrow *arrows;
    size_t box_count, arrow_count;
    const char *const *type_names; /* for the legend; NULL in a record of runs, which has times and no types */
} ecc_graph;

ecc_colour ecc_type_colour(ecc_type type);

/* The box's stage, or how many the sweep gives it, with its time or its runs. Returns `text`. */
enum { ECC_CAPTION_ROOM = 160 };
const char *ecc_graph_caption(const ecc_graph *graph, size_t box, char text[ECC_CAPTION_ROOM]);

/* Writes an <svg> element of at least one box. False when memory runs out. */
bool ecc_write_graph_svg(const ecc_graph *graph, FILE *out);

#endif
