/* Counts wave cycles before there is a coprecessing frame, and so a phase_gw. The l = 2 modes at one time are a vector
 * h. Between two times it turns by the angle whose cosine is Re <h1, h2> / |h1| |h2|, which no fixed rotation changes.
 * That is the phase gained, as long as one pair of m = +-2 modes dominates in some slowly moving frame. */
#include <eccflow/kit.h>

/* Finely sampled data are crossed in strides, each sized by the last to change the modes by this share of their power:
 * by a fifth of their size, or by a tenth where an angle must be met closely. Noise only makes the strides shorter. */
static const double COARSE_CHANGE = 0.04, FINE_CHANGE = 0.01;

double ecc_overlap(const ecc_modes *modes, size_t i, size_t j) {
    double sum = 0;
    for (size_t k = 0; k < modes->count; k++) {
        const double *h = modes->modes[k].h;
        sum += h[2 * i] * h[2 * j] + h[2 * i + 1] * h[2 * j + 1];
    }
    return sum;
}

double ecc_power_at(const ecc_modes *modes, size_t index) {
    return ecc_overlap(modes, index, index);
}

size_t ecc_loudest_sample(const ecc_modes *modes, size_t first, size_t end) {
    size_t loudest = first;
    for (double most = 0; first < end; first++) {
        const double power = ecc_power_at(modes, first);
        if (power > most) {
            most = power;
            loudest = first;
        }
    }
    return loudest;
}

typedef struct {
    double with_itself, with_first, with_second;
} overlaps;

/* Three overlaps of sample i, in one pass over the modes. */
static overlaps overlaps_of(const ecc_modes *modes, size_t i, size_t first, size_t second) {
    double itself[2] = {0}, with_first[2] = {0}, with_second[2] = {0};
    for (size_t k = 0; k < modes->count; k++) {
        const double *h = modes->modes[k].h;
#pragma omp simd
        for (size_t part = 0; part < 2; part++) {
            itself[part] += h[2 * i + part] * h[2 * i + part];
            with_first[part] += h[2 * i + part] * h[2 * first + part];
            with_second[part] += h[2 * i + part] * h[2 * second + part];
        }
    }
    return (overlaps){itself[0] + itself[1], with_first[0] + with_first[1], with_second[0] + with_second[1]};
}

/* A sample towards `end` at which the modes have just turned from `from` by the angle with this cosine (>= 0). */
static size_t turn_by(const ecc_modes *modes, size_t from, size_t end, double cosine, size_t *stride, double *angle) {
    const double power = ecc_overlap(modes, from, from);
    const double aim = cosine > 0 ? FINE_CHANGE : COARSE_CHANGE;
    size_t to = from;
    double along, power_there = power;
    do {
        const size_t before = to;
        const double power_before = power_there;
        to = end > to ? to + ecc_min_size(*stride, end - to) : to - ecc_min_size(*stride, to - end);
        const overlaps there = overlaps_of(modes, to, from, before);
        along = there.with_first;
        power_there = there.with_itself;
        const double change = power_before + power_there - 2 * there.with_second;
        if (change > aim * power_there)
            *stride = 1 + *stride / 3;
        else if (4 * change < aim * power_there && *stride < SIZE_MAX / 2)
            *stride *= 2;
    } while (to != end && along > 0 && along * along > cosine * cosine * power * power_there);
    const double norm = sqrt(power) * sqrt(power_there);
    *angle = norm > 0 ? acos(ecc_clamp(along / norm, -1, 1)) : 0;
    return to;
}

ecc_walk ecc_walk_phase(const ecc_modes *modes, size_t start, int direction, double phase) {
    ecc_mode five[5];
    ecc_modes quadrupole = {.modes = five};
    for (size_t k = 0; k < modes->count && quadrupole.count < ECC_COUNT(five); k++)
        if (modes->modes[k].ell == 2)
            five[quadrupole.count++] = modes->modes[k];
    const size_t end = direction > 0 ? modes->length - 1 : 0;
    ecc_walk walk = {.index = start};
    size_t stride = 1;
    /* Turns of a quarter cycle, since the angle between neighbouring samples would mostly be noise. */
    while (walk.index != end && walk.phase < phase) {
        const double left = phase - walk.phase;
        double angle;
        const size_t next = turn_by(&quadrupole, walk.index, end, left < ECC_PI / 2 ? cos(left) : 0, &stride, &angle);
        walk.fastest = fmax(walk.fastest, angle / fabs(modes->t[next] - modes->t[walk.index]));
        walk.phase += angle;
        walk.index = next;
    }
    walk.duration = fabs(modes->t[walk.index] - modes->t[start]);
    return walk;
}
