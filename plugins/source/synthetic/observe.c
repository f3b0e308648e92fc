/* From the model's numbers to what an observer has: units, the time axis and noise. */
#include "synthetic.h"

static const double MEGAPARSEC = 1.0292712505433899e14; /* in light seconds */

typedef struct {
    const binary *binary;
    const ecc_modes *modes;
    double scale, noise;
} finishing;

static double time_unit(const options *chosen) {
    return isnan(chosen->total_mass) ? 1 : chosen->total_mass * ECC_SUN_IN_SECONDS;
}

double published_time(const binary *self, double t) {
    return (t - self->t_zero) * time_unit(self->chosen) + self->chosen->time_shift;
}

/* SplitMix64 as a function of the position, so that the noise does not depend on the order of the work. */
static uint64_t scramble(uint64_t position) {
    uint64_t z = (position + 1) * 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* From 0 to 1, both excluded, by the top 53 bits. */
static double uniform(uint64_t position) {
    return ((double)(scramble(position) >> 11) + 0.5) * 0x1p-53;
}

/* Gaussian, by the Box-Muller transform, in proportion to the amplitude at that sample. */
static void add_noise(const ecc_modes *modes, size_t index, double noise, uint64_t stream) {
    const double sigma = noise * sqrt(ecc_power_at(modes, index) / 2);
    for (size_t k = 0; k < modes->count; k++) {
        const uint64_t position = stream + 2 * (index * modes->count + k);
        const double radius = sigma * sqrt(-2 * log(uniform(position))), angle = 2 * ECC_PI * uniform(position + 1);
        ((double complex *)modes->modes[k].h)[index] += radius * exp_i(angle);
    }
}

static void finish_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const finishing *job = context;
    const ecc_modes *modes = job->modes;
    for (size_t i = first; i < first + count; i++) {
        if (job->noise > 0)
            add_noise(modes, i, job->noise, scramble((uint64_t)job->binary->chosen->seed));
        ((double *)modes->t)[i] = published_time(job->binary, modes->t[i]);
    }
    for (size_t k = 0; job->scale != 1 && k < modes->count; k++)
        for (size_t i = 2 * first; i < 2 * (first + count); i++)
            ((double *)modes->modes[k].h)[i] *= job->scale;
}

ecc_status finish_modes(const ecc_call *call, const binary *self, bool noisy, ecc_modes *modes) {
    const options *chosen = self->chosen;
    const double mass_over_distance = time_unit(chosen) / (chosen->distance * MEGAPARSEC);
    finishing job = {self, modes, .scale = isnan(chosen->distance) ? 1 : mass_over_distance, noisy ? chosen->noise : 0};
    modes->step *= time_unit(chosen);
    return ecc_in_blocks(call, modes->length, finish_block, &job);
}
