/* h5py's own compression, which the HDF5 library lacks, as a filter for reading. */
#include "parts.h"
#include <limits.h>
#include <lzf.h>

enum { LZF_FILTER = 32000, CHUNK_SIZE = 2 }; /* the filter's number, and the parameter that holds a chunk's bytes */

/* Replaces the buffer and returns its size, or 0 for a failure. */
static size_t decompress(unsigned flags, size_t parameter_count, const unsigned parameters[], size_t size, size_t *room,
                         void **buffer) {
    if (!(flags & H5Z_FLAG_REVERSE) || parameter_count <= CHUNK_SIZE || !size || size > UINT_MAX)
        return 0;
    const unsigned expected = parameters[CHUNK_SIZE];
    void *plain = H5allocate_memory(expected, false);
    if (!plain || lzf_decompress(*buffer, (unsigned)size, plain, expected) != expected) {
        H5free_memory(plain);
        return 0;
    }
    H5free_memory(*buffer);
    *buffer = plain;
    *room = expected;
    return expected;
}

/* An h5py that shares our HDF5 has a filter of its own, which also writes and must stay. */
void ecc_h5_register_lzf(void) {
    static const H5Z_class2_t filter = {H5Z_CLASS_T_VERS, LZF_FILTER, .decoder_present = true, .name = "lzf",
                                        .filter = decompress};
    if (H5Zget_filter_info(LZF_FILTER, NULL) < 0)
        H5Zregister(&filter);
}
