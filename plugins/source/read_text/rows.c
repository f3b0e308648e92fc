/* Rows of numbers among the other lines of a text. */
#include "line.h"
#include <math.h>

/* Comments, and lines with nothing but separators. */
static bool is_blank(const char *line) {
    line += strspn(line, " \t,;|\"\f\x1A");
    return ends_row(*line) || *line == '%' || *line == '!' || (line[0] == '/' && line[1] == '/');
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
    return true;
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
    return rules->numbers >= 2 && 2 * rules->numbers > rules->count;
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
    const char *advice =
        *strchrnul(line, '\n') ? "Repair or delete it" : "The file seems truncated: copy it again, or delete that line";
    probe_line(line, &own);
    if (ends_row(*stop) || (own.count != table->count && own.count == own.numbers && own.count > table->count))
        return ecc_fail(source->call, "%s: line %zu has %zu columns, and the others have %zu. %s", source->where,
                        number, own.count, table->count, advice);
    ecc_listing cell = {0};
    const char ends[] = {'\n', '\t', table->separator, '\0'};
    ecc_list_item(&cell, "%.*s", (int)ecc_min_size(strcspn(stop, ends), 40), stop);
    return ecc_fail(source->call, "%s: line %zu has '%s' where a number should be. %s", source->where, number,
                    cell.text, advice);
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
        if (read_line(&stop, &rules, row) == rules.count && ends_row(*stop))
            break;
        probe_line(line, &own);
        const bool starts_with_word = ecc_is_letter(line[strspn(line, " \t\"")]);
        const bool is_parameter = starts_with_word && strchr(" :=", line[strcspn(line, " \t,;:=")]);
        const bool nearly_fits = own.numbers >= 2 && own.numbers + 1 >= rules.numbers && own.count >= rules.count;
        numeric_lines = !starts_with_word && own.numbers ? numeric_lines + 1 : 0;
        if ((nearly_fits && !is_parameter) || numeric_lines == 4)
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

static ecc_status fill(const ecc_source *source, const text_table *table, layout *rules, double *numbers, size_t width,
                       size_t *rows) {
    const char *line = table->first_row;
    for (size_t lines = 1; *line; lines++) {
        const char *stop = line;
        if (read_line(&stop, rules, numbers + *rows * width) == rules->count && ends_row(*stop)) {
            ++*rows;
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

ecc_status read_rows(const ecc_source *source, const char *text, size_t length, text_table *table) {
    size_t lines, rows = 0, width = 0;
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
        width += 1 + (rules.kinds[k] == COMPLEX);
    /* A row takes a character a cell at the least. One more is room for a line that turns out to be none. */
    const size_t room = ecc_min_size(lines, length / rules.count + 1) + 1;
    double *numbers = ECC_SCRATCH(source->call, double, (room * width));
    table->columns = ECC_SCRATCH(source->call, ecc_column, rules.count);
    if (!numbers || !table->columns || find_first_row(source, table, rules, numbers) ||
        fill(source, table, &rules, numbers, width, &rows))
        return ECC_FAILED;
    for (size_t k = 0; k < rules.count; numbers += 1 + (rules.kinds[k++] == COMPLEX))
        table->columns[k] = (ecc_column){NULL, rows, width, rules.kinds[k] == COMPLEX, numbers};
    table->has_notes = rules.has_notes;
    table->count = rows ? table->count : 0;
    return ECC_OK;
}
