/* The search for the radial frequency: a periodogram of the detrended data, over the periastron advance and its drift.
 */
#include "fit.h"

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

/* Tries every advance, at one ratio of its drift to itself. */
static void scan_line(const window *fit, double drift, candidate found[MAX_CANDIDATES]) {
    const size_t count = fit->count;
    const place *first = fit->places, *last = first + count - 1;
    const double span = last->advanced * (1 + drift * last->age) - first->advanced * (1 + drift * first->age);
    const double step = fmin(0.8 / span, 0.02), largest = 0.78 * (last->turned - first->turned) / span;
    double *re = fit->work, *im = re + count, *c = im + count, *s = c + count, norm = 0;
    for (size_t i = 0; i < count; i++) {
        const place *where = fit->places + i;
        const double decay = exp(-19.0 / 18 * fit->orbit.terms[1] * where->age);
        const double size = fit->weight[i] * fit->residual[i] * decay;
        const double angle = step * where->advanced * (1 + drift * where->age);
        re[i] = size * cos(where->turned);
        im[i] = -size * sin(where->turned);
        c[i] = cos(angle);
        s[i] = sin(angle);
        norm += fit->weight[i] * decay * decay / 2;
    }
    candidate previous = {0};
    bool rising = true;
    for (int k = 0; k * step <= largest; k++) {
        double sums[2];
        sum_and_turn(fit->call, count, re, im, c, s, sums);
        const double amplitude = hypot(sums[0], sums[1]) / norm;
        const candidate here = {amplitude * amplitude * norm * plausibility(fit, k * step), amplitude,
                                atan2(sums[1], sums[0]), k * step, k * step * drift};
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
    const int lines = (int)(widest * (fit->orbit.last - fit->orbit.first) / 20);
    for (int line = -lines; line <= lines; line++)
        scan_line(fit, lines ? widest * line / lines : 0, found);
    size_t count = 0;
    while (count < MAX_CANDIDATES && found[count].power > 0.4 * found[0].power)
        count++;
    return count;
}
