#include <eccflow/kit/call.h>
#include <eccflow/kit/flatten.h>
#include <eccflow/kit/write.h>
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

ecc_status ecc_write_file(const ecc_call *call, const char *path, const ecc_report *report, ecc_writer *write) {
    const char *draft = call->host->draft_file(call, path);
    if (!draft)
        return ECC_FAILED;
    FILE *out = fopen(draft, "we");
    const ecc_status status = out ? write(call, report, out) : ECC_OK;
    const bool written = out && !ferror(out);
    if ((out && fclose(out) != 0) || !written)
        return ecc_fail(call, "cannot write %s: %s; check the free space", path, strerror(errno));
    return status;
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

/* The bytes of the UTF-8 character at `c`, or 0 if there is none. */
static size_t character_length(const unsigned char *c) {
    const size_t length = *c < 0x80 ? 1 : *c < 0xC2 ? 0 : *c < 0xE0 ? 2 : *c < 0xF0 ? 3 : *c < 0xF5 ? 4 : 0;
    for (size_t i = 1; i < length; i++)
        if ((c[i] & 0xC0) != 0x80)
            return 0;
    const bool overlong = (*c == 0xE0 && c[1] < 0xA0) || (*c == 0xF0 && c[1] < 0x90);
    const bool unassignable = (*c == 0xED && c[1] > 0x9F) || (*c == 0xF4 && c[1] > 0x8F);
    return overlong || unassignable ? 0 : length;
}

void ecc_write_json_text(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        const size_t length = character_length(c);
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
        const size_t length = character_length(c);
        if (length)
            fwrite(c, 1, length, out);
        else
            fputs("\\ufffd", out);
        c += length ? length : 1;
    }
}

void ecc_write_csv_text(FILE *out, const char *text) {
    char *after_number;
    strtod(text, &after_number);
    const bool is_formula = *text && strchr("=+-@\t\r", *text) && *after_number;
    const bool quoted = is_formula || strpbrk(text, ",\"\r\n");
    fputs(is_formula ? "\"'" : quoted ? "\"" : "", out);
    for (const char *c = text; *c; c++) {
        if (*c == '"')
            fputc('"', out);
        fputc(*c, out);
    }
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
