#include "graph/pipeline.h"

#include "loader/declaration.h"
#include "loader/former.h"
#include "loader/options.h"

static bool check_family(const eccflow_pipeline *pipeline, const char *family, const char *value,
                         eccflow_error *error) {
    const ecc_stage *stage = eccflow_find_stage(pipeline->runtime, value, error);
    if (stage && (is_in_family(pipeline->runtime, stage, family) || was_in_family(pipeline->runtime, value, family)))
        return true;
    if (!stage && error && strncmp(error->message, "plugin", strlen("plugin")) == 0)
        return false; /* it exists and is broken, as the message says */
    name_advice advice = {.wrong = value};
    const ecc_stage **stages = eccflow_list_stages(pipeline->runtime, family);
    for (const ecc_stage **member = stages; *member; member++)
        consider_name(&advice, (*member)->name);
    free(stages);
    return refuse(error, "there is no %s method '%s'; %s", family, value, advise(&advice));
}

static bool check_choices(const cJSON *choices, const char *value, eccflow_error *error) {
    name_advice advice = {.wrong = value};
    for (const cJSON *choice = choices->child; choice; choice = choice->next) {
        char *text = json_as_typed(choice);
        const bool matches = same(text, value);
        consider_name(&advice, text);
        free(text);
        if (matches)
            return true;
    }
    return refuse(error, "'%s' is not a choice; %s", value, advise(&advice));
}

static const cJSON *look_up(const cJSON *parameters, const char *name, eccflow_error *error) {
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
    const char *family = json_text(parameter, "family");
    const cJSON *choices = json_get(parameter, "choices");
    const char *rival = json_text(parameter, "excludes");
    if (rival && !look_up(json_get(pipeline->document, "parameters"), rival, error))
        return at_place(error, "excludes");
    if (rival && json_get(pipeline->settings, rival) && json_get(pipeline->settings, parameter->string))
        return refuse(error, "it cannot be used together with %s; choose one", rival);
    if (json_unset(value) || (!family && !choices))
        return true;
    char *text = json_as_typed(value);
    const bool fine =
        (!family || check_family(pipeline, family, text, error)) && (!choices || check_choices(choices, text, error));
    free(text);
    return fine;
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
    const cJSON *value = look_up(parameters, name, error);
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
        return cJSON_Duplicate(look_up(parameters, parameter_named_by(value), error), true);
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
