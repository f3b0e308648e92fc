/* compare: a sweep on each file, gathered into one table for the sinks that show it. */
#include "cli/cli.h"

#include <unistd.h>

int check_figure_path(const invocation *call, const char *path) {
    if (same(path, flag_value(call, "-o")))
        return complain(ECCFLOW_INVALID, "-o and --plot both name %s; give each its own file", path);
    return check_output_path(call, path);
}

/* A terminal gets what fits one screen, and a pipe every method too. */
static int print_verdict(const invocation *call, const eccflow_output *table, const char *provenance) {
    const bool wants_all = flag_value(call, "--table") || !isatty(STDOUT_FILENO);
    eccflow_error error;
    if (!eccflow_save(call->runtime, table, provenance, "-", "verdict", &error) ||
        (wants_all && !eccflow_save(call->runtime, table, provenance, "-", "summary", &error)))
        return report_error(&error);
    if (!wants_all)
        puts("\n--table lists every method and each failure; -o REPORT.html draws them.");
    return ECCFLOW_OK;
}

static int present(const invocation *call, const eccflow_output *table, const char *provenance) {
    const char *figure = flag_value(call, "--plot");
    const bool wants_table = flag_value(call, "-o") || flag_value(call, "--json") || flag_value(call, "--csv");
    eccflow_error error;
    int status = wants_table ? write_result(call, table, provenance) : print_verdict(call, table, provenance);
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

static const flag compare_flags[] = {
    {"--study", "NAME",
     "rank the methods on spoiled waveforms (robustness), run one of the paper's "
     "studies (envelopes, eccentricity, memory, filter, "
     "precession, denoising, resolution, spec), or a .json file that extends \"compare\""},
    {"--plot", "FILE", "also draw the comparison as a figure: .png, .svg or .pdf"},
    {"--table", NULL, "list every method and each failure, as a pipe gets them"},
    {0}};

const command compare_command = {"compare",
                                 "[FILE...] [-o REPORT.html | TABLE.tex] [OPTION...]",
                                 "say which method to use, of all extrema methods, envelopes and estimators",
                                 compare,
                                 compare_flags,
                                 .pipeline = "compare",
                                 .writes_results = true,
                                 .present = present,
                                 .other_pipeline = study_pipeline};
