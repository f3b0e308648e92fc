/* Two estimators' tables, and which of them gives each row of the result. */
#ifndef CHOICE_H
#define CHOICE_H

#include <eccflow/kit.h>

typedef struct {
    const char *name;
    const ecc_table *table; /* NULL if it failed or did not run */
    const double *t, *e;
    bool is_e_gw;
    const double *moved; /* otherwise: e on envelopes that are moved by their error, or NULL */
    const ecc_extrema *extrema;
    ecc_errors errors;
    double from, to; /* where it may answer; NaN for nowhere */
    size_t used;     /* rows of the result */
} estimate;

typedef struct {
    const estimate *by;
    size_t row;
    bool answered;
} pick;

typedef struct {
    const ecc_call *call;
    estimate paper, fit;
    estimate *leader; /* the paper's method, unless it stands nowhere */
    size_t count;
    pick *picks;
} choice;

/* table.c: the picked rows with their errors, status and warnings. */
ecc_table_builder merge_tables(const choice *made);

#endif
