/* The charts of a study, for the report and for figures. A line's tags are the indices of its methods. */
#ifndef ECCFLOW_STUDY_CHARTS_H
#define ECCFLOW_STUDY_CHARTS_H

#include <eccflow/draw/chart.h>
#include <eccflow/study/study.h>

/* The colour follows a method's first label, and the dashes its others. */
ecc_pen ecc_method_pen(const ecc_study *study, size_t method);

/* Whether no earlier method has this one's label on that axis. False for an empty label. */
bool ecc_is_new_label(const ecc_study *study, size_t method, size_t axis);
/* What stands for that label in a legend: its colour, or its dashes in grey. */
ecc_pen ecc_label_pen(const ecc_study *study, size_t method, size_t axis);
extern const ecc_pen ecc_truth_pen;

/* Adds e(t) and l(t) of one waveform, and their differences from its baseline. */
void ecc_chart_waveform(const ecc_study *study, const ecc_waveform *waveform, ecc_figure *figure);
/* Adds charts of all the waveforms together. */
void ecc_chart_overview(const ecc_study *study, ecc_figure *figure);

#endif
