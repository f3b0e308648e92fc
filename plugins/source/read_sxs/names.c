/* How SXS and GR-Athena++ name a simulation's files, and which of them is the best. */
#include "sxs.h"
#include <string.h>

/* How the name of the strain's file starts, and that of the psi4 beside it. */
static const struct {
    const char *strain, *psi4;
} stems[] = {{"Strain_", "Psi4_"}, {"ExtraWaveforms", "ExtraWaveforms"}, {"rhOverM_", "rMPsi4_"}, {"rh_", "rPsi4_"}};

/* The earliest stem in a name, and its row in that table; the name's end if it has none. */
static const char *find_stem(const char *name, size_t *row) {
    const char *first = name + strlen(name);
    for (size_t k = 0; k < 2 * ECC_COUNT(stems); k++) {
        const char *at = strstr(name, k % 2 ? stems[k / 2].psi4 : stems[k / 2].strain);
        if (at && at < first) {
            first = at;
            *row = k / 2;
        }
    }
    return first;
}

int order_in(const char *name) {
    for (const char *at = name; (at = strstr(at, "_N")); at++)
        if (ecc_is_digit(at[2]))
            return at[2] - '0';
    return strstr(name, "Outer") ? OUTERMOST : NO_ORDER;
}

/* N = 2 is the catalogue's default. */
int rank_order(int order) {
    return order >= 2 ? 20 - order : order + 1;
}

/* Under 100, and 0 for any other file. The current catalogue comes first, and a finite radius last. */
static int rank_kind(const char *name) {
    const bool is_of_rit = strstr(name, "ExtrapStrain"), is_of_the_toolkit = !strncmp(name, "mp_", 3);
    const bool is_current = strstr(name, "Strain_") || (strstr(name, "Psi4_") && !is_of_the_toolkit);
    if (!ecc_ends_with(name, ".h5"))
        return 0;
    if (is_current && order_in(name) != NO_ORDER && !is_of_rit)
        return 10 + rank_order(order_in(name));
    if (strstr(name, "rhOverM_") || strstr(name, "rMPsi4_"))
        return strstr(name, "_CoM") ? 6 : 5;
    if (strstr(name, "ExtraWaveforms"))
        return 2;
    if (!strstr(name, "rh_") && !strstr(name, "rPsi4_"))
        return 0;
    return strstr(name, "_CCE_") ? 4 : strstr(name, "_Asymptotic_") ? 3 : strstr(name, "_FiniteRadii_") ? 1 : 0;
}

bool is_waveform_file(const char *path) {
    return rank_kind(ecc_base_name(path));
}

/* From 0 to 99. */
static int resolution_of(const char *path) {
    const char *level = NULL;
    for (const char *at = path; (at = strstr(at, "Lev")); at++)
        level = ecc_is_digit(at[3]) ? at + 3 : level;
    return !level ? 0 : ecc_is_digit(level[1]) ? 10 * (level[0] - '0') + level[1] - '0' : *level - '0';
}

/* By the quantity, then the resolution, then the kind. */
static int rank_file(const sxs_files *files, const char *path) {
    const ecc_label asked = ((const ecc_reader_options *)files->call->options)->quantity;
    if (!path || !is_waveform_file(path))
        return 0;
    const char *name = ecc_base_name(path);
    const bool fits = !ecc_labels_clash(asked ? asked : ECC_SAYS_STRAIN, ecc_parse_file_name(name).quantity);
    return 10000 * fits + 100 * resolution_of(path) + rank_kind(name);
}

static const char *better_file(const sxs_files *files, const char *folder, bool descend, const char *best) {
    ecc_names paths;
    if (list_files(files, folder, &paths))
        return NULL;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        const bool is_level = descend && !strncmp(ecc_base_name(path), "Lev", 3);
        if (is_level && (files->members.items ? !find_member(files, path) : ecc_is_folder(path)))
            best = better_file(files, path, false, best);
        else if (rank_file(files, path) > rank_file(files, best))
            best = path;
    }
    return best;
}

/* The length of what comes before the resolution or the stem, as in SXS:BBH:0001_Lev3_Strain_N2.h5. */
static size_t run_name_length(const char *name) {
    const char *stem = find_stem(name, &(size_t){0}), *level = strstr(name, "Lev");
    return (size_t)((level && level < stem ? level : stem) - name);
}

static bool holds_other_runs(const sxs_files *files, const char *folder, const char *chosen) {
    ecc_names paths;
    const size_t length = run_name_length(chosen);
    bool found = list_files(files, folder, &paths) != ECC_OK;
    for (size_t i = 0; !found && i < paths.count; i++) {
        const char *name = ecc_base_name(paths.items[i]);
        found = is_waveform_file(name) && (run_name_length(name) != length || strncmp(name, chosen, length) != 0);
    }
    return found;
}

const char *find_waveform_file(const sxs_files *files, const char *folder) {
    const char *best = better_file(files, folder, true, NULL);
    if (best && holds_other_runs(files, folder, ecc_base_name(best)))
        return NULL;
    return best || files->members.items ? best : ecc_h5_find(files->call, folder, holds_sxs_waveform);
}

const char *find_companion(const sxs_files *files, const char *path, const char *name) {
    const char *const base = ecc_base_name(path), *stem = find_stem(base, &(size_t){0});
    const char *prefixed = ecc_text(files->call, "%.*s%s", (int)((*stem ? stem : base) - path), path, name);
    const char *plain = ecc_text(files->call, "%.*s%s", (int)(base - path), path, name);
    return !prefixed || !plain ? NULL : has_file(files, prefixed) ? prefixed : has_file(files, plain) ? plain : "";
}

const char *find_twin(const sxs_files *files, const char *path, ecc_label quantity) {
    size_t row = 0;
    const char *stem = find_stem(ecc_base_name(path), &row);
    const bool wants_psi4 = quantity == ECC_SAYS_PSI4;
    const char *own = wants_psi4 ? stems[row].strain : stems[row].psi4;
    if (strncmp(stem, own, strlen(own)) != 0)
        return "";
    const char *twin = ecc_text(files->call, "%.*s%s%s", (int)(stem - path), path,
                                wants_psi4 ? stems[row].psi4 : stems[row].strain, stem + strlen(own));
    return !twin || has_file(files, twin) ? twin : "";
}
