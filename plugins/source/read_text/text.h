/* The parts of the text reader. */
#ifndef ECCFLOW_READ_TEXT_H
#define ECCFLOW_READ_TEXT_H

#include <eccflow/read/archive.h>
#include <eccflow/read/columns.h>

enum { POINT_SEEN = 1, COMMA_SEEN = 2 };

/* Reads a number, correctly rounded and in any locale, and returns its end or NULL. `marks` gathers which decimal
 * marks were seen. The text must end with a zero, and have ECC_PADDING bytes from there on. */
const char *read_number(const char *text, bool decimal_comma, double *number, unsigned *marks);

typedef struct {
    const char *text, *first_row; /* the header lies between them */
    char separator;               /* ' ' stands for any white space */
    size_t count;
    ecc_column *columns;
    size_t spare;   /* further columns, in the array but not in the count, whose cells are empty */
    bool has_notes; /* in further columns */
} text_table;

/* Parses decoded text. The columns have no names yet; there are none if the text has no row of numbers. */
ecc_status read_rows(const ecc_source *source, const char *text, size_t length, text_table *table);

/* Names the columns, and adds to `source` what the comments say of the mode and the quantity. */
ecc_status read_header(ecc_source *source, text_table *table);

/* Keeps one extraction radius of a table that holds several, and checks the option `radius`. */
ecc_status choose_sphere(ecc_source *source, text_table *table);

/* From a file's bytes, which it overwrites, to named columns. */
ecc_status read_table(ecc_source *source, ecc_bytes bytes, text_table *table);

/* Whether these first bytes of a file are text, in any encoding. */
bool is_text(const unsigned char *head, size_t size);

/* A file of a folder, or of an archive if it has bytes. */
typedef struct {
    const char *path;
    ecc_bytes bytes;
    ecc_file_name name;
} member;

typedef struct {
    size_t count;
    member *items;
} member_list;

/* Both list the text files that are named after a mode of the strain or psi4. */
ecc_status list_mode_files(const ecc_call *call, const char *folder, member_list *members);
ecc_status list_mode_members(const ecc_call *call, const char *path, ecc_bytes archive, member_list *members);

/* Publishes the waveform that those files make up. */
ecc_status read_members(const ecc_call *call, const char *where, member_list members);

/* Whether a file is one in which a simulation follows its bodies, or a folder has such files. */
bool holds_trackers(const ecc_call *call, const char *path);
/* Publishes their trajectories. */
ecc_status read_trackers(const ecc_call *call, const char *path);

#endif
