/* From a saved result back to the pipeline that made it, with warnings of all that has changed since. */
#include "batch/files.h"
#include "loader/loader.h"
#include "results/checksum.h"
#include "scheduler/job.h"
#include <search.h>
#include <unistd.h>

typedef struct {
    eccflow_recollection shown; /* first, so that the rest is found from it */
    eccflow_runtime *runtime;
    cJSON *record;
    const char **files, **inputs;
    ecc_warning *warnings;
} recollection;

/* Takes ownership of the message. */
static void warn(recollection *self, const char *flag, const char *message) {
    APPEND(self->warnings, self->shown.warning_count) = (ecc_warning){flag, message};
    self->shown.warnings = self->warnings;
}

static cJSON *read_record(eccflow_runtime *runtime, const char *path, eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(runtime, "provenance", error);
    const bool ready = pipeline && eccflow_pipeline_set(pipeline, "input", path, error);
    eccflow_graph *graph = ready ? eccflow_compile(pipeline, error) : NULL;
    eccflow_pipeline_free(pipeline);
    if (!graph)
        return NULL;
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    eccflow_run(job, 1);
    const eccflow_output found = eccflow_job_output(job, 0, NULL);
    const char *text = found.value ? ((const ecc_table *)found.value)->attributes[0].texts[0] : NULL;
    cJSON *record = text ? json_parse(text, strlen(text), error) : NULL;
    if (!text)
        set_error(error, found.status, "%s", found.failure);
    else if (!record)
        prefix_error(error, "the provenance of %s is damaged", path);
    eccflow_job_free(job);
    return record;
}

static bool check_record(recollection *self, eccflow_error *error) {
    const cJSON *pipeline = json_get(self->record, "pipeline"), *nodes = json_get(pipeline, "nodes");
    const char *version = json_text(json_get(self->record, "versions"), "eccflow");
    if (cJSON_GetNumberValue(json_get(self->record, "format")) > PROVENANCE_FORMAT)
        return refuse(error, "it was made by eccflow %s, which is newer than this one; update",
                      version ? version : "?");
    if (!cJSON_IsObject(nodes) || !version)
        return refuse(error, "its provenance records no pipeline, so it cannot be run again");
    if (json_get(self->record, PROVENANCE_CATALOGUE))
        return refuse(error, "its rows come from each run's metadata; run 'eccflow batch --catalogue' again");
    for (const cJSON *spec = nodes->child; spec; spec = spec->next)
        if (same(json_text(spec, "stage"), SUPPLIED_STAGE))
            return refuse(error, "it was made from arrays in memory, which it does not hold; run that program again");
    if (!same(version, eccflow_version()))
        warn(self, "version_changed",
             format_text("the result was made by eccflow %s, and this is %s", version, eccflow_version()));
    return true;
}

static void replace_texts(cJSON *value, const cJSON *from, const cJSON *to) {
    if (same(cJSON_GetStringValue(value), from->valuestring))
        cJSON_SetValuestring(value, to->valuestring);
    for (cJSON *item = cJSON_IsArray(value) ? value->child : NULL; item; item = item->next)
        replace_texts(item, from, to);
}

/* A file's name stands in the list of files, in parameters' defaults, in sweeps and, escaped, in the option "path". */
static void rename_input(cJSON *record, const char *old_name, const char *new_name) {
    cJSON *from = cJSON_CreateString(old_name), *to = cJSON_CreateString(new_name);
    cJSON *from_escaped = escape_dollars(from), *to_escaped = escape_dollars(to), *item, *axis;
    cJSON *pipeline = json_get(record, "pipeline"), *sweep = json_get(pipeline, "sweep");
    replace_texts(json_get(record, "files"), from, to);
    cJSON_ArrayForEach(item, json_get(pipeline, "parameters")) replace_texts(json_get(item, "default"), from, to);
    cJSON_ArrayForEach(item, json_get(pipeline, "nodes")) {
        replace_texts(json_get(json_get(item, "options"), "path"), from_escaped, to_escaped);
        cJSON_ArrayForEach(axis, json_get(item, "parameters")) replace_texts(axis, from_escaped, to_escaped);
    }
    cJSON_ArrayForEach(item, sweep) {
        cJSON_ArrayForEach(axis, item) replace_texts(axis, from, to);
    }
    cJSON *made[] = {from, to, from_escaped, to_escaped};
    for (size_t i = 0; i < sizeof made / sizeof(void *); i++)
        cJSON_Delete(made[i]);
}

/* A path may go on into a file, as FILE/GROUP. */
static bool exists(const char *path) {
    char *file = without_group(path);
    const bool found = access(file, F_OK) == 0;
    free(file);
    return found;
}

/* A relative name is sought from the working directory, and then from the result's folder. Free it. */
static char *find_input_file(const char *name, const char *result) {
    const char *slash = strrchr(result, '/');
    if (*name == '/' || !slash || exists(name))
        return copy_text(name);
    char *beside = format_text("%.*s%s", (int)(slash + 1 - result), result, name);
    if (exists(beside))
        return beside;
    free(beside);
    return copy_text(name);
}

static bool is_missing(const cJSON *input, const char *path) {
    return json_text(input, "checksum") && !exists(path);
}

/* The name of a file up to and with its last dot, without its folder. Free it. */
static char *stem_of(const char *path) {
    char *file = without_group(path);
    const char *slash = strrchr(file, '/'), *name = slash ? slash + 1 : file, *dot = strrchr(name, '.');
    char *stem = format_text("%.*s.", (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
    free(file);
    return stem;
}

/* The files that count in the checksum with the one that is now at `path`. One that shared its stem still does. */
static cJSON *now_beside(const cJSON *file, const char *path) {
    char *old_stem = stem_of(json_text(file, "name")), *new_stem = stem_of(path);
    cJSON *names = cJSON_CreateArray();
    const cJSON *item;
    cJSON_ArrayForEach(item, json_get(file, "beside")) {
        const char *old_name = cJSON_IsString(item) ? item->valuestring : "";
        const bool shares_stem = !strncmp(old_name, old_stem, strlen(old_stem));
        char *name = shares_stem ? format_text("%s%s", new_stem, old_name + strlen(old_stem)) : copy_text(old_name);
        if (*old_name)
            cJSON_AddItemToArray(names, cJSON_CreateString(name));
        free(name);
    }
    free(old_stem);
    free(new_stem);
    return names;
}

static void compare_checksums(recollection *self, const cJSON *file, const char *path, const char *flag) {
    const char *then = json_text(file, "checksum");
    cJSON *beside = now_beside(file, path);
    char *now = checksum_with(path, beside), *names = json_as_typed(beside);
    char *what = beside->child ? format_text("%s, or a file beside it (%s),", path, names) : copy_text(path);
    if ((then || now) && !same(then, now))
        warn(self, flag,
             format_text("%s has changed since the result was made: its checksum was %s, and is %s", what,
                         then ? then : "unknown", now ? now : "unknown"));
    cJSON_Delete(beside);
    free(what);
    free(names);
    free(now);
}

static int by_name(const void *a, const void *b) {
    return strcmp(a, b);
}

/* A file that several jobs shared is listed once for each. */
static void drop_repeats(cJSON *inputs) {
    void *seen = NULL;
    for (cJSON *input = inputs ? inputs->child : NULL, *next; input; input = next) {
        next = input->next;
        const char *name = json_text(input, "name"), **first = name ? tsearch(name, &seen, by_name) : NULL;
        if (!name || (first && *first != name))
            cJSON_Delete(cJSON_DetachItemViaPointer(inputs, input));
    }
    while (seen)
        tdelete(*(const char **)seen, &seen, by_name);
}

/* The caller's files stand for the inputs that are gone, in order, or for all of them. */
static bool find_inputs(recollection *self, const char *result, size_t count, const char *const *moved,
                        eccflow_error *error) {
    cJSON *inputs = json_get(self->record, "inputs");
    drop_repeats(inputs);
    const bool replaces_all = count && count == (size_t)cJSON_GetArraySize(inputs);
    size_t used = 0;
    for (const cJSON *input = inputs ? inputs->child : NULL; input; input = input->next) {
        const char *name = json_text(input, "name");
        char *path = find_input_file(name, result);
        if (replaces_all || (is_missing(input, path) && used < count)) {
            free(path);
            path = copy_text(moved[used++]);
        }
        APPEND(self->inputs, self->shown.input_count) = path;
        if (is_missing(input, path)) {
            set_error(error, ECCFLOW_FAILED, "its input %s is not there; name the file's new place after the result",
                      path);
            return false;
        }
        compare_checksums(self, input, path, "input_changed");
        if (!same(name, path))
            rename_input(self->record, name, path);
    }
    return used == count || refuse(error, "it had %zu inputs; give a new place for each, or for those that are gone",
                                   self->shown.input_count);
}

/* A result may come from anyone, so the plugins that it names are never loaded on its word. */
static bool check_plugins(recollection *self, eccflow_error *error) {
    const cJSON *plugin;
    cJSON_ArrayForEach(plugin, json_get(self->record, "plugins")) {
        const char *file = json_text(plugin, "name");
        if (!file || !strchr(file, '/'))
            continue;
        const char *path = outside_plugin_like(self->runtime, file);
        if (!path)
            return refuse(error, "it needs the plugin %s; if you trust that file, add it with --plugins", file);
        compare_checksums(self, plugin, path, "plugin_changed");
    }
    return true;
}

/* Nor is any file written on its word. Of equal sinks a graph names only the first, hence the loop. */
static bool drop_sinks(eccflow_pipeline *pipeline, eccflow_error *error) {
    for (bool found = true; found;) {
        eccflow_graph *graph = eccflow_compile(pipeline, error);
        if (!graph)
            return false;
        found = false;
        for (const node *current = graph->nodes; current < graph->nodes + graph->node_count; current++) {
            found |= current->is_sink;
            if (current->is_sink)
                json_put(json_get(pipeline->document, "nodes"), current->name, cJSON_CreateNull());
        }
        eccflow_graph_release(graph);
    }
    return true;
}

static bool rebuild(recollection *self, const char *result, eccflow_error *error) {
    const cJSON *file;
    cJSON_ArrayForEach(file, json_get(self->record, "files")) {
        if (cJSON_IsString(file))
            APPEND(self->files, self->shown.file_count) = file->valuestring;
    }
    char *text = json_print(json_get(self->record, "pipeline"));
    eccflow_pipeline *pipeline = self->shown.pipeline =
        eccflow_pipeline_parse(self->runtime, result, text, strlen(text), error);
    free(text);
    return pipeline && (!self->files || eccflow_pipeline_set(pipeline, "input", self->files[0], error)) &&
           drop_sinks(pipeline, error);
}

eccflow_recollection *eccflow_recall(eccflow_runtime *runtime, const char *result, size_t moved_count,
                                     const char *const *moved, eccflow_error *error) {
    recollection *self = allocate(1, sizeof *self);
    self->runtime = runtime;
    self->record = read_record(runtime, result, error);
    const bool fine = self->record &&
                      ((check_record(self, error) && find_inputs(self, result, moved_count, moved, error) &&
                        check_plugins(self, error)) ||
                       at_place(error, "%s", result)) &&
                      rebuild(self, result, error);
    self->shown.files = self->files;
    self->shown.inputs = self->inputs;
    if (fine)
        return &self->shown;
    eccflow_recollection_free(&self->shown);
    return NULL;
}

void eccflow_recollection_free(eccflow_recollection *recalled) {
    recollection *self = (recollection *)recalled;
    if (!self)
        return;
    for (size_t i = 0; i < recalled->warning_count; i++)
        free((void *)self->warnings[i].message);
    for (size_t i = 0; i < recalled->input_count; i++)
        free((void *)self->inputs[i]);
    eccflow_pipeline_free(recalled->pipeline);
    cJSON_Delete(self->record);
    free(self->warnings);
    free(self->inputs);
    free(self->files);
    free(self);
}
