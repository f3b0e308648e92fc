#ifndef ECCFLOW_READ_LVCNR_RELAXATION_H
#define ECCFLOW_READ_LVCNR_RELAXATION_H

#include <eccflow/read/hdf5.h>

/* When the junk has passed. Each is NaN where the catalogue does not say it in that way. */
typedef struct {
    double time;        /* on the file's axis */
    double after_start; /* counted from the first sample */
} relaxation;

ecc_status read_relaxation(const ecc_h5 *file, relaxation *found);

#endif
