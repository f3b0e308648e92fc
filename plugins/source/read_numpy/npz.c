/* An .npz file is a zip archive of .npy files. Only those that the waveform needs are unpacked. */
#include "numpy.h"
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <zip.h>

static ecc_status unpack(const ecc_source *source, zip_t *zip, const zip_stat_t *entry, ecc_bytes *npy) {
    if (entry->comp_method != ZIP_CM_STORE && entry->comp_method != ZIP_CM_DEFLATE)
        return ecc_fail(source->call, "%s: %s is compressed in a way that NumPy does not use; save it with numpy.savez",
                        source->where, entry->name);
    if (ecc_check_expansion(source->call, source->where, (double)entry->comp_size, (double)entry->size) ||
        ecc_new_bytes(source->call, entry->size, npy))
        return ECC_FAILED;
    zip_file_t *file = zip_fopen_index(zip, entry->index, 0);
    if (!file)
        return ecc_fail(source->call, "%s: %s cannot be unpacked (%s). Copy or save it again", source->where,
                        entry->name, zip_strerror(zip));
    const bool is_whole = zip_fread(file, npy->data, npy->size) == (zip_int64_t)npy->size;
    const bool is_sound = is_whole && zip_fread(file, &(char){0}, 1) == 0; /* the checksum is tested at the end */
    zip_fclose(file);
    return is_sound ? ECC_OK
                    : ecc_fail(source->call, "%s is damaged: %s has the wrong %s. Copy or download it again",
                               source->where, entry->name, is_whole ? "checksum" : "size or checksum");
}

/* Of the scalars, memory_from and t_relaxed mean what they do in HDF5. */
static ecc_status read_if_scalar(const ecc_source *source, zip_t *zip, const zip_stat_t *entry, bool *is_scalar,
                                 ecc_modes *about) {
    enum { LARGEST = 512 };
    ecc_bytes npy;
    npy_header header;
    if (entry->size > LARGEST)
        return ECC_OK;
    if (unpack(source, zip, entry, &npy) || read_npy_header(source, npy, &header))
        return ECC_FAILED;
    *is_scalar = header.rank == 0 && !strstr(header.type, "|O");
    double value = NAN;
    if (*is_scalar && npy.size - header.offset == 8 &&
        (!strncmp(header.type, "<f8", 3) || !strncmp(header.type, "<i8", 3)))
        ecc_convert_numbers((ecc_number_format){8, header.type[1] == 'i'}, npy.data + header.offset, 8, 1, &value);
    if (!strcmp(entry->name, "memory_from") && isfinite(value)) {
        about->has_memory = true;
        about->memory_from = value;
    }
    if (!strcmp(entry->name, "t_relaxed"))
        ecc_set_relaxed(about, value);
    return ECC_OK;
}

static ecc_status damaged(const ecc_source *source) {
    return ecc_fail(source->call, "%s is a truncated or damaged .npz (zip) file. Copy or download it again",
                    source->where);
}

/* The entries that are arrays, and their names without the ending. */
static ecc_status list_arrays(const ecc_source *source, zip_t *zip, zip_stat_t *arrays, ecc_names *names,
                              ecc_modes *about) {
    struct stat file;
    uint64_t unclaimed = stat(source->where, &file) == 0 ? (uint64_t)file.st_size : 0;
    bool has_npy = false;
    for (zip_int64_t k = 0; k < zip_get_num_entries(zip, 0); k++) {
        zip_stat_t *entry = &arrays[names->count];
        /* Entries that overlap could make a small file unpack without end. */
        if (zip_stat_index(zip, (zip_uint64_t)k, ZIP_FL_ENC_RAW, entry) != 0 || entry->comp_size > unclaimed)
            return damaged(source);
        unclaimed -= entry->comp_size;
        if (!ecc_ends_with(entry->name, ".npy"))
            continue;
        has_npy = true;
        bool is_scalar = false;
        entry->name = ecc_text(source->call, "%.*s", (int)(strlen(entry->name) - strlen(".npy")), entry->name);
        if (!entry->name || read_if_scalar(source, zip, entry, &is_scalar, about) ||
            (!is_scalar && ecc_add_name(source->call, names, entry->name)))
            return ECC_FAILED;
    }
    if (!has_npy)
        return ecc_fail(source->call,
                        "%s is a zip archive without NumPy arrays. Unzip it; if it is a spreadsheet, save it as CSV",
                        source->where);
    return ECC_OK;
}

static ecc_status read_arrays(ecc_source *source, zip_t *zip, ecc_columns *columns, ecc_modes *about) {
    const size_t room = (size_t)zip_get_num_entries(zip, 0);
    zip_stat_t *arrays = ECC_SCRATCH(source->call, zip_stat_t, room);
    bool *wanted = ECC_SCRATCH(source->call, bool, room);
    ecc_names names = {0};
    if (!arrays || !wanted || list_arrays(source, zip, arrays, &names, about))
        return ECC_FAILED;
    source->has_memory = about->has_memory;
    if (ecc_choose_arrays(source, names.count, names.items, wanted))
        return ECC_FAILED;
    for (size_t k = 0; k < names.count; k++) {
        ecc_bytes npy;
        if (wanted[k] && (unpack(source, zip, &arrays[k], &npy) || read_npy(source, names.items[k], npy, columns)))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status read_npz(ecc_source *source, ecc_columns *columns, ecc_modes *about) {
    zip_t *zip = zip_open(source->where, ZIP_RDONLY, NULL);
    if (!zip)
        return damaged(source);
    const ecc_status status = read_arrays(source, zip, columns, about);
    zip_discard(zip);
    return status;
}
