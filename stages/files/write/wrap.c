#include <eccflow/read/encoding.h>
#include <eccflow/write/write.h>
#include <string.h>

/* Writes the word, unless `out` is NULL, and returns its width in characters. */
static int write_word(FILE *out, const char *word, size_t bytes) {
    int width = 0;
    for (const unsigned char *c = (const unsigned char *)word, *end = c + bytes; c < end; width++) {
        const size_t length = *c < ' ' || *c == 0x7F ? 0 : ecc_character_length(c);
        if (out)
            fwrite(length ? (const void *)c : "?", 1, length ? length : 1, out);
        c += length ? length : 1;
    }
    return width;
}

void ecc_write_wrapped(FILE *out, const char *text, int column, int indent, int width) {
    while (*text) {
        int blanks = (int)strspn(text, " ");
        const char *word = text + blanks;
        const size_t bytes = strcspn(word, " \n");
        const bool breaks =
            *word == '\n' || (column > indent && column + blanks + write_word(NULL, word, bytes) > width);
        if (breaks) {
            fputc('\n', out);
            column = 0;
            blanks = indent;
        }
        fprintf(out, "%*s", blanks, "");
        column += blanks + write_word(out, word, bytes);
        text = word + bytes + (*word == '\n');
    }
    fputc('\n', out);
}
