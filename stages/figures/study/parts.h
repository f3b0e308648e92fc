#ifndef ECCFLOW_STUDY_PARTS_H
#define ECCFLOW_STUDY_PARTS_H

#include <eccflow/kit.h>
#include <eccflow/study/charts.h>
#include <eccflow/study/fields.h>

/* Chooses each waveform's baseline among the `candidates`, and fills the differences and their scores. */
ecc_status take_differences(ecc_study *study, const char *candidates);

/* Differences within this many of the baseline's error bars may be its own. */
#define BARS_ALLOWED 2.0

/* No point of a curve that holds is off by more than this many tolerances. */
#define PEAK_ALLOWED 10.0

/* Gives each trial its outcome, sorts the methods, and picks those that charts draw. */
ecc_status rank_methods(ecc_study *study);
/* Picks the methods that charts draw. */
void hand_out_pens(ecc_study *study);
/* Whether it is the best method with these stages of the user's. */
bool leads_own_stages(const ecc_study *study, size_t method);
/* Whether something outside the methods, the truth or measure's answer, judges them. */
bool is_contest(const ecc_study *study);
/* Gives each waveform a short name that no other has. */
ecc_status name_waveforms(ecc_study *study);

/* Sorts `values`, and leaves out NaN; NaN if that is all. */
double quantile(size_t count, double *values, double fraction);

extern const ecc_axis e_difference_axis;
ecc_chart *add_chart(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y);
/* A curve of one or two reference points is drawn as those points. */
ecc_line line_of(const ecc_study *study, size_t method, size_t count, const double *x, const double *y);
ecc_line in_percent(ecc_line line);
/* With more methods than this, charts draw only the best few. */
enum { MOST_DRAWN = 6 };

#endif
