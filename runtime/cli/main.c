#include "cli/cli.h"

#include <signal.h>

extern const command measure_command, run_command, compare_command, batch_command, merge_command, rerun_command,
    posterior_command, match_command, steer_command, convert_command, info_command, stages_command, validate_command,
    graph_command, schema_command, new_plugin_command, check_plugin_command, completion_command, manual_command;

const command *const commands[] = {
    &measure_command,    &run_command,          &compare_command,    &batch_command,  &merge_command,
    &rerun_command,      &posterior_command,    &match_command,      &steer_command,  &convert_command,
    &info_command,       &stages_command,       &validate_command,   &graph_command,  &schema_command,
    &new_plugin_command, &check_plugin_command, &completion_command, &manual_command, NULL,
};

static const command *find_command(const char *name) {
    name_advice advice = {.wrong = name};
    for (const command *const *candidate = commands; *candidate; candidate++) {
        if (same((*candidate)->name, name))
            return *candidate;
        consider_name(&advice, (*candidate)->name);
    }
    complain(ECCFLOW_INVALID, "there is no command '%s'; %s", name, advise(&advice));
    return NULL;
}

static int dispatch(int count, char **words) {
    if (count == 0) {
        print_overview(stderr);
        return ECCFLOW_INVALID;
    }
    if (same(words[0], "--version")) {
        printf("eccflow %s (stage ABI %d, %s kernels)\n", eccflow_version(), ECC_ABI_VERSION, eccflow_vectors());
        return ECCFLOW_OK;
    }
    const bool asks_help = same(words[0], "--help") || same(words[0], "-h") || same(words[0], "help");
    if (asks_help && count == 1) {
        print_overview(stdout);
        return ECCFLOW_OK;
    }
    invocation call = {.command = find_command(words[asks_help])};
    if (!call.command)
        return ECCFLOW_INVALID;
    if (!call.command->run || needs_python(count, words))
        return asks_help ? hand_over_to_python(2, (char *[]){words[1], "--help"}) : hand_over_to_python(count, words);
    int status =
        asks_help ? parse_invocation(&call, 1, (char *[]){"--help"}) : parse_invocation(&call, count - 1, words + 1);
    if (!status && flag_value(&call, "--help"))
        print_command_help(&call);
    else if (!status)
        status = call.command->run(&call);
    free_invocation(&call);
    return status;
}

/* Debian's HDF5 brings in curl and GnuTLS. By this hook GnuTLS starts when curl asks, which a measurement never does.
 */
// NOLINTNEXTLINE(bugprone-reserved-identifier)
__attribute__((visibility("default"))) int _gnutls_global_init_skip(void) {
    return 1;
}

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error, as a full disk is */
    catch_crashes();
    int status = dispatch(argc - 1, argv + 1);
    if (!status && (fflush(stdout) != 0 || ferror(stdout)))
        status = complain(ECCFLOW_FAILED, "cannot write to standard output");
    return status;
}
