/* Stand-ins for the extensions of glibc, which macOS lacks or spells otherwise. */
#ifndef ECCFLOW_PORTABLE_H
#define ECCFLOW_PORTABLE_H

#include <string.h>

/* The first `mark`, or else the end of the text. */
static inline char *ecc_find_or_end(const char *text, char mark) {
    const char *found = strchr(text, mark);
    return (char *)(found ? found : text + strlen(text));
}

/* The last `mark` among `size` bytes, or NULL. */
void *ecc_find_last(const void *bytes, char mark, size_t size);
/* As strcmp, but numbers count by their value: Lev2 comes before Lev10. */
int ecc_compare_names(const char *a, const char *b);
/* What an errno means, on any thread. Returns `text`. */
const char *ecc_error_text(int error, char *text, size_t room);

#endif
