/* Two bodies' positions, as simulations leave them, on one time axis. separation.c makes a mode of their difference. */
#include "separation.h"
#include <eccflow/numerics/sample.h>
#include <eccflow/read/file.h>
#include <eccflow/read/restarts.h>
#include <math.h>
#include <string.h>

/* Times that differ by this share of a step are one time, rounded twice. */
static const double SAME_TIME = 1e-3;
/* A step this many times the shorter one beside it is a hole, across which nothing is interpolated. */
static const double HOLE = 4;

bool ecc_is_horizons_name(const char *path) {
    return ecc_ends_with(path, "Horizons.h5") || ecc_ends_with(path, "Reductions.h5");
}

int ecc_trajectory_bid(const ecc_reader_options *options) {
    enum { LAST_CHOICE = 5, FIRST_CHOICE = 95 };
    if (options->quantity == ECC_SAYS_TRAJECTORIES)
        return FIRST_CHOICE;
    return options->quantity == ECC_UNSAID ? LAST_CHOICE : 0;
}

ecc_status ecc_extend_track(const ecc_call *call, const char *where, const ecc_column columns[ECC_TRACK_COLUMNS],
                            ecc_track *track) {
    const size_t rows = columns[0].length;
    for (size_t k = 0; k < ECC_TRACK_COLUMNS; k++) {
        if (columns[k].is_complex)
            return ecc_fail(call, "%s: times and positions must be real numbers", where);
        if (columns[k].length != rows)
            return ecc_fail(call, "%s: its sizes do not add up: there are %zu times and %zu positions", where, rows,
                            columns[k].length);
    }
    if (track->length + rows > track->room) {
        track->room = 2 * track->length + rows;
        for (size_t k = 0; k < ECC_TRACK_COLUMNS; k++) {
            double *longer = ECC_SCRATCH(call, double, track->room);
            if (!longer)
                return ECC_FAILED;
            if (track->length)
                memcpy(longer, track->columns[k], track->length * sizeof *longer);
            track->columns[k] = longer;
        }
    }
    for (size_t i = 0; i < rows; i++) {
        bool is_finite = true;
        for (size_t k = 0; k < ECC_TRACK_COLUMNS; k++) {
            track->columns[k][track->length] = columns[k].numbers[i * columns[k].stride];
            is_finite = is_finite && isfinite(track->columns[k][track->length]);
        }
        track->length += is_finite;
    }
    return ECC_OK;
}

/* One body, once later restarts have replaced earlier ones. */
typedef struct {
    ecc_grid grid;
    const double *position[3];
} body;

static ecc_status join_restarts(const ecc_call *call, const char *where, const ecc_track *track, body *joined) {
    ecc_timeline line = {0};
    if (track->length && ecc_make_timeline(call, where, track->length, track->columns[0], track->columns[1], 1, &line))
        return ECC_FAILED;
    if (line.length < FEWEST_ROWS)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "%s is too short: it has %zu positions of a body, and a few orbits are needed", where,
                           line.length);
    joined->grid = (ecc_grid){line.length, line.t};
    for (size_t axis = 0; axis < 3; axis++)
        if (!(joined->position[axis] = ecc_gather(call, &line, track->columns[1 + axis], 1, 1)))
            return ECC_FAILED;
    return ECC_OK;
}

static bool is_hole(ecc_grid grid, size_t i) {
    const double *t = grid.t + i;
    const double before = i > 0 ? t[0] - t[-1] : INFINITY;
    const double after = i + 2 < grid.length ? t[2] - t[1] : INFINITY;
    return t[1] - t[0] > HOLE * fmin(before, after);
}

/* False where the body was not followed. */
static bool position_at(const body *of, double t, double position[3]) {
    const size_t i = ecc_locate(of->grid.length, of->grid.t, t);
    const double share = (t - of->grid.t[i]) / (of->grid.t[i + 1] - of->grid.t[i]);
    const bool is_inside = share > 0 && share < 1 && !is_hole(of->grid, i);
    const double slack = is_hole(of->grid, i) ? 0 : SAME_TIME;
    const bool is_sample = fabs(share) <= slack || fabs(share - 1) <= slack;
    for (size_t axis = 0; axis < 3 && (is_sample || is_inside); axis++)
        position[axis] =
            is_sample ? of->position[axis][i + (share > 0.5)] : ecc_interpolate(of->grid, of->position[axis], t);
    return is_sample || is_inside;
}

ecc_status ecc_publish_tracks(const ecc_call *call, const char *where, const char *layout, const ecc_track tracks[2]) {
    body first, second;
    if (join_restarts(call, where, &tracks[0], &first) || join_restarts(call, where, &tracks[1], &second))
        return ECC_FAILED;
    separation apart = {0, ECC_SCRATCH(call, double, first.grid.length), ECC_SCRATCH(call, vector, first.grid.length)};
    if (!apart.t || !apart.x)
        return ECC_FAILED;
    /* A drift of the centre of mass drops out of the difference. */
    for (size_t i = 0; i < first.grid.length; i++) {
        double other[3];
        if (!position_at(&second, first.grid.t[i], other))
            continue;
        apart.t[apart.length] = first.grid.t[i];
        for (size_t axis = 0; axis < 3; axis++)
            apart.x[apart.length].along[axis] = first.position[axis][i] - other[axis];
        apart.length++;
    }
    if (apart.length < FEWEST_ROWS)
        return ecc_fail(call,
                        "%s follows one body from t = %.10g to %.10g and the other from %.10g to %.10g; a few orbits "
                        "of both are needed",
                        where, first.grid.t[0], first.grid.t[first.grid.length - 1], second.grid.t[0],
                        second.grid.t[second.grid.length - 1]);
    ecc_modes modes = {.origin = ecc_text(call, ECC_TRAJECTORY_ORIGIN "%s", layout)};
    if (!modes.origin || ecc_separation_to_modes(call, where, apart, &modes))
        return ECC_FAILED;
    return ecc_publish(call, ECC_MODES_OUTPUT, &modes);
}
