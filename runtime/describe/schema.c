/* The JSON Schema of a pipeline file: a fixed outline, and the rest from the stages' tables. */
#include "base/json.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_LINE = 300 };

// clang-format off
static const char outline[] =
    "{'$schema': 'http://json-schema.org/draft-07/schema#', 'title': 'An eccflow pipeline',"
    " '$comment': 'Made by the command: eccflow schema', 'type': 'object', 'additionalProperties': false,"
    " 'properties': {"
    "  '$schema': {'type': 'string'}, 'description': {'type': 'string'},"
    "  'extends': {'description': 'the pipeline to start from: a file, or a shipped one', 'type': 'string'},"
    "  'parameters': {'description': 'values that the command line overrides, used as $NAME', 'type': 'object',"
    "                 'propertyNames': {'$ref': '#/definitions/name'},"
    "                 'additionalProperties': {'$ref': '#/definitions/parameter'}},"
    "  'nodes': {'description': 'the steps, by name', 'type': 'object', 'propertyNames': {'$ref': '#/definitions/name'},"
    "            'additionalProperties': {'$ref': '#/definitions/node'}},"
    "  'result': {'description': 'the NODE or NODE.OUTPUT that is printed or saved', 'type': ['string', 'null']},"
    "  'inputs': {'description': 'what an outer pipeline may connect, each with its help', 'type': 'object',"
    "             'additionalProperties': {'type': 'string'}},"
    "  'outputs': {'description': 'further outputs to keep; an object names them for an outer pipeline',"
    "              'type': ['array', 'object'], 'items': {'type': 'string'}, 'additionalProperties': {'type': 'string'}},"
    "  'sweep': {'description': 'axes whose product is run, or a list of such products',"
    "            'anyOf': [{'$ref': '#/definitions/axes'}, {'type': 'array', 'items': {'$ref': '#/definitions/axes'}}]}},"
    " 'definitions': {"
    "  'name': {'pattern': '^[A-Za-z0-9_/-]+$'},"
    "  'indirect': {'description': 'a parameter, as $NAME, or null', 'type': ['string', 'null'], 'pattern': '[$]'},"
    "  'numeral': {'type': 'string', 'pattern': '^[-+0-9.eE, ]*$'},"
    "  'wire': {'type': ['string', 'array', 'null'], 'items': {'type': 'string'}},"
    "  'axes': {'type': ['object', 'null'], 'additionalProperties':"
    "           {'description': 'a list of values, FAMILY/*, or =VALUE', 'type': ['array', 'string'], 'minItems': 1, 'pattern': '/[*]$|^='}},"
    "  'parameter': {'additionalProperties': false, 'properties': {"
    "   'default': {}, 'help': {'type': ['string', 'null']},"
    "   'family': {'description': 'the value names a stage of this family', 'type': ['string', 'null']},"
    "   'choices': {'type': ['array', 'null']},"
    "   'implies': {'description': 'values that other parameters take when this one is set', 'type': ['object', 'null']},"
    "   'if_stage': {'description': 'values that parameters take when this one names a stage', 'type': ['object', 'null']},"
    "   'excludes': {'description': 'a parameter that cannot be set with this one', 'type': ['string', 'null']},"
    "   'without_input': {'description': 'the default when no file is given'}}},"
    "  'node': {'type': ['object', 'null'], 'additionalProperties': false, 'properties': {"
    "   'stage': {'anyOf': [{'$ref': '#/definitions/indirect'}, {'type': 'array'}, {'type': 'string', 'pattern': '/[^*]'}]},"
    "   'description': {'type': ['string', 'null']},"
    "   'like': {'description': 'the node whose stage, options and inputs this one starts from', 'type': ['string', 'null']},"
    "   'unlike': {'description': 'of a list of stages, run the first that this node does not', 'type': ['string', 'null']},"
    "   'pipeline': {'description': 'a pipeline to nest, in place of a stage', 'anyOf': [{'type': 'string'}, {'$ref': '#'}]},"
    "   'parameters': {'description': 'values for its parameters', 'type': 'object'},"
    "   'replace': {'description': 'for any of its nodes, what takes its place', 'type': 'object'},"
    "   'result': {'description': 'one of its nodes, in place of its own result', 'type': ['string', 'null']},"
    "   'optional': {'description': 'leave it out if a node that it needs has been removed', 'type': 'boolean'},"
    "   'when': {'description': 'a decision; the node is skipped unless it says yes', 'type': ['string', 'null']},"
    "   'inputs': {'description': 'for each input, NODE or NODE.OUTPUT, or a list of which the first present is taken',"
    "              'type': 'object', 'additionalProperties': {'$ref': '#/definitions/wire'}},"
    "   'options': {'type': 'object'}}, 'allOf': []}}}";
// clang-format on

/* JSON from a format in which ' stands for ". Only plain names and numbers go through it. */
static cJSON *fragment(const char *format, ...) PRINTF_LIKE(1);
static cJSON *fragment(const char *format, ...) {
    char text[sizeof outline + 1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *json = replace_all(text, "'", "\"");
    cJSON *parsed = json_parse(json, strlen(json), NULL);
    free(json);
    return parsed;
}

static cJSON *described(cJSON *schema, const char *text) {
    json_put(schema, "description", cJSON_CreateString(text));
    return schema;
}

static cJSON *number_schema(const ecc_option *option) {
    cJSON *schema = fragment("{'type': '%s'}", option->type == ECC_INTEGER ? "integer" : "number");
    const bool has_range = option->minimum != 0 || option->maximum != 0;
    if (has_range && isfinite(option->minimum))
        cJSON_AddNumberToObject(schema, "minimum", option->minimum);
    if (has_range && isfinite(option->maximum))
        cJSON_AddNumberToObject(schema, "maximum", option->maximum);
    return schema;
}

static cJSON *words_schema(const char *words) {
    cJSON *schema = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(schema, "enum");
    char *copy = copy_text(words), *rest;
    for (const char *word = strtok_r(copy, "|", &rest); word; word = strtok_r(NULL, "|", &rest)) {
        cJSON_AddItemToArray(list, cJSON_CreateString(word));
        if (same(word, "on") || same(word, "yes") || same(word, "off") || same(word, "no"))
            cJSON_AddItemToArray(list, cJSON_CreateBool(same(word, "on") || same(word, "yes")));
    }
    free(copy);
    return schema;
}

static cJSON *option_schema(const ecc_option *option) {
    char accepted[400];
    const bool has_preset = option->preset && *option->preset;
    char *text = format_text("%s (%s%s%s)", option->help ? option->help : "",
                             eccflow_describe_option(option, accepted, sizeof accepted), has_preset ? "; default " : "",
                             has_preset ? option->preset : "");
    cJSON *schema = described(cJSON_CreateObject(), text), *forms = cJSON_AddArrayToObject(schema, "anyOf");
    free(text);
    if (option->type == ECC_TEXT)
        cJSON_AddItemToArray(forms, fragment("{'type': ['string', 'number']}"));
    if (option->type == ECC_FLAG)
        cJSON_AddItemToArray(forms, words_schema("on|off"));
    if (option->words)
        cJSON_AddItemToArray(forms, words_schema(option->words));
    if (option->type == ECC_LIST) {
        cJSON *list = fragment("{'type': 'array', 'items': {'anyOf': [{'$ref': '#/definitions/indirect'}]}}");
        cJSON_AddItemToArray(json_get(json_get(list, "items"), "anyOf"), number_schema(option));
        cJSON_AddItemToArray(forms, list);
    }
    if (option->type == ECC_NUMBER || option->type == ECC_INTEGER || option->type == ECC_LIST) {
        cJSON_AddItemToArray(forms, number_schema(option));
        cJSON_AddItemToArray(forms, fragment("{'$ref': '#/definitions/numeral'}"));
    }
    cJSON_AddItemToArray(forms, fragment("{'$ref': '#/definitions/indirect'}"));
    return schema;
}

/* A name that ends in '?' is one that the stage need not have. */
static cJSON *members_of(cJSON *node, const char *section) {
    json_put(node, section, fragment("{'patternProperties': {'[?]$': {}}, 'additionalProperties': false}"));
    return json_object_at(json_get(node, section), "properties");
}

static cJSON *stage_rule(const ecc_stage *stage) {
    cJSON *rule =
        fragment("{'if': {'required': ['stage'], 'properties': {'stage': {'const': '%.500s'}}}}", stage->name);
    cJSON *node = json_object_at(json_object_at(rule, "then"), "properties");
    cJSON *inputs = members_of(node, "inputs"), *options = members_of(node, "options");
    for (const ecc_port *port = stage->inputs; port->name; port++) {
        char *text = format_text("%s (%s%s)", port->help ? port->help : "", eccflow_type_name(port->type),
                                 port->flags & (ECC_OPTIONAL | ECC_TOLERANT) ? ", optional" : "");
        json_put(inputs, port->name, described(cJSON_CreateObject(), text));
        free(text);
    }
    for (const ecc_option *option = stage->options; option->name; option++)
        json_put(options, option->name, option_schema(option));
    return rule;
}

/* What is short stays on one line, so that a change to a stage is a small change to the file. */
static void print_folded(FILE *out, const cJSON *value, int depth) {
    char *compact = json_print(value);
    const bool folds = strlen(compact) > LONGEST_LINE && value->child;
    fputs(!folds ? compact : cJSON_IsArray(value) ? "[\n" : "{\n", out);
    for (const cJSON *item = folds ? value->child : NULL; item; item = item->next) {
        fprintf(out, "%*s", depth + 1, "");
        if (cJSON_IsObject(value))
            fprintf(out, "\"%s\": ", item->string);
        print_folded(out, item, depth + 1);
        fputs(item->next ? ",\n" : "\n", out);
    }
    if (folds)
        fprintf(out, "%*s%c", depth, "", cJSON_IsArray(value) ? ']' : '}');
    free(compact);
}

char *eccflow_schema(eccflow_runtime *runtime) {
    cJSON *schema = fragment("%s", outline), *node = json_get(json_get(schema, "definitions"), "node");
    cJSON *names = json_get(json_get(json_get(node, "properties"), "stage"), "anyOf");
    const ecc_stage **stages = eccflow_list_stages(runtime, NULL);
    const char *claiming = NULL;
    for (size_t i = 0; stages[i]; i++) {
        const ecc_stage *stage = stages[i];
        if (stage->claim && !same(claiming, stage->family)) {
            claiming = stage->family;
            cJSON_AddItemToArray(
                names, described(fragment("{'const': '%.500s/*'}", claiming), "the one that claims the path"));
        }
        cJSON_AddItemToArray(names, described(fragment("{'const': '%.500s'}", stage->name), stage->summary));
        cJSON_AddItemToArray(json_get(node, "allOf"), stage_rule(stage));
    }
    free(stages);
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out)
        abort();
    print_folded(out, schema, 0);
    fputc('\n', out);
    if (fclose(out) != 0)
        abort();
    cJSON_Delete(schema);
    return text;
}
