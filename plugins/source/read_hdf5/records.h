#ifndef ECCFLOW_READ_HDF5_RECORDS_H
#define ECCFLOW_READ_HDF5_RECORDS_H

#include <eccflow/read/hdf5.h>

/* Adds the columns of the tables among these datasets, unless plain arrays among them hold a waveform. */
ecc_status read_records(ecc_h5 *file, const char *group, const ecc_names *datasets, const ecc_source *source,
                        ecc_columns *columns);

#endif
