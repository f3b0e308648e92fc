/* The table in which an estimator says how sure it is, against time. */
#ifndef ECCFLOW_ERRORS_ERRORS_H
#define ECCFLOW_ERRORS_ERRORS_H

#include <eccflow/call/table.h>
#include <math.h>

/* The option `estimator`, which several stages share. Its last word stands for the second estimator, whichever that is.
 */
enum { ECC_BY_EITHER, ECC_BY_EXTREMA, ECC_BY_ORBIT_FIT };
#define ECC_ESTIMATORS "auto|extrema|orbit_fit"
#define ECC_ESTIMATOR_HELP                                                                                             \
    "who answers; auto is the paper's method (extrema), then the orbit fit where that falls short"

/* Below this significance, noise could have made the oscillation, and only an upper bound is known. */
#define ECC_DETECTION 5.0

/* One row. The errors are one standard deviation; the significance is infinite where an estimator has none. */
typedef struct {
    double t, eccentricity, eccentricity_error, mean_anomaly_error, significance;
} ecc_error_row;

/* The table's columns, which have these names. There are at least 2 rows, and t increases. */
typedef struct {
    size_t count;
    const double *t, *eccentricity, *eccentricity_error, *mean_anomaly_error, *significance;
} ecc_errors;

/* A table of these rows, to which attributes may be added. */
ecc_table_builder ecc_errors_table(const ecc_call *call, size_t count, const ecc_error_row *rows);
/* Fails unless the table has that shape. */
ecc_status ecc_read_errors(const ecc_call *call, const ecc_table *table, ecc_errors *errors);

/* The rows between those at either end that are too uncertain to stand unchecked, by the table's attributes
 * `first_firm_row` and `firm_rows`; without them, all. Returns how many. */
size_t ecc_firm_rows(const ecc_table *table, size_t *first);

ecc_error_row ecc_errors_row(const ecc_errors *errors, size_t index);
/* Linear between rows, and constant beyond them. */
ecc_error_row ecc_errors_at(const ecc_errors *errors, double t);

/* Whether the eccentricity there is a measurement, and not noise. */
bool ecc_is_detected(ecc_error_row row);
/* What can be said where it is not: the loudest oscillation found, plus three errors. */
double ecc_upper_bound(ecc_error_row row);

/* e_gw moved by one error, or to the upper bound where it is not detected. */
double ecc_moved_eccentricity(ecc_error_row row, double e_gw);

/* Whether passages at these count >= 2 times, half a radial period apart, leave a real part of either end of the
 * series bare: over two periods, and over 8 % of its duration. */
bool ecc_stops_short(const ecc_series *signal, size_t count, const double *t);

/* e_gw and l_gw are defined by interpolation between passages, so even perfect data leave them open by this much.
 * `chirp` is the relative change of the radial period in one period. */
double ecc_eccentricity_ambiguity(double eccentricity, double chirp);
double ecc_anomaly_ambiguity(double chirp);

/* The difference of two estimates of l_gw at a time, from -pi to pi. */
double ecc_anomaly_difference(const ecc_extrema *first, const ecc_extrema *second, double t);

/* The estimator behind an input, as a message calls it: "the orbit fit", or the name of a user's stage. */
const char *ecc_estimator_title(const ecc_call *call, size_t input);
/* A failure's message gives the cause, a semicolon and the cure. Once another estimator has been tried, only the cause
 * is worth quoting. */
int ecc_cause_length(const char *failure);

/* Independent errors, added in quadrature. Their squares cannot overflow, so this needs none of hypot's care. */
static inline double ecc_in_quadrature(double first, double second) {
    return sqrt(first * first + second * second);
}

#endif
