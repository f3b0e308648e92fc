/* measure on a terminal: the result on one screen, through the shipped pipeline "answer". */
#include "cli/cli.h"

#include <unistd.h>

/* What that pipeline is given, and the output of the measurement that has it. NULL is the result. */
static const struct {
    const char *port, *output;
    ecc_type type;
} parts[] = {{"measured.result", NULL, ECC_TABLE},
             {"measured.modes", "source.modes", ECC_MODES},
             {"measured.signal", "signal", ECC_SERIES}};
enum { PARTS = sizeof parts / sizeof *parts };

bool wants_answer(const invocation *call) {
    const bool has_format = flag_value(call, "-o") || flag_value(call, "--json") || flag_value(call, "--csv") ||
                            flag_value(call, "--table");
    return flag_value(call, "--answer") || (call->command->answers && !has_format && isatty(STDOUT_FILENO));
}

void keep_answer_parts(invocation *call) {
    for (size_t p = 0; p < PARTS; p++)
        if (parts[p].output)
            eccflow_pipeline_keep(call->pipeline, parts[p].output);
}

/* With no locale set, as in a container, the terminal all but surely speaks UTF-8. */
static bool lacks_unicode(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        const char *locale = getenv(variables[i]);
        if (locale && *locale)
            return !strcasestr(locale, "UTF-8") && !strcasestr(locale, "utf8");
    }
    return false;
}

static eccflow_graph *answer_graph(const invocation *call, const char *input, eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(call->runtime, "answer", error);
    bool ready = pipeline && eccflow_pipeline_set(pipeline, "input", input ? input : "", error) &&
                 eccflow_pipeline_set(pipeline, "ascii", lacks_unicode() ? "true" : "false", error);
    for (size_t i = 0; ready && i < call->setting_count; i++)
        if (same(call->settings[i].name, "mass") || ends_with(call->settings[i].name, ".mass"))
            ready = eccflow_pipeline_set(pipeline, "mass", call->settings[i].value, error);
    for (size_t p = 0; ready && p < PARTS; p++)
        ready = eccflow_pipeline_supply(pipeline, parts[p].port, parts[p].type, error);
    eccflow_graph *graph = ready ? eccflow_compile(pipeline, error) : NULL;
    eccflow_pipeline_free(pipeline);
    return graph;
}

int show_answer(const invocation *call, eccflow_job *measured) {
    eccflow_error error;
    eccflow_graph *graph = answer_graph(call, eccflow_job_input(measured), &error);
    if (!graph)
        return report_error(&error);
    eccflow_job *job = eccflow_job_new(graph);
    for (size_t p = 0; p < PARTS; p++) {
        const eccflow_output part = eccflow_job_output(measured, 0, parts[p].output);
        if (part.value && part.type == parts[p].type)
            eccflow_job_supply(job, parts[p].port, part.value, *(const size_t *)part.value, &error);
    }
    eccflow_run(job, 1);
    const eccflow_output shown = eccflow_job_sinks(job);
    const int status = report_output(job, &shown);
    eccflow_job_free(job);
    eccflow_graph_release(graph);
    return status;
}

int report_beside_answer(const eccflow_job *job, const eccflow_output *result) {
    fflush(stdout);
    for (size_t i = 0; i < result->warning_count; i++)
        print_labelled("Warning", "%s [%s]", result->warnings[i].message, result->warnings[i].flag);
    eccflow_output failure = *result;
    failure.warning_count = 0;
    return report_output(job, &failure);
}
