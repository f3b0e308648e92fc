/* --help, from the command's flags, the pipeline's parameters and the stages' tables. */
#include "cli/cli.h"

#include <eccflow/write/write.h>

enum { TERM_WIDTH = 26, LINE_WIDTH = 100 };

void print_entry(const char *term, const char *text) {
    const int column = *text ? printf("  %-*s ", TERM_WIDTH - 2, term) : printf("  %s", term);
    ecc_write_wrapped(stdout, text, column, TERM_WIDTH + 1, LINE_WIDTH);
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
    fputs(PURPOSE "\n\n"
                  "usage: eccflow COMMAND [ARGUMENT...]\n\n",
          out);
    for (const command *const *entry = commands; *entry; entry++)
        fprintf(out, "  %-14s%s\n", (*entry)->name, (*entry)->summary);
    fputs("\n'eccflow COMMAND --help' shows a command's options, and 'eccflow --version' the version.\n"
          "Exit status: " EXIT_STATUSES "\n",
          out);
}

/* "help: a, b, c (default D)", where `words` and `preset` may be NULL. */
static char *explain_choice(const char *help, const char *words, const char *preset) {
    char *listed = replace_all(words ? words : "", "|", ", ");
    char *text = format_text("%s%s%s%s%s%s", help, words ? ": " : "", listed, preset ? " (default " : "",
                             preset ? preset : "", preset ? ")" : "");
    free(listed);
    return text;
}

static void add_entry(help_list *help, char *name, const char *value, char *text, const char *words) {
    APPEND(help->entries, help->count) =
        (help_entry){name, format_text("%s%s%s", name, value ? " " : "", value ? value : ""), text,
                     words ? copy_text(words) : NULL, value};
}

static void add_flags(help_list *help, const flag *flags) {
    for (; flags && flags->name; flags++)
        add_entry(help, copy_text(flags->name), flags->value, explain_choice(flags->help, flags->words, NULL),
                  flags->words);
}

static void add_parameters(help_list *help, const invocation *call) {
    eccflow_pipeline_set(call->pipeline, "input", "FILE", NULL);
    eccflow_graph *graph = eccflow_compile(call->pipeline, NULL);
    eccflow_parameter parameter;
    for (size_t i = 0; eccflow_pipeline_parameter(call->pipeline, i, &parameter); i++) {
        if (same(parameter.name, "input"))
            continue;
        const ecc_option *option = graph ? eccflow_graph_option_of(graph, parameter.name) : NULL;
        char *words = eccflow_pipeline_choices(call->pipeline, parameter.name);
        char *text = option && !parameter.help
                         ? explain_option(option, parameter.preset ? parameter.preset
                                                  : option->preset ? option->preset
                                                                   : "")
                         : explain_choice(parameter.help ? parameter.help : "", words, parameter.preset);
        add_entry(help, respell(format_text("--%s", parameter.name), '_', '-'), parameter.is_switch ? NULL : "VALUE",
                  text, words || !option ? words : option->words);
        free(words);
    }
    eccflow_graph_release(graph);
}

help_list list_help(const invocation *call) {
    help_list help = {0};
    if (call->pipeline)
        add_parameters(&help, call);
    help.parameter_count = help.count;
    add_flags(&help, call->command->flags);
    add_flags(&help, call->command->writes_results ? result_flags : NULL);
    add_flags(&help, call->command->pipeline ? pipeline_flags : NULL);
    help.own_count = help.count;
    add_flags(&help, common_flags);
    return help;
}

void free_help(help_list help) {
    for (size_t i = 0; i < help.count; i++) {
        free(help.entries[i].name);
        free(help.entries[i].term);
        free(help.entries[i].text);
        free(help.entries[i].words);
    }
    free(help.entries);
}

void print_command_help(invocation *call) {
    const command *called = call->command;
    printf("usage: eccflow %s %s\n\n%s\n\n", called->name, called->usage, called->summary);
    if (call->pipeline && !*called->pipeline && eccflow_pipeline_description(call->pipeline))
        printf("%s\n\n", eccflow_pipeline_description(call->pipeline));
    const help_list help = list_help(call);
    for (size_t i = 0; i < help.count; i++) {
        if (i && i == help.parameter_count)
            putchar('\n');
        print_entry(help.entries[i].term, help.entries[i].text);
    }
    free_help(help);
}
