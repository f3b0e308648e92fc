/* steer: the shipped pipeline of that name, on one run. */
#include "cli/cli.h"

/* The last value that the call gives a parameter, or NULL. */
static const char *parameter_value(const invocation *call, const char *name) {
    const char *value = NULL;
    for (size_t i = 0; i < call->setting_count; i++)
        value = same(call->settings[i].name, name) ? call->settings[i].value : value;
    return value;
}

static int steer(invocation *call) {
    const char *history = parameter_value(call, "history");
    if (call->argument_count != 1 || !parameter_value(call, "initial"))
        return complain(ECCFLOW_INVALID,
                        "steer takes one run and its initial data: eccflow steer RUN --initial SEPARATION,OMEGA,ADOT");
    const char *eccentricity = parameter_value(call, "eccentricity");
    const bool is_placed =
        parameter_value(call, "tref") && parameter_value(call, "anomaly") && parameter_value(call, "frequency");
    if (eccentricity && strtod(eccentricity, NULL) > 0 && !is_placed)
        return complain(ECCFLOW_INVALID, "an eccentric target needs --tref, --anomaly and --frequency too");
    if (history && same(history, flag_value(call, "-o")))
        return complain(ECCFLOW_INVALID, "-o and --history both name %s; give each its own file", history);
    return check_output_path(call, history) ? ECCFLOW_INVALID : run_invocation(call);
}

const command steer_command = {
    "steer",
    "RUN --initial SEPARATION,OMEGA,ADOT [--history FILE] [--tref T --eccentricity E --anomaly L --frequency F]",
    "give a simulation's next initial data, for a circular orbit or a wanted eccentricity",
    steer,
    .pipeline = "steer",
    .writes_results = true,
    .is_brief = true};
