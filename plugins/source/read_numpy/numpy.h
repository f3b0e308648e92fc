/* The parts of the NumPy reader. */
#ifndef ECCFLOW_READ_NUMPY_H
#define ECCFLOW_READ_NUMPY_H

#include <eccflow/read/columns.h>
#include <eccflow/read/file.h>

#define NPY_MAGIC "\x93NUMPY"

static inline uint64_t little_endian(const unsigned char *bytes, size_t size) {
    uint64_t value = 0;
    while (size-- > 0)
        value = value << 8 | bytes[size];
    return value;
}

/* What the header of a .npy file says. */
typedef struct {
    const char *type; /* the text of 'descr', up to the header's end */
    bool by_columns;
    size_t rank, extent[2];
    size_t offset; /* of the data */
} npy_header;

ecc_status read_npy_header(const ecc_source *source, ecc_bytes npy, npy_header *header);
/* Adds the array's columns. `name` is NULL for a file of its own. */
ecc_status read_npy(const ecc_source *source, const char *name, ecc_bytes npy, ecc_columns *columns);

typedef struct {
    const char *name;
    const unsigned char *packed;
    uint64_t packed_size, size;
    uint32_t method, checksum;
} zip_entry;

ecc_status list_zip(const ecc_source *source, ecc_bytes zip, size_t *count, zip_entry **entries);
ecc_status unpack_zip_entry(const ecc_source *source, const zip_entry *entry, ecc_bytes *bytes);

#endif
