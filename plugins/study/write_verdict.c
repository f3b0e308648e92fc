/* A comparison for one screen: which method to use, why, and the head of the ranking. It is outside the family "sink",
 * which every run loads. */
#include <eccflow/kit.h>
#include <eccflow/study/study.h>
#include <eccflow/write/write.h>

enum { WIDTH = 79, MOST_ROWS = 5 };

static void write_paragraph(FILE *out, const char *text) {
    if (*text)
        ecc_write_wrapped(out, text, 0, 0, WIDTH);
}

static bool is_listed(const ecc_study *study, size_t method) {
    return study->method_count > 1 && study->methods[method].rank && (method < MOST_ROWS || study->methods[method].pen);
}

/* `method` is NULL for the headings. Columns that pass the width are left out. */
static void write_row(const ecc_study *study, const ecc_method *method, int name_width, FILE *out) {
    ecc_ranking_column columns[ECC_MOST_COLUMNS];
    const size_t count = ecc_ranking_columns(study, columns);
    int used = method ? fprintf(out, "  %4zu  %-*s", method->rank, name_width, method->name)
                      : fprintf(out, "  rank  %-*s", name_width, "method");
    for (const ecc_ranking_column *column = columns; column < columns + count; column++) {
        const int width = column->plain ? (int)strlen(column->plain) : WIDTH;
        char text[32];
        if (used + 2 + width <= WIDTH)
            used += fprintf(out, "  %*s", width, method ? ecc_ranking_cell(method, column, text) : column->plain);
    }
    fputc('\n', out);
}

static ecc_status write_verdict(const ecc_call *call, const ecc_report *report, FILE *out) {
    ecc_study study;
    if (ecc_read_study(call, &report->table, &study))
        return ECC_FAILED;
    const ecc_verdict verdict = ecc_verdict_of(&study);
    write_paragraph(out, verdict.sentence);
    size_t name_width = 0;
    for (size_t m = 0; m < study.method_count; m++)
        name_width = is_listed(&study, m) ? ecc_max_size(name_width, strlen(study.methods[m].name)) : name_width;
    if (name_width)
        write_row(&study, NULL, (int)ecc_max_size(name_width, strlen("method")), out);
    for (size_t m = 0; m < study.method_count; m++)
        if (is_listed(&study, m))
            write_row(&study, &study.methods[m], (int)ecc_max_size(name_width, strlen("method")), out);
    write_paragraph(out, verdict.grounds);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_verdict);
}

ECC_STAGE(.name = "write_verdict", .family = "study",
          .summary = "Says which method a comparison favours, in a few lines", .inputs = ecc_sink_inputs,
          .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options), .run = run);
