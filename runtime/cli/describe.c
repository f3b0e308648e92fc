/* graph and schema: a pipeline drawn, and the form of all pipelines. */
#include "cli/cli.h"

static int draw(invocation *call) {
    const char *path = flag_value(call, "-o");
    eccflow_error error;
    if (call->argument_count)
        return complain(ECCFLOW_INVALID, "graph takes one pipeline, and got '%s' too", call->arguments[0]);
    if (check_output_path(call, path))
        return ECCFLOW_INVALID;
    eccflow_graph *graph = compile_for_show(call->pipeline, &error);
    const bool drawn = graph && eccflow_graph_draw(graph, path ? path : "-", flag_value(call, "--format"), &error);
    eccflow_graph_release(graph);
    return drawn ? ECCFLOW_OK : report_error(&error);
}

static int schema(invocation *call) {
    if (call->argument_count)
        return complain(ECCFLOW_INVALID, "schema takes no argument; to check %s, use 'eccflow validate'",
                        call->arguments[0]);
    char *text = eccflow_schema(call->runtime);
    fputs(text, stdout);
    free(text);
    return ECCFLOW_OK;
}

static const flag graph_flags[] = {{"-o", "OUT", "write to a file: .svg or .dot"},
                                   {"--format", "FORMAT", "what to write, if not SVG or as OUT ends", "svg|dot"},
                                   {0}};

const command graph_command = {"graph",
                               "PIPELINE.json [-o OUT.svg] [OPTION...]",
                               "draw a pipeline, as SVG or for Graphviz",
                               draw,
                               graph_flags,
                               .pipeline = FIRST_ARGUMENT};

const command schema_command = {"schema", "", "print the JSON Schema of pipelines, with which editors complete them",
                                schema};
