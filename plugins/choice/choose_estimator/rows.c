/* Each row's error bars and status, or its upper bound.
 *
 * Estimators state their errors for e_gw at a time. times.c adds what a frequency leaves open, and seam.c what joins
 * two estimators. Another definition shows its own errors by how far it moves with the envelopes
 * (plugins/errors/move_envelopes.c); one that does not depend on them takes those of e_gw in proportion. */
#include "choice.h"

/* Measurements less significant or less precise than this are flagged. */
static const double FIRM_SIGNIFICANCE = 8, FIRM_ERROR = 0.2;
/* An error of the time that is worth this many radians of l_gw is flagged: four of them go most of the way round. */
static const double LOOSE_ANOMALY = 0.5;

/* The merged columns, which this stage has made and may change. Those of l, and t_error, may be NULL. */
typedef struct {
    double *t, *e, *anomaly, *unwrapped, *t_error, *e_error, *anomaly_error;
    const char **status;
    size_t bounds, weak, untimely;
} columns;

/* How the definition changes with e_gw, and what it is below if no eccentricity is detected. */
typedef struct {
    double slope, bound;
} response;

static response response_of(pick chosen, ecc_error_row row) {
    const estimate *by = chosen.by;
    const double value = by->e[chosen.row];
    if (by->is_e_gw)
        return (response){1, ecc_upper_bound(row)};
    const double change = by->moved ? by->moved[chosen.row] - value : 0;
    if (by->moved && fabs(change) > 0)
        return (response){change / (ecc_moved_eccentricity(row, row.eccentricity) - row.eccentricity),
                          by->moved[chosen.row]};
    /* Where both values are noise, a small ratio is chance, and must not lower the bound. */
    const double ratio = row.eccentricity > 0 ? fabs(value) / row.eccentricity : 1;
    return (response){ratio, fmax(1, ratio) * ecc_upper_bound(row)};
}

static void join_to_paper(const choice *made, columns *out, size_t i, double slope, ecc_error_row *row) {
    const seam_offset offset = offset_at(made, out->t[i]);
    out->t[i] += offset.t;
    out->e[i] += slope * offset.e_gw;
    if (out->unwrapped)
        out->unwrapped[i] += TURN * offset.turns + offset.anomaly;
    if (out->anomaly && offset.anomaly != 0) {
        const double anomaly = out->anomaly[i] + offset.anomaly;
        out->anomaly[i] = anomaly - TURN * floor(anomaly / TURN);
    }
    if (out->t_error)
        out->t_error[i] = hypot(out->t_error[i], offset.t);
    row->eccentricity_error = hypot(row->eccentricity_error, offset.e_gw);
    row->mean_anomaly_error = fmin(ECC_PI, hypot(row->mean_anomaly_error, offset.anomaly));
}

static void finish_row(const choice *made, columns *out, size_t i) {
    const pick chosen = made->picks[i];
    const estimate *by = chosen.by;
    ecc_error_row row = ecc_errors_at(&by->errors, out->t[i]);
    const response own = response_of(chosen, row);
    const double stated = ecc_attribute_number(by->table, ECC_ATTR_DEFINITION_ERROR);
    const double definition_error = isnan(stated) ? 0 : stated;
    const bool is_timed = out->t_error && by->average.evaluate;
    if (is_timed)
        out->t_error[i] = time_error(by, row.t);
    if (by == &made->fit && !ecc_is_detected(row)) {
        out->bounds++;
        out->status[i] = ECC_ROW_UPPER_BOUND;
        out->e[i] = out->e_error[i] = own.bound;
        if (out->anomaly)
            out->anomaly[i] = NAN;
        if (out->unwrapped)
            out->unwrapped[i] = NAN;
        return;
    }
    const double e_gw = by->is_e_gw ? out->e[i] : row.eccentricity;
    if (row.significance < FIRM_SIGNIFICANCE || !(row.eccentricity_error < FIRM_ERROR * e_gw))
        out->weak++;
    if (is_timed) {
        row = with_time_error(by, row, out->t_error[i]);
        if (TURN * out->t_error[i] > LOOSE_ANOMALY * radial_period(by, row.t))
            out->untimely++;
    }
    if (by == &made->fit)
        join_to_paper(made, out, i, own.slope, &row);
    out->e_error[i] = hypot(own.slope * row.eccentricity_error, definition_error);
    out->anomaly_error[i] = row.mean_anomaly_error;
}

static void warn_of_rows(const choice *made, const columns *out) {
    if (out->bounds)
        ecc_warn(made->call, "upper_bound",
                 "at %zu of the %zu points no eccentricity stands out from the noise; the value there is an upper "
                 "bound, and there is no mean anomaly",
                 out->bounds, made->count);
    if (out->weak)
        ecc_warn(made->call, "weak_signal",
                 "at %zu of the %zu points the eccentricity is barely above the noise, or uncertain by over %g %%; "
                 "see eccentricity_error",
                 out->weak, made->count, 100 * FIRM_ERROR);
    if (out->untimely)
        ecc_warn(made->call, "uncertain_time",
                 "at %zu of the %zu points the frequency rises too slowly for its scatter to fix the time, so the mean "
                 "anomaly is uncertain by over %g rad; see tref_error, or use `--tref`",
                 out->untimely, made->count, LOOSE_ANOMALY);
}

static double *new_empty_column(ecc_table_builder *table, const char *name) {
    double *column = ecc_table_new_column(table, name);
    for (size_t i = 0; column && i < table->table.rows; i++)
        column[i] = NAN;
    return column;
}

void add_errors(const choice *made, ecc_table_builder *table) {
    columns out = {.t = (double *)ecc_column_numbers(&table->table, ECC_COL_TREF),
                   .e = (double *)ecc_column_numbers(&table->table, ECC_COL_ECCENTRICITY),
                   .anomaly = (double *)ecc_column_numbers(&table->table, ECC_COL_MEAN_ANOMALY),
                   .unwrapped = (double *)ecc_column_numbers(&table->table, ECC_COL_UNWRAPPED_ANOMALY),
                   .status = ECC_KEEP(made->call, const char *, made->count)};
    const char **names = ECC_KEEP(made->call, const char *, made->count);
    out.e_error = new_empty_column(table, ECC_COL_ECCENTRICITY_ERROR);
    out.anomaly_error = new_empty_column(table, ECC_COL_MEAN_ANOMALY_ERROR);
    ecc_table_put_column(table, (ecc_field){.name = ECC_COL_STATUS, .kind = ECC_TEXTS, .texts = out.status});
    ecc_table_put_column(table, (ecc_field){.name = ECC_COL_MEASURED_BY, .kind = ECC_TEXTS, .texts = names});
    if (made->by_frequency)
        out.t_error = new_empty_column(table, ECC_COL_TREF_ERROR);
    for (size_t i = 0; !table->failed && i < made->count; i++) {
        const pick chosen = made->picks[i];
        out.status[i] = chosen.answered ? ECC_ROW_MEASURED : ECC_ROW_OUT_OF_RANGE;
        names[i] = chosen.answered ? chosen.by->name : "";
        if (chosen.answered && chosen.by->errors.count)
            finish_row(made, &out, i);
    }
    warn_of_rows(made, &out);
}
