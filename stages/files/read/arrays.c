/* Files that are bags of named arrays: NumPy's and plain HDF5. */
#include <eccflow/read/columns.h>
#include <eccflow/read/tracks.h>
#include <string.h>

/* What numpy.savez calls an array that it was given no name for. */
static bool is_positional(const char *name) {
    return !strncmp(name, "arr_", 4) && ecc_is_digit(name[4]);
}

static bool is_needed(const ecc_source *source, ecc_meaning meaning) {
    return meaning.role && (!meaning.zeroecc || ecc_wanted(source->call, ECC_ZEROECC_OUTPUT)) &&
           (!meaning.has_mode || ecc_wants_ell(source->options, source->has_memory, meaning.ell));
}

ecc_status ecc_choose_arrays(const ecc_source *source, size_t count, const char *const *names, bool *wanted) {
    const char *const told = source->options->columns ? source->options->columns : "";
    size_t strangers = 0, waveforms = 0, needed = 0;
    ecc_listing held = {0};
    for (size_t k = 0; k < count; k++) {
        const ecc_meaning meaning = ecc_parse_column_name(names[k]);
        wanted[k] = is_needed(source, meaning) || (strchr(told, '=') && strstr(told, names[k]));
        strangers += !meaning.role && !is_positional(names[k]);
        waveforms += meaning.role > ECC_TIME && !meaning.zeroecc;
        needed += meaning.role > ECC_TIME && !meaning.zeroecc && wanted[k];
    }
    const bool wants_positions = !waveforms || source->options->quantity == ECC_SAYS_TRAJECTORIES;
    for (size_t k = 0; k < count && wants_positions; k++)
        if (ecc_parse_position_name(names[k]) >= 0) {
            wanted[k] = true;
            needed++;
        }
    if (needed || strchr(told, '='))
        return ECC_OK;
    for (size_t k = 0; k < count; k++) {
        wanted[k] = true;
        ecc_list_item(&held, "%s", names[k]);
    }
    if (!count)
        return ecc_fail(source->call, "%s holds no arrays of numbers, so no waveform", source->where);
    if (waveforms)
        return ecc_fail(source->call, "%s lacks the (2,2) mode: it holds %s", source->where, held.text);
    if (strangers > 1)
        return ecc_fail(source->call,
                        "%s holds no waveform that the reader knows by name, such as t with h22 or h_l2_m2: it holds "
                        "%s; if it is among those, pick it as in `--columns t=NAME,h22=NAME`",
                        source->where, held.text);
    return ECC_OK;
}

ecc_status ecc_add_column(const ecc_source *source, ecc_columns *columns, ecc_column column) {
    if (columns->count == ECC_MAX_COLUMNS)
        return ecc_fail(source->call, "%s has more than %d columns, which is the limit", source->where,
                        ECC_MAX_COLUMNS);
    if (columns->count == columns->room) {
        columns->room = 2 * columns->room + 16;
        ecc_column *items = ECC_SCRATCH(source->call, ecc_column, columns->room);
        if (!items)
            return ECC_FAILED;
        for (size_t k = 0; k < columns->count; k++)
            items[k] = columns->items[k];
        columns->items = items;
    }
    columns->items[columns->count++] = column;
    return ECC_OK;
}

ecc_status ecc_add_array(const ecc_source *source, ecc_columns *columns, const char *name, const ecc_array *array) {
    const bool upright = array->rows >= array->width;
    const size_t length = upright ? array->rows : array->width, count = upright ? array->width : array->rows;
    const size_t parts = array->is_complex ? 2 : 1;
    const ecc_meaning meaning = ecc_parse_column_name(name);
    const bool picked = source->options->columns && strchr(source->options->columns, '=');
    if (!count)
        return ecc_fail(source->call, "%s is too short: %s is empty", source->where, name ? name : "its array");
    const bool is_pair = count == 2 && meaning.role == ECC_COMPLEX && !array->is_complex;
    if (count > 1 && !is_pair && meaning.has_mode && (meaning.ell != 2 || meaning.m != 2))
        return ecc_fail(source->call, "%s: %s has %zu columns, and a mode takes one complex or two real ones",
                        source->where, name, count);
    const bool is_vector = count == 3 && ecc_parse_position_name(name) % 3 == 0; /* x1 or x2, with three components */
    const bool is_named = name && !is_positional(name) && count == 1 && (meaning.role || picked || !array->is_complex);
    for (size_t k = 0; k < count; k++) {
        ecc_column column = {is_named ? name : NULL, length, parts * (upright ? array->width : 1), array->is_complex,
                             array->numbers + parts * k * (upright ? 1 : array->width)};
        if (is_pair && !(column.name = ecc_text(source->call, "%s %s", k ? "Im" : "Re", name)))
            return ECC_FAILED;
        if (is_vector && !(column.name = ecc_text(source->call, "%c%s", "xyz"[k], name + 1)))
            return ECC_FAILED;
        if (ecc_add_column(source, columns, column))
            return ECC_FAILED;
    }
    return ECC_OK;
}
