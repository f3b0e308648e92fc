#include "loader/loader.h"
#include "results/checksum.h"
#include "scheduler/job.h"
#include <uv.h>

/* The stage that a node ran, or will; NULL while a claim is undecided. */
static const variant *variant_of(const eccflow_job *job, size_t n) {
    const node *current = &job->graph->nodes[n];
    return current->by_claim ? atomic_load(&job->runs[n].chosen) : current->variants;
}

/* `only` flags the nodes that are recorded, up to the last of them; NULL is all. In a sweep, two can share a name. */
static char *recorded_name(const eccflow_graph *graph, const bool *only, size_t n) {
    for (size_t earlier = 0; only && earlier < n; earlier++)
        if (only[earlier] && same(graph->nodes[earlier].name, graph->nodes[n].name))
            return format_text("%s-%zu", graph->nodes[n].name, n);
    return copy_text(graph->nodes[n].name);
}

static cJSON *reference_to(const eccflow_graph *graph, const bool *only, endpoint source) {
    char *name = recorded_name(graph, only, source.node);
    char *text = format_text("%s.%s", name, graph->nodes[source.node].slots[source.slot].name);
    free(name);
    cJSON *reference = cJSON_CreateString(text);
    free(text);
    return reference;
}

static cJSON *resolved_node(const eccflow_job *job, const bool *only, size_t n) {
    const node *current = &job->graph->nodes[n];
    const variant *chosen = variant_of(job, n);
    cJSON *spec = cJSON_CreateObject();
    /* A claim stays a claim, since other nodes may name outputs that the chosen reader lacks. */
    cJSON_AddStringToObject(spec, "stage", current->stage_name);
    if (chosen && current->by_claim)
        cJSON_AddStringToObject(spec, "description", chosen->stage->name);
    for (size_t i = 0; chosen && chosen->stage->options[i].name; i++) {
        cJSON *value = options_get(job_options(job, n, chosen), &chosen->stage->options[i]);
        json_put(json_object_at(spec, "options"), chosen->stage->options[i].name, escape_dollars(value));
        cJSON_Delete(value);
    }
    for (size_t w = 0; w < current->wire_count; w++) {
        const wire *input = &current->wires[w];
        cJSON *sources =
            input->source_count > 1 ? cJSON_CreateArray() : reference_to(job->graph, only, input->sources[0]);
        for (size_t s = 0; input->source_count > 1 && s < input->source_count; s++)
            cJSON_AddItemToArray(sources, reference_to(job->graph, only, input->sources[s]));
        json_put(input->is_condition ? spec : json_object_at(spec, "inputs"), input->name, sources);
    }
    return spec;
}

/* Every option is written out, so that it gives the same result after a default has changed. Sinks are left out, so
 * that running it overwrites nothing. */
static cJSON *resolved_pipeline(const eccflow_job *job, const bool *only, endpoint result) {
    const eccflow_graph *graph = job->graph;
    cJSON *pipeline = cJSON_CreateObject(), *nodes = json_object_at(pipeline, "nodes");
    for (size_t n = 0; n < (only ? result.node + 1 : graph->node_count); n++) {
        const node *current = &graph->nodes[n];
        char *name = recorded_name(graph, only, n);
        if (only ? only[n] : current->live && !current->is_sink)
            json_put(nodes, name, resolved_node(job, only, n));
        free(name);
        if (current->is_sink && result.node == NOWHERE && current->wire_count)
            result = current->wires[current->wires[0].is_condition && current->wire_count > 1].sources[0];
    }
    if (result.node != NOWHERE)
        json_put(pipeline, "result", reference_to(graph, only, result));
    return pipeline;
}

cJSON *swept_pipeline(const eccflow_job *job) {
    const eccflow_pipeline *pipeline = job->graph->pipeline;
    cJSON *document = cJSON_Duplicate(pipeline->document, true), *parameters = json_get(document, "parameters");
    cJSON *values = parameter_values(pipeline, NULL), *sweep = json_get(document, "sweep");
    const cJSON *layers[] = {values, job->settings};
    for (size_t i = 0; i < 2; i++)
        for (const cJSON *value = layers[i] ? layers[i]->child : NULL; value; value = value->next) {
            cJSON *parameter = json_object_at(parameters, value->string);
            if (json_get(pipeline->settings, value->string) || !json_get(parameter, "without_input"))
                json_put(parameter, "default", cJSON_Duplicate(value, true));
        }
    for (const cJSON *pinned = pipeline->settings->child; pinned; pinned = pinned->next)
        for (cJSON *axes = sweep && cJSON_IsArray(sweep) ? sweep->child : sweep; axes;
             axes = axes == sweep ? NULL : axes->next)
            cJSON_DeleteItemFromObjectCaseSensitive(axes, pinned->string);
    for (const cJSON *supplied = pipeline->supplied->child; supplied; supplied = supplied->next)
        json_put(json_object_at(json_get(document, "nodes"), supplied->string), "stage",
                 cJSON_CreateString(SUPPLIED_STAGE));
    cJSON_Delete(values);
    return document;
}

static bool lists(const cJSON *names, const char *name) {
    for (const cJSON *item = names->child; item; item = item->next)
        if (same(item->valuestring, name))
            return true;
    return false;
}

/* What a node has read as an input; NULL for any other node. */
static const char *input_path(const eccflow_job *job, const bool *only, size_t n) {
    const node *current = &job->graph->nodes[n];
    const variant *chosen = (only ? only[n] : current->live) && !current->is_sink ? variant_of(job, n) : NULL;
    return chosen ? options_path(job_options(job, n, chosen), chosen->stage) : NULL;
}

cJSON *files_beside(const eccflow_job *job, const bool *only, size_t node_count, const char *path) {
    cJSON *names = cJSON_CreateArray();
    lock_named(NOTED_FILES);
    for (size_t n = 0; n < node_count; n++) {
        const node_run *run = &job->runs[n];
        const bool reads_it = run->noted_count && same(input_path(job, only, n), path);
        for (size_t i = 0; reads_it && i < run->noted_count; i++) {
            char *name = name_beside(path, run->noted_files[i]);
            if (name && !lists(names, name))
                cJSON_AddItemToArray(names, cJSON_CreateString(name));
            free(name);
        }
    }
    unlock_named(NOTED_FILES);
    return names;
}

static bool has_file(const cJSON *files, const char *path) {
    for (const cJSON *file = files->child; file; file = file->next)
        if (same(json_text(file, "name"), path))
            return true;
    return false;
}

/* Takes ownership of `beside`, which may be NULL. */
static void add_file(cJSON *files, const char *path, cJSON *beside) {
    char *checksum = checksum_with(path, beside);
    cJSON *file = cJSON_CreateObject();
    cJSON_AddStringToObject(file, "name", path);
    json_put(file, "checksum", checksum ? cJSON_CreateString(checksum) : cJSON_CreateNull());
    if (cJSON_GetArraySize(beside))
        json_put(file, "beside", beside);
    else
        cJSON_Delete(beside);
    cJSON_AddItemToArray(files, file);
    free(checksum);
}

static cJSON *new_record(void) {
    cJSON *record = cJSON_CreateObject();
    cJSON_AddNumberToObject(record, "format", PROVENANCE_FORMAT);
    cJSON *versions = json_object_at(record, "versions");
    cJSON_AddStringToObject(versions, "eccflow", eccflow_version());
    cJSON_AddNumberToObject(versions, "abi", ECC_ABI_VERSION);
    return record;
}

/* Since no claim is decided, it holds every plugin that could run. It leaves out what differs from host to host. */
cJSON *common_provenance(const eccflow_job *job, const char *placeholder) {
    const eccflow_graph *graph = job->graph;
    cJSON *record = new_record(), *pipeline = swept_pipeline(job);
    cJSON *inputs = cJSON_AddArrayToObject(record, "inputs"), *plugins = cJSON_AddArrayToObject(record, "plugins");
    for (const node *current = graph->nodes; current < graph->nodes + graph->node_count; current++)
        for (size_t v = 0; current->live && v < current->variant_count; v++) {
            const char *path = options_path(&current->variants[v].options, current->variants[v].stage);
            const char *plugin = outside_plugin_path(graph->pipeline->runtime, current->variants[v].stage);
            if (path && !current->is_sink && !strstr(path, placeholder) && !has_file(inputs, path))
                add_file(inputs, path, NULL);
            if (plugin && !has_file(plugins, plugin))
                add_file(plugins, plugin, NULL);
        }
    cJSON_DeleteItemFromObjectCaseSensitive(json_get(json_get(pipeline, "parameters"), "input"), "default");
    json_put(record, "pipeline", pipeline);
    return record;
}

static cJSON *record_of(const eccflow_job *job, const bool *only, endpoint result) {
    const eccflow_graph *graph = job->graph;
    cJSON *record = new_record(), *versions = json_get(record, "versions");
    cJSON_AddStringToObject(versions, "libuv", uv_version_string());
    cJSON_AddStringToObject(versions, "vectors", eccflow_vectors());
    cJSON *inputs = cJSON_AddArrayToObject(record, "inputs"), *plugins = cJSON_AddArrayToObject(record, "plugins");
    const size_t node_count = only ? result.node + 1 : graph->node_count;
    for (size_t n = 0; n < node_count; n++) {
        const variant *chosen = (only ? only[n] : graph->nodes[n].live) ? variant_of(job, n) : NULL;
        const char *path = input_path(job, only, n);
        const char *plugin = chosen ? outside_plugin_path(graph->pipeline->runtime, chosen->stage) : NULL;
        if (path && !has_file(inputs, path))
            add_file(inputs, path, files_beside(job, only, node_count, path));
        if (plugin && !has_file(plugins, plugin))
            add_file(plugins, plugin, NULL);
    }
    json_put(record, "pipeline",
             graph->axis_count && !only ? swept_pipeline(job) : resolved_pipeline(job, only, result));
    return record;
}

cJSON *provenance_record(const eccflow_job *job) {
    return record_of(job, NULL, job->graph->combinations[0].outputs[0]);
}

/* Takes ownership. */
static char *print_record(cJSON *record) {
    char *text = json_print(record);
    cJSON_Delete(record);
    return text;
}

char *build_provenance(const eccflow_job *job) {
    return print_record(provenance_record(job));
}

const char *eccflow_output_provenance(eccflow_job *job, size_t combination_index, const char *name) {
    const endpoint found = kept_output(job, combination_index, name);
    if (found.node == NOWHERE)
        return NULL;
    bool *only = ancestors_of(job, found.node, true);
    char *text = print_record(record_of(job, only, found));
    free(only);
    return job_own(job, text);
}

const char *eccflow_job_provenance(eccflow_job *job) {
    if (!job->provenance)
        job->provenance = job_own(job, build_provenance(job));
    return job->provenance;
}
