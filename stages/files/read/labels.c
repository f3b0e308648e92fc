#include "assembly.h"
#include <stdio.h>
#include <string.h>

const char *ecc_next_entry(const char *list, char entry[ECC_ENTRY_ROOM]) {
    const char *const separators = strchr(list, ',') ? "," : " ";
    list += strspn(list, " ");
    size_t length = 0;
    for (int depth = 0; list[length] && (depth > 0 || !strchr(separators, list[length])); length++)
        depth += !!strchr("([{", list[length]) - !!strchr(")]}", list[length]);
    snprintf(entry, ECC_ENTRY_ROOM, "%.*s", (int)length, list);
    return list + length + (list[length] != '\0');
}

size_t ecc_find_named(size_t count, const ecc_column *columns, const char *name) {
    size_t k = 0;
    while (k < count && (!columns[k].name || strcmp(columns[k].name, name) != 0))
        k++;
    return k;
}

static ecc_listing list_columns(size_t count, const ecc_column *columns) {
    ecc_listing names = {0};
    for (size_t k = 0; k < count; k++)
        ecc_list_item(&names, "%s", columns[k].name ? columns[k].name : "(no name)");
    return names;
}

static ecc_status apply_option(const ecc_source *source, size_t count, const ecc_column *columns,
                               ecc_meaning *meanings) {
    const char *list = source->options->columns;
    for (size_t k = 0; k < count && !strchr(list, '='); k++)
        meanings[k] = ecc_parse_column_name(NULL);
    for (size_t position = 0; *list; position++) {
        char entry[ECC_ENTRY_ROOM];
        list = ecc_next_entry(list, entry);
        char *const equals = strchr(entry, '=');
        if (equals)
            *equals = '\0';
        const size_t k = equals ? ecc_find_named(count, columns, equals + 1) : position;
        if (k >= count)
            return ecc_fail(source->call, "%s has no column for '%s' of `--columns`; its %zu columns are %s",
                            source->where, entry, count, list_columns(count, columns).text);
        meanings[k] = ecc_parse_column_name(entry);
        if (!meanings[k].role && *entry && strcmp(entry, "-") != 0 && strcmp(entry, "_") != 0)
            return ecc_fail(
                source->call,
                "'%s' in `--columns` means nothing to the reader. It knows t, h, re, im, amp, phase, omega, "
                "hplus and hcross, with a mode as in re_l2_m-1; x1 to z2 for trajectories; and - for a column to skip",
                entry);
    }
    return ECC_OK;
}

ecc_status ecc_label_columns(const ecc_source *source, size_t count, const ecc_column *columns, ecc_meaning *meanings) {
    const bool told = source->options->columns && *source->options->columns;
    for (size_t k = 0; k < count; k++)
        meanings[k] = ecc_parse_column_name(columns[k].name);
    if (told && apply_option(source, count, columns, meanings))
        return ECC_FAILED;
    bool has_time = false, has_data = false, has_nameless = false;
    for (size_t k = 0; k < count; k++) {
        has_time |= meanings[k].role == ECC_TIME && !meanings[k].zeroecc;
        has_data |= meanings[k].role > ECC_TIME && !meanings[k].zeroecc;
        has_nameless |= !columns[k].name;
    }
    if (has_time && has_data)
        return ECC_OK;
    if (told)
        return ecc_fail(source->call, "`--columns` must name the time and the waveform, as in t,re,im or t,amp,phase");
    if (has_nameless && !has_data)
        return ecc_guess_columns(source, count, columns, meanings);
    return ecc_fail(source->call,
                    "%s has no %s among %s. The usual names are t with h22, re and im, amp and phase, or hplus and "
                    "hcross; for others, say what each holds with `--columns`",
                    source->where, has_data ? "time" : "waveform", list_columns(count, columns).text);
}
