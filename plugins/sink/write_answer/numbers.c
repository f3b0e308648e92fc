/* Numbers as a paper would quote them. */
#include "answer.h"

#include <stdarg.h>

/* Smaller values get a power of ten, in place of a row of zeros. */
static const double SMALLEST_PLAIN = 1e-3;
/* An error that starts with 1 keeps two digits: one would round it by up to half of itself. */
static const double ONE_DIGIT_FROM = 1.95;

phrase say(const char *format, ...) {
    phrase said;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(said.text, sizeof said.text, format, arguments);
    va_end(arguments);
    return said;
}

static int decade_of(double number) {
    return (int)floor(log10(fabs(number)));
}

phrase with_error(const answer *shown, double value, double error, int digits) {
    if (!isfinite(value) || !isfinite(error) || error <= 0)
        return say("%.*g", digits, value);
    const char *sign = shown->is_ascii ? "+/-" : "±";
    const double size = fmax(fabs(value), error);
    const int power = size < SMALLEST_PLAIN ? decade_of(size) : 0;
    value /= pow(10, power);
    error /= pow(10, power);
    const bool keeps_two = error < ONE_DIGIT_FROM * pow(10, decade_of(error));
    const int decimals = (int)fmin(15, fmax(0, keeps_two - decade_of(error)));
    const phrase both = say("%.*f %s %.*f", decimals, value, sign, decimals, error);
    return power ? say("(%s)e%d", both.text, power) : both;
}

phrase as_bound(double bound) {
    if (!isfinite(bound) || bound <= 0)
        return say("%g", bound);
    const double step = pow(10, decade_of(bound) - 1), rounded = step * ceil(bound / step);
    const int power = decade_of(rounded + step / 2);
    return rounded < SMALLEST_PLAIN ? say("%.1fe%d", rounded / pow(10, power), power) : say("%#.2g", rounded);
}

int time_digits(const answer *shown) {
    const double low = ecc_attribute_number(shown->table, ECC_ATTR_TMIN);
    const double high = ecc_attribute_number(shown->table, ECC_ATTR_TMAX);
    return (int)fmin(17, 6 + log10(fmax(1, fabs(high) / (high - low))));
}

int width_of(const char *text) {
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}
