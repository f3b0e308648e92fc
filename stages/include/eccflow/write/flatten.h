/* Any value as a table, for sinks and plots. */
#ifndef ECCFLOW_WRITE_FLATTEN_H
#define ECCFLOW_WRITE_FLATTEN_H

#include <eccflow/stage.h>

/* Modes give t, re_l2_m2, im_l2_m2, ...; extrema one row a passage; a curve 500 samples; a decision attributes only. */
ecc_status ecc_as_table(const ecc_call *call, ecc_type type, const void *value, ecc_table *table);

#endif
