#include <eccflow/call/call.h>
#include <eccflow/prepare/cycles.h>
#include <eccflow/prepare/modes.h>
#include <math.h>

/* The last peak that reaches `least` power. A dip of 3 % ends a peak; a smaller one is taken for noise. */
static size_t last_peak(const ecc_modes *modes, double least) {
    size_t i = modes->length - 1;
    while (i > 0 && ecc_power_at(modes, i) < least)
        i--;
    size_t best = i;
    for (double top = 0; i > 0; i--) {
        const double power = ecc_power_at(modes, i);
        if (power < 0.97 * top)
            break;
        if (power > top) {
            top = power;
            best = i;
        }
    }
    return best;
}

/* The frequency is symmetric about a pericenter, and keeps climbing through a merger. */
static bool is_merger(const ecc_modes *modes, size_t peak) {
    const ecc_walk after = ecc_walk_phase(modes, peak, 1, 2 * ECC_PI);
    if (after.phase <= 0 || ecc_power_at(modes, after.index) >= ecc_power_at(modes, peak))
        return false;
    const ecc_walk before = ecc_walk_phase(modes, peak, -1, after.phase);
    if (before.phase < 0.9 * fmin(after.phase, 2 * ECC_PI))
        return false;
    /* A step of the walk can cross a whole apocenter, so the frequency must also exceed any that came before. */
    const double climb = 1 + 0.15 * fmin(1, after.phase / (2 * ECC_PI));
    return after.phase > 1 && after.phase / after.duration > climb * before.phase / before.duration &&
           after.fastest > climb * before.fastest;
}

/* For data that stop at the peak, or are too coarse to follow the ringdown: only a plunge is this much faster than the
 * pericenters before it. */
static bool ends_a_plunge(const ecc_modes *modes, size_t peak) {
    const ecc_walk last = ecc_walk_phase(modes, peak, -1, ECC_ORBIT / 2);
    const ecc_walk earlier = ecc_walk_phase(modes, last.index, -1, 3 * ECC_ORBIT);
    return earlier.phase >= 2 * ECC_ORBIT && last.fastest > 1.3 * earlier.fastest;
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
    /* A pericenter burst, or junk, can be louder than the merger. */
    if (!is_merger(modes, peak)) {
        peak = last_peak(modes, ecc_power_at(modes, loudest) / 4);
        if (!is_merger(modes, peak) && !ends_a_plunge(modes, peak))
            return false;
    }
    *t_merger = top_of_parabola(modes, peak);
    return true;
}

bool ecc_find_merger(const ecc_call *call, const ecc_modes *modes, double *t_merger) {
    return ecc_merger_from(modes, ecc_survey_modes(call, modes).loudest, t_merger);
}
