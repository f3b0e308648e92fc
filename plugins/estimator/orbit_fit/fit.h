/* What the parts of the orbit fit share. stage.c lists the parts, and model.c writes out the model.
 * A "phase" here is phase_gw less its first value, so an orbit is 4 pi of it. */
#ifndef ORBIT_FIT_H
#define ORBIT_FIT_H

#include <complex.h>
#include <eccflow/kit.h>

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

/* ---- model.c and kepler.c: ln omega_gw as a function of phase ---- */

/* At leading order, with u the phase left until coalescence, omega_gw ~ u^(-3/5) and M/p ~ u^(-2/5). */
#define CHIRP_EXPONENT 0.6
#define PN_EXPONENT 0.4
/* At small e, omega_gw swings by 1.5 e of itself. */
#define SWING_PER_E 1.5

/* Groups of coefficients, in the order in which they are stored. The first three enter linearly. */
typedef enum { TREND, WOBBLE, BEAT, LOG_E, CHI, HARMONICS, GROUPS } group;
enum { MAX_TREND = 12, MAX_WOBBLE = 12, BEAT_TERMS = 4, MAX_POWERS = 6, MAX_HARMONIC = 10, HARMONIC_TERMS = 4 };
enum { MAX_TERMS = MAX_TREND + 2 * MAX_WOBBLE + BEAT_TERMS + 2 * MAX_POWERS + HARMONIC_TERMS * (MAX_HARMONIC - 1) };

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

/* The functions of phase in which the model is written: equations (2) to (5) of model.c. */
typedef struct {
    double zeta;          /* -ln u, scaled to run from -1 to 1 over the window */
    double orbital_phase; /* phi, counted from the middle */
    double pn_scale;      /* s: M/p over its value at the middle */
    double pn_phase;      /* S: the integral of s dphi */
    double v_minus_chi;   /* the last solution for the true anomaly v, from which the next one starts */
} coordinates;

/* A part of ln omega_gw, and its derivatives. */
typedef struct {
    double value, by_chi, by_e;
} modulation;

static inline size_t group_size(const model *orbit, group which) {
    return orbit->start[which + 1] - orbit->start[which];
}

static inline double orbits_of(const model *orbit) {
    return (orbit->last - orbit->first) / ECC_ORBIT;
}

/* d ln(e) / d zeta by Peters' law for small e, e ~ omega^(-19/18). terms[1] is the slope of the trend. */
static inline double peters_slope(const model *orbit) {
    return -19.0 / 18 * orbit->terms[1];
}

/* A `basis` or `gradient` has an entry for each term of the model, `stride` apart. */
coordinates coordinates_at(const model *orbit, double phase);
void linear_basis(const model *orbit, const coordinates *at, double *basis, size_t stride);
/* chi is 0 at a pericenter and 2 pi at the next. Writes the group CHI of the gradient, if that is not NULL. */
double radial_phase(const model *orbit, const coordinates *at, double *gradient, size_t stride);
/* Also gives the derivative of e by the polynomial for ln e. */
double model_eccentricity(const model *orbit, const coordinates *at, double *slope);
/* The ellipse and the harmonics at radial phase `chi`. Writes the last three groups of the gradient. */
double eccentric_part(const model *orbit, coordinates *at, double chi, double *gradient, size_t stride);
modulation kepler_modulation(double e, double frequency_ratio, double chi, double *v_minus_chi);

/* ---- One window of the inspiral and the state of its fit ---- */

/* A longer inspiral is fitted in overlapping windows, which keeps the polynomials short and the cost linear. Below
 * FEW_ORBITS the trend can mimic part of an oscillation. The three lengths are empirical. */
enum { WINDOW_ORBITS = 32, OVERLAP_ORBITS = 8, FEW_ORBITS = 8 };
/* A run with fewer orbits before its merger is short: its two radial periods or less leave much to the priors. */
enum { SHORT_RUN_ORBITS = 6 };
enum { MAX_BINS = WINDOW_ORBITS * STEPS_PER_ORBIT / NARROW_BIN + 1 };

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
    size_t count, bins_per_orbit;
    double phase[MAX_BINS], log_omega[MAX_BINS], residual[MAX_BINS], weight[MAX_BINS]; /* weight: 1 / variance */
    double shape_misfit[MAX_BINS];
    coordinates at[MAX_BINS];
    double work[4][MAX_BINS];
    double cholesky[MAX_TERMS][MAX_TERMS]; /* L, where L L^T is the inverse of the posterior covariance */
    double jacobian[MAX_TERMS * MAX_BINS]; /* J, in columns of `count` */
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

/* solve.c. Returns the cost, -2 ln(posterior), or NaN if the normal equations are singular. */
double maximise_posterior(window *fit, int steps);
/* ln of the probability of the data under the model, its priors and the weights, by Laplace's approximation. */
double log_evidence(window *fit);
/* The posterior variance of the quantity with this gradient, which is overwritten. */
double variance_of(const window *fit, double *gradient);
/* Sets `projection` to L^-1 J^T x for the first `terms` terms. Returns its square: what they absorb of x. */
double project(const window *fit, size_t terms, const double *x, double *projection);

/* weights.c. `frequency` is the radial one, in cycles an orbit. */
void weigh_by_scatter(window *fit);
void scale_weights_to_noise(window *fit, double frequency);

/* periodogram.c: the strongest oscillations of the residuals, best first. Returns their number. */
enum { MAX_PEAKS = 3 };
typedef struct {
    double power, amplitude, radial_phase, advance, advance_slope;
    double error; /* of the amplitude */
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

/* Adds a window's knots, up to but not including `end`, fading them in over those that are already filled. */
void add_window(elements *knots, const window *fit, size_t begin, size_t end);

/* timing.c */
ecc_status set_times(const ecc_call *call, const phase_grid *grid, elements *knots);
/* The element `wanted`, where the element `known`, which must increase, has this value. */
double element_where(const elements *knots, element wanted, element known, double value);

/* outputs.c */
enum { OUT_EXTREMA, OUT_PERICENTER, OUT_APOCENTER, OUT_ERRORS };
ecc_status publish_orbit(const ecc_call *call, const phase_grid *grid, const elements *knots);

#endif
