/* What the parts of the steering share. stage.c lists them. Outside history.c and stage.c the total mass is 1. */
#ifndef STEER_H
#define STEER_H

#include <eccflow/kit.h>

/* The coordinate separation, the orbital frequency, and adot = (d separation / dt) / separation. */
typedef struct {
    double separation, omega, adot;
} initial_data;

/* An orbit as it is measured, `time` after the initial data. The frequency is that of the (2,2) mode, in cycles. */
typedef struct {
    double time, eccentricity, anomaly, frequency;
} measured_orbit;

typedef struct {
    initial_data initial;
    measured_orbit orbit;
    double error;        /* of the eccentricity */
    double turns, chirp; /* orbits in a radial period, and d ln(frequency) / dt; either may be NaN */
} run_record;

/* ---- orbit.c: the post-Newtonian orbit, and what is unknown about the binary and the code ---- */

typedef enum {
    RELATIVITY, /* the strength of the conservative corrections, which spins and the mass ratio change */
    LOG_DECAY,  /* ln of the symmetric mass ratio, as radiation shows it */
    WHIRL,      /* a share of the radial frequency, over (turns - 1)^2, for what the orbit misses near its separatrix */
    DEFINITION, /* how far the measured eccentricity is from e_Omega, in units of M / p */
    DELAY,      /* of the measured times */
    GAUGE,      /* the areal radius less the coordinate separation */
    GAUGE_FALL, /* its term in 1 / r */
    GAUGE_SWING, /* its term in e cos(xi) */
    RADIAL_RATE, /* the correction of the radial velocity, in units of M / r */
    OMEGA_JUNK,  /* the share by which junk radiation changes the orbital frequency */
    ADOT_JUNK,   /* and adot, in units of the Keplerian frequency */
    UNKNOWNS
} unknown;

typedef struct {
    const ecc_call *call;
    double value[UNKNOWNS];
} binary;

/* The semi-latus rectum, the eccentricity of the radial motion, and the mean anomaly. */
typedef struct {
    double p, e, l;
} elements;

elements elements_of(const binary *model, measured_orbit orbit);
/* Orbits in a radial period, and d ln(mean frequency) / dt. */
void trends_of(const binary *model, elements at, double *turns, double *chirp);
/* The elements `time` earlier; NaN if the equations cannot be followed there. Fails only if it is interrupted. */
ecc_status carry_back(const binary *model, double time, elements *orbit);
initial_data initial_data_of(const binary *model, elements at);
/* p over that of the last stable orbit of the same e. */
double stability_of(const binary *model, elements at);
/* Whether these initial data neither escape nor plunge at their first pericenter. */
bool is_bound(const binary *model, initial_data initial);

/* ---- learn.c: from the runs so far to the initial data for any orbit ---- */

enum { MOST_RUNS = 8 }; /* older ones are far from the target, and add nothing */

typedef struct {
    binary model;
    size_t count;
    const run_record *runs;
    double cholesky[MOST_RUNS][MOST_RUNS];
    double whitened[3][MOST_RUNS]; /* the model's misses, times the inverse of `cholesky` */
    double surprise;               /* the misfit of the runs and the priors, in standard deviations */
} lesson;

ecc_status learn(const ecc_call *call, bool is_orbital, size_t count, const run_record *runs, lesson *learnt);
/* The initial data that start the model's orbit `at`, corrected by what the model has missed near there. */
initial_data predict(const lesson *learnt, elements at);

/* ---- history.c: the table of runs, in the simulation's units ---- */

typedef struct history history;

/* A path that is "" or names no file gives an empty history. */
history *read_history(const ecc_call *call, const char *path);
/* Puts a run in the place of that with the same initial data and definition, or else last. Gives all the runs of its
 * definition, and its own place among them. */
ecc_status add_run(history *table, const char *definition, run_record run, size_t *count, run_record **runs,
                   size_t *place);
ecc_status write_history(const history *table);

#endif
