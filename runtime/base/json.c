#include "base/json.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

/* JSON starts with an ASCII character, so the zero bytes around it give away an encoding that has no mark. */
static const char *wide_encoding(const unsigned char *b, size_t length) {
    if (length < 4)
        return NULL;
    if (!b[0] && !b[1])
        return "UTF-32BE";
    if (!b[2] && !b[3])
        return "UTF-32LE";
    if ((b[0] == 0xFE && b[1] == 0xFF) || !b[0])
        return "UTF-16BE";
    return (b[0] == 0xFF && b[1] == 0xFE) || !b[1] ? "UTF-16LE" : NULL;
}

/* Returns terminated UTF-8, or NULL with `*length` set to the bytes that were valid. */
static char *transcode(const char *encoding, const char *bytes, size_t *length) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t left = *length, room = 2 * *length;
    char *text = allocate(room + 1, 1), *in = (char *)bytes, *out = text;
    const bool valid = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *length = valid ? (size_t)(out - text) : *length - left;
    if (valid)
        return text;
    free(text);
    return NULL;
}

static char *decode(const char *bytes, size_t *length, eccflow_error *error) {
    const char *encoding = wide_encoding((const unsigned char *)bytes, *length);
    size_t ascii = 0;
    while (!encoding && ascii < *length && (signed char)bytes[ascii] > 0)
        ascii++;
    if (!encoding && ascii == *length)
        return format_text("%.*s", (int)*length, bytes);
    char *text = transcode(encoding ? encoding : "UTF-8", bytes, length);
    if (!text || strlen(text) != *length) {
        set_error(error, ECCFLOW_INVALID, "byte %zu is not %s text; save the file as UTF-8",
                  text ? strlen(text) : *length, encoding ? encoding : "UTF-8");
        free(text);
        return NULL;
    }
    return text;
}

static const char *syntax_cure(const char *text, const char *at) {
    const char *before = at;
    while (before > text && strchr(" \t\r\n", before[-1]))
        before--;
    if (!*at)
        return "the text ends too soon; close every bracket and quote";
    if (strchr("/#", *at) || (at > text && strchr("/#", at[-1])))
        return "JSON has no comments; put remarks in a \"description\"";
    if (before > text && ((before[-1] == ',' && strchr("]}", *at)) || before[-1] == '}'))
        return "check the commas: one between items, and none after the last";
    return "check the commas, colons and brackets here, and that names and text have straight double quotes";
}

static void report_syntax(const char *text, const char *at, eccflow_error *error) {
    size_t line = 1, column = 1;
    for (const char *c = text; c < at; c++) {
        const bool breaks = *c == '\n' || (*c == '\r' && c[1] != '\n');
        line += breaks;
        column = breaks ? 1 : column + ((*c & 0xC0) != 0x80);
    }
    set_error(error, ECCFLOW_INVALID, "line %zu, column %zu: not valid JSON; %s", line, column, syntax_cure(text, at));
}

static bool check_repeats(const cJSON *value, eccflow_error *error) {
    const char **keys = NULL;
    size_t count = 0;
    bool fine = true;
    for (const cJSON *item = value->child; item && fine; item = item->next) {
        if (item->string)
            APPEND(keys, count) = item->string;
        fine = check_repeats(item, error) || (item->string && at_place(error, "%s", item->string));
    }
    if (count > 1)
        qsort(keys, count, sizeof *keys, by_text);
    for (size_t i = 1; i < count && fine; i++)
        fine = !same(keys[i], keys[i - 1]) || refuse(error, "the key '%s' appears twice; remove one", keys[i]);
    free(keys);
    return fine;
}

cJSON *json_parse(const char *bytes, size_t length, eccflow_error *error) {
    if (length > JSON_SIZE_LIMIT) {
        set_error(error, ECCFLOW_INVALID, "it is larger than the %d MB that a pipeline may take",
                  JSON_SIZE_LIMIT >> 20);
        return NULL;
    }
    char *decoded = decode(bytes, &length, error);
    if (!decoded)
        return NULL;
    const char *text = decoded + (strncmp(decoded, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0), *end = text;
    void *locale = enter_c_locale();
    lock_named("cjson"); /* every parse writes a global */
    cJSON *root = cJSON_ParseWithOpts(text, &end, true);
    unlock_named("cjson");
    leave_c_locale(locale);
    if (!root && !text[strspn(text, " \t\r\n")])
        set_error(error, ECCFLOW_INVALID, "it is empty; a pipeline is a JSON object with \"nodes\"");
    else if (!root)
        report_syntax(text, end, error);
    free(decoded);
    if (root && !check_repeats(root, error)) {
        cJSON_Delete(root);
        return NULL;
    }
    return root;
}

cJSON *json_read_file(const char *path, eccflow_error *error) {
    enum { PIECE = 1 << 14 };
    FILE *file = fopen(path, "rb");
    char(*pieces)[PIECE] = NULL;
    size_t length = 0;
    for (size_t count = 0; file && length == count * PIECE && length <= JSON_SIZE_LIMIT;)
        length += fread(APPEND(pieces, count), 1, PIECE, file);
    cJSON *root = NULL;
    if (!file || ferror(file))
        set_error(error, ECCFLOW_INVALID, "cannot read it: %s", strerror(errno));
    else
        root = json_parse((const char *)pieces, length, error);
    if (file)
        fclose(file);
    free(pieces);
    return root;
}

void json_put(cJSON *object, const char *key, cJSON *value) {
    if (json_get(object, key))
        cJSON_ReplaceItemInObjectCaseSensitive(object, key, value);
    else
        cJSON_AddItemToObject(object, key, value);
}

cJSON *json_object_at(cJSON *object, const char *key) {
    if (!cJSON_IsObject(json_get(object, key)))
        json_put(object, key, cJSON_CreateObject());
    return json_get(object, key);
}

cJSON *json_exact_number(double number) {
    char text[32];
    void *locale = enter_c_locale();
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number)
        snprintf(text, sizeof text, "%.17g", number);
    leave_c_locale(locale);
    return cJSON_CreateRaw(text);
}

static cJSON *with_exact_numbers(const cJSON *value) {
    if (cJSON_IsNumber(value))
        return json_exact_number(value->valuedouble);
    cJSON *copy = cJSON_Duplicate(value, false);
    for (const cJSON *item = value->child; item; item = item->next) {
        if (cJSON_IsObject(value))
            cJSON_AddItemToObject(copy, item->string, with_exact_numbers(item));
        else
            cJSON_AddItemToArray(copy, with_exact_numbers(item));
    }
    return copy;
}

char *json_print(const cJSON *value) {
    cJSON *exact = with_exact_numbers(value);
    char *text = cJSON_PrintUnformatted(exact);
    cJSON_Delete(exact);
    return text ? text : copy_text("null");
}

char *json_as_typed(const cJSON *value) {
    if (cJSON_IsString(value))
        return copy_text(value->valuestring);
    char *text = json_print(value);
    if (!cJSON_IsArray(value))
        return text;
    char *items = format_text("%.*s", (int)strlen(text) - 2, text + 1);
    free(text);
    return items;
}

bool json_check_keys(const cJSON *object, const char *const *keys, eccflow_error *error) {
    if (!cJSON_IsObject(object))
        return refuse(error, "this must be an object, in { }");
    for (const cJSON *item = object->child; item; item = item->next) {
        size_t k = 0;
        while (keys[k] && !same(keys[k], item->string))
            k++;
        if (keys[k])
            continue;
        name_advice advice = {.wrong = item->string};
        for (k = 0; keys[k]; k++)
            consider_name(&advice, keys[k]);
        return refuse(error, "unknown key '%s'; %s", item->string, advise(&advice));
    }
    return true;
}
