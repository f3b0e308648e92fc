#undef _GNU_SOURCE              /* for the strerror_r of POSIX */
#define _POSIX_C_SOURCE 200809L // NOLINT(bugprone-reserved-identifier)
#include <eccflow/portable.h>
#include <stdio.h>

#define DIGITS "0123456789"

void *ecc_find_last(const void *bytes, char mark, size_t size) {
    for (const char *at = (const char *)bytes + size; at != bytes;)
        if (*--at == mark)
            return (void *)at;
    return NULL;
}

static int compare_by_value(const char *a, const char *b) {
    while (*a || *b) {
        if (strspn(a, DIGITS) && strspn(b, DIGITS)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            const size_t length = strspn(a, DIGITS), other_length = strspn(b, DIGITS);
            if (length != other_length)
                return length < other_length ? -1 : 1;
            const int order = strncmp(a, b, length);
            if (order)
                return order;
            a += length;
            b += length;
        } else if (*a == *b) {
            a++;
            b++;
        } else {
            return (unsigned char)*a - (unsigned char)*b;
        }
    }
    return 0;
}

int ecc_compare_names(const char *a, const char *b) {
    const int order = compare_by_value(a, b);
    return order ? order : strcmp(a, b); /* they may differ in leading zeros alone */
}

const char *ecc_error_text(int error, char *text, size_t room) {
    if (strerror_r(error, text, room) != 0)
        snprintf(text, room, "error %d", error);
    return text;
}
