/* From samples in time to bins in phase. */
#include "fit.h"

/* The share of a step's time that passes before `share` of its phase has. `start` and `end` are dt/dphase at its ends,
 * relative to the chord; where noise has spoilt them, the chord serves. */
static double time_share(double share, double start, double end) {
    if (!(start > 0.4 && start < 2.5 && end > 0.4 && end < 2.5))
        return share;
    return share + share * (1 - share) * ((start - 1) * (1 - share) - (end - 1) * share);
}

/* Each tick gets all the time spent below its phase, which stays meaningful where junk or noise turns the phase back.
 */
ecc_status make_timetable(const ecc_call *call, const ecc_series *signal, double phase_span, timetable *times) {
    const size_t count = (size_t)(phase_span / TICK) + 1;
    double *elapsed = ECC_SCRATCH(call, double, count), *whole_steps = ECC_SCRATCH(call, double, count);
    if (!elapsed || !whole_steps)
        return ECC_FAILED;
    memset(elapsed, 0, count * sizeof *elapsed);
    memset(whole_steps, 0, count * sizeof *whole_steps);
    for (size_t i = 0; i + 1 < signal->length; i++) {
        const double duration = signal->step > 0 ? signal->step : signal->t[i + 1] - signal->t[i];
        const double from = (signal->phase[i] - signal->phase[0]) / TICK;
        const double to = (signal->phase[i + 1] - signal->phase[0]) / TICK;
        const double low = from < to ? from : to, high = from < to ? to : from, chord = (to - from) * TICK / duration;
        size_t tick = low < 0 ? 0 : low < count ? (size_t)low + 1 : count;
        for (; tick < count && tick < high; tick++)
            elapsed[tick] += duration * time_share((tick - low) / (high - low), chord / signal->omega[i],
                                                   chord / signal->omega[i + 1]);
        if (tick < count)
            whole_steps[tick] += duration;
    }
    double sum = 0;
    for (size_t tick = 0; tick < count; tick++) {
        sum += whole_steps[tick];
        elapsed[tick] += sum;
    }
    *times = (timetable){count, elapsed};
    return ECC_OK;
}

double elapsed_at(const timetable *times, double phase) {
    const size_t tick = (size_t)fmax(1, fmin(phase / TICK, times->count - 3));
    const double *y = times->elapsed + tick - 1, u = phase / TICK - tick;
    const double bend = (2 - u) * (y[0] - 2 * y[1] + y[2]) + (1 + u) * (y[1] - 2 * y[2] + y[3]);
    return y[1] + u * (y[2] - y[1]) - u * (1 - u) * bend / 6;
}

/* A triangular average of dt/dphase, which keeps fast noise from aliasing down to the radial frequency. */
static double averaged(const timetable *times, size_t start, size_t ticks) {
    double sum = 0;
    for (size_t k = start; k < start + ticks; k++)
        sum += times->elapsed[k + ticks] - times->elapsed[k];
    return log(ticks * ticks * TICK / sum);
}

size_t bin_frequency(const timetable *times, size_t first, size_t last, size_t ticks, double *phase,
                     double *log_omega) {
    const size_t count = (last - first + 1) / ticks - 3;
    const double blur = (2 - 1.0 / (ticks * ticks)) / 24; /* half the triangle's variance, in bins squared */
    double before = averaged(times, first, ticks), here = averaged(times, first + ticks, ticks);
    for (size_t i = 0; i < count; i++) {
        const double after = averaged(times, first + (i + 2) * ticks, ticks), slope = (after - before) / 2;
        phase[i] = (first + (i + 2) * ticks - 0.5) * TICK;
        log_omega[i] = here + blur * (slope * slope - (before - 2 * here + after));
        before = here;
        here = after;
    }
    return count;
}
