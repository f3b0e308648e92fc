/* Finds what is not signal by its amplitude: padding with zeros, the taper that prepares a Fourier transform, and a
 * dip. They would pass for a trend or an extremum of amp_gw. Powers are sums of |h_lm|^2, and all the thresholds are
 * empirical. */
#include "inspiral.h"

/* Samples looked at: for the lowest power of a stretch, and for the quick test, which takes every 40th of the data to
 * just past the middle. */
enum { PROBES = 400, QUICK_PROBES = 24, QUICK_PARTS = 40 };
/* An end is tapered if the next two orbits have this many times its power even at their quietest. Noise before a signal
 * has no orbits to count, so the middle of the data may stand in for them, with room for the inspiral's own growth. */
static const double OVER_NEXT_ORBITS = 16, OVER_MIDDLE = 1e4;
/* A ramp is symmetric about its half-way point, which makes 2; the rest is margin for the orbit's own swings. */
static const double RAMP_IN_HALF_WAYS = 2.4;
/* An orbit keeps A / omega^(2/3) within this factor: the whirl of a Teukolsky run at e = 0.9 raises it by 1.7. The
 * taper or dip that is sought lowers it by 4 or more. */
static const double ORBITS_OWN_SWING = 3;
/* A Gaussian dip, 1 - exp(-x^2), is within 2e-5 of its end at this many times its rise from a quarter to a half beyond
 * the half. A sine-squared one has ended at 3. */
static const double FLANK_IN_RISES = 8;
enum { MEDIAN_PROBES = 33 };

bool skip_zeros(const ecc_modes *modes, span *kept) {
    *kept = (span){0, modes->length - 1};
    while (kept->first < kept->last && ecc_power_at(modes, kept->first) == 0)
        kept->first++;
    while (kept->first < kept->last && ecc_power_at(modes, kept->last) == 0)
        kept->last--;
    return kept->first < kept->last;
}

size_t quietest_sample(const ecc_modes *modes, size_t from, size_t to) {
    const size_t first = ecc_min_size(from, to), last = ecc_max_size(from, to), stride = 1 + (last - first) / PROBES;
    size_t quietest = first;
    double lowest = INFINITY;
    for (size_t i = first; i <= last; i += stride) {
        const double power = ecc_power_at(modes, i);
        quietest = power < lowest ? i : quietest;
        lowest = power < lowest ? power : lowest;
    }
    return quietest;
}

/* A / omega^(2/3) at one sample, with the frequency of a short walk from it. */
static double scaled_amplitude_at(const ecc_modes *modes, size_t i, int direction) {
    const ecc_walk hop = ecc_walk_phase(modes, i, direction, ECC_PI / 8);
    return sqrt(ecc_power_at(modes, i)) / pow(hop.phase / hop.duration, 2.0 / 3);
}

/* Whether sample i is far below the second and third orbit from it. Gives their quietest sample. A zoom-whirl orbit
 * stays loud for as long, so its apocenter is told by a frequency that is as much lower. */
static bool is_below_next_orbits(const ecc_modes *modes, size_t i, int direction, size_t *quietest) {
    const size_t after_one = ecc_walk_phase(modes, i, direction, ECC_ORBIT).index;
    if (!(OVER_NEXT_ORBITS * ecc_power_at(modes, i) < ecc_power_at(modes, after_one)))
        return false;
    const size_t after_three = ecc_walk_phase(modes, after_one, direction, 2 * ECC_ORBIT).index;
    *quietest = quietest_sample(modes, after_one, after_three);
    if (after_three == (direction > 0 ? modes->length - 1 : 0) ||
        !(OVER_NEXT_ORBITS * ecc_power_at(modes, i) < ecc_power_at(modes, *quietest)))
        return false;
    const double ratio = scaled_amplitude_at(modes, i, direction) / scaled_amplitude_at(modes, *quietest, direction);
    return !(ratio > 1 / ORBITS_OWN_SWING && ratio < ORBITS_OWN_SWING);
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
    const size_t middle = quietest_sample(modes, modes->length * 2 / 5, modes->length * 3 / 5);
    size_t next;
    if (!is_below_next_orbits(modes, edge, direction, &next) &&
        !(OVER_MIDDLE * ecc_power_at(modes, edge) < ecc_power_at(modes, middle)))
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

/* Unlike the mean, it is not moved by a dip or a hole. */
static double median_scaled_amplitude(const ecc_modes *modes) {
    double values[MEDIAN_PROBES];
    size_t count = 0;
    for (size_t probe = 0; probe < MEDIAN_PROBES; probe++) {
        const double value = scaled_amplitude_at(modes, (modes->length - 1) * probe / MEDIAN_PROBES, 1);
        if (value > 0 && isfinite(value))
            values[count++] = value;
    }
    return count ? ecc_median(count, values) : NAN;
}

/* The first sample from i on at which A / omega^(2/3) exceeds `level`, or the end of the data. */
static size_t rise_to(const ecc_modes *modes, size_t i, int direction, double level) {
    const size_t end = direction > 0 ? modes->length - 1 : 0;
    while (i != end && !(ecc_power_at(modes, i) > 0 && scaled_amplitude_at(modes, i, direction) > level))
        i += direction;
    return i;
}

/* The outermost sample of a dip on one side of its bottom. */
static size_t end_of_flank(const ecc_modes *modes, size_t bottom, int direction, double usual) {
    const size_t quarter = rise_to(modes, bottom, direction, usual / 4);
    const size_t half = rise_to(modes, quarter, direction, usual / 2);
    const double clear = modes->t[half] + FLANK_IN_RISES * (modes->t[half] - modes->t[quarter]);
    return ecc_locate(modes->length, modes->t, clear) + (direction > 0 ? 1 : 0);
}

bool is_dip(const ecc_modes *modes, size_t bottom, span *dip) {
    const bool is_zero = ecc_power_at(modes, bottom) == 0;
    if (!is_zero && (bottom == 0 || bottom + 2 >= modes->length))
        return false; /* find_taper has the say there */
    size_t beside;
    if (!is_zero && !is_below_next_orbits(modes, bottom, 1, &beside) &&
        !is_below_next_orbits(modes, bottom, -1, &beside))
        return false;
    const double usual = median_scaled_amplitude(modes);
    /* What recurs in every orbit is no dip: a polarisation seen edge-on, for one, passes zero twice a cycle. */
    if (!is_zero && !(ORBITS_OWN_SWING * scaled_amplitude_at(modes, beside, 1) > usual))
        return false;
    *dip = (span){end_of_flank(modes, bottom, -1, usual), end_of_flank(modes, bottom, 1, usual)};
    return modes->length - (dip->last + 1 - dip->first) >= FEWEST_SAMPLES;
}
