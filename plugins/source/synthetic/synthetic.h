/* A synthetic binary whose e_gw is known; docs/synthetic.md describes the model. Everything is in units of the total
 * mass, with time counted from the first sample, until it is published. */
#ifndef SYNTHETIC_H
#define SYNTHETIC_H

#include <eccflow/kit.h>
#include <eccflow/numerics/ode.h>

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
} options;

/* The slow variables. LOG_Y is ln(y / y_end), so the inspiral ends where it is 0. LOG_SHAPE is the logarithm of
 * e^2 / (1 - e^2) over its first value. The amplitude has a factor exp(-DAMPING). */
enum { LOG_Y, AZIMUTH, LOG_SHAPE, ANOMALY, DAMPING, PRECESSION, TWIST, VARIABLES };

typedef struct {
    const options *chosen;
    double nu, heavy;                   /* the symmetric mass ratio, and the larger mass */
    double spin_along, spin_across;     /* the total spin, against the orbital angular momentum */
    double spin_reaction, spin_advance; /* the spin-orbit coefficients */
    double first_shape, y_end, y_ringdown;
    double arrow; /* -1 to integrate into the past */
    ecc_trajectory path;
    double t_inspiral; /* when the inspiral ends */
    double t_zero;     /* what is published as t = 0 */
} binary;

/* The orbit at one time. */
typedef struct {
    double slow[VARIABLES];
    double y, x, e, roundness; /* roundness is 1 - e^2 */
    double advance;            /* 1 + k: turns of the orbit between pericenters */
} orbit;

/* orbit.c */
ecc_status evolve_binary(const ecc_call *call, const options *chosen, binary *self);
/* The circular binary that ends as `eccentric` does, and starts earlier. */
ecc_status evolve_counterpart(const ecc_call *call, const binary *eccentric, binary *self);
orbit orbit_at(const binary *self, double t);

/* waveform.c */
double eccentric_anomaly(const orbit *now, double *sine, double *cosine);
/* The last maximum of the summed power. */
double find_peak(const binary *self);
ecc_status sample_modes(const ecc_call *call, const binary *self, ecc_grid grid, ecc_modes *modes);

/* grid.c */
ecc_status choose_grid(const ecc_call *call, const binary *self, bool is_counterpart, ecc_grid *grid);

/* units.c */
double published_time(const binary *self, double t);
/* Adds the noise if `noisy`, and changes the units, in place. */
ecc_status finish_modes(const ecc_call *call, const binary *self, bool noisy, ecc_modes *modes);

/* truth.c */
ecc_status publish_truth(const ecc_call *call, const binary *self, size_t output);

#endif
