/* What extrema methods share: their ports and passages (stages/extrema/passages.c), peaks between samples
 * (stages/extrema/peaks.c), and the tangent points of the Fits methods (stages/extrema/tangent.c). */
#ifndef ECCFLOW_EXTREMA_EXTREMA_H
#define ECCFLOW_EXTREMA_EXTREMA_H

#include <eccflow/numerics/sample.h>

/* In: "signal", and for residual methods also "counterpart". Out: "extrema". */
extern const ecc_port ecc_extrema_inputs[], ecc_residual_inputs[], ecc_extrema_outputs[];

/* Pericenters are maxima and apocenters minima, so a kind is also the sign that turns its extrema into peaks. */
typedef enum { ECC_APOCENTERS = -1, ECC_PERICENTERS = 1 } ecc_kind;

/* The passages at these times, which must be kept memory, with omega_gw and phase_gw interpolated there. */
ecc_status ecc_sample_passages(const ecc_call *call, const ecc_series *signal, size_t count, const double *t,
                               ecc_passages *passages);

/* The extrema of y, which has a value for each sample of the signal, that stand out over 0.3 orbits on each side. */
ecc_status ecc_find_peaks(const ecc_call *call, const ecc_series *signal, const double *y, ecc_kind kind,
                          ecc_passages *passages);

/* Each of these finds both kinds for the signal on input 0, and publishes them on output 0. */
ecc_status ecc_publish_peaks(const ecc_call *call, const double *y);
/* The same, on a series other than input 0, such as a part of it. */
ecc_status ecc_publish_peaks_of(const ecc_call *call, const ecc_series *signal, const double *y);
/* The extrema of y less y_circular, a column of the counterpart on input 1, with the mergers aligned. */
ecc_status ecc_publish_residual_peaks(const ecc_call *call, const double *y, const double *y_circular);
/* The points where positive y is tangent to power laws fitted through `window` (3 to 15) neighbouring such points. */
ecc_status ecc_publish_tangent_points(const ecc_call *call, const double *y, int window);

/* The options of the methods that use tangent points. */
typedef struct {
    int window;
} ecc_fits_options;
extern const ecc_option ecc_fits_option_table[];

/* Records the series in which a method sought extrema, as the diagnostic "searched", if diagnostics are wanted. */
ecc_status ecc_diagnose_searched(const ecc_call *call, size_t count, const double *t, const double *y);

/* A cubic in (t - origin), without its constant term. */
typedef struct {
    double origin, linear, quadratic, cubic;
} ecc_baseline;
typedef struct {
    size_t sample;
    double t, y;
    double slope, curvature; /* of y itself, by time */
} ecc_peak;
/* Climbs from sample `start`, within the samples `first` to `last`, to an extremum of y less the baseline, and locates
 * it between samples. False if it reaches `first` or `last`. */
bool ecc_climb(ecc_grid grid, const double *y, ecc_baseline baseline, ecc_kind kind, size_t first, size_t start,
               size_t last, ecc_peak *peak);

/* Whether point k is above (for apocenters, below) all others within `reach` of its phase, with some on each side. */
bool ecc_stands_out(size_t count, const double *phase, const double *y, ecc_kind kind, size_t k, double reach);

/* The longest run of increasing phases in which no gap is under 0.85 orbits, or `ratio` times a neighbouring gap. */
size_t ecc_longest_regular_run(size_t count, const double *phase, double ratio, size_t *first);

#endif
