/* The reader with the weakest claim: it says why no reader wants a path. */
#include <eccflow/read/hdf5.h>

#define FORMATS "eccflow's HDF5, SXS, LVCNR, MAYA, Einstein Toolkit and CoRe files, NumPy arrays, and columns of text"

/* A file that does not open may be why no reader has claimed its folder. */
static ecc_status check_hdf5(const ecc_call *call, const char *path) {
    ecc_h5 file;
    const bool is_named_so = ecc_ends_with(path, ".h5") || ecc_ends_with(path, ".hdf5");
    if (!is_named_so || ecc_is_folder(path))
        return ECC_OK;
    if (!ecc_h5_has_signature(path))
        return ecc_check_file(call, path);
    return ecc_h5_open(call, path, &file) ? ECC_FAILED : ecc_h5_close(&file, ECC_OK);
}

static ecc_status explain_folder(const ecc_call *call, const char *folder) {
    ecc_names paths;
    ecc_listing held = {0};
    if (ecc_list_folder(call, folder, &paths))
        return ECC_FAILED;
    if (!paths.count)
        return ecc_fail(call, "%s is an empty folder", folder);
    for (size_t i = 0; i < paths.count; i++) {
        if (check_hdf5(call, paths.items[i]))
            return ECC_FAILED;
        ecc_list_item(&held, "%s", ecc_base_name(paths.items[i]));
    }
    return ecc_fail(call,
                    "the folder %s is not one simulation: it has neither an SXS strain file, nor files named after "
                    "their modes (..._l2_m2...), nor one catalogue file. It holds %s. Give one of those",
                    folder, held.text);
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    if (ecc_is_folder(path))
        return explain_folder(call, path);
    if (ecc_check_file(call, path))
        return ECC_FAILED;
    unsigned char head[64];
    if (ecc_is_hdf5(head, ecc_peek_through_gzip(path, head, sizeof head)))
        return ecc_fail(call, "%s is a gzipped HDF5 file. Unpack it with gunzip first", path);
    const size_t size = ecc_peek(path, 0, head, sizeof head);
    if (ecc_is_gzip(head, size))
        return ecc_fail(call, "%s is gzipped, and damaged or not text inside. Unpack it with gunzip first", path);
    size_t zeros = 0;
    while (zeros < size && !head[zeros])
        zeros++;
    if (zeros == size)
        return ecc_fail(call, "%s starts with zeros, as an unfinished download or copy does. Fetch it again", path);
    return ecc_fail(call, "%s is binary data in no known format. The readers know " FORMATS, path);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call, (void)path;
    return 1;
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, {0}};

ECC_STAGE(.name = "unrecognised", .family = "source", .summary = "Say what is wrong with a file that no reader knows",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
