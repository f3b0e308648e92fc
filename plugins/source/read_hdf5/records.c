/* Tables of records with named fields, as h5py stores a structured array and astropy or PyTables a table. */
#include "records.h"
#include <string.h>

typedef struct {
    ecc_names datasets, fields, names; /* one of each for a column */
} field_list;

static bool holds_plain_waveform(const ecc_h5 *file, const char *group, const ecc_names *datasets) {
    for (size_t k = 0; k < datasets->count; k++)
        if (ecc_parse_column_name(datasets->items[k]).role > ECC_TIME &&
            ecc_h5_is_array(file, group, datasets->items[k]))
            return true;
    return false;
}

/* A field takes the mode, psi4 and zeroecc from its table's name: re in h_l2_m1 is "re l2_m1". */
static const char *column_name(const ecc_call *call, const char *dataset, const char *field) {
    const ecc_meaning own = ecc_parse_column_name(field);
    const ecc_file_name table = ecc_parse_file_name(dataset);
    if (!own.role)
        return field;
    const bool takes_mode = table.has_mode && !own.has_mode && own.role != ECC_TIME;
    const char *mode = takes_mode ? ecc_text(call, " l%d_m%d", table.ell, table.m) : "";
    return mode ? ecc_text(call, "%s%s%s%s", field, mode, table.quantity == ECC_SAYS_PSI4 ? " psi4" : "",
                           strstr(dataset, "zeroecc") ? " zeroecc" : "")
                : NULL;
}

/* A table is a waveform if it has a time and one more known field, or if `--columns` says what it holds. */
static bool is_waveform(const ecc_source *source, const char *dataset, const ecc_names *fields) {
    const char *told = source->options->columns;
    bool has_time = false, has_data = false, is_picked = false;
    for (size_t k = 0; k < fields->count; k++) {
        const ecc_role role = ecc_parse_column_name(fields->items[k]).role;
        has_time |= role == ECC_TIME;
        has_data |= role > ECC_TIME;
        is_picked |= strchr(told, '=') && strstr(told, fields->items[k]);
    }
    return is_picked || (has_time && has_data && ecc_parse_file_name(dataset).quantity != ECC_SAYS_OTHER);
}

static ecc_status list_fields(const ecc_h5 *file, const char *group, const ecc_names *datasets,
                              const ecc_source *source, field_list *found) {
    const ecc_call *call = file->call;
    for (size_t d = 0; d < datasets->count; d++) {
        const char *dataset = datasets->items[d];
        ecc_names fields = {0};
        if (!ecc_h5_is_array(file, group, dataset) && ecc_h5_list_fields(file, group, dataset, &fields))
            return ECC_FAILED;
        const bool is_taken = datasets->count == 1 || is_waveform(source, dataset, &fields);
        for (size_t k = 0; is_taken && k < fields.count; k++)
            if (ecc_add_name(call, &found->datasets, dataset) || ecc_add_name(call, &found->fields, fields.items[k]) ||
                ecc_add_name(call, &found->names, column_name(call, dataset, fields.items[k])))
                return ECC_FAILED;
    }
    return ECC_OK;
}

/* The modes of several tables go on one grid, so their times must agree. */
static bool has_other_times(const ecc_columns *columns, const char *name, const ecc_array *array) {
    const ecc_meaning own = ecc_parse_column_name(name);
    for (const ecc_column *earlier = columns->items; own.role == ECC_TIME && earlier < columns->items + columns->count;
         earlier++) {
        const ecc_meaning other = ecc_parse_column_name(earlier->name);
        if (other.role == ECC_TIME && other.zeroecc == own.zeroecc && other.quantity == own.quantity)
            return earlier->length != array->rows * array->width ||
                   memcmp(earlier->numbers, array->numbers, earlier->length * sizeof(double)) != 0;
    }
    return false;
}

ecc_status read_records(ecc_h5 *file, const char *group, const ecc_names *datasets, const ecc_source *source,
                        ecc_columns *columns) {
    field_list found = {0};
    if (holds_plain_waveform(file, group, datasets))
        return ECC_OK;
    if (list_fields(file, group, datasets, source, &found))
        return ECC_FAILED;
    ecc_columns of_earlier_tables = {0};
    for (size_t k = 0; k < found.names.count; k++) {
        const char *dataset = found.datasets.items[k], *name = found.names.items[k];
        ecc_array array;
        if (k && strcmp(dataset, found.datasets.items[k - 1]) != 0)
            of_earlier_tables = *columns;
        if (ecc_h5_read_field(file, group, dataset, found.fields.items[k], &array))
            return ECC_FAILED;
        if (has_other_times(&of_earlier_tables, name, &array))
            return ecc_fail(file->call,
                            "%s: the table %s has other times than those before it. Pick one with `--group %s`",
                            file->path, dataset, dataset);
        if (ecc_add_array(source, columns, name, &array))
            return ECC_FAILED;
    }
    return ECC_OK;
}
