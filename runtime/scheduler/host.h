/* The host's side of one call to a stage. */
#ifndef ECCFLOW_HOST_H
#define ECCFLOW_HOST_H

#include "scheduler/draft.h"
#include "scheduler/job.h"

typedef struct {
    ecc_call call; /* first, so that the host's functions get the rest from it */
    eccflow_job *job;
    size_t node_number;
    const variant *chosen;
    store *scratch;
    draft *drafts;
    size_t draft_count;
    char *failure;
    void *outer_locale;
    const void *inputs[PORT_LIMIT];
    ecc_type input_types[PORT_LIMIT];
    size_t feeders[PORT_LIMIT]; /* the node behind each input, or NOWHERE */
} stage_call;

const ecc_host *host_table(void);

#endif
