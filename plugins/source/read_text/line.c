#include "line.h"
#include <math.h>

static const char *skip_blanks(const char *at) {
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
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
    if (bracket && (!*is_complex || *(at = skip_blanks(at)) != ')')) /* (1.5) is an accountant's -1.5 */
        return NULL;
    at += bracket;
    return !quote ? at : *(at = skip_blanks(at)) == quote ? at + 1 : NULL;
}

/* From the end of a cell to the next one or the end of the line; NULL if the cell has not ended. */
static const char *leave_cell(const char *end, const layout *rules) {
    const char *next = end ? skip_blanks(end) : NULL;
    if (!next || ends_row(*next))
        return next;
    return rules->separator == ' '     ? (next > end ? next : NULL)
           : *next == rules->separator ? skip_blanks(next + 1)
                                       : NULL;
}

static const char *skip_words(const char *at, const layout *rules) {
    const char end = (char)(rules->separator == ' ' && rules->tabbed ? '\t' : rules->separator);
    for (bool quoted = false; *at && *at != '\n' && (quoted || (*at != end && (end != ' ' || *at != '\t'))); at++)
        quoted ^= *at == '"';
    return leave_cell(at, rules);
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

void probe_line(const char *line, layout *rules) {
    *rules = (layout){find_separator(line), line[strcspn(line, "\t\n")] == '\t', .kinds = rules->kinds};
    line = skip_blanks(line);
    for (size_t cells = 0, empties = 0; !ends_row(*line); cells++) {
        double value[2];
        bool is_complex;
        const char *next = leave_cell(read_cell(line, rules, value, &is_complex), rules);
        if (cells < ECC_MAX_COLUMNS)
            rules->kinds[cells] = next ? (is_complex ? COMPLEX : REAL) : *line == rules->separator ? REAL : WORDS;
        rules->numbers += next != NULL;
        empties += *line == rules->separator;
        rules->count = next ? cells + 1 : rules->count;
        rules->empties = next ? empties : rules->empties;
        line = next ? next : skip_words(line, rules);
    }
}

size_t glean_numbers(const char *line, layout rules, double *numbers, size_t room) {
    const char gaps[] = {' ', '\t', '"', rules.separator, '\0'}, ends[] = {'\n', ' ', '\t', '"', rules.separator, '\0'};
    size_t count = 0;
    for (const char *at = line + strspn(line, gaps); *at && *at != '\n' && count < room; at += strspn(at, gaps)) {
        const char *const end = at + strcspn(at, ends);
        count += read_number(at, rules.separator != ',', &numbers[count], &rules.marks) == end;
        at = end;
    }
    return count;
}

size_t read_line(const char **at, layout *rules, double *row) {
    size_t cells = 0, numbers = 0;
    const char *cell = skip_blanks(*at), *end = cell;
    for (; cells < rules->count; cells++) {
        /* A separator at the end of the line is followed by an empty cell. */
        if (ends_row(*cell) && (rules->separator == ' ' || !numbers || *skip_blanks(end) != rules->separator))
            break;
        double value[2] = {NAN, NAN};
        bool is_complex = false;
        const cell_kind kind = rules->kinds[cells];
        const bool empty = kind == WORDS || *cell == rules->separator || ends_row(*cell);
        const char *const cell_end = empty ? cell : read_cell(cell, rules, value, &is_complex);
        const char *const next = kind == WORDS ? skip_words(cell, rules) : leave_cell(cell_end, rules);
        if (!next || (is_complex && kind != COMPLEX))
            break;
        *row++ = value[0];
        if (kind == COMPLEX)
            *row++ = value[1];
        numbers += !empty;
        end = cell_end;
        cell = next;
    }
    if (cells == rules->count && !ends_row(*cell)) {
        double number;
        cell += strspn(cell, (char[]){rules->separator, ' ', '\t', '"', '\0'});
        const bool is_note = !read_number(cell, true, &number, &(unsigned){0}) || ecc_is_letter(*cell);
        rules->has_notes |= is_note && !ends_row(*cell);
        cell = is_note ? ecc_find_or_end(cell, '\n') : cell;
    }
    *at = cell;
    return numbers ? cells : 0;
}
