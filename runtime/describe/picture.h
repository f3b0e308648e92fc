/* Collecting the boxes and arrows of a graph, with the copies that a sweep makes of a node counted as one. */
#ifndef ECCFLOW_PICTURE_H
#define ECCFLOW_PICTURE_H

#include "graph/graph.h"
#include <eccflow/draw/graph.h>

/* The box of that name, which is added if it is new. */
size_t box_named(ecc_graph *drawn, const char *name);
/* Counts one run of a stage in the box of that name, and returns the box. */
size_t add_run(ecc_graph *drawn, const char *name, const char *stage);
void add_arrow(ecc_graph *drawn, size_t from, size_t to, ecc_type type, const char *input);
void free_picture(ecc_graph *drawn);

#endif
