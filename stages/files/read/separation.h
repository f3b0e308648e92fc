/* What tracks.c hands to separation.c. */
#ifndef ECCFLOW_READ_SEPARATION_H
#define ECCFLOW_READ_SEPARATION_H

#include <eccflow/read/tracks.h>

enum { FEWEST_ROWS = 16 };

typedef struct {
    double along[3];
} vector;

/* x_1 - x_2, against increasing times. */
typedef struct {
    size_t length;
    double *t;
    vector *x;
} separation;

/* Fills in all but the origin. */
ecc_status ecc_separation_to_modes(const ecc_call *call, const char *where, separation apart, ecc_modes *modes);

#endif
