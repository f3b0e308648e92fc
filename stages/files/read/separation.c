/* From the separation x of two bodies to the mode exp(-2 i phi) / r, where r = |x| and
 *
 *     dphi/dt = Omega = |x cross dx/dt| / r^2
 *
 * phi is the angle that x sweeps, so it needs no fixed plane and no derivative. Later steps then find 2 Omega in place
 * of omega_gw. The rows after the merger are dropped, and the gauge's first settling is marked as junk. */
#include "separation.h"
#include <eccflow/numerics/sample.h>
#include <math.h>

#define TURN (2 * ECC_PI)
/* The plane of the orbit is taken from positions this far before and after, in radians, so that noise cannot tilt it.
 */
static const double PLANE_REACH = 0.1;
/* A plane that tilts by more radians precesses. Aligned runs keep theirs to round-off, or to the noise of a horizon. */
static const double LEAST_TILT = 2e-3;
/* The angle of a step, in radians, must stay well under pi. Above COARSE_STEP a pericenter can slip between two rows.
 * The mode turns twice as fast, so phi and r are interpolated to steps of FINE_STEP or less. */
static const double WIDEST_STEP = 2.2, COARSE_STEP = 0.7, FINE_STEP = 0.25;
static const double HOLE = 3; /* a step this many times the one before is missing data, which a later stage judges */

/* In units of the total mass M. Punctures are about MERGED apart at the peak of the wave. Horizons are no longer
 * followed once a common one has formed, which is within PLUNGING. */
static const double MERGED = 1.2, PLUNGING = 3.5;
/* Where the units do not tell M, the first separation counts as so many, so that only bodies that meet have merged. */
static const double WIDE_START = 100;
/* In M. Moving punctures start at rest, and ring for SETTLING. Junk radiation may come back until LATEST_JUNK. It shows
 * in a sixth difference of phi over steps of RIPPLE_LAG, as OVER_LATER_RIPPLES times what the next orbits have. */
static const double SETTLING = 200, LATEST_JUNK = 600, RIPPLE_LAG = 4, OVER_LATER_RIPPLES = 10;
static const double FAINTEST_RIPPLE = 1e-7; /* radians; what e = 1e-7 does to phi */
static const double LATER_ORBITS = 1.5;     /* they hold a pericenter, which is no junk */

static double dot(vector a, vector b) {
    return a.along[0] * b.along[0] + a.along[1] * b.along[1] + a.along[2] * b.along[2];
}

static vector cross(vector a, vector b) {
    const double *p = a.along, *q = b.along;
    return (vector){{p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]}};
}

static double norm(vector a) {
    return sqrt(dot(a, a));
}

static double angle_between(vector a, vector b) {
    return atan2(norm(cross(a, b)), dot(a, b));
}

/* Kepler's law, M = Omega^2 r^3, holds for any eccentricity as a mean over one turn. In the coordinates of simulations
 * r is about M less than the r of that law. NaN if the bodies do not complete a turn. */
static double estimate_mass(const separation *apart) {
    double turned = 0, kepler_mass = 0, mean_r = 0;
    for (size_t i = 1; i < apart->length && turned < TURN; i++) {
        const double angle = angle_between(apart->x[i - 1], apart->x[i]);
        const double omega = angle / (apart->t[i] - apart->t[i - 1]);
        const double r = (norm(apart->x[i - 1]) + norm(apart->x[i])) / 2;
        turned += angle;
        kepler_mass += angle * omega * omega * r * r * r;
        mean_r += angle * r;
    }
    if (turned < TURN)
        return NAN;
    const double m_over_r = fmin(kepler_mass / mean_r, 1 / PLUNGING);
    return kepler_mass / turned * pow(1 + m_over_r, 3);
}

static void cut_at_merger(separation *apart, double mass, ecc_modes *modes) {
    size_t last = 0;
    while (last + 1 < apart->length && norm(apart->x[last + 1]) > MERGED * mass)
        last++;
    const bool is_falling = last > 0 && norm(apart->x[last]) < norm(apart->x[last - 1]);
    modes->has_merger = last + 1 < apart->length || (is_falling && norm(apart->x[last]) < PLUNGING * mass);
    modes->t_merger = modes->has_merger ? apart->t[last] : 0;
    apart->length = last + 1;
}

static bool is_hole(const separation *apart, size_t i) {
    const double *t = apart->t + i;
    return i > 1 && t[0] - t[-1] > HOLE * (t[-1] - t[-2]);
}

/* Keeps the rows up to the first step that is too wide to follow. */
static ecc_status cut_at_wide_step(const ecc_call *call, const char *where, separation *apart, double mass) {
    double turned = 0, coarsest = 0;
    for (size_t i = 1; i < apart->length; i++) {
        const bool is_inspiral = norm(apart->x[i - 1]) > 2 * PLUNGING * mass;
        const double angle = angle_between(apart->x[i - 1], apart->x[i]);
        turned += angle;
        if (is_hole(apart, i))
            continue;
        if (angle <= WIDEST_STEP) {
            coarsest = is_inspiral ? fmax(coarsest, angle) : coarsest;
            continue;
        }
        if (turned < 2 * TURN)
            return ecc_fail(call,
                            "%s: the separation turns by %.2g rad in the one step to t = %.10g. Give 10 positions an "
                            "orbit or more, of the same two bodies throughout",
                            where, angle, apart->t[i]);
        if (is_inspiral)
            ecc_warn(call, "undersampled",
                     "%s: the separation turns by %.2g rad in the one step to t = %.10g, so the rows from there on "
                     "were left out",
                     where, angle, apart->t[i]);
        apart->length = i;
    }
    if (coarsest > COARSE_STEP)
        ecc_warn(call, "undersampled",
                 "%s: the separation turns by up to %.2g rad a step, so a large eccentricity may come out low; write "
                 "10 positions an orbit or more",
                 where, coarsest);
    return ECC_OK;
}

/* Fills phi, and returns the largest tilt of the orbital plane. `path` is work space. */
static double sweep(const separation *apart, double *path, double *phi) {
    const vector *x = apart->x;
    path[0] = phi[0] = 0;
    for (size_t i = 1; i < apart->length; i++)
        path[i] = path[i - 1] + angle_between(x[i - 1], x[i]);
    vector first_normal = {{0}};
    double tilt = 0;
    for (size_t i = 1, before = 0, after = 1; i < apart->length; i++) {
        while (path[i - 1] - path[before + 1] >= PLANE_REACH)
            before++;
        while (after + 1 < apart->length && (after < i || path[after] - path[i] < PLANE_REACH))
            after++;
        const vector step = cross(x[i - 1], x[i]);
        const vector normal = path[after] - path[before] < ECC_PI / 2 ? cross(x[before], x[after]) : step;
        const double size = norm(normal);
        phi[i] = phi[i - 1] + (size > 0 ? atan2(dot(step, normal) / size, dot(x[i - 1], x[i])) : 0);
        if (path[i] < ECC_PI / 2)
            first_normal = normal;
        else if (path[i] - path[i - 1] <= WIDEST_STEP)
            tilt = fmax(tilt, angle_between(first_normal, normal));
    }
    return tilt;
}

static double ripple_at(ecc_grid grid, const double *phi, double t, double lag) {
    static const double binomial[] = {1, -6, 15, -20, 15, -6, 1};
    double difference = 0;
    for (size_t k = 0; k < ECC_COUNT(binomial); k++)
        difference += binomial[k] * ecc_interpolate(grid, phi, t - lag * (double)k);
    return fabs(difference) / 64;
}

/* A simulation starts at t = 0. Rows that begin later, or count from the merger, have lost their junk already. */
static double time_settled(ecc_grid grid, const double *phi, double mass) {
    const double start = grid.t[0], end = grid.t[grid.length - 1], lag = RIPPLE_LAG * mass;
    if (start < -SETTLING * mass || start > LATEST_JUNK * mass)
        return start;
    const double earliest = fmax(start, SETTLING * mass), latest = fmin(LATEST_JUNK * mass, end / 2);
    const double later_phi = ecc_interpolate(grid, phi, fmax(start, latest)) + LATER_ORBITS * TURN;
    if (latest <= earliest || later_phi > phi[grid.length - 1])
        return earliest;
    const double later_end = grid.t[ecc_locate(grid.length, phi, later_phi)];
    double later = 0;
    for (size_t k = 0; k < ECC_MAX_ENTRIES && latest + lag * (double)k < later_end; k++)
        later = fmax(later, ripple_at(grid, phi, latest + lag * (double)k, lag));
    for (size_t k = 0; latest - lag * (double)(k + 6) > earliest; k++)
        if (ripple_at(grid, phi, latest - lag * (double)k, lag) > fmax(FAINTEST_RIPPLE, OVER_LATER_RIPPLES * later))
            return latest - lag * (double)k;
    return earliest;
}

/* How many samples of the mode the step up to row i gives. */
static size_t parts_of(const separation *apart, const double *phi, size_t i) {
    return i == 0 || is_hole(apart, i) ? 1 : 1 + (size_t)(fabs(phi[i] - phi[i - 1]) / FINE_STEP);
}

/* A binary that precesses also gets the mode (2,-2), which is how later steps know to expect a spin wobble. */
static ecc_status make_modes(const ecc_call *call, const separation *apart, const double *phi, bool precesses,
                             ecc_modes *modes) {
    size_t length = 0;
    for (size_t i = 0; i < apart->length; i++)
        length += parts_of(apart, phi, i);
    double *r = ECC_SCRATCH(call, double, apart->length), *t = ECC_KEEP(call, double, length);
    double *upper = ECC_KEEP(call, double, 2 * length), *lower = ECC_KEEP(call, double, precesses ? 2 * length : 1);
    ecc_mode *list = ECC_KEEP(call, ecc_mode, 2);
    if (!r || !t || !upper || !lower || !list)
        return ECC_FAILED;
    for (size_t i = 0; i < apart->length; i++)
        r[i] = norm(apart->x[i]);
    const ecc_grid grid = {apart->length, apart->t};
    for (size_t i = 0, k = 0; i < apart->length; i++) {
        const size_t parts = parts_of(apart, phi, i);
        for (size_t left = parts; left-- > 0; k++) {
            t[k] = left ? grid.t[i] - (grid.t[i] - grid.t[i - 1]) * (double)left / (double)parts : grid.t[i];
            const double angle = left ? ecc_interpolate(grid, phi, t[k]) : phi[i];
            const double distance = left ? ecc_interpolate(grid, r, t[k]) : r[i];
            upper[2 * k] = cos(2 * angle) / distance;
            upper[2 * k + 1] = -sin(2 * angle) / distance;
        }
    }
    for (size_t k = 0; precesses && k < 2 * length; k++)
        lower[k] = k % 2 ? -upper[k] : upper[k];
    list[0] = (ecc_mode){2, 2, upper};
    list[1] = (ecc_mode){2, -2, lower};
    modes->modes = list;
    modes->count = precesses ? 2 : 1;
    modes->length = length;
    modes->t = t;
    modes->quantity = ECC_TRAJECTORIES;
    modes->frame = ECC_COPRECESSING;
    return ECC_OK;
}

static ecc_status too_short(const ecc_call *call, const char *where, const separation *apart) {
    return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                       "%s is too short: by t = %.10g the bodies have not completed an orbit beyond the junk. More "
                       "orbits are needed: about 2.5 for a small eccentricity",
                       where, apart->t[apart->length - 1]);
}

ecc_status ecc_separation_to_modes(const ecc_call *call, const char *where, separation apart, ecc_modes *modes) {
    /* Trackers write zeros until they have found their bodies. */
    while (apart.length > 1 && norm(apart.x[0]) == 0)
        apart = (separation){apart.length - 1, apart.t + 1, apart.x + 1};
    if (apart.length == 1)
        return ecc_fail(call, "%s has both bodies at one place throughout; give the positions of two", where);
    double mass = estimate_mass(&apart);
    if (!(mass > 0 && isfinite(mass)))
        return too_short(call, where, &apart);
    const bool is_geometric = norm(apart.x[0]) > MERGED * mass;
    if (!is_geometric) {
        mass = norm(apart.x[0]) / WIDE_START;
        ecc_warn(call, "unknown_units",
                 "%s is not in units with G = c = 1, since the bodies would be faster than light. So no junk is left "
                 "out, and the merger may be missed; see `--junk-orbits`",
                 where);
    }
    cut_at_merger(&apart, mass, modes);
    if (cut_at_wide_step(call, where, &apart, mass))
        return ECC_FAILED;
    if (apart.length < FEWEST_ROWS)
        return too_short(call, where, &apart);
    double *path = ECC_SCRATCH(call, double, apart.length), *phi = ECC_SCRATCH(call, double, apart.length);
    if (!path || !phi)
        return ECC_FAILED;
    const double tilt = sweep(&apart, path, phi);
    const ecc_grid grid = {apart.length, apart.t};
    const double settled = is_geometric ? time_settled(grid, phi, mass) : apart.t[0];
    if (settled >= apart.t[apart.length - 1])
        return too_short(call, where, &apart);
    modes->junk_orbits = fmax(0, ecc_interpolate(grid, phi, settled) / TURN);
    ecc_set_relaxed(modes, settled);
    return make_modes(call, &apart, phi, tilt > LEAST_TILT, modes);
}
