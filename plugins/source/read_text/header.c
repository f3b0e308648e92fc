/* Finding the names of the columns among the lines above the numbers. */
#include "text.h"
#include <string.h>

/* Names cut from a copy of the header. There is room for one more than there are columns. */
typedef struct {
    size_t count, room;
    char **items;
    char *copy;
} name_list;

typedef enum { MEANINGLESS, PARTLY_KNOWN, USABLE } worth;

static void add_name(name_list *names, char *start, char *end) {
    while (start < end && strchr(" \t\"'", *start))
        start++;
    while (start < end && strchr(" \t\"',", end[-1]))
        end--;
    *end = '\0';
    if (names->count < names->room)
        names->items[names->count] = start;
    names->count++;
}

static const char *skip_comment_marks(const char *line) {
    const char *at = line + strspn(line, " ");
    return *at && strchr("#%!/", *at) ? at + strspn(at, "#%!/ ") : line;
}

/* Splits outside quotes and brackets. '2' stands for two spaces or more, and '[' for white space that no bracket
 * follows, as one does in "Time [s]". */
static void split_line(const char *line, size_t length, char how, name_list *names) {
    memcpy(names->copy, line, length);
    names->copy[length] = '\0';
    const bool spaced = how == ' ' || how == '2' || how == '[';
    char *start = names->copy + (spaced ? strspn(names->copy, " \t") : 0), *at = start;
    bool quoted = false;
    names->count = 0;
    for (int depth = 0; *at; at++) {
        quoted ^= *at == '"';
        depth += !!strchr("([{", *at) - !!strchr(")]}", *at);
        const size_t gap = spaced ? strspn(at, " \t") : *at == how;
        if (quoted || depth > 0 || !gap || (how == '2' && gap < 2 && *at != '\t') ||
            (how == '[' && (at[gap] == '[' || at[gap] == '(')))
            continue;
        add_name(names, start, at);
        start = at + gap;
        at = start - 1;
    }
    add_name(names, start, at);
    while (names->count && names->count <= names->room && !*names->items[names->count - 1])
        names->count--;
}

/* The end of "3:", "[3]", "[3] =" or "column 3:" at `at`, with its number; or NULL. */
static char *match_marker(char *at, size_t *number) {
    at += !strncmp(at + 1, "olumn ", 6) ? 7 : 0;
    const bool bracket = *at == '[';
    const char *const digits = at += bracket;
    for (*number = 0; ecc_is_digit(*at) && *number < ECC_MAX_COLUMNS; at++)
        *number = 10 * *number + (size_t)(*at - '0');
    if (at == digits || (bracket && *at != ']'))
        return NULL;
    at += bracket + strspn(at + bracket, " ");
    return *at == ':' || *at == '=' ? at + 1 : bracket ? at : NULL;
}

/* Numbered names, on one line or on several. */
static void split_legend(const char *header, size_t length, name_list *names) {
    memcpy(names->copy, header, length);
    names->copy[length] = '\0';
    names->count = 0;
    char *start = NULL, before = ' ';
    size_t expected = 0, number;
    for (char *at = names->copy; *at; at++) {
        char *const end = strchr(" \t\n#%", before) ? match_marker(at, &number) : NULL;
        const bool follows = end && (number == expected || number <= 1);
        before = *at;
        if (start && (follows || *at == '\n')) {
            add_name(names, start, at);
            start = NULL;
        }
        if (!follows)
            continue;
        names->count = number == expected ? names->count : 0;
        expected = number + 1;
        start = end;
        at = end - 1;
    }
}

/* Gives the names to the columns if they fit them and are worth more than `best`. */
static void offer(const ecc_source *source, const name_list *names, text_table *table, int *best) {
    /* "columns: t re im" has a word too many, and R leaves its index column without a name. */
    const bool labelled = names->count == table->count + 1 &&
                          (ecc_ends_with(names->items[0], ":") || ecc_ends_with(names->items[0], "="));
    const ecc_column *first = table->columns;
    const bool indexed = names->count + 1 == table->count && first->length > 2 &&
                         (first->numbers[0] == 0 || first->numbers[0] == 1) &&
                         first->numbers[2 * first->stride] == first->numbers[0] + 2;
    const bool runs_on =
        names->count > table->count && (table->has_notes || names->count <= table->count + table->spare);
    if (names->count != table->count && !labelled && !indexed && !runs_on)
        return;
    const size_t named = runs_on && !labelled ? ecc_min_size(names->count, table->count + table->spare) : table->count;
    size_t times = 0, others = 0, picked = 0;
    for (size_t k = labelled; k + indexed < named + labelled; k++) {
        const ecc_role role = ecc_parse_column_name(names->items[k]).role;
        times += role == ECC_TIME;
        others += role > ECC_TIME;
        picked += *names->items[k] && strchr(source->options->columns, '=') &&
                  strstr(source->options->columns, names->items[k]);
    }
    const worth value = (times && others) || picked                        ? USABLE
                        : !indexed && (times || 2 * others > table->count) ? PARTLY_KNOWN
                                                                           : MEANINGLESS;
    if ((int)value <= *best)
        return;
    *best = (int)value;
    for (size_t k = named; k < table->count + table->spare; k++)
        table->columns[k].name = NULL;
    for (size_t k = 0; k < named; k++) {
        table->columns[k].name = ecc_join(source->call, "", indexed && !k ? "" : names->items[k + labelled - indexed]);
        *best = table->columns[k].name ? *best : -1;
        if (*best < 0)
            return;
    }
}

/* What the comments say counts only where the names of the file and the columns say nothing. */
static void take_hints(ecc_source *source, const text_table *table, char *copy, size_t length) {
    bool says[ECC_SAYS_OTHER + 1] = {0}, has_mode = source->file.has_mode;
    for (size_t k = 0; k < table->count; k++)
        says[ecc_parse_column_name(table->columns[k].name).quantity] = true;
    memcpy(copy, table->first_row - length, length);
    copy[length] = '\0';
    says[ECC_SAYS_STRAIN] |= strstr(copy, "ntegrat") || strstr(copy, "FFI");
    for (char *rest, *line = strtok_r(copy, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        const ecc_file_name hint = ecc_parse_file_name(line);
        says[hint.quantity] = true;
        if (hint.has_mode && !has_mode && (strstr(line, "m=") || strstr(line, "m ="))) {
            source->file.ell = hint.ell;
            source->file.m = hint.m;
            has_mode = true;
        }
    }
    if (!source->file.quantity && says[ECC_SAYS_PSI4] && !says[ECC_SAYS_STRAIN])
        source->file.quantity = ECC_SAYS_PSI4;
}

ecc_status read_header(ecc_source *source, text_table *table) {
    enum { MOST_LINES = 200 };
    const size_t length = ecc_min_size((size_t)(table->first_row - table->text), ECC_MAX_LINE);
    const char *const header = table->first_row - length;
    const size_t room = table->count + table->spare + 2;
    name_list names = {0, room, ECC_SCRATCH(source->call, char *, room), ECC_SCRATCH(source->call, char, length + 1)};
    if (!names.items || !names.copy)
        return ECC_FAILED;
    int best = MEANINGLESS;
    split_legend(header, length, &names);
    offer(source, &names, table, &best);
    const char *end = table->first_row;
    for (int lines = 0; end > header && lines < MOST_LINES; lines++) {
        const char *line = --end;
        while (line > header && line[-1] != '\n')
            line--;
        const char *const start = skip_comment_marks(line);
        for (const char *how = ",;|\t2[ "; *how && best >= 0 && best < USABLE; how++) {
            split_line(start, (size_t)(end - start), *how, &names);
            offer(source, &names, table, &best);
        }
        end = line;
    }
    if (best < 0)
        return ECC_FAILED;
    take_hints(source, table, names.copy, length);
    return ECC_OK;
}
