/* No result may be lost by being written over another. */
#include "graph/graph.h"

/* NULL unless the node is a sink that writes a file. */
static const char *file_of(const node *current) {
    const char *path = current->is_sink ? options_path(&current->variants->options, current->variants->stage) : NULL;
    return !path || same(path, "-") || strncmp(path, "/dev/", strlen("/dev/")) == 0 ? NULL : path;
}

bool check_sinks(const eccflow_graph *graph, eccflow_error *error) {
    cJSON *writers = cJSON_CreateObject();
    bool fine = true;
    for (const node *current = graph->nodes; fine && current < graph->nodes + graph->node_count; current++) {
        const char *path = file_of(current), *earlier = path ? json_text(writers, path) : NULL;
        if (same(earlier, current->name))
            fine = refuse(error,
                          "nodes.%s: several combinations would write %s; put \"${PARAMETER}\" into the path "
                          "for each axis, or write the whole table with -o",
                          earlier, path);
        else if (earlier)
            fine = refuse(error, "nodes.%s: the node '%s' writes %s too; give each its own path", current->name,
                          earlier, path);
        else if (path)
            cJSON_AddStringToObject(writers, path, current->name);
    }
    cJSON_Delete(writers);
    return fine;
}

bool eccflow_graph_takes_many_inputs(const eccflow_graph *graph, eccflow_error *error) {
    for (const node *current = graph->nodes; current < graph->nodes + graph->node_count; current++) {
        bool follows_input = false;
        for (size_t m = 0; m < current->mention_count; m++)
            follows_input |= same(current->mentions[m].option, "path") && feeds("input", &current->mentions[m]);
        if (file_of(current) && !follows_input)
            return refuse(error, "%s: nodes.%s: every input would write %s; put \"${input}\" into the path",
                          graph->pipeline->name, current->name, file_of(current));
    }
    return true;
}
