/* The stage "step", from which tests of the runtime build graphs.
 *
 * Inputs: "a" and "b" (optional), "rescue" (tolerant). Outputs: "value", a table with one number, the sum of the
 * inputs' and of the option "add"; and "positive", a decision. The option "id" says where its runs are counted. */
#ifndef ECCFLOW_STEP_H
#define ECCFLOW_STEP_H

#include "harness.h"
#include <stdatomic.h>

enum { STEP_IDS = 64, STEP_A = 0, STEP_B, STEP_RESCUE };

typedef struct {
    int id, act;
    double add, fail_at;
} step_options;

extern atomic_int step_runs[STEP_IDS];
/* "hooked" is the same stage, but calls this before it publishes. It may put another array in place of the sum. */
extern ecc_status (*step_hook)(const ecc_call *call, const double **number);

/* A cmocka set-up: adds the stage, and clears the counts. */
int prepare_steps(void **state);
/* The number in a step's value. */
const double *number_in(const void *value);

#endif
