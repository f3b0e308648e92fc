#include <eccflow/call/call.h>
#include <eccflow/prepare/cycles.h>
#include <math.h>

double ecc_power_at(const ecc_modes *modes, size_t index) {
    double power = 0;
    for (size_t k = 0; k < modes->count; k++) {
        const double *h = modes->modes[k].h + 2 * index;
        power += h[0] * h[0] + h[1] * h[1];
    }
    return power;
}

typedef struct {
    size_t count;
    const double *h[5];
} quadrupole;

static double overlap(const quadrupole *modes, size_t i, size_t j) {
    double sum = 0;
    for (size_t k = 0; k < modes->count; k++)
        sum += modes->h[k][2 * i] * modes->h[k][2 * j] + modes->h[k][2 * i + 1] * modes->h[k][2 * j + 1];
    return sum;
}

/* A sample towards `end` at which the modes have just turned from `from` by the angle with this cosine (>= 0).
 * Finely sampled data are crossed in strides, each sized by the last to change the modes by a fifth, or by a tenth
 * where the angle must be met closely. Noise only makes them shorter. */
static size_t hop(const quadrupole *modes, size_t from, size_t end, double cosine, size_t *stride, double *angle) {
    const double power = overlap(modes, from, from), aim = cosine > 0 ? 0.01 : 0.04;
    size_t to = from;
    double along, power_there = power;
    do {
        const size_t before = to;
        const double power_before = power_there;
        to = end > to ? to + ecc_min_size(*stride, end - to) : to - ecc_min_size(*stride, to - end);
        along = overlap(modes, from, to);
        power_there = overlap(modes, to, to);
        const double change = power_before + power_there - 2 * overlap(modes, before, to);
        if (change > aim * power_there)
            *stride = 1 + *stride / 3;
        else if (4 * change < aim * power_there && *stride < SIZE_MAX / 2)
            *stride *= 2;
    } while (to != end && along > 0 && along * along > cosine * cosine * power * power_there);
    const double norm = sqrt(power) * sqrt(power_there);
    *angle = norm > 0 ? acos(fmax(-1, fmin(1, along / norm))) : 0;
    return to;
}

ecc_walk ecc_walk_phase(const ecc_modes *modes, size_t start, int direction, double phase) {
    quadrupole vector = {0};
    for (size_t k = 0; k < modes->count && vector.count < ECC_COUNT(vector.h); k++)
        if (modes->modes[k].ell == 2)
            vector.h[vector.count++] = modes->modes[k].h;
    const size_t end = direction > 0 ? modes->length - 1 : 0;
    ecc_walk walk = {.index = start};
    size_t stride = 1;
    /* Hops of a quarter cycle, since the angle between neighbouring samples would mostly be noise. */
    while (walk.index != end && walk.phase < phase) {
        const double left = phase - walk.phase;
        double angle;
        const size_t next = hop(&vector, walk.index, end, left < ECC_PI / 2 ? cos(left) : 0, &stride, &angle);
        walk.fastest = fmax(walk.fastest, angle / fabs(modes->t[next] - modes->t[walk.index]));
        walk.phase += angle;
        walk.index = next;
    }
    walk.duration = fabs(modes->t[walk.index] - modes->t[start]);
    return walk;
}

bool ecc_find_ringdown(const ecc_modes *modes, size_t *peak) {
    double loudest = 0;
    *peak = 0;
    for (size_t i = 0; i < modes->length; i++) {
        const double power = ecc_power_at(modes, i);
        *peak = power > loudest ? i : *peak;
        loudest = power > loudest ? power : loudest;
    }
    const ecc_walk before = ecc_walk_phase(modes, *peak, -1, ECC_ORBIT),
                   after = ecc_walk_phase(modes, *peak, 1, ECC_ORBIT);
    return before.phase > 1 && after.phase >= ECC_ORBIT && ecc_power_at(modes, modes->length - 1) < 1e-3 * loudest &&
           after.phase / after.duration > 1.2 * before.phase / before.duration;
}
