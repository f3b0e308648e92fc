/* Pipeline JSON, from its bytes to a checked graph. Nothing runs, and the one stage is defined here. */
#include "host.h"
#include <eccflow/eccflow.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double number;
    int count, choice;
    bool flag;
    const char *text;
    ecc_list list;
} options;

static ecc_status run(const ecc_call *call) {
    (void)call;
    return ECC_OK;
}

static const ecc_port inputs[] = {{"in", ECC_MODES, "modes", ECC_OPTIONAL}, {"any", ECC_ANY, "any", ECC_TOLERANT}, {0}};
static const ecc_port outputs[] = {{"out", ECC_MODES, "modes"}, {"yes", ECC_DECISION, "a decision"}, {0}};
static const ecc_option option_table[] = {{ECC_OPTION(options, number, ECC_NUMBER), "none", "a number", 0, 9, "none"},
                                          {ECC_OPTION(options, count, ECC_INTEGER), "1", "an integer"},
                                          {ECC_OPTION(options, choice, ECC_CHOICE), "a", "a choice", .words = "a|b"},
                                          {ECC_OPTION(options, flag, ECC_FLAG), "false", "a flag"},
                                          {ECC_OPTION(options, text, ECC_TEXT), "", "a text"},
                                          {ECC_OPTION(options, list, ECC_LIST), "1,2", "a list"},
                                          {0}};

ECC_STAGE(.name = "step", .family = "test", .summary = "Does nothing", .inputs = inputs, .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static eccflow_runtime *runtime;
    eccflow_error error = {0};
    if (!runtime && !eccflow_add_stage(runtime = eccflow_open(), &eccflow_stage, &error))
        abort();
    if (memmem(data, size, "extends", 7)) /* which would open files */
        return 0;
    eccflow_pipeline *pipeline = eccflow_pipeline_parse(runtime, "input.json", (const char *)data, size, &error);
    eccflow_graph *graph = pipeline ? eccflow_compile(pipeline, &error) : NULL;
    if (!graph && !*error.message)
        abort();
    eccflow_graph_release(graph);
    eccflow_pipeline_free(pipeline);
    return 0;
}
