/* The search of the Fits methods (tangent.c), for fits.c to run. */
#ifndef ECCFLOW_TANGENT_H
#define ECCFLOW_TANGENT_H

#include <eccflow/kit.h>

/* The series about an extremum: the first two derivatives of ln y, omega_gw, and for how long in time they serve. */
typedef struct {
    size_t sample;
    double slope, curvature, omega, reach;
} surroundings;

/* The extrema of one kind in y. They are the entries [begin, end) of arrays that have room to grow both ways. */
typedef struct {
    const ecc_call *call;
    const ecc_series *signal;
    const double *y;
    const ecc_outline *outline; /* of ln y */
    size_t window;
    ecc_kind kind;
    size_t begin, end, room;
    double *t, *phase, *log_y;
    surroundings *around;
    signed char *due_in_pass; /* the last pass of `refine` that looks at it; -1 if none need */
    ecc_power_law law;        /* the last fit, from which the next starts */
    size_t point;             /* likewise, of the outline */
} extrema_list;

static inline size_t count_of(const extrema_list *list) {
    return list->end - list->begin;
}

/* Starts both lists from the early data. `residual` has room for the outline. */
void ecc_seed_tangents(extrema_list lists[2], double *residual);
/* Extends the seed of one of two lists to both ends of the data, and refines the extrema until they stop moving. */
void ecc_complete_tangents(void *lists, size_t which);
/* For plots: y over the law of the nearest extremum, less 1, out to half an orbit beyond the outer ones. */
void ecc_tangent_residual(extrema_list *list, const ecc_outline *outline, double *residual);

#endif
