/* The columns and attributes by which a comparison is judged, beyond those of eccflow/fields.h. */
#ifndef ECCFLOW_STUDY_FIELDS_H
#define ECCFLOW_STUDY_FIELDS_H

/* From `assess`: what `measure` answers at each row, on the waveform before any spoiling. NaN for an upper bound. */
#define ECC_COL_ANSWER_ECCENTRICITY "answer_eccentricity"
#define ECC_COL_ANSWER_ERROR "answer_eccentricity_error"
#define ECC_COL_ANSWER_MEAN_ANOMALY "answer_mean_anomaly"
#define ECC_ATTR_ANSWER_ESTIMATOR "answer_estimator"
#define ECC_ATTR_ANSWER_FIRST "answer_first_eccentricity" /* at its own first row */
#define ECC_ATTR_NO_ANSWER "no_answer"                    /* why there is none */
#define ECC_ATTR_ORBITS "orbits"                          /* of the inspiral that was measured */
#define ECC_ATTR_TOLERANCE "tolerance"

/* From the runtime. */
#define ECC_COL_SPOIL "spoil"           /* a sweep's axis that varies the waveform, as "input" does, and no method */
#define ECC_COL_OWN_STAGES "own_stages" /* those behind a row of a sweep that did not ship with eccflow */

#endif
