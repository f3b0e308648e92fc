#include "batch/catalogue.h"

#include "base/base.h"
#include <eccflow/call/table.h>
#include <math.h>

static bool is_stopped(void *stop) {
    return atomic_load((atomic_bool *)stop);
}

/* The batch has checked that the graph takes both parameters. */
eccflow_job *run_input(eccflow_graph *graph, const char *path, double tref, atomic_bool *stop) {
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_job_set(job, "input", path, NULL);
    if (!isnan(tref))
        eccflow_job_set_numbers(job, ECC_COL_TREF, 1, &tref, NULL);
    eccflow_job_watch(job, is_stopped, stop);
    eccflow_run(job, 1);
    return job;
}

static bool is_out_of_range(const eccflow_graph *graph, eccflow_job *job) {
    bool missed = false;
    for (size_t c = 0; c < eccflow_graph_combinations(graph); c++) {
        const eccflow_output result = eccflow_job_output(job, c, NULL);
        if (!result.status)
            return false;
        missed |= same(eccflow_failure_kind(job, &result), ECC_KIND_OUT_OF_RANGE);
    }
    return missed;
}

/* The first time that all curves of a sweep have; NaN if there is no curve. */
static double start_of_curves(const eccflow_graph *graph, eccflow_job *job) {
    double start = NAN;
    for (size_t c = 0; c < eccflow_graph_combinations(graph); c++) {
        const ecc_table *curve = eccflow_job_output(job, c, NULL).value;
        const double *t = curve && curve->rows ? ecc_column_numbers(curve, ECC_COL_TREF) : NULL;
        start = fmax(start, t ? t[0] : NAN);
    }
    return start;
}

eccflow_job *run_at_reference(eccflow_graph *graph, const char *path, catalogue_entry *entry, atomic_bool *stop) {
    const double reference = entry->metadata ? ecc_attribute_number(entry->metadata, ECC_ATTR_REFERENCE_TIME) : NAN;
    eccflow_job *job = run_input(graph, path, reference, stop);
    entry->measured_at = ECC_ATTR_REFERENCE_TIME;
    if (!isnan(reference)) {
        if (!is_out_of_range(graph, job))
            return job;
        eccflow_job_free(job);
        job = run_input(graph, path, NAN, stop);
    }
    entry->measured_at = "start";
    const double start = start_of_curves(graph, job);
    if (isnan(start))
        return job;
    eccflow_job_free(job);
    return run_input(graph, path, start, stop);
}
