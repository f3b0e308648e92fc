/* --list: one path a line, as any editor or shell saves it. */
#include "batch/inputs.h"

#include <eccflow/read/encoding.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

/* A million long paths fit. A line is cut off once it is longer than a path can be in any encoding. */
enum { PIECE = 1 << 14, LARGEST_LIST = 256 << 20, LONGEST_LINE = 4 * PATH_MAX };

typedef struct {
    char (*pieces)[PIECE];
    size_t size;
} raw_list;

static bool refuse_line(const char *name, size_t line, eccflow_error *error) {
    return refuse(error, "the list %s: line %zu is longer than a path can be, %d bytes; give one path a line", name,
                  line, PATH_MAX - 1);
}

/* It stops within a line that does not end, so that the caller finds that line too long. */
static bool read_bytes(const char *name, raw_list *list, eccflow_error *error) {
    FILE *file = same(name, "-") ? stdin : fopen(name, "re");
    for (size_t count = 0, line = 0; file && list->size == count * PIECE && line <= LONGEST_LINE;) {
        if (list->size > LARGEST_LIST)
            break;
        char *piece = APPEND(list->pieces, count);
        const size_t length = fread(piece, 1, PIECE, file);
        for (size_t i = 0; i < length; i++)
            line = piece[i] == '\n' || piece[i] == '\r' ? 0 : line + 1;
        list->size += length;
    }
    const bool fine = (file && !ferror(file)) || refuse(error, "cannot read the list %s: %s", name, strerror(errno));
    if (file && file != stdin)
        fclose(file);
    return fine &&
           (list->size <= LARGEST_LIST ||
            refuse(error, "the list %s is larger than the limit of %d MiB; split it", name, LARGEST_LIST >> 20));
}

/* Without the blanks and quotes around it, unless they are part of a file's name. */
static const char *path_in(char *line) {
    char *start = line + strspn(line, " \t"), *end = start + strlen(start);
    while (end > start && strchr(" \t", end[-1]))
        end--;
    if (end - start >= 2 && strchr("\"'", *start) && end[-1] == *start) {
        start++;
        end--;
    }
    if ((start != line || *end) && access(line, F_OK) == 0)
        return line;
    *end = '\0';
    return start;
}

static bool add_lines(const char *name, char *text, path_list *inputs, eccflow_error *error) {
    for (size_t number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        if (strlen(line) >= PATH_MAX)
            return refuse_line(name, number, error);
        const char *path = path_in(line);
        if (*path && line[strspn(line, " \t")] != '#')
            add_input(inputs, path);
    }
    return true;
}

bool read_list(const char *name, path_list *inputs, eccflow_error *error) {
    raw_list list = {0};
    bool fine = read_bytes(name, &list, error);
    if (fine && list.size) {
        char *text = allocate(2 * list.size + 1, 1);
        const size_t length = ecc_decode_text((const unsigned char *)list.pieces, list.size, text);
        fine =
            strlen(text) == length
                ? add_lines(name, text, inputs, error)
                : refuse(error, "the list %s is not plain text; unpack it, or save it as UTF-8, one path a line", name);
        free(text);
    }
    free(list.pieces);
    return fine;
}
