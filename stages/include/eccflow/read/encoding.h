/* Text as editors and spreadsheets save it. This needs no host. */
#ifndef ECCFLOW_READ_ENCODING_H
#define ECCFLOW_READ_ENCODING_H

#include <stdbool.h>
#include <stddef.h>

/* The bytes in one code unit: 2 for UTF-16 and 4 for UTF-32, with or without a byte-order mark; otherwise 1. */
size_t ecc_code_unit(const unsigned char *bytes, size_t size);

/* Writes the text as UTF-8 without a byte-order mark, with "\n" ending its lines and a zero after it, and returns its
 * length. `text` needs room for 2 * size + 1 bytes; if the code unit is 1 it may be `bytes`, with room for size + 1. */
size_t ecc_decode_text(const unsigned char *bytes, size_t size, char *text);

/* The bytes of the UTF-8 character at `c`, or 0 if there is none. */
size_t ecc_character_length(const unsigned char *c);

#endif
