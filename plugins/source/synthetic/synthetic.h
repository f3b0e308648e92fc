/* What the parts of the built-in binary share; synthetic.c lists them. Everything is in units of the total
 * mass, with time counted from the first sample, until it is published. */
#ifndef SYNTHETIC_H
#define SYNTHETIC_H

#include <complex.h>
#include <eccflow/kit.h>
#include <eccflow/numerics/ode.h>
#include <eccflow/read/tracks.h>

enum { GRID_AUTO, GRID_EVEN, GRID_UNEVEN };

typedef struct {
    double mass_ratio, chi1, chi2, chi_p, eccentricity, mean_anomaly, orbits;
    bool merger;
    double separation, asymmetry, wobble;
    bool memory;
    double noise;
    int seed, grid;
    double step, samples;
    ecc_list rotation;
    double total_mass, distance, time_shift;
    ecc_label quantity;
} options;

/* The slow variables. LOG_Y is ln(y / y_end), so the inspiral ends where it is 0. LOGIT is ln[e^2 / (1 - e^2)] less its
 * first value. ANOMALY is the mean anomaly l. The amplitude has a factor exp(-DAMPING). ALPHA and GAMMA are the first
 * and third Euler angles of the coprecessing frame. */
enum { LOG_Y, AZIMUTH, LOGIT, ANOMALY, DAMPING, ALPHA, GAMMA, VARIABLES };

/* The plunge starts at the last stable orbit of a test mass, p = 6 M. */
#define Y_PLUNGE (1.0 / 6)

typedef struct {
    const options *chosen;
    double nu, m1;                  /* the symmetric mass ratio, and the larger mass */
    double spin_along, spin_across; /* the total spin, against the orbital angular momentum */
    double beta, spin_advance;      /* the spin-orbit coefficients of the decay and of the periastron advance */
    double first_odds;              /* e^2 / (1 - e^2) */
    double y_end, y_ringdown;
    double direction; /* -1 to integrate into the past */
    ecc_trajectory path;
    double t_inspiral; /* when the inspiral ends */
    double t_zero;     /* what is published as t = 0 */
} binary;

/* The orbit at one time. x = (M Omega)^(2/3), and y = x / (1 - e^2) is M over the semi-latus rectum. */
typedef struct {
    double slow[VARIABLES];
    double y, x, e, one_minus_e2;
    double one_plus_k; /* turns of the orbit between pericenters */
} orbit;

/* orbit.c. `model` is a binary. */
binary make_binary(const options *chosen);
void orbit_rates(const void *model, double t, const double *slow, double *slopes);
orbit orbit_at(const binary *self, double t);

/* evolve.c */
ecc_status evolve_binary(const ecc_call *call, binary *self);
/* The circular binary that ends as `eccentric` does, and starts earlier. */
ecc_status evolve_counterpart(const ecc_call *call, const binary *eccentric, binary *self);

/* grid.c */
ecc_status choose_grid(const ecc_call *call, const binary *self, bool is_counterpart, ecc_grid *grid);

/* waveform.c */
typedef struct {
    double u_minus_l, sine, cosine;
} eccentric_anomaly;
eccentric_anomaly solve_kepler(const orbit *now);

typedef struct {
    double complex plus, minus; /* the (2,2) and (2,-2) modes */
} mode_pair;
mode_pair coprecessing_modes(const binary *self, const orbit *now);
/* exp(-2 i phi) / r, as bodies.c describes it. */
double complex orbital_mode(const binary *self, const orbit *now);
/* The time of the last maximum of the summed power. */
double find_peak(const binary *self);

static inline double complex exp_i(double angle) {
    return __builtin_complex(cos(angle), sin(angle));
}

/* inertial.c */
ecc_status sample_modes(const ecc_call *call, const binary *self, ecc_grid grid, ecc_modes *modes);

/* bodies.c */
ecc_status sample_bodies(const ecc_call *call, const binary *self, ecc_grid grid, ecc_modes *modes);

/* observe.c */
double published_time(const binary *self, double t);
/* Adds the noise if `noisy`, and changes the units, in place. */
ecc_status finish_modes(const ecc_call *call, const binary *self, bool noisy, ecc_modes *modes);

/* truth.c */
ecc_status publish_truth(const ecc_call *call, const binary *self, size_t output);

#endif
