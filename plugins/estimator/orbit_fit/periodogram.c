/* The search for the radial frequency: a periodogram of the detrended data, over the periastron advance k and its
 * drift. In the coordinates of model.c, the template is that of a small eccentricity with Peters' decay:
 *
 *     residual = exp(peters_slope zeta) (cosine cos chi + sine sin chi),   chi = phi - k (1 + drift zeta) S      (1)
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
static const double BOUND_RATIO = 1.7, BOUND_ADVANCE = 0.45;
enum { BOUND_INTERVALS = 4 };

/* Weighted sums of products of the cosine, the sine and the residual r, for LANES advances. */
typedef struct {
    lanes cc, cs, ss, cr, sr;
} moments;

ECC_INLINE const double *find_decay(window *fit) {
    const double slope = peters_slope(&fit->orbit);
    ECC_FOR_PADDED(i, fit->bins.count)
        fit->work[4][i] = ecc_vector_exp(slope * fit->bins.zeta[i]);
    return fit->work[4];
}

/* Also leaves the weighted cosines and sines in the two panels. */
ECC_KERNEL(sum_moments, (window * fit, const double *advances, moments *found), (fit, advances, found)) {
    const points *at = &fit->bins;
    const double *decay = find_decay(fit);
    moments sums = {{0}};
    for (size_t i = 0; i < at->count; i++)
        ECC_FOR_LANES(k) {
            const double chi = at->orbital_phase[i] - advances[k] * at->pn_phase[i];
            const double c = decay[i] * ecc_vector_phasor(chi).cos, s = decay[i] * ecc_vector_phasor(chi).sin;
            const double cosine = fit->panels[0][i][k] = fit->weight[i] * c;
            const double sine = fit->panels[1][i][k] = fit->weight[i] * s;
            sums.cc[k] += cosine * c;
            sums.cs[k] += cosine * s;
            sums.ss[k] += sine * s;
            sums.cr[k] += cosine * fit->residual[i];
            sums.sr[k] += sine * fit->residual[i];
        }
    *found = sums;
}

/* Least squares for (1) with no drift, allowing for the part of it that the linear groups can mimic. The advances are
 * `least`, and on from there by `step`. */
static void fit_sinusoids(window *fit, double least, double step, sinusoid fits[LANES]) {
    lanes advances, mimicked_cosine[MAX_TERMS], mimicked_sine[MAX_TERMS], mimicked_cc, mimicked_ss;
    for (size_t k = 0; k < LANES; k++)
        advances[k] = least + k * step;
    moments sums;
    sum_moments(fit->call, fit, advances, &sums);
    const size_t linear = fit->orbit.start[LOG_E];
    project(fit, linear, fit->panels[0], mimicked_cosine, mimicked_cc);
    project(fit, linear, fit->panels[1], mimicked_sine, mimicked_ss);
    for (size_t k = 0; k < LANES; k++) {
        const double cc = sums.cc[k] - mimicked_cc[k], ss = sums.ss[k] - mimicked_ss[k];
        double cs = sums.cs[k];
        for (size_t j = 0; j < linear; j++)
            cs -= mimicked_cosine[j][k] * mimicked_sine[j][k];
        const double determinant = cc * ss - cs * cs, cr = sums.cr[k], sr = sums.sr[k];
        const double a = (ss * cr - cs * sr) / determinant, b = (cc * sr - cs * cr) / determinant;
        fits[k] = (sinusoid){a * cr + b * sr, a, b, advances[k], .error = sqrt((cc + ss) / 2 / determinant)};
    }
}

sinusoid fit_sinusoid(window *fit, double advance) {
    sinusoid fits[LANES];
    fit_sinusoids(fit, advance, 0, fits);
    return fits[0];
}

/* ---- A fast form of that, for windows so long that the trend mimics none of (1) ---- */

/* The terms of the Fourier sum, with the bins gathered into parts of an orbit. With phi taken out, they turn slowly. */
enum { PARTS_PER_ORBIT = 4, MAX_PARTS = PARTS_PER_ORBIT * WINDOW_ORBITS + LANES };
typedef struct {
    size_t count;
    double norm;
    double re[MAX_PARTS] VECTOR_ALIGNED, im[MAX_PARTS]; /* at k = 0 */
    double pn_phase[MAX_PARTS], zeta[MAX_PARTS];
} fourier_terms;

ECC_KERNEL(gather_terms, (window * fit, fourier_terms *terms), (fit, terms)) {
    const points *at = &fit->bins;
    const double *decay = find_decay(fit);
    double *re = fit->work[0], *im = fit->work[1], norm = 0;
#pragma omp simd reduction(+ : norm)
    for (size_t i = 0; i < ecc_padded(at->count); i++) {
        const double size = fit->weight[i] * fit->residual[i] * decay[i];
        re[i] = size * ecc_vector_phasor(at->orbital_phase[i]).cos;
        im[i] = size * ecc_vector_phasor(at->orbital_phase[i]).sin;
        norm += fit->weight[i] * decay[i] * decay[i] / 2;
    }
    const size_t width = fit->bins_per_orbit / PARTS_PER_ORBIT;
    *terms = (fourier_terms){(at->count + width - 1) / width, norm};
    for (size_t part = 0; part < terms->count; part++) {
        const size_t first = part * width, last = ecc_min_size(first + width, at->count) - 1;
        for (size_t i = first; i <= last; i++) {
            terms->re[part] += re[i];
            terms->im[part] += im[i];
        }
        terms->pn_phase[part] = (at->pn_phase[first] + at->pn_phase[last]) / 2;
        terms->zeta[part] = (at->zeta[first] + at->zeta[last]) / 2;
    }
}

/* Sets the terms to k = 0, and finds the rotation that a step of k gives each. */
ECC_KERNEL(start_phasors, (window * fit, const fourier_terms *terms, double drift, double step),
           (fit, terms, drift, step)) {
    ECC_FOR_PADDED(i, terms->count) {
        const double angle = step * terms->pn_phase[i] * (1 + drift * terms->zeta[i]);
        fit->work[0][i] = terms->re[i];
        fit->work[1][i] = terms->im[i];
        fit->work[2][i] = ecc_vector_phasor(angle).cos;
        fit->work[3][i] = -ecc_vector_phasor(angle).sin;
    }
}

/* The sums at the next LANES values of k, by Chebyshev's recurrence. */
ECC_KERNEL(sum_and_rotate, (size_t count, column *restrict work, lanes *restrict sums), (count, work, sums)) {
    lanes sum_re[LANES] = {{0}}, sum_im[LANES] = {{0}};
    for (size_t first = 0; first < count; first += LANES)
        ECC_FOR_LANES(k) {
            const double c = work[2][first + k], s = work[3][first + k];
            double re = work[0][first + k], im = work[1][first + k];
            double re_before = re * c + im * s, im_before = im * c - re * s;
#pragma GCC unroll 8
            for (size_t trial = 0; trial < LANES; trial++) {
                sum_re[trial][k] += re;
                sum_im[trial][k] += im;
                const double re_next = 2 * c * re - re_before, im_next = 2 * c * im - im_before;
                re_before = re;
                im_before = im;
                re = re_next;
                im = im_next;
            }
            work[0][first + k] = re;
            work[1][first + k] = im;
        }
#pragma GCC unroll 8
    for (size_t trial = 0; trial < LANES; trial++) {
        sums[0][trial] = ecc_add_lanes(sum_re[trial]);
        sums[1][trial] = ecc_add_lanes(sum_im[trial]);
    }
}

/* The trials from number `first` on. */
static void sum_phasors(window *fit, const fourier_terms *terms, int first, double step, double drift,
                        sinusoid fits[LANES]) {
    lanes sums[2];
    sum_and_rotate(fit->call, terms->count, fit->work, sums);
    const double over_norm = 1 / terms->norm;
    for (int k = 0; k < LANES; k++) {
        const double a = sums[0][k] * over_norm, b = sums[1][k] * over_norm, advance = (first + k) * step;
        fits[k] = (sinusoid){a * sums[0][k] + b * sums[1][k], a, b, advance, advance * drift};
    }
}

/* ---- The search ---- */

/* Keeps the list sorted by power. A peak within `resolution` of a listed one competes with that, else with the last. */
static void add_peak(sinusoid peaks[MAX_PEAKS], sinusoid peak, double resolution) {
    if (!(peak.power > peaks[MAX_PEAKS - 1].power)) /* as most are not */
        return;
    size_t slot = 0;
    while (slot < MAX_PEAKS - 1 && !(peaks[slot].power > 0 && fabs(peaks[slot].advance - peak.advance) < resolution))
        slot++;
    if (!(peak.power > peaks[slot].power))
        return;
    for (; slot > 0 && peaks[slot - 1].power < peak.power; slot--)
        peaks[slot] = peaks[slot - 1];
    peaks[slot] = peak;
}

/* A short window has no `terms`. */
static void scan_advances(window *fit, const fourier_terms *terms, double drift, sinusoid peaks[MAX_PEAKS]) {
    const points *at = &fit->bins;
    const size_t last = at->count - 1;
    const double chi_by_k =
        at->pn_phase[last] * (1 + drift * at->zeta[last]) - at->pn_phase[0] * (1 + drift * at->zeta[0]);
    const double step = fmin(TRIAL_SPACING / chi_by_k, ADVANCE_STEP);
    const double largest = LARGEST_ADVANCE * (at->orbital_phase[last] - at->orbital_phase[0]) / chi_by_k;
    if (terms)
        start_phasors(fit->call, fit, terms, drift, step);
    sinusoid previous = {0}, fits[LANES];
    bool rising = true;
    for (int n = 0; n * step <= largest; n++) {
        if (n % LANES == 0 && terms)
            sum_phasors(fit, terms, n, step, drift, fits);
        else if (n % LANES == 0)
            fit_sinusoids(fit, n * step, step, fits);
        sinusoid here = fits[n % LANES];
        if (here.power > RIVAL_POWER * peaks[0].power) /* or else it is out, whatever its prior */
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
    const bool is_short = orbits_of(orbit) < FEW_ORBITS;
    fourier_terms terms;
    if (!is_short)
        gather_terms(fit->call, fit, &terms);
    const int steps = is_short ? 0 : (int)(largest * (orbit->last - orbit->first) / DRIFT_SPACING);
    for (int n = -steps; n <= steps; n++)
        scan_advances(fit, is_short ? NULL : &terms, steps > 0 ? largest * n / steps : 0, peaks);
    size_t count = 0;
    while (count < MAX_PEAKS && peaks[count].power > RIVAL_POWER * peaks[0].power)
        count++;
    return count;
}

double bound_error(window *fit) {
    const bool merges = !isnan(fit->expected_advance);
    const double most = merges ? fmin(BOUND_RATIO * fit->expected_advance, LARGEST_ADVANCE) : BOUND_ADVANCE;
    const double least = merges ? most / 2 : 0;
    sinusoid fits[LANES];
    fit_sinusoids(fit, least, (most - least) / BOUND_INTERVALS, fits);
    double largest = 0;
    for (int n = 0; n <= BOUND_INTERVALS; n++)
        largest = fmax(largest, fits[n].error);
    return largest / SWING_PER_E;
}
