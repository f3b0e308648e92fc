/* Finds the merger: the peak of sqrt(sum |h_lm|^2), as in Shaikh et al., arXiv:2507.08345, Sec. 2.1.
 *
 * A pericenter burst, or junk, can be louder, for which the paper's footnote there advises the last peak. Here a peak
 * must also behave like a merger, so that a waveform without one is recognised: the frequency is symmetric about a
 * pericenter, and keeps climbing through a merger. The thresholds are empirical. Stricter ones miss the mergers of
 * coarse or cut-off data, and looser ones take a last pericenter for a merger. */
#include <eccflow/kit.h>

/* A merger has at least this share of the loudest power. A dip to that share of its own ends a peak; less is noise. */
static const double LEAST_POWER = 0.25, END_OF_PEAK = 0.97;
/* Frequencies are compared over at least this many radians after a peak, and that share as many before it. */
static const double LEAST_PHASE = 1, LEAST_SHARE_BEFORE = 0.9;
/* The least relative rise in frequency across a merger, from the wave cycle before it to the one after. */
static const double MERGER_RISE = 0.15;
/* Only a plunge is this many times as fast as the pericenters before it. */
static const double PLUNGE_RATIO = 1.3;
/* A ringdown is this many times as fast as the orbit before it, and fades to that share of the peak's power. */
static const double RINGDOWN_RATIO = 1.2, SILENCE = 1e-3;

/* The last peak that reaches `least` power. */
static size_t last_peak(const ecc_modes *modes, double least) {
    size_t i = modes->length - 1;
    while (i > 0 && ecc_power_at(modes, i) < least)
        i--;
    size_t best = i;
    for (double top = 0; i > 0; i--) {
        const double power = ecc_power_at(modes, i);
        if (power < END_OF_PEAK * top)
            break;
        if (power > top) {
            top = power;
            best = i;
        }
    }
    return best;
}

static bool is_merger(const ecc_modes *modes, size_t peak) {
    const ecc_walk after = ecc_walk_phase(modes, peak, 1, 2 * ECC_PI);
    if (after.phase <= 0 || ecc_power_at(modes, after.index) >= ecc_power_at(modes, peak))
        return false;
    const ecc_walk before = ecc_walk_phase(modes, peak, -1, after.phase);
    if (before.phase < LEAST_SHARE_BEFORE * fmin(after.phase, 2 * ECC_PI))
        return false;
    /* A step of the walk can cross a whole apocenter, so the frequency must also exceed any that came before. */
    const double climb = 1 + MERGER_RISE * fmin(1, after.phase / (2 * ECC_PI));
    return after.phase > LEAST_PHASE && after.phase / after.duration > climb * before.phase / before.duration &&
           after.fastest > climb * before.fastest;
}

/* For data that stop at the peak, or are too coarse to follow the ringdown. */
static bool ends_a_plunge(const ecc_modes *modes, size_t peak) {
    const ecc_walk last = ecc_walk_phase(modes, peak, -1, ECC_ORBIT / 2);
    const ecc_walk earlier = ecc_walk_phase(modes, last.index, -1, 3 * ECC_ORBIT);
    return earlier.phase >= 2 * ECC_ORBIT && last.fastest > PLUNGE_RATIO * earlier.fastest;
}

static double top_of_parabola(const ecc_modes *modes, size_t i) {
    if (i + 1 == modes->length)
        return modes->t[i];
    const double *t = modes->t + i, left = t[0] - t[-1], right = t[1] - t[0];
    const double middle = sqrt(ecc_power_at(modes, i));
    const double rise = (middle - sqrt(ecc_power_at(modes, i - 1))) / left;
    const double fall = (middle - sqrt(ecc_power_at(modes, i + 1))) / right;
    return rise + fall > 0 ? t[0] + (rise * right - fall * left) / (2 * (rise + fall)) : t[0];
}

bool ecc_merger_from(const ecc_modes *modes, size_t loudest, double *t_merger) {
    size_t peak = loudest;
    if (!is_merger(modes, peak)) {
        peak = last_peak(modes, LEAST_POWER * ecc_power_at(modes, loudest));
        if (!is_merger(modes, peak) && !ends_a_plunge(modes, peak))
            return false;
    }
    *t_merger = top_of_parabola(modes, peak);
    return true;
}

bool ecc_find_merger(const ecc_call *call, const ecc_modes *modes, double *t_merger) {
    return ecc_merger_from(modes, ecc_survey_modes(call, modes).loudest, t_merger);
}

bool ecc_find_ringdown(const ecc_modes *modes, size_t *peak) {
    *peak = ecc_loudest_sample(modes, 0, modes->length);
    const ecc_walk before = ecc_walk_phase(modes, *peak, -1, ECC_ORBIT);
    const ecc_walk after = ecc_walk_phase(modes, *peak, 1, ECC_ORBIT);
    const bool fades = ecc_power_at(modes, modes->length - 1) < SILENCE * ecc_power_at(modes, *peak);
    return fades && before.phase > LEAST_PHASE && after.phase >= ECC_ORBIT &&
           after.phase / after.duration > RINGDOWN_RATIO * before.phase / before.duration;
}
