#include "graph/pipeline.h"

#include "loader/declaration.h"
#include "loader/family.h"
#include "loader/options.h"

static bool is_listed(const cJSON *choices, const cJSON *value) {
    char *wanted = json_as_typed(value);
    bool found = false;
    for (const cJSON *choice = choices ? choices->child : NULL; choice && !found; choice = choice->next) {
        char *text = json_as_typed(choice);
        found = same(text, wanted);
        free(text);
    }
    free(wanted);
    return found;
}

cJSON *parameter_choices(const eccflow_pipeline *pipeline, const cJSON *parameter) {
    const cJSON *listed = json_get(parameter, "choices");
    const char *family = json_text(parameter, "family");
    cJSON *choices = listed ? cJSON_Duplicate(listed, true) : cJSON_CreateArray();
    const ecc_stage **stages = family ? eccflow_list_stages(pipeline->runtime, family) : NULL;
    for (size_t i = 0; stages && stages[i]; i++) {
        char *name = short_name(pipeline->runtime, stages[i]);
        cJSON *member = cJSON_CreateString(name);
        if (is_in_family(pipeline->runtime, stages[i], family) && !is_listed(choices, member))
            cJSON_AddItemToArray(choices, member);
        else
            cJSON_Delete(member);
        free(name);
    }
    free(stages);
    return choices;
}

bool is_choice(const eccflow_pipeline *pipeline, const cJSON *parameter, const cJSON *value, eccflow_error *error) {
    const char *family = json_text(parameter, "family");
    if (is_listed(json_get(parameter, "choices"), value) || (!family && !json_get(parameter, "choices")))
        return true;
    char *text = json_as_typed(value);
    bool is_broken = false;
    const bool found = family && find_in_family(pipeline->runtime, family, text, &is_broken, error);
    if (!found && !is_broken && error) {
        name_advice advice = {.wrong = text};
        cJSON *choices = parameter_choices(pipeline, parameter);
        for (const cJSON *choice = choices->child; choice; choice = choice->next) {
            char *name = json_as_typed(choice);
            consider_name(&advice, name);
            free(name);
        }
        cJSON_Delete(choices);
        if (family)
            set_error(error, ECCFLOW_INVALID, "there is no %s method '%s'; %s", family, text, advise(&advice));
        else
            set_error(error, ECCFLOW_INVALID, "'%s' is not a choice; %s", text, advise(&advice));
    }
    free(text);
    return found;
}

const cJSON *find_parameter(const cJSON *parameters, const char *name, eccflow_error *error) {
    if (json_get(parameters, name))
        return json_get(parameters, name);
    name_advice advice = {.wrong = name};
    for (const cJSON *parameter = parameters->child; parameter; parameter = parameter->next)
        consider_name(&advice, parameter->string);
    set_error(error, ECCFLOW_INVALID, "there is no parameter '%s'; %s", name,
              advice.count ? advise(&advice) : "declare it under \"parameters\"");
    return NULL;
}

static bool check_value(const eccflow_pipeline *pipeline, const cJSON *parameter, const cJSON *value,
                        eccflow_error *error) {
    const char *rival = json_text(parameter, "excludes");
    if (rival && !find_parameter(json_get(pipeline->document, "parameters"), rival, error))
        return at_place(error, "excludes");
    if (rival && json_get(pipeline->settings, rival) && json_get(pipeline->settings, parameter->string))
        return refuse(error, "it cannot be used together with %s; choose one", rival);
    return json_unset(value) || is_choice(pipeline, parameter, value, error);
}

static bool is_switched_off(const cJSON *parameter, const cJSON *setting) {
    char *text = json_as_typed(setting);
    const bool is_off = cJSON_IsBool(json_get(parameter, "default")) && truth_of(text) == 0;
    free(text);
    return is_off;
}

static const cJSON *value_of(const eccflow_pipeline *pipeline, const cJSON *parameters, const cJSON *parameter) {
    if (json_get(pipeline->settings, parameter->string))
        return json_get(pipeline->settings, parameter->string);
    for (const cJSON *setting = pipeline->settings->child; setting; setting = setting->next) {
        const cJSON *other = json_get(parameters, setting->string);
        const cJSON *implied = json_get(json_get(other, "implies"), parameter->string);
        if (implied && !is_switched_off(other, setting) && !same(cJSON_GetStringValue(setting), "auto"))
            return implied;
        if (same(json_text(other, "excludes"), parameter->string) ||
            same(json_text(parameter, "excludes"), setting->string))
            return NULL;
    }
    const bool has_input = json_get(pipeline->settings, "input") || json_get(json_get(parameters, "input"), "default");
    const cJSON *fallback = has_input ? NULL : json_get(parameter, "without_input");
    return fallback ? fallback : json_get(parameter, "default");
}

/* A value that names a stage, and not one of the parameter's own choices, may set parameters in its turn. */
static void pass_on_stages(const cJSON *parameters, cJSON *values) {
    const cJSON *parameter, *change;
    cJSON_ArrayForEach(parameter, parameters) {
        const cJSON *value = json_get(values, parameter->string);
        if (!json_get(parameter, "if_stage") || json_unset(value) || is_listed(json_get(parameter, "choices"), value))
            continue;
        cJSON_ArrayForEach(change, json_get(parameter, "if_stage")) {
            json_put(values, change->string, substitute(change, values, NULL));
        }
    }
}

cJSON *parameter_values(const eccflow_pipeline *pipeline, eccflow_error *error) {
    const cJSON *parameters = json_get(pipeline->document, "parameters");
    cJSON *values = cJSON_CreateObject();
    for (const cJSON *parameter = parameters->child; parameter; parameter = parameter->next) {
        const cJSON *value = value_of(pipeline, parameters, parameter);
        if (!check_value(pipeline, parameter, value, error)) {
            prefix_error(error, "parameter %s", parameter->string);
            cJSON_Delete(values);
            return NULL;
        }
        cJSON_AddItemToObject(values, parameter->string, value ? cJSON_Duplicate(value, true) : cJSON_CreateNull());
    }
    pass_on_stages(parameters, values);
    return values;
}

const char *parameter_named_by(const cJSON *value) {
    const char *text = cJSON_GetStringValue(value);
    return text && text[0] == '$' && is_plain_name(text + 1) ? text + 1 : NULL;
}

bool uses_parameter(const cJSON *value, const char *name) {
    for (const cJSON *item = cJSON_IsArray(value) ? value->child : NULL; item; item = item->next)
        if (uses_parameter(item, name))
            return true;
    if (parameter_named_by(value))
        return !name || same(parameter_named_by(value), name);
    for (const char *at = cJSON_GetStringValue(value); at && (at = strchr(at, '$')); at += at[1] == '$' ? 2 : 1)
        if (at[1] == '{' && (!name || (strncmp(at + 2, name, strlen(name)) == 0 && at[2 + strlen(name)] == '}')))
            return true;
    return false;
}

/* The text for the "${name}" at `*at`, or a dollar sign; advances past it. */
static char *expand_dollar(const char **at, const cJSON *parameters, eccflow_error *error) {
    const char *dollar = *at, *close = dollar[1] == '{' ? strchr(dollar, '}') : NULL;
    if (!close) {
        *at += dollar[1] == '$' ? 2 : 1;
        return copy_text("$");
    }
    char *name = format_text("%.*s", (int)(close - dollar) - 2, dollar + 2);
    const cJSON *value = find_parameter(parameters, name, error);
    if (cJSON_IsNull(value))
        set_error(error, ECCFLOW_INVALID, "the parameter '%s' has no value; set it, or give it a default", name);
    free(name);
    *at = close + 1;
    return json_unset(value) ? NULL : json_as_typed(value);
}

static cJSON *interpolate(const char *text, const cJSON *parameters, eccflow_error *error) {
    char *whole = NULL;
    size_t length = 0;
    while (*text) {
        if (*text != '$') {
            APPEND(whole, length) = *text++;
            continue;
        }
        char *piece = expand_dollar(&text, parameters, error);
        if (piece && length + strlen(piece) > JSON_SIZE_LIMIT) {
            set_error(error, ECCFLOW_INVALID, "the text grows beyond %d MB", JSON_SIZE_LIMIT >> 20);
            free(piece);
            piece = NULL;
        }
        if (!piece) {
            free(whole);
            return NULL;
        }
        for (const char *c = piece; *c; c++)
            APPEND(whole, length) = *c;
        free(piece);
    }
    APPEND(whole, length) = '\0';
    cJSON *result = cJSON_CreateString(whole);
    free(whole);
    return result;
}

cJSON *substitute(const cJSON *value, const cJSON *parameters, eccflow_error *error) {
    if (parameter_named_by(value))
        return cJSON_Duplicate(find_parameter(parameters, parameter_named_by(value), error), true);
    if (cJSON_IsString(value))
        return interpolate(value->valuestring, parameters, error);
    if (!cJSON_IsArray(value))
        return cJSON_Duplicate(value, true);
    cJSON *list = cJSON_CreateArray();
    for (const cJSON *item = value->child; item; item = item->next)
        if (!cJSON_AddItemToArray(list, substitute(item, parameters, error))) {
            cJSON_Delete(list);
            return NULL;
        }
    return list;
}

cJSON *escape_dollars(const cJSON *value) {
    if (!cJSON_IsString(value))
        return cJSON_Duplicate(value, true);
    char *text = allocate(2 * strlen(value->valuestring) + 1, 1), *out = text;
    for (const char *c = value->valuestring; *c; c++) {
        if (*c == '$')
            *out++ = '$';
        *out++ = *c;
    }
    cJSON *escaped = cJSON_CreateString(text);
    free(text);
    return escaped;
}
