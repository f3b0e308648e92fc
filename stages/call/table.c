#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <math.h>
#include <string.h>

static const ecc_field *find(const ecc_field *fields, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (*fields[i].name == *name && strcmp(fields[i].name, name) == 0)
            return &fields[i];
    return NULL;
}

/* A room of 0 marks fields that belong to an input, which are copied before the first change. */
static void put(ecc_table_builder *builder, const ecc_field **fields, size_t *count, size_t *room, ecc_field field) {
    const bool lacks_values = field.count && (field.kind == ECC_TEXTS ? !field.texts : !field.numbers);
    builder->failed |= !field.name || lacks_values;
    if (builder->failed)
        return;
    if (*count >= *room) {
        const size_t larger = 2 * *count + 16;
        ecc_field *moved = ECC_KEEP(builder->call, ecc_field, larger);
        builder->failed = !moved;
        if (!moved)
            return;
        if (*count)
            memcpy(moved, *fields, *count * sizeof *moved);
        *fields = moved;
        *room = larger;
    }
    const ecc_field *same = find(*fields, *count, field.name);
    ((ecc_field *)*fields)[same ? (size_t)(same - *fields) : (*count)++] = field;
}

ecc_table_builder ecc_table_begin(const ecc_call *call, size_t rows) {
    return (ecc_table_builder){.call = call, .table = {.size = sizeof(ecc_table), .rows = rows}};
}

ecc_table_builder ecc_table_extend(const ecc_call *call, const ecc_table *table) {
    return (ecc_table_builder){.call = call, .table = *table};
}

void ecc_table_put_column(ecc_table_builder *builder, ecc_field column) {
    column.count = builder->table.rows;
    put(builder, &builder->table.columns, &builder->table.column_count, &builder->column_room, column);
}

void ecc_table_put_attribute(ecc_table_builder *builder, ecc_field attribute) {
    put(builder, &builder->table.attributes, &builder->table.attribute_count, &builder->attribute_room, attribute);
}

void ecc_table_column(ecc_table_builder *builder, const char *name, const double *numbers) {
    ecc_table_put_column(builder, (ecc_field){.name = name, .kind = ECC_NUMBERS, .numbers = numbers});
}

double *ecc_table_new_column(ecc_table_builder *builder, const char *name) {
    double *numbers = ECC_KEEP(builder->call, double, builder->table.rows);
    ecc_table_column(builder, name, numbers);
    return builder->failed ? NULL : numbers;
}

static void put_scalar(ecc_table_builder *builder, const char *name, ecc_field_kind kind, double number) {
    double *kept = ECC_KEEP(builder->call, double, 1);
    if (kept)
        *kept = number;
    ecc_table_put_attribute(builder, (ecc_field){name, kind, true, 1, kept, NULL});
}

void ecc_table_number(ecc_table_builder *builder, const char *name, double number) {
    put_scalar(builder, name, ECC_NUMBERS, number);
}

void ecc_table_boolean(ecc_table_builder *builder, const char *name, bool truth) {
    put_scalar(builder, name, ECC_BOOLEANS, truth);
}

void ecc_table_text(ecc_table_builder *builder, const char *name, const char *text) {
    const char **kept = text ? ECC_KEEP(builder->call, const char *, 1) : NULL;
    if (kept)
        *kept = text;
    ecc_table_put_attribute(builder, (ecc_field){name, ECC_TEXTS, true, 1, NULL, kept});
}

void ecc_table_list(ecc_table_builder *builder, const char *name, size_t count, const double *numbers) {
    ecc_table_put_attribute(builder, (ecc_field){name, ECC_NUMBERS, false, count, numbers, NULL});
}

ecc_status ecc_table_publish(const ecc_table_builder *builder, size_t output) {
    if (builder->failed)
        return ecc_fail(builder->call, "a field of the table has no name or no values");
    return ecc_publish(builder->call, output, &builder->table);
}

ecc_status ecc_table_diagnose(const ecc_table_builder *builder, const char *name) {
    if (builder->failed)
        return ecc_fail(builder->call, "a field of the diagnostic '%s' has no name or no values", name);
    builder->call->host->diagnose(builder->call, name, &builder->table, sizeof builder->table);
    return ECC_OK;
}

const ecc_field *ecc_find_column(const ecc_table *table, const char *name) {
    return find(table->columns, table->column_count, name);
}

const ecc_field *ecc_find_attribute(const ecc_table *table, const char *name) {
    return find(table->attributes, table->attribute_count, name);
}

const double *ecc_column_numbers(const ecc_table *table, const char *name) {
    const ecc_field *column = ecc_find_column(table, name);
    return column ? column->numbers : NULL;
}

double ecc_attribute_number(const ecc_table *table, const char *name) {
    const ecc_field *attribute = ecc_find_attribute(table, name);
    return attribute && attribute->numbers && attribute->count == 1 ? attribute->numbers[0] : NAN;
}
