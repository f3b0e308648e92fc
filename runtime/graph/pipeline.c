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

/* The member of "nodes" or "parameters" whose name starts `key`, up to a dot. */
static cJSON *find_member(const eccflow_pipeline *pipeline, const char *section, const char *key,
                          eccflow_error *error) {
    const cJSON *members = json_get(pipeline->document, section);
    char *name = format_text("%.*s", (int)strcspn(key, "."), key);
    cJSON *found = json_get(members, name);
    if (!found) {
        name_advice advice = {.wrong = name};
        for (const cJSON *member = members ? members->child : NULL; member; member = member->next)
            consider_name(&advice, member->string);
        set_error(error, ECCFLOW_INVALID, "there is no %.*s '%s'; %s", (int)strlen(section) - 1, section, name,
                  advise(&advice));
    }
    free(name);
    return found;
}

bool pipeline_set_json(eccflow_pipeline *pipeline, const char *key, const cJSON *value, eccflow_error *error) {
    const char *dot = strchr(key, '.');
    cJSON *target = find_member(pipeline, dot ? "nodes" : "parameters", key, error);
    if (!target)
        return false;
    json_put(pipeline->settings, key, cJSON_Duplicate(value, true));
    if (dot && same(dot + 1, "stage")) {
        json_put(target, "stage", escape_dollars(value));
    } else if (dot) {
        cJSON *options = json_object_at(target, "options");
        char *tentative = format_text("%s?", dot + 1);
        cJSON_DeleteItemFromObjectCaseSensitive(options, tentative);
        json_put(options, dot + 1, escape_dollars(value));
        free(tentative);
    }
    return true;
}

bool eccflow_pipeline_set(eccflow_pipeline *pipeline, const char *key, const char *value, eccflow_error *error) {
    cJSON *text = cJSON_CreateString(value);
    const bool fine = pipeline_set_json(pipeline, key, text, error);
    cJSON_Delete(text);
    return fine || at_place(error, "%s", pipeline->name);
}

void eccflow_pipeline_keep(eccflow_pipeline *pipeline, const char *output) {
    if (!json_get(pipeline->document, "outputs"))
        json_put(pipeline->document, "outputs", cJSON_CreateArray());
    cJSON_AddItemToArray(json_get(pipeline->document, "outputs"), cJSON_CreateString(output));
}

bool eccflow_pipeline_supply(eccflow_pipeline *pipeline, const char *output, ecc_type type, eccflow_error *error) {
    const char *dot = strchr(output, '.');
    if (!dot || type == ECC_ANY)
        return refuse(error, "to supply '%s', name it as NODE.PORT and give its type", output);
    const cJSON *node = find_member(pipeline, "nodes", output, error);
    if (node)
        json_put(json_object_at(pipeline->supplied, node->string), dot + 1, cJSON_CreateNumber(type));
    return node || at_place(error, "%s", pipeline->name);
}

bool eccflow_pipeline_parameter(const eccflow_pipeline *pipeline, size_t index, eccflow_parameter *parameter) {
    const cJSON *found = cJSON_GetArrayItem(json_get(pipeline->document, "parameters"), (int)index);
    if (found)
        *parameter = (eccflow_parameter){found->string, json_text(found, "help"), json_text(found, "default"),
                                         json_text(found, "family"), cJSON_IsBool(json_get(found, "default"))};
    return found;
}

const char *eccflow_pipeline_choice(const eccflow_pipeline *pipeline, const char *parameter, size_t index) {
    const cJSON *choices = json_get(json_get(json_get(pipeline->document, "parameters"), parameter), "choices");
    return cJSON_GetStringValue(cJSON_GetArrayItem(choices, (int)index));
}

const char *eccflow_pipeline_description(const eccflow_pipeline *pipeline) {
    return json_text(pipeline->document, "description");
}
