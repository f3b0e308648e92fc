#include "results/timing.h"

struct timing {
    char **names, **stages; /* a node's stages are joined by spaces */
    double *runs, *seconds, *from, *to;
    size_t node_count, edge_count;
    ecc_field fields[TIMING_FIELDS];
};

timing *timing_new(void) {
    return allocate(1, sizeof(timing));
}

void timing_free(timing *record) {
    if (!record)
        return;
    for (size_t i = 0; i < record->node_count; i++) {
        free(record->names[i]);
        free(record->stages[i]);
    }
    void *parts[] = {record->names, record->stages, record->runs, record->seconds, record->from, record->to, record};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        free(parts[i]);
}

static bool has_run(const eccflow_job *job, size_t n) {
    return job->runs[n].state == ECCFLOW_RAN || job->runs[n].state == ECCFLOW_BROKE;
}

static size_t entry_for(timing *record, const char *name) {
    const size_t count = record->node_count;
    for (size_t i = 0; i < count; i++)
        if (same(record->names[i], name))
            return i;
    record->stages = grown(record->stages, count, sizeof *record->stages);
    record->runs = grown(record->runs, count, sizeof *record->runs);
    record->seconds = grown(record->seconds, count, sizeof *record->seconds);
    record->stages[count] = copy_text("");
    record->runs[count] = record->seconds[count] = 0;
    APPEND(record->names, record->node_count) = copy_text(name);
    return count;
}

static void add_word(char **words, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = *words; *at; at += strcspn(at, " "), at += *at == ' ')
        if (strcspn(at, " ") == length && strncmp(at, word, length) == 0)
            return;
    char *longer = format_text("%s%s%s", *words, **words ? " " : "", word);
    free(*words);
    *words = longer;
}

static void add_edge(timing *record, double from, double to) {
    for (size_t i = 0; i < record->edge_count; i++)
        if (record->from[i] == from && record->to[i] == to)
            return;
    record->to = grown(record->to, record->edge_count, sizeof *record->to);
    record->to[record->edge_count] = to;
    APPEND(record->from, record->edge_count) = from;
}

void timing_add(timing *record, const eccflow_job *job) {
    const node *nodes = job->graph->nodes;
    for (size_t n = 0; n < job->graph->node_count; n++) {
        if (!has_run(job, n))
            continue;
        const size_t entry = entry_for(record, nodes[n].name);
        add_word(&record->stages[entry], eccflow_job_trace(job, n).stage);
        record->runs[entry]++;
        record->seconds[entry] += job->runs[n].seconds;
        for (size_t u = 0; u < nodes[n].upstream_count; u++)
            if (has_run(job, nodes[n].upstream[u]))
                add_edge(record, entry_for(record, nodes[nodes[n].upstream[u]].name), entry);
    }
}

const ecc_field *timing_fields(timing *record) {
    const size_t nodes = record->node_count, edges = record->edge_count;
    const ecc_field fields[TIMING_FIELDS] = {
        {ECC_ATTR_NODE_NAME, ECC_TEXTS, false, nodes, NULL, (const char *const *)record->names},
        {ECC_ATTR_NODE_STAGES, ECC_TEXTS, false, nodes, NULL, (const char *const *)record->stages},
        {ECC_ATTR_NODE_RUNS, ECC_NUMBERS, false, nodes, record->runs},
        {ECC_ATTR_NODE_SECONDS, ECC_NUMBERS, false, nodes, record->seconds},
        {ECC_ATTR_EDGE_FROM, ECC_NUMBERS, false, edges, record->from},
        {ECC_ATTR_EDGE_TO, ECC_NUMBERS, false, edges, record->to}};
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
