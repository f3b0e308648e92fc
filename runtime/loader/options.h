/* Filling a stage's options struct from JSON or typed text, by its table alone. */
#ifndef ECCFLOW_OPTIONS_H
#define ECCFLOW_OPTIONS_H

#include "base/json.h"

/* Owns the texts and lists that its struct points to. */
typedef struct {
    void *fields;
    void **owned;
    size_t owned_count;
} option_values;

/* 1 or 0 for a word such as "true" or "off", else -1. */
int truth_of(const char *text);
size_t option_field_size(ecc_option_type type);
const ecc_option *find_option(const ecc_stage *stage, const char *name);

/* Every option at its default; required ones are zero. */
bool options_preset(option_values *values, const ecc_stage *stage, eccflow_error *error);
/* The copy borrows the original's texts and lists. */
option_values options_copy(const option_values *values, const ecc_stage *stage);
void options_free(option_values *values);

bool options_set(option_values *values, const ecc_option *option, const cJSON *value, eccflow_error *error);
bool options_set_text(option_values *values, const ecc_option *option, const char *text, eccflow_error *error);
bool options_set_numbers(option_values *values, const ecc_option *option, size_t count, const double *numbers,
                         eccflow_error *error);
cJSON *options_get(const option_values *values, const ecc_option *option);
/* The stage's text option "path", or NULL if it has none or it is empty. */
const char *options_path(const option_values *values, const ecc_stage *stage);

#endif
