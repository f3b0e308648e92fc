/* The shape of a pipeline file, and "extends". */
#include "graph/pipeline.h"

#include "loader/declaration.h"
#include <unistd.h>

enum { NODE_LIMIT = 2000, DEEPEST_EXTENSION = 16 };

static bool is_among(const char *word, const char *const *words) {
    while (*words && !same(*words, word))
        words++;
    return *words;
}

static bool check_node(const cJSON *node, eccflow_error *error) {
    static const char *const keys[] = {"stage",    "inputs",      "options",    "when",    "like",
                                       "unlike",   "pipeline",    "parameters", "replace", "result",
                                       "optional", "description", NULL};
    static const char *const maps[] = {"inputs", "options", "parameters", "replace", NULL};
    char *name = replace_all(node->string, "/", "_");
    const bool is_well_named = is_plain_name(name);
    free(name);
    if (!is_well_named)
        return refuse(error, "a node's name takes only letters, digits, '_' and '-'");
    if (cJSON_IsNull(node))
        return true;
    if (!json_check_keys(node, keys, error))
        return false;
    for (const cJSON *member = node->child; member; member = member->next) {
        const bool is_map = is_among(member->string, maps);
        const bool is_inline = same(member->string, "pipeline") && cJSON_IsObject(member);
        const bool lists_stages = same(member->string, "stage") && cJSON_IsArray(member) && json_get(node, "unlike");
        if (is_map && !cJSON_IsObject(member))
            return refuse(error, "\"%s\" must be an object of names and values, in { }", member->string);
        const bool is_switch = same(member->string, "optional") && cJSON_IsBool(member);
        if (!is_map && !is_switch && !is_inline && !lists_stages && !cJSON_IsString(member) && !cJSON_IsNull(member))
            return refuse(error, "\"%s\" must be text, in double quotes", member->string);
    }
    return true;
}

static bool check_input(const cJSON *input, eccflow_error *error) {
    return (is_plain_name(input->string) && cJSON_IsString(input)) ||
           refuse(error, "give a name of letters, digits and '_', and as its value a text that says what it is");
}

static bool check_parameter(const cJSON *parameter, eccflow_error *error) {
    static const char *const keys[] = {"default",  "help",     "family",        "choices", "implies",
                                       "if_stage", "excludes", "without_input", NULL};
    if (!is_plain_name(parameter->string))
        return refuse(error, "a parameter's name takes only letters, digits, '_' and '-'");
    if (cJSON_IsObject(parameter) && !json_check_keys(parameter, keys, error))
        return false;
    for (const cJSON *part = cJSON_IsObject(parameter) ? parameter->child : NULL; part; part = part->next) {
        if (cJSON_IsNull(part) || same(part->string, "default") || same(part->string, "without_input"))
            continue;
        const bool is_map = same(part->string, "implies") || same(part->string, "if_stage"),
                   is_list = same(part->string, "choices");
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
                                       "inputs",  "result",      "outputs", "sweep",      NULL};
    if (!json_check_keys(document, keys, error))
        return false;
    const cJSON *extends = json_get(document, "extends"), *outputs = json_get(document, "outputs");
    if (extends && !cJSON_IsString(extends))
        return refuse(error, "extends: give the name of one pipeline, such as \"paper\"");
    if (outputs && !cJSON_IsArray(outputs) && !cJSON_IsObject(outputs))
        return refuse(
            error,
            "outputs: give a list, such as [\"extrema\", \"envelope.pericenter\"], or an object that names each");
    return check_members(document, "nodes", check_node, error) &&
           check_members(document, "inputs", check_input, error) &&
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

void merge_members(cJSON *base, const cJSON *changes, int depth, bool keeps_nulls) {
    for (const cJSON *change = changes ? changes->child : NULL; change; change = change->next) {
        const char *key = change->string;
        char *twin = ends_with(key, "?") ? text_before(key, '?') : format_text("%s?", key);
        cJSON_DeleteItemFromObjectCaseSensitive(base, twin);
        free(twin);
        if (cJSON_IsNull(change) && !keeps_nulls)
            cJSON_DeleteItemFromObjectCaseSensitive(base, key);
        else if (depth > 1 && cJSON_IsObject(change))
            merge_members(json_object_at(base, key), change, depth - 1, keeps_nulls);
        else
            json_put(base, key, cJSON_Duplicate(change, true));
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
        set_error(error, ECCFLOW_INVALID,
                  "the pipelines extend or hold each other in a circle; remove one \"extends\" or \"pipeline\"");
    else if (access(path, F_OK) != 0)
        set_error(error, ECCFLOW_INVALID, "there is no such file, nor a pipeline of that name in %s",
                  eccflow_pipeline_folder(runtime));
    else
        document = complete(runtime, path, json_read_file(path, error), depth, error);
    free(path);
    return document;
}

/* Puts the whole of each nested pipeline in the place of its name, so that a document needs no other file. */
static bool load_nested(const eccflow_runtime *runtime, const char *name, cJSON *document, int depth,
                        eccflow_error *error) {
    cJSON *node;
    cJSON_ArrayForEach(node, json_get(document, "nodes")) {
        const cJSON *given = json_get(node, "pipeline");
        if (json_unset(given))
            continue;
        cJSON *inner = cJSON_IsString(given) ? load(runtime, given->valuestring, name, depth + 1, error)
                                             : complete(runtime, name, cJSON_Duplicate(given, true), depth + 1, error);
        if (!inner)
            return depth < 2 && at_place(error, "nodes.%s.pipeline", node->string);
        json_put(node, "pipeline", inner);
    }
    return true;
}

bool has_node(const cJSON *document, const char *path, eccflow_error *error) {
    name_advice advice = {.wrong = path};
    return find_node(document, path, NULL) || find_node(document, path, &advice) ||
           refuse(error, "there is no node '%s'; %s", path, advise(&advice));
}

static bool check_nesting(const cJSON *node, eccflow_error *error) {
    const cJSON *inner = json_get(node, "pipeline"), *replaced;
    if (!inner && (json_get(node, "parameters") || json_get(node, "replace") || json_get(node, "result")))
        return refuse(error, "\"parameters\", \"replace\" and \"result\" are for a node that is a \"pipeline\"");
    cJSON_ArrayForEach(replaced, json_get(node, "replace")) {
        if (!has_node(inner, replaced->string, error))
            return at_place(error, "replace");
    }
    return true;
}

/* A change to an inner node, or to one that is like another, keeps its nulls: it is merged when the graph is built. */
static bool merge_node(const eccflow_runtime *runtime, cJSON *whole, cJSON *change, eccflow_error *error) {
    const char *name = current_node_name(runtime, whole, change->string);
    const bool is_inner = strchr(name, '/');
    const bool changes_kind = json_get(change, "like") || json_get(change, "pipeline");
    if (is_inner && !changes_kind && !json_get(change, "stage") && !has_node(whole, name, error))
        return false;
    cJSON *nodes = json_get(whole, "nodes");
    if (cJSON_IsNull(change)) {
        json_put(nodes, name, cJSON_CreateNull()); /* so that a removed node is told from a misspelled one */
        return true;
    }
    cJSON *node = json_object_at(nodes, name), *inner = cJSON_DetachItemFromObjectCaseSensitive(change, "pipeline");
    if (changes_kind) {
        cJSON_DeleteItemFromObjectCaseSensitive(node, "stage");
        cJSON_DeleteItemFromObjectCaseSensitive(node, "pipeline");
    }
    merge_members(node, change, 2, is_inner || json_get(change, "like") || json_get(node, "like"));
    if (json_unset(inner))
        cJSON_Delete(inner);
    else
        json_put(node, "pipeline", inner);
    return check_nesting(node, error);
}

/* Those that the extension mentions come first, in --help too. */
static void merge_parameters(cJSON *whole, const cJSON *changes) {
    cJSON *merged = cJSON_CreateObject();
    for (const cJSON *change = changes->child; change; change = change->next)
        json_object_at(merged, change->string);
    merge_members(merged, json_get(whole, "parameters"), 1, true);
    merge_members(merged, changes, 2, false);
    json_put(whole, "parameters", merged);
}

static bool extend(const eccflow_runtime *runtime, cJSON *whole, const cJSON *document, eccflow_error *error) {
    cJSON *part, *node;
    cJSON_ArrayForEach(part, document) {
        if (same(part->string, "parameters"))
            merge_parameters(whole, part);
        else if (same(part->string, "nodes") || same(part->string, "inputs"))
            json_object_at(whole, part->string);
        else if (!same(part->string, "extends") && !same(part->string, "$schema"))
            json_put(whole, part->string, cJSON_Duplicate(part, true));
    }
    merge_members(json_get(whole, "inputs"), json_get(document, "inputs"), 1, false);
    cJSON_ArrayForEach(node, json_get(document, "nodes")) {
        if (!merge_node(runtime, whole, node, error))
            return at_place(error, "nodes.%s", node->string);
    }
    return true;
}

static cJSON *complete(const eccflow_runtime *runtime, const char *name, cJSON *document, int depth,
                       eccflow_error *error) {
    if (!document || !check_document(document, error) || !load_nested(runtime, name, document, depth, error)) {
        cJSON_Delete(document);
        return NULL;
    }
    lengthen_parameters(document);
    const char *extends = json_text(document, "extends");
    cJSON *whole = extends ? load(runtime, extends, name, depth + 1, error) : cJSON_CreateObject();
    if (!whole && depth < 2)
        prefix_error(error, "extends %s", extends);
    if (whole && !extend(runtime, whole, document, error)) {
        cJSON_Delete(whole);
        whole = NULL;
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
