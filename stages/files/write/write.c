#include <eccflow/call/call.h>
#include <eccflow/read/encoding.h>
#include <eccflow/write/flatten.h>
#include <eccflow/write/write.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const ecc_port ecc_sink_inputs[] = {{"value", ECC_ANY, "what to write"}, {0}};
const ecc_option ecc_sink_option_table[] = {
    {ECC_OPTION(ecc_sink_options, path, ECC_TEXT), "-", "the file to write; - is standard output"}, {0}};

ecc_status ecc_read_report(const ecc_call *call, ecc_report *report) {
    *report = (ecc_report){0};
    report->warnings = call->host->input_warnings(call, 0, &report->warning_count);
    report->flags = ECC_SCRATCH(call, const char *, report->warning_count);
    if (!report->warnings || !report->flags)
        return ECC_FAILED;
    for (size_t i = 0; i < report->warning_count; i++) {
        size_t known = 0;
        while (known < report->flag_count && strcmp(report->flags[known], report->warnings[i].flag) != 0)
            known++;
        if (known == report->flag_count)
            report->flags[report->flag_count++] = report->warnings[i].flag;
    }
    return ecc_as_table(call, call->input_types[0], call->inputs[0], &report->table);
}

static ecc_status cannot_write(const ecc_draft *draft) {
    return ecc_fail(draft->call, "cannot write %s: %s; check the free space", draft->path, strerror(errno));
}

ecc_status ecc_open_draft(const ecc_call *call, const char *path, ecc_draft *draft) {
    const char *name = call->host->draft_file(call, path);
    if (!name)
        return ECC_FAILED;
    *draft = (ecc_draft){call, path, fopen(name, "we")};
    return draft->out ? ECC_OK : cannot_write(draft);
}

ecc_status ecc_close_draft(const ecc_draft *draft, ecc_status status) {
    const bool written = !ferror(draft->out);
    return fclose(draft->out) == 0 && written ? status : cannot_write(draft);
}

ecc_status ecc_write_file(const ecc_call *call, const char *path, const ecc_report *report, ecc_writer *write) {
    ecc_draft draft;
    return ecc_open_draft(call, path, &draft) ? ECC_FAILED : ecc_close_draft(&draft, write(call, report, draft.out));
}

ecc_status ecc_run_sink(const ecc_call *call, ecc_writer *write) {
    const ecc_sink_options *options = call->options;
    ecc_report report;
    return ecc_read_report(call, &report) ? ECC_FAILED : ecc_write_file(call, options->path, &report, write);
}

bool ecc_has_extension(const char *path, const char *extension) {
    const size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

void ecc_write_number(FILE *out, double number) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number)
        snprintf(text, sizeof text, "%.17g", number);
    fputs(text, out);
}

void ecc_write_json_text(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        const size_t length = ecc_character_length(c);
        if (*c == '"' || *c == '\\')
            fprintf(out, "\\%c", *c);
        else if (*c < ' ' || !length)
            fprintf(out, "\\u%04x", length ? *c : 0xFFFD);
        else
            fwrite(c, 1, length, out);
        c += length ? length : 1;
    }
    fputc('"', out);
}

void ecc_write_json(FILE *out, const char *json) {
    for (const unsigned char *c = (const unsigned char *)json; *c;) {
        const size_t length = ecc_character_length(c);
        if (length)
            fwrite(c, 1, length, out);
        else
            fputs("\\ufffd", out);
        c += length ? length : 1;
    }
}

size_t ecc_write_character(FILE *out, const char *text) {
    const size_t length = ecc_character_length((const unsigned char *)text);
    if (length == 1)
        fputc(*text, out);
    else if (length)
        fwrite(text, 1, length, out);
    else
        fprintf(out, "\\x%02x", (unsigned char)*text);
    return length ? length : 1;
}

void ecc_write_csv_text(FILE *out, const char *text) {
    char *after_number;
    strtod(text, &after_number);
    const bool is_formula = *text && strchr("=+-@\t\r", *text) && *after_number;
    const bool quoted = is_formula || strpbrk(text, ",\"\r\n");
    fputs(is_formula ? "\"'" : quoted ? "\"" : "", out);
    for (const char *c = text; *c; c += ecc_write_character(out, c))
        if (*c == '"')
            fputc('"', out);
    if (quoted)
        fputc('"', out);
}

void ecc_write_csv_cell(FILE *out, const ecc_field *field, size_t index) {
    if (field->kind != ECC_TEXTS && isnan(field->numbers[index]))
        return;
    if (field->kind == ECC_TEXTS)
        ecc_write_csv_text(out, field->texts[index]);
    else if (field->kind == ECC_BOOLEANS)
        fputs(field->numbers[index] != 0 ? "true" : "false", out);
    else
        ecc_write_number(out, field->numbers[index]);
}
