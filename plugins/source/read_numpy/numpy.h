/* The parts of the NumPy reader. */
#ifndef ECCFLOW_READ_NUMPY_H
#define ECCFLOW_READ_NUMPY_H

#include <eccflow/read/columns.h>
#include <eccflow/read/file.h>

#define NPY_MAGIC "\x93NUMPY"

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

/* Adds the arrays of an .npz file that make up the waveform. */
ecc_status read_npz(ecc_source *source, ecc_columns *columns, ecc_modes *about);

#endif
