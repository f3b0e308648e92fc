/* The merged result: each row from the estimator that stage.c picked, with its error bar or its upper bound.
 *
 * Estimators state their errors for e_gw. Another definition shows its own by how far it moves with the envelopes
 * (plugins/errors/move_envelopes.c); one that does not depend on them takes those of e_gw in proportion. */
#include "choice.h"

#include <eccflow/definition/reference.h>

/* Measurements less significant or less precise than this are flagged. */
static const double FIRM_SIGNIFICANCE = 8, FIRM_ERROR = 0.2;

/* Whole turns from the orbit fit's count of pericenters to the paper's, which the result keeps. */
static double turns_between(const choice *made) {
    if (made->leader != &made->paper || !made->fit.used || !made->paper.extrema)
        return 0;
    const ecc_errors *rows = &made->paper.errors;
    const double t = (fmax(made->paper.from, rows->t[0]) + fmin(made->paper.to, rows->t[rows->count - 1])) / 2;
    return rint((ecc_unwrapped_anomaly(&made->paper.extrema->pericenters, t) -
                 ecc_unwrapped_anomaly(&made->fit.extrema->pericenters, t)) /
                (2 * ECC_PI));
}

static void merge_column(const choice *made, ecc_table_builder *table, const char *name) {
    const bool by_frequency = ecc_find_column(made->leader->table, ECC_COL_FREF);
    const bool is_asked = strcmp(name, by_frequency ? ECC_COL_FREF : ECC_COL_TREF) == 0;
    const double shift = strcmp(name, ECC_COL_UNWRAPPED_ANOMALY) == 0 ? 2 * ECC_PI * turns_between(made) : 0;
    const double *paper = made->paper.table ? ecc_column_numbers(made->paper.table, name) : NULL;
    const double *fit = made->fit.table ? ecc_column_numbers(made->fit.table, name) : NULL;
    double *column = ecc_table_new_column(table, name);
    for (size_t i = 0; column && i < made->count; i++) {
        const pick chosen = made->picks[i];
        const double *source = chosen.by == &made->fit ? fit : paper;
        const bool has_value = source && (chosen.answered || is_asked);
        column[i] = has_value ? source[chosen.row] : NAN;
        if (chosen.by == &made->fit)
            column[i] += shift;
    }
}

/* The paper's passages where it stands, and the orbit fit's before and after. */
static void splice_passages(const choice *made, ecc_table_builder *table, const char *name, const ecc_passages *paper,
                            const ecc_passages *fit) {
    size_t first = 0, end = paper->count, count = 0;
    while (first + 2 < end && paper->t[first] < made->paper.from)
        first++;
    while (first + 2 < end && paper->t[end - 1] > made->paper.to)
        end--;
    double *t = ECC_KEEP(made->call, double, paper->count + fit->count);
    for (size_t i = 0; t && i < fit->count && fit->phase[i] < paper->phase[first] - ECC_ORBIT / 2; i++)
        t[count++] = fit->t[i];
    for (size_t i = first; t && i < end; i++)
        t[count++] = paper->t[i];
    for (size_t i = 0; t && i < fit->count; i++)
        if (fit->phase[i] > paper->phase[end - 1] + ECC_ORBIT / 2)
            t[count++] = fit->t[i];
    table->failed |= !t;
    ecc_table_list(table, name, count, t);
}

static void merge_attributes(const choice *made, ecc_table_builder *table) {
    const estimate *paper = &made->paper, *fit = &made->fit;
    for (size_t i = 0; i < made->leader->table->attribute_count; i++)
        ecc_table_put_attribute(table, made->leader->table->attributes[i]);
    if (made->leader == fit || !fit->table)
        return;
    if (paper->used == made->count) {
        /* A curve that was cut short says so. */
        if (made->count < paper->table->rows) {
            ecc_table_number(table, ECC_ATTR_TMIN, paper->t[made->picks[0].row]);
            ecc_table_number(table, ECC_ATTR_TMAX, paper->t[made->picks[made->count - 1].row]);
        }
        return;
    }
    static const char *const limits[] = {ECC_ATTR_TMIN, ECC_ATTR_TMAX, ECC_ATTR_FMIN, ECC_ATTR_FMAX};
    for (size_t k = 0; k < ECC_COUNT(limits); k++) {
        const double own = ecc_attribute_number(paper->table, limits[k]);
        const double other = ecc_attribute_number(fit->table, limits[k]);
        const bool is_upper = k % 2 == 1;
        const bool is_cut = isfinite(is_upper ? paper->to : paper->from);
        const double wider = is_upper ? fmax(own, other) : fmin(own, other);
        ecc_table_number(table, limits[k], is_cut ? other : wider);
    }
    if (fit->used && paper->extrema) {
        splice_passages(made, table, ECC_ATTR_PERICENTER_TIMES, &paper->extrema->pericenters,
                        &fit->extrema->pericenters);
        splice_passages(made, table, ECC_ATTR_APOCENTER_TIMES, &paper->extrema->apocenters, &fit->extrema->apocenters);
    }
}

static void warn_of_rows(const choice *made, size_t bounds, size_t weak) {
    if (bounds)
        ecc_warn(made->call, "upper_bound",
                 "at %zu of the %zu points no eccentricity stands out from the noise; the value there is an upper "
                 "bound, and there is no mean anomaly",
                 bounds, made->count);
    if (weak)
        ecc_warn(made->call, "weak_signal",
                 "at %zu of the %zu points the eccentricity is barely above the noise, or uncertain by over %g %%; "
                 "see eccentricity_error",
                 weak, made->count, 100 * FIRM_ERROR);
}

/* An error bar, and what the eccentricity is below if it is not detected, both in the definition's own terms. */
typedef struct {
    double error, bound;
} uncertainty;

static uncertainty uncertainty_of(pick chosen, ecc_error_row row) {
    const estimate *by = chosen.by;
    const double value = by->e[chosen.row];
    if (by->is_e_gw)
        return (uncertainty){row.eccentricity_error, ecc_upper_bound(row)};
    const double change = by->moved ? by->moved[chosen.row] - value : 0;
    if (fabs(change) > 0) {
        const double slope = change / (ecc_moved_eccentricity(row, row.eccentricity) - row.eccentricity);
        return (uncertainty){fabs(slope) * row.eccentricity_error, by->moved[chosen.row]};
    }
    /* Where both values are noise, a small ratio is chance, and must not lower the bound. */
    const double ratio = row.eccentricity > 0 ? fabs(value) / row.eccentricity : 1;
    return (uncertainty){ratio * row.eccentricity_error, fmax(1, ratio) * ecc_upper_bound(row)};
}

static void add_errors(const choice *made, ecc_table_builder *table) {
    double *e_error = ecc_table_new_column(table, ECC_COL_ECCENTRICITY_ERROR);
    double *l_error = ecc_table_new_column(table, ECC_COL_MEAN_ANOMALY_ERROR);
    const char **status = ECC_KEEP(made->call, const char *, made->count);
    const char **names = ECC_KEEP(made->call, const char *, made->count);
    ecc_table_put_column(table, (ecc_field){.name = ECC_COL_STATUS, .kind = ECC_TEXTS, .texts = status});
    ecc_table_put_column(table, (ecc_field){.name = ECC_COL_MEASURED_BY, .kind = ECC_TEXTS, .texts = names});
    if (table->failed)
        return;
    /* These columns were made by merge_column, so they are ours to change. */
    double *e = (double *)ecc_column_numbers(&table->table, ECC_COL_ECCENTRICITY);
    double *anomalies[] = {(double *)ecc_column_numbers(&table->table, ECC_COL_MEAN_ANOMALY),
                           (double *)ecc_column_numbers(&table->table, ECC_COL_UNWRAPPED_ANOMALY), l_error};
    size_t bounds = 0, weak = 0;
    for (size_t i = 0; i < made->count; i++) {
        const pick chosen = made->picks[i];
        status[i] = chosen.answered ? ECC_ROW_MEASURED : ECC_ROW_OUT_OF_RANGE;
        names[i] = chosen.answered ? chosen.by->name : "";
        e_error[i] = l_error[i] = NAN;
        if (!chosen.answered || !chosen.by->errors.count)
            continue;
        const ecc_error_row row = ecc_errors_at(&chosen.by->errors, chosen.by->t[chosen.row]);
        const uncertainty own = uncertainty_of(chosen, row);
        e_error[i] = own.error;
        l_error[i] = row.mean_anomaly_error;
        if (chosen.by == &made->paper || ecc_is_detected(row)) {
            const double e_gw = chosen.by->is_e_gw ? e[i] : row.eccentricity;
            if (row.significance < FIRM_SIGNIFICANCE || !(row.eccentricity_error < FIRM_ERROR * e_gw))
                weak++;
            continue;
        }
        bounds++;
        status[i] = ECC_ROW_UPPER_BOUND;
        e[i] = e_error[i] = own.bound;
        for (size_t k = 0; k < ECC_COUNT(anomalies); k++)
            if (anomalies[k])
                anomalies[k][i] = NAN;
    }
    warn_of_rows(made, bounds, weak);
}

ecc_table_builder merge_tables(const choice *made) {
    const ecc_table *model = made->leader->table;
    ecc_table_builder table = ecc_table_begin(made->call, made->count);
    for (size_t k = 0; k < model->column_count; k++)
        if (model->columns[k].kind == ECC_NUMBERS)
            merge_column(made, &table, model->columns[k].name);
    add_errors(made, &table);
    merge_attributes(made, &table);
    return table;
}
