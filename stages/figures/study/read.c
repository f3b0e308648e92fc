/* From the rows of a gathered table to waveforms, methods and trials. */
#include "parts.h"

#include <stdlib.h>

enum { MOST_AXES = 32 };

/* The table starts with its labels: the input, how it was spoiled, and the sweep's axes. */
typedef struct {
    const ecc_field *input, *spoil, *axes[MOST_AXES];
    size_t axis_count;
    const double *t, *key, *e;
} layout;

/* A gathered table has columns where a single result has attributes. */
static const ecc_field *field_named(const ecc_table *table, const char *name) {
    const ecc_field *column = ecc_find_column(table, name), *attribute = ecc_find_attribute(table, name);
    return column ? column : attribute && attribute->scalar ? attribute : NULL;
}

static const char *text_at(const ecc_table *table, const char *name, size_t row) {
    const ecc_field *field = field_named(table, name);
    return field && field->kind == ECC_TEXTS ? field->texts[field->scalar ? 0 : row] : "";
}

static double number_at(const ecc_field *field, size_t row) {
    return field && field->kind != ECC_TEXTS ? field->numbers[field->scalar ? 0 : row] : NAN;
}

static const char *first_text(const ecc_table *table, const char *name, const char *otherwise) {
    for (size_t row = 0; field_named(table, name) && row < table->rows; row++)
        if (*text_at(table, name, row))
            return text_at(table, name, row);
    return otherwise;
}

static layout find_layout(const ecc_table *table, bool overlays_inputs) {
    layout found = {.t = ecc_column_numbers(table, ECC_COL_TREF),
                    .key =
                        ecc_column_numbers(table, ecc_find_column(table, ECC_COL_FREF) ? ECC_COL_FREF : ECC_COL_TREF),
                    .e = ecc_column_numbers(table, ECC_COL_ECCENTRICITY)};
    for (const ecc_field *column = table->columns; column < table->columns + table->column_count; column++) {
        const bool ends_labels =
            strcmp(column->name, ECC_COL_STATUS) == 0 || strcmp(column->name, ECC_COL_OWN_STAGES) == 0;
        if (column->kind != ECC_TEXTS || ends_labels || found.axis_count == MOST_AXES)
            break;
        if (strcmp(column->name, ECC_COL_INPUT) == 0 && !overlays_inputs)
            found.input = column;
        else if (strcmp(column->name, ECC_COL_SPOIL) == 0 && !overlays_inputs)
            found.spoil = column;
        else
            found.axes[found.axis_count++] = column;
    }
    return found;
}

static bool has_labels(const layout *form, size_t row, const char *const *labels) {
    for (size_t a = 0; a < form->axis_count; a++)
        if (strcmp(form->axes[a]->texts[row], labels[a]) != 0)
            return false;
    return true;
}

static const char *label_at(const ecc_field *column, size_t row) {
    return column ? column->texts[row] : "";
}

static bool is_of_waveform(const layout *form, size_t row, const char *input, const char *spoil) {
    return strcmp(label_at(form->input, row), input) == 0 && strcmp(label_at(form->spoil, row), spoil) == 0;
}

static bool starts_trial(const layout *form, size_t row) {
    bool differs = !row || !is_of_waveform(form, row, label_at(form->input, row - 1), label_at(form->spoil, row - 1));
    for (size_t a = 0; !differs && a < form->axis_count; a++)
        differs = strcmp(form->axes[a]->texts[row], form->axes[a]->texts[row - 1]) != 0;
    return differs;
}

static size_t method_of(const ecc_study *study, const layout *form, size_t row) {
    size_t m = 0;
    while (m < study->method_count && !has_labels(form, row, study->methods[m].labels))
        m++;
    return m;
}

static size_t waveform_of(const ecc_study *study, const layout *form, size_t row) {
    for (size_t w = study->waveform_count; w-- > 0;)
        if (is_of_waveform(form, row, study->waveforms[w].input, study->waveforms[w].spoil))
            return w;
    return study->waveform_count;
}

static ecc_status add_method(ecc_study *study, const layout *form, size_t row) {
    ecc_method added = {ECC_SCRATCH(study->call, const char *, form->axis_count), "",
                        text_at(study->table, ECC_COL_OWN_STAGES, row), study->method_count};
    for (size_t a = 0; added.labels && added.name && a < form->axis_count; a++) {
        const char *label = added.labels[a] = form->axes[a]->texts[row];
        if (*label)
            added.name = ecc_text(study->call, "%s%s%s", added.name, *added.name ? " + " : "", label);
    }
    if (!added.labels || !added.name)
        return ECC_FAILED;
    added.name = *added.name ? added.name : "default";
    study->methods[study->method_count++] = added;
    return ECC_OK;
}

static ecc_status list_labels(ecc_study *study, const layout *form) {
    const ecc_call *call = study->call;
    size_t trials = 0;
    for (size_t row = 0; row < study->table->rows; row++)
        trials += starts_trial(form, row);
    study->axes = ECC_SCRATCH(call, const char *, form->axis_count);
    study->methods = ECC_SCRATCH(call, ecc_method, trials);
    study->waveforms = ECC_SCRATCH(call, ecc_waveform, trials);
    if (!study->axes || !study->methods || !study->waveforms)
        return ECC_FAILED;
    for (; study->axis_count < form->axis_count; study->axis_count++)
        study->axes[study->axis_count] = form->axes[study->axis_count]->name;
    for (size_t row = 0; row < study->table->rows; row++) {
        if (!starts_trial(form, row))
            continue;
        if (ecc_cancelled(call) || (method_of(study, form, row) == study->method_count && add_method(study, form, row)))
            return ECC_FAILED;
        if (waveform_of(study, form, row) == study->waveform_count)
            study->waveforms[study->waveform_count++] = (ecc_waveform){"",
                                                                       "",
                                                                       .input = label_at(form->input, row),
                                                                       .spoil = label_at(form->spoil, row),
                                                                       .answer_estimator = "",
                                                                       .no_answer = "",
                                                                       .first_e = NAN,
                                                                       .orbits = NAN};
    }
    for (size_t w = 0; w < study->waveform_count; w++) {
        if (!(study->waveforms[w].trials = ECC_SCRATCH(call, ecc_trial, study->method_count)))
            return ECC_FAILED;
        for (size_t m = 0; m < study->method_count; m++)
            study->waveforms[w].trials[m] = (ecc_trial){.failure = "",
                                                        .flags = "",
                                                        .scores = {NAN, NAN, NAN, NAN, NAN, NAN},
                                                        .answer_first = NAN,
                                                        .span = NAN,
                                                        .level = NAN};
    }
    return ECC_OK;
}

typedef struct {
    double key;
    size_t row;
} keyed_row;

static int by_key(const void *a, const void *b) {
    const double first = ((const keyed_row *)a)->key, second = ((const keyed_row *)b)->key;
    return (first > second) - (first < second);
}

/* An upper bound is no point of a curve. */
static bool has_value(const ecc_table *table, const layout *form, size_t row) {
    const bool is_bound = strcmp(text_at(table, ECC_COL_STATUS, row), ECC_ROW_UPPER_BOUND) == 0;
    return isfinite(form->t[row]) && isfinite(form->key[row]) && isfinite(form->e[row]) && !is_bound;
}

static ecc_status read_rows(const ecc_study *study, const layout *form, size_t first, size_t end, ecc_trial *trial) {
    /* Those without a name are filled later. */
    const struct {
        double **values;
        const char *name;
    } columns[] = {{&trial->t, ECC_COL_TREF},
                   {&trial->key, ecc_find_column(study->table, ECC_COL_FREF) ? ECC_COL_FREF : ECC_COL_TREF},
                   {&trial->e, ECC_COL_ECCENTRICITY},
                   {&trial->anomaly, ECC_COL_UNWRAPPED_ANOMALY},
                   {&trial->true_e, ECC_COL_TRUE_ECCENTRICITY},
                   {&trial->true_anomaly, ECC_COL_TRUE_MEAN_ANOMALY},
                   {&trial->answer_e, ECC_COL_ANSWER_ECCENTRICITY},
                   {&trial->answer_error, ECC_COL_ANSWER_ERROR},
                   {&trial->answer_anomaly, ECC_COL_ANSWER_MEAN_ANOMALY},
                   {&trial->e_difference},
                   {&trial->anomaly_difference},
                   {&trial->base_e},
                   {&trial->base_error}};
    keyed_row *order = ECC_SCRATCH(study->call, keyed_row, end - first);
    double *numbers = ECC_SCRATCH(study->call, double, ECC_COUNT(columns) * (end - first));
    if (!order || !numbers)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t row = first; form->t && form->key && form->e && row < end; row++)
        if (has_value(study->table, form, row))
            order[count++] = (keyed_row){form->key[row], row};
    qsort(order, count, sizeof *order, by_key);
    for (size_t i = 0; i < count; i++)
        if (!trial->count || order[i].key != order[trial->count - 1].key)
            order[trial->count++] = order[i];
    for (size_t c = 0; c < ECC_COUNT(columns); c++) {
        const ecc_field *field = columns[c].name ? field_named(study->table, columns[c].name) : NULL;
        double *values = *columns[c].values = numbers + c * trial->count;
        for (size_t i = 0; i < trial->count; i++)
            values[i] = number_at(field, order[i].row);
    }
    return ECC_OK;
}

static ecc_status read_trial(ecc_study *study, const layout *form, size_t first, size_t end) {
    const ecc_table *table = study->table;
    ecc_waveform *waveform = &study->waveforms[waveform_of(study, form, first)];
    ecc_trial *trial = &waveform->trials[method_of(study, form, first)];
    if (trial->ran) /* a file that was named twice */
        return ECC_OK;
    if (read_rows(study, form, first, end, trial))
        return ECC_FAILED;
    trial->ran = true;
    trial->flags = text_at(table, ECC_COL_FLAGS, first);
    trial->input_e = number_at(field_named(table, ECC_ATTR_INPUT_ECCENTRICITY), first);
    if (!trial->count) {
        trial->failure = *text_at(table, ECC_COL_FAILURE, first) ? text_at(table, ECC_COL_FAILURE, first)
                                                                 : "it gave no value, or only upper bounds";
        return ECC_OK;
    }
    trial->scores[ECC_ROUGHNESS] = number_at(field_named(table, ECC_ATTR_ROUGHNESS), first);
    trial->scores[ECC_SECONDS] = number_at(field_named(table, ECC_COL_SECONDS), first);
    waveform->time_unit = text_at(table, ECC_ATTR_TIME_UNIT, first);
    waveform->measured++;
    waveform->orbits = fmax(waveform->orbits, number_at(field_named(table, ECC_ATTR_ORBITS), first));
    trial->answer_first = number_at(field_named(table, ECC_ATTR_ANSWER_FIRST), first);
    if (!*waveform->answer_estimator) {
        waveform->answer_estimator = text_at(table, ECC_ATTR_ANSWER_ESTIMATOR, first);
        waveform->no_answer = text_at(table, ECC_ATTR_NO_ANSWER, first);
    }
    study->tolerance = fmax(study->tolerance, number_at(field_named(table, ECC_ATTR_TOLERANCE), first));
    for (size_t i = 0; i < trial->count; i++)
        waveform->has_truth |= !isnan(trial->true_e[i]);
    return ECC_OK;
}

ecc_status ecc_read_study(const ecc_call *call, const ecc_table *table, ecc_study *study) {
    *study = (ecc_study){call, table, first_text(table, ECC_ATTR_STUDY, "Eccentricity")};
    study->overlays_inputs = strcmp(first_text(table, ECC_ATTR_OVERLAY, ""), "inputs") == 0;
    const layout form = find_layout(table, study->overlays_inputs);
    study->is_spoiled = form.spoil;
    if (!table->rows || (!(form.t && form.e) && !*text_at(table, ECC_COL_FAILURE, 0)))
        return ecc_fail(call, "a report or a figure shows results with the columns tref and eccentricity, and this "
                              "has none; write it as .json, .csv or .h5");
    if (list_labels(study, &form) || name_waveforms(study))
        return ECC_FAILED;
    for (size_t first = 0, end = 1; end <= table->rows; end++)
        if (end == table->rows || starts_trial(&form, end)) {
            if (ecc_cancelled(call) || read_trial(study, &form, first, end))
                return ECC_FAILED;
            first = end;
        }
    return take_differences(study, first_text(table, ECC_ATTR_BASELINE, "truth,first")) ? ECC_FAILED
                                                                                        : rank_methods(study);
}
