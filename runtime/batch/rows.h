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

/* What --catalogue adds to a waveform's rows. Either may be NULL: they could not be read, or the user gave the points.
 */
typedef struct {
    const ecc_table *metadata;
    const char *measured_at;
} catalogue_entry;

/* Whether the graph is given reference points. */
bool has_points(const eccflow_job *job);

/* The answer to a MEASURE task, from its job. If it was `lost` the job need not have run, and all rows fail. */
message *rows_of_job(const message *task, eccflow_job *job, const loss *lost, const catalogue_entry *entry) NEVER_NULL;

#endif
