/* The charts of a study, for the report and for figures. A line's tags are the indices of its methods. */
#ifndef ECCFLOW_STUDY_CHARTS_H
#define ECCFLOW_STUDY_CHARTS_H

#include <eccflow/draw/chart.h>
#include <eccflow/study/study.h>

/* The few that charts draw each have their own, and the rest share one. */
ecc_pen ecc_method_pen(const ecc_study *study, size_t method);

/* Whether no method before this one in the sweep has its label on that axis. False for an empty label. */
bool ecc_is_new_label(const ecc_study *study, size_t method, size_t axis);
/* The pen of the best method with that label. */
ecc_pen ecc_label_pen(const ecc_study *study, size_t method, size_t axis);
extern const ecc_pen ecc_truth_pen, ecc_band_pen;
/* Adds a line without points for each method that is drawn, and for the baselines. */
void ecc_fill_legend(const ecc_study *study, ecc_chart *legend);

/* Adds e(t) and l(t) of one waveform, and their differences from its baseline. */
void ecc_chart_waveform(const ecc_study *study, const ecc_waveform *waveform, ecc_figure *figure);
/* Adds charts of all the waveforms together. */
void ecc_chart_overview(const ecc_study *study, ecc_figure *figure);

/* Adds the first axis against the second, if there are two; and, for the `most` best methods and those that are drawn,
 * how often each holds by eccentricity and length, and by the kind of spoiling. */
ecc_status ecc_map_methods(const ecc_study *study, ecc_figure *figure);
ecc_status ecc_map_where(const ecc_study *study, size_t most, ecc_figure *figure);

#endif
