/* Small string tools for the two parsers of names. */
#ifndef ECCFLOW_READ_SPELLING_H
#define ECCFLOW_READ_SPELLING_H

#include <eccflow/read/names.h>
#include <string.h>

enum { SPELLING_ROOM = 256 };

static inline void lower_case(const char *text, char lower[SPELLING_ROOM]) {
    memset(lower, 0, SPELLING_ROOM);
    for (size_t i = 0; text[i] && i + 1 < SPELLING_ROOM; i++)
        lower[i] = (char)(ecc_is_letter(text[i]) ? text[i] | ' ' : text[i]);
}

static inline size_t word_length(const char *text) {
    size_t length = 0;
    while (ecc_is_letter(text[length]))
        length++;
    return length;
}

/* Whether the first `length` characters of `text` are one of the space-separated `words`. */
static inline bool is_among(const char *text, size_t length, const char *words) {
    while (*words) {
        const size_t size = word_length(words);
        if (size == length && !strncmp(words, text, length))
            return true;
        words += size + (words[size] == ' ');
    }
    return false;
}

#endif
