/* From a graph to boxes and arrows, and on to a file. */
#include "describe/picture.h"

#include "scheduler/draft.h"

/* Replaces an allocated list by one that ends with the word, unless it holds that already. */
static void add_word(const char **list, const char *separator, const char *word) {
    for (const char *at = *list; *at; at += strspn(at, separator)) {
        const size_t length = strcspn(at, separator);
        if (length == strlen(word) && strncmp(at, word, length) == 0)
            return;
        at += length;
    }
    char *longer = format_text("%s%s%s", *list, **list ? separator : "", word);
    free((char *)*list);
    *list = longer;
}

size_t box_named(ecc_graph *drawn, const char *name) {
    size_t b = 0;
    while (b < drawn->box_count && !same(drawn->boxes[b].name, name))
        b++;
    if (b == drawn->box_count)
        APPEND(drawn->boxes, drawn->box_count) = (ecc_graph_box){copy_text(name), copy_text("")};
    return b;
}

size_t add_run(ecc_graph *drawn, const char *name, const char *stage) {
    const size_t b = box_named(drawn, name);
    add_word(&drawn->boxes[b].stages, " ", stage);
    drawn->boxes[b].runs++;
    return b;
}

void add_arrow(ecc_graph *drawn, size_t from, size_t to, ecc_type type, const char *input) {
    for (size_t a = 0; a < drawn->arrow_count; a++) {
        ecc_graph_arrow *known = &drawn->arrows[a];
        if (known->from == from && known->to == to && known->type == type) {
            add_word(&known->inputs, ", ", input);
            return;
        }
    }
    APPEND(drawn->arrows, drawn->arrow_count) =
        (ecc_graph_arrow){from, to, type, same(input, "when"), copy_text(input)};
}

void free_picture(ecc_graph *drawn) {
    for (size_t b = 0; b < drawn->box_count; b++) {
        free((char *)drawn->boxes[b].name);
        free((char *)drawn->boxes[b].stages);
    }
    for (size_t a = 0; a < drawn->arrow_count; a++)
        free((char *)drawn->arrows[a].inputs);
    free(drawn->boxes);
    free(drawn->arrows);
}

static void add_nodes(ecc_graph *drawn, const eccflow_graph *graph) {
    for (size_t n = 0; n < graph->node_count; n++) {
        const eccflow_node described = eccflow_graph_node(graph, n);
        const size_t b = add_run(drawn, described.name, described.stage);
        drawn->boxes[b].live |= described.live;
        drawn->boxes[b].is_result |= n == graph->combinations[0].outputs[0].node;
        for (size_t i = 0; i < described.input_count; i++) {
            const eccflow_edge edge = eccflow_graph_edge(graph, n, i);
            add_arrow(drawn, box_named(drawn, graph->nodes[edge.from].name), b, edge.type, edge.input);
        }
    }
}

/* A node stands inside a cluster for each pipeline on its path. Graphviz joins clusters of one name. */
static void write_dot_node(const ecc_graph *drawn, size_t b, FILE *out) {
    const ecc_graph_box *shown = &drawn->boxes[b];
    const char *style = shown->is_result ? ",bold" : shown->live ? "" : ",dashed";
    fputs("  ", out);
    for (const char *part = shown->name, *slash; (slash = strchr(part, '/')); part = slash + 1)
        fprintf(out, "subgraph \"cluster_%.*s\" { label=\"%.*s\"; ", (int)(slash - shown->name), shown->name,
                (int)(slash - part), part);
    fprintf(out, "\"%s\" [label=\"%s\\n%s\", style=\"rounded%s\"];", shown->name, shown->name,
            ecc_graph_caption(drawn, b, (char[ECC_CAPTION_ROOM]){0}), style);
    for (const char *c = shown->name; *c; c++)
        fputs(*c == '/' ? " }" : "", out);
    fputc('\n', out);
}

/* The names of nodes, stages and ports hold nothing that needs escaping. */
static bool write_dot(const ecc_graph *drawn, FILE *out) {
    fputs("digraph pipeline {\n  node [shape=box, fontname=monospace];\n  edge [fontname=monospace, fontsize=10];\n",
          out);
    for (size_t b = 0; b < drawn->box_count; b++)
        write_dot_node(drawn, b, out);
    for (size_t i = 0; i < drawn->arrow_count; i++) {
        const ecc_graph_arrow *a = &drawn->arrows[i];
        fprintf(out, "  \"%s\" -> \"%s\" [label=\"%s\", color=\"#%06x\"%s];\n", drawn->boxes[a->from].name,
                drawn->boxes[a->to].name, a->inputs, ecc_type_colour(a->type), a->is_condition ? ", style=dashed" : "");
    }
    return fputs("}\n", out) >= 0;
}

bool eccflow_graph_draw(const eccflow_graph *graph, const char *path, const char *format, eccflow_error *error) {
    const bool is_dot = format ? same(format, "dot") : ends_with(path, ".dot") || ends_with(path, ".gv");
    if (!is_dot && !(format ? same(format, "svg") : ends_with(path, ".svg") || same(path, "-")))
        return refuse(error, "cannot draw as %s; choose .svg, or .dot, which Graphviz turns into other formats",
                      format ? format : path);
    draft file;
    if (!draft_start(&file, path, error))
        return false;
    const char *type_names[ECC_TABLE + 1];
    for (int type = 0; type <= ECC_TABLE; type++)
        type_names[type] = eccflow_type_name((ecc_type)type);
    ecc_graph drawn = {.type_names = type_names};
    add_nodes(&drawn, graph);
    void *locale = enter_c_locale();
    FILE *out = fopen(file.temporary, "we");
    const bool written = out && (is_dot ? write_dot : ecc_write_graph_svg)(&drawn, out) && !ferror(out);
    const bool whole = (out && fclose(out) == 0 && written) || cannot_write(path, error);
    leave_c_locale(locale);
    free_picture(&drawn);
    return draft_finish(&file, whole, error) && whole;
}
