/* The true e(t) of a waveform: from the user's table, else from its source, else from its file's group "model". */
#include "truth.h"

#include <eccflow/read/hdf5.h>

typedef struct {
    const char *path, *waveform;
    double mass;
} options;

static const char *const column_names[COLUMNS] = {ECC_COL_T, ECC_COL_ECCENTRICITY, ECC_COL_MEAN_ANOMALY,
                                                  ECC_COL_UNWRAPPED_TRUE_ANOMALY};

static bool has_list(const ecc_h5 *file, const char *group, const char *name) {
    return ecc_h5_has(file, group, name) && ecc_h5_is_array(file, group, name);
}

/* The dataset for a column, by its own name or another spelling; "" if there is none. */
static const char *dataset_for(const ecc_h5 *file, const char *group, int column) {
    ecc_names names = {0};
    if (has_list(file, group, column_names[column]))
        return column_names[column];
    if (ecc_h5_is_group(file, group, ".") && ecc_h5_list(file, group, false, &names))
        return "";
    for (size_t i = 0; i < names.count; i++)
        if (column_named(names.items[i]) == column && has_list(file, group, names.items[i]))
            return names.items[i];
    return "";
}

static bool holds_truth(const ecc_h5 *file, const char *group) {
    return *dataset_for(file, group, TIME) && *dataset_for(file, group, ECCENTRICITY);
}

static ecc_status read_list(ecc_h5 *file, const char *group, const char *name, size_t *count, double **numbers) {
    ecc_array array;
    if (!*name || !has_list(file, group, name))
        return ECC_OK;
    if (ecc_h5_read(file, group, name, &array))
        return ECC_FAILED;
    if (array.is_complex || array.width != 1 || (*count && *count != array.rows))
        return ecc_fail(file->call, "%s: %s/%s must be a list of real numbers, one for each time", file->path, group,
                        name);
    *count = array.rows;
    *numbers = array.numbers;
    return ECC_OK;
}

static ecc_status read_group(const ecc_call *call, const char *path, const char *group, known *truth) {
    ecc_h5 file;
    if (ecc_h5_open(call, path, &file))
        return ECC_FAILED;
    ecc_status status = read_list(&file, group, "t_pericenters", &truth->pericenter_count, &truth->pericenters);
    for (int c = 0; c < COLUMNS && !status; c++)
        status = read_list(&file, group, dataset_for(&file, group, c), &truth->rows, &truth->columns[c]);
    return ecc_h5_close(&file, status);
}

static ecc_status read_given(const ecc_call *call, const options *chosen, known *truth) {
    if (!ecc_h5_has_signature(chosen->path))
        return read_truth_table(call, chosen->path, chosen->waveform, truth);
    static const char *const groups[] = {"model", ""};
    for (size_t g = 0; g < ECC_COUNT(groups); g++)
        if (ecc_h5_passes(call, chosen->path, groups[g], holds_truth))
            return read_group(call, chosen->path, groups[g], truth);
    return ecc_fail(call, "%s holds no truth: it needs the datasets t and eccentricity, at its root or in 'model'",
                    chosen->path);
}

static bool copy_numbers(const ecc_call *call, const ecc_field *field, double **copy) {
    if (!field || !field->numbers)
        return true;
    *copy = ECC_KEEP(call, double, field->count);
    return *copy && memcpy(*copy, field->numbers, field->count * sizeof **copy);
}

static ecc_status copy_table(const ecc_call *call, const ecc_table *table, known *truth) {
    const ecc_field *pericenters = ecc_find_attribute(table, ECC_ATTR_TRUE_PERICENTERS);
    bool copied = copy_numbers(call, pericenters, &truth->pericenters);
    for (int c = 0; c < COLUMNS; c++)
        copied = copied && copy_numbers(call, ecc_find_column(table, column_names[c]), &truth->columns[c]);
    truth->rows = table->rows;
    truth->pericenter_count = pericenters && truth->pericenters ? pericenters->count : 0;
    return copied ? ECC_OK : ECC_FAILED;
}

/* Drops rows without a value, and counts the turns of a mean anomaly that comes without them. */
static ecc_status tidy(const ecc_call *call, const char *where, known *truth) {
    double **columns = truth->columns, *t = columns[TIME];
    size_t kept = 0;
    for (size_t i = 0; i < truth->rows; i++) {
        if (!isfinite(t[i]) || !isfinite(columns[ECCENTRICITY][i]))
            continue;
        if (kept && !(t[i] > t[kept - 1]))
            return ecc_fail(call, "the truth in %s goes from t = %.10g to %.10g; its times must increase", where,
                            t[kept - 1], t[i]);
        for (int c = 0; c < COLUMNS; c++)
            if (columns[c])
                columns[c][kept] = columns[c][i];
        kept++;
    }
    if ((truth->rows = kept) < 2)
        return ecc_fail(call, "the truth in %s has %zu rows with values, and needs at least 2", where, kept);
    if (columns[UNWRAPPED] || !columns[ANOMALY])
        return ECC_OK;
    double *anomaly = columns[UNWRAPPED] = columns[ANOMALY], last = 0;
    for (size_t i = 0; i < kept; i++) {
        anomaly[i] -= 2 * ECC_PI * floor((anomaly[i] - last) / (2 * ECC_PI));
        last = fmax(last, anomaly[i]);
    }
    return ECC_OK;
}

static ecc_status publish(const ecc_call *call, const known *truth, double unit) {
    for (size_t i = 0; i < truth->rows; i++)
        truth->columns[TIME][i] *= unit;
    for (size_t i = 0; i < truth->pericenter_count; i++)
        truth->pericenters[i] *= unit;
    ecc_table_builder table = ecc_table_begin(call, truth->rows);
    for (int c = 0; c < COLUMNS; c++)
        if (c != ANOMALY && truth->columns[c])
            ecc_table_column(&table, column_names[c], truth->columns[c]);
    if (truth->pericenter_count)
        ecc_table_list(&table, ECC_ATTR_TRUE_PERICENTERS, truth->pericenter_count, truth->pericenters);
    return ecc_table_publish(&table, 0);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    known truth = {0};
    ecc_status status = ECC_OK;
    if (*chosen->path)
        status = read_given(call, chosen, &truth);
    else if (call->inputs[0])
        status = copy_table(call, call->inputs[0], &truth);
    else if (ecc_h5_passes(call, chosen->waveform, "model", holds_truth))
        status = read_group(call, chosen->waveform, "model", &truth);
    if (!status && *chosen->path && !truth.columns[TIME])
        ecc_warn(call, "no_truth", "%s has no rows for this waveform", chosen->path);
    if (status || !truth.columns[TIME] || !truth.columns[ECCENTRICITY])
        return status;
    const char *where = *chosen->path ? chosen->path : call->inputs[0] ? "the source" : chosen->waveform;
    return tidy(call, where, &truth)
               ? ECC_FAILED
               : publish(call, &truth, isnan(chosen->mass) ? 1 : chosen->mass * ECC_SUN_IN_SECONDS);
}

static const ecc_port inputs[] = {{"truth", ECC_TABLE, "a source's own truth", ECC_OPTIONAL}, {0}};
static const ecc_port outputs[] = {
    {"truth", ECC_TABLE, "t, eccentricity, and the mean anomaly if it is known", ECC_OPTIONAL}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), "",
     "the true curve, as text or HDF5 on the waveform's own time axis: t, eccentricity, and if you like mean_anomaly "
     "and input"},
    {ECC_OPTION(options, waveform, ECC_TEXT), "", "the waveform's file, which may hold its truth in a group 'model'"},
    ECC_MASS_OPTION(options, "the total mass, to turn t/M into seconds"),
    {0}};

ECC_STAGE(.name = "known_truth", .family = "study",
          .summary = "The true eccentricity, from a table, the source, or the file's group 'model'", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
