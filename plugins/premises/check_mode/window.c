/* How well amplitude and frequency agree over a few orbits. With x the phase, scaled to run from -1 to 1, y the
 * departure of ln omega from a straight line in x, and s = d ln A / d phase, a true mode obeys
 *
 *     ln A = F(x, y) + s G(x, y)       (1)
 *     s^2  = H(x, y) + s K(x, y)       (2)
 *
 * for smooth F, G, H and K, here polynomials. A and omega both depend on the separation and on the square of the radial
 * velocity, so each is a function of the other, which is (1); and the radial motion repeats, which is (2). The terms in
 * s are the small lag that radiation brings. Neither needs the radial frequency, or any passage.
 *
 * For a Newtonian ellipse h = (2 + 5/2 e exp(iv) + 1/2 e exp(-iv) + e^2 exp(2iv)) exp(-2i phi) / p, so that to first
 * order ln A and ln omega both oscillate by 3/2 e cos v, while their trends are in the ratio 2/3.
 *
 * A contaminant that multiplies h by 1 + eps exp(i nu phase) adds eps cos(nu phase) to ln A, and -nu times that to
 * ln omega. It leaves (1 + nu) eps in (1). At nu = -1, which is the (4,4) mode, only (2) shows it. */
#include "projection.h"

/* What the polynomials leave of a clean mode, as multiples of the square and the fourth power of the modulation, in (1)
 * and in (2). Empirical: enough for SEOBNRv5EHM and for Newtonian ellipses up to e = 0.95. */
static const double TRUNCATION[] = {0.04, 0.015}, OPENING_TRUNCATION[] = {0.2, 0.2};
/* The lag, and the drift of the ratio within a window, are under this share of the modulation. Empirical. */
static const double LAG = 0.18;
/* The chirp leaves about this much in (1), and twice that in (2), in the last window of a clean mode. Empirical. */
static const double CHIRP_FLOOR = 2e-4;
static const double MOST_NOISE_TO_JUDGE = 0.15; /* more is not small, so ln omega is no longer linear in it */
/* The spin wobble and the mode asymmetry of a precessing binary leave up to this much. Empirical. */
static const double WOBBLE = 0.012;
/* The stencil of probes.c, at theta radians a sample, is off by theta^6 / 140, and amplifies noise by 1.08 / theta. */
static const double STENCIL_ERROR = 1. / 140, STENCIL_GAIN = 1.08;
static const double NOISE_MARGIN = 2; /* the noise is known to 20 %, and its r.m.s. in a window to 10 % */

size_t count_windows(size_t count) {
    return count < FEWEST_PROBES ? 0 : (count + WINDOW_PROBES / 2) / WINDOW_PROBES;
}

size_t window_start(size_t count, size_t index) {
    return count * index / ecc_max_size(1, count_windows(count));
}

ECC_KERNEL(remove_from_one, (const basis *functions, size_t terms, column *y), (functions, terms, y)) {
    for (size_t j = 0; j < terms; j++)
        if (functions->rows <= USUAL_ROWS)
            project_out(USUAL_ROWS, functions->terms[j], 1, 1, y);
        else
            project_out(MOST_PROBES, functions->terms[j], 1, 1, y);
}

double remove_terms(const ecc_call *call, const basis *functions, size_t terms, column y) {
    remove_from_one(call, functions, terms, (column *)y);
    return size_of(MOST_PROBES, functions, terms, y);
}

/* What a window's probes give. The first two are fitted with all the terms, and the last two lose a line at first. */
enum { LOG_AMPLITUDE, SLOPE_SQUARED, DIFFERENCE, LOG_OMEGA, SLOPE_LESS_LINE, SLOPE, PHASE, ONE, COLUMNS };

ECC_INLINE void read_columns(size_t rows, const probe *at, size_t count, column *given) {
    for (size_t c = 0; c < COLUMNS; c++)
        memset(given[c] + count, 0, (rows - count) * sizeof(double));
    const double scale = 2 / (at[count - 1].phase - at[0].phase);
    for (size_t i = 0; i < count; i++) {
        given[LOG_AMPLITUDE][i] = at[i].log_amplitude - at[0].log_amplitude;
        given[LOG_OMEGA][i] = at[i].log_omega - at[0].log_omega;
        given[DIFFERENCE][i] = given[LOG_AMPLITUDE][i] - given[LOG_OMEGA][i];
        given[SLOPE][i] = given[SLOPE_LESS_LINE][i] = at[i].amplitude_slope;
        given[PHASE][i] = (at[i].phase - at[0].phase) * scale - 1;
        given[ONE][i] = 1;
    }
}

ECC_INLINE void span_trend(size_t rows, column *restrict given, basis *restrict functions) {
    for (size_t i = 0; i < rows; i++) {
        const double x = given[PHASE][i], terms[TREND_TERMS] = {given[ONE][i], x, x * x, x * x * x, x * x * x * x};
#pragma GCC unroll 16
        for (size_t j = 0; j < TREND_TERMS; j++)
            functions->terms[j][i] = terms[j];
    }
    orthonormalise(rows, functions, 0, TREND_TERMS, 0, given);
}

ECC_INLINE void list_orbit_terms(size_t rows, column *restrict given, basis *restrict functions) {
    for (size_t i = 0; i < rows; i++) {
        const double x = given[PHASE][i], y = given[LOG_OMEGA][i], y2 = y * y, s = given[SLOPE][i];
        const double terms[MOST_TERMS - TREND_TERMS] = {y,       x * y, x * x * y, y2,    x * y2, y * y2,
                                                        y2 * y2, s,     s * x,     s * y, s * y2};
#pragma GCC unroll 16
        for (size_t j = TREND_TERMS; j < MOST_TERMS; j++)
            functions->terms[j][i] = terms[j - TREND_TERMS];
        given[SLOPE_SQUARED][i] = given[SLOPE_LESS_LINE][i] * given[SLOPE_LESS_LINE][i];
    }
}

/* Cycles an orbit, from the zeros of an oscillation. Only whole cycles count, since their halves differ in length. */
static double count_rate(const probe *at, size_t count, const double *y) {
    double zeros[MOST_PROBES];
    size_t found = 0;
    for (size_t i = 1; i < count; i++)
        if ((y[i] < 0) != (y[i - 1] < 0))
            zeros[found++] = at[i - 1].phase + (at[i].phase - at[i - 1].phase) * y[i - 1] / (y[i - 1] - y[i]);
    const size_t cycles = found ? (found - 1) / 2 : 0;
    return cycles ? cycles * ECC_ORBIT / (zeros[2 * cycles] - zeros[0]) : NAN;
}

static void set_noise(window *fitted) {
    const probe *at = fitted->at;
    double sum = 0, coarsest = 0;
    for (size_t i = 1; i < fitted->count; i++) {
        const double theta = at[i].spacing * (at[i].phase - at[i - 1].phase) / (at[i].t - at[i - 1].t);
        const double theta2 = theta * theta, error = STENCIL_ERROR * theta2 * theta2 * theta2;
        sum += at[i].noise * at[i].noise * (1 + STENCIL_GAIN * STENCIL_GAIN / theta2) + error * error;
        coarsest = fabs(theta) > coarsest ? fabs(theta) : coarsest;
    }
    fitted->coarsest = coarsest;
    fitted->noise = NOISE_MARGIN * sqrt(sum / (fitted->count - 1));
}

ECC_INLINE void fit_rows(size_t rows, window *restrict fitted, basis *restrict functions) {
    const size_t count = fitted->count;
    _Alignas(64) column given[COLUMNS];
    const double *a = given[LOG_AMPLITUDE], *y = given[LOG_OMEGA], *difference = given[DIFFERENCE];
    read_columns(rows, fitted->at, count, given);
    span_trend(rows, given, functions);
    const double *line = functions->terms[1], rise = dot(rows, line, y);
    fitted->chirp = rise * (line[count - 1] - line[0]);
    fitted->power = dot(rows, line, a) / rise;
    for (size_t j = 0; j < 2; j++) /* K can make up for a line in s, and no more */
        project_out(rows, functions->terms[j], 1, 2, given + LOG_OMEGA);
    list_orbit_terms(rows, given, functions);

    remove_trend(rows, functions, LOG_OMEGA + 1, given);
    fitted->modulation = size_of(rows, functions, TREND_TERMS, y);
    fitted->kepler_misfit = size_of(rows, functions, TREND_TERMS, difference);
    fitted->ratio = 1 + dot(rows, difference, y) / dot(rows, y, y);
    fitted->rate = count_rate(fitted->at, count, y);
    fitted->swing = size_of(rows, functions, TREND_TERMS, a);

    orthonormalise(rows, functions, TREND_TERMS, MOST_TERMS, SLOPE_SQUARED + 1, given);
    fitted->misfit = size_of(rows, functions, MOST_TERMS, a);
    memcpy(fitted->residuals, a, count * sizeof *a);
    /* The residual of (2), divided by the size of s, is a change in ln A. */
    const double slope = size_of(rows, functions, 2, given[SLOPE_LESS_LINE]);
    fitted->opening = slope > 0 ? size_of(rows, functions, MOST_TERMS, given[SLOPE_SQUARED]) / slope : 0;
}

ECC_KERNEL(fit_equations, (window *restrict fitted, basis *restrict functions), (fitted, functions)) {
    if (fitted->count <= USUAL_ROWS)
        fit_rows(USUAL_ROWS, fitted, functions);
    else
        fit_rows(MOST_PROBES, fitted, functions);
}

void fit_window(const ecc_call *call, const probe *at, size_t count, window *fitted, basis *functions) {
    functions->rows = fitted->count = count;
    fitted->at = at;
    fit_equations(call, fitted, functions);
    set_noise(fitted);
}

static double beyond_truncation(const window *fitted, double residual, const double truncation[2]) {
    const double square = fitted->modulation * fitted->modulation;
    return fmax(0, residual - fitted->noise - square * (truncation[0] + square * truncation[1]));
}

double amplitude_misfit(const window *fitted) {
    return beyond_truncation(fitted, fitted->misfit, TRUNCATION);
}

/* With one ratio for the whole window. The polynomials would absorb a line that lies near the radial frequency. */
static double rigid_misfit(const window *fitted) {
    const double size = fitted->modulation, allowed = ecc_clamp(fitted->ratio, 0, 1);
    const double square = fitted->swing * fitted->swing - allowed * (2 * fitted->ratio - allowed) * size * size;
    return beyond_truncation(fitted, sqrt(fmax(0, square)) - LAG * size, OPENING_TRUNCATION);
}

double excess_misfit(const window *fitted, size_t modes) {
    if (fitted->noise > MOST_NOISE_TO_JUDGE)
        return 0;
    const double opening = beyond_truncation(fitted, fitted->opening - CHIRP_FLOOR, OPENING_TRUNCATION);
    return fmax(0, fmax(fmax(amplitude_misfit(fitted), opening), rigid_misfit(fitted)) -
                       (modes > 1 ? WOBBLE : CHIRP_FLOOR));
}
