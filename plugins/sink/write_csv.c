/* Nothing but a header and rows, so that any reader takes it. The provenance goes into a file beside it. */
#include <eccflow/kit.h>
#include <eccflow/write/write.h>
#include <sys/stat.h>

/* Row -1 is the header. Scalar attributes and the flags repeat in each row. */
static void write_row(const ecc_report *report, ptrdiff_t row, FILE *out) {
    const ecc_table *table = &report->table;
    const char *comma = "";
    for (size_t i = 0; i < table->column_count + table->attribute_count; i++) {
        const bool is_column = i < table->column_count;
        const ecc_field *field = is_column ? &table->columns[i] : &table->attributes[i - table->column_count];
        if (!is_column && (!field->scalar || ecc_find_column(table, field->name)))
            continue;
        fputs(comma, out);
        comma = ",";
        if (row < 0)
            ecc_write_csv_text(out, field->name);
        else
            ecc_write_csv_cell(out, field, is_column ? (size_t)row : 0);
    }
    if (!ecc_find_column(table, ECC_COL_FLAGS)) {
        fprintf(out, "%s%s", comma, row < 0 ? ECC_COL_FLAGS : "");
        for (size_t i = 0; row >= 0 && i < report->flag_count; i++)
            fprintf(out, "%s%s", i ? " " : "", report->flags[i]);
    }
    fputc('\n', out);
}

static ecc_status write_rows(const ecc_call *call, const ecc_report *report, FILE *out) {
    const ptrdiff_t rows = report->table.column_count ? (ptrdiff_t)report->table.rows : 1;
    for (ptrdiff_t row = -1; row < rows && !ecc_cancelled(call); row++)
        write_row(report, row, out);
    return ECC_OK;
}

static ecc_status write_provenance(const ecc_call *call, const ecc_report *report, FILE *out) {
    (void)report;
    const char *provenance = call->host->provenance(call);
    if (!provenance)
        return ECC_FAILED;
    fputs("{\"provenance\": ", out);
    ecc_write_json(out, provenance);
    fputs("}\n", out);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_sink_options *)call->options)->path;
    ecc_report report;
    if (ecc_read_report(call, &report) || ecc_write_file(call, path, &report, write_rows))
        return ECC_FAILED;
    struct stat status;
    if (strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0 ||
        (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return ECC_OK;
    const char *beside = ecc_text(call, "%s.provenance.json", path);
    return beside ? ecc_write_file(call, beside, &report, write_provenance) : ECC_FAILED;
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".csv") ? 100 : 0;
}

ECC_STAGE(.name = "write_csv", .family = "sink",
          .summary = "a CSV table (.csv), with its provenance beside it in NAME.csv.provenance.json",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
