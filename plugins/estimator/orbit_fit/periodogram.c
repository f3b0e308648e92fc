/* The search for the radial frequency: a periodogram of the detrended data, over the periastron advance k and its
 * drift. In the coordinates of model.c, the template is that of a small eccentricity with Peters' decay:
 *
 *     residual = amplitude exp(peters_slope zeta) cos(chi + radial_phase),   chi = phi - k (1 + drift zeta) S     (1)
 *
 * The power of a trial is the fall in the cost that it brings, times the prior on k. The constants are empirical: a
 * finer or wider search misses less, and costs more. */
#include "fit.h"

/* k runs from 0 to LARGEST_ADVANCE. From trial to trial it changes by at most ADVANCE_STEP, and chi across the window
 * by at most TRIAL_SPACING. Peaks whose chi differs by less than PEAK_WIDTH are one. Both are in radians. */
static const double LARGEST_ADVANCE = 0.78, ADVANCE_STEP = 0.02, TRIAL_SPACING = 0.8, PEAK_WIDTH = 4;
/* The drift runs to LARGEST_DRIFT times half the range of ln u, in steps of DRIFT_SPACING over the window's phase. */
static const double LARGEST_DRIFT = 0.15, DRIFT_SPACING = 20;
/* A peak with less than this share of the best one's power is not worth a full fit. */
static const double RIVAL_POWER = 0.4;
/* An upper bound must hold for k up to BOUND_RATIO times the expected one, and down to half of that; without a merger,
 * from 0 to BOUND_ADVANCE. It is tried at the ends of so many intervals. */
static const double BOUND_RATIO = 1.7, BOUND_ADVANCE = 0.45, BOUND_INTERVALS = 4;

/* Least squares for (1) with no drift, allowing for the part of it that the linear groups can mimic. */
sinusoid fit_sinusoid(window *fit, double advance) {
    double *cosine = fit->work[0], *sine = fit->work[1];
    double cc = 0, cs = 0, ss = 0; /* weighted sums of products of the cosine, the sine and the residual r */
    for (size_t i = 0; i < fit->count; i++) {
        const double decay = exp(peters_slope(&fit->orbit) * fit->at[i].zeta);
        const double chi = fit->at[i].orbital_phase - advance * fit->at[i].pn_phase;
        const double c = decay * cos(chi), s = decay * sin(chi);
        cosine[i] = fit->weight[i] * c;
        sine[i] = fit->weight[i] * s;
        cc += cosine[i] * c;
        cs += cosine[i] * s;
        ss += sine[i] * s;
    }
    const double cr = ecc_vector_dot(fit->count, cosine, fit->residual);
    const double sr = ecc_vector_dot(fit->count, sine, fit->residual);
    const size_t linear = fit->orbit.start[LOG_E];
    double mimicked_cosine[MAX_TERMS], mimicked_sine[MAX_TERMS];
    cc -= project(fit, linear, cosine, mimicked_cosine);
    ss -= project(fit, linear, sine, mimicked_sine);
    cs -= ecc_vector_dot(linear, mimicked_cosine, mimicked_sine);
    const double determinant = cc * ss - cs * cs;
    const double a = (ss * cr - cs * sr) / determinant, b = (cc * sr - cs * cr) / determinant;
    return (sinusoid){a * cr + b * sr, hypot(a, b), -atan2(b, a), advance, .error = sqrt((cc + ss) / 2 / determinant)};
}

/* ---- A fast form of that, for windows so long that the trend mimics none of (1) ---- */

/* Sets up each bin's term of the Fourier sum at k = 0, and the rotation that a step of k gives it. Returns the norm. */
static double start_phasors(window *fit, double drift, double step) {
    double *re = fit->work[0], *im = fit->work[1], *c = fit->work[2], *s = fit->work[3];
    double norm = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const coordinates *at = &fit->at[i];
        const double decay = exp(peters_slope(&fit->orbit) * at->zeta);
        const double size = fit->weight[i] * fit->residual[i] * decay;
        const double angle = step * at->pn_phase * (1 + drift * at->zeta);
        re[i] = size * cos(at->orbital_phase);
        im[i] = -size * sin(at->orbital_phase);
        c[i] = cos(angle);
        s[i] = sin(angle);
        norm += fit->weight[i] * decay * decay / 2;
    }
    return norm;
}

ECC_KERNEL(sum_and_rotate,
           (size_t count, double *restrict re, double *restrict im, const double *c, const double *s, double *sums),
           (count, re, im, c, s, sums)) {
    double sum_re = 0, sum_im = 0;
#pragma omp simd reduction(+ : sum_re, sum_im)
    for (size_t i = 0; i < count; i++) {
        sum_re += re[i];
        sum_im += im[i];
        const double rotated_re = re[i] * c[i] - im[i] * s[i];
        im[i] = re[i] * s[i] + im[i] * c[i];
        re[i] = rotated_re;
    }
    sums[0] = sum_re;
    sums[1] = sum_im;
}

static sinusoid next_phasor_sum(window *fit, double norm, double advance, double drift) {
    double sums[2];
    sum_and_rotate(fit->call, fit->count, fit->work[0], fit->work[1], fit->work[2], fit->work[3], sums);
    const double amplitude = hypot(sums[0], sums[1]) / norm;
    return (sinusoid){amplitude * amplitude * norm, amplitude, atan2(sums[1], sums[0]), advance, advance * drift};
}

/* ---- The search ---- */

/* Keeps the list sorted by power. A peak within `resolution` of a listed one competes with that, else with the last. */
static void add_peak(sinusoid peaks[MAX_PEAKS], sinusoid peak, double resolution) {
    size_t slot = 0;
    while (slot < MAX_PEAKS - 1 && !(peaks[slot].power > 0 && fabs(peaks[slot].advance - peak.advance) < resolution))
        slot++;
    if (!(peak.power > peaks[slot].power))
        return;
    for (; slot > 0 && peaks[slot - 1].power < peak.power; slot--)
        peaks[slot] = peaks[slot - 1];
    peaks[slot] = peak;
}

static void scan_advances(window *fit, double drift, sinusoid peaks[MAX_PEAKS]) {
    const coordinates *first = &fit->at[0], *last = &fit->at[fit->count - 1];
    const double chi_by_k = last->pn_phase * (1 + drift * last->zeta) - first->pn_phase * (1 + drift * first->zeta);
    const double step = fmin(TRIAL_SPACING / chi_by_k, ADVANCE_STEP);
    const double largest = LARGEST_ADVANCE * (last->orbital_phase - first->orbital_phase) / chi_by_k;
    const bool is_short = orbits_of(&fit->orbit) < FEW_ORBITS;
    const double norm = is_short ? 0 : start_phasors(fit, drift, step);
    sinusoid previous = {0};
    bool rising = true;
    for (int n = 0; n * step <= largest; n++) {
        sinusoid here = is_short ? fit_sinusoid(fit, n * step) : next_phasor_sum(fit, norm, n * step, drift);
        here.power *= advance_prior(fit, here.advance);
        if (rising && here.power < previous.power)
            add_peak(peaks, previous, PEAK_WIDTH / chi_by_k);
        rising = here.power >= previous.power;
        previous = here;
    }
    if (rising)
        add_peak(peaks, previous, PEAK_WIDTH / chi_by_k);
}

size_t find_peaks(window *fit, sinusoid peaks[MAX_PEAKS]) {
    const model *orbit = &fit->orbit;
    memset(peaks, 0, MAX_PEAKS * sizeof *peaks);
    const double largest = LARGEST_DRIFT * fmin(1, orbit->half_span);
    const int steps = orbits_of(orbit) < FEW_ORBITS ? 0 : (int)(largest * (orbit->last - orbit->first) / DRIFT_SPACING);
    for (int n = -steps; n <= steps; n++)
        scan_advances(fit, steps > 0 ? largest * n / steps : 0, peaks);
    size_t count = 0;
    while (count < MAX_PEAKS && peaks[count].power > RIVAL_POWER * peaks[0].power)
        count++;
    return count;
}

double bound_error(window *fit) {
    const bool merges = !isnan(fit->expected_advance);
    const double most = merges ? fmin(BOUND_RATIO * fit->expected_advance, LARGEST_ADVANCE) : BOUND_ADVANCE;
    const double least = merges ? most / 2 : 0;
    double largest = 0;
    for (int n = 0; n <= BOUND_INTERVALS; n++)
        largest = fmax(largest, fit_sinusoid(fit, least + (most - least) * n / BOUND_INTERVALS).error);
    return largest / SWING_PER_E;
}
