#ifndef ECCFLOW_STUDY_PARTS_H
#define ECCFLOW_STUDY_PARTS_H

#include <eccflow/kit.h>
#include <eccflow/study/study.h>

/* Chooses each waveform's baseline among the `candidates`, and fills the differences and their scores. */
ecc_status take_differences(ecc_study *study, const char *candidates);

/* Sorts `values`, and leaves out NaN; NaN if that is all. */
double quantile(size_t count, double *values, double fraction);

#endif
