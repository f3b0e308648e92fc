#include "scheduler/job.h"

static eccflow_graph *saving_graph(eccflow_runtime *runtime, ecc_type type, const char *path, const char *format,
                                   eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(runtime, "save", error);
    char *writer = format ? format_text("write_%s", format) : NULL;
    const bool ready = pipeline && eccflow_pipeline_supply(pipeline, "value.value", type, error) &&
                       eccflow_pipeline_set(pipeline, "path", path, error) &&
                       (!writer || eccflow_pipeline_set(pipeline, "writer", writer, error));
    eccflow_graph *graph = ready ? eccflow_compile(pipeline, error) : NULL;
    eccflow_pipeline_free(pipeline);
    free(writer);
    return graph;
}

bool eccflow_save(eccflow_runtime *runtime, const eccflow_output *output, const char *provenance, const char *path,
                  const char *format, eccflow_error *error) {
    if (!output->value)
        return refuse(error, "there is nothing to save: %s", output->failure ? output->failure : "no value");
    eccflow_graph *graph = saving_graph(runtime, output->type, path, format, error);
    if (!graph)
        return false;
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    job->provenance = provenance ? provenance : "{}";
    for (size_t n = 0; n < job->graph->node_count; n++)
        for (size_t i = 0; job->graph->nodes[n].supplied && i < output->warning_count; i++)
            add_warning(&job->runs[n], output->warnings[i].flag, output->warnings[i].message);
    bool fine = eccflow_job_supply(job, "value.value", output->value, *(const size_t *)output->value, error);
    if (fine) {
        eccflow_run(job, 1);
        const eccflow_output saved = eccflow_job_sinks(job);
        fine = saved.status == ECCFLOW_OK;
        if (!fine)
            set_error(error, saved.status, "%s", saved.failure);
    }
    eccflow_job_free(job);
    return fine;
}
