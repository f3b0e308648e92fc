/* Rows of numbers among the other lines of a text. */
#include "line.h"
#include <math.h>

/* What a spreadsheet puts in a cell that it cannot fill. It starts as a comment does. */
static bool is_spreadsheet_error(const char *cell) {
    static const char *const errors[] = {"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
    for (size_t k = 0; *cell == '#' && k < ECC_COUNT(errors); k++)
        if (!strncmp(cell, errors[k], strlen(errors[k])))
            return true;
    return false;
}

/* Comments, and lines with nothing but separators. */
static bool is_blank(const char *line) {
    line += strspn(line, " \t,;|\"\f\x1A");
    return (ends_row(*line) && !is_spreadsheet_error(line)) || *line == '%' || *line == '!' ||
           (line[0] == '/' && line[1] == '/');
}

/* 0,1,2,... is how a data frame heads columns that have no names. */
static bool is_numbering(const char *line) {
    long expected = 0;
    while (!ends_row(*(line += strspn(line, " \t,;|\"")))) {
        long number = 0;
        const char *const start = line;
        for (; ecc_is_digit(*line) && number < ECC_MAX_COLUMNS; line++)
            number = 10 * number + *line - '0';
        if (line == start || number != expected++)
            return false;
    }
    return expected > 0;
}

static size_t line_number(const char *text, const char *at) {
    size_t number = 1;
    for (; (text = memchr(text, '\n', (size_t)(at - text))); text++)
        number++;
    return number;
}

static bool is_row(const char *line, layout *rules) {
    if (is_blank(line) || is_numbering(line))
        return false;
    probe_line(line, rules);
    return rules->numbers >= 2 && 2 * rules->numbers > rules->count - rules->empties;
}

/* The layout is that of the middle of the file, away from its header and its end: of the first row there that the
 * next one agrees with, or else of the first row anywhere. It has no cells if there is none. */
static void find_layout(const char *text, size_t length, layout *rules) {
    const char *chosen = NULL;
    layout previous = {0};
    for (const char *line = next_line(text + length / 2); *line; line = next_line(line)) {
        if (!is_row(line, rules))
            continue;
        if (rules->count == previous.count && rules->numbers == previous.numbers)
            return;
        chosen = chosen ? chosen : line;
        previous = *rules;
    }
    for (const char *line = text; *line && !chosen; line = next_line(line))
        chosen = is_row(line, rules) ? line : NULL;
    probe_line(chosen ? chosen : "", rules);
}

/* Checks the length of every line, and counts them. */
static ecc_status count_lines(const ecc_source *source, const char *text, size_t length, size_t *lines) {
    const char *at = text;
    for (*lines = 0; *at; ++*lines) {
        const char *const next = next_line(at);
        if (next - at > ECC_MAX_LINE)
            return ecc_fail(
                source->call,
                "%s: line %zu is longer than the limit of %d characters. Each sample needs a line of its own",
                source->where, *lines + 1, ECC_MAX_LINE);
        at = next;
    }
    if (at != text + length)
        return ecc_fail(source->call,
                        "%s is damaged: line %zu holds a zero byte, as a crash or an unfinished copy leaves them",
                        source->where, line_number(text, at));
    return ECC_OK;
}

/* A header may come again at a restart. Other words may only follow the last row. */
static bool is_remark(const text_table *table, const char *line, layout rules) {
    const size_t length = (size_t)(next_line(line) - line);
    for (const char *header = table->text; header < table->first_row && header < table->text + 65536;
         header = next_line(header))
        if (!strncmp(header, line, length))
            return true;
    const char *const start = line + strspn(line, " \t\"");
    if (!ecc_is_letter(*start) && !strchr("=*_[(`", *start) && strncmp(start, "--", 2) != 0)
        return false;
    for (int lines = 0; *(line = next_line(line)); lines++) {
        double number;
        if (lines == 32 || read_number(line + strspn(line, " \t\"("), true, &number, &rules.marks))
            return false;
    }
    return *start != '(' || !strpbrk(start, ".j");
}

static ecc_status complain(const ecc_source *source, const text_table *table, const char *line, const char *stop,
                           layout own) {
    const size_t number = line_number(table->text, line);
    const char *advice = *ecc_find_or_end(line, '\n') ? "Repair or delete it"
                                                      : "The file seems truncated: copy it again, or delete that line";
    probe_line(line, &own);
    const bool is_short = ends_row(*stop) && !is_spreadsheet_error(stop);
    if (is_short || (own.count == own.numbers && own.count > table->count))
        return ecc_fail(source->call, "%s: line %zu has %zu columns, and the others have %zu. %s", source->where,
                        number, own.count, table->count, advice);
    ecc_listing cell = {0};
    const char ends[] = {'\n', '\t', table->separator, '\0'};
    size_t shown = ecc_min_size(strcspn(stop, ends), 40);
    while (shown && (stop[shown] & 0xC0) == 0x80) /* within a character of UTF-8 */
        shown--;
    ecc_list_item(&cell, "%.*s", (int)shown, stop);
    return ecc_fail(source->call, "%s: line %zu has '%s' where a number should be. %s", source->where, number,
                    cell.text, advice);
}

/* Whether the line is a whole row. A spreadsheet's error in the last cell ends it early, as a comment would. */
static bool read_row(const char **at, layout *rules, double *row) {
    if (read_line(at, rules, row) != rules->count || !ends_row(**at))
        return false;
    const bool ends_empty = rules->kinds[rules->count - 1] == REAL && isnan(row[rules->width - 1]);
    return !ends_empty || !is_spreadsheet_error(*at);
}

/* The header ends at the first line that fits the layout. Above it, a line that nearly fits is a damaged row, and so
 * is a run of lines of numbers. */
static ecc_status find_first_row(const ecc_source *source, text_table *table, layout rules, double *row) {
    layout own = {.kinds = ECC_SCRATCH(source->call, cell_kind, ECC_MAX_COLUMNS)};
    if (!own.kinds)
        return ECC_FAILED;
    int numeric_lines = 0;
    for (const char *line = table->text; *(table->first_row = line); line = next_line(line)) {
        const char *stop = line;
        if (is_blank(line) || is_numbering(line))
            continue;
        if (read_row(&stop, &rules, row))
            break;
        probe_line(line, &own);
        const bool starts_with_word = ecc_is_letter(line[strspn(line, " \t\"")]);
        const bool is_parameter = starts_with_word && strchr(" :=", line[strcspn(line, " \t,;:=")]);
        const bool nearly_fits = own.numbers >= 2 && own.numbers + 1 >= rules.numbers && own.count >= rules.count;
        numeric_lines = !starts_with_word && own.numbers ? numeric_lines + 1 : 0;
        if ((nearly_fits && !is_parameter) || numeric_lines == 4 || is_spreadsheet_error(stop))
            return complain(source, table, line, stop, own);
    }
    return ECC_OK;
}

/* A number that lost its exponent is far larger than those above it. */
static bool ends_in_a_stump(const double *numbers, size_t rows, size_t width) {
    enum { ABOVE = 16 };
    double largest = 0;
    for (size_t i = 1; rows > ABOVE && i <= ABOVE; i++)
        largest = fmax(largest, fabs(numbers[(rows - i) * width - 1]));
    return largest > 0 && fabs(numbers[rows * width - 1]) > 8 * largest;
}

/* `end` becomes the end of the last row. */
static ecc_status fill(const ecc_source *source, const text_table *table, layout *rules, double *numbers, size_t *rows,
                       const char **end) {
    const size_t width = rules->width;
    const char *line = table->first_row;
    for (size_t lines = 1; *line; lines++) {
        const char *stop = line;
        if (read_row(&stop, rules, numbers + *rows * width)) {
            ++*rows;
            *end = stop;
            if (!*stop && ends_in_a_stump(numbers, *rows, width))
                return ecc_fail(source->call,
                                "%s seems truncated within its last number; copy it again, or delete line %zu",
                                source->where, line_number(table->text, line));
        } else if (!is_blank(line) && !is_remark(table, line, *rules)) {
            return complain(source, table, line, stop, *rules);
        }
        if (rules->marks == (POINT_SEEN | COMMA_SEEN))
            return ecc_fail(source->call,
                            "%s: by line %zu both '.' and ',' occur within numbers. Save it with one decimal mark, and "
                            "without thousands separators",
                            source->where, line_number(table->text, line));
        if (lines % 65536 == 0 && ecc_cancelled(source->call))
            return ECC_FAILED;
        line = *stop == '\n' ? stop + 1 : next_line(stop);
    }
    return ECC_OK;
}

/* Whether the numbers of a line carry on, in their order, the columns of the three rows that start at `edge` and lie
 * `step` doubles apart: all but one of them, and at least two. Whole numbers alone are counts or mode indices. */
static bool continues_rows(const char *line, layout rules, const double *edge, ptrdiff_t step, double *gleaned) {
    const size_t count = glean_numbers(line, rules, gleaned, rules.width);
    size_t matched = 0;
    bool has_fraction = false;
    for (size_t k = 0; k < rules.width && matched < count; k++) {
        const double *column = edge + k;
        const double first_change = column[0] - column[step], second_change = column[step] - column[2 * step];
        const double miss = gleaned[matched] - (column[0] + first_change);
        if (fabs(miss) <= fabs(first_change) + fabs(second_change)) {
            has_fraction |= gleaned[matched] != floor(gleaned[matched]);
            matched++;
        }
    }
    return has_fraction && matched >= 2 && matched + 1 >= rules.numbers;
}

/* A first or last row with a bad cell passes for a title or a remark, except that its other numbers fit. */
static ecc_status check_edges(const ecc_source *source, const text_table *table, layout rules, const double *numbers,
                              size_t rows, const char *end) {
    double *gleaned = ECC_SCRATCH(source->call, double, rules.width);
    if (!gleaned || rows < 3)
        return gleaned ? ECC_OK : ECC_FAILED;
    const char *above = NULL, *below = next_line(end);
    for (const char *line = table->text; line < table->first_row; line = next_line(line))
        above = is_blank(line) ? above : line;
    while (*below && is_blank(below))
        below = next_line(below);
    const ptrdiff_t step = (ptrdiff_t)rules.width;
    const char *bad = above && continues_rows(above, rules, numbers, step, gleaned) ? above : NULL;
    if (!bad && continues_rows(below, rules, numbers + (rows - 1) * rules.width, -step, gleaned))
        bad = below;
    if (!bad)
        return ECC_OK;
    const char *stop = bad;
    read_line(&stop, &rules, gleaned);
    return complain(source, table, bad, stop, rules);
}

/* The separators that end a row stand before empty cells. */
static size_t count_spare_cells(const char *row, char separator) {
    size_t spare = 0;
    for (const char *at = ecc_find_or_end(row, '\n');
         separator != ' ' && at > row && strchr(((char[]){separator, ' ', '\0'}), at[-1]); at--)
        spare += at[-1] == separator;
    return ecc_min_size(spare, ECC_MAX_COLUMNS);
}

ecc_status read_rows(const ecc_source *source, const char *text, size_t length, text_table *table) {
    size_t lines, rows = 0;
    layout rules = {.kinds = ECC_SCRATCH(source->call, cell_kind, ECC_MAX_COLUMNS)};
    if (!rules.kinds || count_lines(source, text, length, &lines))
        return ECC_FAILED;
    find_layout(text, length, &rules);
    *table = (text_table){text, text, rules.separator, rules.count};
    if (!rules.count)
        return ECC_OK;
    if (rules.count > ECC_MAX_COLUMNS)
        return ecc_fail(source->call, "%s has %zu columns, and the limit is %d. Each sample needs a line of its own",
                        source->where, rules.count, ECC_MAX_COLUMNS);
    rules.marks = 0;
    for (size_t k = 0; k < rules.count; k++)
        rules.width += 1 + (rules.kinds[k] == COMPLEX);
    /* A row takes a character a cell at the least. One more is room for a line that turns out to be none. */
    const size_t room = ecc_min_size(lines, length / rules.count + 1) + 1;
    double *numbers = ECC_SCRATCH(source->call, double, (room * rules.width));
    const char *end = text;
    if (!numbers || find_first_row(source, table, rules, numbers) ||
        fill(source, table, &rules, numbers, &rows, &end) || check_edges(source, table, rules, numbers, rows, end))
        return ECC_FAILED;
    table->spare = count_spare_cells(table->first_row, rules.separator);
    if (!(table->columns = ECC_SCRATCH(source->call, ecc_column, rules.count + table->spare)))
        return ECC_FAILED;
    static const double nothing = NAN;
    for (size_t k = 0; k < rules.count; numbers += 1 + (rules.kinds[k++] == COMPLEX))
        table->columns[k] = (ecc_column){NULL, rows, rules.width, rules.kinds[k] == COMPLEX, numbers};
    for (size_t k = 0; k < table->spare; k++)
        table->columns[rules.count + k] = (ecc_column){.length = rows, .numbers = &nothing};
    table->has_notes = rules.has_notes;
    table->count = rows ? table->count : 0;
    return ECC_OK;
}
