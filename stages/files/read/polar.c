/* Modes from amplitudes, phases and frequencies: h = amplitude exp(-i phase), and omega = d phase / dt. */
#include "assembly.h"
#include <eccflow/numerics/curve.h>
#include <eccflow/numerics/sample.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_PARTS = 64 }; /* into which a step is cut */

static const double *integrate(const ecc_call *call, ecc_grid grid, const double *omega) {
    double *slopes = ECC_SCRATCH(call, double, grid.length), *phase = ECC_SCRATCH(call, double, grid.length);
    if (!slopes || !phase)
        return NULL;
    ecc_spline_slopes(grid.length, grid.t, omega, slopes, phase);
    phase[0] = 0;
    for (size_t i = 1; i < grid.length; i++) {
        const double step = grid.t[i] - grid.t[i - 1];
        phase[i] = phase[i - 1] + step * ((omega[i - 1] + omega[i]) / 2 + step * (slopes[i - 1] - slopes[i]) / 12);
    }
    return phase;
}

/* The phase itself, unless it has been wrapped into one turn. */
static const double *unwrap(const ecc_call *call, size_t length, const double *phase) {
    for (size_t i = 0; i < length; i++)
        if (fabs(phase[i]) > 2.0001 * ECC_PI)
            return phase;
    double *unwrapped = ECC_SCRATCH(call, double, length);
    for (size_t i = 0; unwrapped && i < length; i++)
        unwrapped[i] = i ? unwrapped[i - 1] + remainder(phase[i] - phase[i - 1], 2 * ECC_PI) : phase[0];
    return unwrapped;
}

/* A ringdown holds its frequency for an orbit's worth of phase, having more than doubled it within the two orbits
 * before. The amplitude peaks where the frequency passes about 0.65 of that. NaN if there is no such plateau. */
static double find_merger_in_frequency(ecc_grid grid, const double *phase, const double *omega) {
    for (size_t start = 0, earlier = 0; start < grid.length; start++) {
        while (fabs(phase[start] - phase[earlier]) > 2 * ECC_ORBIT)
            earlier++;
        if (!(omega[start] / omega[earlier] > 2.5))
            continue;
        size_t end = start;
        while (end < grid.length && fabs(phase[end] - phase[start]) < ECC_ORBIT &&
               fabs(omega[end] / omega[start] - 1) < 0.1)
            end++;
        if (end == grid.length || fabs(omega[end] / omega[start] - 1) >= 0.1)
            continue;
        while (start > 0 && omega[start] / omega[end] > 0.65)
            start--;
        return grid.t[start];
    }
    return NAN;
}

/* omega^(2/3) rises and falls with the frequency, so a method that searches the amplitude finds the same passages. */
static ecc_status stand_in_for_amplitude(const ecc_call *call, ecc_given_mode *mode, ecc_modes *modes) {
    const ecc_grid grid = {modes->length, modes->t};
    double *amplitude = ECC_SCRATCH(call, double, grid.length);
    if (!amplitude || (!mode->omega && ecc_differentiate(call, grid, mode->phase, amplitude)))
        return ECC_FAILED;
    const double *omega = mode->omega ? mode->omega : amplitude;
    if (!modes->has_merger) {
        const double merger = find_merger_in_frequency(grid, mode->phase, omega);
        modes->has_merger = !isnan(merger);
        modes->t_merger = modes->has_merger ? merger : 0;
    }
    for (size_t i = 0; i < grid.length; i++)
        amplitude[i] = cbrt(omega[i] * omega[i]);
    mode->amplitude = amplitude;
    return ECC_OK;
}

static bool is_complete(const ecc_given_mode *mode) {
    return mode->h || (mode->amplitude && mode->phase);
}

/* Without its own phase or amplitude a mode cannot be combined with others, so only (2,2) and (2,-2) stay. */
static ecc_status complete_modes(const ecc_source *source, size_t *count, ecc_given_mode *given, ecc_modes *modes) {
    bool complete = true, lacks_amplitude = false;
    for (size_t k = 0; k < *count; k++)
        complete &= is_complete(&given[k]) || given[k].ell != 2 || abs(given[k].m) != 2;
    size_t kept = 0;
    for (size_t k = 0; k < *count; k++)
        if (complete ? is_complete(&given[k]) : given[k].ell == 2 && abs(given[k].m) == 2)
            given[kept++] = given[k];
    if (kept < *count)
        ecc_warn(source->call, "modes_ignored",
                 "%s lacks an amplitude or a phase for some modes, so %zu are left out; precession cannot be undone",
                 source->where, *count - kept);
    *count = kept;
    for (ecc_given_mode *mode = given; mode < given + kept; mode++) {
        if (mode->h)
            continue;
        if (modes->length < 2)
            return ecc_fail(source->call, "%s is too short: it has one sample", source->where);
        mode->phase = mode->phase ? unwrap(source->call, modes->length, mode->phase)
                                  : integrate(source->call, (ecc_grid){modes->length, modes->t}, mode->omega);
        lacks_amplitude |= !mode->amplitude;
        if (!mode->phase || (!mode->amplitude && stand_in_for_amplitude(source->call, mode, modes)))
            return ECC_FAILED;
    }
    if (lacks_amplitude)
        ecc_warn(source->call, "no_amplitude",
                 "%s gives no amplitude. omega^(2/3) stands in for it, so every extrema method follows the frequency",
                 source->where);
    return ECC_OK;
}

/* Complex samples only keep a phase that moves well under pi a step. A lone jump is a wrap or noise, not speed. */
static ecc_status count_parts(const ecc_source *source, size_t length, const ecc_given_mode *mode, size_t *parts) {
    double loudest = 0, fastest = 0;
    size_t hopeless = 0;
    for (size_t i = 0; i < length; i++)
        loudest = mode->amplitude[i] > loudest ? mode->amplitude[i] : loudest;
    for (size_t i = 2; i < length; i++) {
        const double step = mode->phase[i] - mode->phase[i - 1], before = mode->phase[i - 1] - mode->phase[i - 2];
        if (fabs(step) > ECC_PI / 2 && step * before > 0 && fabs(before) > fabs(step) / 3 &&
            mode->amplitude[i - 1] > 1e-3 * loudest)
            fastest = fmax(fastest, fabs(step));
        hopeless += fabs(step) > 2 * ECC_PI;
    }
    if (2 * hopeless > length)
        return ecc_fail(source->call,
                        "%s: the phase of mode (%d,%d) mostly moves by over a cycle a sample, which cannot show the "
                        "passages. Sample it more finely; if it is in degrees, name its column phase_deg",
                        source->where, mode->ell, mode->m);
    *parts = ecc_max_size(*parts, (size_t)fmin(ceil(fastest / (ECC_PI / 3)), MOST_PARTS));
    return ECC_OK;
}

/* `y` has `width` numbers a sample. The result has parts - 1 more samples within each step. */
static const double *refine(const ecc_call *call, ecc_grid grid, size_t parts, const double *y, size_t width) {
    const size_t last = grid.length - 1;
    double *fine = ECC_KEEP(call, double, width *(last * parts + 1)), *one = ECC_SCRATCH(call, double, grid.length);
    if (!fine || !one || ecc_cancelled(call))
        return NULL;
    for (size_t side = 0; side < width; side++) {
        for (size_t i = 0; i <= last; i++)
            fine[width * i * parts + side] = one[i] = y[width * i + side];
        for (size_t i = 0; i < last; i++) {
            const ecc_patch patch = ecc_patch_at(grid, one, i);
            for (size_t part = 1; part < parts; part++) {
                double derivatives[3];
                const double t = grid.t[i] + (grid.t[i + 1] - grid.t[i]) * (double)part / (double)parts;
                ecc_patch_evaluate(&patch, t, derivatives);
                fine[width * (i * parts + part) + side] = y == grid.t ? t : derivatives[0];
            }
        }
    }
    return fine;
}

static ecc_status refine_all(const ecc_call *call, size_t parts, size_t count, ecc_given_mode *given,
                             ecc_modes *modes) {
    const ecc_grid grid = {modes->length, modes->t};
    for (ecc_given_mode *mode = given; mode < given + count; mode++)
        if (mode->h ? !(mode->h = refine(call, grid, parts, mode->h, 2))
                    : !(mode->amplitude = refine(call, grid, parts, mode->amplitude, 1)) ||
                          !(mode->phase = refine(call, grid, parts, mode->phase, 1)))
            return ECC_FAILED;
    modes->length = (grid.length - 1) * parts + 1;
    modes->t = refine(call, grid, parts, grid.t, 1);
    return modes->t ? ECC_OK : ECC_FAILED;
}

static const double *from_polar(const ecc_call *call, size_t length, const ecc_given_mode *mode) {
    double *h = ecc_cancelled(call) ? NULL : ECC_KEEP(call, double, 2 * length);
    for (size_t i = 0; h && i < length; i++) {
        const double amplitude = mode->amplitude[i], phase = mode->phase[i];
        h[2 * i] = amplitude * cos(phase);
        h[2 * i + 1] = -amplitude * sin(phase);
    }
    return h;
}

ecc_status ecc_build_modes(const ecc_source *source, size_t count, ecc_given_mode *given, ecc_modes *modes) {
    size_t parts = 1;
    ecc_mode *list = ECC_KEEP(source->call, ecc_mode, count);
    if (!list || complete_modes(source, &count, given, modes))
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++)
        if (!given[k].h && given[k].ell == 2 && abs(given[k].m) == 2 &&
            count_parts(source, modes->length, &given[k], &parts))
            return ECC_FAILED;
    parts = ecc_min_size(parts, ECC_MAX_SAMPLES / ecc_max_size(modes->length, 1));
    if (parts > 1 && refine_all(source->call, parts, count, given, modes))
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++) {
        list[k] = (ecc_mode){given[k].ell, given[k].m, given[k].h};
        if (!list[k].h && !(list[k].h = from_polar(source->call, modes->length, &given[k])))
            return ECC_FAILED;
    }
    modes->count = count;
    modes->modes = list;
    return ECC_OK;
}
