/* Makes a waveform worse on purpose, as a short, coarse or noisy simulation would be, so that a study can tell what
 * each method withstands (pipelines/studies/robustness.json). It cuts, then thins, then adds noise. Times stay on the
 * waveform's axis, so the clean answer still applies. With no option set, the modes pass through. */
#include <eccflow/kit.h>

typedef struct {
    double last_orbits, lost_orbits, samples, noise;
    int seed;
} options;

/* The sample of the merger, or without one the last. */
static size_t end_of_inspiral(const ecc_call *call, const ecc_modes *modes) {
    double t_merger = modes->t_merger;
    const bool has_merger = modes->has_merger || ecc_find_merger(call, modes, &t_merger);
    return has_merger ? ecc_locate(modes->length, modes->t, t_merger) : modes->length - 1;
}

static ecc_status cut(const ecc_call *call, size_t merger, ecc_modes *modes) {
    const options *chosen = call->options;
    const ecc_modes whole = *modes;
    const size_t first =
        isnan(chosen->last_orbits) ? 0 : ecc_walk_phase(&whole, merger, -1, chosen->last_orbits * ECC_ORBIT).index;
    const size_t last = isnan(chosen->lost_orbits)
                            ? whole.length - 1
                            : ecc_walk_phase(&whole, merger, -1, chosen->lost_orbits * ECC_ORBIT).index;
    if (last <= first)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "nothing is left of the waveform without its last %g orbits; lower spoil.lost_orbits",
                           chosen->lost_orbits);
    if (ecc_slice_modes(call, &whole, first, last + 1 - first, modes))
        return ECC_FAILED;
    /* Junk that has been cut off must not be left out a second time. */
    const ecc_walk junk = ecc_walk_phase(&whole, 0, 1, whole.junk_orbits * ECC_ORBIT);
    if (first)
        modes->junk_orbits = first < junk.index ? whole.junk_orbits * (double)(junk.index - first) / junk.index : 0;
    modes->has_merger &= last >= merger;
    return ECC_OK;
}

/* Copies each sample that lies at least `step` after the last one taken. */
static ecc_status thin(const ecc_call *call, double step, ecc_modes *modes) {
    size_t *taken = ECC_SCRATCH(call, size_t, modes->length), count = 0;
    for (size_t i = 0; taken && i < modes->length; i++)
        if (!count || modes->t[i] - modes->t[taken[count - 1]] >= step)
            taken[count++] = i;
    double *t = ECC_KEEP(call, double, count);
    ecc_mode *copies = ECC_KEEP(call, ecc_mode, modes->count);
    if (!taken || !t || !copies)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        t[i] = modes->t[taken[i]];
    for (size_t k = 0; k < modes->count; k++) {
        double *h = ECC_KEEP(call, double, 2 * count);
        if (!h || ecc_cancelled(call))
            return ECC_FAILED;
        for (size_t i = 0; i < count; i++)
            memcpy(h + 2 * i, modes->modes[k].h + 2 * taken[i], 2 * sizeof *h);
        copies[k] = (ecc_mode){modes->modes[k].ell, modes->modes[k].m, h};
    }
    modes->step = count == modes->length ? modes->step : 0;
    modes->length = count;
    modes->t = t;
    modes->modes = copies;
    return ECC_OK;
}

/* From 0 to 1, both excluded, by the top 53 bits of Knuth's 64-bit congruential generator. */
static double next_uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(*state >> 11) + 0.5) * 0x1p-53;
}

/* Gaussian, by the Box-Muller transform, in proportion to each mode's own amplitude. `thin` has made the copies. */
static ecc_status add_noise(const ecc_call *call, const ecc_modes *modes) {
    const options *chosen = call->options;
    uint64_t state = (uint64_t)chosen->seed;
    for (const ecc_mode *mode = modes->modes; mode < modes->modes + modes->count; mode++) {
        if (ecc_cancelled(call))
            return ECC_FAILED;
        for (double *h = (double *)mode->h; h < mode->h + 2 * modes->length; h += 2) {
            const double radius = chosen->noise * hypot(h[0], h[1]) * sqrt(-2 * log(next_uniform(&state)));
            const double angle = 2 * ECC_PI * next_uniform(&state);
            h[0] += radius * cos(angle);
            h[1] += radius * sin(angle);
        }
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    ecc_modes modes = *(const ecc_modes *)call->inputs[0];
    const bool cuts = !isnan(chosen->last_orbits) || !isnan(chosen->lost_orbits), thins = !isnan(chosen->samples);
    double step = 0;
    if (cuts || thins) {
        if (ecc_check_modes(call, &modes))
            return ECC_FAILED;
        const size_t merger = end_of_inspiral(call, &modes);
        step = thins ? ecc_walk_phase(&modes, merger, -1, ECC_ORBIT).duration / chosen->samples : 0;
        if (cuts && cut(call, merger, &modes))
            return ECC_FAILED;
    }
    if (((thins || chosen->noise > 0) && thin(call, step, &modes)) || (chosen->noise > 0 && add_noise(call, &modes)))
        return ECC_FAILED;
    return ecc_publish(call, 0, &modes);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "a clean waveform"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the same, spoiled"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, last_orbits, ECC_NUMBER), "all", "start this long before the merger", 0.5, 1e6, "all",
     "orbits"},
    {ECC_OPTION(options, lost_orbits, ECC_NUMBER), "none", "end this long before the merger", 0, 1e6, "none", "orbits"},
    {ECC_OPTION(options, samples, ECC_NUMBER), "all",
     "widen the time step until the last orbit before the merger has at most this many samples", 1, 1e6, "all"},
    {ECC_OPTION(options, noise, ECC_NUMBER), "0", "white noise on each sample's phase and ln amplitude", 0, 1},
    {ECC_OPTION(options, seed, ECC_INTEGER), "1", "of the noise", 0, 1e9},
    {0}};

ECC_STAGE(.name = "spoil", .family = "study",
          .summary = "Cuts a waveform, coarsens its steps or adds noise, for a study", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
