/* A gathered table, read back as curves: one for each waveform and method. It lasts until the stage returns. */
#ifndef ECCFLOW_STUDY_STUDY_H
#define ECCFLOW_STUDY_STUDY_H

#include <eccflow/stage.h>

/* The labels of one combination of a sweep, one for each axis; "" where it leaves an axis alone. */
typedef struct {
    const char **labels;
    const char *name; /* those joined by " + " */
} ecc_method;

/* Figures of merit; NaN where there is none. Differences are from the baseline, and those of e are relative. */
enum { ECC_MEDIAN_DIFFERENCE, ECC_LARGEST_DIFFERENCE, ECC_ANOMALY_DIFFERENCE, ECC_ROUGHNESS, ECC_SECONDS, ECC_SCORES };

/* What one method made of one waveform. Its rows are those with a value, in time order. */
typedef struct {
    bool ran;
    const char *failure, *flags; /* "" if there is none */
    size_t count;
    double *t, *key, *e, *anomaly; /* `key` is the reference frequency, or else t; the anomaly is unwrapped */
    double *true_e, *true_anomaly, *e_difference, *anomaly_difference;
    double input_e;
    double scores[ECC_SCORES];
} ecc_trial;

typedef struct {
    const char *name, *time_unit;
    const char *baseline; /* "the truth", a method's name, or NULL */
    ecc_trial *trials;    /* one for each method */
    size_t measured;      /* how many of them have rows */
    size_t standard;      /* the method that speaks for it: the first baseline that is one, else the first to measure */
    bool has_truth;
} ecc_waveform;

typedef struct {
    const ecc_call *call;
    const ecc_table *table;
    const char *title;
    size_t axis_count, method_count, waveform_count;
    const char **axes;
    ecc_method *methods;
    ecc_waveform *waveforms;
} ecc_study;

/* Also takes the differences from the baseline that the table's column "baseline" asks for. */
ecc_status ecc_read_study(const ecc_call *call, const ecc_table *table, ecc_study *study);

/* One method over all the waveforms: the largest of the largest differences, and the median of the other scores. */
typedef struct {
    size_t measured;
    double scores[ECC_SCORES];
} ecc_standing;
ecc_status ecc_standing_of(const ecc_study *study, size_t method, ecc_standing *standing);

/* The baseline, if all waveforms that have one agree; "each waveform's baseline" if not; NULL if none has one. */
const char *ecc_common_baseline(const ecc_study *study);

/* Trials that failed with the same words, the most common first. */
typedef struct {
    const char *message; /* the first one's */
    bool varies;         /* in its numbers */
    size_t count, waveform_count, method_count;
    bool *waveforms, *methods; /* which are among them */
} ecc_reason;
ecc_status ecc_list_reasons(const ecc_study *study, size_t *count, ecc_reason **reasons);

/* How a score is shown, in the units that its heading names. */
extern const char *const ecc_score_headings[ECC_SCORES];
const char *ecc_score_text(int score, double value, char text[32]);

#endif
