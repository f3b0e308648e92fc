/* rerun: the pipeline that a saved result records, on the files that it names. */
#include "cli/cli.h"

static int run_recalled(const invocation *call, const eccflow_recollection *recalled) {
    report_output(NULL, &(eccflow_output){.warning_count = recalled->warning_count, .warnings = recalled->warnings});
    invocation again = *call;
    again.pipeline = recalled->pipeline;
    again.pipeline_name = call->arguments[0];
    again.arguments = (const char **)recalled->files;
    again.argument_count = recalled->file_count;
    again.other_inputs = recalled->inputs;
    again.other_input_count = recalled->input_count;
    const int status = apply_settings(&again, again.pipeline);
    return status ? status : run_invocation(&again);
}

static int rerun(invocation *call) {
    if (!call->argument_count)
        return complain(ECCFLOW_INVALID, "name a saved result: eccflow rerun RESULT");
    eccflow_error error;
    eccflow_recollection *recalled =
        eccflow_recall(call->runtime, call->arguments[0], call->argument_count - 1, call->arguments + 1, &error);
    const int status = recalled ? run_recalled(call, recalled) : report_error(&error);
    eccflow_recollection_free(recalled);
    return status;
}

const command rerun_command = {"rerun",
                               "RESULT [MOVED_FILE...] [OPTION...]",
                               "run a saved result again, from its provenance",
                               rerun,
                               pipeline_flags,
                               .writes_results = true};
