/* The paths of the two bodies, from which a reader makes a mode that every later step can measure. */
#ifndef ECCFLOW_READ_TRACKS_H
#define ECCFLOW_READ_TRACKS_H

#include <eccflow/read/columns.h>

/* How the origin of such a mode begins. */
#define ECC_TRAJECTORY_ORIGIN "trajectories in "

enum { ECC_TRACK_COLUMNS = 4 };

/* t, x, y and z of one body, in scratch memory. Start from {0}. */
typedef struct {
    size_t length, room;
    double *columns[ECC_TRACK_COLUMNS];
} ecc_track;

/* Appends the rows of one restart. Those with a number that is not finite, as when a horizon was not found, are left
 * out. */
ecc_status ecc_extend_track(const ecc_call *call, const char *where, const ecc_column columns[ECC_TRACK_COLUMNS],
                            ecc_track *track);

/* Publishes the mode exp(-2 i phi) / r of the two bodies' separation. `layout` names the format in a few words. */
ecc_status ecc_publish_tracks(const ecc_call *call, const char *where, const char *layout, const ecc_track tracks[2]);

/* 0 to 5 for x1, y1, z1, x2, y2 and z2, also spelt x_1, xA or "x1 [M]"; -1 for any other name. */
int ecc_parse_position_name(const char *name);
/* Whether the columns are positions: by their names, by `--columns` or by `--quantity`. */
bool ecc_holds_positions(const ecc_source *source, size_t count, const ecc_column *columns);
ecc_status ecc_publish_positions(const ecc_source *source, size_t count, const ecc_column *columns, const char *layout);

/* Whether a file is named as SpEC or SpECTRE name those with their horizons. */
bool ecc_is_horizons_name(const char *path);
/* A reader's bid for a folder in which it finds trajectories: under that for any waveform, unless they are asked for.
 */
int ecc_trajectory_bid(const ecc_reader_options *options);

#endif
