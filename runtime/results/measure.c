/* The shipped pipeline "measure", with the caller's arrays in the place of its source. */
#include "base/base.h"
#include <eccflow/call/table.h>
#include <eccflow/measure.h>
#include <stdio.h>

/* The size in release 1.0, below which no caller was ever built. */
#define FIRST_REQUEST_SIZE (offsetof(eccflow_request, runtime) + sizeof(void *))

typedef struct {
    eccflow_measurement shown; /* first, so that the rest is found from it */
    eccflow_job *job;
    eccflow_runtime *own_runtime;
} held_measurement;

static bool apply_setting(eccflow_pipeline *pipeline, const char *setting, eccflow_error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return refuse(error, "the setting '%s' has no value; write PARAMETER=VALUE or NODE.OPTION=VALUE", setting);
    char *key = format_text("%.*s", (int)(equals - setting), setting);
    const bool fine = eccflow_pipeline_set(pipeline, key, equals + 1, error);
    free(key);
    return fine;
}

static eccflow_job *new_job(eccflow_runtime *runtime, const char *const *settings, eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(runtime, "measure", error);
    bool fine = pipeline && eccflow_pipeline_supply(pipeline, "source.modes", ECC_MODES, error) &&
                eccflow_pipeline_supply(pipeline, "source.zeroecc", ECC_MODES, error);
    for (; fine && settings && *settings; settings++)
        fine = apply_setting(pipeline, *settings, error);
    eccflow_graph *graph = fine ? eccflow_compile(pipeline, error) : NULL;
    eccflow_job *job = graph ? eccflow_job_new(graph) : NULL;
    eccflow_graph_release(graph);
    eccflow_pipeline_free(pipeline);
    return job;
}

static bool set_points(eccflow_job *job, const char *name, ecc_list points, eccflow_error *error) {
    if (points.count && !points.values)
        return refuse(error, "%s has a count but no values", name);
    return !points.count || eccflow_job_set_numbers(job, name, points.count, points.values, error);
}

static bool fill_job(eccflow_job *job, const eccflow_request *request, eccflow_error *error) {
    const ecc_modes modes = {.length = request->length,
                             .t = request->t,
                             .count = request->mode_count,
                             .modes = request->modes,
                             .origin = "arrays in memory"};
    if (request->tref.count && request->fref.count)
        return refuse(error, "tref cannot be used together with fref; choose one");
    if (request->zeroecc && !request->zeroecc->size)
        return refuse(error, "the counterpart lacks its size; set .size = sizeof(ecc_modes)");
    return eccflow_job_supply(job, "source.modes", &modes, sizeof modes, error) &&
           (!request->zeroecc ||
            eccflow_job_supply(job, "source.zeroecc", request->zeroecc, request->zeroecc->size, error)) &&
           set_points(job, "tref", request->tref, error) && set_points(job, "fref", request->fref, error);
}

static void tell_kind(const eccflow_request *request, const char *kind) {
    if (request->size >= offsetof(eccflow_request, failure_kind) + sizeof(char *) && request->failure_kind)
        snprintf(request->failure_kind, ECCFLOW_KIND_SIZE, "%s", kind);
}

static bool read_result(const eccflow_request *request, eccflow_job *job, eccflow_measurement *shown,
                        eccflow_error *error) {
    const eccflow_output output = eccflow_job_output(job, 0, NULL);
    const ecc_table *table = output.value;
    tell_kind(request, eccflow_failure_kind(job, &output));
    if (!table) {
        set_error(error, output.status, "%s", output.failure);
        return false;
    }
    const ecc_field *status = ecc_find_column(table, ECC_COL_STATUS);
    *shown = (eccflow_measurement){.count = table->rows,
                                   .tref = ecc_column_numbers(table, ECC_COL_TREF),
                                   .eccentricity = ecc_column_numbers(table, ECC_COL_ECCENTRICITY),
                                   .mean_anomaly = ecc_column_numbers(table, ECC_COL_MEAN_ANOMALY),
                                   .eccentricity_error = ecc_column_numbers(table, ECC_COL_ECCENTRICITY_ERROR),
                                   .mean_anomaly_error = ecc_column_numbers(table, ECC_COL_MEAN_ANOMALY_ERROR),
                                   .status = status ? status->texts : NULL,
                                   .table = table,
                                   .warning_count = output.warning_count,
                                   .warnings = output.warnings,
                                   .provenance = eccflow_job_provenance(job)};
    return true;
}

const eccflow_measurement *eccflow_measure(const eccflow_request *request, eccflow_error *error) {
    if (!request || request->size < FIRST_REQUEST_SIZE) {
        set_error(error, ECCFLOW_INVALID, "the request lacks its size; set .size = sizeof(eccflow_request)");
        return NULL;
    }
    held_measurement *held = allocate(1, sizeof *held);
    held->own_runtime = request->runtime ? NULL : eccflow_open();
    held->job = new_job(request->runtime ? request->runtime : held->own_runtime, request->settings, error);
    const bool ready = held->job && fill_job(held->job, request, error);
    if (ready)
        eccflow_run(held->job, request->threads ? request->threads : 1);
    else
        tell_kind(request, ECCFLOW_KIND_INVALID);
    if (ready && read_result(request, held->job, &held->shown, error))
        return &held->shown;
    eccflow_measurement_free(&held->shown);
    return NULL;
}

void eccflow_measurement_free(const eccflow_measurement *measurement) {
    held_measurement *held = (held_measurement *)measurement;
    if (!held)
        return;
    eccflow_job_free(held->job);
    eccflow_close(held->own_runtime);
    free(held);
}
