#include "batch/task.h"

#include "batch/catalogue.h"
#include "batch/files.h"
#include "results/checksum.h"
#include "scheduler/job.h"
#include <math.h>
#include <stdio.h>

enum { LAST_RESORT = 1 }; /* the bid of a stage that only explains why no other wants a path */

/* The batch has checked that the graph takes an input. */
static eccflow_job *job_for(const batch_plan *plan, const char *path) {
    eccflow_job *job = eccflow_job_new(plan->graph);
    eccflow_job_set(job, "input", path, NULL);
    return job;
}

static size_t reading_node(const eccflow_graph *graph) {
    for (size_t n = 0; n < graph->node_count; n++) {
        const node *current = &graph->nodes[n];
        for (size_t m = 0; current->live && !current->upstream_count && m < current->mention_count; m++)
            if (same(current->mentions[m].parameter, "input") && same(current->mentions[m].option, "path"))
                return n;
    }
    return NOWHERE;
}

/* Fills the bids of the node's stages for a path, and returns the stage that wins. */
static size_t collect_bids(const batch_plan *plan, size_t reader, const char *path, int *bids) {
    eccflow_job *job = job_for(plan, path);
    size_t winner = 0;
    for (size_t v = 0; v < plan->graph->nodes[reader].variant_count; v++) {
        bids[v] = bid_of(job, reader, v);
        winner = bids[v] > bids[winner] ? v : winner;
    }
    eccflow_job_free(job);
    return winner;
}

static bool can_read(const batch_plan *plan, size_t reader, const char *path) {
    eccflow_job *job = job_for(plan, path);
    run_node(job, reader);
    const bool succeeded = job->runs[reader].state == ECCFLOW_RAN;
    eccflow_job_free(job);
    return succeeded;
}

/* A reader claims any folder in which it finds its files, whatever lies beside them. What lies beside them is another
 * waveform if its reader is as sure of it, or reads it without taking it for a part of the folder. */
static bool holds_others(const batch_plan *plan, size_t reader, const char *folder, const int *folder_bids,
                         size_t owner) {
    int *bids = allocate(plan->graph->nodes[reader].variant_count, sizeof *bids), own = folder_bids[owner], rival = 0;
    path_list entries = list_folder(folder);
    bool found = false;
    for (size_t i = 0; i < entries.count && !found; i++) {
        const size_t winner = collect_bids(plan, reader, entries.items[i], bids);
        int *surest = winner == owner ? &own : &rival;
        *surest = bids[winner] > *surest ? bids[winner] : *surest;
        found = winner != owner && !folder_bids[winner] && can_read(plan, reader, entries.items[i]);
    }
    free_paths(&entries);
    free(bids);
    return found || rival >= own;
}

static bool is_one_waveform(const batch_plan *plan, const char *folder) {
    const size_t reader = reading_node(plan->graph);
    if (reader == NOWHERE)
        return false;
    int *bids = allocate(plan->graph->nodes[reader].variant_count, sizeof *bids);
    const size_t owner = collect_bids(plan, reader, folder, bids);
    const bool is_one = bids[owner] > LAST_RESORT && !holds_others(plan, reader, folder, bids, owner);
    free(bids);
    return is_one;
}

static bool has_own_points(const batch_plan *plan) {
    eccflow_job *job = eccflow_job_new(plan->graph);
    const bool has_any = has_points(job);
    eccflow_job_free(job);
    return has_any;
}

message *perform_task(const batch_plan *plan, const message *task, atomic_bool *stop) {
    if (task->kind == CLASSIFY)
        return new_answer(task, is_one_waveform(plan, task->text) ? ONE_WAVEFORM : COLLECTION, "");
    eccflow_job *lookup = plan->metadata ? run_input(plan->metadata, task->text, NAN, stop) : NULL;
    catalogue_entry entry = {lookup ? eccflow_job_output(lookup, 0, NULL).value : NULL};
    eccflow_job *job = lookup && !has_own_points(plan) ? run_at_reference(plan->graph, task->text, &entry, stop)
                                                       : run_input(plan->graph, task->text, NAN, stop);
    cJSON *beside = files_beside(job, NULL, plan->graph->node_count, task->text);
    message *answer = with_files_beside(rows_of_job(task, job, NULL, lookup ? &entry : NULL), beside);
    eccflow_job_free(lookup);
    eccflow_job_free(job);
    char *checksum = checksum_with(task->text, beside);
    cJSON_Delete(beside);
    snprintf(answer->checksum, sizeof answer->checksum, "%s", checksum ? checksum : "");
    free(checksum);
    return answer;
}

message *abandon_task(const batch_plan *plan, const message *task, loss lost) {
    if (task->kind == CLASSIFY) /* so that only the entry at fault is lost */
        return new_answer(task, COLLECTION, "");
    eccflow_job *job = job_for(plan, task->text);
    message *answer = rows_of_job(task, job, &lost, NULL);
    eccflow_job_free(job);
    return answer;
}
