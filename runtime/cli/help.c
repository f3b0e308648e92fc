/* --help, from the command's flags, the pipeline's parameters and the stages' tables. */
#include "cli/cli.h"

enum { TERM_WIDTH = 26, LINE_WIDTH = 100 };

void print_entry(const char *term, const char *text) {
    int column = printf("  %s", term);
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " ");
        if (column + 1 + length > LINE_WIDTH && column > TERM_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s %.*s", column < TERM_WIDTH ? TERM_WIDTH - column : 0, "", length, text);
        text += length;
    }
    putchar('\n');
}

char *explain_option(const ecc_option *option, const char *preset) {
    char accepted[400];
    const bool shows_preset = preset && *preset;
    return format_text("%s (%s%s%s)", option->help ? option->help : "",
                       eccflow_describe_option(option, accepted, sizeof accepted),
                       shows_preset ? "; default "
                       : preset     ? ""
                                    : "; required",
                       shows_preset ? preset : "");
}

void print_overview(FILE *out) {
    fputs("eccflow measures the eccentricity and mean anomaly of compact binaries from their waveforms.\n\n"
          "usage: eccflow COMMAND [ARGUMENT...]\n\n",
          out);
    for (const command *const *entry = commands; *entry; entry++)
        fprintf(out, "  %-14s%s\n", (*entry)->name, (*entry)->summary);
    fputs("\n'eccflow COMMAND --help' shows a command's options, and 'eccflow --version' the version.\n"
          "Exit status: 0 measured, 1 could not read or measure, 2 wrong call or pipeline.\n",
          out);
}

static void print_flags(const flag *flags) {
    for (; flags && flags->name; flags++) {
        char *term = format_text("%s %s", flags->name, flags->value ? flags->value : "");
        print_entry(term, flags->help);
        free(term);
    }
}

static char *explain_parameter(eccflow_runtime *runtime, const eccflow_parameter *parameter, const ecc_option *option) {
    if (option && !parameter->help)
        return explain_option(option, parameter->preset ? parameter->preset : option->preset ? option->preset : "");
    name_advice names = {.wrong = ""};
    const ecc_stage **stages = parameter->family ? eccflow_list_stages(runtime, parameter->family) : NULL;
    for (size_t i = 0; stages && stages[i]; i++)
        consider_name(&names, stages[i]->name);
    free(stages);
    return format_text("%s%s%s%s%s%s", parameter->help ? parameter->help : "", names.count ? ": " : "", names.all,
                       parameter->preset ? " (default " : "", parameter->preset ? parameter->preset : "",
                       parameter->preset ? ")" : "");
}

static void print_parameters(invocation *call) {
    eccflow_pipeline_set(call->pipeline, "input", "FILE", NULL);
    eccflow_graph *graph = eccflow_compile(call->pipeline, NULL);
    eccflow_parameter parameter;
    for (size_t i = 0; eccflow_pipeline_parameter(call->pipeline, i, &parameter); i++) {
        if (same(parameter.name, "input"))
            continue;
        char *term = format_text("--%s%s", parameter.name, parameter.is_switch ? "" : " VALUE");
        char *text =
            explain_parameter(call->runtime, &parameter, graph ? eccflow_graph_option_of(graph, parameter.name) : NULL);
        print_entry(respell(term, '_', '-'), text);
        free(term);
        free(text);
    }
    eccflow_graph_release(graph);
}

void print_command_help(invocation *call) {
    const command *called = call->command;
    printf("usage: eccflow %s %s\n\n%s\n\n", called->name, called->usage, called->summary);
    if (call->pipeline) {
        if (!*called->pipeline && eccflow_pipeline_description(call->pipeline))
            printf("%s\n\n", eccflow_pipeline_description(call->pipeline));
        print_parameters(call);
        putchar('\n');
    }
    print_flags(called->flags);
    print_flags(called->writes_results ? result_flags : NULL);
    print_flags(called->pipeline ? pipeline_flags : NULL);
    print_flags(common_flags);
}
