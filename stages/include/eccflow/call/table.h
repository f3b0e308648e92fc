/* Building and reading tables. */
#ifndef ECCFLOW_CALL_TABLE_H
#define ECCFLOW_CALL_TABLE_H

#include <eccflow/fields.h>
#include <eccflow/stage.h>

/* Collects fields in kept memory. Names, arrays and texts are not copied. A field replaces an earlier one of its name.
 * A lack of memory, or a NULL array or text, is remembered and reported when the table is published. */
typedef struct {
    const ecc_call *call;
    ecc_table table;
    size_t column_room, attribute_room;
    bool failed;
} ecc_table_builder;

ecc_table_builder ecc_table_begin(const ecc_call *call, size_t rows);
/* Starts from all the fields of an input table. */
ecc_table_builder ecc_table_extend(const ecc_call *call, const ecc_table *table);

void ecc_table_put_column(ecc_table_builder *builder, ecc_field column);
void ecc_table_put_attribute(ecc_table_builder *builder, ecc_field attribute);

void ecc_table_column(ecc_table_builder *builder, const char *name, const double *numbers);
/* Adds a column for the caller to fill; NULL when memory runs out. */
double *ecc_table_new_column(ecc_table_builder *builder, const char *name);

void ecc_table_number(ecc_table_builder *builder, const char *name, double number);
void ecc_table_boolean(ecc_table_builder *builder, const char *name, bool truth);
void ecc_table_text(ecc_table_builder *builder, const char *name, const char *text);
void ecc_table_list(ecc_table_builder *builder, const char *name, size_t count, const double *numbers);

ecc_status ecc_table_publish(const ecc_table_builder *builder, size_t output);
ecc_status ecc_table_diagnose(const ecc_table_builder *builder, const char *name);

/* NULL if the table has no such field. */
const ecc_field *ecc_find_column(const ecc_table *table, const char *name);
const ecc_field *ecc_find_attribute(const ecc_table *table, const char *name);
const double *ecc_column_numbers(const ecc_table *table, const char *name);
/* NaN if the table has no such number. */
double ecc_attribute_number(const ecc_table *table, const char *name);

#endif
