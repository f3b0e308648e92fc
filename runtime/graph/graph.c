#include "graph/graph.h"

static size_t output_count(const eccflow_graph *graph) {
    return 1 + (size_t)cJSON_GetArraySize(json_get(graph->pipeline->document, "outputs"));
}

size_t output_index(const eccflow_graph *graph, const char *name) {
    if (!name)
        return eccflow_graph_has_result(graph) ? 0 : NOWHERE;
    const cJSON *outputs = json_get(graph->pipeline->document, "outputs");
    size_t index = 1;
    for (const cJSON *output = outputs ? outputs->child : NULL; output; output = output->next, index++)
        if (same(output->string ? output->string : output->valuestring, name))
            return index;
    return NOWHERE;
}

static void collect_axes(eccflow_graph *graph, const cJSON *combinations) {
    for (const cJSON *spec = combinations->child; spec; spec = spec->next)
        for (const cJSON *label = json_get(spec, "labels")->child; label; label = label->next) {
            size_t a = 0;
            while (a < graph->axis_count && !same(graph->axes[a], label->string))
                a++;
            if (a == graph->axis_count)
                APPEND(graph->axes, graph->axis_count) = copy_text(label->string);
        }
}

static bool add_swept(eccflow_graph *graph, node_index *index, const cJSON *spec, eccflow_error *error) {
    const combination added = {allocate(graph->axis_count, sizeof(char *)),
                               allocate(output_count(graph), sizeof(endpoint))};
    APPEND(graph->combinations, graph->combination_count) = added;
    for (size_t a = 0; a < graph->axis_count; a++) {
        const char *label = json_text(json_get(spec, "labels"), graph->axes[a]);
        added.labels[a] = copy_text(label ? label : "");
    }
    const cJSON *settings = json_get(spec, "settings");
    if (!settings->child)
        return add_combination(graph, index, graph->pipeline, added.outputs, error);
    eccflow_pipeline *swept = pipeline_copy(graph->pipeline);
    bool fine = true;
    for (const cJSON *setting = settings->child; setting && fine; setting = setting->next)
        fine =
            pipeline_set_json(swept, setting->string, setting, error) || at_place(error, "sweep.%s", setting->string);
    fine = fine && add_combination(graph, index, swept, added.outputs, error);
    eccflow_pipeline_free(swept);
    return fine;
}

static bool reads_diagnostics(const node *current) {
    for (size_t v = 0; v < current->variant_count; v++)
        for (const ecc_port *port = current->variants[v].stage->inputs; port->name; port++)
            if (port->flags & ECC_DIAGNOSED)
                return true;
    return false;
}

/* Only sinks, kept outputs and what they need will run. */
static bool mark_live(eccflow_graph *graph, eccflow_error *error) {
    const size_t outputs = output_count(graph);
    for (size_t c = 0; c < graph->combination_count; c++)
        for (size_t k = 0; k < outputs; k++) {
            const endpoint output = graph->combinations[c].outputs[k];
            if (output.node != NOWHERE)
                graph->nodes[output.node].kept = graph->nodes[output.node].slots[output.slot].wanted = true;
        }
    bool any = false;
    for (size_t n = graph->node_count; n-- > 0;) {
        node *current = &graph->nodes[n];
        current->live = current->kept || current->is_sink || current->downstream_count;
        any |= current->live;
        graph->wants_diagnostics |= current->live && reads_diagnostics(current);
        for (size_t u = 0; current->live && u < current->upstream_count; u++) {
            node *before = &graph->nodes[current->upstream[u]];
            APPEND(before->downstream, before->downstream_count) = n;
        }
        for (size_t w = 0; current->live && w < current->wire_count; w++)
            for (size_t s = 0; s < current->wires[w].source_count; s++)
                graph->nodes[current->wires[w].sources[s].node].slots[current->wires[w].sources[s].slot].wanted = true;
    }
    return any || refuse(error, "nothing would come of it; name a node as \"result\", or add a sink");
}

eccflow_graph *eccflow_compile(const eccflow_pipeline *pipeline, eccflow_error *error) {
    eccflow_graph *graph = allocate(1, sizeof *graph);
    atomic_init(&graph->references, 1);
    graph->pipeline = pipeline_copy(pipeline);
    cJSON *combinations = expand_sweep(pipeline, error);
    node_index *index = node_index_new();
    bool fine = combinations;
    if (fine)
        collect_axes(graph, combinations);
    for (const cJSON *spec = fine ? combinations->child : NULL; spec && fine; spec = spec->next)
        fine = add_swept(graph, index, spec, error);
    node_index_free(index);
    cJSON_Delete(combinations);
    if (fine && mark_live(graph, error) && check_sinks(graph, error))
        return graph;
    prefix_error(error, "%s", pipeline->name);
    eccflow_graph_release(graph);
    return NULL;
}

void eccflow_graph_release(eccflow_graph *graph) {
    if (!graph || atomic_fetch_sub(&graph->references, 1) > 1)
        return;
    for (size_t n = 0; n < graph->node_count; n++)
        free_node(&graph->nodes[n]);
    for (size_t c = 0; c < graph->combination_count; c++) {
        for (size_t a = 0; a < graph->axis_count; a++)
            free(graph->combinations[c].labels[a]);
        free(graph->combinations[c].labels);
        free(graph->combinations[c].outputs);
    }
    for (size_t a = 0; a < graph->axis_count; a++)
        free(graph->axes[a]);
    eccflow_pipeline_free(graph->pipeline);
    free(graph->nodes);
    free(graph->combinations);
    free(graph->axes);
    free(graph);
}

size_t eccflow_graph_axes(const eccflow_graph *graph) {
    return graph->axis_count;
}

size_t eccflow_graph_combinations(const eccflow_graph *graph) {
    return graph->combination_count;
}

const char *eccflow_graph_axis_name(const eccflow_graph *graph, size_t axis) {
    return graph->axes[axis];
}

const char *eccflow_graph_label(const eccflow_graph *graph, size_t combination_index, size_t axis) {
    return graph->combinations[combination_index].labels[axis];
}

bool eccflow_graph_has_result(const eccflow_graph *graph) {
    return graph->combinations[0].outputs[0].node != NOWHERE;
}

static const ecc_option *option_fed_by(const node *current, const char *parameter) {
    for (size_t m = 0; m < current->mention_count; m++)
        for (size_t v = 0; v < current->variant_count && same(current->mentions[m].parameter, parameter); v++) {
            const ecc_option *option = find_option(current->variants[v].stage, current->mentions[m].option);
            if (option)
                return option;
        }
    return NULL;
}

/* A named stage speaks for a parameter before any of a family's readers, which may only be told of it. */
const ecc_option *eccflow_graph_option_of(const eccflow_graph *graph, const char *parameter) {
    for (int by_claim = 0; by_claim <= 1; by_claim++)
        for (const node *current = graph->nodes; current < graph->nodes + graph->node_count; current++) {
            const ecc_option *option = current->by_claim == by_claim ? option_fed_by(current, parameter) : NULL;
            if (option)
                return option;
        }
    return NULL;
}

size_t eccflow_graph_size(const eccflow_graph *graph) {
    return graph->node_count;
}

eccflow_node eccflow_graph_node(const eccflow_graph *graph, size_t node_number) {
    const node *found = &graph->nodes[node_number];
    eccflow_node described = {found->name, found->stage_name, found->live, 0};
    for (size_t w = 0; w < found->wire_count; w++)
        described.input_count += found->wires[w].source_count;
    return described;
}

eccflow_edge eccflow_graph_edge(const eccflow_graph *graph, size_t node_number, size_t input) {
    const wire *found = graph->nodes[node_number].wires;
    for (; input >= found->source_count; found++)
        input -= found->source_count;
    const endpoint source = found->sources[input];
    const slot *from = &graph->nodes[source.node].slots[source.slot];
    return (eccflow_edge){source.node, from->name, found->name, from->type};
}
