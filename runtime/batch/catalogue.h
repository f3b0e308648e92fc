/* One waveform's jobs. With --catalogue there are several, since the metadata say at which time to measure. */
#ifndef ECCFLOW_BATCH_CATALOGUE_H
#define ECCFLOW_BATCH_CATALOGUE_H

#include "batch/rows.h"
#include <stdatomic.h>

/* A job that has run: at the time `tref`, or for NaN where the graph says. */
eccflow_job *run_input(eccflow_graph *graph, const char *path, double tref, atomic_bool *stop);

/* Measures at the reference time of the metadata. Failing that it measures at the start of the curve, so that each run
 * has one row. Sets `measured_at`. */
eccflow_job *run_at_reference(eccflow_graph *graph, const char *path, catalogue_entry *entry, atomic_bool *stop);

#endif
