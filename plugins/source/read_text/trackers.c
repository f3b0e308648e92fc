/* The text files in which simulations follow their two bodies, one set for each restart. */
#include "text.h"
#include <eccflow/read/encoding.h>
#include <eccflow/read/tracks.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *title;
    const char *files[2];                 /* how the name of each body's file begins */
    size_t columns[2][ECC_TRACK_COLUMNS]; /* t, x, y and z of each, from 0 */
} tracker;

/* In order of preference: a puncture is smoother than a horizon's centre, and is written more often. */
static const tracker trackers[] = {
    {"the Einstein Toolkit's punctures",
     {"puncturetracker-pt_loc.", "puncturetracker-pt_loc."},
     {{8, 22, 32, 42}, {8, 23, 33, 43}}},
    {"the Einstein Toolkit's punctures",
     {"puncturetracker::pt_loc.", "puncturetracker::pt_loc."},
     {{8, 22, 32, 42}, {8, 23, 33, 43}}},
    {"MAYA's trackers", {"ShiftTracker0.asc", "ShiftTracker1.asc"}, {{1, 2, 3, 4}, {1, 2, 3, 4}}},
    {"GRChombo's punctures", {"punctures.dat", "punctures.dat"}, {{0, 1, 2, 3}, {0, 4, 5, 6}}},
    {"AHFinderDirect's horizons", {"BH_diagnostics.ah1.gp", "BH_diagnostics.ah2.gp"}, {{1, 2, 3, 4}, {1, 2, 3, 4}}},
};

/* Not a backup, such as NAME.asc~ or NAME.dat.old. */
static bool follows(const tracker *kind, size_t body, const char *path) {
    const char *name = ecc_base_name(path), *start = kind->files[body];
    if (strncmp(name, start, strlen(start)) != 0)
        return false;
    const char *rest = name + strlen(start);
    rest += !strncmp(rest, ".asc", 4) ? 4 : !strncmp(rest, "asc", 3) ? 3 : 0;
    return !*rest || !strcmp(rest, ".gz");
}

static const tracker *tracker_among(size_t count, const char *const *paths) {
    for (const tracker *kind = trackers; kind < trackers + ECC_COUNT(trackers); kind++)
        for (size_t i = 0; i < count; i++)
            if (follows(kind, 0, paths[i]) || follows(kind, 1, paths[i]))
                return kind;
    return NULL;
}

bool holds_trackers(const ecc_call *call, const char *path) {
    ecc_names paths;
    if (!ecc_is_folder(path))
        return tracker_among(1, &path);
    return !ecc_list_simulation(call, path, &paths) && tracker_among(paths.count, paths.items);
}

/* Carpet's header has entries such as 23:pt_loc_x[0]. Returns that column, from 0, or else `usual`. */
static size_t carpet_column(const text_table *table, const char *entry, size_t usual) {
    const char *found = memmem(table->text, (size_t)(table->first_row - table->text), entry, strlen(entry));
    const char *digits = found;
    while (digits && digits > table->text && ecc_is_digit(digits[-1]))
        digits--;
    return digits != found ? strtoul(digits, NULL, 10) - 1 : usual;
}

static ecc_status add_rows(const ecc_call *call, const char *path, const text_table *table, const tracker *kind,
                           size_t body, ecc_track *track) {
    static const char *const entries[2][ECC_TRACK_COLUMNS] = {
        {":time", ":pt_loc_x[0]", ":pt_loc_y[0]", ":pt_loc_z[0]"},
        {":time", ":pt_loc_x[1]", ":pt_loc_y[1]", ":pt_loc_z[1]"}};
    ecc_column picked[ECC_TRACK_COLUMNS];
    for (size_t k = 0; k < ECC_TRACK_COLUMNS; k++) {
        const size_t column = carpet_column(table, entries[body][k], kind->columns[body][k]);
        if (column >= table->count)
            return ecc_fail(call, "%s has %zu columns, and %s need more; for another layout, give `--columns`", path,
                            table->count, kind->title);
        picked[k] = table->columns[column];
    }
    return ecc_extend_track(call, path, picked, track);
}

static ecc_status read_restart(const ecc_call *call, const char *path, const tracker *kind, ecc_track tracks[2]) {
    ecc_source source = ecc_source_named(call, path, path);
    ecc_bytes bytes;
    text_table table;
    if (ecc_read_file(call, path, &bytes) || ecc_gunzip_text(call, path, &bytes))
        return ECC_FAILED;
    /* A run that is still going has not finished its last line. */
    unsigned char *last_break = ecc_find_last(bytes.data, '\n', bytes.size);
    if (last_break && ecc_code_unit(bytes.data, bytes.size) == 1) {
        bytes.size = (size_t)(last_break + 1 - bytes.data);
        memset(bytes.data + bytes.size, 0, ECC_PADDING);
    }
    if (read_table(&source, bytes, &table))
        return ECC_FAILED;
    for (size_t body = 0; body < 2 && table.count; body++)
        if (follows(kind, body, path) && add_rows(call, path, &table, kind, body, &tracks[body]))
            return ECC_FAILED;
    return ECC_OK;
}

/* A file of one body brings that of the other from beside it. */
static ecc_status list_files(const ecc_call *call, const char *path, ecc_names *paths) {
    if (ecc_is_folder(path))
        return ecc_list_simulation(call, path, paths);
    *paths = (ecc_names){0};
    const tracker *kind = tracker_among(1, &path);
    if (!kind || ecc_check_file(call, path) || ecc_add_name(call, paths, path))
        return ECC_FAILED;
    const size_t own = follows(kind, 1, path);
    if (follows(kind, 1 - own, path))
        return ECC_OK;
    const char *name = ecc_base_name(path), *ending = name + strlen(kind->files[own]);
    const char *other = ecc_text(call, "%.*s%s%s", (int)(name - path), path, kind->files[1 - own], ending);
    return !other ? ECC_FAILED : ecc_is_file(other) ? ecc_add_name(call, paths, other) : ECC_OK;
}

ecc_status read_trackers(const ecc_call *call, const char *path) {
    ecc_names paths;
    if (list_files(call, path, &paths))
        return ECC_FAILED;
    const tracker *kind = tracker_among(paths.count, paths.items);
    ecc_track tracks[2] = {{0}};
    bool has_file[2] = {false, false};
    for (size_t i = 0; i < paths.count; i++) {
        const bool first = follows(kind, 0, paths.items[i]), second = follows(kind, 1, paths.items[i]);
        has_file[0] |= first;
        has_file[1] |= second;
        if ((first || second) && read_restart(call, paths.items[i], kind, tracks))
            return ECC_FAILED;
    }
    if (!has_file[0] || !has_file[1])
        return ecc_fail(call, "%s follows only one body; put the other's file, %s, beside it", path,
                        kind->files[has_file[0]]);
    return ecc_publish_tracks(call, path, kind->title, tracks);
}
