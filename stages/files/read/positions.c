/* Plain columns or arrays that hold the positions of two bodies. GRChombo's punctures.dat is such a table. */
#include "assembly.h"
#include <eccflow/read/tracks.h>
#include <string.h>

enum { POSITIONS = 6, TIME = POSITIONS, SLOTS };

int ecc_parse_position_name(const char *name) {
    const char *axis = name && *name ? strchr("xyzXYZ", *name) : NULL;
    if (!axis)
        return -1;
    const char *mark = name + 1 + (name[1] == '_');
    const bool is_first = *mark && strchr("1Aa", *mark), is_second = *mark && strchr("2Bb", *mark);
    if ((!is_first && !is_second) || (mark[1] && !strchr(" [(/", mark[1])))
        return -1;
    return 3 * is_second + (*axis | ' ') - 'x';
}

static int slot_of(const char *name) {
    const ecc_meaning meaning = ecc_parse_column_name(name);
    return meaning.role == ECC_TIME && !meaning.zeroecc ? TIME : ecc_parse_position_name(name);
}

/* Fills the slots that `--columns` speaks of, and returns how many are positions. `lacking` gets an entry that has no
 * column. */
static size_t apply_option(const char *list, size_t count, const ecc_column *columns, const ecc_column *slots[SLOTS],
                           char lacking[ECC_ENTRY_ROOM]) {
    size_t positions = 0;
    for (size_t place = 0; list && *list; place++) {
        char entry[ECC_ENTRY_ROOM];
        list = ecc_next_entry(list, entry);
        char *const equals = strchr(entry, '=');
        if (equals)
            *equals = '\0';
        const size_t k = equals ? ecc_find_named(count, columns, equals + 1) : place;
        const int slot = slot_of(entry);
        positions += slot >= 0 && slot != TIME;
        if (slot >= 0 && k < count)
            slots[slot] = &columns[k];
        else if (slot >= 0)
            memcpy(lacking, entry, ECC_ENTRY_ROOM);
    }
    return positions;
}

bool ecc_holds_positions(const ecc_source *source, size_t count, const ecc_column *columns) {
    const ecc_reader_options *options = source->options;
    if (options->quantity)
        return options->quantity == ECC_SAYS_TRAJECTORIES;
    if (options->columns && *options->columns)
        return apply_option(options->columns, count, columns, (const ecc_column *[SLOTS]){0},
                            (char[ECC_ENTRY_ROOM]){0}) > 0;
    bool has_position = false;
    for (size_t k = 0; k < count; k++) {
        if (ecc_parse_column_name(columns[k].name).role > ECC_TIME)
            return false;
        has_position = has_position || ecc_parse_position_name(columns[k].name) >= 0;
    }
    return has_position;
}

/* Without names, seven columns are the time and the two positions. */
static void take_in_order(size_t count, const ecc_column *columns, const ecc_column *slots[SLOTS]) {
    for (size_t k = 1; k < count; k++)
        if (columns[k].name)
            return;
    for (size_t k = 0; count == SLOTS && k < SLOTS; k++)
        slots[k ? k - 1 : TIME] = &columns[k];
}

ecc_status ecc_publish_positions(const ecc_source *source, size_t count, const ecc_column *columns,
                                 const char *layout) {
    const char *const told = source->options->columns ? source->options->columns : "";
    const ecc_column *slots[SLOTS] = {0};
    char lacking[ECC_ENTRY_ROOM] = "";
    if (!*told)
        take_in_order(count, columns, slots);
    for (size_t k = 0; k < count && (!*told || strchr(told, '=')); k++) {
        const int slot = slot_of(columns[k].name);
        if (slot >= 0 && slots[slot] && slots[slot] != &columns[k] && slot != TIME && !*told)
            return ecc_fail(source->call, "%s: %s and %s would be the same position; pick one with `--columns`",
                            source->where, slots[slot]->name, columns[k].name);
        if (slot >= 0 && !slots[slot])
            slots[slot] = &columns[k];
    }
    apply_option(told, count, columns, slots, lacking);
    if (*lacking)
        return ecc_fail(source->call, "%s has no column for '%s' of `--columns`; it has %zu", source->where, lacking,
                        count);
    const bool is_planar = !slots[2] && !slots[5];
    static const char *const names[SLOTS] = {"x1", "y1", "z1", "x2", "y2", "z2", "the time"};
    for (size_t slot = 0; slot < SLOTS; slot++)
        if ((!slots[slot] && !(is_planar && slot % 3 == 2)) || (slots[slot] && ecc_is_empty(slots[slot])))
            return ecc_fail(source->call,
                            "%s has no trajectories: it lacks %s. Say what its %zu columns hold, as in `--columns "
                            "t,x1,y1,z1,x2,y2,z2`",
                            source->where, names[slot], count);
    static const double zero = 0;
    const ecc_column flat = {.length = slots[TIME]->length, .numbers = &zero};
    ecc_track tracks[2] = {{0}};
    for (size_t b = 0; b < 2; b++) {
        const ecc_column *const *own = slots + 3 * b;
        const ecc_column body[] = {*slots[TIME], *own[0], *own[1], is_planar ? flat : *own[2]};
        if (ecc_extend_track(source->call, source->where, body, &tracks[b]))
            return ECC_FAILED;
    }
    return ecc_publish_tracks(source->call, source->where, layout, tracks);
}
