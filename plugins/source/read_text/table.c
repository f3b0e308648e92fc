#include "line.h"
#include <eccflow/read/encoding.h>

bool is_text(const unsigned char *head, size_t size) {
    enum { ENOUGH = 512 };
    char text[2 * ENOUGH + 1];
    const size_t length = ecc_decode_text(head, ecc_min_size(size, ENOUGH), text);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] < ' ' && (!text[i] || !strchr("\t\n\f\x1A\x1B", text[i])))
            return false;
    return true;
}

/* Typeset minus signs and spaces, and the byte-order marks of files that were joined. Returns the new length. */
static size_t make_plain(char *text, size_t length) {
    static const char *const swaps[][2] = {{"\xE2\x88\x92", "-"}, {"\xC2\xA0", " "},    {"\xE2\x80\xAF", " "},
                                           {"\xE2\x80\x89", " "}, {"\xE2\x80\x8B", ""}, {"\xEF\xBB\xBF", ""}};
    unsigned char any = 0;
    for (size_t i = 0; i < length; i++)
        any |= (unsigned char)text[i];
    if (any < 0x80)
        return length;
    char *to = text;
    for (const char *from = text; from < text + length;) {
        size_t k = (unsigned char)*from < 0x80 ? ECC_COUNT(swaps) : 0;
        while (k < ECC_COUNT(swaps) && strncmp(from, swaps[k][0], strlen(swaps[k][0])) != 0)
            k++;
        if (k == ECC_COUNT(swaps)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(swaps[k][0]);
        if (*swaps[k][1])
            *to++ = *swaps[k][1];
    }
    *to = '\0';
    return (size_t)(to - text);
}

typedef struct {
    size_t all, empty;
} cell_count;

static cell_count count_tabbed_cells(const char *line) {
    cell_count cells = {0};
    for (const char *at = line;; at++) {
        const size_t length = strcspn(at, "\t\n");
        cells.all++;
        cells.empty += strspn(at, " ") == length;
        at += length;
        if (*at != '\t')
            return cells;
    }
}

/* Tabs count as white space, unless a header shows that the rows have an empty cell between two of them. */
static bool has_empty_tabbed_column(const text_table *table) {
    const cell_count row = count_tabbed_cells(table->first_row);
    for (const char *line = table->text; table->separator == ' ' && line < table->first_row; line = next_line(line)) {
        const cell_count header = count_tabbed_cells(line);
        if (header.all == row.all && header.empty < row.empty && row.all - row.empty == table->count)
            return true;
    }
    return false;
}

/* An empty column stays if it has a name, so that a message can give it, or if `--columns` counts it. */
static ecc_status drop_empty_columns(const ecc_source *source, text_table *table) {
    const bool is_told = *source->options->columns;
    size_t kept = 0, first_empty = 0;
    for (size_t k = 0; k < table->count + table->spare; k++) {
        const ecc_column column = table->columns[k];
        if (column.name || (is_told && k < table->count) || !ecc_is_empty(&column))
            table->columns[kept++] = column;
        else if (!first_empty)
            first_empty = k + 1;
    }
    table->count = kept;
    const ecc_column *last = &table->columns[kept - (kept > 0)];
    if (first_empty && !is_told && kept < 3 && (!kept || (!last->name && !last->is_complex)))
        return ecc_fail(source->call,
                        "%s: column %zu is empty, which leaves too few for a time and a complex waveform. Fill it in, "
                        "or say what the others hold with `--columns`",
                        source->where, first_empty);
    return ECC_OK;
}

ecc_status read_table(ecc_source *source, ecc_bytes bytes, text_table *table) {
    const char *fault = bytes.size ? ecc_known_fault(bytes.data, bytes.size) : NULL;
    if (fault)
        return ecc_fail(source->call, "%s %s", source->where, fault);
    char *text = ecc_code_unit(bytes.data, bytes.size) == 1
                     ? (char *)bytes.data
                     : ECC_SCRATCH(source->call, char, 2 * bytes.size + ECC_PADDING);
    if (!text)
        return ECC_FAILED;
    const size_t length = make_plain(text, ecc_decode_text(bytes.data, bytes.size, text));
    if (read_rows(source, text, length, table))
        return ECC_FAILED;
    if (table->count && has_empty_tabbed_column(table)) {
        for (char *tab = text; (tab = strchr(tab, '\t'));)
            *tab = ';';
        if (read_rows(source, text, length, table))
            return ECC_FAILED;
    }
    if (!table->count)
        return ECC_OK;
    return read_header(source, table) || drop_empty_columns(source, table) ? ECC_FAILED : choose_sphere(source, table);
}
