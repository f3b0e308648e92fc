/* Reading HDF5 files, under the host's lock and with no error stack printed. Part of the library eccflow_hdf5. */
#ifndef ECCFLOW_KIT_HDF5_H
#define ECCFLOW_KIT_HDF5_H

#include <eccflow/stage.h>
#include <hdf5.h>

typedef struct {
    const ecc_call *call;
    const char *path;
    hid_t id;
} ecc_h5;

typedef struct {
    size_t length;
    bool is_complex;
    double *numbers;
} ecc_h5_array;

/* False, with nothing to close, unless `path` is an HDF5 file that opens. */
bool ecc_h5_open(const ecc_call *call, const char *path, ecc_h5 *file);
void ecc_h5_close(ecc_h5 *file);
bool ecc_h5_has(const ecc_h5 *file, const char *name);
ecc_status ecc_h5_read(ecc_h5 *file, const char *name, ecc_h5_array *array);
/* A numeric attribute of the root; NaN if there is none. */
double ecc_h5_number(const ecc_h5 *file, const char *name);

#endif
