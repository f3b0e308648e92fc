#include "results/timing.h"

#include "describe/picture.h"
#include "loader/loader.h"
#include <eccflow/study/fields.h>

struct timing {
    ecc_graph ran;
    const char **texts; /* the arrays of the fields */
    double *numbers;
    ecc_field fields[TIMING_FIELDS];
};

timing *timing_new(void) {
    return allocate(1, sizeof(timing));
}

void timing_free(timing *record) {
    if (!record)
        return;
    free_picture(&record->ran);
    free(record->texts);
    free(record->numbers);
    free(record);
}

static bool has_run(const eccflow_job *job, size_t n) {
    return job->runs[n].state == ECCFLOW_RAN || job->runs[n].state == ECCFLOW_BROKE;
}

static double seconds_of(const eccflow_job *job, size_t n) {
    return job->counts_work ? job->runs[n].work : job->runs[n].seconds;
}

void timing_add(timing *record, const eccflow_job *job) {
    const node *nodes = job->graph->nodes;
    for (size_t n = 0; n < job->graph->node_count; n++) {
        if (!has_run(job, n))
            continue;
        const size_t b = add_run(&record->ran, nodes[n].name, eccflow_job_trace(job, n).stage);
        record->ran.boxes[b].seconds += seconds_of(job, n);
        for (size_t u = 0; u < nodes[n].upstream_count; u++)
            if (has_run(job, nodes[n].upstream[u]))
                add_arrow(&record->ran, box_named(&record->ran, nodes[nodes[n].upstream[u]].name), b, ECC_ANY, "");
    }
}

const ecc_field *timing_fields(timing *record) {
    const size_t nodes = record->ran.box_count, edges = record->ran.arrow_count;
    free(record->texts);
    free(record->numbers);
    record->texts = allocate(2 * nodes, sizeof(char *));
    record->numbers = allocate(2 * (nodes + edges), sizeof(double));
    const char **names = record->texts, **stages = names + nodes;
    double *runs = record->numbers, *seconds = runs + nodes, *from = seconds + nodes, *to = from + edges;
    for (size_t b = 0; b < nodes; b++) {
        names[b] = record->ran.boxes[b].name;
        stages[b] = record->ran.boxes[b].stages;
        runs[b] = record->ran.boxes[b].runs;
        seconds[b] = record->ran.boxes[b].seconds;
    }
    for (size_t a = 0; a < edges; a++) {
        from[a] = (double)record->ran.arrows[a].from;
        to[a] = (double)record->ran.arrows[a].to;
    }
    const ecc_field fields[TIMING_FIELDS] = {{ECC_ATTR_NODE_NAME, ECC_TEXTS, false, nodes, NULL, names},
                                             {ECC_ATTR_NODE_STAGES, ECC_TEXTS, false, nodes, NULL, stages},
                                             {ECC_ATTR_NODE_RUNS, ECC_NUMBERS, false, nodes, runs},
                                             {ECC_ATTR_NODE_SECONDS, ECC_NUMBERS, false, nodes, seconds},
                                             {ECC_ATTR_EDGE_FROM, ECC_NUMBERS, false, edges, from},
                                             {ECC_ATTR_EDGE_TO, ECC_NUMBERS, false, edges, to}};
    return memcpy(record->fields, fields, sizeof fields);
}

/* A sweep's axes "input" and "spoil" stand in for files. */
static bool share_waveform(const eccflow_graph *graph, size_t one, size_t other) {
    for (size_t a = 0; a < graph->axis_count; a++)
        if ((same(graph->axes[a], ECC_COL_INPUT) || same(graph->axes[a], ECC_COL_SPOIL)) &&
            !same(graph->combinations[one].labels[a], graph->combinations[other].labels[a]))
            return false;
    return true;
}

/* A flag for each node up to a combination's `last`. What that one disregards, it was only compared with. Free it. */
static bool *nodes_behind(const eccflow_job *job, size_t last) {
    bool *reached = allocate(last + 1, sizeof *reached);
    reached[last] = true;
    for (size_t n = last + 1; n-- > 0;) {
        const node *current = &job->graph->nodes[n];
        for (size_t w = 0; reached[n] && w < current->wire_count; w++) {
            const bool counts = n < last || !(job->runs[n].disregarded >> w & 1);
            for (size_t s = 0; counts && s < current->wires[w].source_count; s++)
                reached[current->wires[w].sources[s].node] = true;
        }
    }
    return reached;
}

/* Adds up the nodes behind a combination's result, and counts it among their users. */
static double seconds_behind(const eccflow_job *job, size_t combination_index, size_t *users) {
    const size_t last = job->graph->combinations[combination_index].outputs[0].node;
    bool *reached = nodes_behind(job, last);
    double seconds = 0;
    for (size_t n = 0; n <= last; n++) {
        users[n] += reached[n];
        seconds += reached[n] ? seconds_of(job, n) : 0;
    }
    free(reached);
    return seconds;
}

/* Times the combinations that share the waveform of the `first`, and marks them as done. */
static void time_waveform(const eccflow_job *job, size_t first, double *seconds, bool *done) {
    const eccflow_graph *graph = job->graph;
    size_t *users = allocate(graph->node_count, sizeof *users), *members = NULL, count = 0;
    for (size_t c = first; c < graph->combination_count; c++)
        if (!done[c] && share_waveform(graph, first, c)) {
            APPEND(members, count) = c;
            seconds[c] = seconds_behind(job, c, users);
            done[c] = true;
        }
    double common = 0;
    for (size_t n = 0; count > 1 && n < graph->node_count; n++)
        common += users[n] == count ? seconds_of(job, n) : 0;
    for (size_t i = 0; i < count; i++)
        seconds[members[i]] -= common;
    free(members);
    free(users);
}

double *own_seconds(const eccflow_job *job) {
    const eccflow_graph *graph = job->graph;
    double *seconds = allocate(graph->combination_count, sizeof *seconds);
    bool *done = allocate(graph->combination_count, sizeof *done);
    for (size_t first = 0; first < graph->combination_count && eccflow_graph_has_result(graph); first++)
        if (!done[first])
            time_waveform(job, first, seconds, done);
    free(done);
    return seconds;
}

static bool has_shipped(eccflow_runtime *runtime, const ecc_stage *stage) {
    return plugin_path(runtime, stage) && !outside_plugin_path(runtime, stage);
}

char *own_stages(const eccflow_job *job, size_t combination_index) {
    const size_t last = job->graph->combinations[combination_index].outputs[0].node;
    char *names = NULL;
    bool *reached = last == NOWHERE ? NULL : nodes_behind(job, last);
    for (size_t n = 0; reached && n <= last; n++) {
        const node *current = &job->graph->nodes[n];
        if (!reached[n] || current->supplied || current->by_claim ||
            has_shipped(job->graph->pipeline->runtime, current->variants->stage))
            continue;
        char *longer = format_text("%s%s%s", names ? names : "", names ? " " : "", current->variants->stage->name);
        free(names);
        names = longer;
    }
    free(reached);
    return names;
}
