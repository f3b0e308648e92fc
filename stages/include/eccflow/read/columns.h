/* From named columns of numbers to modes: the common end of the text, NumPy and plain HDF5 readers. */
#ifndef ECCFLOW_READ_COLUMNS_H
#define ECCFLOW_READ_COLUMNS_H

#include <eccflow/read/names.h>

/* A column without gaps between its numbers is used in place, so it must last as long as the stage's outputs. */
typedef struct {
    const char *name; /* or NULL */
    size_t length;
    size_t stride; /* in doubles */
    bool is_complex;
    const double *numbers;
} ecc_column;

/* Where columns came from, and what is known about them from outside. */
typedef struct {
    const ecc_call *call;
    const ecc_reader_options *options;
    const char *where; /* for messages */
    ecc_file_name file;
    bool has_memory;
} ecc_source;

/* For a file or dataset of that name, and the call's ecc_reader_options. */
ecc_source ecc_source_named(const ecc_call *call, const char *where, const char *name);

/* The waveform in the columns. It may be a piece of a longer one, and as short as one sample. */
ecc_status ecc_columns_to_modes(const ecc_source *source, size_t count, const ecc_column *columns, ecc_modes *modes);

/* The quantity that the names of the source and its columns speak of, whatever is asked for. */
ecc_label ecc_named_quantity(const ecc_source *source, size_t count, const ecc_column *columns);

/* Whether a column has nothing but NaN, which is what empty cells and words become. */
bool ecc_is_empty(const ecc_column *column);

/* Publishes the whole waveform, and its counterpart if that is wanted. `about` lends origin, frame, memory and junk. */
ecc_status ecc_publish_columns(const ecc_source *source, size_t count, const ecc_column *columns,
                               const ecc_modes *about);

/* An array of one or two dimensions, in kept memory, row after row. */
typedef struct {
    size_t rows, width;
    bool is_complex;
    double *numbers;
} ecc_array;

/* Marks which of a file's named arrays to decode. Fails if their names leave that open. */
ecc_status ecc_choose_arrays(const ecc_source *source, size_t count, const char *const *names, bool *wanted);

typedef struct {
    size_t count, room;
    ecc_column *items;
} ecc_columns;

ecc_status ecc_add_column(const ecc_source *source, ecc_columns *columns, ecc_column column);
/* Adds an array's columns, which run along its longer side. */
ecc_status ecc_add_array(const ecc_source *source, ecc_columns *columns, const char *name, const ecc_array *array);

#endif
