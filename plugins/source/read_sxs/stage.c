/* The SXS catalogue: RPDMB and RPXMB, and the older layout with one table a mode, which GR-Athena++ uses too. */
#include "sxs.h"
#include <eccflow/prepare/modes.h>
#include <eccflow/read/restarts.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Of the memory that their flux would make, modes show a share of 1 if they hold it, and 0 if not (memory.c). They are
 * taken to hold it from halfway between the two, up to the same factor above 1: a larger drift has another cause. Only
 * a share in the lower half of the rest counts as surely none. These are empirical choices: a wider range would remove
 * memory from modes that merely drift, and a higher bound for none would keep memory without a warning. */
static const double LEAST_SHARE_HELD = 0.5, MOST_SHARE_HELD = 2, MOST_SHARE_ABSENT = 0.25;

typedef struct {
    const ecc_call *call;
    const sxs_files *files;
    sxs_place place;
    const char *where;
    sidecar about;
    char format[64]; /* "" for the older layout */
    packed_waveform packed;
    unpacked_waveform words;
} waveform;

static ecc_status read_packed(const ecc_h5 *file, waveform *wave) {
    const char *const format = wave->format, *const group = wave->place.group;
    packed_waveform *packed = &wave->packed;
    packed->uses_xor = !strncasecmp(format, "rpxm", 4) || !strcmp(format, "rotating_paired_xor_multishuffle_bzip2");
    if ((!packed->uses_xor && strncasecmp(format, "rpdm", 4) != 0 &&
         strcmp(format, "rotating_paired_diff_multishuffle_bzip2") != 0) ||
        !ecc_h5_has(file, group, "data"))
        return ecc_fail(wave->call,
                        "%s is in a variant of the SXS format (%s) that is not read. Save it as RPDMB with the sxs "
                        "package, at a tolerance above zero",
                        wave->where, format);
    packed->n_times = ecc_h5_number(file, group, "n_times");
    packed->ell_min = ecc_h5_number(file, group, "ell_min");
    packed->ell_max = ecc_h5_number(file, group, "ell_max");
    packed->width_count = ecc_h5_numbers(file, group, "shuffle_widths", packed->widths, ECC_COUNT(packed->widths));
    if (((const sxs_options *)wave->call->options)->verify && fabs(wave->about.n_times - packed->n_times) > 0)
        return ecc_fail(wave->call,
                        "%s: its sizes do not add up: it has %.0f samples (n_times), and the JSON file beside it says "
                        "%.0f. Download both again",
                        wave->where, packed->n_times, wave->about.n_times);
    /* The file's own attributes overrule the JSON. */
    char type[sizeof wave->about.data_type];
    const double spin_weight = ecc_h5_number(file, group, "spin_weight");
    if (*ecc_h5_text(file, group, "data_type", type, sizeof type))
        memcpy(wave->about.data_type, type, sizeof type);
    wave->about.spin_weight = isnan(spin_weight) ? wave->about.spin_weight : spin_weight;
    return ecc_h5_read_bytes(file, group, "data", &packed->stream);
}

static ecc_status read_header(const sxs_files *files, const sxs_place *place, waveform *wave) {
    ecc_h5 file;
    *wave = (waveform){files->call, files, *place};
    wave->where = *place->group ? ecc_join(wave->call, place->path, place->group) : place->path;
    if (!wave->where || read_sidecar(files, place, &wave->about) || open_hdf5(files, place->path, &file))
        return ECC_FAILED;
    if (!ecc_h5_has(&file, place->group, "Y_l2_m2.dat"))
        ecc_h5_text(&file, place->group, "sxs_format", wave->format, sizeof wave->format);
    return ecc_h5_close(&file, *wave->format ? read_packed(&file, wave) : ECC_OK);
}

/* What the writer recorded comes before the option `quantity`, and that before names and unknown data types. */
static ecc_status find_quantity(const waveform *wave, ecc_label *label) {
    const char *type = wave->about.data_type;
    const ecc_label asked = ((const ecc_reader_options *)wave->call->options)->quantity;
    const ecc_label recorded =
        fabs(wave->about.spin_weight + 2) > 0 ? ECC_SAYS_OTHER : ecc_parse_file_name(type).quantity;
    const bool has_strange_type = *type && strncasecmp(type, "unknown", 7) != 0;
    if (ecc_labels_clash(asked, recorded))
        return ecc_fail(wave->call,
                        "%s has no %s: its data type is '%s'. Leave out `--quantity`, or give a file that has it",
                        wave->where,
                        asked == ECC_SAYS_PSI4     ? "psi4"
                        : asked == ECC_SAYS_STRAIN ? "strain"
                                                   : "trajectories",
                        type);
    *label = recorded ? recorded : asked ? asked : has_strange_type ? ECC_SAYS_OTHER : wave->place.quantity;
    if (*label == ECC_SAYS_OTHER)
        return ecc_fail(wave->call,
                        "%s holds the wrong quantity (data type '%s', spin weight %g): the measurement needs the "
                        "strain, as in Strain_N2.h5, or psi4",
                        wave->where, type, wave->about.spin_weight);
    return ECC_OK;
}

static ecc_status read_tables(const waveform *wave, int last_ell, ecc_modes *modes) {
    const size_t most = (size_t)(last_ell + 1) * (size_t)(last_ell + 1);
    ecc_modes *pieces = ECC_SCRATCH(wave->call, ecc_modes, most);
    ecc_h5 file;
    if (!pieces || open_hdf5(wave->files, wave->place.path, &file))
        return ECC_FAILED;
    size_t count = 0;
    for (int ell = 2; ell <= last_ell; ell++)
        for (int m = -ell; m <= ell; m++) {
            char name[40];
            snprintf(name, sizeof name, "Y_l%d_m%d.dat", ell, m);
            ecc_array rows;
            if (ecc_h5_has(&file, wave->place.group, name) &&
                (ecc_h5_read(&file, wave->place.group, name, &rows) ||
                 ecc_rows_to_piece(wave->call, wave->where, &rows, ell, m, &pieces[count++])))
                return ecc_h5_close(&file, ECC_FAILED);
        }
    ecc_h5_close(&file, ECC_OK);
    return ecc_merge_pieces(wave->call, wave->where, count, pieces, modes);
}

/* Without a relaxation time, the junk is over by the reference time at the latest. Both are retarded times, which a
 * waveform at a finite radius does not have. */
static void note_relaxation(const waveform *wave, const metadata *times, ecc_modes *modes) {
    if (times->fault)
        ecc_warn(wave->call, "metadata_unread", "the time at which the junk ends is unknown: %s", times->fault);
    else if (isnan(wave->place.radius))
        ecc_set_relaxed(modes, isnan(times->relaxation_time) ? times->reference_time : times->relaxation_time);
}

/* NaN if the modes hold no memory. The JSON says so best; old and home-made files only show it in their numbers. */
static ecc_status find_memory(const waveform *wave, const metadata *times, const ecc_modes *quadrupole, double *from) {
    *from = wave->about.memory_from;
    if (!isnan(*from))
        return ECC_OK;
    const ecc_reader_options *options = wave->call->options;
    double share;
    if (measure_memory(wave->call, quadrupole, &share))
        return ECC_FAILED;
    ecc_log(wave->call, "%s shows %.3g times the memory that its flux would make", wave->where, share);
    const bool is_held = share > LEAST_SHARE_HELD && share < MOST_SHARE_HELD, is_absent = share < MOST_SHARE_ABSENT;
    if (!is_held && options->memory_removal != ECC_REMOVE_MEMORY) {
        if (*wave->format && !is_absent && options->memory_removal == ECC_REMOVE_IF_HELD)
            ecc_warn(wave->call, "memory_unknown",
                     "%s does not say whether it holds memory, and its modes do not show it. None is removed; "
                     "`--memory remove` does",
                     wave->where);
        return ECC_OK;
    }
    if (times->fault)
        return ecc_fail(wave->call, "%s", times->fault);
    *from = times->relaxation_time;
    if (!isnan(*from) || !is_held)
        return ECC_OK;
    *from = quadrupole->t[0];
    ecc_warn(wave->call, "memory_start_assumed",
             "%s holds memory, and has no metadata with a relaxation time. The memory is taken to start with "
             "the first sample, at the file's own time %.6g",
             wave->where, *from);
    return ECC_OK;
}

static ecc_status read_quadrupole(waveform *wave, ecc_modes *modes) {
    const bool is_packed = *wave->format;
    if (is_packed && unpack_waveform(wave->call, wave->where, &wave->packed, &wave->words))
        return ECC_FAILED;
    if (is_packed ? decode_modes(wave->call, &wave->words, 2, 2, modes) : read_tables(wave, 2, modes))
        return ECC_FAILED;
    return ecc_check_modes(wave->call, modes);
}

/* l = 2 comes first, since it decides whether there is memory, and so whether the other modes are needed. */
static ecc_status read_modes(waveform *wave, ecc_modes *modes) {
    const ecc_call *call = wave->call;
    const ecc_label asked = ((const ecc_reader_options *)call->options)->quantity;
    ecc_label label;
    metadata times = {NAN, NAN};
    double memory_from = NAN;
    if (find_quantity(wave, &label) || read_quadrupole(wave, modes) ||
        ecc_check_quantity(call, wave->where, asked, wave->place.quantity, modes))
        return ECC_FAILED;
    if (label != ECC_SAYS_PSI4 &&
        (read_metadata(wave->files, wave->place.path, &times) || find_memory(wave, &times, modes, &memory_from)))
        return ECC_FAILED;
    if (ecc_wants_ell(call->options, !isnan(memory_from), 3) &&
        (*wave->format ? decode_modes(call, &wave->words, 3, (int)wave->packed.ell_max, modes)
                       : read_tables(wave, ECC_MAX_ELL, modes)))
        return ECC_FAILED;
    modes->quantity = label == ECC_SAYS_PSI4 ? ECC_PSI4 : ECC_STRAIN;
    modes->has_memory = !isnan(memory_from);
    modes->memory_from = modes->has_memory ? memory_from : 0;
    note_relaxation(wave, &times, modes);
    return ECC_OK;
}

/* psi4 peaks later than the strain, and t = 0 is the strain's peak: that of the simulation's own strain if it is at
 * hand, and else that of the integrated one. */
static ecc_status publish_psi4(const waveform *psi4, ecc_modes *modes) {
    sxs_place place;
    if (locate_strain(psi4->files, &psi4->place, &place))
        return ECC_FAILED;
    if (!place.path) {
        modes->awaits_shift = true;
        return ecc_publish(psi4->call, ECC_MODES_OUTPUT, modes);
    }
    waveform strain;
    ecc_modes quadrupole;
    double merger;
    if (read_header(psi4->files, &place, &strain) || read_quadrupole(&strain, &quadrupole) ||
        ecc_find_catalogue_merger(psi4->call, &quadrupole, &merger))
        return ECC_FAILED;
    return ecc_publish_shifted(psi4->call, psi4->where, modes, merger);
}

static ecc_status run(const ecc_call *call) {
    const char *given = ((const ecc_reader_options *)call->options)->path;
    sxs_files files;
    sxs_place place;
    waveform wave;
    ecc_modes modes;
    if (locate_waveform(call, &files, &place) || read_header(&files, &place, &wave) || read_modes(&wave, &modes))
        return ECC_FAILED;
    const char *within =
        ecc_is_folder(given) ? wave.where + strlen(given) : wave.where + (ecc_base_name(place.path) - place.path);
    modes.origin = ecc_text(call, "SXS %s (%s)",
                            !*wave.format          ? "old layout"
                            : wave.packed.uses_xor ? "RPXMB"
                                                   : "RPDMB",
                            within + (*within == '/'));
    if (!modes.origin)
        return ECC_FAILED;
    return modes.quantity == ECC_PSI4 ? publish_psi4(&wave, &modes) : ecc_publish_catalogue(call, wave.where, &modes);
}

static int claim_folder(const ecc_call *call, const char *folder) {
    const ecc_label asked = ((const ecc_reader_options *)call->options)->quantity;
    const char *file = find_waveform_file(&(sxs_files){call}, folder);
    if (!file)
        return 0;
    const ecc_label named = ecc_parse_file_name(ecc_base_name(file)).quantity;
    /* Other codes name their psi4 alike. */
    if (named == ECC_SAYS_PSI4 && !ecc_h5_passes(call, file, "", holds_sxs_waveform))
        return 0;
    return ecc_folder_bid(80, !ecc_labels_clash(asked, named));
}

/* The first of these settles whose an archive is, so that a large one of text is not unpacked twice. */
static bool is_telling(const char *name) {
    return is_waveform_file(name) || ecc_parse_file_name(ecc_base_name(name)).has_mode;
}

static int claim(const ecc_call *call, const char *path) {
    const char *file, *group;
    if (ecc_is_folder(path))
        return claim_folder(call, path);
    if (!ecc_h5_split(call, path, ((const ecc_reader_options *)call->options)->group, &file, &group))
        return 0;
    if (ecc_h5_has_signature(file))
        return ecc_h5_passes(call, file, group, holds_sxs_waveform) ? 90 : 0;
    const char *first = ecc_find_in_archive(call, file, is_telling);
    return first && is_waveform_file(first) ? 80 : 0;
}

static const ecc_option option_table[] = {
    ECC_COMMON_READER_OPTIONS,
    {ECC_OPTION(sxs_options, order, ECC_NUMBER), "auto",
     "the extrapolation order; 0 is the outermost extraction, and auto the lowest from 2 up", 0, 9, "auto"},
    ECC_GROUP_OPTION,
    ECC_RADIUS_OPTION,
    ECC_QUANTITY_OPTION,
    {ECC_OPTION(sxs_options, verify, ECC_FLAG), "true", "check the size and checksum against the JSON file beside it"},
    {0}};

ECC_STAGE(.name = "read_sxs", .family = "source", .summary = "Read an SXS simulation: RPDMB, RPXMB or the older layout",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(sxs_options), .run = run,
          .claim = claim);
