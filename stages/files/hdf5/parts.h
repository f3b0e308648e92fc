/* What the files of this library share. */
#ifndef ECCFLOW_HDF5_PARTS_H
#define ECCFLOW_HDF5_PARTS_H

#include <eccflow/read/hdf5.h>
#include <math.h>

hid_t ecc_h5_open_object(const ecc_h5 *file, const char *group, const char *name);
/* Lets the library read LZF. Call it under the lock. */
void ecc_h5_register_lzf(void);

#endif
