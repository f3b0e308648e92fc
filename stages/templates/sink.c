/* my_method: a writer for a file format, here the rows of a LaTeX table.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --tref -8000,-5000 -o result.tex */
#include <eccflow/kit.h>
#include <eccflow/write/write.h>

/* The report holds the input, of whatever type, as a table, and the warnings that came with it. */
static ecc_status write_rows(const ecc_call *call, const ecc_report *report, FILE *out) {
    const ecc_table *table = &report->table;
    fputc('%', out);
    for (size_t c = 0; c < table->column_count; c++)
        if (table->columns[c].kind == ECC_NUMBERS)
            fprintf(out, " %s", table->columns[c].name);
    for (size_t row = 0; row < table->rows; row++) {
        if (ecc_cancelled(call))
            return ECC_FAILED;
        for (size_t c = 0, cells = 0; c < table->column_count; c++)
            if (table->columns[c].kind == ECC_NUMBERS)
                fprintf(out, "%s$%.5g$", cells++ ? " & " : "\n", table->columns[c].numbers[row]);
        fputs(" \\\\", out);
    }
    fputc('\n', out);
    return ECC_OK;
}

/* The file appears whole if the stage succeeds, and otherwise not at all. */
static ecc_status run(const ecc_call *call) {
    const ecc_sink_options *options = call->options;
    ecc_report report;
    return ecc_read_report(call, &report) ? ECC_FAILED : ecc_write_file(call, options->path, &report, write_rows);
}

/* -o picks the sink with the highest bid, from 0 to 100. */
static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".tex") ? 100 : 0;
}

ECC_STAGE(.name = "my_method", .family = "sink", .summary = "The rows of a LaTeX table (.tex)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
