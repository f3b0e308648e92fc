/* --save NODE[.PORT]=FILE. In FILE, {input} stands for the waveform's name and {AXIS} for a sweep's value. */
#include "cli/cli.h"

#include <eccflow/portable.h>
/* The output that the invocation's flag with that index saves; NULL if it is another flag. Free it. */
static char *saved_output(const invocation *call, size_t index, const char **pattern) {
    const char *value = call->flags[index].value, *equals = strchr(value, '=');
    if (!same(call->flags[index].name, "--save"))
        return NULL;
    *pattern = equals ? equals + 1 : "";
    return format_text("%.*s", (int)strcspn(value, "="), value);
}

/* Frees the pattern. */
static char *fill_in(char *pattern, const char *key, const char *value, size_t length) {
    char *braced = format_text("{%s}", key), *plain = respell(format_text("%.*s", (int)length, value), '/', '_');
    char *filled = replace_all(pattern, braced, plain);
    free(pattern);
    free(braced);
    free(plain);
    return filled;
}

/* {input} is the last part of the path, less its extension. */
static char *file_name(const char *pattern, const char *input, const eccflow_graph *graph, size_t combination) {
    char *name = copy_text(pattern);
    if (input) {
        const char *end = input + strlen(input);
        while (end > input && end[-1] == '/')
            end--;
        const char *slash = ecc_find_last(input, '/', (size_t)(end - input)), *start = slash ? slash + 1 : input;
        const char *dot = ecc_find_last(start, '.', (size_t)(end - start));
        name = fill_in(name, "input", start, (size_t)((dot && dot > start ? dot : end) - start));
    }
    for (size_t a = 0; a < eccflow_graph_axes(graph); a++) {
        const char *label = eccflow_graph_label(graph, combination, a);
        name = fill_in(name, eccflow_graph_axis_name(graph, a), label, strlen(label));
    }
    return name;
}

int keep_saved_outputs(invocation *call) {
    for (size_t i = 0; i < call->flag_count; i++) {
        const char *pattern;
        char *output = saved_output(call, i, &pattern);
        const bool is_wrong = output && (!*output || !*pattern);
        if (output && !is_wrong)
            eccflow_pipeline_keep(call->pipeline, output);
        free(output);
        if (is_wrong)
            return complain(ECCFLOW_INVALID, "--save %s: give NODE=FILE or NODE.PORT=FILE, such as extrema=extrema.csv",
                            call->flags[i].value);
    }
    return ECCFLOW_OK;
}

int check_saved_files(const invocation *call, const eccflow_graph *graph) {
    char **names = NULL;
    size_t count = 0;
    if (!flag_value(call, "--save"))
        return ECCFLOW_OK;
    APPEND(names, count) = copy_text(flag_value(call, "-o")            ? flag_value(call, "-o")
                                     : eccflow_graph_has_result(graph) ? "-"
                                                                       : "");
    for (size_t i = 0; i < call->flag_count; i++) {
        const char *pattern;
        char *output = saved_output(call, i, &pattern);
        for (size_t f = 0; output && (f < call->argument_count || !f); f++)
            APPEND(names, count) = file_name(pattern, call->argument_count ? call->arguments[f] : NULL, graph, 0);
        free(output);
    }
    qsort(names, count, sizeof *names, by_text);
    int status = ECCFLOW_OK;
    for (size_t i = 0; i < count && !status; i++)
        status = i && same(names[i], names[i - 1])
                     ? complain(ECCFLOW_INVALID, "two outputs would both go to '%s'; give each its own file%s",
                                names[i], call->argument_count > 1 ? ", with {input} in its name" : "")
                     : check_output_path(call, names[i]);
    for (size_t i = 0; i < count; i++)
        free(names[i]);
    free(names);
    return status;
}

static int save_one(const invocation *call, eccflow_job *job, size_t combination, const char *output,
                    const char *path) {
    const eccflow_output saved = eccflow_job_output(job, combination, output);
    eccflow_error error;
    if (!saved.value)
        return complain(ECCFLOW_FAILED, "%s was not written, since %s has no value: %s (node '%s')", path, output,
                        saved.failure, saved.failed_node);
    if (check_output_path(call, path))
        return ECCFLOW_INVALID;
    const char *provenance = eccflow_output_provenance(job, combination, output);
    return eccflow_save(call->runtime, &saved, provenance, path, NULL, &error) ? ECCFLOW_OK : report_error(&error);
}

/* Combinations that share the node share its file too. */
static int save_combinations(const invocation *call, const eccflow_graph *graph, eccflow_job *job, const char *output,
                             const char *pattern) {
    const size_t count = eccflow_graph_combinations(graph);
    char **names = allocate(count, sizeof *names);
    bool *repeats = allocate(count, sizeof *repeats);
    int status = ECCFLOW_OK;
    for (size_t c = 0; c < count && !status; c++) {
        names[c] = file_name(pattern, eccflow_job_input(job), graph, c);
        size_t first = 0;
        while (!same(names[first], names[c]))
            first++;
        repeats[c] = first < c;
        if (eccflow_job_output(job, first, output).value != eccflow_job_output(job, c, output).value)
            status =
                complain(ECCFLOW_INVALID,
                         "%s varies over the sweep; put the axes that it depends on in the file's name, such as {%s}",
                         output, eccflow_graph_axis_name(graph, 0));
    }
    const bool is_clear = !status;
    for (size_t c = 0; c < count; c++) {
        const int saved = is_clear && !repeats[c] ? save_one(call, job, c, output, names[c]) : ECCFLOW_OK;
        status = status ? status : saved;
        free(names[c]);
    }
    free(repeats);
    free(names);
    return status;
}

int save_outputs(const invocation *call, const eccflow_graph *graph, eccflow_job *job) {
    int status = ECCFLOW_OK;
    for (size_t i = 0; i < call->flag_count; i++) {
        const char *pattern;
        char *output = saved_output(call, i, &pattern);
        const int saved = output ? save_combinations(call, graph, job, output, pattern) : ECCFLOW_OK;
        status = status ? status : saved;
        free(output);
    }
    return status;
}
