/* compare: a sweep on each file, gathered into one table for the sinks that show it. */
#include "cli/cli.h"

int check_figure_path(const invocation *call, const char *path) {
    if (same(path, flag_value(call, "-o")))
        return complain(ECCFLOW_INVALID, "-o and --plot both name %s; give each its own file", path);
    return check_output_path(call, path);
}

static int present(const invocation *call, const eccflow_output *table, const char *provenance) {
    const char *figure = flag_value(call, "--plot");
    const bool wants_table = flag_value(call, "-o") || flag_value(call, "--json") || flag_value(call, "--csv");
    eccflow_error error;
    int status = wants_table ? write_result(call, table, provenance) : ECCFLOW_OK;
    if (!wants_table && !eccflow_save(call->runtime, table, provenance, "-", "summary", &error))
        status = report_error(&error);
    if (!status && figure && !eccflow_save(call->runtime, table, provenance, figure, "figure", &error))
        status = report_error(&error);
    return status;
}

static char *study_pipeline(const invocation *call) {
    const char *study = flag_value(call, "--study");
    return study ? format_text(ends_with(study, ".json") ? "%s" : "studies/%s", study) : NULL;
}

static int compare(invocation *call) {
    return check_figure_path(call, flag_value(call, "--plot")) ? ECCFLOW_INVALID : run_invocation(call);
}

static const flag compare_flags[] = {{"--study", "NAME",
                                      "run one of the paper's studies (envelopes, eccentricity, memory, filter, "
                                      "precession, denoising, resolution), or a .json file that extends \"compare\""},
                                     {"--plot", "FILE", "also draw the comparison as a figure: .png, .svg or .pdf"},
                                     {0}};

const command compare_command = {"compare",
                                 "[FILE...] [-o REPORT.html] [OPTION...]",
                                 "run every extrema method against every envelope, and the orbit fit",
                                 compare,
                                 compare_flags,
                                 .pipeline = "compare",
                                 .writes_results = true,
                                 .present = present,
                                 .other_pipeline = study_pipeline};
