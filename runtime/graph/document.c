/* The shape of a pipeline file, and "extends". */
#include "graph/pipeline.h"

#include "loader/declaration.h"
#include <unistd.h>

enum { NODE_LIMIT = 2000, DEEPEST_EXTENSION = 16 };

static bool check_node(const cJSON *node, eccflow_error *error) {
    static const char *const keys[] = {"stage", "inputs", "options", "when", "description", NULL};
    if (!is_plain_name(node->string))
        return refuse(error, "a node's name takes only letters, digits, '_' and '-'");
    if (cJSON_IsNull(node))
        return true;
    if (!json_check_keys(node, keys, error))
        return false;
    for (const cJSON *member = node->child; member; member = member->next) {
        const bool is_map = same(member->string, "inputs") || same(member->string, "options");
        if (is_map && !cJSON_IsObject(member))
            return refuse(error, "\"%s\" must be an object of names and values, in { }", member->string);
        if (!is_map && !cJSON_IsString(member) && !cJSON_IsNull(member))
            return refuse(error, "\"%s\" must be text, in double quotes", member->string);
    }
    return true;
}

static bool check_parameter(const cJSON *parameter, eccflow_error *error) {
    static const char *const keys[] = {"default", "help",     "family",        "choices",
                                       "implies", "excludes", "without_input", NULL};
    if (!is_plain_name(parameter->string))
        return refuse(error, "a parameter's name takes only letters, digits, '_' and '-'");
    if (cJSON_IsObject(parameter) && !json_check_keys(parameter, keys, error))
        return false;
    for (const cJSON *part = cJSON_IsObject(parameter) ? parameter->child : NULL; part; part = part->next) {
        if (cJSON_IsNull(part) || same(part->string, "default") || same(part->string, "without_input"))
            continue;
        const bool is_map = same(part->string, "implies"), is_list = same(part->string, "choices");
        if (!(is_map ? cJSON_IsObject : is_list ? cJSON_IsArray : cJSON_IsString)(part))
            return refuse(error, "\"%s\" must be %s", part->string,
                          is_map    ? "an object of parameters and values, in { }"
                          : is_list ? "a list, in [ ]"
                                    : "text, in double quotes");
    }
    return true;
}

static bool check_members(const cJSON *document, const char *key, bool (*check)(const cJSON *, eccflow_error *),
                          eccflow_error *error) {
    const cJSON *members = json_get(document, key);
    if (members && !cJSON_IsObject(members))
        return refuse(error, "%s: this must be an object, in { }, with one member for each name", key);
    if (cJSON_GetArraySize(members) > NODE_LIMIT)
        return refuse(error, "%s: there are more than %d; use a sweep for repeated parts", key, NODE_LIMIT);
    for (const cJSON *member = members ? members->child : NULL; member; member = member->next)
        if (!check(member, error))
            return at_place(error, "%s.%s", key, member->string);
    return true;
}

static bool check_document(const cJSON *document, eccflow_error *error) {
    static const char *const keys[] = {"$schema", "description", "extends", "parameters", "nodes",
                                       "result",  "outputs",     "sweep",   NULL};
    if (!json_check_keys(document, keys, error))
        return false;
    const cJSON *extends = json_get(document, "extends"), *outputs = json_get(document, "outputs");
    if (extends && !cJSON_IsString(extends))
        return refuse(error, "extends: give the name of one pipeline, such as \"paper\"");
    if (outputs && !cJSON_IsArray(outputs))
        return refuse(error, "outputs: give a list, such as [\"extrema\", \"envelope.pericenter\"]");
    return check_members(document, "nodes", check_node, error) &&
           check_members(document, "parameters", check_parameter, error);
}

static void lengthen_parameters(cJSON *document) {
    cJSON *parameters = json_object_at(document, "parameters");
    for (cJSON *parameter = parameters->child, *next; parameter; parameter = next) {
        next = parameter->next;
        if (cJSON_IsObject(parameter))
            continue;
        cJSON *long_form = cJSON_CreateObject();
        json_put(long_form, "default", cJSON_Duplicate(parameter, true));
        json_put(parameters, parameter->string, long_form);
    }
}

/* Members of `changes` replace those of `base`, objects merge down to `depth` levels, and null removes. */
static void merge(cJSON *base, const cJSON *changes, int depth) {
    for (const cJSON *change = changes ? changes->child : NULL; change; change = change->next) {
        if (cJSON_IsNull(change))
            cJSON_DeleteItemFromObjectCaseSensitive(base, change->string);
        else if (depth > 1 && cJSON_IsObject(change))
            merge(json_object_at(base, change->string), change, depth - 1);
        else
            json_put(base, change->string, cJSON_Duplicate(change, true));
    }
}

static char *locate(const eccflow_runtime *runtime, const char *name, const char *relative_to) {
    const char *slash = relative_to && *name != '/' ? strrchr(relative_to, '/') : NULL;
    char *path = format_text("%.*s%s", slash ? (int)(slash + 1 - relative_to) : 0, slash ? relative_to : "", name);
    const bool is_file_name = ends_with(name, ".json");
    if (is_file_name && access(path, F_OK) == 0)
        return path;
    char *stem = format_text("%.*s", (int)(strlen(name) - (is_file_name ? strlen(".json") : 0)), name);
    char *shipped =
        format_text("%s/%s.json", eccflow_pipeline_folder(runtime), eccflow_current_name(runtime, "pipelines", stem));
    free(stem);
    const bool ships = *name != '/' && *name != '.' && access(shipped, F_OK) == 0;
    free(ships ? path : shipped);
    return ships ? shipped : path;
}

static cJSON *complete(const eccflow_runtime *runtime, const char *name, cJSON *document, int depth,
                       eccflow_error *error);

static cJSON *load(const eccflow_runtime *runtime, const char *name, const char *relative_to, int depth,
                   eccflow_error *error) {
    char *path = locate(runtime, name, relative_to);
    cJSON *document = NULL;
    if (depth > DEEPEST_EXTENSION)
        set_error(error, ECCFLOW_INVALID, "the pipelines extend each other in a circle; remove one \"extends\"");
    else if (access(path, F_OK) != 0)
        set_error(error, ECCFLOW_INVALID, "there is no such file, nor a pipeline of that name in %s",
                  eccflow_pipeline_folder(runtime));
    else
        document = complete(runtime, path, json_read_file(path, error), depth, error);
    free(path);
    return document;
}

static cJSON *complete(const eccflow_runtime *runtime, const char *name, cJSON *document, int depth,
                       eccflow_error *error) {
    if (!document || !check_document(document, error)) {
        cJSON_Delete(document);
        return NULL;
    }
    lengthen_parameters(document);
    const char *extends = json_text(document, "extends");
    cJSON *whole = extends ? load(runtime, extends, name, depth + 1, error) : cJSON_CreateObject();
    if (!whole && depth < 2)
        prefix_error(error, "extends %s", extends);
    for (cJSON *part = document->child; whole && part; part = part->next) {
        if (same(part->string, "nodes") || same(part->string, "parameters"))
            merge(json_object_at(whole, part->string), part, same(part->string, "nodes") ? 3 : 2);
        else if (!same(part->string, "extends") && !same(part->string, "$schema"))
            json_put(whole, part->string, cJSON_Duplicate(part, true));
    }
    cJSON_Delete(document);
    return whole;
}

cJSON *complete_document(const eccflow_runtime *runtime, const char *name, cJSON *document, eccflow_error *error) {
    return complete(runtime, name, document, 0, error);
}

cJSON *load_document(const eccflow_runtime *runtime, const char *name, eccflow_error *error) {
    return load(runtime, name, NULL, 0, error);
}
