/* Time axes as simulations leave them: overlapping at restarts, rounded, and different from mode to mode. */
#ifndef ECCFLOW_READ_RESTARTS_H
#define ECCFLOW_READ_RESTARTS_H

#include <eccflow/read/columns.h>

/* The samples of a time axis that stand once later data have replaced earlier. */
typedef struct {
    size_t length;
    const double *t;
    const bool *stands; /* for each of the `stored` samples; NULL if all do */
    size_t stored;
} ecc_timeline;

/* Also makes a grid even again that only rounding made uneven. `witness`, with its stride, is a column of data: it
 * tells a repeated run from a second waveform. `t` must last as long as the stage's outputs. */
ecc_status ecc_make_timeline(const ecc_call *call, const char *where, size_t length, const double *t,
                             const double *witness, size_t stride, ecc_timeline *timeline);

/* Those samples of a column of `parts` doubles each, packed. That is the column itself if nothing has to move. */
const double *ecc_gather(const ecc_call *call, const ecc_timeline *timeline, const double *numbers, size_t stride,
                         size_t parts);

/* One mode from a table whose rows start with the time, the real part and the imaginary part. */
ecc_status ecc_rows_to_piece(const ecc_call *call, const char *where, const ecc_array *rows, int ell, int m,
                             ecc_modes *piece);

/* One waveform from pieces: those of one mode are joined in their order, and all modes put on one grid. */
ecc_status ecc_merge_pieces(const ecc_call *call, const char *where, size_t count, const ecc_modes *pieces,
                            ecc_modes *modes);

#endif
