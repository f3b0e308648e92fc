/* The man page, from the same tables as --help. */
#include "cli/cli.h"

static const char *const environment[][2] = {
    {"ECCFLOW_PLUGIN_PATH", "folders of your own plugins, with colons between them"},
    {"ECCFLOW_VECTORS", "avx2 or portable, to use fewer instructions than the processor has"}};

/* One line of roff. The leading \& keeps a dot or an apostrophe from being taken for a request. */
static void print_line(const char *prefix, const char *text) {
    printf("%s\\&", prefix);
    for (; *text; text++)
        if (*text == '-' || *text == '\\' || *text == '\'' || *text == '"')
            fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : *text == '"' ? "\\(dq" : "\\(aq", stdout);
        else
            putchar(*text == '\n' ? ' ' : *text);
    putchar('\n');
}

static void print_item(const char *term, const char *text) {
    print_line(".TP\n.B ", term);
    print_line("", text);
}

static int print_command(const command *described) {
    invocation call = {.command = described};
    const int status = parse_invocation(&call, 1, (char *[]){"--help"});
    char *usage = format_text("eccflow %s%s%s", described->name, *described->usage ? " " : "", described->usage);
    print_line(".SS ", usage);
    print_line("", described->summary);
    const help_list help = list_help(&call);
    for (size_t i = 0; i < help.own_count; i++)
        print_item(help.entries[i].term, help.entries[i].text);
    free_help(help);
    free(usage);
    free_invocation(&call);
    return status;
}

static int manual(invocation *call) {
    if (call->argument_count)
        return complain(ECCFLOW_INVALID, "manual takes no argument; read it with: eccflow manual | man -l -");
    printf(".TH ECCFLOW 1 \"\" \"eccflow %s\"\n.nh\n.ad l\n"
           ".SH NAME\neccflow \\- orbital eccentricity and mean anomaly from gravitational waveforms\n"
           ".SH SYNOPSIS\n.B eccflow\n.I COMMAND\n.RI [ ARGUMENT ...]\n.br\n.B eccflow \\-\\-version\n"
           ".SH DESCRIPTION\n%s\nResults go to standard output, and all else to standard error.\n.SH COMMANDS\n",
           eccflow_version(), PURPOSE);
    int status = ECCFLOW_OK;
    for (const command *const *entry = commands; *entry && !status; entry++)
        status = print_command(*entry);
    puts(".SH OPTIONS\nEvery command takes these.");
    const help_list common = list_help(call);
    for (size_t i = 0; i < common.count; i++)
        print_item(common.entries[i].term, common.entries[i].text);
    free_help(common);
    puts(".SH ENVIRONMENT");
    for (size_t i = 0; i < sizeof environment / sizeof *environment; i++)
        print_item(environment[i][0], environment[i][1]);
    puts(".SH FILES");
    print_item("~/.local/lib/eccflow/plugins", "plugins that are always loaded");
    puts(".SH EXIT STATUS\n" EXIT_STATUSES);
    return status;
}

const command manual_command = {"manual", "", "print the man page", manual};
