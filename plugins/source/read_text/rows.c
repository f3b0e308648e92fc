/* Rows of numbers, whatever parts them. */
#include "text.h"
#include <math.h>
#include <string.h>

typedef struct {
    char separator;
    unsigned marks;
    size_t count, width; /* of columns, and of doubles in a row */
    bool *is_complex;
} layout;

static const char *skip_blanks(const char *at) {
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
}

static bool ends_row(char c) {
    return c == '\n' || c == '\0' || c == '#';
}

static const char *next_line(const char *at) {
    at = strchrnul(at, '\n');
    return at + (*at != '\0');
}

static bool is_imaginary_unit(char c) {
    return c == 'j' || c == 'i' || c == 'J' || c == 'I';
}

/* 1.5, "1,5", 1+2j, (1+-2j), 2j or Fortran's (1,2). Returns the end, or NULL. */
static const char *read_cell(const char *at, layout *rules, double value[2], bool *is_complex) {
    const char quote = (char)(*at == '"' || *at == '\'' ? *at : 0);
    at = quote ? skip_blanks(at + 1) : at;
    const bool bracket = *at == '(', comma = !bracket && (quote || rules->separator != ',');
    at = read_number(bracket ? skip_blanks(at + 1) : at, comma, &value[0], &rules->marks);
    value[1] = 0;
    *is_complex = false;
    if (!at || (!quote && !bracket && *at <= ' '))
        return at;
    at = bracket ? skip_blanks(at) : at;
    *is_complex = is_imaginary_unit(*at) || *at == '+' || *at == '-' || (bracket && *at == ',');
    if (is_imaginary_unit(*at)) {
        value[1] = value[0];
        value[0] = 0;
        at++;
    } else if (*is_complex) {
        const bool paired = *at == ',';
        at = read_number(*at == '-' ? at : skip_blanks(at + 1), comma, &value[1], &rules->marks);
        if (!at || (!paired && !is_imaginary_unit(*at++)))
            return NULL;
    }
    if (bracket && *(at = skip_blanks(at)) != ')')
        return NULL;
    at += bracket;
    return !quote ? at : *(at = skip_blanks(at)) == quote ? at + 1 : NULL;
}

/* Reads one line into `row`, or if that is NULL notes which cells are complex. Returns its number of cells, and
 * leaves *at on its end or on a cell that is no number. An empty cell is NaN, and counts if a number follows it. */
static size_t read_row(const char **at, layout *rules, size_t most, double *row) {
    size_t count = 0, cells = 0;
    const char *cell = skip_blanks(*at);
    for (bool pending = false; !ends_row(*cell) || (pending && row); cells++) {
        double value[2] = {NAN, NAN};
        bool is_complex = false;
        const bool empty = *cell == rules->separator || ends_row(*cell);
        const char *end = empty ? cell : read_cell(cell, rules, value, &is_complex);
        const char *next = end ? skip_blanks(end) : NULL;
        if (!next || !(ends_row(*next) || (rules->separator == ' ' ? next > end : *next == rules->separator)) ||
            (row && cells < most && is_complex && !rules->is_complex[cells]))
            break;
        if (cells < most && !row)
            rules->is_complex[cells] = is_complex;
        for (size_t part = 0; row && cells < most && part <= rules->is_complex[cells]; part++)
            *row++ = value[part];
        count = !empty || (row && count && cells < most) ? cells + 1 : count;
        pending = *next == rules->separator;
        cell = pending ? skip_blanks(next + 1) : next;
    }
    *at = cell;
    return count;
}

/* A comma parts the cells unless white space already does, and leaves it to mark decimals. */
static char find_separator(const char *line) {
    bool comma = false, spaced_comma = false, blank = false, quoted = false;
    int depth = 0;
    for (const char *at = line = skip_blanks(line); !ends_row(*at); at++) {
        quoted ^= *at == '"' || *at == '\'';
        depth += (*at == '(') - (*at == ')');
        if (quoted || depth)
            continue;
        if (*at == ';' || *at == '|')
            return *at;
        comma |= *at == ',';
        spaced_comma |= *at == ',' && (at == line || !ecc_is_digit(at[-1]) || !ecc_is_digit(at[1]));
        blank |= (*at == ' ' || *at == '\t') && !ends_row(*skip_blanks(at));
    }
    return spaced_comma || (comma && !blank) ? ',' : ' ';
}

/* Comments, and lines with nothing but separators. */
static bool is_blank(const char *line) {
    line += strspn(line, " \t,;|\"\f\x1A");
    return ends_row(*line) || *line == '%' || *line == '!' || (line[0] == '/' && line[1] == '/');
}

/* The number of cells if the line is all numbers, else 0. It sets the separator and the complex cells. */
static size_t probe(const char *line, layout *rules) {
    rules->separator = find_separator(line);
    const size_t count = read_row(&line, rules, ECC_MAX_COLUMNS, NULL);
    return ends_row(*line) ? count : 0;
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

/* The first line of numbers that is not a lone line of another width, such as a count of the rows. */
static const char *find_first_row(const char *line, layout *rules) {
    for (; *line; line = next_line(line)) {
        const size_t count = is_blank(line) || is_numbering(line) ? 0 : probe(line, rules);
        if (count < 2)
            continue;
        const char *second = next_line(line), *third = next_line(second);
        const size_t next = is_blank(second) ? count : probe(second, rules);
        if (next == count || next < 2 || probe(third, rules) != next)
            break;
    }
    rules->count = probe(line, rules);
    return line;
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
    if (!ecc_is_letter(*start) && !strchr("=*_[(", *start) && strncmp(start, "--", 2) != 0)
        return false;
    for (int lines = 0; *(line = next_line(line)); lines++) {
        double number;
        if (lines == 32 || read_number(line + strspn(line, " \t\"("), true, &number, &rules.marks))
            return false;
    }
    return *start != '(' || !strpbrk(start, ".j");
}

static ecc_status complain(const ecc_source *source, const text_table *table, const char *line, const char *stop,
                           size_t cells) {
    const size_t number = line_number(table->text, line);
    const bool is_last = !*strchrnul(line, '\n');
    const char *advice =
        is_last ? "The file seems truncated: copy it again, or delete that line" : "Repair or delete it";
    if (ends_row(*stop))
        return ecc_fail(source->call, "%s: line %zu has %zu columns, and those before it have %zu. %s", source->where,
                        number, cells, table->count, advice);
    ecc_listing cell = {0};
    const char ends[] = {'\n', '\t', table->separator, '\0'};
    ecc_list_item(&cell, "%.*s", (int)ecc_min_size(strcspn(stop, ends), 40), stop);
    return ecc_fail(source->call, "%s: line %zu has '%s' where a number should be. %s", source->where, number,
                    cell.text, advice);
}

/* A number that lost its exponent is far larger than those above it. */
static bool ends_in_a_stump(const double *numbers, size_t rows, size_t width) {
    enum { ABOVE = 16 };
    double largest = 0;
    for (size_t i = 1; rows > ABOVE && i <= ABOVE; i++)
        largest = fmax(largest, fabs(numbers[(rows - i) * width - 1]));
    return largest > 0 && fabs(numbers[rows * width - 1]) > 8 * largest;
}

static ecc_status fill(const ecc_source *source, const text_table *table, layout *rules, double *numbers,
                       size_t *rows) {
    const char *line = table->first_row;
    for (size_t lines = 1; *line; lines++) {
        const char *stop = line;
        const size_t cells = read_row(&stop, rules, rules->count, numbers + *rows * rules->width);
        if (cells == rules->count && ends_row(*stop)) {
            ++*rows;
            if (!*stop && ends_in_a_stump(numbers, *rows, rules->width))
                return ecc_fail(source->call,
                                "%s seems truncated within its last number; copy it again, or delete line %zu",
                                source->where, line_number(table->text, line));
        } else if (!is_blank(line) && !is_remark(table, line, *rules)) {
            return complain(source, table, line, stop, cells);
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
    size_t lines, rows = 0;
    layout rules = {.is_complex = ECC_SCRATCH(source->call, bool, ECC_MAX_COLUMNS)};
    if (!rules.is_complex || count_lines(source, text, length, &lines))
        return ECC_FAILED;
    const char *first_row = find_first_row(text, &rules);
    *table = (text_table){text, first_row, rules.separator, rules.count};
    if (!rules.count)
        return ECC_OK;
    if (rules.count > ECC_MAX_COLUMNS)
        return ecc_fail(source->call, "%s has %zu columns, and the limit is %d. Each sample needs a line of its own",
                        source->where, rules.count, ECC_MAX_COLUMNS);
    rules.marks = 0;
    for (size_t k = 0; k < rules.count; k++)
        rules.width += 1 + rules.is_complex[k];
    /* A row takes a character a cell at the least. One more is room for a line that turns out to be none. */
    const size_t room = ecc_min_size(lines, length / rules.count + 1) + 1;
    double *numbers = ECC_SCRATCH(source->call, double, room *rules.width);
    table->columns = ECC_SCRATCH(source->call, ecc_column, rules.count);
    if (!numbers || !table->columns || fill(source, table, &rules, numbers, &rows))
        return ECC_FAILED;
    for (size_t k = 0; k < rules.count; numbers += 1 + rules.is_complex[k++])
        table->columns[k] = (ecc_column){NULL, rows, rules.width, rules.is_complex[k], numbers};
    return ECC_OK;
}
