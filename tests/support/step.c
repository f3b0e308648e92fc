#include "step.h"

enum { SUM, FAIL, ABSENT, WARN };

atomic_int step_runs[STEP_IDS];
ecc_status (*step_hook)(const ecc_call *call, const double **number);

const double *number_in(const void *value) {
    return ecc_column_numbers(value, "number");
}

static ecc_status run(const ecc_call *call) {
    const step_options *options = call->options;
    atomic_fetch_add(&step_runs[options->id], 1);
    double *sum = ECC_KEEP(call, double, 1);
    if (!sum)
        return ECC_FAILED;
    *sum = options->add;
    for (size_t i = STEP_A; i <= STEP_RESCUE; i++)
        *sum += call->inputs[i] ? *number_in(call->inputs[i]) : 0;
    const double *number = sum;
    if (options->act == FAIL || *sum == options->fail_at)
        return ecc_fail(call, "step %d broke", options->id);
    if (options->act == WARN)
        ecc_warn(call, "wary", "step %d is wary", options->id);
    if (!strcmp(call->stage->name, "hooked") && step_hook(call, &number))
        return ECC_FAILED;
    if (options->act == ABSENT)
        return ECC_OK;
    ecc_table_builder table = ecc_table_begin(call, 1);
    ecc_table_column(&table, "number", number);
    const ecc_decision decision = {sizeof decision, *sum > 0, *sum, "by its sign"};
    return ecc_table_publish(&table, 0) ? ECC_FAILED : ecc_publish(call, 1, &decision);
}

static const ecc_port inputs[] = {{"a", ECC_TABLE, "a term", ECC_OPTIONAL},
                                  {"b", ECC_TABLE, "another", ECC_OPTIONAL},
                                  {"rescue", ECC_TABLE, "one that may fail", ECC_TOLERANT},
                                  {0}};
static const ecc_port outputs[] = {
    {"value", ECC_TABLE, "the sum", ECC_OPTIONAL}, {"positive", ECC_DECISION, "its sign", ECC_OPTIONAL}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(step_options, id, ECC_INTEGER), "0", "where runs are counted", 0, STEP_IDS - 1},
    {ECC_OPTION(step_options, act, ECC_CHOICE), "sum", "what it does", .words = "sum|fail|absent|warn"},
    {ECC_OPTION(step_options, add, ECC_NUMBER), "0", "a term"},
    {ECC_OPTION(step_options, fail_at, ECC_NUMBER), "none", "a sum at which it fails", .words = "none"},
    {0}};

static bool add_stage(const char *name) {
    const ecc_stage stage = {sizeof stage,
                             ECC_ABI_VERSION,
                             sizeof(ecc_port),
                             sizeof(ecc_option),
                             name,
                             "test",
                             "Add numbers",
                             .inputs = inputs,
                             .outputs = outputs,
                             .options = option_table,
                             .options_size = sizeof(step_options),
                             .run = run};
    return eccflow_find_stage(test_runtime(), name, NULL) || eccflow_add_stage(test_runtime(), &stage, NULL);
}

int prepare_steps(void **state) {
    (void)state;
    for (size_t i = 0; i < STEP_IDS; i++)
        step_runs[i] = 0;
    return add_stage("step") && add_stage("hooked") ? 0 : -1;
}
