/* NumPy's .npy and .npz files. Pickled objects are never loaded. */
#include "numpy.h"
#include <math.h>
#include <string.h>

/* The one number that an entry holds, or NaN. */
static ecc_status read_scalar(const ecc_source *source, const zip_entry *entry, bool *is_scalar, double *value) {
    enum { LARGEST = 512 };
    ecc_bytes npy;
    npy_header header;
    *is_scalar = false;
    *value = NAN;
    if (entry->size > LARGEST)
        return ECC_OK;
    if (unpack_zip_entry(source, entry, &npy) || read_npy_header(source, npy, &header))
        return ECC_FAILED;
    *is_scalar = header.rank == 0 && !strstr(header.type, "|O");
    if (*is_scalar && npy.size - header.offset == 8 &&
        (!strncmp(header.type, "<f8", 3) || !strncmp(header.type, "<i8", 3)))
        ecc_convert_numbers((ecc_number_format){8, header.type[1] == 'i'}, npy.data + header.offset, 8, 1, value);
    return ECC_OK;
}

/* Keeps the entries that are arrays, without their ending. Of the scalars, memory_from means what it does in HDF5. */
static ecc_status sort_entries(ecc_source *source, size_t *count, zip_entry *entries, ecc_modes *about) {
    size_t kept = 0, arrays = 0;
    for (size_t k = 0; k < *count; k++) {
        bool is_scalar;
        double value;
        if (!ecc_ends_with(entries[k].name, ".npy"))
            continue;
        arrays++;
        ((char *)entries[k].name)[strlen(entries[k].name) - 4] = '\0';
        if (read_scalar(source, &entries[k], &is_scalar, &value))
            return ECC_FAILED;
        if (!strcmp(entries[k].name, "memory_from") && isfinite(value)) {
            source->has_memory = about->has_memory = true;
            about->memory_from = value;
        }
        if (!is_scalar)
            entries[kept++] = entries[k];
    }
    *count = kept;
    return arrays
               ? ECC_OK
               : ecc_fail(source->call,
                          "%s is a zip archive without NumPy arrays. Unzip it; if it is a spreadsheet, save it as CSV",
                          source->where);
}

static ecc_status read_npz(ecc_source *source, ecc_bytes zip, ecc_columns *columns, ecc_modes *about) {
    size_t count;
    zip_entry *entries;
    if (list_zip(source, zip, &count, &entries) || sort_entries(source, &count, entries, about))
        return ECC_FAILED;
    const char **names = ECC_SCRATCH(source->call, const char *, count);
    bool *wanted = ECC_SCRATCH(source->call, bool, count);
    for (size_t k = 0; names && k < count; k++)
        names[k] = entries[k].name;
    if (!names || !wanted || ecc_choose_arrays(source, count, names, wanted))
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++) {
        ecc_bytes npy;
        if (wanted[k] && (unpack_zip_entry(source, &entries[k], &npy) || read_npy(source, names[k], npy, columns)))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static bool is_zip(const unsigned char *head, size_t size) {
    return size >= 4 && (!memcmp(head, "PK\3\4", 4) || !memcmp(head, "PK\5\6", 4));
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    ecc_source source = ecc_source_named(call, path, path);
    ecc_bytes bytes;
    if (ecc_check_file(call, path) || ecc_read_file(call, path, &bytes))
        return ECC_FAILED;
    const bool zipped = is_zip(bytes.data, bytes.size);
    ecc_modes about = {.origin = zipped ? "NumPy .npz" : "NumPy .npy"};
    ecc_columns columns = {0};
    if (zipped ? read_npz(&source, bytes, &columns, &about) : read_npy(&source, NULL, bytes, &columns))
        return ECC_FAILED;
    return ecc_publish_columns(&source, columns.count, columns.items, &about);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    unsigned char head[6];
    const size_t size = ecc_peek(path, 0, head, sizeof head);
    return is_zip(head, size) || (size == 6 && !memcmp(head, NPY_MAGIC, 6)) ? 80 : 0;
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, ECC_COLUMNS_OPTION, ECC_QUANTITY_OPTION, {0}};

ECC_STAGE(.name = "read_numpy", .family = "source", .summary = "Read NumPy's .npz and .npy files, but never pickles",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
