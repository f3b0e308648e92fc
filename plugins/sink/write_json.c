#include <eccflow/kit.h>
#include <eccflow/write/write.h>

static void write_field(FILE *out, const ecc_field *field) {
    fputs("  ", out);
    ecc_write_json_text(out, field->name);
    fputs(field->scalar ? ": " : ": [", out);
    for (size_t i = 0; i < field->count; i++) {
        fputs(i ? ", " : "", out);
        if (field->kind == ECC_TEXTS)
            ecc_write_json_text(out, field->texts[i]);
        else if (!isfinite(field->numbers[i]))
            fputs("null", out);
        else if (field->kind == ECC_BOOLEANS)
            fputs(field->numbers[i] != 0 ? "true" : "false", out);
        else
            ecc_write_number(out, field->numbers[i]);
    }
    fputs(field->scalar ? ",\n" : "],\n", out);
}

static ecc_status write_object(const ecc_call *call, const ecc_report *report, FILE *out) {
    const ecc_table *table = &report->table;
    const char *provenance = call->host->provenance(call);
    const char **messages = ECC_SCRATCH(call, const char *, report->warning_count);
    if (!provenance || !messages)
        return ECC_FAILED;
    for (size_t i = 0; i < report->warning_count; i++)
        messages[i] = report->warnings[i].message;
    fputs("{\n", out);
    for (size_t i = 0; i < table->column_count && !ecc_cancelled(call); i++)
        write_field(out, &table->columns[i]);
    for (size_t i = 0; i < table->attribute_count; i++)
        if (!ecc_find_column(table, table->attributes[i].name))
            write_field(out, &table->attributes[i]);
    write_field(out, &(ecc_field){"warnings", ECC_TEXTS, false, report->warning_count, NULL, messages});
    if (!ecc_find_column(table, ECC_COL_FLAGS))
        write_field(out, &(ecc_field){ECC_COL_FLAGS, ECC_TEXTS, false, report->flag_count, NULL, report->flags});
    fputs("  \"provenance\": ", out);
    ecc_write_json(out, provenance);
    fputs("\n}\n", out);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_object);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".json") ? 100 : 0;
}

ECC_STAGE(.name = "write_json", .family = "sink",
          .summary = "one JSON object (.json): columns as arrays, attributes, warnings and provenance",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
