/* Our waveform file, and any HDF5 file whose datasets have the usual names: t, h22, h_l2_m-2, t_zeroecc, ... */
#include "records.h"
#include <eccflow/read/tracks.h>
#include <math.h>
#include <string.h>

typedef struct {
    ecc_source source;
    ecc_modes about;
    ecc_columns columns;
} reading;

static bool is_own_file(const ecc_h5 *file, const char *group) {
    return ecc_h5_has(file, group, "t") && ecc_h5_has(file, group, "h_l2_m2");
}

static ecc_status read_attributes(const ecc_h5 *file, const char *group, reading *found) {
    enum { NEWEST_VERSION = 1 };
    char frame[32], quantity[32], origin[512];
    const double version = ecc_h5_number(file, group, "eccflow_format");
    const double memory_from = ecc_h5_number(file, group, "memory_from");
    const double junk_orbits = ecc_h5_number(file, group, "junk_orbits");
    if (version > NEWEST_VERSION)
        return ecc_fail(file->call, "%s has format version %g, and this eccflow reads up to %d; update it", file->path,
                        version, NEWEST_VERSION);
    if (!isfinite(memory_from) && H5Aexists_by_name(file->id, *group ? group : ".", "memory_from", H5P_DEFAULT) > 0)
        return ecc_fail(file->call, "%s: the attribute memory_from must be one finite number, a time", file->path);
    found->source.has_memory = found->about.has_memory = !isnan(memory_from);
    found->about.memory_from = found->about.has_memory ? memory_from : 0;
    found->about.junk_orbits = junk_orbits > 0 && junk_orbits < INFINITY ? junk_orbits : 0;
    ecc_set_relaxed(&found->about, ecc_h5_number(file, group, "t_relaxed"));
    if (!strcmp(ecc_h5_text(file, group, "frame", frame, sizeof frame), "coprecessing"))
        found->about.frame = ECC_COPRECESSING;
    /* Our own file holds the strain unless it says otherwise, whatever it is called. */
    const bool ours = is_own_file(file, group);
    if (*ecc_h5_text(file, group, "quantity", quantity, sizeof quantity) || ours)
        found->source.file.quantity = !strcmp(quantity, "psi4") ? ECC_SAYS_PSI4 : ECC_SAYS_STRAIN;
    ecc_h5_text(file, group, "origin", origin, sizeof origin);
    if (ours && !strcmp(quantity, "trajectories"))
        found->about.quantity = ECC_TRAJECTORIES;
    found->about.origin = ecc_text(file->call, "%s%s%s", ours ? "eccflow waveform file" : "plain HDF5",
                                   ours && *origin ? ", from " : "", ours ? origin : "");
    return ECC_OK;
}

/* Whatever else the file holds is passed over, unless its name makes it a part of the waveform. */
static ecc_status keep_arrays(const ecc_h5 *file, const char *group, ecc_names *names) {
    size_t count = 0;
    for (size_t k = 0; k < names->count; k++) {
        const char *name = names->items[k];
        const ecc_meaning meaning = ecc_parse_column_name(name);
        if (ecc_h5_is_array(file, group, name))
            names->items[count++] = name;
        else if ((meaning.role || names->count == 1) && !ecc_h5_has(file, group, name))
            return ecc_h5_explain_absence(file, group, name);
        else if (meaning.has_mode && !ecc_h5_is_group(file, group, name))
            return ecc_fail(file->call, "%s: %s is not a list of real or complex numbers", file->path, name);
    }
    names->count = count;
    return ECC_OK;
}

static ecc_status read_datasets(ecc_h5 *file, const char *group, ecc_names names, reading *found) {
    if (read_records(file, group, &names, &found->source, &found->columns))
        return ECC_FAILED;
    if (found->columns.count)
        return ECC_OK;
    if (keep_arrays(file, group, &names))
        return ECC_FAILED;
    const size_t count = names.count;
    bool *wanted = ECC_SCRATCH(file->call, bool, count);
    if (!wanted || ecc_choose_arrays(&found->source, count, names.items, wanted))
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++) {
        ecc_array array;
        if (wanted[k] && (ecc_h5_read(file, group, names.items[k], &array) ||
                          ecc_add_array(&found->source, &found->columns, names.items[k], &array)))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static ecc_status read_group(ecc_h5 *file, const char *group, reading *found) {
    ecc_names names = {0};
    if (*group && ecc_h5_has(file, "", group) && !ecc_h5_is_group(file, "", group)) /* a dataset, so a table */
        return ecc_add_name(file->call, &names, group) || read_attributes(file, group, found)
                   ? ECC_FAILED
                   : read_datasets(file, "", names, found);
    if (ecc_h5_list(file, group, false, &names))
        return ECC_FAILED;
    if (!*group && names.count == 1 && ecc_h5_is_group(file, group, names.items[0]))
        group = names.items[0];
    if (read_attributes(file, group, found) || ecc_h5_list(file, group, true, &names))
        return ECC_FAILED;
    return read_datasets(file, group, names, found);
}

/* Our waveform file in a folder that also has the horizons, which must not answer in its place. NULL if none. */
static const char *find_beside_horizons(const ecc_call *call, const char *folder) {
    ecc_names paths;
    if (!ecc_is_folder(folder) || ecc_list_folder(call, folder, &paths))
        return NULL;
    for (size_t i = 0; i < paths.count; i++)
        if (ecc_is_horizons_name(paths.items[i]))
            return ecc_h5_find(call, folder, is_own_file);
    return NULL;
}

static ecc_status run(const ecc_call *call) {
    const ecc_reader_options *options = call->options;
    const char *path, *group;
    const char *const inside = find_beside_horizons(call, options->path), *given = inside ? inside : options->path;
    ecc_h5 file;
    if (!ecc_h5_split(call, given, options->group, &path, &group) || ecc_h5_open(call, path, &file))
        return ECC_FAILED;
    reading found = {ecc_source_named(call, given, given)};
    if (ecc_h5_close(&file, read_group(&file, group, &found)))
        return ECC_FAILED;
    return ecc_publish_columns(&found.source, found.columns.count, found.columns.items, &found.about);
}

/* Any HDF5 file that no reader of a special format knows. This one then says what is wrong with it. */
static int claim(const ecc_call *call, const char *path) {
    const char *file, *group;
    if (find_beside_horizons(call, path))
        return 40;
    return ecc_h5_split(call, path, "", &file, &group) && ecc_h5_has_signature(file) ? 40 : 0;
}

static const ecc_option option_table[] = {
    ECC_COMMON_READER_OPTIONS, ECC_GROUP_OPTION, ECC_COLUMNS_OPTION, ECC_QUANTITY_OPTION, {0}};

ECC_STAGE(.name = "read_hdf5", .family = "source",
          .summary = "Read eccflow's waveform file, or plain HDF5 with the usual names", .outputs = ecc_reader_outputs,
          .options = option_table, .options_size = sizeof(ecc_reader_options), .run = run, .claim = claim);
