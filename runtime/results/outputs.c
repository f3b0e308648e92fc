/* Reading a job's values, warnings, diagnostics and times. */
#include "scheduler/job.h"

bool *ancestors_of(const eccflow_job *job, size_t node_number, bool through_disregarded) {
    bool *reached = allocate(node_number + 1, sizeof *reached);
    reached[node_number] = true;
    for (size_t n = node_number + 1; n-- > 0;) {
        const node *current = &job->graph->nodes[n];
        for (size_t w = 0; reached[n] && w < current->wire_count; w++) {
            if (!through_disregarded && (job->runs[n].disregarded >> w & 1))
                continue;
            for (size_t s = 0; s < current->wires[w].source_count; s++) {
                const endpoint source = current->wires[w].sources[s];
                reached[source.node] = true;
                if (!through_disregarded && job->runs[source.node].values[source.slot])
                    break; /* the later alternatives were not used */
            }
        }
    }
    return reached;
}

static bool is_listed(const ecc_warning *warnings, size_t count, const char *message) {
    for (size_t i = 0; i < count; i++)
        if (same(warnings[i].message, message))
            return true;
    return false;
}

ecc_warning *collect_warnings(const eccflow_job *job, size_t node_number, size_t *count) {
    bool *reached = ancestors_of(job, node_number, false);
    ecc_warning *warnings = NULL;
    size_t found = 0;
    for (size_t n = 0; n <= node_number; n++)
        for (size_t i = 0; reached[n] && i < job->runs[n].warning_count; i++)
            if (!is_listed(warnings, found, job->runs[n].warnings[i].message))
                APPEND(warnings, found) = job->runs[n].warnings[i];
    free(reached);
    *count = found;
    return warnings;
}

const ecc_table *find_diagnostic(const eccflow_job *job, size_t node_number, const char *name) {
    bool *reached = ancestors_of(job, node_number, true);
    const ecc_table *found = NULL;
    for (size_t n = node_number + 1; !found && n-- > 0;)
        for (size_t i = 0; reached[n] && i < job->runs[n].diagnostic_count; i++)
            if (same(job->runs[n].diagnostics[i].name, name))
                found = job->runs[n].diagnostics[i].table;
    free(reached);
    return found;
}

endpoint kept_output(const eccflow_job *job, size_t combination_index, const char *name) {
    const size_t index = output_index(job->graph, name);
    if (index == NOWHERE || combination_index >= job->graph->combination_count)
        return (endpoint){NOWHERE, 0};
    return job->graph->combinations[combination_index].outputs[index];
}

static eccflow_output failure_of(const eccflow_job *job, size_t node_number) {
    const node_run *run = &job->runs[node_number];
    if (run->state == ECCFLOW_NOT_RUN)
        return (eccflow_output){.status = ECCFLOW_INVALID, .failure = "the job has not run", .failed_node = ""};
    const node_run *cause = &job->runs[run->cause];
    return (eccflow_output){.status = cause->state == ECCFLOW_CANCELLED ? ECCFLOW_INTERRUPTED : ECCFLOW_FAILED,
                            .failure = cause->message ? cause->message : "it has no such value for this input",
                            .failed_node = job->graph->nodes[run->cause].name};
}

eccflow_output eccflow_job_output(eccflow_job *job, size_t combination_index, const char *name) {
    const endpoint found = kept_output(job, combination_index, name);
    if (found.node == NOWHERE)
        return (eccflow_output){
            .status = ECCFLOW_INVALID, .failure = "the pipeline does not keep that output", .failed_node = ""};
    const void *value = job->runs[found.node].values[found.slot];
    eccflow_output output = value ? (eccflow_output){.value = value} : failure_of(job, found.node);
    output.type = job->graph->nodes[found.node].slots[found.slot].type;
    output.warnings = job_own(job, collect_warnings(job, found.node, &output.warning_count));
    return output;
}

/* A sink may be skipped by a condition. But if nothing at all comes of a job for lack of a file, that is a failure. */
static eccflow_output missing_file(const eccflow_job *job) {
    eccflow_output output = {0};
    for (size_t n = 0; n < job->graph->node_count; n++) {
        const node *current = &job->graph->nodes[n];
        const size_t cause = job->runs[n].cause;
        if (current->kept || (current->is_sink && job->runs[n].state != ECCFLOW_SKIPPED))
            return (eccflow_output){0};
        if (current->is_sink && job->graph->nodes[cause].by_claim && !job->graph->nodes[cause].upstream_count)
            output = failure_of(job, n);
    }
    return output;
}

eccflow_output eccflow_job_sinks(eccflow_job *job) {
    eccflow_output output = missing_file(job);
    for (size_t n = 0; n < job->graph->node_count && !output.status; n++) {
        const eccflow_node_state state = job->runs[n].state;
        if (!job->graph->nodes[n].is_sink || state == ECCFLOW_SKIPPED || (state == ECCFLOW_RAN && output.warning_count))
            continue;
        output = state == ECCFLOW_RAN ? (eccflow_output){0} : failure_of(job, n);
        output.warnings = job_own(job, collect_warnings(job, n, &output.warning_count));
    }
    return output;
}

const char *eccflow_failure_kind(const eccflow_job *job, const eccflow_output *output) {
    if (output->status != ECCFLOW_FAILED)
        return !output->status                     ? ""
               : output->status == ECCFLOW_INVALID ? ECCFLOW_KIND_INVALID
                                                   : ECCFLOW_KIND_INTERRUPTED;
    /* An output borrows its message from the node that failed. In a sweep, the node's name would not tell which. */
    for (size_t n = 0; n < job->graph->node_count; n++) {
        const node_run *run = &job->runs[n];
        const bool handles_files = job->graph->nodes[n].by_claim || job->graph->nodes[n].is_sink;
        if (run->message == output->failure)
            return handles_files && !*run->kind ? ECC_KIND_FILE : failure_kind(run);
    }
    return ECC_KIND_UNMEASURABLE;
}

const ecc_table *eccflow_job_diagnostic(eccflow_job *job, size_t combination_index, const char *output,
                                        const char *name) {
    const endpoint found = kept_output(job, combination_index, output);
    return found.node == NOWHERE ? NULL : find_diagnostic(job, found.node, name);
}

eccflow_trace eccflow_job_trace(const eccflow_job *job, size_t node_number) {
    const node_run *run = &job->runs[node_number];
    const variant *chosen = atomic_load(&run->chosen);
    return (eccflow_trace){run->state, chosen ? chosen->stage->name : job->graph->nodes[node_number].stage_name,
                           run->start, run->seconds};
}
