/* Finds what is not signal at the two ends: padding with zeros, and the taper that prepares a Fourier transform.
 * A taper would pass for a trend in amp_gw. Powers are sums of |h_lm|^2, and all the thresholds are empirical. */
#include "inspiral.h"

/* Samples looked at: for the lowest power of a stretch, and for the quick test, which takes every 40th of the data to
 * just past the middle. */
enum { PROBES = 400, QUICK_PROBES = 24, QUICK_PARTS = 40 };
/* An end is tapered if the next two orbits have this many times its power even at their quietest. Noise before a signal
 * has no orbits to count, so the middle of the data may stand in for them, with room for the inspiral's own growth. */
static const double OVER_NEXT_ORBITS = 16, OVER_MIDDLE = 1e4;
/* A ramp is symmetric about its half-way point, which makes 2; the rest is margin for the orbit's own swings. */
static const double RAMP_IN_HALF_WAYS = 2.4;

bool skip_zeros(const ecc_modes *modes, span *kept) {
    *kept = (span){0, modes->length - 1};
    while (kept->first < kept->last && ecc_power_at(modes, kept->first) == 0)
        kept->first++;
    while (kept->first < kept->last && ecc_power_at(modes, kept->last) == 0)
        kept->last--;
    return kept->first < kept->last;
}

static double lowest_power(const ecc_modes *modes, size_t from, size_t to) {
    const size_t first = ecc_min_size(from, to), last = ecc_max_size(from, to);
    double lowest = INFINITY;
    for (size_t i = first; i <= last; i += 1 + (last - first) / PROBES)
        lowest = fmin(lowest, ecc_power_at(modes, i));
    return lowest;
}

/* A / omega^(2/3) over a short walk from `start`, which an inspiral keeps nearly constant and a taper does not. */
static double scaled_amplitude(const ecc_modes *modes, size_t start, const ecc_walk *hop) {
    return sqrt(ecc_power_at(modes, (start + hop->index) / 2)) / pow(hop->phase / hop->duration, 2.0 / 3);
}

/* Its mean over time, in the middle half of the data. */
static double mean_scaled_amplitude(const ecc_modes *modes) {
    double sum = 0, duration = 0;
    for (size_t i = modes->length / 4; i < modes->length / 4 * 3;) {
        const ecc_walk hop = ecc_walk_phase(modes, i, 1, ECC_PI / 2);
        sum += hop.phase > 0 ? scaled_amplitude(modes, i, &hop) * hop.duration : 0;
        duration += hop.duration;
        i = hop.index;
    }
    return sum / duration;
}

/* Spares most waveforms the search: nothing up to the middle of the data is loud enough to make the end a taper. */
static bool is_plainly_untapered(const ecc_modes *modes, size_t edge) {
    const double power = ecc_power_at(modes, edge);
    for (size_t probe = 1; probe <= QUICK_PROBES; probe++) {
        const size_t distance = (modes->length - 1) * probe / QUICK_PARTS;
        if (OVER_NEXT_ORBITS * power < ecc_power_at(modes, edge ? edge - distance : distance))
            return false;
    }
    return true;
}

bool find_taper(const ecc_modes *modes, int direction, size_t *half_way, size_t *clear) {
    const size_t edge = direction > 0 ? 0 : modes->length - 1, far = modes->length - 1 - edge;
    if (is_plainly_untapered(modes, edge))
        return false;
    const size_t after_one = ecc_walk_phase(modes, edge, direction, ECC_ORBIT).index;
    const size_t after_three = ecc_walk_phase(modes, after_one, direction, 2 * ECC_ORBIT).index;
    const double power = ecc_power_at(modes, edge);
    const bool below_next_orbits =
        after_three != far && OVER_NEXT_ORBITS * power < lowest_power(modes, after_one, after_three);
    if (!below_next_orbits &&
        !(OVER_MIDDLE * power < lowest_power(modes, modes->length * 2 / 5, modes->length * 3 / 5)))
        return false;
    const double usual = mean_scaled_amplitude(modes);
    size_t i = edge;
    for (ecc_walk hop; i != far; i = hop.index) {
        hop = ecc_walk_phase(modes, i, direction, ECC_PI / 4);
        if (hop.phase > 0 && scaled_amplitude(modes, i, &hop) > usual / 2) {
            i = (i + hop.index) / 2;
            break;
        }
    }
    const double end_of_ramp = modes->t[edge] + RAMP_IN_HALF_WAYS * (modes->t[i] - modes->t[edge]);
    *half_way = i;
    *clear = ecc_locate(modes->length, modes->t, end_of_ramp) + (direction > 0 ? 1 : 0);
    return true;
}
