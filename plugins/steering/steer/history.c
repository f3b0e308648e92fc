/* The history: a CSV table with one row a run, in the order in which they were made.
 *
 * People edit it. So every line that is not the present run's is written back as it was, with its comments and any
 * further columns, and a file that cannot be understood is left alone. The host replaces it whole or not at all. */
#include "steer.h"

#include <eccflow/read/encoding.h>
#include <eccflow/read/file.h>
#include <eccflow/write/write.h>
#include <stdlib.h>
#include <strings.h>

enum { NUMBERS = 10, LABEL = NUMBERS, FIELDS, MOST_CELLS = 256, CELL_ROOM = 64 };
static const char *const names[FIELDS] = {"separation",         "omega",        "adot",      "time",  "eccentricity",
                                          "eccentricity_error", "mean_anomaly", "frequency", "turns", "chirp",
                                          "definition"};
static const size_t offsets[NUMBERS] = {offsetof(run_record, initial.separation),
                                        offsetof(run_record, initial.omega),
                                        offsetof(run_record, initial.adot),
                                        offsetof(run_record, orbit.time),
                                        offsetof(run_record, orbit.eccentricity),
                                        offsetof(run_record, error),
                                        offsetof(run_record, orbit.anomaly),
                                        offsetof(run_record, orbit.frequency),
                                        offsetof(run_record, turns),
                                        offsetof(run_record, chirp)};
enum { FIRST_OPTIONAL = 8 };
/* Initial data that agree this well are one run's, though a spreadsheet has rounded them. */
static const double SAME_RUN = 1e-9;

typedef struct {
    const char *text; /* NULL if it is new */
    bool is_run, has_changed;
    char definition[CELL_ROOM];
    run_record run;
} line;

struct history {
    const ecc_call *call;
    const char *path;
    char separator;
    bool has_header;
    size_t width, place[FIELDS]; /* how many cells a row has, and which holds each field */
    size_t count;
    line *lines; /* with room for one more */
};

static double *number_in(run_record *run, size_t field) {
    return (double *)((char *)run + offsets[field]);
}

/* Where the cell at `start` ends. Quotes may hold a separator, and a space stands for any run of white space. */
static const char *end_of_cell(const char *start, char separator) {
    for (bool quoted = false; *start && (quoted || (*start != separator && !(separator == ' ' && *start == '\t')));
         start++)
        quoted ^= *start == '"';
    return start;
}

/* The starts of the cells. Returns how many. */
static size_t split(const char *text, char separator, const char *starts[MOST_CELLS]) {
    for (size_t count = 0;; text++) {
        text += separator == ' ' ? strspn(text, " \t") : 0;
        if (count == MOST_CELLS || (separator == ' ' && !*text))
            return count;
        starts[count++] = text;
        if (!*(text = end_of_cell(text, separator)))
            return count;
    }
}

static void copy_cell(const char *start, char separator, char cell[CELL_ROOM]) {
    const char *end = end_of_cell(start, separator);
    while (start < end && strchr(" \t\"", *start))
        start++;
    while (start < end && strchr(" \t\"", end[-1]))
        end--;
    snprintf(cell, CELL_ROOM, "%.*s", (int)(end - start), start);
}

static ecc_status read_header(history *table, const char *text) {
    const char *starts[MOST_CELLS];
    const char *separator = strpbrk(text, ",;\t");
    table->separator = separator ? *separator : (char)' ';
    table->width = split(text, table->separator, starts);
    for (size_t field = 0; field < FIELDS; field++) {
        char cell[CELL_ROOM] = "";
        size_t k = 0;
        for (; k < table->width; k++) {
            copy_cell(starts[k], table->separator, cell);
            if (!strcasecmp(cell, names[field]))
                break;
        }
        if (k == table->width)
            return ecc_fail_as(table->call, ECC_KIND_FILE,
                               "%s is no history of runs: it lacks the column '%s'. It is unchanged; name another file "
                               "with `--history`",
                               table->path, names[field]);
        table->place[field] = k;
    }
    table->has_header = true;
    return ECC_OK;
}

static ecc_status read_run(const history *table, size_t number, line *row) {
    const char *starts[MOST_CELLS];
    const size_t width = split(row->text, table->separator, starts);
    for (size_t field = 0; field < FIELDS; field++) {
        char cell[CELL_ROOM] = "", *end;
        if (table->place[field] < width)
            copy_cell(starts[table->place[field]], table->separator, cell);
        if (field == LABEL && *cell) {
            memcpy(row->definition, cell, CELL_ROOM);
            continue;
        }
        char *const decimal_comma = strchr(cell, ',');
        if (decimal_comma)
            *decimal_comma = '.';
        const double value = strtod(cell, &end);
        const bool may_lack = field >= FIRST_OPTIONAL && field != LABEL && (!*cell || (!*end && isnan(value)));
        if (width > table->width || (!may_lack && (!*cell || *end || !isfinite(value))))
            return ecc_fail_as(
                table->call, ECC_KIND_FILE, "%s: line %zu has %s '%s'. Repair or delete that line", table->path, number,
                width > table->width ? "more cells than the header, or a decimal comma, near" : "no proper value for",
                names[field]);
        *number_in(&row->run, field) = may_lack ? NAN : value;
    }
    const run_record *run = &row->run;
    if (!(run->initial.separation > 0 && run->initial.omega > 0 && run->orbit.frequency > 0 && run->error >= 0 &&
          run->orbit.eccentricity >= 0 && run->orbit.eccentricity < 1))
        return ecc_fail_as(table->call, ECC_KIND_FILE,
                           "%s: line %zu describes no bound orbit. Repair or delete that line", table->path, number);
    row->is_run = true;
    return ECC_OK;
}

static ecc_status read_lines(history *table, char *text) {
    const char *header = "";
    for (char *end; *text; text = end) {
        end = ecc_find_or_end(text, '\n');
        if (*end)
            *end++ = '\0';
        line *row = &table->lines[table->count++];
        *row = (line){text};
        const char *first = text + strspn(text, " \t,;\"");
        if (!*first || *first == '#' || !strcmp(text, header))
            continue;
        if (table->has_header ? read_run(table, table->count, row) : read_header(table, header = text))
            return ECC_FAILED;
    }
    return ECC_OK;
}

history *read_history(const ecc_call *call, const char *path) {
    history *table = ECC_SCRATCH(call, history, 1);
    ecc_bytes bytes = {(unsigned char *)"", 0};
    if (ecc_is_folder(path) || !strcmp(path, "-")) {
        ecc_record_failure_as(call, ECC_KIND_FILE, "the history must be a file, and %s is none; name one", path);
        return NULL;
    }
    if (!table || (ecc_is_file(path) && ecc_read_file(call, path, &bytes)))
        return NULL;
    char *text = ECC_SCRATCH(call, char, 2 * bytes.size + 1);
    if (!text)
        return NULL;
    if (ecc_decode_text(bytes.data, bytes.size, text) != strlen(text)) {
        ecc_record_failure_as(call, ECC_KIND_FILE,
                              "%s is no history of runs: it is not text. Name another file with `--history`", path);
        return NULL;
    }
    size_t room = 2;
    for (const char *at = text; (at = strchr(at, '\n')); at++)
        room++;
    *table = (history){call, path, ',', .width = FIELDS, .lines = ECC_SCRATCH(call, line, room)};
    for (size_t field = 0; field < FIELDS; field++)
        table->place[field] = field;
    return table->lines && !read_lines(table, text) ? table : NULL;
}

static bool is_same_start(initial_data a, initial_data b) {
    return fabs(a.separation / b.separation - 1) < SAME_RUN && fabs(a.omega / b.omega - 1) < SAME_RUN &&
           fabs(a.adot - b.adot) < SAME_RUN * b.omega;
}

ecc_status add_run(history *table, const char *definition, run_record run, size_t *count, run_record **runs,
                   size_t *place) {
    line *own = table->lines, *const end = table->lines + table->count;
    while (own < end &&
           !(own->is_run && !strcmp(own->definition, definition) && is_same_start(own->run.initial, run.initial)))
        own++;
    *own = (line){own < end ? own->text : NULL, true, true, .run = run};
    snprintf(own->definition, CELL_ROOM, "%s", definition);
    table->count += own == end;
    if (!(*runs = ECC_SCRATCH(table->call, run_record, table->count)))
        return ECC_FAILED;
    size_t others = 0;
    *count = 0;
    for (const line *row = table->lines; row < table->lines + table->count; row++) {
        if (row == own)
            *place = *count;
        if (row->is_run && !strcmp(row->definition, own->definition))
            (*runs)[(*count)++] = row->run;
        else
            others += row->is_run;
    }
    if (others)
        ecc_warn(table->call, "other_definition", "%zu runs of %s were not measured as %s, and are not used", others,
                 table->path, definition);
    return ECC_OK;
}

/* The cells of further columns stay. */
static void write_run(const history *table, line *row, FILE *out) {
    const char *starts[MOST_CELLS];
    const size_t width = row->text ? split(row->text, table->separator, starts) : 0;
    for (size_t k = 0; k < table->width; k++) {
        size_t field = 0;
        while (field < FIELDS && table->place[field] != k)
            field++;
        if (k)
            fputc(table->separator, out);
        if (field == LABEL)
            fputs(row->definition, out);
        else if (field < NUMBERS && isfinite(*number_in(&row->run, field)))
            ecc_write_number(out, *number_in(&row->run, field));
        else if (field == FIELDS && k < width)
            fprintf(out, "%.*s", (int)(end_of_cell(starts[k], table->separator) - starts[k]), starts[k]);
        else if (table->separator == ' ')
            fputs("nan", out);
    }
}

ecc_status write_history(const history *table) {
    ecc_draft draft;
    if (!*table->path)
        return ECC_OK;
    if (ecc_open_draft(table->call, table->path, &draft))
        return ECC_FAILED;
    for (line *row = table->lines; row < table->lines + table->count; row++) {
        for (size_t field = 0; row->has_changed && !table->has_header && field < FIELDS; field++)
            fprintf(draft.out, "%s%c", names[field], field + 1 < FIELDS ? ',' : '\n');
        if (row->has_changed)
            write_run(table, row, draft.out);
        else
            fputs(row->text, draft.out);
        fputc('\n', draft.out);
    }
    return ecc_close_draft(&draft, ECC_OK);
}
