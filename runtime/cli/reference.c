/* The stage reference as a page of the manual, from the stages' own tables. */
#include "cli/cli.h"

/* Text that Markdown takes as it stands, also inside a table. */
static void print_plain(const char *text) {
    for (; text && *text; text++)
        printf(strchr("|*<[`\\", *text) ? "\\%c" : "%c", *text == '\n' ? ' ' : *text);
}

static void print_ports(const char *kind, const ecc_port *ports) {
    for (const ecc_port *port = ports; port->name; port++) {
        printf("| %s | `%s` | %s%s | | ", kind, port->name, eccflow_type_name(port->type),
               port->flags & ECC_TOLERANT                    ? ", optional, may have failed"
               : port->flags & (ECC_OPTIONAL | ECC_TOLERANT) ? ", optional"
                                                             : "");
        print_plain(port->help);
        puts(" |");
    }
}

static void print_options(const ecc_option *options) {
    for (const ecc_option *option = options; option->name; option++) {
        char accepted[400];
        printf("| option | `%s` | ", option->name);
        print_plain(eccflow_describe_option(option, accepted, sizeof accepted));
        fputs(" | ", stdout);
        print_plain(option->preset ? option->preset : "(required)");
        fputs(" | ", stdout);
        print_plain(option->help);
        puts(" |");
    }
}

static void print_section(const ecc_stage *stage) {
    printf("\n### %s\n\n", stage->name);
    print_plain(stage->summary);
    fputs(*stage->citation ? ". Cite: " : "", stdout);
    print_plain(stage->citation);
    puts(".\n\n| | Name | Type | Default | Meaning |\n|---|---|---|---|---|");
    print_ports("input", stage->inputs);
    print_ports("output", stage->outputs);
    print_options(stage->options);
}

static bool starts_family(const ecc_stage **stages, size_t i) {
    return i == 0 || !same(stages[i]->family, stages[i - 1]->family);
}

void print_stage_reference(eccflow_runtime *runtime) {
    const ecc_stage **stages = eccflow_list_stages(runtime, NULL);
    fputs("# Stage reference\n\n"
          "`eccflow stages --markdown` makes this page from the stages' own tables, and `eccflow stages NAME` shows "
          "one entry.\n"
          "Set an option with `--set NODE.OPTION=VALUE`, or under a node's `\"options\"`.\n\n"
          "| Family | Stages |\n|---|---",
          stdout);
    for (size_t i = 0; stages[i]; i++) {
        if (starts_family(stages, i))
            printf("%s|\n| %s | ", i ? " " : "", stages[i]->family);
        printf("%s[%s](#%s)", starts_family(stages, i) ? "" : ", ", stages[i]->name, stages[i]->name);
    }
    puts(" |");
    for (size_t i = 0; stages[i]; i++) {
        if (starts_family(stages, i))
            printf("\n## The %s family\n", stages[i]->family);
        print_section(stages[i]);
    }
    free(stages);
}
