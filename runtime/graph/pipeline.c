#include "graph/pipeline.h"

static eccflow_pipeline *wrap(eccflow_runtime *runtime, const char *name, cJSON *document, eccflow_error *error) {
    if (!document) {
        prefix_error(error, "%s", name);
        return NULL;
    }
    eccflow_pipeline *pipeline = allocate(1, sizeof *pipeline);
    *pipeline = (eccflow_pipeline){runtime, copy_text(name), document, cJSON_CreateObject(), cJSON_CreateObject()};
    return pipeline;
}

eccflow_pipeline *eccflow_pipeline_load(eccflow_runtime *runtime, const char *name, eccflow_error *error) {
    return wrap(runtime, name, load_document(runtime, name, error), error);
}

eccflow_pipeline *eccflow_pipeline_parse(eccflow_runtime *runtime, const char *name, const char *json, size_t length,
                                         eccflow_error *error) {
    return wrap(runtime, name, complete_document(runtime, name, json_parse(json, length, error), error), error);
}

eccflow_pipeline *pipeline_copy(const eccflow_pipeline *pipeline) {
    eccflow_pipeline *copy = allocate(1, sizeof *copy);
    *copy = (eccflow_pipeline){pipeline->runtime, copy_text(pipeline->name), cJSON_Duplicate(pipeline->document, true),
                               cJSON_Duplicate(pipeline->settings, true), cJSON_Duplicate(pipeline->supplied, true)};
    return copy;
}

void eccflow_pipeline_free(eccflow_pipeline *pipeline) {
    if (!pipeline)
        return;
    cJSON_Delete(pipeline->document);
    cJSON_Delete(pipeline->settings);
    cJSON_Delete(pipeline->supplied);
    free(pipeline->name);
    free(pipeline);
}

/* The path of the node that starts `key`, up to a dot; NULL if there is none. Free it. */
static char *node_named_by(const eccflow_pipeline *pipeline, const char *key, eccflow_error *error) {
    char *written = text_before(key, '.');
    const char *path = current_node_name(pipeline->runtime, pipeline->document, written);
    char *found = has_node(pipeline->document, path, error) ? copy_text(path) : NULL;
    free(written);
    return found;
}

static void set_in_node(eccflow_pipeline *pipeline, const char *path, const char *member, const cJSON *value) {
    cJSON *node = find_node(pipeline->document, path, NULL);
    if (json_get(json_get(json_get(node, "pipeline"), "parameters"), member)) {
        json_put(json_object_at(node, "parameters"), member, escape_dollars(value));
        return;
    }
    cJSON *change = json_object_at(json_get(pipeline->document, "nodes"), path), *setting = cJSON_CreateObject();
    json_put(setting, member, escape_dollars(value));
    merge_members(same(member, "stage") ? change : json_object_at(change, "options"), setting, 1, true);
    cJSON_Delete(setting);
}

bool pipeline_set_json(eccflow_pipeline *pipeline, const char *key, const cJSON *value, eccflow_error *error) {
    const char *dot = strchr(key, '.');
    char *path = dot ? node_named_by(pipeline, key, error) : NULL;
    if (dot ? !path : !find_parameter(json_get(pipeline->document, "parameters"), key, error))
        return false;
    if (path)
        set_in_node(pipeline, path, dot + 1, value);
    json_put(pipeline->settings, key, cJSON_Duplicate(value, true));
    free(path);
    return true;
}

bool eccflow_pipeline_set(eccflow_pipeline *pipeline, const char *key, const char *value, eccflow_error *error) {
    cJSON *text = cJSON_CreateString(value);
    const cJSON *parameter = json_get(json_get(pipeline->document, "parameters"), key);
    const bool fine =
        (parameter && sweep_on_request(pipeline, parameter, text)) || pipeline_set_json(pipeline, key, text, error);
    cJSON_Delete(text);
    return fine || at_place(error, "%s", pipeline->name);
}

void eccflow_pipeline_keep(eccflow_pipeline *pipeline, const char *output) {
    if (!json_get(pipeline->document, "outputs"))
        json_put(pipeline->document, "outputs", cJSON_CreateArray());
    cJSON *outputs = json_get(pipeline->document, "outputs");
    if (cJSON_IsArray(outputs))
        cJSON_AddItemToArray(outputs, cJSON_CreateString(output));
    else if (!json_get(outputs, output))
        json_put(outputs, output, cJSON_CreateString(output));
}

bool eccflow_pipeline_supply(eccflow_pipeline *pipeline, const char *output, ecc_type type, eccflow_error *error) {
    const char *dot = strchr(output, '.');
    if (!dot || type == ECC_ANY)
        return refuse(error, "to supply '%s', name it as NODE.PORT and give its type", output);
    char *path = node_named_by(pipeline, output, error);
    if (!path)
        return at_place(error, "%s", pipeline->name);
    json_put(json_object_at(pipeline->supplied, path), dot + 1, cJSON_CreateNumber(type));
    free(path);
    return true;
}

bool eccflow_pipeline_parameter(const eccflow_pipeline *pipeline, size_t index, eccflow_parameter *parameter) {
    const cJSON *found = cJSON_GetArrayItem(json_get(pipeline->document, "parameters"), (int)index);
    const cJSON *preset = json_get(found, "default");
    if (found)
        *parameter = (eccflow_parameter){found->string, json_text(found, "help"),
                                         cJSON_IsTrue(preset) ? "true" : cJSON_GetStringValue(preset),
                                         json_text(found, "family"), cJSON_IsBool(preset)};
    return found;
}

const char *eccflow_pipeline_choice(const eccflow_pipeline *pipeline, const char *parameter, size_t index) {
    const cJSON *choices = json_get(json_get(json_get(pipeline->document, "parameters"), parameter), "choices");
    return cJSON_GetStringValue(cJSON_GetArrayItem(choices, (int)index));
}

char *eccflow_pipeline_choices(const eccflow_pipeline *pipeline, const char *parameter) {
    cJSON *choices = parameter_choices(pipeline, json_get(json_get(pipeline->document, "parameters"), parameter));
    char *text = NULL;
    for (const cJSON *choice = choices->child; choice; choice = choice->next) {
        char *word = json_as_typed(choice), *longer = format_text("%s%s%s", text ? text : "", text ? "|" : "", word);
        free(word);
        free(text);
        text = longer;
    }
    cJSON_Delete(choices);
    return text;
}

const char *eccflow_pipeline_description(const eccflow_pipeline *pipeline) {
    return json_text(pipeline->document, "description");
}
