/* Finds where the junk radiation of a simulation ends, for a run too short to lose a fixed number of orbits.
 * Junk rings at the black holes' own frequencies, tens of times the orbit's, so a high difference of the amplitude
 * A = sqrt(sum |h_lm|^2) shows it and hides the orbit. A slow transient is not seen. */
#include "inspiral.h"

enum { STENCIL = 7 }; /* samples of a sixth difference */
/* Radians of phase between them: about a third of a period of the junk, where the orbit leaves (0.15 / 2)^6 = 2e-7. */
static const double LAG = 0.15;
/* Ripples count as junk above this share of A, and that many times those of the later orbits. Both are empirical: the
 * bursts of real runs exceed 1e-3 and what follows them is mostly under 1e-4; lower ones would cost more orbits. */
static const double FAINTEST_JUNK = 3e-4, OVER_LATER_RIPPLES = 3;

/* The relative size of an alternating ripple that would explain the divided difference from sample `first` on. */
static double ripple_at(const ecc_modes *modes, size_t first, size_t lag) {
    const double *t = modes->t + first, unit = t[lag] - t[0];
    double difference = 0, size = 0;
    for (size_t i = 0; i < STENCIL; i++) {
        double product = 1;
        for (size_t j = 0; j < STENCIL; j++)
            product *= j == i ? 1 : (t[i * lag] - t[j * lag]) / unit;
        const double term = sqrt(ecc_power_at(modes, first + i * lag)) / product;
        difference += term;
        size += fabs(term);
    }
    return fabs(difference) / size;
}

/* The largest ripple that starts within a span. Moves `clear` past the last one that exceeds `limit`. */
static double scan_ripples(const ecc_modes *modes, span within, double limit, size_t *clear) {
    double largest = 0;
    for (size_t i = within.first; i < within.last;) {
        const ecc_walk hop = ecc_walk_phase(modes, i, 1, ECC_PI / 2);
        const size_t lag = 1 + (size_t)((hop.index - i) * LAG / (ECC_PI / 2));
        for (; i < hop.index; i += lag) {
            const size_t last = i + (STENCIL - 1) * lag;
            if (i >= within.last || last >= modes->length)
                return largest;
            const double ripple = ripple_at(modes, i, lag);
            largest = fmax(largest, ripple);
            *clear = ripple > limit ? last : *clear;
        }
    }
    return largest;
}

size_t end_of_junk(const ecc_modes *modes, span suspect, size_t plunge) {
    size_t clear = suspect.first;
    const double later = scan_ripples(modes, (span){suspect.last, plunge}, INFINITY, &clear);
    scan_ripples(modes, (span){suspect.first, ecc_min_size(suspect.last, plunge)},
                 fmax(FAINTEST_JUNK, OVER_LATER_RIPPLES * later), &clear);
    if (modes->has_t_relaxed && modes->t_relaxed > modes->t[clear])
        clear = ecc_locate(modes->length, modes->t, modes->t_relaxed) + 1;
    return ecc_min_size(clear, suspect.last);
}
