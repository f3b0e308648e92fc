/* What the parts of the orbit fit share. stage.c lists the parts, and model.c writes out the model.
 * A "phase" here is phase_gw less its first value, so an orbit is 4 pi of it. */
#ifndef ORBIT_FIT_H
#define ORBIT_FIT_H

#include "matrix.h"

/* ---- bins.c: the data ---- */

/* The time since the first sample, at even steps of phase from 0 to `span`. */
enum { STEPS_PER_ORBIT = 128 };
#define PHASE_STEP (ECC_ORBIT / STEPS_PER_ORBIT)
typedef struct {
    const ecc_series *signal;
    size_t steps;
    double span;
    double *elapsed; /* steps + 1 values */
} phase_grid;

ecc_status make_phase_grid(const ecc_call *call, const ecc_series *signal, double span, phase_grid *grid);
double elapsed_at(const phase_grid *grid, double phase);

/* ln omega_gw in bins `width` steps wide, from step `first` to step `last`. Returns their number. */
enum { NARROW_BIN = 2, MEDIUM_BIN = 4, WIDE_BIN = 8 };
size_t bin_frequency(const phase_grid *grid, size_t first, size_t last, size_t width, double *phase, double *log_omega);
/* Keeps every second bin, the last among them, and returns their number. The `roughness` is the r.m.s. eighth
 * difference, which shows noise and all else that so few bins do not resolve. */
size_t thin_bins(size_t count, double *phase, double *log_omega, double *room, double *roughness);

/* ---- model.c and kepler.c: ln omega_gw as a function of phase ---- */

/* At leading order, with u the phase left until coalescence, omega_gw ~ u^(-3/5) and M/p ~ u^(-2/5). */
#define CHIRP_EXPONENT 0.6
#define PN_EXPONENT 0.4
/* At small e, omega_gw swings by 1.5 e of itself. */
#define SWING_PER_E 1.5

/* Groups of coefficients, in the order in which they are stored. The first three enter linearly. */
typedef enum { TREND, WOBBLE, BEAT, LOG_E, CHI, HARMONICS, GROUPS } group;
enum { MAX_TREND = 12, MAX_WOBBLE = 12, BEAT_TERMS = 4, MAX_POWERS = 6, MAX_HARMONIC = 10, HARMONIC_TERMS = 4 };
_Static_assert(MAX_TERMS >=
                   MAX_TREND + 2 * (MAX_WOBBLE + MAX_POWERS) + BEAT_TERMS + HARMONIC_TERMS * (MAX_HARMONIC - 1),
               "a matrix must hold every term");

typedef struct {
    double first, last;          /* the phases that it covers */
    double coalescence;          /* the phase at which the power laws diverge */
    double log_u_mid, half_span; /* the middle and half the range of ln u */
    double advance;              /* 1 - (radial frequency / orbital frequency) at the middle, from the periodogram */
    double spin_advance;         /* the spins' precession frequency over the orbital one there, as guessed */
    bool is_orbital;             /* as in the series */
    size_t start[GROUPS + 1];    /* where each group begins in `terms` */
    double terms[MAX_TERMS];
} model;

/* Some phases, and the functions of them in which the model is written: equations (2) to (5) of model.c. */
typedef struct {
    size_t count;
    column phase;
    column zeta;          /* -ln u, scaled to run from -1 to 1 over the window */
    column orbital_phase; /* phi, counted from the middle */
    column pn_scale;      /* s: M/p over its value at the middle */
    column pn_phase;      /* S: the integral of s dphi */
    column chi;           /* the radial phase: 0 at a pericenter and 2 pi at the next */
    column e;
    column v_minus_chi; /* the last solution for the true anomaly v, from which the next one starts */
} points;

/* A batch of points that fits in the cache, with the eccentric part of ln omega_gw there, and its derivatives. */
enum { BATCH = 64 };
typedef struct {
    size_t count;
    const double *e, *chi;
    double *v_minus_chi;
    _Alignas(column) double frequency_ratio[BATCH];
    double value[BATCH], by_chi[BATCH], by_e[BATCH];
} modulation;

static inline size_t group_size(const model *orbit, group which) {
    return orbit->start[which + 1] - orbit->start[which];
}

static inline double orbits_of(const model *orbit) {
    return (orbit->last - orbit->first) / ECC_ORBIT;
}

static inline double middle_eccentricity(const model *orbit) {
    return exp(orbit->terms[orbit->start[LOG_E]]);
}

/* d ln(e) / d zeta by Peters' law for small e, e ~ omega^(-19/18). terms[1] is the slope of the trend. */
static inline double peters_slope(const model *orbit) {
    return -19.0 / 18 * orbit->terms[1];
}

/* Fills `at` from its count and its phases, but for chi and e. */
void set_coordinates(const ecc_call *call, const model *orbit, points *at);
/* A `gradient` has a column for each term of the model. This writes the first three groups, which never change. */
void set_linear_basis(const ecc_call *call, const model *orbit, const points *at, column *gradient);
/* Sets chi, and writes its own gradient into the group CHI. */
void set_radial_phase(const ecc_call *call, const model *orbit, points *at, column *gradient);
/* Then sets e, gives the ellipse and the harmonics at chi, and makes the last three groups their gradient. */
void eccentric_part(const ecc_call *call, const model *orbit, points *at, double *value, column *gradient);
void kepler_modulation(const ecc_call *call, modulation *batch);

/* ---- One window of the inspiral and the state of its fit ---- */

/* A longer inspiral is fitted in overlapping windows, which keeps the polynomials short and the cost linear. Below
 * FEW_ORBITS the trend can mimic part of an oscillation. The three lengths are empirical. */
enum { WINDOW_ORBITS = 32, OVERLAP_ORBITS = 8, FEW_ORBITS = 8 };
/* A run with fewer orbits before its merger is short: its two radial periods or less leave much to the priors. */
enum { SHORT_RUN_ORBITS = 6 };
_Static_assert(MAX_POINTS > WINDOW_ORBITS * STEPS_PER_ORBIT / NARROW_BIN, "a column must hold every bin");

typedef struct {
    const ecc_call *call;
    bool precessing, is_short_run;
    double expected_advance; /* for equal masses without spin; NaN without a merger */
    model orbit;
    size_t active; /* leading terms in use: the linear ones alone until a radial frequency has been found */
    double prior_mean[MAX_TERMS], prior_width[MAX_TERMS];
    double width_factor[GROUPS]; /* on the prior widths of each group, from the evidence */
    double significance, bound_error;
    double chirp_error; /* the error of e, at the middle, from what the trend cannot follow of the chirp */
    size_t bins_per_orbit;
    bool is_thinned;  /* to every second bin */
    double roughness; /* of all bins, if so */
    points bins, knots;
    column log_omega, residual, shape_misfit;
    column weight; /* 1 / variance, and 0 in the padding */
    column work[5];
    panel panels[2];
    triangle cholesky; /* U, where U^T U is the inverse of the posterior covariance */
    column jacobian[MAX_TERMS];
} window;

/* window.c. Fits from step `first` to step `last`; `merger_phase` is NaN if there is no merger. */
ecc_status fit_window(window *fit, const phase_grid *grid, size_t first, size_t last, double merger_phase);

/* priors.c */
void set_priors(window *fit);
void update_prior_widths(window *fit);
/* The slope of the trend over that of the leading-order chirp. */
double relative_chirp(const model *orbit);
/* A factor, up to 1, on the power of an oscillation with this periastron advance. */
double advance_prior(const window *fit, double advance);

/* solve.c. Updates the residuals and the Jacobian, as is due after any change of the model. */
void evaluate_model(window *fit);
/* The weighted sum of the squared residuals. */
double misfit_of(const window *fit);
/* Returns the cost, -2 ln(posterior), or NaN if the normal equations are singular. */
double maximise_posterior(window *fit, int steps);
/* ln of the probability of the data under the model, its priors and the weights, by Laplace's approximation. */
double log_evidence(const window *fit);
/* The posterior variances of LANES quantities, from their gradients. Those are overwritten, and 0 before `first`. */
void variances_of(const window *fit, size_t first, lanes *gradients, lanes variances);
/* Sets `projections` to U^-T J^T x for the first `terms` terms, and `absorbed` to its square: what they absorb of x. */
void project(window *fit, size_t terms, lanes *x, lanes *projections, lanes absorbed);

/* weights.c. Returns the largest factor by which a weight has changed. */
double weigh_by_scatter(window *fit);
/* `frequency` is the radial one, in cycles an orbit. */
void scale_weights_to_noise(window *fit, double frequency);

/* periodogram.c: the strongest oscillations of the residuals, best first. Returns their number. */
enum { MAX_PEAKS = 3 };
typedef struct {
    double power, cosine, sine, advance, advance_slope; /* the two amplitudes are at the middle */
    double error;                                       /* of the amplitude */
} sinusoid;
size_t find_peaks(window *fit, sinusoid peaks[MAX_PEAKS]);
/* The oscillation with this periastron advance. */
sinusoid fit_sinusoid(window *fit, double advance);
/* The error of e for an upper bound. It holds at any likely radial frequency, however much the trend would hide. */
double bound_error(window *fit);

/* misfit.c. Both are in ln omega_gw. */
void find_shape_misfit(window *fit);
double secular_fall(window *fit);

/* ---- elements.c: the fitted orbit at knots, even in phase, joined over all windows ---- */

typedef enum {
    PHASE,
    TIME,           /* when an orbit with no radial motion would reach that phase; from timing.c */
    RADIAL_PHASE,   /* 0 where omega_gw touches its upper envelope */
    LOG_PERICENTER, /* ln omega_p */
    LOG_APOCENTER,  /* ln omega_a */
    LOG_MEAN,       /* ln of the orbit-averaged omega_gw */
    E_ERROR,
    BOUND_ERROR, /* takes the place of E_ERROR where nothing is detected */
    RADIAL_PHASE_ERROR,
    SIGNIFICANCE,
    MISFIT, /* the r.m.s. residual of ln omega_gw */
    ELEMENTS
} element;

#define KNOT_STEP (ECC_ORBIT / 4)
typedef struct {
    size_t count, filled;
    double *values[ELEMENTS];
    double first_pericenter, last_pericenter; /* the phases of the outermost that the data hold; from timing.c */
} elements;

/* e_gw from ln(omega_p / omega_a). */
static inline double e_gw_of(double log_ratio) {
    return ecc_e_gw(exp(log_ratio), 1);
}

/* Adds a window's knots, up to but not including `end`, fading them in over those that are already filled.
 * It uses up the fit's Jacobian. */
void add_window(elements *knots, window *fit, size_t begin, size_t end);

/* timing.c */
ecc_status set_times(const ecc_call *call, const phase_grid *grid, elements *knots);
/* The element `wanted`, where the element `known`, which must increase, has this value. */
double element_where(const elements *knots, element wanted, element known, double value);

/* outputs.c */
enum { OUT_EXTREMA, OUT_PERICENTER, OUT_APOCENTER, OUT_ERRORS };
ecc_status publish_orbit(const ecc_call *call, const phase_grid *grid, const elements *knots);

#endif
