/* A truth as a table of text, with a line of column names. */
#include "truth.h"

#include <eccflow/read/file.h>
#include <eccflow/read/reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_CELLS = 1024, MOST_WORDS = 4 };

typedef struct {
    char separator; /* ' ' stands for any white space */
    int cell_count, cell_of[KNOWN_NAMES];
    ecc_listing unused;   /* the names of other columns */
    bool is_unused_first; /* before one that is used, whose place then depends on how many words it has */
    bool may_miss_one;    /* one of them may be what the user meant */
} layout;

/* Cuts a line into cells in place, without their quotes and the spaces around them. */
static int split(char *line, char separator, char *cells[MOST_CELLS]) {
    int count = 0;
    for (bool more = true; more && count < MOST_CELLS;) {
        line += strspn(line, separator == '\t' ? " " : " \t");
        char *end = cells[count++] = line;
        bool quoted = false;
        for (; *line && (quoted || (*line != separator && !(separator == ' ' && *line == '\t'))); line++) {
            const bool is_doubled = quoted && line[0] == '"' && line[1] == '"';
            line += is_doubled;
            if (*line != '"' || is_doubled)
                *end++ = *line;
            else
                quoted = !quoted;
        }
        more = *line++;
        while (end > cells[count - 1] && strchr(" \t", end[-1]))
            end--;
        *end = '\0';
    }
    return count;
}

/* Between blanks a name may have several words, as "Mean Anomaly (rad)" has. The longest that is known counts. */
static int name_at(char *const *cells, int available, int *words) {
    for (*words = available < MOST_WORDS ? available : MOST_WORDS; *words > 1; --*words) {
        char name[128] = "";
        for (int w = 0; w < *words; w++)
            snprintf(name + strlen(name), sizeof name - strlen(name), "%s", cells[w]);
        if (column_named(name) != ABSENT)
            return column_named(name);
    }
    return column_named(*cells);
}

static bool names_columns(const char *line, char separator, char *room, layout *found) {
    char *cells[MOST_CELLS];
    int count = split(memcpy(room, line, strlen(line) + 1), separator, cells);
    count -= separator == ' ' && !*cells[count - 1];
    *found = (layout){separator};
    for (int c = 0; c < KNOWN_NAMES; c++)
        found->cell_of[c] = ABSENT;
    for (int at = 0, words; at < count; at += words, found->cell_count++) {
        const int column = name_at(cells + at, separator == ' ' ? count - at : 1, &words);
        if (column != ABSENT && found->cell_of[column] == ABSENT) {
            found->cell_of[column] = found->cell_count;
            found->is_unused_first = found->unused.count;
        } else if (*cells[at]) {
            ecc_list_item(&found->unused, "'%.40s'", cells[at]);
            found->may_miss_one |= column != ABSENT;
        }
    }
    found->may_miss_one |=
        found->unused.count && found->cell_of[ANOMALY] == ABSENT && found->cell_of[UNWRAPPED] == ABSENT;
    return found->cell_of[TIME] != ABSENT && found->cell_of[ECCENTRICITY] != ABSENT;
}

/* Tabs count as any white space, unless a name has a blank in it or is empty. */
static bool read_names(const char *line, char *room, layout *found) {
    line += strspn(line, "#% ");
    for (const char *separator = ";,|"; *separator; separator++)
        if (strchr(line, *separator))
            return names_columns(line, *separator, room, found);
    layout by_tabs;
    const bool has_names = names_columns(line, ' ', room, found);
    if (!names_columns(line, '\t', room, &by_tabs) || (has_names && by_tabs.cell_count == found->cell_count))
        return has_names;
    *found = by_tabs;
    return true;
}

/* An empty cell is NaN, and so is R's or a person's word for one. */
static bool read_cell(const char *cell, double *number) {
    static const char minus_sign[] = "\xE2\x88\x92";
    const bool has_minus = strncmp(cell, minus_sign, strlen(minus_sign)) == 0;
    char digits[64], *end;
    *number = NAN;
    if (!*cell || strcasecmp(cell, "NA") == 0 || strcasecmp(cell, "n/a") == 0)
        return true;
    if (snprintf(digits, sizeof digits, "%s%s", has_minus ? "-" : "", cell + (has_minus ? strlen(minus_sign) : 0)) >=
        (int)sizeof digits)
        return false;
    char *comma = strchr(digits, ',');
    if (comma)
        *comma = '.';
    *number = strtod(digits, &end);
    return !*end;
}

/* Whether two paths are equal, or one is the end of the other. */
static bool names_file(const char *name, const char *path) {
    const bool is_shorter = strlen(name) < strlen(path);
    const char *tail = is_shorter ? name : path, *whole = is_shorter ? path : name;
    const size_t before = strlen(whole) - strlen(tail);
    return ecc_ends_with(whole, tail) && (!before || whole[before - 1] == '/');
}

static ecc_status read_row(const ecc_call *call, const char *path, size_t number, char *line, const layout *form,
                           const char *input, known *truth) {
    char *cells[MOST_CELLS];
    const int count = split(line, form->separator, cells), owner = form->cell_of[INPUT];
    if (owner != ABSENT && owner < count && !names_file(cells[owner], input))
        return ECC_OK;
    for (int c = 0; c < COLUMNS; c++) {
        const int cell = form->cell_of[c];
        if (cell != ABSENT && (cell >= count || !read_cell(cells[cell], &truth->columns[c][truth->rows])))
            return ecc_fail(call, "%s, line %zu: found '%.40s' where the truth needs a number", path, number,
                            cell < count ? cells[cell] : "");
    }
    if (form->separator == ',' && count > form->cell_count && *cells[form->cell_count])
        return ecc_fail(call, "%s, line %zu: it has %d cells under %d names; with decimal commas, put ; between cells",
                        path, number, count, form->cell_count);
    if (form->separator == ' ' && count < form->cell_count && form->is_unused_first)
        return ecc_fail(call,
                        "%s, line %zu: it has %d cells under %d names; write a name without blanks, as mean_anomaly, "
                        "or put commas between the cells",
                        path, number, count, form->cell_count);
    truth->rows++;
    return ECC_OK;
}

ecc_status read_truth_table(const ecc_call *call, const char *path, const char *input, known *truth) {
    char *text, *room = ECC_SCRATCH(call, char, ECC_MAX_LINE + 1);
    if (!room || ecc_check_file(call, path) || ecc_read_side_file(call, path, &text))
        return ECC_FAILED;
    size_t lines = 1, number = 1;
    for (const char *at = text; *at; at++)
        lines += *at == '\n' && at[1] != '\n';
    layout form;
    while (text && !read_names(strsep(&text, "\n"), room, &form))
        number++;
    if (!text)
        return ecc_fail(call,
                        "%s is no table of a truth: it needs a line that names the columns t and eccentricity, "
                        "and rows below it",
                        path);
    if (form.cell_count == MOST_CELLS)
        return ecc_fail(call, "%s has more than the limit of %d columns; keep those of the truth", path,
                        MOST_CELLS - 1);
    if (form.may_miss_one)
        ecc_warn(call, "unused_column",
                 "%s: not using %s; a truth has one column each of t, eccentricity and mean_anomaly, in radians", path,
                 form.unused.text);
    for (int c = 0; c < COLUMNS; c++)
        if (form.cell_of[c] != ABSENT && !(truth->columns[c] = ECC_KEEP(call, double, lines)))
            return ECC_FAILED;
    while (text && !ecc_cancelled(call)) {
        char *line = strsep(&text, "\n");
        number++;
        if (!strchr("#%", line[strspn(line, " \t,;|\"")]) && read_row(call, path, number, line, &form, input, truth))
            return ECC_FAILED;
    }
    if (!truth->rows && form.cell_of[INPUT] != ABSENT)
        *truth = (known){0};
    return text ? ECC_FAILED : ECC_OK;
}
