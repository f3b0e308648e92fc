#include "results/timing.h"

#include "describe/picture.h"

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

void timing_add(timing *record, const eccflow_job *job) {
    const node *nodes = job->graph->nodes;
    for (size_t n = 0; n < job->graph->node_count; n++) {
        if (!has_run(job, n))
            continue;
        const size_t b = add_run(&record->ran, nodes[n].name, eccflow_job_trace(job, n).stage);
        record->ran.boxes[b].seconds += job->runs[n].seconds;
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

/* A sweep's axis "input" stands in for files. */
static bool share_input(const eccflow_graph *graph, size_t one, size_t other) {
    for (size_t a = 0; a < graph->axis_count; a++)
        if (same(graph->axes[a], "input"))
            return same(graph->combinations[one].labels[a], graph->combinations[other].labels[a]);
    return true;
}

/* Adds up the nodes behind a combination's result, and counts it among their users. */
static double seconds_behind(const eccflow_job *job, size_t combination_index, size_t *users) {
    const size_t last = job->graph->combinations[combination_index].outputs[0].node;
    bool *reached = ancestors_of(job, last, true);
    double seconds = 0;
    for (size_t n = 0; n <= last; n++) {
        users[n] += reached[n];
        seconds += reached[n] ? job->runs[n].seconds : 0;
    }
    free(reached);
    return seconds;
}

double *own_seconds(const eccflow_job *job) {
    const eccflow_graph *graph = job->graph;
    double *seconds = allocate(graph->combination_count, sizeof *seconds);
    for (size_t first = 0, end; first < graph->combination_count && eccflow_graph_has_result(graph); first = end) {
        size_t *users = allocate(graph->node_count, sizeof *users);
        for (end = first; end < graph->combination_count && share_input(graph, first, end); end++)
            seconds[end] = seconds_behind(job, end, users);
        double common = 0;
        for (size_t n = 0; end - first > 1 && n < graph->node_count; n++)
            common += users[n] == end - first ? job->runs[n].seconds : 0;
        for (size_t c = first; c < end; c++)
            seconds[c] -= common;
        free(users);
    }
    return seconds;
}
