/* A truth as a table of text, with a line of column names. */
#include "truth.h"

#include <eccflow/read/encoding.h>
#include <eccflow/read/file.h>
#include <stdlib.h>
#include <strings.h>

enum { INPUT = COLUMNS, KNOWN_NAMES, MOST_CELLS = 128, ABSENT = -1 };

static const struct {
    const char *name;
    int column;
} spellings[] = {{"t", TIME},
                 {"tref", TIME},
                 {"time", TIME},
                 {"eccentricity", ECCENTRICITY},
                 {"e", ECCENTRICITY},
                 {"mean_anomaly", ANOMALY},
                 {"unwrapped_anomaly", UNWRAPPED},
                 {"unwrapped_mean_anomaly", UNWRAPPED},
                 {"input", INPUT},
                 {"file", INPUT}};

typedef struct {
    char separator; /* ' ' stands for any white space */
    int cell_of[KNOWN_NAMES];
} layout;

/* Cuts a line into cells in place, without their quotes and the spaces around them. */
static int split(char *line, char separator, char *cells[MOST_CELLS]) {
    int count = 0;
    for (bool more = true; more && count < MOST_CELLS;) {
        line += strspn(line, " \t");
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

static bool read_names(char *line, layout *found) {
    char *cells[MOST_CELLS];
    found->separator = strchr(line, ';') ? ';' : strchr(line, ',') ? ',' : ' ';
    const int count = split(line + strspn(line, "#% "), found->separator, cells);
    for (int c = 0; c < KNOWN_NAMES; c++)
        found->cell_of[c] = ABSENT;
    for (int cell = count; cell-- > 0;)
        for (size_t s = 0; s < ECC_COUNT(spellings); s++)
            if (strcasecmp(cells[cell], spellings[s].name) == 0)
                found->cell_of[spellings[s].column] = cell;
    return found->cell_of[TIME] != ABSENT && found->cell_of[ECCENTRICITY] != ABSENT;
}

/* An empty cell is NaN. */
static bool read_cell(char *cell, double *number) {
    char *comma = strchr(cell, ','), *end;
    if (comma)
        *comma = '.';
    *number = strtod(cell, &end);
    *number = *cell ? *number : NAN;
    return !*end;
}

/* Whether two paths are equal, or one is the end of the other. */
static bool names_file(const char *name, const char *path) {
    const bool is_shorter = strlen(name) < strlen(path);
    const char *tail = is_shorter ? name : path, *whole = is_shorter ? path : name;
    const size_t before = strlen(whole) - strlen(tail);
    return ecc_ends_with(whole, tail) && (!before || whole[before - 1] == '/');
}

/* The first cell that is missing or no number, else NULL. */
static const char *read_row(char *line, const layout *form, const char *input, known *truth) {
    char *cells[MOST_CELLS];
    const int count = split(line, form->separator, cells), owner = form->cell_of[INPUT];
    if (owner != ABSENT && owner < count && !names_file(cells[owner], input))
        return NULL;
    for (int c = 0; c < COLUMNS; c++) {
        const int cell = form->cell_of[c];
        if (cell != ABSENT && (cell >= count || !read_cell(cells[cell], &truth->columns[c][truth->rows])))
            return cell < count ? cells[cell] : "";
    }
    truth->rows++;
    return NULL;
}

ecc_status read_truth_table(const ecc_call *call, const char *path, const char *input, known *truth) {
    ecc_bytes bytes;
    if (ecc_check_file(call, path) || ecc_read_file(call, path, &bytes) || ecc_gunzip(call, path, &bytes))
        return ECC_FAILED;
    char *text = ECC_SCRATCH(call, char, 2 * bytes.size + 1);
    if (!text)
        return ECC_FAILED;
    size_t lines = 1, number = 1;
    for (size_t i = ecc_decode_text(bytes.data, bytes.size, text); i-- > 0;)
        lines += text[i] == '\n';
    layout form;
    while (text && !read_names(strsep(&text, "\n"), &form))
        number++;
    if (!text)
        return ecc_fail(call,
                        "%s is no table of a truth: it needs a line that names the columns t and eccentricity, "
                        "and rows below it",
                        path);
    for (int c = 0; c < COLUMNS; c++)
        if (form.cell_of[c] != ABSENT && !(truth->columns[c] = ECC_KEEP(call, double, lines)))
            return ECC_FAILED;
    while (text && !ecc_cancelled(call)) {
        char *line = strsep(&text, "\n");
        const char *wrong = strchr("#%", line[strspn(line, " \t,;")]) ? NULL : read_row(line, &form, input, truth);
        number++;
        if (wrong)
            return ecc_fail(call, "%s, line %zu: found '%.40s' where the truth needs a number", path, number, wrong);
    }
    if (!truth->rows && form.cell_of[INPUT] != ABSENT)
        *truth = (known){0};
    return text ? ECC_FAILED : ECC_OK;
}
