#include "text.h"
#include <eccflow/read/encoding.h>
#include <string.h>

bool is_text(const unsigned char *head, size_t size) {
    enum { ENOUGH = 512 };
    char text[2 * ENOUGH + 1];
    const size_t length = ecc_decode_text(head, ecc_min_size(size, ENOUGH), text);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] < ' ' && (!text[i] || !strchr("\t\n\f\x1A\x1B", text[i])))
            return false;
    return true;
}

/* Typeset minus signs and spaces, and the byte-order marks of files that were joined. Returns the new length. */
static size_t make_plain(char *text, size_t length) {
    static const char *const swaps[][2] = {{"\xE2\x88\x92", "-"}, {"\xC2\xA0", " "},    {"\xE2\x80\xAF", " "},
                                           {"\xE2\x80\x89", " "}, {"\xE2\x80\x8B", ""}, {"\xEF\xBB\xBF", ""}};
    unsigned char any = 0;
    for (size_t i = 0; i < length; i++)
        any |= (unsigned char)text[i];
    if (any < 0x80)
        return length;
    char *to = text;
    for (const char *from = text; from < text + length;) {
        size_t k = (unsigned char)*from < 0x80 ? ECC_COUNT(swaps) : 0;
        while (k < ECC_COUNT(swaps) && strncmp(from, swaps[k][0], strlen(swaps[k][0])) != 0)
            k++;
        if (k == ECC_COUNT(swaps)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(swaps[k][0]);
        if (*swaps[k][1])
            *to++ = *swaps[k][1];
    }
    *to = '\0';
    return (size_t)(to - text);
}

ecc_status read_table(ecc_source *source, ecc_bytes bytes, text_table *table) {
    const char *fault = bytes.size ? ecc_known_fault(bytes.data, bytes.size) : NULL;
    if (fault)
        return ecc_fail(source->call, "%s %s", source->where, fault);
    char *text = ecc_code_unit(bytes.data, bytes.size) == 1
                     ? (char *)bytes.data
                     : ECC_SCRATCH(source->call, char, 2 * bytes.size + ECC_PADDING);
    if (!text || read_rows(source, text, make_plain(text, ecc_decode_text(bytes.data, bytes.size, text)), table))
        return ECC_FAILED;
    return table->count ? read_header(source, table) : ECC_OK;
}
