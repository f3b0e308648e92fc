/* Pipelines that are nodes of another. Before a graph is built, their nodes join the outer ones as "OUTER/INNER".
 *
 * Among the flat nodes, one with the key "is" only stands for others: a nested pipeline for its result, and an input or
 * a replaced node for what it was given. One with the key "on_demand" is built only if another needs it. */
#include "graph/pipeline.h"

/* One nested pipeline, as the outer one sees it. */
typedef struct {
    eccflow_pipeline inner;
    const cJSON *node;
    cJSON *values, *nodes; /* of the inner pipeline */
    cJSON *whole, *braced; /* what its "$name" and "${name}" become */
    cJSON *used;           /* the nodes that it refers to */
} nest;

static cJSON *own_node(const cJSON *document, const char *path) {
    cJSON *found = json_get(json_get(document, "nodes"), path);
    return json_unset(found) ? NULL : found;
}

/* For "OUTER/INNER", the pipeline that the node OUTER is; else NULL. */
static const cJSON *nest_of(const cJSON *document, const char *path) {
    char *outer = strchr(path, '/') ? text_before(path, '/') : NULL;
    const cJSON *inner = outer ? json_get(own_node(document, outer), "pipeline") : NULL;
    free(outer);
    return inner;
}

cJSON *find_node(const cJSON *document, const char *path, name_advice *advice) {
    const cJSON *inner = nest_of(document, path), *nodes = json_get(document, "nodes");
    if (advice)
        advice->wrong = path;
    for (const cJSON *node = nodes && advice && !inner ? nodes->child : NULL; node; node = node->next)
        consider_name(advice, node->string);
    cJSON *found = inner ? find_node(inner, strchr(path, '/') + 1, advice) : NULL;
    return found ? found : own_node(document, path);
}

const char *current_node_name(const eccflow_runtime *runtime, const cJSON *document, const char *name) {
    const char *renamed =
        json_get(json_get(document, "nodes"), name) ? name : eccflow_current_name(runtime, "nodes", name);
    return renamed != name && find_node(document, renamed, NULL) ? renamed : name;
}

/* A parameter that is passed on stays the outer one, so that a job can still set it. */
static void bind_parameter(nest *self, const cJSON *value) {
    const cJSON *given = json_get(json_get(self->node, "parameters"), value->string);
    const bool takes_default = !json_get(self->inner.settings, value->string) && !cJSON_IsNull(value);
    cJSON *bound = !given || takes_default ? escape_dollars(value) : cJSON_Duplicate(given, true);
    char *braced = parameter_named_by(bound) ? format_text("${%s}", parameter_named_by(bound)) : NULL;
    json_put(self->braced, value->string, braced ? cJSON_CreateString(braced) : cJSON_Duplicate(bound, true));
    json_put(self->whole, value->string, bound);
    free(braced);
}

static bool bind_parameters(nest *self, const cJSON *outer_values, eccflow_error *error) {
    const cJSON *given, *value;
    cJSON_ArrayForEach(given, json_get(self->node, "parameters")) {
        const cJSON *declared = find_parameter(json_get(self->inner.document, "parameters"), given->string, error);
        cJSON *setting = declared ? substitute(given, outer_values, error) : NULL;
        if (!setting)
            return at_place(error, "parameters.%s", given->string);
        if (cJSON_IsNull(setting))
            cJSON_Delete(setting);
        else
            json_put(self->inner.settings, given->string, setting);
    }
    self->values = parameter_values(&self->inner, error);
    cJSON_ArrayForEach(value, self->values) bind_parameter(self, value);
    return self->values;
}

/* An inner stage's name or option, in terms of the outer parameters. */
static cJSON *outer_value(nest *self, const cJSON *value, eccflow_error *error) {
    if (!cJSON_IsString(value) || parameter_named_by(value))
        return substitute(value, self->whole, error);
    char *text = replace_all(value->valuestring, "$$", "$$$$"); /* it is substituted twice */
    cJSON *guarded = cJSON_CreateString(text), *result = substitute(guarded, self->braced, error);
    cJSON_Delete(guarded);
    free(text);
    return result;
}

static void prefix_references(nest *self, cJSON *value) {
    for (cJSON *item = value ? value->child : NULL; item; item = item->next)
        prefix_references(self, item);
    if (!value || !cJSON_IsString(value))
        return;
    char *written = text_before(value->valuestring, '.');
    const char *name = current_node_name(self->inner.runtime, self->inner.document, written);
    char *path = format_text("%s/%s%s", self->node->string, name, value->valuestring + strlen(written));
    json_put(self->used, name, cJSON_CreateTrue());
    cJSON_SetValuestring(value, path);
    free(path);
    free(written);
}

static cJSON *outer_reference(nest *self, const cJSON *value, eccflow_error *error) {
    cJSON *reference = substitute(value, self->values, error);
    prefix_references(self, reference);
    return reference;
}

typedef cJSON *translation(nest *, const cJSON *, eccflow_error *);

/* Translates a value, or each member of an object. NULL if that fails. */
static cJSON *translated(nest *self, const cJSON *value, translation *translate, eccflow_error *error) {
    if (!cJSON_IsObject(value))
        return translate(self, value, error);
    cJSON *result = cJSON_CreateObject();
    for (const cJSON *member = value->child; member; member = member->next)
        if (!cJSON_AddItemToObject(result, member->string, translate(self, member, error))) {
            cJSON_Delete(result);
            return NULL;
        }
    return result;
}

static bool move_out(nest *self, const cJSON *inner, cJSON *flat, eccflow_error *error) {
    char *path = format_text("%s/%s", self->node->string, inner->string);
    cJSON *moved = cJSON_IsNull(inner) ? cJSON_CreateNull() : cJSON_CreateObject();
    json_put(flat, path, moved);
    free(path);
    for (const cJSON *part = inner->child; part; part = part->next) {
        const bool holds_values = same(part->string, "stage") || same(part->string, "options");
        if (!same(part->string, "description") &&
            !cJSON_AddItemToObject(moved, part->string,
                                   translated(self, part, holds_values ? outer_value : outer_reference, error)))
            return at_place(error, "%s.%s", inner->string, part->string);
    }
    if (json_get(self->node, "when") && inner->child && !json_get(moved, "when"))
        json_put(moved, "when", cJSON_Duplicate(json_get(self->node, "when"), true));
    return true;
}

/* Takes ownership of `is`. */
static cJSON *put_stand_in(cJSON *flat, const char *name, cJSON *is) {
    json_put(flat, name, cJSON_CreateObject());
    json_put(json_get(flat, name), "is", is ? is : cJSON_CreateNull());
    return json_get(flat, name);
}

/* What is said of a nested pipeline as if it were a stage holds for the node that gives its result. */
static bool change_node(cJSON *flat, const char *name, const cJSON *change, eccflow_error *error) {
    cJSON *node = json_get(flat, name);
    if (json_get(change, "parameters") || json_get(change, "replace"))
        return refuse(error, "only the pipeline that holds it can give it parameters, or replace its nodes");
    if (!json_get(node, "outputs")) {
        if (json_get(change, "stage"))
            cJSON_DeleteItemFromObjectCaseSensitive(node, "is");
        cJSON_DeleteItemFromObjectCaseSensitive(node, "on_demand");
        merge_members(json_object_at(flat, name), change, 2, false);
        return true;
    }
    char *result = json_text(node, "is") ? text_before(json_text(node, "is"), '.') : NULL;
    const bool fine = result ? change_node(flat, result, change, error)
                             : refuse(error, "its pipeline has no such input or parameter, and no result");
    free(result);
    return fine;
}

/* Feeds the inputs that the inner pipeline declares, and passes on what is meant for its result's node. */
static bool connect_nest(nest *self, cJSON *flat, eccflow_error *error) {
    cJSON *change = cJSON_CreateObject();
    const cJSON *part, *link;
    cJSON_ArrayForEach(part, self->node) {
        const bool is_input = same(part->string, "inputs"), is_replacement = same(part->string, "replace");
        if (same(part->string, "stage") || same(part->string, "options"))
            json_put(change, part->string, cJSON_Duplicate(part, true));
        for (link = is_input || is_replacement ? part->child : NULL; link; link = link->next) {
            char *name = text_before(link->string, '?');
            char *path = format_text("%s/%s%s", self->node->string, is_input ? "@" : "", name);
            if (is_replacement || json_get(json_get(self->inner.document, "inputs"), name))
                cJSON_AddTrueToObject(put_stand_in(flat, path, cJSON_Duplicate(link, true)), "on_demand");
            else
                json_put(json_object_at(change, "inputs"), link->string, cJSON_Duplicate(link, true));
            free(path);
            free(name);
        }
    }
    const bool fine = !change->child || change_node(flat, self->node->string, change, error);
    cJSON_Delete(change);
    return fine;
}

static bool flatten_nest(nest *self, cJSON *flat, eccflow_error *error) {
    const cJSON *document = self->inner.document, *inner, *outputs = json_get(document, "outputs");
    const cJSON *result = json_get(json_get(self->node, "result") ? self->node : document, "result");
    cJSON_ArrayForEach(inner, self->nodes) {
        if (!move_out(self, inner, flat, error))
            return false;
    }
    cJSON *node = put_stand_in(flat, self->node->string, result ? outer_reference(self, result, error) : NULL);
    cJSON *named = cJSON_IsObject(outputs) ? translated(self, outputs, outer_reference, error) : NULL;
    json_put(node, "outputs", named ? named : cJSON_CreateObject());
    cJSON_AddBoolToObject(node, "optional", cJSON_IsTrue(json_get(self->node, "optional")));
    /* A node that nothing refers to may be a sink, so it is always built. */
    cJSON_ArrayForEach(inner, self->nodes) {
        char *path = format_text("%s/%s", self->node->string, inner->string);
        if (inner->child && (json_get(self->used, inner->string) || same(inner->string, json_text(document, "result"))))
            json_put(json_get(flat, path), "on_demand", cJSON_CreateTrue());
        free(path);
    }
    return connect_nest(self, flat, error);
}

static bool add_nest(const eccflow_pipeline *outer, const cJSON *node, const cJSON *values, cJSON *flat,
                     eccflow_error *error) {
    nest self = {{outer->runtime, node->string, json_get(node, "pipeline"), cJSON_CreateObject()},
                 node,
                 .whole = cJSON_CreateObject(),
                 .braced = cJSON_CreateObject(),
                 .used = cJSON_CreateObject()};
    if (bind_parameters(&self, values, error))
        self.nodes = flat_nodes(&self.inner, self.values, error);
    const bool fine = self.nodes && flatten_nest(&self, flat, error);
    cJSON *parts[] = {self.inner.settings, self.values, self.nodes, self.whole, self.braced, self.used};
    for (size_t i = 0; i < sizeof parts / sizeof(void *); i++)
        cJSON_Delete(parts[i]);
    return fine;
}

cJSON *flat_nodes(const eccflow_pipeline *pipeline, const cJSON *values, eccflow_error *error) {
    enum { NODES, CHANGES }; /* changes to inner nodes wait until those are there */
    const cJSON *nodes = json_get(pipeline->document, "nodes"), *node;
    cJSON *flat = cJSON_CreateObject();
    cJSON_ArrayForEach(node, json_get(pipeline->document, "inputs")) {
        char *name = format_text("@%s", node->string);
        put_stand_in(flat, name, NULL);
        free(name);
    }
    for (int pass = NODES; pass <= CHANGES; pass++)
        cJSON_ArrayForEach(node, nodes) {
            if (pass != (nest_of(pipeline->document, node->string) ? CHANGES : NODES))
                continue;
            bool fine = true;
            if (json_get(node, "pipeline"))
                fine = add_nest(pipeline, node, values, flat, error);
            else if (cJSON_IsNull(node))
                json_put(flat, node->string, cJSON_CreateNull());
            else if (pass == NODES)
                cJSON_AddItemReferenceToObject(flat, node->string, (cJSON *)node);
            else
                fine = change_node(flat, node->string, node, error);
            if (!fine) {
                prefix_error(error, "nodes.%s", node->string);
                cJSON_Delete(flat);
                return NULL;
            }
        }
    return flat;
}
