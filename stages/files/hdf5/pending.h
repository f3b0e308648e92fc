/* An array whose place in the file is known, and which is decoded once the HDF5 lock is released. */
#ifndef ECCFLOW_HDF5_PENDING_H
#define ECCFLOW_HDF5_PENDING_H

#include <eccflow/read/hdf5.h>
#include <math.h>

enum { ECC_H5_LZF = 32000, ECC_H5_MOST_FILTERS = 2 };

typedef struct {
    size_t row, column; /* of its first element */
    uint32_t skipped;   /* a bit for each filter that was not applied */
    ecc_bytes bytes;
} ecc_h5_chunk;

struct ecc_h5_pending {
    ecc_h5_pending *next;
    const char *name;
    ecc_array array;
    ecc_number_format format;
    uint64_t offset; /* of an array that is stored in one piece */
    size_t chunk_count, chunk_rows, chunk_width;
    ecc_h5_chunk *chunks;
    int filter_count;
    H5Z_filter_t filters[ECC_H5_MOST_FILTERS];
};

hid_t ecc_h5_open_object(const ecc_h5 *file, const char *group, const char *name);
ecc_status ecc_h5_finish(const ecc_h5 *file, const ecc_h5_pending *pending);

/* h5py's own compression, which the HDF5 library lacks. False unless the stream fills exactly `room` bytes. */
bool ecc_unpack_lzf(const unsigned char *packed, size_t size, unsigned char *plain, size_t room);

#endif
