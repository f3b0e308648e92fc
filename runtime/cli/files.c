/* convert and info: shipped pipelines that read a waveform and do not measure it. */
#include "cli/cli.h"

static int convert(invocation *call) {
    const char *output = flag_value(call, "-o");
    if (call->argument_count != 1 || !output)
        return complain(ECCFLOW_INVALID, "convert takes one waveform and an output: eccflow convert FILE -o OUT.h5");
    if (check_output_path(call, output))
        return ECCFLOW_INVALID;
    eccflow_error error;
    if (!eccflow_pipeline_set(call->pipeline, "output", output, &error))
        return report_error(&error);
    eccflow_graph *graph = compile_invocation(call);
    catch_interrupts();
    eccflow_job *job = graph ? start_job(graph, call->arguments[0]) : NULL;
    int status = ECCFLOW_INVALID;
    if (job) {
        eccflow_run(job, 0);
        const eccflow_output saved = eccflow_job_sinks(job);
        status = report_output(job, &saved);
    }
    eccflow_job_free(job);
    eccflow_graph_release(graph);
    return status;
}

static int info(invocation *call) {
    return call->argument_count ? run_invocation(call)
                                : complain(ECCFLOW_INVALID, "name a waveform: eccflow info FILE");
}

static const flag convert_flags[] = {{"-o", "OUT.h5", "the file to write"}, {0}};

const command convert_command = {
    "convert",     "FILE -o OUT.h5 [OPTION...]", "rewrite a waveform of any format as eccflow's own file", convert,
    convert_flags, .pipeline = "convert"};

const command info_command = {
    "info", "FILE... [OPTION...]", "say what a file holds: format, modes, span, orbits, precession and memory",
    info,   .pipeline = "info",    .writes_results = true};
