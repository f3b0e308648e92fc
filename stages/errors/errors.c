#include <eccflow/call/call.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/errors/errors.h>
#include <eccflow/numerics/sample.h>
#include <math.h>
#include <string.h>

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
    for (size_t k = 0; k < ECC_COUNT(names); k++)
        if (!(columns[k] = ecc_column_numbers(table, names[k])) || table->rows < 2)
            return ecc_fail(call,
                            "a table of errors needs 2 rows or more and a column '%s'; connect the output "
                            "'errors' of method_spread or orbit_fit",
                            names[k]);
    *errors = (ecc_errors){table->rows, columns[0], columns[1], columns[2], columns[3], columns[4]};
    return ECC_OK;
}

size_t ecc_firm_rows(const ecc_table *table, size_t *first) {
    const double start = ecc_attribute_number(table, ECC_ATTR_FIRST_FIRM_ROW),
                 count = ecc_attribute_number(table, ECC_ATTR_FIRM_ROWS);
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
    return (ecc_error_row){t, between(errors->eccentricity + i, u), between(errors->eccentricity_error + i, u),
                           between(errors->mean_anomaly_error + i, u), errors->significance[i + (u > 0.5)]};
}

bool ecc_is_detected(ecc_error_row row) {
    return row.significance >= ECC_DETECTION && row.eccentricity > 2 * row.eccentricity_error;
}

double ecc_upper_bound(ecc_error_row row) {
    return fmin(1, fmax(0, row.eccentricity) + 3 * row.eccentricity_error);
}

bool ecc_stops_short(const ecc_series *signal, size_t count, const double *t) {
    const double start = signal->t[0], end = signal->t[signal->length - 1], share = 0.08 * (end - start);
    return t[0] - start > fmax(share, 4 * (t[1] - t[0])) ||
           end - t[count - 1] > fmax(share, 4 * (t[count - 1] - t[count - 2]));
}

/* The factors are the spread between the methods on clean waveforms (docs/accuracy.md). */
double ecc_eccentricity_ambiguity(double eccentricity, double chirp) {
    chirp = fmin(chirp, 1.5);
    return eccentricity * (1 - eccentricity * exp(-chirp / 3)) * (3e-4 + chirp * (0.02 + 0.1 * chirp));
}

double ecc_anomaly_ambiguity(double chirp) {
    return 1e-3 + 0.6 * chirp;
}

double ecc_anomaly_difference(const ecc_extrema *first, const ecc_extrema *second, double t) {
    const double turns =
        (ecc_unwrapped_anomaly(&first->pericenters, t) - ecc_unwrapped_anomaly(&second->pericenters, t)) / (2 * ECC_PI);
    return 2 * ECC_PI * (turns - rint(turns));
}

int ecc_cause_length(const char *failure) {
    return (int)strcspn(failure, ";");
}
