#include <eccflow/read/encoding.h>
#include <stdint.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD };

static uint32_t unit_at(const unsigned char *bytes, size_t width, bool big_endian) {
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | bytes[big_endian ? i : width - 1 - i];
    return unit;
}

/* Without a mark, the first character is taken to be ASCII. */
static bool starts_text(const unsigned char *bytes, size_t size, size_t width, bool big_endian) {
    const uint32_t first = size >= width ? unit_at(bytes, width, big_endian) : 0;
    return first == BYTE_ORDER_MARK || (first >= '\t' && first < 0x7F);
}

size_t ecc_code_unit(const unsigned char *bytes, size_t size) {
    for (size_t width = 4; width > 1; width /= 2)
        if (starts_text(bytes, size, width, false) || starts_text(bytes, size, width, true))
            return width;
    return 1;
}

static size_t put_utf8(uint32_t point, char *text) {
    if (point > 0x10FFFF || (point >= 0xD800 && point < 0xE000))
        point = REPLACEMENT;
    const size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, point >>= 6)
        text[i] = (char)(0x80 | (point & 0x3F));
    text[0] = (char)(length == 1 ? point : (0xFF00U >> length | point) & 0xFF);
    return length;
}

static size_t narrow(const unsigned char *bytes, size_t size, size_t width, char *text) {
    const bool big_endian = !starts_text(bytes, size, width, false);
    size_t length = 0;
    for (size_t at = 0; at + width <= size; at += width) {
        uint32_t point = unit_at(bytes + at, width, big_endian);
        const uint32_t next = width == 2 && at + 4 <= size ? unit_at(bytes + at + 2, 2, big_endian) : 0;
        if (point >> 10 == 0xD800 >> 10 && next >> 10 == 0xDC00 >> 10) {
            point = 0x10000 + ((point & 0x3FF) << 10 | (next & 0x3FF));
            at += 2;
        }
        length += put_utf8(point, text + length);
    }
    return length;
}

size_t ecc_decode_text(const unsigned char *bytes, size_t size, char *text) {
    const size_t width = ecc_code_unit(bytes, size);
    const char *from = (const char *)bytes;
    if (width > 1) {
        size = narrow(bytes, size, width, text);
        from = text;
    }
    const char *const end = from + size;
    while (end - from >= 3 && !memcmp(from, "\xEF\xBB\xBF", 3))
        from += 3;
    char *to = text;
    while (from < end) {
        const char *const carriage = memchr(from, '\r', (size_t)(end - from));
        const size_t run = (size_t)((carriage ? carriage : end) - from);
        if (to != from)
            memmove(to, from, run);
        to += run;
        from += run;
        if (carriage && (++from == end || *from != '\n'))
            *to++ = '\n';
    }
    *to = '\0';
    return (size_t)(to - text);
}

size_t ecc_character_length(const unsigned char *c) {
    const size_t length = *c < 0x80 ? 1 : *c < 0xC2 ? 0 : *c < 0xE0 ? 2 : *c < 0xF0 ? 3 : *c < 0xF5 ? 4 : 0;
    for (size_t i = 1; i < length; i++)
        if ((c[i] & 0xC0) != 0x80)
            return 0;
    const bool overlong = (*c == 0xE0 && c[1] < 0xA0) || (*c == 0xF0 && c[1] < 0x90);
    const bool unassignable = (*c == 0xED && c[1] > 0x9F) || (*c == 0xF4 && c[1] > 0x8F);
    return overlong || unassignable ? 0 : length;
}
