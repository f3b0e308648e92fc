/* HDF5 with one table of t, Re, Im for each mode and radius: the Einstein Toolkit's l2_m2_r100.00, in one file or in
 * one a restart, and the CoRe database's rh_22/Rh_l2_m2_r00400.txt. */
#include <eccflow/read/hdf5.h>
#include <eccflow/read/restarts.h>
#include <math.h>
#include <string.h>

/* A table, its file, and what their names say. */
typedef struct {
    const char *path, *dataset;
    int ell, m;
    ecc_label quantity;
} entry;

typedef struct {
    size_t count;
    entry *entries;
    double *radii;
} inventory;

static bool names_a_table(const char *name) {
    const ecc_file_name parsed = ecc_parse_file_name(ecc_base_name(name));
    return parsed.has_mode && !isnan(parsed.radius);
}

static bool is_multipole(const ecc_h5 *file, const char *group) {
    char first[64] = "";
    H5Lget_name_by_idx(file->id, ".", H5_INDEX_NAME, H5_ITER_NATIVE, 0, first, sizeof first, H5P_DEFAULT);
    return names_a_table(first) || ecc_h5_is_group(file, group, "rh_22") || ecc_h5_is_group(file, group, "rpsi4_22");
}

/* A simulation has many HDF5 files, of which the Toolkit names these mp_*.h5 and CoRe data.h5. A damaged one must not
 * be passed over, so the name is enough. */
static ecc_status list_files(const ecc_call *call, const char *path, ecc_names *files) {
    ecc_names all;
    *files = (ecc_names){0};
    if (!ecc_is_folder(path))
        return ecc_add_name(call, files, path);
    if (ecc_list_simulation(call, path, &all))
        return ECC_FAILED;
    for (size_t i = 0; i < all.count; i++) {
        const char *name = ecc_base_name(all.items[i]);
        const ecc_label label = ecc_parse_file_name(name).quantity;
        const bool fits = strcmp(name, "data.h5") ? !strncmp(name, "mp_", 3) && ecc_ends_with(name, ".h5") &&
                                                        (label == ECC_SAYS_PSI4 || label == ECC_SAYS_STRAIN)
                                                  : ecc_h5_passes(call, all.items[i], "", is_multipole);
        if (fits && ecc_add_name(call, files, all.items[i]))
            return ECC_FAILED;
    }
    return ECC_OK;
}

/* The Toolkit names a file mp_VARIABLE.h5, and its tables not at all. */
static ecc_label find_quantity(const char *path, const char *dataset) {
    const char *name = ecc_base_name(path);
    ecc_label label = ecc_parse_file_name(dataset).quantity;
    label = label ? label : ecc_parse_file_name(name).quantity;
    return label ? label : !strncmp(name, "mp_", 3) ? ECC_SAYS_OTHER : ECC_SAYS_PSI4;
}

static ecc_status take_inventory(const ecc_call *call, const ecc_names *files, inventory *found) {
    ecc_names *datasets = ECC_SCRATCH(call, ecc_names, files->count);
    size_t total = 0;
    for (size_t f = 0; f < files->count; f++) {
        ecc_h5 file;
        if (!datasets || ecc_h5_open(call, files->items[f], &file) ||
            ecc_h5_close(&file, ecc_h5_list(&file, "", true, &datasets[f])))
            return ECC_FAILED;
        total += datasets[f].count;
    }
    *found = (inventory){0, ECC_SCRATCH(call, entry, total), ECC_SCRATCH(call, double, total)};
    if (!found->entries || !found->radii)
        return ECC_FAILED;
    for (size_t f = 0; f < files->count; f++)
        for (size_t k = 0; k < datasets[f].count; k++) {
            const char *dataset = datasets[f].items[k];
            const ecc_file_name name = ecc_parse_file_name(ecc_base_name(dataset));
            if (!names_a_table(dataset) || !ecc_wants_ell(call->options, false, name.ell))
                continue;
            found->radii[found->count] = name.radius;
            found->entries[found->count++] =
                (entry){files->items[f], dataset, name.ell, name.m, find_quantity(files->items[f], dataset)};
        }
    return ECC_OK;
}

static void keep_only(inventory *found, ecc_label quantity, double radius) {
    size_t kept = 0;
    for (size_t k = 0; k < found->count; k++)
        if (found->entries[k].quantity == quantity && (isnan(radius) || found->radii[k] == radius)) {
            found->radii[kept] = found->radii[k];
            found->entries[kept++] = found->entries[k];
        }
    found->count = kept;
}

/* The strain before psi4. The option `quantity` picks among those on offer, or else overrules the names. */
static ecc_status choose_tables(const ecc_call *call, inventory *found, ecc_label *quantity, double *radius) {
    const ecc_reader_options *options = call->options;
    bool offered[ECC_SAYS_OTHER + 1] = {0};
    for (size_t k = 0; k < found->count; k++)
        offered[found->entries[k].quantity] = true;
    const ecc_label named = offered[options->quantity] ? options->quantity
                            : offered[ECC_SAYS_STRAIN] ? ECC_SAYS_STRAIN
                            : offered[ECC_SAYS_PSI4]   ? ECC_SAYS_PSI4
                                                       : ECC_SAYS_OTHER;
    *quantity = options->quantity ? options->quantity : named;
    if (!found->count)
        return ecc_fail(call, "%s has no table of a mode with l = 2, such as l2_m2_r100.00", options->path);
    if (*quantity == ECC_SAYS_OTHER)
        return ecc_fail(call,
                        "%s holds the wrong quantity: by its name it is neither psi4 (mp_psi4.h5) nor the strain. Give "
                        "one of those, or overrule the name with `--quantity`",
                        options->path);
    keep_only(found, named, NAN);
    if (ecc_choose_radius(call, options->path, found->count, found->radii, radius))
        return ECC_FAILED;
    keep_only(found, named, *radius);
    for (const entry *a = found->entries, *b = a + 1; b < found->entries + found->count; a++, b++)
        if (strcmp(ecc_base_name(a->path), ecc_base_name(b->path)) != 0)
            return ecc_fail(call, "%s holds more than one waveform: %s and %s. Give one of them", options->path,
                            a->path, b->path);
    return ECC_OK;
}

static ecc_status read_tables(const ecc_call *call, const inventory *found, ecc_modes *pieces) {
    for (size_t k = 0; k < found->count;) {
        ecc_h5 file;
        if (ecc_h5_open(call, found->entries[k].path, &file))
            return ECC_FAILED;
        for (; k < found->count && found->entries[k].path == file.path; k++) {
            const entry *table = &found->entries[k];
            ecc_array rows;
            if (ecc_h5_read(&file, "", table->dataset, &rows) ||
                ecc_rows_to_piece(call, table->path, &rows, table->ell, table->m, &pieces[k]))
                return ecc_h5_close(&file, ECC_FAILED);
        }
        ecc_h5_close(&file, ECC_OK);
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    ecc_names files;
    inventory found;
    ecc_label quantity;
    double radius;
    if (list_files(call, path, &files) || take_inventory(call, &files, &found) ||
        choose_tables(call, &found, &quantity, &radius))
        return ECC_FAILED;
    ecc_modes *pieces = ECC_SCRATCH(call, ecc_modes, found.count), modes;
    if (!pieces || read_tables(call, &found, pieces) || ecc_merge_pieces(call, path, found.count, pieces, &modes))
        return ECC_FAILED;
    if (ecc_check_quantity(call, path, quantity, found.entries->quantity, &modes))
        return ECC_FAILED;
    modes.quantity = quantity == ECC_SAYS_PSI4 ? ECC_PSI4 : ECC_STRAIN;
    modes.origin = ecc_text(call, "%s HDF5, at radius %g",
                            strchr(found.entries->dataset, '/') ? "CoRe" : "Einstein Toolkit", radius);
    return modes.origin ? ecc_publish(call, ECC_MODES_OUTPUT, &modes) : ECC_FAILED;
}

static int claim(const ecc_call *call, const char *path) {
    const ecc_label asked = ((const ecc_reader_options *)call->options)->quantity;
    ecc_names files;
    if (!ecc_is_folder(path))
        return ecc_h5_passes(call, path, "", is_multipole) ? 85 : 0;
    if (list_files(call, path, &files) || !files.count)
        return 0;
    bool has_quantity = false;
    for (size_t f = 0; f < files.count; f++)
        has_quantity |= !ecc_labels_clash(asked, ecc_parse_file_name(ecc_base_name(files.items[f])).quantity);
    return ecc_folder_bid(50, has_quantity);
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, ECC_RADIUS_OPTION, ECC_QUANTITY_OPTION, {0}};

ECC_STAGE(.name = "read_multipole", .family = "source",
          .summary = "Read modes at finite radii from the Einstein Toolkit's or CoRe's HDF5 files",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
