/* Two estimators' tables, and which of them gives each row of the result. */
#ifndef CHOICE_H
#define CHOICE_H

#include <eccflow/kit.h>

#define TURN (2 * ECC_PI)

typedef struct {
    const char *name;
    bool is_model;          /* the second estimator, whose passages are not those of the data */
    const ecc_table *table; /* NULL if it failed or did not run */
    const double *t, *e;
    bool is_e_gw;
    const double *moved; /* otherwise: e on envelopes that are moved by their error, or NULL */
    const ecc_extrema *extrema;
    const ecc_curve *pericenter, *apocenter;
    ecc_curve average;              /* for a result by frequency; else `evaluate` is NULL */
    const ecc_curve *other_average; /* the same rule on a second method's passages, or NULL */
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
    bool by_frequency;
    size_t count;
    pick *picks;
} choice;

/* table.c */
ecc_table_builder merge_tables(const choice *made);
/* rows.c: adds the errors, the status and the warnings of each row. */
void add_errors(const choice *made, ecc_table_builder *table);

/* times.c */
double radial_period(const estimate *self, double t);
/* The error of the time `t` that a reference frequency gave. */
double time_error(const estimate *self, double t);
ecc_error_row with_time_error(const estimate *self, ecc_error_row row, double error);

/* seam.c: what to add to the second estimator's row at `t`. The turns make it count pericenters as the paper's does. */
typedef struct {
    double t, e_gw, anomaly, turns;
} seam_offset;
seam_offset offset_at(const choice *made, double t);

#endif
