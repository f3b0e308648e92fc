/* What people call the columns of a truth. */
#include "truth.h"

#include <ctype.h>

static const struct {
    const char *letters;
    int column;
} spellings[] = {{"t", TIME},
                 {"tref", TIME},
                 {"time", TIME},
                 {"tm", TIME},
                 {"eccentricity", ECCENTRICITY},
                 {"ecc", ECCENTRICITY},
                 {"e", ECCENTRICITY},
                 {"egw", ECCENTRICITY},
                 {"meananomaly", ANOMALY},
                 {"lgw", ANOMALY},
                 {"unwrappedanomaly", UNWRAPPED},
                 {"unwrappedmeananomaly", UNWRAPPED},
                 {"input", INPUT},
                 {"file", INPUT}};

/* Those that change no number. A column in any other unit, such as degrees, stays unknown. */
static const char *const plain_units[] = {"", "m", "s", "rad", "radians"};

/* The letters and digits, in lower case, up to one of `stops`; returns where they end. */
static const char *letters_of(const char *name, const char *stops, char *letters, size_t room) {
    size_t count = 0;
    for (; !strchr(stops, *name); name++)
        if (isalnum((unsigned char)*name) && count + 1 < room)
            letters[count++] = (char)tolower((unsigned char)*name);
        else if (*name & 0x80 && !strchr("\xC2\xA0", *name) && count + 1 < room) /* but for a no-break space */
            letters[count++] = '?';
    letters[count] = '\0';
    return name;
}

int column_named(const char *name) {
    char letters[32], unit[16];
    letters_of(letters_of(name, "([", letters, sizeof letters), "", unit, sizeof unit);
    bool is_plain = false;
    for (size_t u = 0; u < ECC_COUNT(plain_units); u++)
        is_plain |= strcmp(unit, plain_units[u]) == 0;
    for (size_t s = 0; is_plain && s < ECC_COUNT(spellings); s++)
        if (strcmp(letters, spellings[s].letters) == 0)
            return spellings[s].column;
    return ABSENT;
}
