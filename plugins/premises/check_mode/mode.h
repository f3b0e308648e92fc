/* What the parts of check_mode share. stage.c says what the stage does. */
#ifndef CHECK_MODE_H
#define CHECK_MODE_H

#include <complex.h>
#include <eccflow/kit.h>
#include <eccflow/numerics/lanes.h>

/* Probes lie about a radian of phase_gw apart. A window of 5 orbits holds 3 radial periods or more, and four probes for
 * each term of the fit; the shortest still holds two. */
enum { ORBIT_PROBES = 13, WINDOW_PROBES = 64, FEWEST_PROBES = 36, MOST_PROBES = 96, MOST_TERMS = 16 };
enum { BLOCK_PROBES = 4096 }; /* that a thread takes at a time */

ECC_INLINE double power_of(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* a conj(b), without the library's care for infinities. */
ECC_INLINE double complex times_conjugate(double complex a, double complex b) {
    return ECC_COMPLEX(creal(a) * creal(b) + cimag(a) * cimag(b), cimag(a) * creal(b) - creal(a) * cimag(b));
}

/* ---- probes.c and polar.c ---- */

/* A quantity that is linear in the samples, and its time derivative. */
typedef struct {
    double complex value, slope;
} jet;

typedef struct {
    size_t index;
    double t;
    jet h[2];       /* the modes, each conjugated if need be so that it turns as exp(-i phase) */
    double spacing; /* in time, of the samples behind the slope */
    double noise;   /* of one sample, relative */
    double phase;   /* these four are set by `read_probes` */
    double log_amplitude, log_omega, amplitude_slope; /* the last is d ln A / d phase */
} probe;

typedef struct {
    size_t count, modes;
    bool conjugated; /* the first mode */
    probe *at;
} probes;

ecc_status place_probes(const ecc_call *call, const ecc_modes *modes, probes *placed);
void read_probes(const ecc_call *call, size_t count, size_t modes, probe *at);

/* ---- window.c ---- */

/* Orthonormal functions on the probes of one window. The first TREND_TERMS span the secular trend. */
enum { TREND_TERMS = 5 };
typedef double column[MOST_PROBES]; /* one value a probe, then zeros */
typedef struct {
    size_t rows;
    _Alignas(64) column terms[MOST_TERMS];
} basis;

typedef struct {
    const probe *at;
    size_t count;
    double modulation;    /* r.m.s. of ln omega about its trend */
    double misfit;        /* r.m.s. of ln A about the fit */
    double opening;       /* by how much the orbit fails to repeat, in the same measure */
    double noise;         /* what noise and a coarse step put into those two */
    double ratio;         /* of the oscillation in ln A to that in ln omega */
    double chirp, power;  /* the rise of ln omega across the window, and that of ln A over it */
    double rate;          /* of the oscillation, in cycles an orbit; NaN if it has no whole cycle */
    double coarsest;      /* the largest step of phase between samples */
    double swing;         /* r.m.s. of ln A about its trend */
    double kepler_misfit; /* r.m.s. of ln A - ln omega about its trend */
    double residuals[MOST_PROBES];
} window;

typedef struct {
    size_t count, modes;
    bool hold_junk; /* the waveform is too short to do without its first orbit */
    window *at;
} windows;

void fit_window(const ecc_call *call, const probe *at, size_t count, window *fitted, basis *functions);
/* Takes the first `terms` functions out of y, and returns the r.m.s. of the rest, for each degree of freedom. */
double remove_terms(const ecc_call *call, const basis *functions, size_t terms, column y);
/* The part of the misfit that neither noise nor the fit's own shortcomings explain: in ln A, and in all. */
double amplitude_misfit(const window *fitted);
double excess_misfit(const window *fitted, size_t modes);
/* Into how many windows that many probes are cut, and the first probe of each. */
size_t count_windows(size_t count);
size_t window_start(size_t count, size_t index);

/* ---- unmix.c ---- */

/* mode = h - mirror conj(h) - (drift[0] + drift[1] x + drift[2] x^2), with x = (t - origin) / unit. */
enum { DRIFT_TERMS = 3 };
typedef struct {
    bool has_mirror, has_drift;
    double complex mirror, drift[DRIFT_TERMS];
    double origin, unit;
} mixture;

bool may_be_mixed(const windows *all);
/* What is mixed into a lone mode. Neither part is set if none explains the misfit. */
ecc_status find_mixture(const ecc_call *call, const probes *given, mixture *found);
ecc_status remove_mixture(const ecc_call *call, const mixture *found, bool conjugated, ecc_modes *modes);

/* ---- verdict.c ---- */

bool is_spoiled(const window *fitted, size_t modes);
/* How many windows at the start a high-pass filter has cut into. */
size_t count_filtered(const windows *all);
/* The r.m.s. modulation of ln omega that is neither noise nor the spin wobble. */
double plain_oscillation(const window *fitted, size_t modes);
/* The same for an oscillation too slow for a window, or 0. */
double slow_oscillation(const ecc_call *call, const probes *judged, const windows *all);

typedef struct {
    const char *flag, *message; /* NULL if the mode is sound */
    bool is_fatal;              /* no error bar could cover it */
} verdict;
ecc_status judge(const ecc_call *call, const windows *all, verdict *found);

#endif
