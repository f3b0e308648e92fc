#include "parts.h"
#include <string.h>

typedef struct {
    hid_t id, type, layout;
    int rank;
    hsize_t extent[2];
} dataset;

static dataset open_dataset(const ecc_h5 *file, const char *group, const char *name) {
    dataset set = {ecc_h5_open_object(file, group, name), H5I_INVALID_HID, H5I_INVALID_HID, -1, {1, 1}};
    if (set.id < 0 || H5Iget_type(set.id) != H5I_DATASET)
        return set;
    const hid_t space = H5Dget_space(set.id);
    set.type = H5Dget_type(set.id);
    set.rank = H5Sget_simple_extent_type(space) == H5S_NULL ? -1 : H5Sget_simple_extent_ndims(space);
    if (set.rank == 1 || set.rank == 2)
        H5Sget_simple_extent_dims(space, set.extent, NULL);
    H5Sclose(space);
    return set;
}

static void close_dataset(const dataset *set) {
    if (set->layout >= 0)
        H5Pclose(set->layout);
    H5Tclose(set->type);
    H5Oclose(set->id);
}

/* The type in which to read it: a double, or a pair of them named as in the file. Negative for any other. */
static hid_t memory_type(hid_t stored) {
    const H5T_class_t kind = H5Tget_class(stored);
    if (kind == H5T_FLOAT || kind == H5T_INTEGER)
        return H5Tcopy(H5T_NATIVE_DOUBLE);
    if (kind != H5T_COMPOUND || H5Tget_nmembers(stored) != 2)
        return H5I_INVALID_HID;
    char *real = H5Tget_member_name(stored, 0), *imaginary = H5Tget_member_name(stored, 1);
    const bool is_pair = real && imaginary && (*real | ' ') == 'r' && (*imaginary | ' ') == 'i';
    const hid_t type = is_pair ? ecc_h5_complex_type(real, imaginary) : H5I_INVALID_HID;
    H5free_memory(real);
    H5free_memory(imaginary);
    return type;
}

bool ecc_h5_is_array(const ecc_h5 *file, const char *group, const char *name) {
    const dataset set = open_dataset(file, group, name);
    const hid_t type = set.rank == 1 || set.rank == 2 ? memory_type(set.type) : H5I_INVALID_HID;
    H5Tclose(type);
    close_dataset(&set);
    return type >= 0;
}

/* Whether the type is a packed pair of IEEE numbers, in single or double precision. */
static bool is_plain_pair(hid_t type, ecc_number_format *format) {
    const hid_t real = H5Tget_member_type(type, 0), imaginary = H5Tget_member_type(type, 1);
    *format = (ecc_number_format){H5Tget_size(real), .big_endian = H5Tget_order(real) == H5T_ORDER_BE};
    const bool is_ieee = H5Tequal(real, H5T_IEEE_F64LE) > 0 || H5Tequal(real, H5T_IEEE_F64BE) > 0 ||
                         H5Tequal(real, H5T_IEEE_F32LE) > 0 || H5Tequal(real, H5T_IEEE_F32BE) > 0;
    const bool are_alike = H5Tequal(real, imaginary) > 0;
    H5Tclose(real);
    H5Tclose(imaginary);
    return is_ieee && are_alike && H5Tget_size(type) == 2 * format->size && H5Tget_member_offset(type, 0) == 0;
}

/* The library would read zeros in place of a source that it cannot open. It seeks them beside the file first. */
static ecc_status check_virtual_sources(const ecc_h5 *file, const dataset *set, const char *home) {
    char source[4096];
    size_t count = 0;
    H5Pget_virtual_count(set->layout, &count);
    for (size_t k = 0; k < count && H5Pget_virtual_filename(set->layout, k, source, sizeof source) > 0; k++) {
        const int folder = *source == '/' ? 0 : (int)(ecc_base_name(home) - home);
        const char *path = ecc_text(file->call, "%.*s%s", folder, home, source);
        if (!path)
            return ECC_FAILED;
        if (!ecc_is_file(path))
            continue;
        ecc_note_file(file->call, path);
        const hid_t id = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
        char why[200];
        if (id < 0)
            return ecc_fail(file->call,
                            "%s takes data from %s, which does not open (%s). If the file system has no locks, set "
                            "HDF5_USE_FILE_LOCKING=FALSE",
                            file->path, path, ecc_h5_reason(why, sizeof why));
        H5Fclose(id);
    }
    return ECC_OK;
}

static ecc_status check_size(const ecc_h5 *file, dataset *set, const char *name) {
    const double count = (double)set->extent[0] * (double)set->extent[1];
    const double bytes = count * (double)H5Tget_size(set->type), stored = (double)H5Dget_storage_size(set->id);
    hsize_t file_size = 0;
    H5Fget_filesize(file->id, &file_size);
    set->layout = H5Dget_create_plist(set->id);
    if (set->extent[0] > ECC_MAX_SAMPLES || set->extent[1] > ECC_MAX_SAMPLES)
        return ecc_fail(file->call, "%s: %s has %.4g samples, and the limit is %zu", file->path, name,
                        fmax((double)set->extent[0], (double)set->extent[1]), ECC_MAX_SAMPLES);
    if (H5Pget_external_count(set->layout) > 0)
        return ecc_fail(file->call, "%s keeps %s in a separate raw file; store it inside with h5repack", file->path,
                        name);
    char home[4096] = "";
    const bool is_linked = H5Fget_name(set->id, home, sizeof home) < 0 || strcmp(home, file->path) != 0;
    const bool is_virtual = H5Pget_layout(set->layout) == H5D_VIRTUAL;
    if (is_linked && *home)
        ecc_note_file(file->call, home);
    if (is_virtual && check_virtual_sources(file, set, home))
        return ECC_FAILED;
    if (is_linked || is_virtual)
        return ecc_check_expansion(file->call, file->path, bytes, bytes);
    if (count > 0 && (stored == 0 || (H5Pget_nfilters(set->layout) == 0 && bytes > fmin(stored, (double)file_size))))
        return ecc_fail(file->call, "%s: its sizes do not add up: %s should take %.0f bytes, but %.0f were written",
                        file->path, name, bytes, fmin(stored, (double)file_size));
    return ecc_check_expansion(file->call, file->path, fmin(stored, (double)file_size), bytes);
}

/* From 1.14 on, the library does not say which filter has failed. */
static bool has_checksum(const dataset *set) {
    return H5Pget_filter_by_id2(set->layout, H5Z_FILTER_FLETCHER32, NULL, NULL, NULL, 0, NULL, NULL) >= 0;
}

static ecc_status read_numbers(const ecc_h5 *file, const dataset *set, const char *name, hid_t type, void *to) {
    char why[200];
    if (H5Dread(set->id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to) >= 0)
        return ECC_OK;
    ecc_h5_reason(why, sizeof why);
    if (strstr(why, "inflate") || strstr(why, "filter returned failure"))
        return ecc_fail(file->call, "%s is damaged: %s does not decompress%s. Copy or download it again", file->path,
                        name, has_checksum(set) ? ", or fails its checksum" : "");
    return ecc_fail(file->call, "%s: %s cannot be read (%s). %s", file->path, name, why,
                    strstr(why, "required filter") ? "Save it with gzip compression, or set HDF5_PLUGIN_PATH"
                                                   : "The file is damaged: copy or download it again");
}

/* The type of one field of a record, or of the whole if `field` is NULL, as memory_type gives it. */
static hid_t value_type(const dataset *set, const char *field) {
    if (set->rank != 1 && set->rank != 2)
        return H5I_INVALID_HID;
    if (!field)
        return memory_type(set->type);
    const hid_t stored = H5Tget_member_type(set->type, (unsigned)H5Tget_member_index(set->type, field));
    const hid_t type = memory_type(stored);
    H5Tclose(stored);
    return type;
}

/* HDF5 matches the fields of records by name, so a record of one field picks it out. */
static ecc_status read_field(const ecc_h5 *file, const dataset *set, const char *name, const char *field, hid_t type,
                             double *to) {
    const hid_t record = H5Tcreate(H5T_COMPOUND, H5Tget_size(type));
    H5Tinsert(record, field, 0, type);
    memset(to, 0, set->extent[0] * set->extent[1] * H5Tget_size(type)); /* the conversion reads what is there */
    const ecc_status status = read_numbers(file, set, name, record, to);
    H5Tclose(record);
    return status;
}

static ecc_status read_array(const ecc_h5 *file, dataset *set, hid_t type, const char *name, const char *field,
                             ecc_array *array) {
    if (set->id < 0)
        return ecc_h5_explain_absence(file, "", name);
    if (type < 0)
        return ecc_fail(file->call, "%s: %s is not a list or table of real or complex numbers", file->path, name);
    if (ecc_cancelled(file->call) || check_size(file, set, name))
        return ECC_FAILED;
    *array = (ecc_array){set->extent[0], set->extent[1], H5Tget_class(type) == H5T_COMPOUND};
    const size_t count = array->rows * array->width * (array->is_complex ? 2 : 1);
    if (!(array->numbers = ECC_KEEP(file->call, double, count)))
        return ECC_FAILED;
    if (field)
        return count ? read_field(file, set, name, field, type, array->numbers) : ECC_OK;
    /* HDF5 converts pairs over ten times as slowly as we do, so those are read as they are stored. */
    ecc_number_format format;
    const bool as_stored = array->is_complex && is_plain_pair(set->type, &format);
    if (count && read_numbers(file, set, name, as_stored ? set->type : type, array->numbers))
        return ECC_FAILED;
    if (as_stored)
        ecc_convert_numbers(format, (const unsigned char *)array->numbers, format.size, count, array->numbers);
    return ECC_OK;
}

ecc_status ecc_h5_read_field(ecc_h5 *file, const char *group, const char *name, const char *field, ecc_array *array) {
    const char *full_name = ecc_join(file->call, group, name);
    dataset set = open_dataset(file, group, name);
    const hid_t type = value_type(&set, field);
    const ecc_status status = full_name ? read_array(file, &set, type, full_name, field, array) : ECC_FAILED;
    H5Tclose(type);
    close_dataset(&set);
    return status;
}

ecc_status ecc_h5_read(ecc_h5 *file, const char *group, const char *name, ecc_array *array) {
    return ecc_h5_read_field(file, group, name, NULL, array);
}

ecc_status ecc_h5_list_fields(const ecc_h5 *file, const char *group, const char *name, ecc_names *fields) {
    const dataset set = open_dataset(file, group, name);
    const int count = set.rank >= 0 && H5Tget_class(set.type) == H5T_COMPOUND ? H5Tget_nmembers(set.type) : 0;
    ecc_status status = ECC_OK;
    *fields = (ecc_names){0};
    for (int k = 0; k < count && !status; k++) {
        char *field = H5Tget_member_name(set.type, (unsigned)k);
        const hid_t type = field ? value_type(&set, field) : H5I_INVALID_HID;
        status = type >= 0 ? ecc_add_name(file->call, fields, field) : ECC_OK;
        H5Tclose(type);
        H5free_memory(field);
    }
    close_dataset(&set);
    return status;
}

static ecc_status read_bytes(const ecc_h5 *file, dataset *set, const char *name, ecc_bytes *bytes) {
    const H5T_class_t kind = set->rank >= 0 && set->rank <= 2 ? H5Tget_class(set->type) : H5T_NO_CLASS;
    if (kind != H5T_OPAQUE && kind != H5T_INTEGER)
        return ecc_fail(file->call, "%s: %s is not a string of bytes", file->path, name);
    if (check_size(file, set, name))
        return ECC_FAILED;
    if (ecc_new_bytes(file->call, set->extent[0] * set->extent[1] * H5Tget_size(set->type), bytes))
        return ECC_FAILED;
    return read_numbers(file, set, name, set->type, bytes->data);
}

ecc_status ecc_h5_read_bytes(const ecc_h5 *file, const char *group, const char *name, ecc_bytes *bytes) {
    dataset set = open_dataset(file, group, name);
    const ecc_status status =
        set.id < 0 ? ecc_h5_explain_absence(file, group, name) : read_bytes(file, &set, name, bytes);
    close_dataset(&set);
    return status;
}

double ecc_h5_scalar(const ecc_h5 *file, const char *group, const char *name) {
    const dataset set = open_dataset(file, group, name);
    double number;
    const bool is_one = set.rank >= 0 && set.rank <= 2 && set.extent[0] == 1 && set.extent[1] == 1 &&
                        H5Dread(set.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &number) >= 0;
    close_dataset(&set);
    return is_one ? number : NAN;
}
