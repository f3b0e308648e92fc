/* The built-in binary: a post-Newtonian eccentric inspiral, its circular counterpart, and its true eccentricity.
 *
 * Source: our own; docs/reference/synthetic.md describes it. It is made so that the paper's e_gw equals the orbit's e.
 * Assumes: orbit-averaged decay, simple precession and Newtonian quadrupole radiation.
 * Departs from a waveform model: it has only l = 2, no post-Newtonian amplitudes, and a merger that is merely
 * plausible. It tests measurements; do not compare its phase with data.
 *
 * The parts, in this folder:
 *     orbit.c      the equations of the slow motion, with the rates of stages/check/pn.c
 *     evolve.c     their integration, from a start that gives the orbits asked for
 *     grid.c       the sample times
 *     waveform.c   the modes at one time, in the coprecessing frame
 *     inertial.c   the modes at every sample, in the inertial frame
 *     bodies.c     the trajectories, in their place
 *     observe.c    units and noise
 *     truth.c      what a perfect measurement would give */
#include "synthetic.h"

#include <eccflow/memory/memory.h>

enum { MODES, ZEROECC, TRUTH };

static ecc_status check_options(const ecc_call *call, const options *chosen) {
    if (hypot(chosen->chi1, chosen->chi_p) > 1)
        return ecc_fail(call, "chi1 = %g and chi_p = %g make a spin of %.3g, above 1; lower one of them", chosen->chi1,
                        chosen->chi_p, hypot(chosen->chi1, chosen->chi_p));
    if (chosen->rotation.count != 3)
        return ecc_fail(call, "'rotation' takes three Euler angles, such as 0.3,1.2,0, and has %zu",
                        chosen->rotation.count);
    if (!isnan(chosen->distance) && isnan(chosen->total_mass))
        return ecc_fail(call, "'distance' needs 'total_mass' too, in solar masses");
    const bool has_step = !isnan(chosen->step), has_samples = !isnan(chosen->samples);
    if ((has_step && has_samples) || ((has_step || has_samples) && chosen->grid == GRID_UNEVEN))
        return ecc_fail(call, "'step', 'samples' and grid=uneven each fix the sample times; give only one");
    return ECC_OK;
}

/* The counterpart goes straight to the residual methods, so it has neither memory nor noise. */
static ecc_status publish_modes(const ecc_call *call, const binary *self, size_t output) {
    ecc_grid grid;
    ecc_modes modes;
    const bool is_orbital = self->chosen->quantity == ECC_SAYS_TRAJECTORIES;
    if (choose_grid(call, self, output == ZEROECC, &grid) ||
        (is_orbital ? sample_bodies : sample_modes)(call, self, grid, &modes))
        return ECC_FAILED;
    if (output == MODES && self->chosen->memory && !is_orbital) {
        const ecc_modes plain = modes;
        if (ecc_apply_memory(call, &plain, (ecc_memory_recipe){.factor = 1, .passes = 1, .ell_max = 2}, &modes))
            return ECC_FAILED;
        modes.has_memory = true;
        modes.memory_from = published_time(self, 0);
    }
    if (finish_modes(call, self, output == MODES, &modes))
        return ECC_FAILED;
    return ecc_publish(call, output, &modes);
}

static ecc_status run(const ecc_call *call) {
    binary eccentric = make_binary(call->options), circular;
    if (check_options(call, call->options) || evolve_binary(call, &eccentric) || publish_modes(call, &eccentric, MODES))
        return ECC_FAILED;
    if (ecc_wanted(call, ZEROECC) &&
        (evolve_counterpart(call, &eccentric, &circular) || publish_modes(call, &circular, ZEROECC)))
        return ECC_FAILED;
    return ecc_wanted(call, TRUTH) ? publish_truth(call, &eccentric, TRUTH) : ECC_OK;
}

static const ecc_port inputs[] = {{0}};
static const ecc_port outputs[] = {
    {"modes", ECC_MODES, "the l = 2 modes of the strain"},
    {"zeroecc", ECC_MODES, "those of the same binary on a circular orbit", ECC_OPTIONAL},
    {"truth", ECC_TABLE, "the true eccentricity and mean anomaly against time", ECC_OPTIONAL},
    {0}};

static const ecc_option option_table[] = {
    {ECC_OPTION(options, mass_ratio, ECC_NUMBER), "2", "the larger mass over the smaller", 1, 1e6},
    {ECC_OPTION(options, chi1, ECC_NUMBER), "0", "the larger body's spin along the orbital angular momentum", -1, 1},
    {ECC_OPTION(options, chi2, ECC_NUMBER), "0", "the smaller body's", -1, 1},
    {ECC_OPTION(options, chi_p, ECC_NUMBER), "0.6", "the larger body's spin in the plane; 0 for no precession", 0, 1},
    {ECC_OPTION(options, eccentricity, ECC_NUMBER), "0.3", "at the first sample", 0, 0.999},
    {ECC_OPTION(options, mean_anomaly, ECC_NUMBER), "2", "at the first sample", -1e3, 1e3, .unit = "rad"},
    {ECC_OPTION(options, orbits, ECC_NUMBER), "30", "the length of the inspiral", 0.5, 1e5},
    {ECC_OPTION(options, merger, ECC_FLAG), "true", "end in a plunge and ringdown, with the peak at t = 0"},
    {ECC_OPTION(options, separation, ECC_NUMBER), "20", "without a merger, the semi-latus rectum at the end", 8, 1e5,
     .unit = "M"},
    {ECC_OPTION(options, asymmetry, ECC_NUMBER), "0", "of the (2,2) and (2,-2) modes; 1 is as in NRSur7dq2", 0, 3},
    {ECC_OPTION(options, wobble, ECC_NUMBER), "0", "the spin's twice-an-orbit wobble; 1 is as in NRSur7dq2", 0, 3},
    {ECC_OPTION(options, memory, ECC_FLAG), "false", "add the memory, from the first sample on"},
    {ECC_OPTION(options, noise, ECC_NUMBER), "0", "white noise in each part of each mode, over the amplitude there", 0,
     1},
    {ECC_OPTION(options, seed, ECC_INTEGER), "1", "of the noise"},
    {ECC_OPTION(options, step, ECC_NUMBER), "auto", "between samples; auto resolves the last pericenter", 1e-6, 1e15,
     "auto", "M"},
    {ECC_OPTION(options, samples, ECC_NUMBER), "auto", "how many even samples to take, in place of a step", 8, 2e8,
     "auto"},
    {ECC_OPTION(options, grid, ECC_CHOICE), "auto", "uneven steps follow the orbit; auto is even up to 2e6 samples",
     .words = "auto|even|uneven"},
    {ECC_OPTION(options, rotation, ECC_LIST), "0,0,0", "z-y-z Euler angles of a fixed rotation", .unit = "rad"},
    {ECC_OPTION(options, total_mass, ECC_NUMBER), "none", "gives times in seconds", 1e-6, 1e12, "none", "solar masses"},
    {ECC_OPTION(options, distance, ECC_NUMBER), "none", "gives the strain h in place of r h/M", 1e-9, 1e9, "none",
     "Mpc"},
    {ECC_OPTION(options, time_shift, ECC_NUMBER), "0", "added to every time, in the unit of the output"},
    {ECC_OPTION(options, quantity, ECC_CHOICE), "auto", "trajectories gives those, and the others the strain",
     .words = "auto|strain|psi4|trajectories"},
    {0}};

ECC_STAGE(.name = "synthetic", .family = "source",
          .summary = "A post-Newtonian eccentric binary whose e_gw is known, with optional precession and merger",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
