/* The uncertainty of an estimator, which the paper does not give. docs/reference/accuracy.md says how well it covers
 * the truth.
 *
 * plugins/errors/method_spread.c fills this table for the paper's method, and plugins/estimator/orbit_fit for the fit.
 */
#include <eccflow/call/call.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/errors/errors.h>
#include <eccflow/numerics/sample.h>
#include <math.h>
#include <string.h>

/* A value must lie this many errors above zero to be one, and a bound lies this many above the value. */
static const double DETECTION_MARGIN = 2, BOUND_MARGIN = 3;
/* An end of the inspiral is bare if no passage lies within this share of its duration, and this many half periods. */
static const double BARE_SHARE = 0.08, BARE_GAPS = 4;
/* The ambiguities of e_gw and l_gw as polynomials in the chirp: the spread between the methods on clean waveforms. */
static const double E_AMBIGUITY[] = {3e-4, 0.02, 0.1}, L_AMBIGUITY[] = {1e-3, 0.6};
static const double LARGEST_CHIRP = 1.5;  /* the polynomial is not to be trusted beyond it */
static const double HIGHEST_E = 1 - 1e-9; /* at 1, omega_p / omega_a is infinite */

static const char *const names[] = {ECC_COL_T, ECC_COL_ECCENTRICITY, ECC_COL_ECCENTRICITY_ERROR,
                                    ECC_COL_MEAN_ANOMALY_ERROR, ECC_COL_SIGNIFICANCE};

ecc_table_builder ecc_errors_table(const ecc_call *call, size_t count, const ecc_error_row *rows) {
    ecc_table_builder table = ecc_table_begin(call, count);
    double *columns[ECC_COUNT(names)];
    for (size_t k = 0; k < ECC_COUNT(names); k++)
        columns[k] = ecc_table_new_column(&table, names[k]);
    for (size_t i = 0; i < count && !table.failed; i++) {
        const ecc_error_row row = rows[i];
        const double values[] = {row.t, row.eccentricity, row.eccentricity_error, row.mean_anomaly_error,
                                 row.significance};
        for (size_t k = 0; k < ECC_COUNT(names); k++)
            columns[k][i] = values[k];
    }
    return table;
}

ecc_status ecc_read_errors(const ecc_call *call, const ecc_table *table, ecc_errors *errors) {
    const double *columns[ECC_COUNT(names)];
    for (size_t k = 0; k < ECC_COUNT(names); k++) {
        columns[k] = ecc_column_numbers(table, names[k]);
        if (!columns[k] || table->rows < 2)
            return ecc_fail(call,
                            "a table of errors needs 2 rows or more and a column '%s'; connect the output "
                            "'errors' of method_spread or of an estimator",
                            names[k]);
    }
    *errors = (ecc_errors){table->rows, columns[0], columns[1], columns[2], columns[3], columns[4]};
    return ECC_OK;
}

size_t ecc_firm_rows(const ecc_table *table, size_t *first) {
    const double start = ecc_attribute_number(table, ECC_ATTR_FIRST_FIRM_ROW);
    const double count = ecc_attribute_number(table, ECC_ATTR_FIRM_ROWS);
    const bool is_marked = start >= 0 && count >= 0 && start + count <= table->rows;
    *first = is_marked ? (size_t)start : 0;
    return is_marked ? (size_t)count : table->rows;
}

ecc_error_row ecc_errors_row(const ecc_errors *errors, size_t index) {
    return (ecc_error_row){errors->t[index], errors->eccentricity[index], errors->eccentricity_error[index],
                           errors->mean_anomaly_error[index], errors->significance[index]};
}

static double between(const double *y, double u) {
    return y[0] + u * (y[1] - y[0]);
}

ecc_error_row ecc_errors_at(const ecc_errors *errors, double t) {
    const size_t i = ecc_locate(errors->count, errors->t, t);
    const double u = fmax(0, fmin(1, (t - errors->t[i]) / (errors->t[i + 1] - errors->t[i])));
    const size_t nearest = u > 0.5 ? i + 1 : i;
    return (ecc_error_row){t, between(errors->eccentricity + i, u), between(errors->eccentricity_error + i, u),
                           between(errors->mean_anomaly_error + i, u), errors->significance[nearest]};
}

bool ecc_is_detected(ecc_error_row row) {
    return row.significance >= ECC_DETECTION && row.eccentricity > DETECTION_MARGIN * row.eccentricity_error;
}

double ecc_upper_bound(ecc_error_row row) {
    return fmin(1, fmax(0, row.eccentricity) + BOUND_MARGIN * row.eccentricity_error);
}

double ecc_moved_eccentricity(ecc_error_row row, double e_gw) {
    if (!ecc_is_detected(row))
        return fmin(HIGHEST_E, ecc_upper_bound(row));
    const double higher = e_gw + row.eccentricity_error;
    return higher < HIGHEST_E ? higher : e_gw - row.eccentricity_error;
}

bool ecc_stops_short(const ecc_series *signal, size_t count, const double *t) {
    const double start = signal->t[0], end = signal->t[signal->length - 1];
    const double share = BARE_SHARE * (end - start);
    const bool starts_late = t[0] - start > fmax(share, BARE_GAPS * (t[1] - t[0]));
    const bool ends_early = end - t[count - 1] > fmax(share, BARE_GAPS * (t[count - 1] - t[count - 2]));
    return starts_late || ends_early;
}

double ecc_eccentricity_ambiguity(double eccentricity, double chirp) {
    chirp = fmin(chirp, LARGEST_CHIRP);
    /* Near e = 1, e_gw hardly responds to the envelopes, unless the chirp is fast too. */
    const double response = eccentricity * (1 - eccentricity * exp(-chirp / 3));
    return response * (E_AMBIGUITY[0] + chirp * (E_AMBIGUITY[1] + E_AMBIGUITY[2] * chirp));
}

double ecc_anomaly_ambiguity(double chirp) {
    return L_AMBIGUITY[0] + L_AMBIGUITY[1] * chirp;
}

double ecc_anomaly_difference(const ecc_extrema *first, const ecc_extrema *second, double t) {
    const double turns =
        (ecc_unwrapped_anomaly(&first->pericenters, t) - ecc_unwrapped_anomaly(&second->pericenters, t)) / (2 * ECC_PI);
    return 2 * ECC_PI * (turns - rint(turns));
}

const char *ecc_estimator_title(const ecc_call *call, size_t input) {
    const char *stage = call->host->input_stage(call, input);
    return stage && strcmp(stage, "orbit_fit") != 0 ? stage : "the orbit fit";
}

int ecc_cause_length(const char *failure) {
    return (int)strcspn(failure, ";");
}
