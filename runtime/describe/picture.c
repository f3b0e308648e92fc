/* From a graph to boxes and arrows, and on to a file. */
#include "describe/picture.h"

#include "scheduler/draft.h"

const char *const type_colours[] = {"#000000", "#0072b2", "#009e73", "#d55e00", "#cc79a7", "#e69f00", "#555555"};

/* The node's stage, or how many different ones the sweep gives it. */
static char *caption_of(const eccflow_graph *graph, const char *name) {
    const char **stages = NULL;
    size_t count = 0, runs = 0;
    for (const node *current = graph->nodes; current < graph->nodes + graph->node_count; current++) {
        if (!same(current->name, name))
            continue;
        size_t s = 0;
        while (s < count && !same(stages[s], current->stage_name))
            s++;
        if (s == count)
            APPEND(stages, count) = current->stage_name;
        runs++;
    }
    char *stage = count == 1 ? copy_text(stages[0]) : format_text("%zu stages", count);
    char *caption = runs > count ? format_text("%s, %zu runs", stage, runs) : copy_text(stage);
    free(stage);
    free(stages);
    return caption;
}

static size_t box_of(picture *drawn, const eccflow_graph *graph, const char *name) {
    size_t b = 0;
    while (b < drawn->box_count && !same(drawn->boxes[b].name, name))
        b++;
    if (b == drawn->box_count)
        APPEND(drawn->boxes, drawn->box_count) = (box){name, caption_of(graph, name)};
    return b;
}

static void add_arrow(picture *drawn, arrow added, const char *input) {
    for (size_t a = 0; a < drawn->arrow_count; a++) {
        arrow *known = &drawn->arrows[a];
        if (known->from != added.from || known->to != added.to || known->type != added.type)
            continue;
        char *padded = format_text(" %s,", known->inputs), *wanted = format_text(" %s,", input);
        char *inputs = strstr(padded, wanted) ? copy_text(known->inputs) : format_text("%s, %s", known->inputs, input);
        free(known->inputs);
        known->inputs = inputs;
        free(padded);
        free(wanted);
        return;
    }
    added.inputs = copy_text(input);
    APPEND(drawn->arrows, drawn->arrow_count) = added;
}

static picture picture_of(const eccflow_graph *graph) {
    picture drawn = {0};
    size_t *boxes = allocate(graph->node_count, sizeof *boxes);
    for (size_t n = 0; n < graph->node_count; n++) {
        const eccflow_node described = eccflow_graph_node(graph, n);
        boxes[n] = box_of(&drawn, graph, described.name);
        drawn.boxes[boxes[n]].live |= described.live;
        drawn.boxes[boxes[n]].is_result |= n == graph->combinations[0].outputs[0].node;
        for (size_t i = 0; i < described.input_count; i++) {
            const eccflow_edge edge = eccflow_graph_edge(graph, n, i);
            add_arrow(&drawn, (arrow){boxes[edge.from], boxes[n], edge.type, same(edge.input, "when")}, edge.input);
        }
    }
    free(boxes);
    return drawn;
}

static void free_picture(picture *drawn) {
    for (size_t b = 0; b < drawn->box_count; b++)
        free(drawn->boxes[b].caption);
    for (size_t a = 0; a < drawn->arrow_count; a++)
        free(drawn->arrows[a].inputs);
    free(drawn->boxes);
    free(drawn->arrows);
}

static void write_dot(const picture *drawn, FILE *out) {
    fputs("digraph pipeline {\n  node [shape=box, fontname=monospace];\n  edge [fontname=monospace, fontsize=10];\n",
          out);
    for (const box *b = drawn->boxes; b < drawn->boxes + drawn->box_count; b++)
        fprintf(out, "  \"%s\" [label=\"%s\\n%s\", style=\"rounded%s\"];\n", b->name, b->name, b->caption,
                b->is_result ? ",bold"
                : b->live    ? ""
                             : ",dashed");
    for (size_t i = 0; i < drawn->arrow_count; i++) {
        const arrow *a = &drawn->arrows[i];
        fprintf(out, "  \"%s\" -> \"%s\" [label=\"%s\", color=\"%s\"%s];\n", drawn->boxes[a->from].name,
                drawn->boxes[a->to].name, a->inputs, type_colours[a->type], a->is_condition ? ", style=dashed" : "");
    }
    fputs("}\n", out);
}

bool eccflow_graph_draw(const eccflow_graph *graph, const char *path, const char *format, eccflow_error *error) {
    const bool is_dot = format ? same(format, "dot") : ends_with(path, ".dot") || ends_with(path, ".gv");
    if (!is_dot && !(format ? same(format, "svg") : ends_with(path, ".svg") || same(path, "-")))
        return refuse(error, "cannot draw as %s; choose .svg, or .dot, which Graphviz turns into other formats",
                      format ? format : path);
    draft file;
    if (!draft_start(&file, path, error))
        return false;
    picture drawn = picture_of(graph);
    void *locale = enter_c_locale();
    FILE *out = fopen(file.temporary, "we");
    if (out)
        (is_dot ? write_dot : write_svg)(&drawn, out);
    const bool written = out && !ferror(out), whole = (out && fclose(out) == 0 && written) || cannot_write(path, error);
    leave_c_locale(locale);
    free_picture(&drawn);
    return draft_finish(&file, whole, error) && whole;
}
