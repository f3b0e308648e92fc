#include "loader/options.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

size_t option_field_size(ecc_option_type type) {
    static const size_t sizes[] = {sizeof(double), sizeof(int),    sizeof(bool),
                                   sizeof(int),    sizeof(char *), sizeof(ecc_list)};
    return (unsigned)type <= ECC_LIST ? sizes[type] : 0;
}

const ecc_option *find_option(const ecc_stage *stage, const char *name) {
    for (const ecc_option *option = stage->options; option->name; option++)
        if (same(option->name, name))
            return option;
    return NULL;
}

static bool has_range(const ecc_option *option) {
    return option->minimum != 0 || option->maximum != 0;
}

/* The word with that index in "a|b|c", or NULL. */
static const char *word_at(const char *words, int index, int *length) {
    for (; words && index > 0; index--)
        words = strchr(words, '|') ? strchr(words, '|') + 1 : NULL;
    *length = words ? (int)strcspn(words, "|") : 0;
    return words;
}

static int word_index(const char *words, const char *text) {
    const char *word;
    for (int index = 0, length; (word = word_at(words, index, &length)); index++)
        if (strlen(text) == (size_t)length && strncasecmp(word, text, (size_t)length) == 0)
            return index;
    return -1;
}

int truth_of(const char *text) {
    return word_index("false|true|off|on|no|yes|0|1", text) % 2;
}

const char *eccflow_describe_option(const ecc_option *option, char *text, size_t room) {
    static const char *const kinds[] = {"a number", "a whole number", "true or false",
                                        "one of ",  "text",           "a list of numbers"};
    char range[80] = "";
    if (has_range(option) && isinf(option->maximum))
        snprintf(range, sizeof range, " from %g up", option->minimum);
    else if (has_range(option))
        snprintf(range, sizeof range, " from %g to %g", option->minimum, option->maximum);
    const bool has_word = option->words && option->type != ECC_CHOICE;
    snprintf(text, room, "%s%s%s%s%s%s%s", kinds[option->type], range, option->unit ? " (" : "",
             option->unit ? option->unit : "", option->unit ? ")" : "", has_word ? ", or " : "",
             option->words ? option->words : "");
    return text;
}

static bool reject(const ecc_option *option, const char *text, eccflow_error *error) {
    char accepted[400];
    return refuse(error, "'%.200s' will not do; give %s", text,
                  eccflow_describe_option(option, accepted, sizeof accepted));
}

static void store(option_values *values, const ecc_option *option, const void *field) {
    memcpy((char *)values->fields + option->offset, field, option_field_size(option->type));
}

static bool allows(const ecc_option *option, double number) {
    const bool in_range = !has_range(option) || (number >= option->minimum && number <= option->maximum);
    const bool whole = number == floor(number) && fabs(number) <= INT_MAX;
    return isfinite(number) && in_range && (option->type != ECC_INTEGER || whole);
}

bool options_set_numbers(option_values *values, const ecc_option *option, size_t count, const double *numbers,
                         eccflow_error *error) {
    const bool is_scalar = option->type == ECC_NUMBER || option->type == ECC_INTEGER;
    if (option->type != ECC_LIST && !(is_scalar && count == 1))
        return reject(option, "a list of numbers", error);
    for (size_t i = 0; i < count; i++)
        if (!allows(option, numbers[i])) {
            char text[32];
            snprintf(text, sizeof text, "%.15g", numbers[i]);
            return reject(option, text, error);
        }
    if (option->type == ECC_LIST) {
        double *copy = copy_bytes(numbers, count * sizeof *numbers);
        APPEND(values->owned, values->owned_count) = copy;
        store(values, option, &(ecc_list){count, copy});
    } else if (option->type == ECC_INTEGER) {
        store(values, option, &(int){(int)numbers[0]});
    } else {
        store(values, option, numbers);
    }
    return true;
}

static bool set_typed_numbers(option_values *values, const ecc_option *option, const char *text, eccflow_error *error) {
    double *numbers = NULL;
    size_t count = 0;
    void *locale = enter_c_locale();
    const char *at = text + strspn(text, " ");
    for (bool more = *at; more;) {
        char *end;
        APPEND(numbers, count) = strtod(at, &end);
        const bool is_number = end != at;
        end += strspn(end, " ");
        more = is_number && *end == ',';
        at = is_number ? end + more : "?";
    }
    leave_c_locale(locale);
    const bool well_formed = !*at && (option->type == ECC_LIST || count == 1);
    const bool fine =
        well_formed ? options_set_numbers(values, option, count, numbers, error) : reject(option, text, error);
    free(numbers);
    return fine;
}

bool options_set_text(option_values *values, const ecc_option *option, const char *text, eccflow_error *error) {
    if (option->type == ECC_TEXT) {
        char *copy = copy_text(text);
        APPEND(values->owned, values->owned_count) = copy;
        store(values, option, &copy);
    } else if (option->type == ECC_FLAG) {
        if (truth_of(text) < 0)
            return reject(option, text, error);
        store(values, option, &(bool){truth_of(text)});
    } else if (option->type == ECC_CHOICE) {
        const int index = word_index(option->words, text);
        if (index < 0)
            return reject(option, text, error);
        store(values, option, &index);
    } else if (option->type == ECC_NUMBER && word_index(option->words, text) >= 0) {
        store(values, option, &(double){NAN});
    } else {
        return set_typed_numbers(values, option, text, error);
    }
    return true;
}

bool options_set(option_values *values, const ecc_option *option, const cJSON *value, eccflow_error *error) {
    char *text = json_as_typed(value);
    const char *meant = text;
    /* true and false stand for the words that a choice has for them. */
    if (cJSON_IsBool(value) && option->type == ECC_CHOICE) {
        const bool has_on = word_index(option->words, "on") >= 0;
        meant = cJSON_IsTrue(value) ? (has_on ? "on" : "yes") : (has_on ? "off" : "no");
    }
    const bool wrong_shape = cJSON_IsObject(value) || (cJSON_IsArray(value) && option->type != ECC_LIST);
    const bool fine = wrong_shape ? reject(option, cJSON_IsArray(value) ? "a list" : text, error)
                                  : options_set_text(values, option, meant, error);
    free(text);
    return fine;
}

bool options_preset(option_values *values, const ecc_stage *stage, eccflow_error *error) {
    *values = (option_values){.fields = allocate(stage->options_size, 1)};
    for (const ecc_option *option = stage->options; option->name; option++)
        if (option->preset && !options_set_text(values, option, option->preset, error))
            return at_place(error, "the default of its option '%s'", option->name);
    return true;
}

option_values options_copy(const option_values *values, const ecc_stage *stage) {
    return (option_values){.fields = copy_bytes(values->fields, stage->options_size)};
}

void options_free(option_values *values) {
    for (size_t i = 0; i < values->owned_count; i++)
        free(values->owned[i]);
    free(values->owned);
    free(values->fields);
    *values = (option_values){0};
}

static cJSON *word_as_json(const char *words, int index) {
    int length;
    const char *word = word_at(words, index, &length);
    char *text = format_text("%.*s", length, word ? word : "");
    cJSON *json = cJSON_CreateString(text);
    free(text);
    return json;
}

cJSON *options_get(const option_values *values, const ecc_option *option) {
    const void *field = (const char *)values->fields + option->offset;
    switch (option->type) {
    case ECC_NUMBER:
        return isnan(*(const double *)field) ? word_as_json(option->words, 0)
                                             : cJSON_CreateNumber(*(const double *)field);
    case ECC_INTEGER:
        return cJSON_CreateNumber(*(const int *)field);
    case ECC_FLAG:
        return cJSON_CreateBool(*(const bool *)field);
    case ECC_CHOICE:
        return word_as_json(option->words, *(const int *)field);
    case ECC_TEXT:
        return *(char *const *)field ? cJSON_CreateString(*(char *const *)field) : cJSON_CreateNull();
    default: {
        const ecc_list *list = field;
        return list->count ? cJSON_CreateDoubleArray(list->values, (int)list->count) : cJSON_CreateArray();
    }
    }
}

const char *options_path(const option_values *values, const ecc_stage *stage) {
    const ecc_option *option = find_option(stage, "path");
    if (!option || option->type != ECC_TEXT)
        return NULL;
    const char *path = *(char *const *)((const char *)values->fields + option->offset);
    return path && *path ? path : NULL;
}
