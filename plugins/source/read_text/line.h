/* One line of a table. */
#ifndef ECCFLOW_READ_TEXT_LINE_H
#define ECCFLOW_READ_TEXT_LINE_H

#include "text.h"
#include <string.h>

typedef enum { REAL, COMPLEX, WORDS } cell_kind;

typedef struct {
    char separator;
    bool tabbed;           /* so that words may hold spaces */
    size_t count, numbers; /* of the cells up to the last number, and of the numbers among them */
    size_t empties;        /* among those cells */
    size_t width;          /* the doubles of a row, once the layout is settled */
    cell_kind *kinds;      /* room for ECC_MAX_COLUMNS */
    unsigned marks;
    bool has_notes; /* words after the last number */
} layout;

/* Sets the layout to that of this line. */
void probe_line(const char *line, layout *rules);

/* The real numbers of a line, whatever lies between them. Returns how many, at most `room`. */
size_t glean_numbers(const char *line, layout rules, double *numbers, size_t room);

/* Reads a line of that layout, with NaN for words and empty cells. Returns how many cells it read, and leaves *at on
 * the line's end or on a cell that does not fit. */
size_t read_line(const char **at, layout *rules, double *row);

static inline bool ends_row(char c) {
    return c == '\n' || c == '\0' || c == '#';
}

static inline const char *next_line(const char *at) {
    at = ecc_find_or_end(at, '\n');
    return at + (*at != '\0');
}

#endif
