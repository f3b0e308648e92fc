/* Shell completion. The scripts only ask the program, so they also know the user's own plugins and pipelines. */
#include "cli/cli.h"

static void offer(const char *word, const char *description) {
    printf("%s\t%.*s\n", word, (int)strcspn(description, "\n"), description);
}

static void offer_words(const char *words) {
    for (; words && *words; words += strspn(words, "|")) {
        const int length = (int)strcspn(words, "|");
        printf("%.*s\t\n", length, words);
        words += length;
    }
}

static void offer_stages(eccflow_runtime *runtime) {
    const ecc_stage **stages = eccflow_list_stages(runtime, NULL);
    for (size_t i = 0; stages[i]; i++)
        offer(stages[i]->name, stages[i]->summary);
    free(stages);
}

static void offer_pipelines(const eccflow_runtime *runtime) {
    char **names = eccflow_list_pipelines(runtime);
    for (char **name = names; *name; free(*name++))
        offer(*name, "");
    free(names);
}

static void offer_options(const char *node, const ecc_stage *stage) {
    for (const ecc_option *option = stage ? stage->options : NULL; option && option->name; option++) {
        char *word = format_text("%s.%s=", node, option->name);
        offer(word, option->help ? option->help : "");
        free(word);
    }
}

/* What --set and --save take. */
static void offer_nodes(const invocation *line, bool with_options) {
    eccflow_graph *graph = line->pipeline ? compile_for_show(line->pipeline, NULL) : NULL;
    for (size_t n = 0; graph && n < eccflow_graph_size(graph); n++) {
        const eccflow_node node = eccflow_graph_node(graph, n);
        char *word = format_text("%s=", node.name);
        if (with_options)
            offer_options(node.name, eccflow_find_stage(line->runtime, node.stage, NULL));
        else
            offer(word, node.stage);
        free(word);
    }
    eccflow_graph_release(graph);
}

static void offer_arguments(const invocation *line) {
    const char *usage = line->command->usage;
    if (same(line->command->pipeline, FIRST_ARGUMENT) && !line->pipeline)
        offer_pipelines(line->runtime);
    else if (strstr(usage, "STAGE"))
        offer_stages(line->runtime);
    else if (!usage[strcspn(usage, " ")] && strchr(usage, '|'))
        offer_words(usage);
    if (strstr(usage, "FILE") || strstr(usage, ".json") || strstr(usage, ".so"))
        offer("", "files");
}

/* `words` run from the command's name to the word being typed. An empty word in the answer asks for file names. */
static void complete_line(size_t count, const char **words) {
    const command *const *called = commands;
    for (; *called && (count < 2 || !same((*called)->name, words[0])); called++)
        if (count < 2)
            offer((*called)->name, (*called)->summary);
    if (!*called)
        return;
    const char *typed = words[count - 1], *before = words[count - 2];
    invocation line = {.command = *called};
    parse_invocation(&line, (int)count - 2, (char **)words + 1); /* an unfinished line may well be refused */
    const help_list help = list_help(&line);
    const help_entry *open = NULL;
    for (size_t i = 0; i < help.count; i++)
        if (help.entries[i].value && same(help.entries[i].name, before))
            open = &help.entries[i];
    if (open && strncmp(open->value, "NODE", strlen("NODE")) == 0)
        offer_nodes(&line, strstr(open->value, "OPTION"));
    else if (open && open->words)
        offer_words(open->words);
    else if (open)
        offer("", "files");
    else if (*typed != '-')
        offer_arguments(&line);
    for (size_t i = 0; !open && *typed == '-' && i < help.count; i++)
        offer(help.entries[i].name, help.entries[i].text);
    free_help(help);
    free_invocation(&line);
}

static int completion(invocation *call) {
    if (flag_value(call, "--line")) {
        complete_line(call->argument_count, call->arguments);
        return ECCFLOW_OK;
    }
    const char *shell = call->argument_count == 1 ? call->arguments[0] : NULL;
    if (!same(shell, "bash") && !same(shell, "zsh"))
        return complain(ECCFLOW_INVALID, "name a shell, bash or zsh; to use it now: source <(eccflow completion bash)");
    char *script = read_shipped(call->runtime, same(shell, "bash") ? "bash-completion/completions/eccflow"
                                                                   : "zsh/site-functions/_eccflow");
    if (!script)
        return ECCFLOW_FAILED;
    fputs(script, stdout);
    free(script);
    return ECCFLOW_OK;
}

static const flag flags[] = {{"--line", NULL, "for the scripts: list what may complete the words after --"}, {0}};

const command completion_command = {"completion", "bash|zsh", "print the script that completes commands in a shell",
                                    completion, flags};
