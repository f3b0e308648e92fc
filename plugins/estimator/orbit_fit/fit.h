/* The parts of the orbit fit. Its independent variable is phase_gw, not time: against phase a pericenter burst is as
 * wide as the rest of the orbit, and the elements drift by the same power laws at any eccentricity. */
#ifndef ORBIT_FIT_H
#define ORBIT_FIT_H

#include <eccflow/kit.h>

/* ---- bins.c: the data ---- */

/* The time since the first sample, at even steps of the phase gained since then. */
enum { TICKS_AN_ORBIT = 128 };
#define TICK (ECC_ORBIT / TICKS_AN_ORBIT)
typedef struct {
    size_t count;
    double *elapsed;
} timetable;

ecc_status make_timetable(const ecc_call *call, const ecc_series *signal, double phase_span, timetable *times);
double elapsed_at(const timetable *times, double phase);

/* ln omega_gw in bins `ticks` wide, from tick `first` to tick `last`. Returns their number. */
size_t bin_frequency(const timetable *times, size_t first, size_t last, size_t ticks, double *phase, double *log_omega);

/* ---- model.c: ln omega_gw as a function of phase ---- */

#define FIRST_HARMONIC 1.5 /* its amplitude over e, at small e */

/* Groups of parameters, in the order in which they are stored. The first three enter linearly. */
typedef enum { TREND, WOBBLE, BEAT, SIZE, ADVANCE, HARMONICS, GROUPS } group;
enum { MAX_TREND = 12, MAX_WOBBLE = 12, BEAT_TERMS = 4, MAX_POWERS = 6, MAX_HARMONIC = 10, TERMS_A_HARMONIC = 4 };
enum { MAX_TERMS = MAX_TREND + 2 * MAX_WOBBLE + BEAT_TERMS + 2 * MAX_POWERS + TERMS_A_HARMONIC * (MAX_HARMONIC - 1) };

typedef struct {
    double first, last;       /* the phases that it covers */
    double coalescence;       /* the phase at which the power laws diverge */
    double middle, half_span; /* of ln(coalescence - phase) */
    double advance;           /* 1 - (radial frequency / orbital frequency) at the middle, as first found */
    double spin_advance;      /* the same for the spins, as guessed */
    size_t start[GROUPS + 1]; /* where each group begins in `terms` */
    double terms[MAX_TERMS];
} model;

/* What the model needs to know of one phase, whatever its parameters. */
typedef struct {
    double age;      /* ln(coalescence - phase), scaled to run from -1 to 1 over the window */
    double turned;   /* orbital phase since the middle */
    double strength; /* of post-Newtonian effects, relative to the middle */
    double advanced; /* the integral of `strength` over `turned` */
    double lag;      /* true anomaly less radial phase: the start for the next solution */
} place;

static inline size_t group_size(const model *orbit, group which) {
    return orbit->start[which + 1] - orbit->start[which];
}

static inline double orbits_of(const model *orbit) {
    return (orbit->last - orbit->first) / ECC_ORBIT;
}

/* Peters: e goes as the semilatus rectum to the power 19/12, which is the trend to the power -19/18. */
static inline double decay_rate(const model *orbit) {
    return -19.0 / 18 * orbit->terms[1];
}

place place_at(const model *orbit, double phase);
/* The basis functions of the linear groups, `stride` apart. */
void linear_basis(const model *orbit, const place *where, double *basis, size_t stride);
/* 0 at a pericenter, 2 pi at the next. With a gradient, only the ADVANCE group is written. */
double radial_phase(const model *orbit, const place *where, double *gradient, size_t stride);
double model_eccentricity(const model *orbit, const place *where);
/* The eccentric part of ln omega_gw at radial phase `chi`. Writes the gradient of the last three groups. */
double modulation(const model *orbit, place *where, double chi, double *gradient, size_t stride);

/* ---- One window of the inspiral and the state of its fit ---- */

typedef struct {
    const ecc_call *call;
    model orbit;
    size_t count, bins_an_orbit;
    size_t active; /* leading terms in use: the linear ones alone until a radial frequency has been found */
    double *phase, *log_omega;
    place *places;
    double *residual, *weight; /* weight: 1 / variance */
    double *jacobian;          /* column after column */
    double *work;              /* 4 * count numbers */
    double *factor;            /* Cholesky factor of the posterior's precision, rows of MAX_TERMS */
    double prior_mean[MAX_TERMS], prior_width[MAX_TERMS];
    double freedom[GROUPS];  /* learnt factors on the widths of each group's corrections */
    double expected_advance; /* for equal masses without spin; NaN without a merger */
    bool precessing;
    double significance, blind_error;
} window;

/* priors.c */
void set_priors(window *fit);
void learn_freedom(window *fit);
/* A factor on the power of an oscillation with this advance. It is never 0, so a strong signal may have any. */
double plausibility(const window *fit, double advance);

/* solve.c. `descend` returns minus twice the log posterior, or NaN if the normal equations are singular. */
double descend(window *fit, int steps);
/* The posterior variance of the quantity with this gradient, which is overwritten. */
double variance_of(const window *fit, double *gradient);
/* J^T x, for the active terms. */
void project(const window *fit, const double *x, double *projection);

/* The same for the linear groups alone, in units of their errors: its square is what they absorb of x. */
void whiten_linear(const window *fit, const double *x, double *projection);

/* noise.c. `frequency` is the radial one, in cycles an orbit; NaN takes the residuals as white. */
void weigh(window *fit, double frequency);

/* scan.c: the strongest oscillations of the residuals, best first. Returns their number. */
enum { MAX_CANDIDATES = 3, FEW_ORBITS = 8 };
typedef struct {
    double power, amplitude, radial_phase, advance, advance_slope;
    double error; /* of the amplitude */
} candidate;
size_t scan(const window *fit, candidate found[MAX_CANDIDATES]);

/* The error of e that covers an orbit at any likely radial frequency, however much of it the trend would hide. */
double blind_error(const window *fit);

/* window.c */
ecc_status allocate_window(const ecc_call *call, size_t ticks, window *fit);
/* `merger_phase` is NaN if there is no merger. */
ecc_status fit_window(window *fit, const timetable *times, size_t first, size_t last, double merger_phase);

/* ---- elements.c: the fitted orbit at even steps of phase, joined over all windows ---- */

typedef enum {
    LOG_PERICENTER,
    LOG_APOCENTER,
    LOG_MEAN,     /* of the orbit-averaged omega_gw */
    RADIAL_PHASE, /* 0 where omega_gw touches its upper envelope */
    E_ERROR,
    BLIND_ERROR, /* takes the place of E_ERROR where nothing is detected */
    PHASE_ERROR,
    SIGNIFICANCE,
    MISFIT,
    ELEMENTS
} element;

#define KNOT_STEP (ECC_ORBIT / 4)
typedef struct {
    size_t count, filled;
    double first; /* the phase of knot 0 */
    double *values[ELEMENTS];
} elements;

/* e_gw from ln(omega_p / omega_a). */
static inline double eccentricity_of(double swing) {
    return ecc_e_gw(exp(swing), 1);
}

/* Adds a window's knots, up to but not including `end`, fading them in over those that are already filled. */
void add_window(elements *knots, const window *fit, size_t begin, size_t end);

/* ---- outputs.c ---- */

enum { OUT_EXTREMA, OUT_PERICENTER, OUT_APOCENTER, OUT_ERRORS };
ecc_status publish_orbit(const ecc_call *call, const ecc_series *signal, const timetable *times, const elements *knots);

#endif
