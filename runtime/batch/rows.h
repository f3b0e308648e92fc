/* One waveform's part of the table, as CSV with a header of its own. */
#ifndef ECCFLOW_ROWS_H
#define ECCFLOW_ROWS_H

#include "batch/batch.h"
#include "batch/message.h"

#define FILE_COLUMN "file"
enum { STATUS, ESTIMATOR, FLAGS, REASON, KIND, OUTCOME_COLUMNS };
/* Every table ends with these. */
extern const char *const outcome_columns[OUTCOME_COLUMNS];

/* Why a worker gave no answer. */
typedef struct {
    const char *kind, *reason;
} loss;

/* The answer to a MEASURE task, from its job. If it was `lost` the job need not have run, and all rows fail. */
message *rows_of_job(const message *task, eccflow_job *job, const loss *lost) NEVER_NULL;

#endif
