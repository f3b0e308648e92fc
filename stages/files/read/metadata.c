#include <eccflow/portable.h>
#include <eccflow/read/metadata.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What follows "KEY =" in a line, or NULL. */
static const char *value_in(const char *line, const char *key) {
    const char *at = line + strspn(line, " \t");
    for (; *key; key++, at++)
        if (*at != *key && !(*key == '-' && *at == '_'))
            return NULL;
    at += strspn(at, " \t");
    return *at == '=' ? at + 1 + strspn(at + 1, " \t") : NULL;
}

double ecc_metadata_number(const char *text, const char *key) {
    for (const char *value; (value = ecc_metadata_value(text, key)); text = ecc_find_or_end(value, '\n')) {
        char *end = NULL;
        const double number = *value != '\n' ? strtod(value, &end) : NAN;
        if (end != value && isfinite(number))
            return number;
    }
    return NAN;
}

const char *ecc_metadata_value(const char *text, const char *key) {
    for (const char *line = text; *line; line += *line == '\n') {
        const char *value = value_in(line, key);
        if (value)
            return value;
        line = ecc_find_or_end(line, '\n');
    }
    return NULL;
}
