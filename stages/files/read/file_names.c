#include "spelling.h"
#include <math.h>
#include <stdlib.h>

static const char *read_index(const char *text, size_t most_digits, int *index) {
    const size_t digits = ecc_min_size(strspn(text, "0123456789"), most_digits);
    *index = 0;
    for (size_t i = 0; i < digits; i++)
        *index = 10 * *index + text[i] - '0';
    return digits ? text + digits : NULL;
}

/* Each of these returns the end of what it matched at `text`, or NULL. */
static const char *read_signed_m(const char *text, size_t most_digits, ecc_file_name *name) {
    const bool negative = *text == '-' || *text == 'm' || *text == 'n';
    text = read_index(text + (negative || *text == '+' || *text == 'p'), most_digits, &name->m);
    if (!text || ecc_is_digit(*text) || name->m > name->ell)
        return NULL;
    name->m *= negative ? -1 : 1;
    return text;
}

/* l2_m-2, l2m2, l_2_m_2, "l=2 m=-2" */
static const char *match_named_mode(const char *text, ecc_file_name *name) {
    if (*text != 'l' || !(text = read_index(text + 1 + strspn(text + 1, "=_ "), 3, &name->ell)))
        return NULL;
    text += strspn(text, "_ ,.-/");
    return *text == 'm' ? read_signed_m(text + 1 + strspn(text + 1, "=_ "), 3, name) : NULL;
}

/* h22, h_2_-2, h2m1, strain_22, psi4_22, GRChombo's Weyl4_mode_2-1 and Weyl_integral_22 */
static const char *match_short_mode(const char *text, ecc_file_name *name) {
    const size_t length = !strncmp(text, "psi4", 4) ? 4 : word_length(text);
    if (strncmp(text, "psi4", 4) != 0 && !is_among(text, length, "h rh hlm strain mode integral"))
        return NULL;
    text = read_index(text + length + (text[length] == '_'), 1, &name->ell);
    text = text && name->ell >= 2 ? read_signed_m(text + (*text == '_'), 1, name) : NULL;
    return text && !ecc_is_letter(*text) ? text : NULL;
}

/* r100.00, r00800, rInf, radius=100.00 */
static const char *match_radius(const char *text, double *radius) {
    if (*text != 'r')
        return NULL;
    text += !strncmp(text, "radius", 6) ? 6 : 1;
    text += *text == '=';
    if (!strncmp(text, "inf", 3)) {
        *radius = INFINITY;
        return text + word_length(text);
    }
    if (!ecc_is_digit(*text))
        return NULL;
    double digits = 0, unit = 1;
    for (; ecc_is_digit(*text); text++)
        digits = 10 * digits + *text - '0';
    if (text[0] == '.' && ecc_is_digit(text[1]))
        for (text++; ecc_is_digit(*text); text++) {
            digits = 10 * digits + *text - '0';
            unit *= 10;
        }
    *radius = digits / unit;
    return text;
}

/* The strain wins, since it is often named after the psi4 that it was integrated from. */
static ecc_label find_quantity(const char *text) {
    if (strstr(text, "strain") || strstr(text, "rhoverm"))
        return ECC_SAYS_STRAIN;
    if (strstr(text, "psi4") || strstr(text, "psi_4"))
        return ECC_SAYS_PSI4;
    ecc_label label = strstr(text, "weyl4") || strstr(text, "weyl_") ? ECC_SAYS_PSI4 : ECC_UNSAID;
    for (size_t length; *text; text += ecc_max_size(length, 1)) {
        length = word_length(text);
        const bool is_weyl = is_among(text, length, "psi rpsi") && text[length] >= '0' && text[length] < '4' &&
                             !ecc_is_digit(text[length + 1]) &&
                             !(text[length + 1] == '.' && ecc_is_digit(text[length + 2]));
        if (is_weyl || is_among(text, length, "news rnews hdot rhdot") ||
            (text[-1] == '_' && !strncmp(text, "phi2_l", 6)) || !strncmp(text, "bssn_phi", 8))
            return ECC_SAYS_OTHER;
        if (is_among(text, length, "h rh hlm") && text[-1] != '.') /* not the ending .h5 */
            label = ECC_SAYS_STRAIN;
    }
    return label;
}

ecc_file_name ecc_parse_file_name(const char *name) {
    char padded[SPELLING_ROOM + 1] = " ", *const text = padded + 1;
    lower_case(name, text);
    ecc_file_name parsed = {.radius = NAN, .quantity = find_quantity(text)};
    size_t used = 0;
    for (const char *at = text; *at;) {
        const char *end = NULL;
        if (!parsed.has_mode) {
            end = match_named_mode(at, &parsed);
            if (!end && !ecc_is_letter(at[-1]))
                end = match_short_mode(at, &parsed);
            parsed.has_mode = end != NULL;
        }
        if (!end && !ecc_is_letter(at[-1]))
            end = match_radius(at, &parsed.radius);
        parsed.family[used++] = (char)(end ? '*' : name[at - text]);
        at = end ? end : at + 1;
    }
    if (used > 3 && !strcmp(parsed.family + used - 3, ".gz"))
        parsed.family[used - 3] = '\0';
    if (!parsed.has_mode)
        parsed.ell = parsed.m = 2;
    return parsed;
}
