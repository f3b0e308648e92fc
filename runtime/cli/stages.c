/* The stage reference, from the stages' own tables. */
#include "cli/cli.h"

static void print_ports(const char *title, const ecc_port *ports) {
    if (ports->name)
        printf("\n%s:\n", title);
    for (const ecc_port *port = ports; port->name; port++) {
        char *text =
            format_text("%s%s: %s", eccflow_type_name(port->type),
                        port->flags & (ECC_OPTIONAL | ECC_TOLERANT) ? ", optional" : "", port->help ? port->help : "");
        print_entry(port->name, text);
        free(text);
    }
}

static void print_stage(const ecc_stage *stage) {
    printf("%s (%s): %s\n", stage->name, stage->family, stage->summary);
    if (*stage->citation)
        printf("Cite: %s\n", stage->citation);
    print_ports("Inputs", stage->inputs);
    print_ports("Outputs", stage->outputs);
    if (stage->options->name)
        printf("\nOptions:\n");
    for (const ecc_option *option = stage->options; option->name; option++) {
        char *text = explain_option(option, option->preset);
        print_entry(option->name, text);
        free(text);
    }
}

/* False if the family has no stages. */
static bool list_stages(eccflow_runtime *runtime, const char *family) {
    const ecc_stage **stages = eccflow_list_stages(runtime, family);
    for (size_t i = 0; stages[i]; i++) {
        if (i == 0 || !same(stages[i]->family, stages[i - 1]->family))
            printf("%s%s\n", i ? "\n" : "", stages[i]->family);
        print_entry(stages[i]->name, stages[i]->summary);
    }
    const bool any = stages[0];
    free(stages);
    return any;
}

static int describe(invocation *call) {
    if (flag_value(call, "--markdown") && call->argument_count)
        return complain(ECCFLOW_INVALID, "--markdown describes all stages; leave out '%s'", call->arguments[0]);
    if (flag_value(call, "--markdown")) {
        print_stage_reference(call->runtime);
        return ECCFLOW_OK;
    }
    if (!call->argument_count)
        return list_stages(call->runtime, NULL) ? ECCFLOW_OK
                                                : complain(ECCFLOW_FAILED, "found no plugins; reinstall eccflow");
    for (size_t i = 0; i < call->argument_count; i++) {
        eccflow_error error;
        const ecc_stage *stage = eccflow_find_stage(call->runtime, call->arguments[i], &error);
        if (i)
            putchar('\n');
        if (stage)
            print_stage(stage);
        else if (!list_stages(call->runtime, call->arguments[i]))
            return report_error(&error);
    }
    return ECCFLOW_OK;
}

static const flag flags[] = {{"--markdown", NULL, "print the whole reference as Markdown"}, {0}};

const command stages_command = {"stages", "[STAGE | FAMILY]", "list the stages, or show one's ports and options",
                                describe, flags};
