/* new-plugin: copies a family's template under a new name, and prints the commands that build, check and try it. */
#include "cli/cli.h"

#include "system/system.h"
#include <errno.h>
#include <unistd.h>

#define PLACEHOLDER "my_method"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define NAME_CHARACTERS LETTERS "0123456789_"

static const flag flags[] = {{"--family", "FAMILY", "what kind of stage to write",
                              "extrema|envelope|definition|average|estimator|filter|signal|memory|clean|source|sink"},
                             {0}};

/* As one word for a shell. Free it. */
static char *quoted(const char *word) {
    if (!word[strspn(word, NAME_CHARACTERS "/.+-")])
        return copy_text(word);
    char *inner = replace_all(word, "'", "'\\''"), *whole = format_text("'%s'", inner);
    free(inner);
    return whole;
}

static int check_name(eccflow_runtime *runtime, const char *name) {
    if (!*name || !strchr(LETTERS, *name) || name[strspn(name, NAME_CHARACTERS)])
        return complain(ECCFLOW_INVALID,
                        "'%s' cannot name a stage; start with a letter, and use only letters, digits and '_'", name);
    if (eccflow_find_stage(runtime, name, NULL))
        return complain(ECCFLOW_INVALID, "there is a stage '%s' already; choose another name", name);
    return ECCFLOW_OK;
}

/* Never replaces a file. */
static int write_new(const char *path, const char *text) {
    FILE *file = fopen(path, "wxe");
    const bool written = file && fputs(text, file) >= 0;
    if (file && fclose(file) == 0 && written)
        return ECCFLOW_OK;
    const int status = errno == EEXIST
                           ? complain(ECCFLOW_INVALID, "%s exists already; move it, or choose another name", path)
                           : complain(ECCFLOW_FAILED, "cannot write %s: %s", path, strerror(errno));
    if (file)
        unlink(path);
    return status;
}

/* The template's file with that ending, under the new name. NULL, having said what is wrong. Free it. */
static char *fill_template(const invocation *call, const char *ending) {
    char *path = format_text("eccflow/templates/%s%s", flag_value(call, "--family"), ending);
    char *template = read_shipped(call->runtime, path);
    char *text = template ? replace_all(template, PLACEHOLDER, call->arguments[0]) : NULL;
    free(template);
    free(path);
    return text;
}

/* A template's first comment holds its commands, each after a label. They get the program as the user called it. */
static void print_command(const char *source, const char *label, const char *remark) {
    const char *line = strstr(source, label), *start = line ? strstr(line, "eccflow ") : NULL;
    if (!start)
        return;
    start += strlen("eccflow");
    char *program = quoted(program_name()), *rest = format_text("%.*s", (int)strcspn(start, "\n"), start);
    printf("# %s\n%s%.*s\n", remark, program, (int)strlen(rest) - (ends_with(rest, " */") ? 3 : 0), rest);
    free(program);
    free(rest);
}

static void print_steps(const invocation *call, const char *source, bool has_pipeline) {
    const char *name = call->arguments[0];
    char *prefix = installed_prefix(call->runtime), *tree = quoted(prefix);
    printf("# Wrote %s.c%s%s%s. Build it:\n", name, has_pipeline ? " and " : "", has_pipeline ? name : "",
           has_pipeline ? ".json" : "");
    printf("cc -O2 -Wall -shared -fPIC -I%s/include %s.c %s/lib/libeccflow_kit.a -lm -o %s.so\n", tree, name, tree,
           name);
    print_command(source, "Check:", "Check it:");
    print_command(source, "Try:", "Try it:");
    free(tree);
    free(prefix);
}

static int new_plugin(invocation *call) {
    if (call->argument_count != 1 || !flag_value(call, "--family"))
        return complain(ECCFLOW_INVALID,
                        "give one name and a family, such as: eccflow new-plugin mine --family extrema");
    if (check_name(call->runtime, call->arguments[0]))
        return ECCFLOW_INVALID;
    char *source = fill_template(call, ".c");
    char *source_path = format_text("%s.c", call->arguments[0]),
         *pipeline_path = format_text("%s.json", call->arguments[0]);
    const bool has_pipeline = source && strstr(source, pipeline_path);
    char *pipeline = has_pipeline ? fill_template(call, ".json") : NULL;
    int status = !source || (has_pipeline && !pipeline) ? ECCFLOW_FAILED : write_new(source_path, source);
    if (!status && pipeline && (status = write_new(pipeline_path, pipeline)))
        unlink(source_path);
    if (!status)
        print_steps(call, source, has_pipeline);
    free(source);
    free(pipeline);
    free(source_path);
    free(pipeline_path);
    return status;
}

const command new_plugin_command = {"new-plugin", "NAME --family FAMILY",
                                    "write a working plugin to start from, as NAME.c", new_plugin, flags};
