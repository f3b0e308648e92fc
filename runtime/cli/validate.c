#include "cli/cli.h"

eccflow_graph *compile_for_show(eccflow_pipeline *pipeline, eccflow_error *error) {
    eccflow_graph *graph = eccflow_compile(pipeline, error);
    return !graph && eccflow_pipeline_set(pipeline, "input", "FILE", NULL) ? eccflow_compile(pipeline, error) : graph;
}

static int validate(invocation *call) {
    eccflow_error error;
    if (call->argument_count)
        return complain(ECCFLOW_INVALID, "validate takes one pipeline, and got '%s' too", call->arguments[0]);
    eccflow_graph *graph = compile_for_show(call->pipeline, &error);
    if (!graph)
        return report_error(&error);
    size_t live = 0;
    for (size_t n = 0; n < eccflow_graph_size(graph); n++)
        live += eccflow_graph_node(graph, n).live;
    printf("%s is valid: %zu nodes would run", call->pipeline_name, live);
    if (eccflow_graph_axes(graph))
        printf(", for %zu combinations", eccflow_graph_combinations(graph));
    putchar('\n');
    eccflow_graph_release(graph);
    return ECCFLOW_OK;
}

const command validate_command = {"validate", "PIPELINE.json", "check a pipeline without running it", validate,
                                  .pipeline = FIRST_ARGUMENT};
