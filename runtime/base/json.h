/* Strict JSON on top of cJSON, from text as editors save it. */
#ifndef ECCFLOW_JSON_H
#define ECCFLOW_JSON_H

#include "base/base.h"
#include <cjson/cJSON.h>

enum { JSON_SIZE_LIMIT = 64 << 20 };

/* Takes UTF-8, UTF-16 or UTF-32. Refuses trailing text and repeated keys, and names the line and column. */
cJSON *json_parse(const char *bytes, size_t length, eccflow_error *error);
cJSON *json_read_file(const char *path, eccflow_error *error);

static inline cJSON *json_get(const cJSON *object, const char *key) {
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

static inline const char *json_text(const cJSON *object, const char *key) {
    return cJSON_GetStringValue(json_get(object, key));
}

static inline bool json_unset(const cJSON *value) {
    return !value || cJSON_IsNull(value);
}

/* Adds or replaces a member, and takes ownership of it. */
void json_put(cJSON *object, const char *key, cJSON *value);
/* The member of that name, made an empty object if it is missing. */
cJSON *json_object_at(cJSON *object, const char *key);
/* A number that prints with all its digits, which cJSON's own do not. */
cJSON *json_exact_number(double number);
/* A value as a user would type it: text without quotes, lists with commas. Free it. */
char *json_as_typed(const cJSON *value);
/* Compact JSON whose numbers keep all their digits. Free it. */
char *json_print(const cJSON *value);
/* Refuses anything but an object whose keys are among `keys`, which ends with NULL. */
bool json_check_keys(const cJSON *object, const char *const *keys, eccflow_error *error);

#endif
