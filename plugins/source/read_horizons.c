/* The centres of the two apparent horizons, as SpEC and SpECTRE store them in HDF5: one file, or a folder with one for
 * each segment of the run. */
#include <eccflow/read/hdf5.h>
#include <eccflow/read/tracks.h>
#include <string.h>

typedef struct {
    const char *title, *datasets[2];
    size_t x_column; /* the time comes first */
} horizon_layout;

static const horizon_layout layouts[] = {
    {"SpEC's horizons", {"AhA.dir/CoordCenterInertial.dat", "AhB.dir/CoordCenterInertial.dat"}, 1},
    /* The three columns before are in the grid's frame, which turns with the binary. */
    {"SpECTRE's horizons",
     {"ApparentHorizons/ControlSystemAhA_Centers.dat", "ApparentHorizons/ControlSystemAhB_Centers.dat"},
     4},
};

static const horizon_layout *layout_of(const ecc_h5 *file) {
    for (const horizon_layout *layout = layouts; layout < layouts + ECC_COUNT(layouts); layout++)
        if (ecc_h5_has(file, "", layout->datasets[0]) || ecc_h5_has(file, "", layout->datasets[1]))
            return layout;
    return NULL;
}

static bool holds_horizons(const ecc_h5 *file, const char *group) {
    (void)group;
    return layout_of(file);
}

/* SpEC's Lev3_AA/Run/ApparentHorizons, and SpECTRE's Segment_0000 or 0000_Inspiral. */
static bool is_segment(const char *name) {
    const bool is_level = !strncmp(name, "Lev", 3) && strchr(name, '_') && !strstr(name, "Ringdown");
    const bool is_numbered = strspn(name, "0123456789") == 4 && !strcmp(name + 4, "_Inspiral");
    return is_level || is_numbered || !strncmp(name, "Segment_", 8) || !strcmp(name, "Run") ||
           !strcmp(name, "ApparentHorizons");
}

/* A damaged file must not be passed over, so in a folder the name is enough. */
static ecc_status list_files(const ecc_call *call, const char *folder, int depth, ecc_names *files) {
    enum { DEEPEST = 3 };
    ecc_names entries;
    if (ecc_list_folder(call, folder, &entries))
        return ECC_FAILED;
    for (size_t i = 0; i < entries.count; i++) {
        const char *path = entries.items[i];
        if (depth < DEEPEST && is_segment(ecc_base_name(path)) && ecc_is_folder(path) &&
            list_files(call, path, depth + 1, files))
            return ECC_FAILED;
        if (ecc_is_horizons_name(path) && ecc_add_name(call, files, path))
            return ECC_FAILED;
    }
    return ECC_OK;
}

/* Two files of one folder, or two resolutions, are two runs. */
static ecc_status check_one_run(const ecc_call *call, const char *folder, const ecc_names *files) {
    for (size_t i = 1; i < files->count; i++) {
        const char *a = files->items[i - 1] + strlen(folder), *b = files->items[i] + strlen(folder);
        const bool names_differ = strcmp(ecc_base_name(a), ecc_base_name(b)) != 0;
        if (names_differ || (strstr(a, "Lev") && strncmp(a, b, strcspn(a, "_") + 1) != 0))
            return ecc_fail(call, "%s holds more than one run: %s and %s. Give one of them", folder,
                            files->items[i - 1], files->items[i]);
    }
    return ECC_OK;
}

/* A segment that has not found a horizon yet has no layout. */
static ecc_status read_segment(ecc_h5 *file, const horizon_layout **found, ecc_track tracks[2]) {
    const horizon_layout *layout = layout_of(file);
    for (size_t body = 0; layout && body < 2; body++) {
        ecc_array rows;
        if (ecc_h5_read(file, "", layout->datasets[body], &rows))
            return ECC_FAILED;
        if (rows.is_complex || rows.width < layout->x_column + 3)
            return ecc_fail(file->call, "%s: %s has %zu columns, and needs %zu real ones with the time first",
                            file->path, layout->datasets[body], rows.width, layout->x_column + 3);
        ecc_column columns[ECC_TRACK_COLUMNS];
        for (size_t k = 0; k < ECC_TRACK_COLUMNS; k++)
            columns[k] =
                (ecc_column){NULL, rows.rows, rows.width, false, rows.numbers + (k ? layout->x_column + k - 1 : 0)};
        if (ecc_extend_track(file->call, file->path, columns, &tracks[body]))
            return ECC_FAILED;
        *found = layout;
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_reader_options *options = call->options;
    const char *path = options->path;
    ecc_names files = {0};
    if (ecc_is_folder(path) ? list_files(call, path, 0, &files) || check_one_run(call, path, &files)
                            : ecc_add_name(call, &files, path))
        return ECC_FAILED;
    const horizon_layout *layout = NULL;
    ecc_track tracks[2] = {{0}};
    for (size_t i = 0; i < files.count; i++) {
        ecc_h5 file;
        if (ecc_h5_open(call, files.items[i], &file) || ecc_h5_close(&file, read_segment(&file, &layout, tracks)))
            return ECC_FAILED;
    }
    if (!layout)
        return ecc_fail(call,
                        "%s has no trajectories. The readers know Horizons.h5, SpECTRE's reductions, "
                        "puncturetracker-pt_loc..asc, BH_diagnostics.ah1.gp, ShiftTracker0.asc, punctures.dat, and "
                        "columns t,x1,y1,z1,x2,y2,z2",
                        path);
    if (options->quantity && options->quantity != ECC_SAYS_TRAJECTORIES)
        return ecc_fail(call, "%s holds trajectories and no waveform; leave out `--quantity`", path);
    return ecc_publish_tracks(call, path, layout->title, tracks);
}

static int claim(const ecc_call *call, const char *path) {
    /* The first is just above the reader of plain HDF5. The second is above any reader of a waveform, so that this
     * one says that there are no trajectories. */
    enum { OWN_FILE = 41, NONE_FOUND = 91 };
    const ecc_reader_options *options = call->options;
    const bool is_asked = options->quantity == ECC_SAYS_TRAJECTORIES;
    ecc_names files = {0};
    if (!ecc_is_folder(path))
        return ecc_h5_passes(call, path, "", holds_horizons) ? OWN_FILE : 0;
    if (list_files(call, path, 0, &files) || !files.count)
        return is_asked ? NONE_FOUND : 0;
    return ecc_trajectory_bid(options);
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, ECC_QUANTITY_OPTION, {0}};

ECC_STAGE(.name = "read_horizons", .family = "source",
          .summary = "Read the trajectories of the horizons from SpEC's or SpECTRE's HDF5 files",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
