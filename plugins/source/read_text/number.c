#include "text.h"
#include <eccflow/numerics/vector.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXACT_POWERS = 27 };

/* All of these are exact in a 64-bit mantissa. */
static const long double powers_of_ten[EXACT_POWERS + 1] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
    1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* The library's conversion, given the digits without a decimal mark so that the locale has no say. */
static double convert_slowly(const char *start, const char *end, long exponent) {
    char digits[800];
    size_t used = 0;
    bool fraction = false;
    for (; start < end; start++) {
        const bool is_kept = ecc_is_digit(*start) && used + 32 < sizeof digits;
        if (is_kept && (used || *start != '0'))
            digits[used++] = *start;
        exponent += ecc_is_digit(*start) ? !is_kept - fraction : 0;
        fraction |= !ecc_is_digit(*start);
    }
    snprintf(digits + used, sizeof digits - used, "%se%ld", used ? "" : "0", exponent);
    return strtod(digits, NULL);
}

/* In extended precision, which settles the rounding unless the result lies within its error of a tie. */
static bool convert_quickly(uint64_t mantissa, long exponent, double *number) {
    if (FLT_EVAL_METHOD == 0 && mantissa < (uint64_t)1 << DBL_MANT_DIG && exponent <= 0 && exponent >= -22) {
        *number = (double)mantissa / (double)powers_of_ten[-exponent]; /* both are exact as doubles */
        return true;
    }
    if (LDBL_MANT_DIG < 64 || exponent > EXACT_POWERS || exponent < -2 * EXACT_POWERS)
        return false;
    long double value = (long double)mantissa;
    if (exponent < -EXACT_POWERS) {
        value /= powers_of_ten[EXACT_POWERS];
        exponent += EXACT_POWERS;
    }
    value = exponent < 0 ? value / powers_of_ten[-exponent] : value * powers_of_ten[exponent];
    const long double error = value * 0x1p-59L; /* covers the digits after the 19th too */
    *number = (double)(value + error);
    return *number == (double)(value - error);
}

/* e-5, Fortran's D-05, Mathematica's *^-5, or Fortran's bare -105. */
static const char *read_exponent(const char *text, long *exponent) {
    const char letter = (char)(*text | ' ');
    const char *at = letter == 'e' || letter == 'd' ? text + 1 : text[0] == '*' && text[1] == '^' ? text + 2 : text;
    const bool bare = at == text, negative = *at == '-';
    at += negative || *at == '+';
    const char *const digits = at;
    long value = 0;
    for (; ecc_is_digit(*at); at++)
        value = value < 100000 ? 10 * value + (*at - '0') : value;
    if (at == digits || (bare && (at - digits != 3 || (unsigned char)*at > ' ')))
        return text;
    *exponent = negative ? -value : value;
    return at;
}

static const char *read_word(const char *text, double *number) {
    static const char *const words[] = {"nan", "infinity", "inf"};
    for (size_t k = 0; k < ECC_COUNT(words); k++) {
        size_t length = 0;
        while (words[k][length] && (text[length] | ' ') == words[k][length])
            length++;
        if (!words[k][length]) {
            *number = k ? INFINITY : NAN;
            return text + length;
        }
    }
    return NULL;
}

/* The value of eight digits at once, in three multiplications; false if they are not all digits. */
static bool read_eight_digits(const char *at, uint64_t *value) {
    const uint64_t each = 0x0101010101010101U;
    uint64_t word;
    memcpy(&word, at, sizeof word);
    word -= '0' * each;
    if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || (word | (word + 0x76 * each)) & 0x80 * each)
        return false;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    *value = (word * 10000 + (word >> 32)) & 0xFFFFFFFFU;
    return true;
}

/* Adds digits to the mantissa while it has room, and counts those that it took. */
ECC_INLINE const char *read_digits(const char *at, uint64_t *mantissa, long *taken) {
    const char *const start = at;
    uint64_t value = *mantissa;
    for (uint64_t eight; value < 10000000000U && read_eight_digits(at, &eight); at += 8)
        value = 100000000 * value + eight;
    for (; ecc_is_digit(*at) && value < 1000000000000000000U; at++)
        value = 10 * value + (uint64_t)(*at - '0');
    *mantissa = value;
    *taken = at - start;
    while (ecc_is_digit(*at))
        at++;
    return at;
}

const char *read_number(const char *text, bool decimal_comma, double *number, unsigned *marks) {
    const bool negative = *text == '-';
    const char *const start = text + (negative || *text == '+');
    uint64_t mantissa = 0;
    long taken, exponent = 0;
    const char *at = read_digits(start, &mantissa, &taken);
    long scale = at - start - taken;
    if ((*at == '.' && (at > start || ecc_is_digit(at[1]))) || (*at == ',' && decimal_comma && ecc_is_digit(at[1]))) {
        *marks |= *at == '.' ? POINT_SEEN : COMMA_SEEN;
        at = read_digits(at + 1, &mantissa, &taken);
        scale -= taken;
    }
    const char *end = at == start ? read_word(start, number) : read_exponent(at, &exponent);
    if (at != start && !convert_quickly(mantissa, scale + exponent, number))
        *number = convert_slowly(start, at, exponent);
    if (end && negative)
        *number = -*number;
    return end;
}
