/* A gathered table, read back as curves: one for each waveform and method. It lasts until the stage returns. */
#ifndef ECCFLOW_STUDY_STUDY_H
#define ECCFLOW_STUDY_STUDY_H

#include <eccflow/stage.h>
#include <stdio.h>

/* Figures of merit; NaN where there is none. Differences are from the baseline, and those of e are relative.
 * ECC_ERROR ranks: the difference in e that nine points in ten stay under, less twice the baseline's own error bar. */
enum {
    ECC_MEDIAN_DIFFERENCE,
    ECC_LARGEST_DIFFERENCE,
    ECC_ANOMALY_DIFFERENCE,
    ECC_ROUGHNESS,
    ECC_SECONDS,
    ECC_ERROR,
    ECC_SCORES
};

typedef enum {
    ECC_UNJUDGED, /* the waveform has no baseline */
    ECC_HOLDS,    /* its error is within the tolerance, and its peak within ten times that */
    ECC_PARTIAL,  /* it is not off, but covers under half of what another method does */
    ECC_OFF,      /* it gave numbers, and they are not within those */
    ECC_REFUSED,  /* it gave none */
    ECC_OUTCOMES
} ecc_outcome;

/* One method over all the waveforms: the largest of the largest differences, and the median of the other scores. */
typedef struct {
    size_t measured;
    double scores[ECC_SCORES];
    size_t outcomes[ECC_OUTCOMES];
    double worst_error;
} ecc_standing;

/* The labels of one combination of a sweep, one for each axis; "" where it leaves an axis alone. */
typedef struct {
    const char **labels;
    const char *name;       /* those joined by " + " */
    const char *own_stages; /* the user's, unless all methods have the same; else "" */
    size_t position;        /* in the sweep */
    ecc_standing standing;
    size_t rank; /* from 1, and shared by equals; 0 if it was never judged */
    size_t pen;  /* from 1 among the few that charts draw; 0 for the rest */
} ecc_method;

/* What one method made of one waveform. Its rows are those with a value, in time order. */
typedef struct {
    bool ran;
    const char *failure, *flags; /* "" if there is none */
    size_t count;
    double *t, *key, *e, *anomaly; /* `key` is the reference frequency, or else t; the anomaly is unwrapped */
    double *true_e, *true_anomaly, *e_difference, *anomaly_difference;
    double input_e;
    double scores[ECC_SCORES];
    double *answer_e, *answer_error, *answer_anomaly; /* measure's */
    double answer_first;
    double *base_e, *base_error; /* of the baseline, whichever that is */
    double span;                 /* of the keys at which that has a value; NaN if there is none */
    double level;                /* the error before the bars are taken off */
    double peak;                 /* the largest difference in e, less those bars */
    ecc_outcome outcome;
} ecc_trial;

typedef enum { ECC_BY_NOTHING, ECC_BY_TRUTH, ECC_BY_ANSWER, ECC_BY_METHOD, ECC_JUDGES } ecc_judge;

typedef struct {
    const char *name, *time_unit; /* the name is short, and says how it was spoiled */
    const char *baseline;         /* "the truth", "measure's answer", a method's name, or NULL */
    ecc_trial *trials;            /* one for each method */
    size_t measured;              /* how many of them have rows */
    size_t standard;              /* the method that speaks for it: the baseline if that is one, else the best on it */
    bool has_truth;
    const char *input, *spoil; /* its labels, or "" */
    ecc_judge judge;
    const char *answer_estimator, *no_answer; /* who made measure's answer, or else why there is none; or "" */
    double first_e, orbits;                   /* by its baseline, and of its inspiral */
} ecc_waveform;

typedef struct {
    const ecc_call *call;
    const ecc_table *table;
    const char *title;
    size_t axis_count, method_count, waveform_count;
    const char **axes;
    ecc_method *methods; /* the best first, unless they stand for inputs */
    ecc_waveform *waveforms;
    double tolerance;
    bool overlays_inputs, is_spoiled;
    size_t input_count;
    size_t judged, judges[ECC_JUDGES]; /* how many waveforms have a baseline, and how many each kind */
    bool draws_all; /* for a caller to set: charts also hold the methods without a pen, for a script to show */
} ecc_study;

/* Also takes the differences from the baseline that the table's column "baseline" asks for, and ranks the methods. */
ecc_status ecc_read_study(const ecc_call *call, const ecc_table *table, ecc_study *study);

ecc_status ecc_standing_of(const ecc_study *study, size_t method, ecc_standing *standing);

/* Which method to use, in plain text. Both are empty if there is nothing to compare. */
typedef struct {
    char sentence[600]; /* the advice */
    char grounds[1400]; /* how the rest did, and what judged them */
    size_t rule;        /* where in the grounds the latter starts */
} ecc_verdict;
ecc_verdict ecc_verdict_of(const ecc_study *study);

/* One column of the ranking, as the report, LaTeX and the terminal all show it. */
typedef struct {
    const char *plain, *html, *latex; /* its heading */
    int score;                        /* an index of the scores, or else -1 */
    ecc_outcome outcome;              /* what it counts, if it is no score */
} ecc_ranking_column;
/* Those that some method has a value in. Returns how many. */
enum { ECC_MOST_COLUMNS = ECC_SCORES + ECC_OUTCOMES };
size_t ecc_ranking_columns(const ecc_study *study, ecc_ranking_column columns[ECC_MOST_COLUMNS]);
const char *ecc_ranking_cell(const ecc_method *method, const ecc_ranking_column *column, char text[32]);
/* The ranking as a `table` that needs no package. */
void ecc_write_latex(const ecc_study *study, FILE *out);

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
