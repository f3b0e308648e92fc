#include "harness.h"

#include <stdio.h>

void check_near(double got, double wanted, double tolerance, const char *what, const char *file, int line) {
    if (fabs(got - wanted) <= tolerance)
        return;
    print_error("%s is %.12g, not %.12g within %.3g\n", what, got, wanted, tolerance);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (text && strstr(text, part))
        return;
    print_error("\"%s\" does not contain \"%s\"\n", text ? text : "(null)", part);
    _fail(file, line);
}

eccflow_runtime *test_runtime(void) {
    static eccflow_runtime *runtime;
    return runtime = runtime ? runtime : eccflow_open();
}

eccflow_pipeline *try_pipeline(const char *json_or_name, eccflow_error *error) {
    if (!strpbrk(json_or_name, "{["))
        return eccflow_pipeline_load(test_runtime(), json_or_name, error);
    char *json = strdup(json_or_name);
    assert_non_null(json);
    for (char *c = json; (c = strchr(c, '\''));)
        *c = '"';
    eccflow_pipeline *pipeline = eccflow_pipeline_parse(test_runtime(), "test.json", json, strlen(json), error);
    free(json);
    return pipeline;
}

eccflow_graph *compile_with(eccflow_pipeline *pipeline, const char *settings) {
    eccflow_error error = {0};
    char *words = strdup(settings), *rest;
    assert_non_null(words);
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        const char *key = strsep(&word, "=");
        if (!eccflow_pipeline_set(pipeline, key, word, &error))
            fail_msg("%s", error.message);
    }
    free(words);
    eccflow_graph *graph = eccflow_compile(pipeline, &error);
    eccflow_pipeline_free(pipeline);
    if (!graph)
        fail_msg("%s", error.message);
    return graph;
}

static eccflow_job *prepare(const char *json_or_name, const char *format, va_list arguments) {
    char settings[4096];
    vsnprintf(settings, sizeof settings, format, arguments);
    eccflow_error error = {0};
    eccflow_pipeline *pipeline = try_pipeline(json_or_name, &error);
    if (!pipeline)
        fail_msg("%s", error.message);
    eccflow_graph *graph = compile_with(pipeline, settings);
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    return job;
}

eccflow_job *new_job(const char *json_or_name, const char *settings, ...) {
    va_list arguments;
    va_start(arguments, settings);
    eccflow_job *job = prepare(json_or_name, settings, arguments);
    va_end(arguments);
    return job;
}

eccflow_job *run_job(const char *json_or_name, const char *settings, ...) {
    va_list arguments;
    va_start(arguments, settings);
    eccflow_job *job = prepare(json_or_name, settings, arguments);
    va_end(arguments);
    eccflow_run(job, 1);
    return job;
}

const void *value_of(eccflow_job *job, const char *output) {
    const eccflow_output found = eccflow_job_output(job, 0, output);
    if (!found.value)
        fail_msg("node '%s': %s", found.failed_node, found.failure);
    return found.value;
}

const double *column_of(eccflow_job *job, const char *output, const char *column) {
    const double *numbers = ecc_column_numbers(value_of(job, output), column);
    if (!numbers)
        fail_msg("there is no column '%s'", column);
    return numbers;
}

bool has_flag(eccflow_job *job, const char *output, const char *flag) {
    const eccflow_output found = eccflow_job_output(job, 0, output);
    for (size_t i = 0; i < found.warning_count; i++)
        if (strcmp(found.warnings[i].flag, flag) == 0)
            return true;
    return false;
}

static void (*current_body)(const ecc_call *call);

static ecc_status run_body(const ecc_call *call) {
    current_body(call);
    return ECC_OK;
}

ECC_STAGE(.name = "test_body", .family = "test", .run = run_body);

const char *inside_stage(void (*body)(const ecc_call *call)) {
    static char failure[2048];
    if (!current_body)
        assert_true(eccflow_add_stage(test_runtime(), &eccflow_stage, NULL));
    current_body = body;
    eccflow_job *job = run_job("{'nodes': {'body': {'stage': 'test_body'}}}", " ");
    const eccflow_output outcome = eccflow_job_sinks(job);
    snprintf(failure, sizeof failure, "%s", outcome.failure ? outcome.failure : "");
    eccflow_job_free(job);
    return failure;
}

/* Knuth's 64-bit linear congruential generator, from its high bits. */
double uniform(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}
