/* The nodes that ran, from top to bottom, each one row below the last that it needs. */
#include "page.h"

#define BOX_WIDTH 190.0
#define BOX_HEIGHT 38.0
#define COLUMN 230.0
#define ROW 54.0
#define SIDE_MARGIN 110.0

typedef struct {
    const ecc_field *names, *stages, *runs, *seconds, *from, *to;
    size_t *row, *column, rows, columns;
} drawing;

static bool find_lists(const ecc_table *table, drawing *graph) {
    *graph = (drawing){ecc_find_attribute(table, ECC_ATTR_NODE_NAME), ecc_find_attribute(table, ECC_ATTR_NODE_STAGES),
                       ecc_find_attribute(table, ECC_ATTR_NODE_RUNS), ecc_find_attribute(table, ECC_ATTR_NODE_SECONDS),
                       ecc_find_attribute(table, ECC_ATTR_EDGE_FROM), ecc_find_attribute(table, ECC_ATTR_EDGE_TO)};
    return graph->names && graph->stages && graph->runs && graph->seconds && graph->from && graph->to &&
           graph->names->count;
}

/* A node goes under its deepest input if that place is free, and else to the right of it. */
static void lay_out(drawing *graph) {
    const size_t count = graph->names->count;
    memset(graph->row, 0, count * sizeof *graph->row);
    for (size_t pass = 0; pass < count; pass++)
        for (size_t e = 0; e < graph->from->count; e++) {
            size_t *row = &graph->row[(size_t)graph->to->numbers[e]];
            *row = ecc_max_size(*row, ecc_min_size(count, graph->row[(size_t)graph->from->numbers[e]] + 1));
        }
    for (size_t n = 0; n < count; n++) {
        size_t *column = &graph->column[n];
        *column = SIZE_MAX;
        for (size_t e = 0; e < graph->from->count; e++) {
            const size_t from = (size_t)graph->from->numbers[e];
            if (graph->to->numbers[e] == n && from < n && graph->row[from] + 1 == graph->row[n])
                *column = ecc_min_size(*column, graph->column[from]);
        }
        *column = *column == SIZE_MAX ? 0 : *column;
        for (size_t other = 0; other < n; other++)
            if (graph->row[other] == graph->row[n] && graph->column[other] == *column) {
                ++*column;
                other = SIZE_MAX; /* look at them all again */
            }
        graph->rows = ecc_max_size(graph->rows, graph->row[n] + 1);
        graph->columns = ecc_max_size(graph->columns, *column + 1);
    }
}

static ecc_point corner_of(const drawing *graph, size_t n) {
    return (ecc_point){SIDE_MARGIN + COLUMN * graph->column[n], 2 + ROW * graph->row[n]};
}

/* An edge that passes rows goes round the boxes, from side to side. */
static void write_edge(const drawing *graph, size_t from, size_t to, FILE *out) {
    const ecc_point a = corner_of(graph, from), b = corner_of(graph, to);
    const double middle = BOX_WIDTH / 2, half = BOX_HEIGHT / 2, bulge = fmin(SIDE_MARGIN, 14 + (b.y - a.y) / 4);
    if (graph->row[to] == graph->row[from] + 1)
        fprintf(out, "<path d=\"M%g %gC%g %g %g %g %g %g\"/>", a.x + middle, a.y + BOX_HEIGHT, a.x + middle, b.y,
                b.x + middle, a.y + BOX_HEIGHT, b.x + middle, b.y);
    const double start = a.x + (a.x < b.x) * BOX_WIDTH, end = b.x + (a.x > b.x) * BOX_WIDTH;
    const double reach = a.x == b.x && !graph->column[to] ? bulge : (COLUMN - BOX_WIDTH) * 0.9;
    if (graph->row[to] != graph->row[from] + 1)
        fprintf(out, "<path class=\"long\" d=\"M%g %gC%g %g %g %g %g %g\"/>", start, a.y + half,
                start + (a.x < b.x ? reach : -reach), a.y + half, end + (a.x > b.x ? reach : -reach), b.y + half, end,
                b.y + half);
}

static void write_node(const drawing *graph, size_t n, FILE *out) {
    const ecc_point at = corner_of(graph, n);
    const char *stages = graph->stages->texts[n];
    size_t kinds = 1;
    for (const char *c = stages; *c; c++)
        kinds += *c == ' ';
    fprintf(out, "<g transform=\"translate(%g %g)\"%s>", at.x, at.y, kinds > 1 ? " class=\"swept\"" : "");
    write_between(out, "<title>", stages, "</title>");
    fprintf(out, "<rect width=\"%g\" height=\"%g\" rx=\"6\"/>", BOX_WIDTH, BOX_HEIGHT);
    write_between(out, "<text x=\"9\" y=\"16\" class=\"node\">", graph->names->texts[n],
                  "</text><text x=\"9\" y=\"30\">");
    if (kinds > 1)
        fprintf(out, "%zu stages", kinds);
    else
        ecc_write_markup_text(out, stages);
    char time[32];
    fprintf(out, "</text><text x=\"%g\" y=\"16\" text-anchor=\"end\">×%.0f</text>", BOX_WIDTH - 8,
            graph->runs->numbers[n]);
    fprintf(out, "<text x=\"%g\" y=\"30\" text-anchor=\"end\">%s ms</text></g>\n", BOX_WIDTH - 8,
            ecc_score_text(ECC_SECONDS, graph->seconds->numbers[n], time));
}

ecc_status write_graph(const ecc_study *study, FILE *out) {
    drawing graph;
    if (!find_lists(study->table, &graph))
        return ECC_OK;
    graph.row = ECC_SCRATCH(study->call, size_t, graph.names->count);
    graph.column = ECC_SCRATCH(study->call, size_t, graph.names->count);
    if (!graph.row || !graph.column)
        return ECC_FAILED;
    lay_out(&graph);
    const double width = SIDE_MARGIN + COLUMN * graph.columns, height = ROW * graph.rows;
    fprintf(out,
            "<section id=\"graph\">\n<h2>Graph</h2>\n<p class=\"note\">Each node with its stage, how often it ran, and "
            "its time in all. Methods share a node as long as its inputs and options are equal.</p>\n"
            "<svg width=\"%g\" viewBox=\"0 0 %g %g\">\n",
            width, width, height);
    for (size_t e = 0; e < graph.from->count; e++)
        write_edge(&graph, (size_t)graph.from->numbers[e], (size_t)graph.to->numbers[e], out);
    for (size_t n = 0; n < graph.names->count; n++)
        write_node(&graph, n, out);
    fputs("</svg>\n</section>\n", out);
    return ECC_OK;
}
