/* From a folder, a file or a group, and an extrapolation order, to one waveform. */
#include "sxs.h"
#include <math.h>
#include <string.h>

enum { OUTERMOST = 0, NO_ORDER = -1 };

static bool is_waveform(const ecc_h5 *file, const char *group) {
    char format[64];
    return ecc_h5_has(file, group, "Y_l2_m2.dat") ||
           (*ecc_h5_text(file, group, "sxs_format", format, sizeof format) &&
            (ecc_h5_has(file, group, "data") || ecc_h5_has(file, group, "modes")));
}

/* Only groups that are named as SXS names them, or stand alone, are searched, so a claim costs other files little. */
static ecc_status list_waveforms(const ecc_h5 *file, const char *group, int depth, ecc_names *found) {
    ecc_names children;
    if (is_waveform(file, group))
        return ecc_add_name(file->call, found, group);
    if (depth == 2 || !ecc_h5_is_group(file, group, ".") || ecc_h5_list(file, group, false, &children))
        return ECC_OK;
    for (size_t k = 0; k < children.count; k++) {
        const char *name = children.items[k];
        if (children.count > 1 && !ecc_ends_with(name, ".dir") && !strstr(name, "Strain") &&
            !strstr(name, "Asymptotic"))
            continue;
        const char *child = ecc_join(file->call, group, name);
        if (!child || list_waveforms(file, child, depth + 1, found))
            return ECC_FAILED;
    }
    return ECC_OK;
}

bool holds_sxs_waveform(const ecc_h5 *file, const char *group) {
    ecc_names found = {0};
    return (!list_waveforms(file, group, 0, &found) && found.count) || (*group && holds_sxs_waveform(file, ""));
}

static int order_in(const char *name) {
    for (const char *at = name; (at = strstr(at, "_N")); at++)
        if (ecc_is_digit(at[2]))
            return at[2] - '0';
    return strstr(name, "Outer") ? OUTERMOST : NO_ORDER;
}

/* N = 2 is the catalogue's default. */
static int rank_order(int order) {
    return order >= 2 ? 20 - order : order + 1;
}

static int rank_file(const char *path) {
    const char *name = ecc_base_name(path), *level = NULL;
    if (!ecc_ends_with(name, ".h5"))
        return 0;
    const int kind = strstr(name, "Strain_") && order_in(name) != NO_ORDER && !strstr(name, "ExtrapStrain")
                         ? 10 + rank_order(order_in(name))
                     : strstr(name, "rhOverM_")       ? 2 + !!strstr(name, "_CoM")
                     : strstr(name, "ExtraWaveforms") ? 1
                                                      : 0;
    for (const char *at = path; (at = strstr(at, "Lev")); at++)
        level = ecc_is_digit(at[3]) ? at + 3 : level;
    const int resolution = !level ? 0 : ecc_is_digit(level[1]) ? 10 * (level[0] - '0') + level[1] - '0' : *level - '0';
    return kind ? 100 * resolution + kind : 0;
}

static const char *better_file(const ecc_call *call, const char *folder, bool descend, const char *best) {
    ecc_names paths;
    if (ecc_list_folder(call, folder, &paths))
        return NULL;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        if (descend && !strncmp(ecc_base_name(path), "Lev", 3) && ecc_is_folder(path))
            best = better_file(call, path, false, best);
        else if (rank_file(path) > (best ? rank_file(best) : 0))
            best = path;
    }
    return best;
}

/* The length of what comes before the resolution or the kind of file, as in SXS:BBH:0001_Lev3_Strain_N2.h5. */
static size_t run_name_length(const char *name) {
    static const char *const marks[] = {"Lev", "Strain_", "ExtraWaveforms", "rhOverM_"};
    size_t length = strlen(name);
    for (size_t k = 0; k < ECC_COUNT(marks); k++)
        if (strstr(name, marks[k]))
            length = ecc_min_size(length, (size_t)(strstr(name, marks[k]) - name));
    return length;
}

static bool holds_other_runs(const ecc_call *call, const char *folder, const char *chosen) {
    ecc_names paths;
    const size_t length = run_name_length(chosen);
    bool found = ecc_list_folder(call, folder, &paths) != ECC_OK;
    for (size_t i = 0; !found && i < paths.count; i++) {
        const char *name = ecc_base_name(paths.items[i]);
        found = rank_file(paths.items[i]) && (run_name_length(name) != length || strncmp(name, chosen, length) != 0);
    }
    return found;
}

const char *find_strain_file(const ecc_call *call, const char *folder) {
    const char *best = better_file(call, folder, true, NULL);
    if (best && holds_other_runs(call, folder, ecc_base_name(best)))
        return NULL;
    return best ? best : ecc_h5_find(call, folder, holds_sxs_waveform);
}

const char *find_companion(const ecc_call *call, const char *path, const char *name) {
    static const char *const stems[] = {"Strain_", "ExtraWaveforms", "rhOverM_", "Psi4_"};
    const char *const base = ecc_base_name(path), *stem = NULL;
    for (size_t k = 0; k < ECC_COUNT(stems) && !stem; k++)
        stem = strstr(base, stems[k]);
    const char *prefixed = ecc_text(call, "%.*s%s", (int)((stem ? stem : base) - path), path, name);
    const char *plain = ecc_text(call, "%.*s%s", (int)(base - path), path, name);
    return !prefixed || !plain ? NULL : ecc_is_file(prefixed) ? prefixed : ecc_is_file(plain) ? plain : "";
}

/* Sets `group` to the best waveform below it, or to NULL if none has the order that was asked for. */
static ecc_status choose_group(const ecc_h5 *file, const char **group, ecc_listing *held) {
    const sxs_options *options = file->call->options;
    ecc_names found = {0};
    if (list_waveforms(file, *group, 0, &found))
        return ECC_FAILED;
    if (!found.count) {
        if (list_waveforms(file, "", 0, &found))
            return ECC_FAILED;
        for (size_t k = 0; k < found.count; k++)
            ecc_list_item(held, "/%s", found.items[k]);
        return ecc_fail(file->call, "%s has no SXS waveform in the group /%s; those that it has: %s", file->path,
                        *group, found.count ? held->text : "none");
    }
    double *radii = ECC_SCRATCH(file->call, double, found.count), radius;
    for (size_t k = 0; radii && k < found.count; k++)
        radii[k] = ecc_parse_file_name(found.items[k]).radius;
    if (!radii || ecc_choose_radius(file->call, file->path, found.count, radii, &radius))
        return ECC_FAILED;
    int best = -1;
    *group = NULL;
    for (size_t k = 0; k < found.count; k++) {
        const char *name = *found.items[k] ? found.items[k] : ecc_base_name(file->path);
        const bool is_strain = ecc_parse_file_name(name).quantity <= ECC_SAYS_STRAIN;
        const int rank =
            100 * is_strain + 4 * rank_order(order_in(name)) + 2 * (radii[k] == radius) + !!strstr(name, "CoM");
        ecc_list_item(held, "%s", name);
        if (rank > best &&
            (isnan(options->order) || (order_in(name) == options->order && (is_strain || found.count == 1)))) {
            best = rank;
            *group = found.items[k];
        }
    }
    return ECC_OK;
}

static ecc_status search_file(const ecc_call *call, const char *path, const char **group, ecc_listing *held) {
    ecc_h5 file;
    return ecc_h5_open(call, path, &file) ? ECC_FAILED : ecc_h5_close(&file, choose_group(&file, group, held));
}

ecc_status locate_waveform(const ecc_call *call, const char **path, const char **group) {
    const sxs_options *options = call->options;
    ecc_listing held = {0};
    if (!ecc_h5_split(call, options->reader.path, options->reader.group, path, group))
        return ECC_FAILED;
    *group += strspn(*group, "/");
    const bool names_group = **group;
    if (ecc_is_folder(*path)) {
        if (!(*path = find_strain_file(call, *path)))
            return ecc_fail(call, "%s has no SXS waveform, such as Strain_N2.h5 or rhOverM_*.h5", options->reader.path);
        const char *extra = names_group ? find_companion(call, *path, "ExtraWaveforms.h5") : "";
        if (!extra)
            return ECC_FAILED;
        *path = *extra ? extra : *path;
    }
    if (search_file(call, *path, group, &held))
        return ECC_FAILED;
    /* Other orders are in files of their own in version 2 of the catalogue, and in ExtraWaveforms.h5 in version 3. */
    const char *own = options->order > 0 ? ecc_text(call, "Strain_N%g.h5", options->order) : "Strain_Outer.h5";
    for (int attempt = 0; attempt < 2 && !*group && !names_group; attempt++) {
        const char *other = own ? find_companion(call, *path, attempt ? "ExtraWaveforms.h5" : own) : NULL;
        if (!other)
            return ECC_FAILED;
        if (!*other || !strcmp(other, *path))
            continue;
        *path = other;
        *group = "";
        if (search_file(call, *path, group, &held))
            return ECC_FAILED;
    }
    return *group ? ECC_OK
                  : ecc_fail(call, "%s has no strain at the extrapolation order %g; it has %s", options->reader.path,
                             options->order, held.text);
}
