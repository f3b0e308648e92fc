/* The search for the radial frequency: a periodogram of the detrended data, over the periastron advance and its drift.
 */
#include "fit.h"

static const double LARGEST_ADVANCE = 0.78;

/* Sums the phasors, and turns each by its own angle. */
ECC_KERNEL(sum_and_turn,
           (size_t count, double *restrict re, double *restrict im, const double *c, const double *s, double *sums),
           (count, re, im, c, s, sums)) {
    double sum_re = 0, sum_im = 0;
#pragma omp simd reduction(+ : sum_re, sum_im)
    for (size_t i = 0; i < count; i++) {
        sum_re += re[i];
        sum_im += im[i];
        const double turned = re[i] * c[i] - im[i] * s[i];
        im[i] = re[i] * s[i] + im[i] * c[i];
        re[i] = turned;
    }
    sums[0] = sum_re;
    sums[1] = sum_im;
}

/* The best sinusoid at one advance, allowing for the part of it that the linear groups can mimic. */
static candidate fit_sinusoid(const window *fit, double advance) {
    double *cosine = fit->work, *sine = cosine + fit->count, cc = 0, cs = 0, ss = 0, cr = 0, sr = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const place *where = fit->places + i;
        const double decay = exp(decay_rate(&fit->orbit) * where->age), chi = where->turned - advance * where->advanced;
        const double c = decay * cos(chi), s = decay * sin(chi);
        cosine[i] = fit->weight[i] * c;
        sine[i] = fit->weight[i] * s;
        cc += cosine[i] * c;
        cs += cosine[i] * s;
        ss += sine[i] * s;
        cr += cosine[i] * fit->residual[i];
        sr += sine[i] * fit->residual[i];
    }
    double along[MAX_TERMS], across[MAX_TERMS];
    whiten_linear(fit, cosine, along);
    whiten_linear(fit, sine, across);
    for (size_t j = 0; j < fit->orbit.start[SIZE]; j++) {
        cc -= along[j] * along[j];
        cs -= along[j] * across[j];
        ss -= across[j] * across[j];
    }
    const double determinant = cc * ss - cs * cs;
    const double a = (ss * cr - cs * sr) / determinant, b = (cc * sr - cs * cr) / determinant;
    return (candidate){a * cr + b * sr, hypot(a, b), -atan2(b, a), advance, 0, sqrt((cc + ss) / (2 * determinant))};
}

/* Keeps the list sorted, with one candidate for each peak. */
static void consider(candidate found[MAX_CANDIDATES], candidate peak, double resolution) {
    size_t slot = MAX_CANDIDATES - 1;
    for (size_t k = MAX_CANDIDATES; k-- > 0;)
        if (found[k].power > 0 && fabs(found[k].advance - peak.advance) < resolution)
            slot = k;
    if (!(peak.power > found[slot].power))
        return;
    for (; slot > 0 && found[slot - 1].power < peak.power; slot--)
        found[slot] = found[slot - 1];
    found[slot] = peak;
}

/* Sets up the weighted residuals as phasors at no advance, and the turns that each step of it adds. Returns the norm.
 */
static double start_phasors(const window *fit, double drift, double step) {
    double *re = fit->work, *im = re + fit->count, *c = im + fit->count, *s = c + fit->count, norm = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const place *where = fit->places + i;
        const double decay = exp(decay_rate(&fit->orbit) * where->age);
        const double size = fit->weight[i] * fit->residual[i] * decay;
        const double angle = step * where->advanced * (1 + drift * where->age);
        re[i] = size * cos(where->turned);
        im[i] = -size * sin(where->turned);
        c[i] = cos(angle);
        s[i] = sin(angle);
        norm += fit->weight[i] * decay * decay / 2;
    }
    return norm;
}

/* A fast form of fit_sinusoid, for windows so long that the trend mimics none of it. */
static candidate next_phasor_sum(const window *fit, double norm, double advance, double drift) {
    double sums[2], *work = fit->work;
    sum_and_turn(fit->call, fit->count, work, work + fit->count, work + 2 * fit->count, work + 3 * fit->count, sums);
    const double amplitude = hypot(sums[0], sums[1]) / norm;
    return (candidate){amplitude * amplitude * norm, amplitude, atan2(sums[1], sums[0]), advance, advance * drift};
}

/* Tries every advance, at one ratio of its drift to itself. */
static void scan_line(const window *fit, double drift, candidate found[MAX_CANDIDATES]) {
    const place *first = fit->places, *last = first + fit->count - 1;
    const double span = last->advanced * (1 + drift * last->age) - first->advanced * (1 + drift * first->age);
    const double step = fmin(0.8 / span, 0.02), largest = LARGEST_ADVANCE * (last->turned - first->turned) / span;
    const bool is_short = orbits_of(&fit->orbit) < FEW_ORBITS;
    const double norm = is_short ? 0 : start_phasors(fit, drift, step);
    candidate previous = {0};
    bool rising = true;
    for (int k = 0; k * step <= largest; k++) {
        candidate here = is_short ? fit_sinusoid(fit, k * step) : next_phasor_sum(fit, norm, k * step, drift);
        here.power *= plausibility(fit, here.advance);
        if (rising && here.power < previous.power)
            consider(found, previous, 4 / span);
        rising = here.power >= previous.power;
        previous = here;
    }
    if (rising)
        consider(found, previous, 4 / span);
}

size_t scan(const window *fit, candidate found[MAX_CANDIDATES]) {
    memset(found, 0, MAX_CANDIDATES * sizeof *found);
    const double widest = 0.15 * fmin(1, fit->orbit.half_span);
    const int lines =
        orbits_of(&fit->orbit) < FEW_ORBITS ? 0 : (int)(widest * (fit->orbit.last - fit->orbit.first) / 20);
    for (int line = -lines; line <= lines; line++)
        scan_line(fit, lines ? widest * line / lines : 0, found);
    size_t count = 0;
    while (count < MAX_CANDIDATES && found[count].power > 0.4 * found[0].power)
        count++;
    return count;
}

double blind_error(const window *fit) {
    const bool merges = !isnan(fit->expected_advance);
    const double most = merges ? fmin(1.7 * fit->expected_advance, LARGEST_ADVANCE) : 0.45;
    const double least = merges ? 0.5 * most : 0;
    double largest = 0;
    for (int k = 0; k <= 4; k++)
        largest = fmax(largest, fit_sinusoid(fit, least + (most - least) * k / 4).error);
    return largest / FIRST_HARMONIC;
}
