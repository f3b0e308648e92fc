#ifndef ECCFLOW_STUDY_PARTS_H
#define ECCFLOW_STUDY_PARTS_H

#include <eccflow/kit.h>
#include <eccflow/study/charts.h>

/* Chooses each waveform's baseline among the `candidates`, and fills the differences and their scores. */
ecc_status take_differences(ecc_study *study, const char *candidates);

/* Sorts `values`, and leaves out NaN; NaN if that is all. */
double quantile(size_t count, double *values, double fraction);

extern const ecc_axis e_difference_axis;
ecc_chart *add_chart(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y);
/* A curve of one or two reference points is drawn as those points. */
ecc_line line_of(const ecc_study *study, size_t method, size_t count, const double *x, const double *y);
ecc_line in_percent(ecc_line line);

#endif
