/* A pipeline document with what its user has set, before any plugin is consulted. */
#ifndef ECCFLOW_PIPELINE_H
#define ECCFLOW_PIPELINE_H

#include "base/json.h"

struct eccflow_pipeline {
    eccflow_runtime *runtime;
    char *name;
    cJSON *document; /* with "extends" merged in, and every parameter in its long form */
    cJSON *settings; /* parameter or NODE.OPTION -> the value that the user gave */
    cJSON *supplied; /* node -> port -> type */
};

/* Checks a document's shape and merges what it extends. Takes ownership; `name` anchors relative paths. */
cJSON *complete_document(const eccflow_runtime *runtime, const char *name, cJSON *document, eccflow_error *error);
cJSON *load_document(const eccflow_runtime *runtime, const char *name, eccflow_error *error);

/* Members of `changes` replace those of `base`, and objects merge down to `depth` levels. "NAME" and "NAME?" are one
 * member. null removes, unless it is kept for a later merge. */
void merge_members(cJSON *base, const cJSON *changes, int depth, bool keeps_nulls);

/* The node "NAME" or "OUTER/INNER" of a document; failing that NULL, and `advice`, if any, has seen its neighbours. */
cJSON *find_node(const cJSON *document, const char *path, name_advice *advice);
bool has_node(const cJSON *document, const char *path, eccflow_error *error);
/* `name`, or the path of the node that an earlier release called so. */
const char *current_node_name(const eccflow_runtime *runtime, const cJSON *document, const char *name);
/* The pipeline's nodes with those of its nested ones, for these values of its parameters. It borrows the document. */
cJSON *flat_nodes(const eccflow_pipeline *pipeline, const cJSON *values, eccflow_error *error);

eccflow_pipeline *pipeline_copy(const eccflow_pipeline *pipeline);
bool pipeline_set_json(eccflow_pipeline *pipeline, const char *key, const cJSON *value, eccflow_error *error);

const cJSON *find_parameter(const cJSON *parameters, const char *name, eccflow_error *error);
/* What a parameter can be, as an array of texts: its choices, then the short names of its family's stages. */
cJSON *parameter_choices(const eccflow_pipeline *pipeline, const cJSON *parameter);
bool is_choice(const eccflow_pipeline *pipeline, const cJSON *parameter, const cJSON *value, eccflow_error *error);
/* Every parameter's value: what was set, else implied, else the default. */
cJSON *parameter_values(const eccflow_pipeline *pipeline, eccflow_error *error);
/* The parameter that a value stands for when it is exactly "$name", else NULL. */
const char *parameter_named_by(const cJSON *value);
/* Whether a value, or an item of a list, has "$name" or "${name}" in it; with NULL, for any name. */
bool uses_parameter(const cJSON *value, const char *name);
/* A copy of `value` with "$name" and "${name}" replaced; "$$" is a dollar sign. */
cJSON *substitute(const cJSON *value, const cJSON *parameters, eccflow_error *error);
/* A copy that `substitute` turns back into `value`. */
cJSON *escape_dollars(const cJSON *value);

/* The sweep's combinations: an array of {"settings": {key: value}, "labels": {axis: text}}. */
cJSON *expand_sweep(const eccflow_pipeline *pipeline, eccflow_error *error);

/* If the value is "all", or several of a parameter's choices with commas between, makes them an axis. */
bool sweep_on_request(eccflow_pipeline *pipeline, const cJSON *parameter, const cJSON *value);

#endif
