/* Finds the orbits about the reference points, for --window-orbits (gw_eccentricity's use_only_these_many_orbits).
 * No extrema are known yet, so a reference frequency is placed by a smooth mean of the frequency. */
#include "inspiral.h"

/* A mean over 24 orbits, weighted by cos^4, holds no trace of the eccentric swings. It can still differ from the
 * orbit average by the chirp's curvature and by precession, so a window by frequency is this much wider. */
#define FREQUENCY_MARGIN 2e-3
#define WEIGHT_STEP 0.5 /* radians of phase that share one weight: a twenty-fifth of an orbit */

double mean_frequency_about(const ecc_modes *modes, size_t center) {
    const double reach = fmin(ecc_walk_phase(modes, center, -1, ORBITS_ON_EACH_SIDE * ECC_ORBIT).phase,
                              ecc_walk_phase(modes, center, 1, ORBITS_ON_EACH_SIDE * ECC_ORBIT).phase);
    double phase = 0, duration = 0;
    for (int direction = -1; direction <= 1; direction += 2) {
        size_t i = center;
        for (double covered = 0; covered < reach;) {
            const ecc_walk hop = ecc_walk_phase(modes, i, direction, WEIGHT_STEP);
            if (hop.index == i)
                break;
            const double weight = pow(cos(ECC_PI / 2 * fmin(1, (covered + hop.phase / 2) / reach)), 4);
            phase += weight * hop.phase;
            duration += weight * hop.duration;
            covered += hop.phase;
            i = hop.index;
        }
    }
    return phase / duration / (2 * ECC_PI);
}

/* By bisection, to half a wave cycle. */
static size_t sample_at_frequency(const ecc_modes *modes, double frequency) {
    /* Within two orbits of an end there is too little to average. */
    size_t low = ecc_walk_phase(modes, 0, 1, 2 * ECC_ORBIT).index;
    size_t high = ecc_walk_phase(modes, modes->length - 1, -1, 2 * ECC_ORBIT).index;
    while (low + 1 < high && (modes->t[high] - modes->t[low]) * frequency > 0.5) {
        const size_t middle = (low + high) / 2;
        if (mean_frequency_about(modes, middle) < frequency)
            low = middle;
        else
            high = middle;
    }
    return low;
}

span window_about(const ecc_modes *modes, double orbits, ecc_list tref, ecc_list fref) {
    const ecc_list points = tref.count ? tref : fref;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < points.count; i++) {
        low = fmin(low, points.values[i]);
        high = fmax(high, points.values[i]);
    }
    const size_t first = tref.count ? ecc_locate(modes->length, modes->t, low)
                                    : sample_at_frequency(modes, low * (1 - FREQUENCY_MARGIN));
    const size_t last = tref.count ? ecc_locate(modes->length, modes->t, high)
                                   : sample_at_frequency(modes, high * (1 + FREQUENCY_MARGIN));
    /* What one side lacks, the other makes up. */
    const double half = orbits / 2 * ECC_ORBIT;
    const double behind = fmin(half, ecc_walk_phase(modes, first, -1, half).phase);
    const ecc_walk ahead = ecc_walk_phase(modes, last, 1, 2 * half - behind);
    return (span){ecc_walk_phase(modes, first, -1, 2 * half - fmin(half, ahead.phase)).index, ahead.index};
}
