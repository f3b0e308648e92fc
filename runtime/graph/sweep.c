/* A sweep is an object of axes, whose product is taken, or a list of such objects, whose products are joined. */
#include "graph/pipeline.h"

#include "loader/family.h"

enum { COMBINATION_LIMIT = 20000 };

/* "=VALUE" sets a key throughout its product, and is no axis. */
static bool is_constant(const cJSON *axis) {
    return cJSON_IsString(axis) && axis->valuestring[0] == '=';
}

/* An axis is a list, or names all the stages of a family. */
static cJSON *axis_values(const eccflow_pipeline *pipeline, const cJSON *axis, eccflow_error *error) {
    if (cJSON_IsArray(axis) && axis->child)
        return cJSON_Duplicate(axis, true);
    cJSON *values = cJSON_CreateArray();
    if (cJSON_IsString(axis) && ends_with(axis->valuestring, "/*")) {
        char *family = format_text("%.*s", (int)strlen(axis->valuestring) - 2, axis->valuestring);
        const ecc_stage **stages = eccflow_list_stages(pipeline->runtime, family);
        for (const ecc_stage **stage = stages; *stage; stage++)
            if (same((*stage)->family, family) || was_in_family(pipeline->runtime, (*stage)->name, family))
                cJSON_AddItemToArray(values, cJSON_CreateString((*stage)->name));
        free(stages);
        free(family);
    }
    if (values->child)
        return values;
    cJSON_Delete(values);
    set_error(error, ECCFLOW_INVALID, "give a list of values, or a family of stages such as \"extrema/*\"");
    return NULL;
}

/* A value that is an object sets several keys at once, and its "label" names it in the table. */
static cJSON *with_value(const cJSON *combination, const char *axis, const cJSON *value) {
    cJSON *longer = cJSON_Duplicate(combination, true), *settings = json_get(longer, "settings");
    if (!cJSON_IsObject(value))
        json_put(settings, axis, cJSON_Duplicate(value, true));
    for (const cJSON *member = cJSON_IsObject(value) ? value->child : NULL; member; member = member->next)
        if (!same(member->string, "label"))
            json_put(settings, member->string, cJSON_Duplicate(member, true));
    char *label = json_as_typed(json_get(value, "label") ? json_get(value, "label") : value);
    json_put(json_get(longer, "labels"), axis, cJSON_CreateString(label));
    free(label);
    return longer;
}

/* Takes ownership of both lists. */
static cJSON *multiply(cJSON *combinations, const char *axis, cJSON *values, eccflow_error *error) {
    cJSON *product = NULL;
    if ((double)cJSON_GetArraySize(combinations) * cJSON_GetArraySize(values) > COMBINATION_LIMIT)
        set_error(error, ECCFLOW_INVALID, "the sweep has more than %d combinations; split it", COMBINATION_LIMIT);
    else if (values)
        product = cJSON_CreateArray();
    for (const cJSON *combination = combinations->child; product && combination; combination = combination->next)
        for (const cJSON *value = values->child; value; value = value->next)
            cJSON_AddItemToArray(product, with_value(combination, axis, value));
    cJSON_Delete(combinations);
    cJSON_Delete(values);
    return product;
}

static bool add_product(const eccflow_pipeline *pipeline, const cJSON *axes, cJSON *all, eccflow_error *error) {
    if (!json_unset(axes) && !cJSON_IsObject(axes))
        return refuse(error, "sweep: give an object of axes, such as {\"envelope\": [\"spline\", \"rational_fit\"]}");
    cJSON *combinations = cJSON_CreateArray(), *first = cJSON_CreateObject();
    json_object_at(first, "settings");
    json_object_at(first, "labels");
    cJSON_AddItemToArray(combinations, first);
    for (const cJSON *axis = axes ? axes->child : NULL; axis; axis = axis->next) {
        if (json_get(pipeline->settings, axis->string))
            continue; /* the user has pinned it */
        if (is_constant(axis)) {
            for (cJSON *each = combinations->child; each; each = each->next)
                json_put(json_get(each, "settings"), axis->string, cJSON_CreateString(axis->valuestring + 1));
            continue;
        }
        combinations = multiply(combinations, axis->string, axis_values(pipeline, axis, error), error);
        if (!combinations)
            return at_place(error, "sweep.%s", axis->string);
    }
    while (combinations->child)
        cJSON_AddItemToArray(all, cJSON_DetachItemViaPointer(combinations, combinations->child));
    cJSON_Delete(combinations);
    return cJSON_GetArraySize(all) <= COMBINATION_LIMIT ||
           refuse(error, "sweep: it has more than %d combinations; split it", COMBINATION_LIMIT);
}

cJSON *expand_sweep(const eccflow_pipeline *pipeline, eccflow_error *error) {
    const cJSON *sweep = json_get(pipeline->document, "sweep");
    const bool is_list = cJSON_IsArray(sweep) && sweep->child;
    cJSON *all = cJSON_CreateArray();
    bool fine = is_list || add_product(pipeline, sweep, all, error);
    for (const cJSON *axes = is_list ? sweep->child : NULL; axes && fine; axes = axes->next)
        fine = add_product(pipeline, axes, all, error);
    if (fine)
        return all;
    cJSON_Delete(all);
    return NULL;
}

/* The axis takes the place of one of its name; if no product has one, it joins them all. */
static void put_axis(cJSON *document, const char *name, const cJSON *values) {
    cJSON *sweep = json_get(document, "sweep"), *product;
    if (!cJSON_IsArray(sweep) || !sweep->child) {
        json_put(json_object_at(document, "sweep"), name, cJSON_Duplicate(values, true));
        return;
    }
    bool is_swept = false;
    cJSON_ArrayForEach(product, sweep) is_swept |= json_get(product, name) != NULL;
    cJSON_ArrayForEach(product, sweep) {
        if (cJSON_IsObject(product) && (!is_swept || json_get(product, name)))
            json_put(product, name, cJSON_Duplicate(values, true));
    }
}

/* A product with a constant is told from the others by its axes alone, so one value narrows those and pins none. */
static bool labels_a_product(const cJSON *sweep, const char *name) {
    for (const cJSON *product = cJSON_IsArray(sweep) ? sweep->child : NULL; product; product = product->next)
        for (const cJSON *axis = json_get(product, name) ? product->child : NULL; axis; axis = axis->next)
            if (is_constant(axis) && !same(axis->string, name))
                return true;
    return false;
}

bool sweep_on_request(eccflow_pipeline *pipeline, const cJSON *parameter, const cJSON *value) {
    const char *text = cJSON_GetStringValue(value);
    const bool names_several =
        text && (same(text, "all") || strchr(text, ',')) && !is_choice(pipeline, parameter, value, NULL);
    if (!names_several && !(text && labels_a_product(json_get(pipeline->document, "sweep"), parameter->string)))
        return false;
    cJSON *values = same(text, "all") ? parameter_choices(pipeline, parameter) : cJSON_CreateArray();
    char *names = copy_text(same(text, "all") ? "" : text), *rest;
    for (const char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest))
        cJSON_AddItemToArray(values, cJSON_CreateString(name));
    cJSON_DeleteItemFromObjectCaseSensitive(pipeline->settings, parameter->string);
    put_axis(pipeline->document, parameter->string, values);
    cJSON_Delete(values);
    free(names);
    return true;
}
