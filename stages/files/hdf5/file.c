#include "parts.h"
#include <stdio.h>
#include <string.h>

ecc_h5 ecc_h5_enter(const ecc_call *call, const char *path) {
    ecc_h5 file = {call, path, H5I_INVALID_HID};
    call->host->lock(call, "hdf5");
    H5Eget_auto2(H5E_DEFAULT, &file.printer, &file.printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    ecc_h5_register_lzf();
    return file;
}

void ecc_h5_leave(const ecc_h5 *file) {
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, file->printer, file->printer_data);
    file->call->host->unlock(file->call, "hdf5");
}

typedef struct {
    char *text;
    size_t room;
} reason;

static herr_t note_reason(unsigned depth, const H5E_error2_t *error, void *context) {
    const reason *found = context;
    const char *description = error->desc ? error->desc : "", *system = strstr(description, "error message = '");
    const bool is_filter = strstr(description, "required filter");
    if (system)
        description = strchr(system, '\'') + 1;
    if (depth == 0 || is_filter)
        snprintf(found->text, found->room, "%.*s", (int)strcspn(description, system ? "'" : "\n"), description);
    return 0;
}

const char *ecc_h5_reason(char *text, size_t room) {
    snprintf(text, room, "no reason given");
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_reason, &(reason){text, room});
    return text;
}

const char *ecc_h5_find(const ecc_call *call, const char *path, ecc_h5_test *test) {
    enum { MOST_FILES = 32 }; /* a folder with more is a collection */
    ecc_names paths;
    if (!ecc_is_folder(path))
        return ecc_h5_passes(call, path, "", test) ? path : NULL;
    if (ecc_list_folder(call, path, &paths) || paths.count > MOST_FILES)
        return NULL;
    const char *found = NULL;
    for (size_t i = 0; i < paths.count; i++)
        if (ecc_h5_passes(call, paths.items[i], "", test)) {
            if (found)
                return NULL;
            found = paths.items[i];
        }
    return found;
}

bool ecc_h5_split(const ecc_call *call, const char *path, const char *preset, const char **file, const char **group) {
    *file = path;
    *group = preset ? preset : "";
    if (ecc_is_file(path) || ecc_is_folder(path))
        return true;
    char *copy = (char *)ecc_join(call, "", path);
    for (char *slash = copy ? strrchr(copy, '/') : NULL; slash; slash = strrchr(copy, '/')) {
        *slash = '\0';
        if (ecc_is_file(copy)) {
            *file = copy;
            *group = path + (slash - copy) + 1;
            break;
        }
    }
    return copy != NULL;
}

static ecc_status explain_unopened(const ecc_h5 *file, const char *path) {
    char why[200];
    const hid_t object = H5Oopen(file->id, path, H5P_DEFAULT); /* again, for the reason */
    ecc_h5_reason(why, sizeof why);
    H5Oclose(object);
    if (strstr(why, "version number"))
        return ecc_fail(file->call,
                        "%s: %s cannot be opened: it is in a newer format than HDF5 %d.%d reads (%s). Save it without "
                        "libver='latest'",
                        file->path, path, H5_VERS_MAJOR, H5_VERS_MINOR, why);
    return ecc_fail(file->call, "%s is damaged: %s cannot be opened (%s). Copy or download it again", file->path, path,
                    why);
}

ecc_status ecc_h5_explain_absence(const ecc_h5 *file, const char *group, const char *name) {
    const char *path = ecc_join(file->call, group, name), *target_file = NULL, *target = NULL;
    char value[4096] = "";
    H5L_info_t link;
    if (!path)
        return ECC_FAILED;
    if (H5Lget_info(file->id, path, &link, H5P_DEFAULT) < 0)
        return ecc_fail(file->call, "%s lacks the dataset %s", file->path, path);
    if (link.type == H5L_TYPE_HARD)
        return explain_unopened(file, path);
    H5Lget_val(file->id, path, value, sizeof value - 2, H5P_DEFAULT);
    if (link.type == H5L_TYPE_EXTERNAL && H5Lunpack_elink_val(value, sizeof value, NULL, &target_file, &target) >= 0)
        return ecc_fail(file->call,
                        "%s: %s is a broken link to %s in %s. See that this file is there, readable, and not open for "
                        "writing",
                        file->path, path, target, target_file);
    return ecc_fail(file->call, "%s: %s is a broken link to %s", file->path, path, value);
}

static H5I_type_t type_of(const ecc_h5 *file, const char *group, const char *name) {
    const hid_t object = ecc_h5_open_object(file, group, name);
    if (object < 0)
        return H5I_BADID;
    const H5I_type_t type = H5Iget_type(object);
    H5Oclose(object);
    return type;
}

bool ecc_h5_has(const ecc_h5 *file, const char *group, const char *name) {
    return type_of(file, group, name) != H5I_BADID;
}

bool ecc_h5_is_group(const ecc_h5 *file, const char *group, const char *name) {
    return type_of(file, group, name) == H5I_GROUP;
}

typedef struct {
    const ecc_call *call;
    ecc_names *names;
} collector;

static herr_t collect_name(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    (void)group, (void)link;
    const collector *to = context;
    return ecc_add_name(to->call, to->names, name) ? -1 : 0;
}

ecc_status ecc_h5_list(const ecc_h5 *file, const char *group, bool deep, ecc_names *names) {
    *names = (ecc_names){0};
    collector to = {file->call, names};
    const hid_t object = ecc_h5_open_object(file, group, ".");
    const herr_t result = deep ? H5Lvisit(object, H5_INDEX_NAME, H5_ITER_INC, collect_name, &to)
                               : H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, collect_name, &to);
    H5Oclose(object);
    if (object < 0)
        return ecc_fail(file->call, "%s has no group %s", file->path, group);
    return result < 0
               ? ecc_fail(file->call, "%s is a damaged HDF5 file: the group /%s cannot be listed", file->path, group)
               : ECC_OK;
}

static hid_t open_attribute(const ecc_h5 *file, const char *group, const char *name, size_t *count) {
    const hid_t object = ecc_h5_open_object(file, group, ".");
    const hid_t attribute = H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : H5I_INVALID_HID;
    H5Oclose(object);
    *count = 0;
    if (attribute >= 0) {
        const hid_t space = H5Aget_space(attribute);
        const hssize_t points = H5Sget_simple_extent_npoints(space);
        *count = points > 0 ? (size_t)points : 0;
        H5Sclose(space);
    }
    return attribute;
}

size_t ecc_h5_numbers(const ecc_h5 *file, const char *group, const char *name, double *numbers, size_t room) {
    size_t count;
    const hid_t attribute = open_attribute(file, group, name, &count);
    if (attribute < 0)
        return 0;
    const bool fits = count && count <= room && H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers) >= 0;
    H5Aclose(attribute);
    return fits ? count : 0;
}

double ecc_h5_number(const ecc_h5 *file, const char *group, const char *name) {
    double number;
    return ecc_h5_numbers(file, group, name, &number, 1) ? number : NAN;
}

const char *ecc_h5_text(const ecc_h5 *file, const char *group, const char *name, char *text, size_t room) {
    size_t count;
    memset(text, 0, room);
    const hid_t attribute = open_attribute(file, group, name, &count);
    if (attribute < 0)
        return text;
    const hid_t type = H5Aget_type(attribute);
    const bool is_text = count == 1 && H5Tget_class(type) == H5T_STRING;
    char *variable = NULL;
    if (is_text && H5Tis_variable_str(type) > 0) {
        if (H5Aread(attribute, type, &variable) >= 0 && variable)
            snprintf(text, room, "%s", variable);
        H5free_memory(variable);
    } else if (is_text && H5Tget_size(type) < room) {
        H5Aread(attribute, type, text);
    }
    H5Tclose(type);
    H5Aclose(attribute);
    return text;
}

hid_t ecc_h5_complex_type(const char *real, const char *imaginary) {
    const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(type, real, 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type, imaginary, sizeof(double), H5T_NATIVE_DOUBLE);
    return type;
}
