/* Modes from a table that is already in memory, such as the arrays that Python hands over. */
#include <eccflow/call/table.h>
#include <eccflow/read/columns.h>
#include <math.h>
#include <string.h>

static ecc_status run(const ecc_call *call) {
    const ecc_table *table = call->inputs[0];
    const ecc_reader_options everything = {.modes = ECC_ALL_MODES};
    ecc_source source = ecc_source_named(call, "the input", "strain");
    source.options = &everything;

    ecc_columns columns = {0};
    for (size_t k = 0; k < table->column_count; k++) {
        const ecc_field *field = &table->columns[k];
        if (field->kind == ECC_NUMBERS &&
            ecc_add_column(&source, &columns, (ecc_column){field->name, table->rows, 1, false, field->numbers}))
            return ECC_FAILED;
    }
    /* The counterpart has a length of its own, so its arrays come as lists among the attributes. */
    for (size_t k = 0; k < table->attribute_count; k++) {
        const ecc_field *field = &table->attributes[k];
        if (field->kind == ECC_NUMBERS && ecc_parse_column_name(field->name).zeroecc &&
            ecc_add_column(&source, &columns, (ecc_column){field->name, field->count, 1, false, field->numbers}))
            return ECC_FAILED;
    }

    const ecc_field *frame = ecc_find_attribute(table, "frame");
    const double memory_from = ecc_attribute_number(table, "memory_from");
    ecc_modes about = {.has_memory = !isnan(memory_from), .origin = "columns in memory"};
    about.memory_from = about.has_memory ? memory_from : 0;
    ecc_set_relaxed(&about, ecc_attribute_number(table, "t_relaxed"));
    if (frame && frame->kind == ECC_TEXTS && frame->count && !strcmp(frame->texts[0], "coprecessing"))
        about.frame = ECC_COPRECESSING;
    return ecc_publish_columns(&source, columns.count, columns.items, &about);
}

static const ecc_port inputs[] = {
    {"table", ECC_TABLE,
     "columns t and, for each mode, re_l2_m2 and im_l2_m2, or amp_l2_m2 with phase_l2_m2 or omega_l2_m2; "
     "attributes frame, memory_from, t_relaxed, and the counterpart's lists t_zeroecc, amp_l2_m2_zeroecc, ..."},
    {0}};

ECC_STAGE(.name = "from_columns", .family = "source",
          .summary = "Make modes from a table of real and imaginary parts, or of amplitudes, phases or frequencies",
          .inputs = inputs, .outputs = ecc_reader_outputs, .run = run);
