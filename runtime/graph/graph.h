/* The checked graph. Nodes are stored after all that they depend on. */
#ifndef ECCFLOW_GRAPH_H
#define ECCFLOW_GRAPH_H

#include "graph/pipeline.h"
#include "loader/declaration.h"
#include "loader/options.h"
#include <stdatomic.h>

#define NOWHERE SIZE_MAX
#define SUPPLIED_STAGE "(supplied)"

/* One output of one node. */
typedef struct {
    size_t node, slot;
} endpoint;

typedef struct {
    char *name;
    ecc_type type;
    bool wanted;
} slot;

/* An input, or the condition: it carries the first of its sources that is present. */
typedef struct {
    const char *name;
    endpoint *sources;
    size_t source_count;
    bool is_condition;
} wire;

/* A stage that a node can run. A node has several when the highest claim on its file decides. */
typedef struct {
    const ecc_stage *stage;
    option_values options;
    size_t wire_of_input[PORT_LIMIT], slot_of_output[PORT_LIMIT];
} variant;

/* An option that the pipeline mentions, and the parameter that feeds it, if one does. */
typedef struct {
    char *option, *parameter;
    bool demanded; /* it has a value, and is not marked '?' */
    /* For a value such as "${input}.json": that, and the parameters' values, so that a job can fill it in anew. */
    cJSON *pattern, *filling;
} mention;

static inline bool feeds(const char *parameter, const mention *mentioned) {
    return same(mentioned->parameter, parameter) || json_get(mentioned->filling, parameter);
}

typedef struct {
    char *name, *stage_name, *identity;
    bool by_claim, supplied, is_sink, live, kept;
    variant *variants;
    slot *slots;
    wire *wires;
    mention *mentions;
    size_t *upstream, *downstream; /* distinct nodes; downstream holds live ones only */
    size_t variant_count, slot_count, wire_count, mention_count, upstream_count, downstream_count;
} node;

typedef struct {
    char **labels;     /* one for each axis */
    endpoint *outputs; /* the result, then the kept outputs */
} combination;

struct eccflow_graph {
    atomic_size_t references;
    eccflow_pipeline *pipeline;
    node *nodes;
    combination *combinations;
    char **axes;
    size_t node_count, combination_count, axis_count;
    bool wants_diagnostics;
    bool has_patterns;
};

/* Steps of building one node, whose "stage", "options" and "inputs" have had their parameters substituted. */
bool choose_variants(node *built, eccflow_runtime *runtime, eccflow_error *error);
bool apply_option(node *built, const char *key, const cJSON *value, const char *parameter, eccflow_error *error);
bool check_complete(const node *built, eccflow_error *error);
/* The input of that name among the node's stages, or NULL. */
const ecc_port *find_input(const node *built, const char *name, name_advice *advice);
void add_wire(node *built, wire added);
void free_node(node *built);

/* Adds the nodes of one combination that the graph does not have yet, and finds its outputs. */
typedef struct node_index node_index;
node_index *node_index_new(void);
void node_index_free(node_index *index);
bool add_combination(eccflow_graph *graph, node_index *index, const eccflow_pipeline *pipeline, endpoint *outputs,
                     eccflow_error *error);

/* Refuses two sinks that write one file. */
bool check_sinks(const eccflow_graph *graph, eccflow_error *error);

/* The index into a combination's outputs; NULL is the result. NOWHERE if it is not kept. */
size_t output_index(const eccflow_graph *graph, const char *name);

#endif
