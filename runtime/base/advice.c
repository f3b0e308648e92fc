#include "base/base.h"

#include <ctype.h>
#include <stdio.h>

enum { LONGEST_NAME = 64 };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Levenshtein distance, blind to case. */
static size_t edit_distance(const char *a, const char *b) {
    const size_t length = smaller(strlen(b), LONGEST_NAME);
    size_t row[LONGEST_NAME + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; a[i] && i < LONGEST_NAME; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t changed = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = smaller(changed, 1 + smaller(row[j], row[j - 1]));
        }
    }
    return row[length];
}

void consider_name(name_advice *advice, const char *name) {
    const size_t distance = edit_distance(advice->wrong, name), used = strlen(advice->all);
    if (!advice->count || distance < advice->distance) {
        advice->distance = distance;
        snprintf(advice->nearest, sizeof advice->nearest, "%s", name);
    }
    if (used + strlen(name) + sizeof ", , ..." < sizeof advice->all)
        snprintf(advice->all + used, sizeof advice->all - used, "%s%s", used ? ", " : "", name);
    else if (!ends_with(advice->all, "..."))
        snprintf(advice->all + used, sizeof advice->all - used, ", ...");
    advice->count++;
}

const char *advise(name_advice *advice) {
    if (!advice->count)
        snprintf(advice->advice, sizeof advice->advice, "there are none");
    else if (advice->distance <= 1 + strlen(advice->wrong) / 3)
        snprintf(advice->advice, sizeof advice->advice, "did you mean '%s'?", advice->nearest);
    else
        snprintf(advice->advice, sizeof advice->advice, "choose from %s", advice->all);
    return advice->advice;
}
