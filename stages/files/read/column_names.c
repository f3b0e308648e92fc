/* A column's name is a bag of words, such as "re", "h" and "zeroecc", with perhaps a mode among them. */
#include "spelling.h"
#include <math.h>
#include <stdlib.h>

typedef enum { PLAIN, STRAIN, PSI4, ZEROECC, DEGREES, CYCLES } note;

typedef struct {
    const char *spellings;
    ecc_role role;
    note note;
} word;

/* These may run together, as in Reh, Momega, hplus and amplm. */
static const word syllables[] = {{"time times tret", ECC_TIME},
                                 {"real re", ECC_REAL},
                                 {"imaginary imag im", ECC_IMAGINARY},
                                 {"amplitude ampl amp abs magnitude mag", ECC_AMPLITUDE},
                                 {"phase phse phi arg", ECC_PHASE},
                                 {"omega omeg omg", ECC_OMEGA},
                                 {"frequency freq", ECC_OMEGA, CYCLES},
                                 {"plus", ECC_PLUS},
                                 {"cross", ECC_CROSS},
                                 {"strain h", .note = STRAIN},
                                 {"weyl", .note = PSI4},
                                 {"zeroecc", .note = ZEROECC},
                                 {"over lm gw r m l y"}};

/* These only count on their own. */
static const word whole_words[] = {{"t u ts tsim", ECC_TIME},
                                   {"a alm", ECC_AMPLITUDE},
                                   {"f fgw", ECC_OMEGA, CYCLES},
                                   {"hp", ECC_PLUS, STRAIN},
                                   {"hx hc", ECC_CROSS, STRAIN},
                                   {"deg degrees", .note = DEGREES},
                                   {"s ms sec seconds gps rad radians hz msun in of part mode modes data dat txt "
                                    "waveform ext retarded coord unwrapped angular n neg p sim integral"}};

typedef struct {
    ecc_role role;
    unsigned notes;
} reading;

static bool absorb(reading *so_far, const word *next) {
    if (next->role && so_far->role && next->role != so_far->role)
        return false;
    so_far->role = next->role ? next->role : so_far->role;
    so_far->notes |= 1U << next->note;
    return true;
}

static bool read_syllables(const char *text, size_t length, reading *so_far) {
    for (size_t part = ecc_min_size(length, 9); part > 0; part--)
        for (const word *next = syllables; next < syllables + ECC_COUNT(syllables); next++) {
            reading attempt = *so_far;
            if (is_among(text, part, next->spellings) && absorb(&attempt, next) &&
                read_syllables(text + part, length - part, &attempt)) {
                *so_far = attempt;
                return true;
            }
        }
    return length == 0;
}

static bool read_word(const char *text, size_t length, reading *so_far) {
    enum { LONGEST = 20 }; /* which also bounds the search */
    for (const word *next = whole_words; next < whole_words + ECC_COUNT(whole_words); next++)
        if (is_among(text, length, next->spellings))
            return absorb(so_far, next);
    return length <= LONGEST && read_syllables(text, length, so_far);
}

/* Rewrites the symbols that stand for words, and drops column numbers: 2:re, re:2 and [2] re. */
static void respell(const char *name, char *text, size_t room) {
    static const char *const symbols[][2] = {
        {"psi4", " weyl "}, {"psi_4", " weyl "}, {"h+", " hp "},   {"h_+", " hp "},           {"h×", " hx "},
        {"h_×", " hx "},    {"h_x", " hx "},     {"|h", " abs h"}, {"ω", " omega "},          {"φ", " phi "},
        {"ϕ", " phi "},     {"−", "-"},          {"ψ4", " weyl "}, {"zero_ecc", " zeroecc "}, {"weyl4", " weyl "}};
    char lower[SPELLING_ROOM];
    lower_case(name, lower);
    const char *from = lower + (lower[0] == '[');
    const size_t digits = strspn(from, "0123456789");
    from = digits && (from[digits] == ':' || from[digits] == ']') ? from + digits + 1 : lower;
    char *const colon = strrchr(lower + (from - lower), ':');
    if (colon && colon[1] && !colon[1 + strspn(colon + 1, "0123456789")])
        *colon = '\0';
    size_t used = 0;
    while (*from && used + 16 < room) {
        size_t k = 0;
        while (k < ECC_COUNT(symbols) && strncmp(from, symbols[k][0], strlen(symbols[k][0])) != 0)
            k++;
        const bool plain = k == ECC_COUNT(symbols);
        const size_t length = plain ? 1 : strlen(symbols[k][1]);
        memcpy(text + used, plain ? from : symbols[k][1], length);
        used += length;
        from += plain ? 1 : strlen(symbols[k][0]);
    }
    text[used] = '\0';
}

/* The integers in a name: none, "22", or two as in l2_m-2, (2,-2) and h2m2. False for any others. */
static bool read_mode(const char *text, ecc_meaning *meaning) {
    const char *const digits = "0123456789";
    const char *first = text + strcspn(text, digits), *gap = first + strspn(first, digits);
    const char *second = gap + strcspn(gap, digits), *rest = second + strspn(second, digits);
    if (!*first)
        return true;
    if (rest[strcspn(rest, digits)] || gap - first > 3 || rest - second > 3 || (!*second && gap - first != 2))
        return false;
    meaning->has_mode = true;
    meaning->ell = *second ? atoi(first) : first[0] - '0';
    meaning->m = *second ? atoi(second) : first[1] - '0';
    /* An m is the index's name after an l, as in l2m2, and a minus sign otherwise, as in h2m2 and l2mm2. */
    const bool named = memchr(text, 'l', (size_t)(first - text)) && (first[-1] == 'l' || first[-1] == '=');
    const char *index = named ? memchr(gap, 'm', (size_t)(second - gap)) : NULL; /* a - before it only parts l=2-m=2 */
    int letters = 0;
    for (const char *c = index ? index : gap; *second && c < second; c++)
        letters += *c == 'm' ? 1 : *c == '-' || *c == 'n' ? 2 : 0;
    meaning->m *= letters > named ? -1 : 1;
    return abs(meaning->m) <= meaning->ell;
}

/* AMSS-NCKU prints R or I, l in two places, m, and m in three: R02m-01, I02m001. */
bool ecc_is_amss_name(const char *name) {
    return name && strlen(name) == 7 && (name[0] == 'R' || name[0] == 'I') && ecc_is_digit(name[1]) &&
           ecc_is_digit(name[2]) && name[3] == 'm' && (name[4] == '-' || name[4] == '0') && ecc_is_digit(name[5]) &&
           ecc_is_digit(name[6]);
}

static ecc_meaning parse_amss_name(const char *name) {
    const int ell = atoi(name + 1), m = atoi(name + 4);
    const ecc_role part = name[0] == 'R' ? ECC_REAL : ECC_IMAGINARY;
    return abs(m) <= ell
               ? (ecc_meaning){part, .has_mode = true, .ell = ell, .m = m, .scale = 1, .quantity = ECC_SAYS_PSI4}
               : (ecc_meaning){.scale = 1};
}

ecc_meaning ecc_parse_column_name(const char *name) {
    if (ecc_is_amss_name(name))
        return parse_amss_name(name);
    const ecc_meaning unknown = {.scale = 1};
    char text[2 * SPELLING_ROOM];
    respell(name ? name : "", text, sizeof text);
    reading found = {0};
    for (const char *at = text; *at;) {
        const size_t length = word_length(at);
        if ((length && !read_word(at, length, &found)) || (unsigned char)*at >= 0x80)
            return unknown;
        at += ecc_max_size(length, 1);
    }
    ecc_meaning meaning = {found.role, .zeroecc = found.notes >> ZEROECC & 1};
    if (!read_mode(text, &meaning) || (meaning.role == ECC_TIME && meaning.has_mode))
        return unknown;
    meaning.quantity = found.notes >> PSI4 & 1 ? ECC_SAYS_PSI4 : found.notes >> STRAIN & 1 ? ECC_SAYS_STRAIN : 0;
    const bool in_cycles = found.notes >> CYCLES & 1 && !strstr(text, "angular") && !strstr(text, "rad");
    meaning.scale = in_cycles ? 2 * ECC_PI : found.notes >> DEGREES & 1 ? ECC_PI / 180 : 1;
    if (!meaning.role && (meaning.has_mode || meaning.quantity))
        meaning.role = ECC_COMPLEX;
    return meaning.role ? meaning : unknown;
}
