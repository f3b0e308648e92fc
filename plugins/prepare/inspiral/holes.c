/* Finds where the data break off inside the inspiral, and the sound stretch to measure on.
 *
 * NaN, zeros and dips of the amplitude (trim.c) are left out, which makes each a step of the time grid. A short step is
 * interpolated across like any other. A long one is a hole, and so is a jump of the phase: the cycles lost there cannot
 * be counted, so only one stretch between holes is measured. */
#include "inspiral.h"

/* A step is a hole if it is this many times the mean of USUAL_STEPS on one side, as with two samples missing, */
static const double OVER_USUAL_STEP = 2.5;
/* and if the phase could gain more than this in it. Unwrapping fails at pi; the rest is room for a faster moment. */
static const double LONGEST_BRIDGE = 2;
static const double FEWEST_ORBITS = 2; /* a shorter stretch holds under two extrema of a kind, and is part of a hole */
enum { MOST_DIPS = 16 };               /* each costs a pass over the data */
#define HOLES "missing times, NaN, zeros, a dip of the amplitude or a jump of the phase"

ecc_status drop_samples_without_value(const ecc_call *call, ecc_modes *modes, bool zeros_too) {
    size_t *picked = ECC_SCRATCH(call, size_t, modes->length), count = 0;
    if (!picked)
        return ECC_FAILED;
    for (size_t i = 0; i < modes->length; i++) {
        const double power = ecc_power_at(modes, i);
        if (isfinite(power) && !(zeros_too && power == 0))
            picked[count++] = i;
    }
    if (count == modes->length || count < FEWEST_SAMPLES)
        return ECC_OK;
    modes->step = 0;
    return take_samples(call, modes, count, picked);
}

static ecc_status drop_span(const ecc_call *call, ecc_modes *modes, span dropped) {
    const size_t lost = dropped.last + 1 - dropped.first, count = modes->length - lost;
    size_t *picked = ECC_SCRATCH(call, size_t, count);
    if (!picked)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        picked[i] = i < dropped.first ? i : i + lost;
    modes->step = 0;
    return take_samples(call, modes, count, picked);
}

static ecc_status drop_dips(const ecc_call *call, ecc_modes *modes) {
    for (int dips = 0; dips < MOST_DIPS; dips++) {
        span dip;
        if (!is_dip(modes, scan_samples(call, modes, NULL).quietest, &dip))
            break;
        if (drop_span(call, modes, dip))
            return ECC_FAILED;
    }
    return ECC_OK;
}

/* The frequency next to a sample, or the mean over an orbit if that is higher: a hole may hide a pericenter. */
static double frequency_beside(const ecc_modes *modes, size_t i, int direction) {
    const ecc_walk near = ecc_walk_phase(modes, i, direction, ECC_PI / 8);
    const ecc_walk orbit = ecc_walk_phase(modes, i, direction, ECC_ORBIT);
    return fmax(near.phase / near.duration, orbit.phase / orbit.duration);
}

static bool is_long_step(const ecc_modes *modes, size_t i) {
    const double *t = modes->t, step = t[i + 1] - t[i];
    const size_t before = ecc_min_size(i, USUAL_STEPS), after = ecc_min_size(modes->length - 2 - i, USUAL_STEPS);
    return step * before > OVER_USUAL_STEP * (t[i] - t[i - before]) ||
           step * after > OVER_USUAL_STEP * (t[i + 1 + after] - t[i + 1]);
}

/* Whether the modes turn by over a quarter cycle from sample i to the next. */
static bool turns_far(const ecc_modes *modes, size_t i) {
    return ecc_overlap(modes, i, i + 1) < 0;
}

/* Whether a step ends over a quarter cycle from where a steady turn would, as when the amplitude changes sign. A steady
 * turn leads to the mirror image, about h(i), of the modes one such step earlier. What recurs within two orbits is no
 * jump, but coarse sampling or a real signal. */
static bool phase_jumps(const ecc_modes *modes, size_t i) {
    const size_t earlier = ecc_locate(modes->length, modes->t, 2 * modes->t[i] - modes->t[i + 1]);
    const double along = ecc_overlap(modes, earlier, i) / ecc_power_at(modes, i);
    const double agreement = 2 * along * ecc_overlap(modes, i, i + 1) - ecc_overlap(modes, earlier, i + 1);
    if (!(agreement < 0))
        return false;
    const size_t last = ecc_walk_phase(modes, i + 1, 1, 2 * ECC_ORBIT).index;
    for (size_t j = ecc_walk_phase(modes, i, -1, 2 * ECC_ORBIT).index; j < last; j++)
        if (j != i && turns_far(modes, j))
            return false;
    return true;
}

static bool hole_follows(const ecc_modes *modes, size_t i) {
    if (modes->step > 0 || !is_long_step(modes, i))
        return turns_far(modes, i) && phase_jumps(modes, i);
    const double frequency = fmax(frequency_beside(modes, i, -1), frequency_beside(modes, i + 1, 1));
    return (modes->t[i + 1] - modes->t[i]) * frequency > LONGEST_BRIDGE || phase_jumps(modes, i);
}

/* The last sample of the stretch that starts at `first`. */
static size_t end_of_stretch(const ecc_modes *modes, size_t first) {
    size_t last = first;
    while (last + 1 < modes->length && !hole_follows(modes, last))
        last++;
    return last;
}

bool is_broken(const ecc_call *call, const ecc_modes *modes) {
    const scan found = scan_samples(call, modes, hole_follows);
    span dip;
    return found.has_hole || is_dip(modes, found.quietest, &dip);
}

typedef struct {
    ecc_modes modes;
    double orbits;
    double from, until; /* the reference times or frequencies that it answers for */
} stretch;

/* The next stretch that is long enough, from sample `*next` on. It has no orbits if there is none. */
static ecc_status next_stretch(const ecc_call *call, const ecc_modes *modes, size_t *next, stretch *found) {
    *found = (stretch){*modes, .from = -INFINITY, .until = INFINITY};
    while (*next < modes->length && found->orbits == 0) {
        const size_t first = *next;
        *next = end_of_stretch(modes, first) + 1;
        if (*next - first < FEWEST_SAMPLES)
            continue;
        if (ecc_slice_modes(call, modes, first, *next - first, &found->modes))
            return ECC_FAILED;
        const double orbits = ecc_walk_phase(&found->modes, 0, 1, INFINITY).phase / ECC_ORBIT;
        found->orbits = orbits >= FEWEST_ORBITS ? orbits : 0;
    }
    return ECC_OK;
}

static double start_of(const ecc_modes *modes) {
    return modes->t[0];
}

static double end_of(const ecc_modes *modes) {
    return modes->t[modes->length - 1];
}

/* The mean frequency in the middle of the hole between two stretches. f^(-8/3) of an inspiral is nearly linear in t. */
static double frequency_between(const stretch *earlier, const stretch *later) {
    const size_t i = ecc_walk_phase(&earlier->modes, earlier->modes.length - 1, -1,
                                    fmin(ORBITS_ON_EACH_SIDE, earlier->orbits / 2) * ECC_ORBIT)
                         .index;
    const size_t j =
        ecc_walk_phase(&later->modes, 0, 1, fmin(ORBITS_ON_EACH_SIDE, later->orbits / 2) * ECC_ORBIT).index;
    const double before = pow(mean_frequency_about(&earlier->modes, i), -8.0 / 3);
    const double after = pow(mean_frequency_about(&later->modes, j), -8.0 / 3);
    const double middle = (end_of(&earlier->modes) + start_of(&later->modes)) / 2;
    const double share = (middle - earlier->modes.t[i]) / (later->modes.t[j] - earlier->modes.t[i]);
    return pow(before + share * (after - before), -3.0 / 8);
}

static size_t points_in(const stretch *one, ecc_list tref, ecc_list fref) {
    size_t count = 0;
    for (size_t i = 0; i < tref.count; i++)
        count += tref.values[i] >= start_of(&one->modes) && tref.values[i] <= end_of(&one->modes);
    for (size_t i = 0; i < fref.count; i++)
        count += fref.values[i] >= one->from && fref.values[i] < one->until;
    return count;
}

/* The stretch with the most reference points, and of equal ones the longest. `held` counts the points of all. */
static ecc_status choose_stretch(const ecc_call *call, const ecc_modes *modes, ecc_list tref, ecc_list fref,
                                 stretch *best, size_t *held) {
    size_t next = 0, most = 0;
    stretch one, following;
    if (next_stretch(call, modes, &next, &one))
        return ECC_FAILED;
    for (*best = one; one.orbits > 0; one = following) {
        if (next_stretch(call, modes, &next, &following))
            return ECC_FAILED;
        if (following.orbits > 0 && fref.count)
            one.until = following.from = frequency_between(&one, &following);
        const size_t points = points_in(&one, tref, fref);
        *held += points;
        if (points > most || (points == most && one.orbits >= best->orbits)) {
            *best = one;
            most = points;
        }
    }
    return ECC_OK;
}

static bool lie_within(const ecc_modes *modes, ecc_list tref) {
    for (size_t i = 0; i < tref.count; i++)
        if (tref.values[i] < start_of(modes) || tref.values[i] > end_of(modes))
            return false;
    return tref.count > 0;
}

ecc_status keep_sound_stretch(const ecc_call *call, ecc_modes *modes, ecc_list tref, ecc_list fref) {
    const ecc_modes given = *modes;
    stretch best;
    size_t held = 0;
    if (drop_dips(call, modes) || drop_samples_without_value(call, modes, true) ||
        choose_stretch(call, modes, tref, fref, &best, &held))
        return ECC_FAILED;
    if (best.orbits == 0)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "the waveform is too short between its holes (" HOLES
                           "): no stretch has %g orbits. Supply the missing data",
                           FEWEST_ORBITS);
    if (!held && lie_within(&given, tref))
        return ecc_fail_as(call, ECC_KIND_OUT_OF_RANGE,
                           "t = %.10g lies in a hole of the data (" HOLES
                           "); the longest sound stretch runs from t = %.10g to %.10g, so give a `--tref` there",
                           tref.values[0], start_of(&best.modes), end_of(&best.modes));
    if (best.modes.length == modes->length && modes->length < given.length)
        ecc_warn(call, "time_gap", "%zu samples were left out, since the amplitude is zero there or dips towards it",
                 given.length - modes->length);
    const size_t elsewhere = held - points_in(&best, tref, fref);
    const char *advice = tref.count || fref.count ? "" : "; a `--tref` in another stretch measures that one";
    if (elsewhere)
        advice = ecc_text(call, "; ask separately for the %zu reference points in other stretches", elsewhere);
    if (!advice)
        return ECC_FAILED;
    if (best.modes.length < modes->length)
        ecc_warn(call, "time_gap",
                 "the data have a hole (" HOLES "), so only the stretch from "
                 "t = %.10g to %.10g was measured%s",
                 start_of(&best.modes), end_of(&best.modes), advice);
    *modes = best.modes;
    return ECC_OK;
}
