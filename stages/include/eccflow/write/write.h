/* What the sinks that write text share. */
#ifndef ECCFLOW_WRITE_WRITE_H
#define ECCFLOW_WRITE_WRITE_H

#include <eccflow/stage.h>
#include <stdio.h>

/* One input, "value", of any type, and one option, "path". */
typedef struct {
    const char *path;
} ecc_sink_options;
extern const ecc_port ecc_sink_inputs[];
extern const ecc_option ecc_sink_option_table[];

/* The input as a table, with what reached it on the way. */
typedef struct {
    ecc_table table;
    size_t warning_count, flag_count;
    const ecc_warning *warnings;
    const char **flags; /* distinct */
} ecc_report;
ecc_status ecc_read_report(const ecc_call *call, ecc_report *report);

/* A file that becomes `path` if the stage succeeds. Closing it returns `status`, unless the writing failed. */
typedef struct {
    const ecc_call *call;
    const char *path;
    FILE *out;
} ecc_draft;
ecc_status ecc_open_draft(const ecc_call *call, const char *path, ecc_draft *draft);
ecc_status ecc_close_draft(const ecc_draft *draft, ecc_status status);

/* Calls `write` on such a file. */
typedef ecc_status ecc_writer(const ecc_call *call, const ecc_report *report, FILE *out);
ecc_status ecc_write_file(const ecc_call *call, const char *path, const ecc_report *report, ecc_writer *write);
/* All the work of a sink that has the usual input and options, and writes one file. */
ecc_status ecc_run_sink(const ecc_call *call, ecc_writer *write);

/* Blind to case. */
bool ecc_has_extension(const char *path, const char *extension);

/* Ends the line that has reached `column` with the text, broken between words to fit `width`. Further lines start at
 * `indent`. A control character, which could steer a terminal, and a byte that is not UTF-8 become '?'. */
void ecc_write_wrapped(FILE *out, const char *text, int column, int indent, int width);

/* The short form that reads back as the same double. */
void ecc_write_number(FILE *out, double number);
/* Quoted and escaped; bytes that are not UTF-8 become U+FFFD. */
void ecc_write_json_text(FILE *out, const char *text);
/* Text that is JSON already, such as the provenance, with the same care for file names that are not UTF-8. */
void ecc_write_json(FILE *out, const char *json);
/* The first character of a text, or \xNN for a byte that is not UTF-8, as in a file's name. Returns the bytes taken. */
size_t ecc_write_character(FILE *out, const char *text);
/* Quoted where needed, and behind an apostrophe if a spreadsheet would take it for a formula. */
void ecc_write_csv_text(FILE *out, const char *text);
/* One cell of a field; a missing number is empty. */
void ecc_write_csv_cell(FILE *out, const ecc_field *field, size_t index);

#endif
