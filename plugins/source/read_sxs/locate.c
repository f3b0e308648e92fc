/* From a folder, an archive, a file or a group, and a quantity, an order and a radius, to one waveform. */
#include "sxs.h"
#include <math.h>
#include <string.h>

typedef struct {
    size_t count;
    sxs_place *items;
} place_list;

/* GR-Athena++ names a group by its radius alone, as 100.00. */
static bool is_bare_radius(const char *name) {
    return ecc_is_digit(*name) && strchr(name, '.') && !name[strspn(name, "0123456789.")];
}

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
        if (children.count > 1 && !ecc_ends_with(name, ".dir") && !strstr(name, "Strain") && !strstr(name, "Psi4") &&
            !strstr(name, "Asymptotic") && !is_bare_radius(name))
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

static const char *title_of(const sxs_place *place) {
    return *place->group ? place->group : ecc_base_name(place->path);
}

static ecc_status add_places(const ecc_call *call, const char *path, const ecc_names *groups, place_list *places) {
    sxs_place *items = ECC_SCRATCH(call, sxs_place, places->count + groups->count);
    if (!items)
        return ECC_FAILED;
    for (size_t k = 0; k < places->count; k++)
        items[k] = places->items[k];
    places->items = items;
    for (size_t k = 0; k < groups->count; k++) {
        const char *group = groups->items[k], *last = ecc_base_name(group);
        const char *spelled = is_bare_radius(last) ? ecc_text(call, "r%s", last) : group;
        if (!spelled)
            return ECC_FAILED;
        const ecc_label own = ecc_parse_file_name(group).quantity;
        sxs_place *place = &items[places->count++];
        *place = (sxs_place){path, group, own ? own : ecc_parse_file_name(ecc_base_name(path)).quantity};
        place->order = order_in(title_of(place));
        place->radius = ecc_parse_file_name(spelled).radius;
    }
    return ECC_OK;
}

static ecc_status explain_no_waveform(const ecc_h5 *file, const char *group) {
    ecc_names found = {0};
    ecc_listing held = {0};
    if (list_waveforms(file, "", 0, &found))
        return ECC_FAILED;
    for (size_t k = 0; k < found.count; k++)
        ecc_list_item(&held, "/%s", found.items[k]);
    return ecc_fail(file->call, "%s has no SXS waveform in the group /%s; those that it has: %s", file->path, group,
                    found.count ? held.text : "none");
}

/* Adds the waveforms at or below a group. The first file must have some. */
static ecc_status search_file(const sxs_files *files, const char *path, const char *group, place_list *places) {
    ecc_h5 file;
    ecc_names groups = {0};
    if (open_hdf5(files, path, &file))
        return ECC_FAILED;
    ecc_status status = list_waveforms(&file, group, 0, &groups);
    if (!status && !groups.count && !places->count)
        status = explain_no_waveform(&file, group);
    return ecc_h5_close(&file, status) ? ECC_FAILED : add_places(files->call, path, &groups, places);
}

/* A NaN is any order. */
static bool fits(const sxs_place *place, ecc_label quantity, double order) {
    return (place->quantity == quantity || !place->quantity) && (isnan(order) || place->order == order);
}

static bool offers(const place_list *places, ecc_label quantity, double order) {
    for (size_t k = 0; k < places->count; k++)
        if (fits(&places->items[k], quantity, order))
            return true;
    return false;
}

static ecc_label best_quantity(const place_list *places) {
    return offers(places, ECC_SAYS_STRAIN, NAN) ? ECC_SAYS_STRAIN
           : offers(places, ECC_SAYS_PSI4, NAN) ? ECC_SAYS_PSI4
                                                : ECC_SAYS_OTHER;
}

/* Other orders and quantities are in files of their own up to version 2 of the catalogue, and in ExtraWaveforms.h5 in
 * version 3. Those beside the first place are searched until one fits. */
static ecc_status search_companions(const sxs_files *files, ecc_label quantity, double order, place_list *places) {
    enum { TWIN, OWN_FILE, EXTRA, ATTEMPTS };
    const char *const first = places->items[0].path, *stem = quantity == ECC_SAYS_PSI4 ? "Psi4" : "Strain";
    for (int attempt = TWIN; attempt < ATTEMPTS && !offers(places, quantity, order); attempt++) {
        const char *own = order == OUTERMOST ? ecc_text(files->call, "%s_Outer.h5", stem)
                                             : ecc_text(files->call, "%s_N%g.h5", stem, isnan(order) ? 2 : order);
        if (!own)
            return ECC_FAILED;
        const char *other = attempt == TWIN
                                ? find_twin(files, first, quantity)
                                : find_companion(files, first, attempt == EXTRA ? "ExtraWaveforms.h5" : own);
        if (!other || (*other && strcmp(other, first) != 0 && search_file(files, other, "", places)))
            return ECC_FAILED;
    }
    return ECC_OK;
}

/* A name that says the quantity comes first, then the order, then a corrected centre of mass. */
static int rank_place(const sxs_place *place) {
    return 100 * (place->quantity != ECC_UNSAID) + 2 * rank_order(place->order) + !!strstr(title_of(place), "CoM");
}

/* The best that fits at this radius, or at none if that is NaN; NULL if there is none. */
static const sxs_place *best_place(const place_list *places, ecc_label quantity, double order, double radius) {
    const sxs_place *best = NULL;
    for (const sxs_place *place = places->items; place < places->items + places->count; place++) {
        const bool is_there = isnan(radius) ? isnan(place->radius) : place->radius == radius;
        if (is_there && fits(place, quantity, order) && (!best || rank_place(place) > rank_place(best)))
            best = place;
    }
    return best;
}

static ecc_status choose_place(const ecc_call *call, const place_list *places, ecc_label quantity, sxs_place *chosen) {
    const sxs_options *options = call->options;
    double *radii = ECC_SCRATCH(call, double, places->count), radius;
    size_t count = 0;
    ecc_listing held = {0};
    if (!radii)
        return ECC_FAILED;
    for (const sxs_place *place = places->items; place < places->items + places->count; place++) {
        ecc_list_item(&held, "%s", title_of(place));
        if (fits(place, quantity, options->order))
            radii[count++] = place->radius;
    }
    if (!count)
        return ecc_fail(call, "%s has no %s at the extrapolation order %g; it has %s", options->reader.path,
                        quantity == ECC_SAYS_PSI4 ? "psi4" : "strain", options->order, held.text);
    if (ecc_choose_radius(call, places->items[0].path, count, radii, &radius))
        return ECC_FAILED;
    /* An extrapolated waveform has no radius, and lies beyond the outermost. */
    const sxs_place *extrapolated = best_place(places, quantity, options->order, NAN);
    const bool goes_beyond = extrapolated && extrapolated->order != NO_ORDER && isnan(options->reader.radius);
    *chosen = goes_beyond ? *extrapolated : *best_place(places, quantity, options->order, radius);
    return ECC_OK;
}

/* The deepest folder of an archive that holds all of its waveform files. */
static const char *common_folder(const sxs_files *files, const char *archive) {
    const char *first = NULL;
    size_t length = strlen(archive);
    for (size_t k = 0; k < files->members.count; k++) {
        const char *path = files->members.items[k].path;
        if (!is_waveform_file(path))
            continue;
        length = first ? length : (size_t)(ecc_base_name(path) - 1 - path);
        first = first ? first : path;
        while (strncmp(path, first, length + 1) != 0 || first[length] != '/')
            length--;
    }
    return ecc_text(files->call, "%.*s", (int)length, first ? first : archive);
}

/* In an archive, the group may start with a member's name, as in 384/rh_CCE_GeometricUnits.h5/50.00. */
static ecc_status enter_member(const sxs_files *files, const char **path, const char **group) {
    const char *end = strstr(*group, ".h5") + strlen(".h5");
    const char *ending = ecc_text(files->call, "/%.*s", (int)(end - *group), *group), *archive = *path;
    size_t matches = 0;
    if (!ending)
        return ECC_FAILED;
    for (size_t k = 0; k < files->members.count; k++)
        if (ecc_ends_with(files->members.items[k].path, ending)) {
            *path = files->members.items[k].path;
            matches++;
        }
    *group = end + strspn(end, "/");
    return matches == 1
               ? ECC_OK
               : ecc_fail(files->call, "%s holds %zu files called %s. Give the name that tar -tf lists for one",
                          archive, matches, ending + 1);
}

/* From a folder or an archive to the file in which to look first. */
static ecc_status enter_folder(const sxs_files *files, const char **path, const char *group) {
    const char *given = *path, *folder = files->members.items ? common_folder(files, given) : given;
    if (!folder)
        return ECC_FAILED;
    *path = find_waveform_file(files, folder);
    if (!*path && files->members.items)
        return ecc_fail(files->call,
                        "%s does not hold the waveform files of one simulation. Name one of them, as in "
                        "`--group 384/rh_CCE_GeometricUnits.h5`, or unpack it",
                        given);
    if (!*path)
        return ecc_fail(files->call, "%s has no SXS waveform, such as Strain_N2.h5 or rhOverM_*.h5", given);
    const char *extra = *group ? find_companion(files, *path, "ExtraWaveforms.h5") : "";
    *path = extra && *extra ? extra : *path;
    return extra ? ECC_OK : ECC_FAILED;
}

ecc_status locate_waveform(const ecc_call *call, sxs_files *files, sxs_place *place) {
    const sxs_options *options = call->options;
    const char *path, *group;
    if (!ecc_h5_split(call, options->reader.path, options->reader.group, &path, &group) ||
        open_files(call, path, files))
        return ECC_FAILED;
    group += strspn(group, "/");
    const bool names_member = files->members.items && strstr(group, ".h5");
    const bool is_folder = !names_member && (files->members.items || ecc_is_folder(path));
    place_list places = {0};
    if ((names_member && enter_member(files, &path, &group)) || (is_folder && enter_folder(files, &path, group)) ||
        search_file(files, path, group, &places))
        return ECC_FAILED;
    const ecc_label at_hand = best_quantity(&places);
    const ecc_label wanted = options->reader.quantity ? options->reader.quantity : at_hand;
    if (!*group && search_companions(files, wanted, options->order, &places))
        return ECC_FAILED;
    /* If nothing is named so, the option overrules the names, and the stage checks that. */
    return choose_place(call, &places, offers(&places, wanted, NAN) ? wanted : at_hand, place);
}

ecc_status locate_strain(const sxs_files *files, const sxs_place *psi4, sxs_place *strain) {
    const double order = psi4->order == NO_ORDER ? NAN : (double)psi4->order;
    place_list places = {0};
    if (add_places(files->call, psi4->path, &(ecc_names){1, 1, (const char *[]){psi4->group}}, &places) ||
        search_file(files, psi4->path, "", &places) || search_companions(files, ECC_SAYS_STRAIN, order, &places))
        return ECC_FAILED;
    const sxs_place *best = best_place(&places, ECC_SAYS_STRAIN, order, psi4->radius);
    const bool is_other = best && (strcmp(best->path, psi4->path) != 0 || strcmp(best->group, psi4->group) != 0);
    *strain = is_other && best->quantity == ECC_SAYS_STRAIN ? *best : (sxs_place){0};
    return ECC_OK;
}
