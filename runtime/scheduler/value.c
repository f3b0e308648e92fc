#include "scheduler/value.h"

void *copy_value(store *memory, ecc_type type, const void *value, size_t size) {
    static const size_t sizes[] = {0,
                                   sizeof(ecc_modes),
                                   sizeof(ecc_series),
                                   sizeof(ecc_extrema),
                                   sizeof(ecc_curve),
                                   sizeof(ecc_decision),
                                   sizeof(ecc_table)};
    size_t *copy = store_allocate(memory, sizes[type]);
    if (!copy)
        return NULL;
    memset(copy, 0, sizes[type]);
    memcpy(copy, value, size < sizes[type] ? size : sizes[type]);
    *copy = sizes[type];
    return copy;
}

/* One walk over a value's pointers serves both to check them and to borrow, which it does for many at a time. */
enum { POINTERS_AT_A_TIME = 128 };
typedef struct {
    store *memory;
    size_t lender_count, count;
    store *const *lenders;
    const void **pointers;
    const char *missing;
} visit;

/* With no pointer gathered, this borrows everything. */
static void borrow_gathered(visit *walk) {
    for (size_t i = 0; i < walk->lender_count; i++)
        store_borrow(walk->memory, walk->lenders[i], walk->count, walk->pointers);
    walk->count = 0;
}

static bool see(visit *walk, const void *pointer, bool needed, const char *name) {
    if (!pointer && needed && !walk->missing)
        walk->missing = name;
    if (pointer && walk->pointers)
        walk->pointers[walk->count++] = pointer;
    if (walk->count == POINTERS_AT_A_TIME)
        borrow_gathered(walk);
    return pointer;
}

static void see_passages(visit *walk, const ecc_passages *passages) {
    see(walk, passages->t, passages->count, "t");
    see(walk, passages->omega, passages->count, "omega");
    see(walk, passages->phase, passages->count, "phase");
}

static void see_fields(visit *walk, const ecc_field *fields, size_t count, const size_t *rows) {
    if (!see(walk, fields, count, "columns or attributes"))
        return;
    for (const ecc_field *field = fields; field < fields + count; field++) {
        const bool has_texts = field->kind == ECC_TEXTS;
        see(walk, field->name, true, "a field's name");
        see(walk, NULL, (rows && field->count != *rows) || (field->scalar && field->count != 1), "a field's count");
        if (see(walk, has_texts ? (const void *)field->texts : field->numbers, field->count, "a field's values"))
            for (size_t i = 0; has_texts && i < field->count; i++)
                see(walk, field->texts[i], true, "a text");
    }
}

static void see_modes(visit *walk, const ecc_modes *modes) {
    see(walk, modes->t, modes->length, "t");
    see(walk, modes->origin, false, "origin");
    if (see(walk, modes->modes, modes->count, "modes"))
        for (size_t k = 0; k < modes->count; k++)
            see(walk, modes->modes[k].h, modes->length, "a mode's samples");
}

static void see_series(visit *walk, const ecc_series *series) {
    see(walk, NULL, series->length < 2, "a second sample");
    see(walk, series->t, true, "t");
    see(walk, series->amplitude, true, "amplitude");
    see(walk, series->phase, true, "phase");
    see(walk, series->omega, true, "omega");
    see(walk, series->amplitude_asymmetry, series->omega_asymmetry, "amplitude_asymmetry");
    see(walk, series->omega_asymmetry, series->amplitude_asymmetry, "omega_asymmetry");
}

static void see_value(visit *walk, ecc_type type, const void *value) {
    const ecc_table *table = value;
    switch (type) {
    case ECC_MODES:
        see_modes(walk, value);
        break;
    case ECC_SERIES:
        see_series(walk, value);
        break;
    case ECC_EXTREMA:
        see_passages(walk, &((const ecc_extrema *)value)->pericenters);
        see_passages(walk, &((const ecc_extrema *)value)->apocenters);
        break;
    case ECC_CURVE:
        see(walk, NULL, !((const ecc_curve *)value)->evaluate, "evaluate");
        borrow_gathered(walk); /* its state is opaque, and may point anywhere upstream */
        break;
    case ECC_DECISION:
        see(walk, ((const ecc_decision *)value)->reason, false, "reason");
        break;
    default:
        see_fields(walk, table->columns, table->column_count, &table->rows);
        see_fields(walk, table->attributes, table->attribute_count, NULL);
    }
}

const char *missing_field(ecc_type type, const void *value) {
    visit walk = {0};
    see_value(&walk, type, value);
    return walk.missing;
}

void borrow_for_value(store *memory, size_t count, store *const *lenders, ecc_type type, const void *value) {
    const void *pointers[POINTERS_AT_A_TIME];
    visit walk = {.memory = memory, .lender_count = count, .lenders = lenders, .pointers = pointers};
    see_value(&walk, type, value);
    if (walk.count)
        borrow_gathered(&walk);
}
