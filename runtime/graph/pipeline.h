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

eccflow_pipeline *pipeline_copy(const eccflow_pipeline *pipeline);
bool pipeline_set_json(eccflow_pipeline *pipeline, const char *key, const cJSON *value, eccflow_error *error);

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

#endif
