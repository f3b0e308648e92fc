/* A table for people. All but the rows is behind '#', so numpy.loadtxt reads it too. */
#include <eccflow/kit.h>
#include <eccflow/write/write.h>

enum { NUMBER_ROOM = 32, WIDEST_TEXT = 60, LONGEST_LIST = 8 };

/* 7 digits, and more where the values differ only further on, as GPS times do. */
static int digits_for(const ecc_field *field) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; field->kind == ECC_NUMBERS && i < field->count; i++) {
        low = fmin(low, field->numbers[i]);
        high = fmax(high, field->numbers[i]);
    }
    const double size = fmax(fabs(low), fabs(high));
    if (!isfinite(size))
        return 7;
    return high > low ? (int)fmin(17, 7 + fmax(0, log10(size / (high - low)))) : size > 1e6 ? 15 : 7;
}

static const char *cell_text(const ecc_field *field, size_t index, int digits, char number[NUMBER_ROOM]) {
    if (field->kind == ECC_TEXTS)
        return *field->texts[index] ? field->texts[index] : "-";
    if (isnan(field->numbers[index]))
        return "nan";
    if (field->kind == ECC_BOOLEANS)
        return field->numbers[index] != 0 ? "yes" : "no";
    snprintf(number, NUMBER_ROOM, "%.*g", digits, field->numbers[index]);
    return number;
}

/* Control characters in a name or a message would break the table's lines, or steer the terminal. */
static void write_padded(FILE *out, const char *before, const char *text, int width) {
    fputs(before, out);
    for (; *text; width--) {
        const bool is_control = (unsigned char)*text < ' ' || *text == 0x7F;
        text += ecc_write_character(out, is_control ? "?" : text);
    }
    fprintf(out, "%*s", width > 0 ? width : 0, "");
}

static void write_attribute(const ecc_field *field, FILE *out) {
    char number[NUMBER_ROOM];
    if (field->kind == ECC_NUMBERS && field->count > LONGEST_LIST) {
        fprintf(out, "# %s: %zu values\n", field->name, field->count);
        return;
    }
    fprintf(out, "# %s:", field->name);
    for (size_t i = 0; i < field->count; i++)
        write_padded(out, " ", cell_text(field, i, digits_for(field), number), 0);
    fputc('\n', out);
}

static ecc_status write_rows(const ecc_call *call, const ecc_table *table, FILE *out) {
    int *widths = ECC_SCRATCH(call, int, table->column_count), *digits = ECC_SCRATCH(call, int, table->column_count);
    if (!widths || !digits)
        return ECC_FAILED;
    char number[NUMBER_ROOM];
    for (size_t c = 0; c < table->column_count; c++) {
        const ecc_field *column = &table->columns[c];
        size_t width = strlen(column->name);
        digits[c] = digits_for(column);
        for (size_t row = 0; row < table->rows && !ecc_cancelled(call); row++)
            width = ecc_max_size(width, strlen(cell_text(column, row, digits[c], number)));
        widths[c] = c + 1 == table->column_count ? 0 : (int)ecc_min_size(width, WIDEST_TEXT);
        write_padded(out, c ? "  " : "# ", column->name, widths[c]);
    }
    for (size_t row = 0; row < table->rows && !ecc_cancelled(call); row++)
        for (size_t c = 0; c < table->column_count; c++)
            write_padded(out, c ? "  " : "\n  ", cell_text(&table->columns[c], row, digits[c], number), widths[c]);
    fputs(table->column_count ? "\n" : "", out);
    return ECC_OK;
}

static ecc_status write_table(const ecc_call *call, const ecc_report *report, FILE *out) {
    for (size_t i = 0; i < report->table.attribute_count; i++)
        write_attribute(&report->table.attributes[i], out);
    if (write_rows(call, &report->table, out))
        return ECC_FAILED;
    if (strcmp(((const ecc_sink_options *)call->options)->path, "-") == 0)
        return ECC_OK; /* a terminal has had the warnings, and has no use for the provenance */
    const char *provenance = call->host->provenance(call);
    for (size_t i = 0; i < report->warning_count; i++) {
        write_padded(out, "# warning: ", report->warnings[i].message, 0);
        write_padded(out, " [", report->warnings[i].flag, 0);
        fputs("]\n", out);
    }
    if (!provenance)
        return ECC_FAILED;
    fputs("# provenance: ", out);
    ecc_write_json(out, provenance);
    fputc('\n', out);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_table);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    const char *slash = strrchr(path, '/');
    const bool has_no_extension = !strchr(slash ? slash : path, '.');
    return has_no_extension || ecc_has_extension(path, ".txt") || ecc_has_extension(path, ".dat") ? 50 : 0;
}

ECC_STAGE(.name = "write_text", .family = "sink", .summary = "an aligned table to read (.txt, .dat, standard output)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
