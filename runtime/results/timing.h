/* Where the time of many jobs went, with the copies that a sweep makes of a node counted as one. */
#ifndef ECCFLOW_TIMING_H
#define ECCFLOW_TIMING_H

#include "scheduler/job.h"

enum { TIMING_FIELDS = 6 };

typedef struct timing timing;
timing *timing_new(void);
void timing_free(timing *record);
void timing_add(timing *record, const eccflow_job *job);
/* The lists node_name, node_stages, node_runs and node_seconds, and edge_from and edge_to, which index them. */
const ecc_field *timing_fields(timing *record);

/* For each combination, the time of the nodes behind its result that another on the same waveform does without.
 * In a sweep it is processor time. Free it. */
double *own_seconds(const eccflow_job *job);
/* The user's own stages behind a combination's result, readers aside, with spaces between; NULL if none. Free it. */
char *own_stages(const eccflow_job *job, size_t combination_index);

#endif
