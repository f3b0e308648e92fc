/* NumPy's .npy and .npz files. Pickled objects are never loaded. */
#include "numpy.h"
#include <string.h>

static bool starts_with(const char *path, const char *magic) {
    char head[sizeof NPY_MAGIC] = "";
    ecc_peek(path, 0, head, strlen(magic));
    return !strcmp(head, magic);
}

static bool is_zip(const char *path) {
    return starts_with(path, "PK\3\4") || starts_with(path, "PK\5\6");
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    ecc_source source = ecc_source_named(call, path, path);
    const bool zipped = is_zip(path);
    ecc_modes about = {.origin = zipped ? "NumPy .npz" : "NumPy .npy"};
    ecc_columns columns = {0};
    ecc_bytes npy;
    if (ecc_check_file(call, path) || (zipped && read_npz(&source, &columns, &about)))
        return ECC_FAILED;
    if (!zipped && (ecc_read_file(call, path, &npy) || read_npy(&source, NULL, npy, &columns)))
        return ECC_FAILED;
    return ecc_publish_columns(&source, columns.count, columns.items, &about);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return is_zip(path) || starts_with(path, NPY_MAGIC) ? 80 : 0;
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, ECC_COLUMNS_OPTION, ECC_QUANTITY_OPTION, {0}};

ECC_STAGE(.name = "read_numpy", .family = "source", .summary = "Read NumPy's .npz and .npy files, but never pickles",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
