/* The columns of a truth as a file gives them; those that it lacks are NULL. */
#ifndef KNOWN_TRUTH_H
#define KNOWN_TRUTH_H

#include <eccflow/kit.h>

enum { TIME, ECCENTRICITY, ANOMALY, UNWRAPPED, COLUMNS, INPUT = COLUMNS, KNOWN_NAMES, ABSENT = -1 };

typedef struct {
    size_t rows, pericenter_count;
    double *columns[COLUMNS], *pericenters;
} known;

/* Blind to case, to what stands between the words, and to a unit such as (rad). */
int column_named(const char *name);

/* Reads a text table. If it has a column "input" or "file", only the rows for the file `input` are taken. */
ecc_status read_truth_table(const ecc_call *call, const char *path, const char *input, known *truth);

#endif
