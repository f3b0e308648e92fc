/* The SXS catalogue: RPDMB and RPXMB, and the older layout with one table a mode. */
#include "sxs.h"
#include <eccflow/prepare/modes.h>
#include <eccflow/read/restarts.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const ecc_call *call;
    const char *path, *group, *where;
    sidecar about;
    char format[64]; /* "" for the older layout */
    packed_waveform packed;
    unpacked_waveform words;
} waveform;

static ecc_status read_packed(const ecc_h5 *file, waveform *wave) {
    const char *const format = wave->format, *const group = wave->group;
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

static ecc_status read_header(waveform *wave) {
    ecc_h5 file;
    if (read_sidecar(wave->call, wave->path, wave->group, &wave->about) || ecc_h5_open(wave->call, wave->path, &file))
        return ECC_FAILED;
    if (!ecc_h5_has(&file, wave->group, "Y_l2_m2.dat"))
        ecc_h5_text(&file, wave->group, "sxs_format", wave->format, sizeof wave->format);
    return ecc_h5_close(&file, *wave->format ? read_packed(&file, wave) : ECC_OK);
}

static ecc_status find_quantity(const waveform *wave, ecc_quantity *quantity) {
    const char *type = wave->about.data_type;
    ecc_label label = ((const ecc_reader_options *)wave->call->options)->quantity;
    if (!label && fabs(wave->about.spin_weight + 2) > 0)
        label = ECC_SAYS_OTHER;
    if (!label && *type && strncasecmp(type, "unknown", 7) != 0 && !(label = ecc_parse_file_name(type).quantity))
        label = ECC_SAYS_OTHER;
    if (!label && !(label = ecc_parse_file_name(wave->group).quantity))
        label = ecc_parse_file_name(ecc_base_name(wave->path)).quantity;
    *quantity = label == ECC_SAYS_PSI4 ? ECC_PSI4 : ECC_STRAIN;
    if (label == ECC_SAYS_OTHER)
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
    if (!pieces || ecc_h5_open(wave->call, wave->path, &file))
        return ECC_FAILED;
    size_t count = 0;
    for (int ell = 2; ell <= last_ell; ell++)
        for (int m = -ell; m <= ell; m++) {
            char name[40];
            snprintf(name, sizeof name, "Y_l%d_m%d.dat", ell, m);
            ecc_array rows;
            if (ecc_h5_has(&file, wave->group, name) &&
                (ecc_h5_read(&file, wave->group, name, &rows) ||
                 ecc_rows_to_piece(wave->call, wave->where, &rows, ell, m, &pieces[count++])))
                return ecc_h5_close(&file, ECC_FAILED);
        }
    ecc_h5_close(&file, ECC_OK);
    return ecc_merge_pieces(wave->call, wave->where, count, pieces, modes);
}

/* NaN if the modes hold no memory. The JSON says so best; old and home-made files only show it in their numbers. */
static ecc_status find_memory(const waveform *wave, const ecc_modes *quadrupole, double *from) {
    *from = wave->about.memory_from;
    if (!isnan(*from))
        return ECC_OK;
    const ecc_reader_options *options = wave->call->options;
    double share;
    if (measure_memory(wave->call, quadrupole, &share))
        return ECC_FAILED;
    ecc_log(wave->call, "%s shows %.3g times the memory that its flux would make", wave->where, share);
    if (!(share > 0.5 && share < 2) && options->memory_removal != ECC_REMOVE_MEMORY) {
        if (*wave->format && !(share < 0.25) && options->memory_removal == ECC_REMOVE_IF_HELD)
            ecc_warn(wave->call, "memory_unknown",
                     "%s does not say whether it holds memory, and its modes do not show it. None is removed; "
                     "`--memory remove` does",
                     wave->where);
        return ECC_OK;
    }
    if (read_relaxation_time(wave->call, wave->path, from))
        return ECC_FAILED;
    if (!isnan(*from) || !(share > 0.5 && share < 2))
        return ECC_OK;
    *from = quadrupole->t[0];
    ecc_warn(wave->call, "memory_start_assumed",
             "%s holds memory, and has no metadata with a relaxation time. The memory is taken to start with "
             "the first sample, at the file's own time %.6g",
             wave->where, *from);
    return ECC_OK;
}

/* l = 2 comes first, since it decides whether there is memory, and so whether the other modes are needed. */
static ecc_status read_modes(waveform *wave, ecc_modes *modes) {
    const ecc_call *call = wave->call;
    const bool is_packed = *wave->format;
    ecc_quantity quantity;
    double memory_from = NAN;
    if (find_quantity(wave, &quantity) ||
        (is_packed && unpack_waveform(call, wave->where, &wave->packed, &wave->words)) ||
        (is_packed ? decode_modes(call, &wave->words, 2, 2, modes) : read_tables(wave, 2, modes)) ||
        ecc_check_modes(call, modes) || (quantity == ECC_STRAIN && find_memory(wave, modes, &memory_from)))
        return ECC_FAILED;
    if (ecc_wants_ell(call->options, !isnan(memory_from), 3) &&
        (is_packed ? decode_modes(call, &wave->words, 3, (int)wave->packed.ell_max, modes)
                   : read_tables(wave, ECC_MAX_ELL, modes)))
        return ECC_FAILED;
    modes->quantity = quantity;
    modes->has_memory = !isnan(memory_from);
    modes->memory_from = modes->has_memory ? memory_from : 0;
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const char *given = ((const ecc_reader_options *)call->options)->path;
    waveform wave = {call};
    ecc_modes modes;
    if (locate_waveform(call, &wave.path, &wave.group))
        return ECC_FAILED;
    wave.where = *wave.group ? ecc_join(call, wave.path, wave.group) : wave.path;
    if (!wave.where || read_header(&wave) || read_modes(&wave, &modes))
        return ECC_FAILED;
    const char *within =
        ecc_is_folder(given) ? wave.where + strlen(given) : wave.where + (ecc_base_name(wave.path) - wave.path);
    modes.origin = ecc_text(call, "SXS %s (%s)",
                            !*wave.format          ? "old layout"
                            : wave.packed.uses_xor ? "RPXMB"
                                                   : "RPDMB",
                            within + (*within == '/'));
    return modes.origin ? ecc_publish_catalogue(call, wave.where, &modes) : ECC_FAILED;
}

static int claim(const ecc_call *call, const char *path) {
    const char *file, *group;
    if (ecc_is_folder(path))
        return find_strain_file(call, path) ? 80 : 0;
    return ecc_h5_split(call, path, ((const ecc_reader_options *)call->options)->group, &file, &group) &&
                   ecc_h5_passes(call, file, group, holds_sxs_waveform)
               ? 90
               : 0;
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
