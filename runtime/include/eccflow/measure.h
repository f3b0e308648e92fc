/* What `eccflow measure` does, as one call on arrays in memory. Any number of threads may call it at once. */
#ifndef ECCFLOW_MEASURE_H
#define ECCFLOW_MEASURE_H

#include <eccflow/eccflow.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum { ECCFLOW_KIND_SIZE = 32 };

/* The arrays are never changed, and are needed only during the call. All after `modes` may stay zero. */
typedef struct {
    size_t size; /* sizeof(eccflow_request) */
    size_t length;
    const double *t;
    size_t mode_count;
    const ecc_mode *modes;
    ecc_list tref, fref;         /* with neither, the result is the whole curve */
    const char *const *settings; /* such as "envelope=spline", as for --set; ends with NULL */
    const ecc_modes *zeroecc;    /* a quasicircular counterpart */
    size_t threads;              /* 0 or 1 runs on the caller's thread */
    eccflow_runtime *runtime;    /* one to use again, or with stages of your own; it must outlast the result */
    char *failure_kind;          /* ECCFLOW_KIND_SIZE bytes that take the kind of a failure, or "" */
} eccflow_request;

/* The arrays have `count` values, one for each reference point. */
typedef struct {
    size_t count;
    const double *tref, *eccentricity, *mean_anomaly, *eccentricity_error, *mean_anomaly_error;
    const char *const *status; /* as in the program's column of that name */
    const ecc_table *table;    /* these and all other columns and attributes */
    size_t warning_count;
    const ecc_warning *warnings;
    const char *provenance;
} eccflow_measurement;

/* NULL, with the error filled, if the call is wrong or nothing could be measured. */
const eccflow_measurement *eccflow_measure(const eccflow_request *request, eccflow_error *error);
void eccflow_measurement_free(const eccflow_measurement *measurement);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
