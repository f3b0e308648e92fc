/* From samples in time to bins in phase. The time t(phase) is tabulated on an even grid, and a bin's omega_gw is the
 * phase gained over the time taken. t(phase) is all the time spent below that phase, which stays meaningful where junk
 * or noise turns the phase back. */
#include "fit.h"

/* Where omega_gw at a sample differs from the mean over its interval by more than a factor of 2.5, noise has spoilt
 * it. The factor is empirical; up to 3 the cubic below is sure to increase. */
static const double LEAST_SLOPE = 0.4, MOST_SLOPE = 2.5;

/* The share of a sampling interval's time that passes before `share` of its phase has, by a Hermite cubic. `start`
 * and `end` are dt/dphase at its ends, over that of the chord. */
ECC_INLINE double time_share(double share, double start, double end) {
    const bool is_sound = (start > LEAST_SLOPE) & (start < MOST_SLOPE) & (end > LEAST_SLOPE) & (end < MOST_SLOPE);
    const double bow = share * (1 - share) * ((start - 1) * (1 - share) - (end - 1) * share);
    return share + (is_sound ? bow : 0);
}

ECC_INLINE double steps_at(const ecc_series *signal, int64_t i) {
    return (signal->phase[i] - signal->phase[0]) * (1 / PHASE_STEP);
}

ECC_INLINE double time_between(const ecc_series *signal, bool is_even, int64_t first, int64_t last) {
    return is_even ? (double)(last - first) * signal->step : signal->t[last] - signal->t[first];
}

/* The samples from `first` to `last`, over which the phase only rises, or else one interval. It passes the points of
 * the grid from `lowest` to before `end`, each in the sampling interval that `intervals` names. */
typedef struct {
    const ecc_series *signal;
    int64_t first, last, lowest, end, *intervals;
} run;

static void find_intervals(run *part, int64_t count) {
    const double from = steps_at(part->signal, part->first), to = steps_at(part->signal, part->last);
    part->lowest = (int64_t)(ecc_clamp(from < to ? from : to, -1, count - 1) + 1);
    part->end = (int64_t)ceil(ecc_clamp(from < to ? to : from, part->lowest, count));
    int64_t *intervals = part->intervals;
    for (int64_t k = part->lowest; k < part->end; k++)
        intervals[k] = part->first;
    const double lowest = part->lowest, end = part->end;
    for (int64_t i = part->first + 1; i < part->last; i++)
        intervals[(int64_t)ecc_clamp(steps_at(part->signal, i) + 1, lowest, end)] = i;
    for (int64_t k = part->lowest, latest = 0; k < part->end; k++)
        intervals[k] = latest = intervals[k] > latest ? intervals[k] : latest;
}

ECC_INLINE void add_times_of(run part, ecc_series signal, bool is_even, double *elapsed) {
#pragma omp simd
    for (int64_t k = part.lowest; k < part.end; k++) {
        const int64_t i = part.intervals[k];
        const double from = steps_at(&signal, i), to = steps_at(&signal, i + 1);
        const double duration = time_between(&signal, is_even, i, i + 1);
        const double share = ((double)k - (from < to ? from : to)) / fabs(to - from);
        const double scale = (to - from) * PHASE_STEP / (duration * signal.omega[i] * signal.omega[i + 1]);
        elapsed[k] += time_between(&signal, is_even, part.first, i) +
                      duration * time_share(share, scale * signal.omega[i + 1], scale * signal.omega[i]);
    }
}

/* Adds to each point that the run passes the time that it spends below. */
ECC_KERNEL(add_times, (const run *part, double *elapsed), (part, elapsed)) {
    if (part->signal->step > 0)
        add_times_of(*part, *part->signal, true, elapsed);
    else
        add_times_of(*part, *part->signal, false, elapsed);
}

ecc_status make_phase_grid(const ecc_call *call, const ecc_series *signal, double span, phase_grid *grid) {
    const size_t steps = (size_t)(span / PHASE_STEP), count = steps + 1;
    double *elapsed = ECC_SCRATCH(call, double, 2 * count + 1);
    run part = {signal, .intervals = ECC_SCRATCH(call, int64_t, count + 1)};
    if (!elapsed || !part.intervals)
        return ECC_FAILED;
    memset(elapsed, 0, (2 * count + 1) * sizeof *elapsed);
    double *completed = elapsed + count; /* the time of the runs that end just below each point */
    for (const int64_t last = (int64_t)signal->length - 1; part.first < last; part.first = part.last) {
        int64_t top = part.first;
        while (top < last && signal->phase[top + 1] > signal->phase[top])
            top++;
        part.last = top > part.first ? top : top + 1;
        find_intervals(&part, (int64_t)count);
        if (part.end > part.lowest)
            add_times(call, &part, elapsed);
        completed[part.end] += time_between(signal, signal->step > 0, part.first, part.last);
    }
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        sum += completed[k];
        elapsed[k] += sum;
    }
    *grid = (phase_grid){signal, steps, steps * PHASE_STEP, elapsed};
    return ECC_OK;
}

/* By the cubic through the four nearest points. */
double elapsed_at(const phase_grid *grid, double phase) {
    const size_t k = (size_t)ecc_clamp(phase / PHASE_STEP, 1, grid->steps - 2);
    const double *y = grid->elapsed + k - 1, u = phase / PHASE_STEP - k;
    const double curvature = (2 - u) * (y[0] - 2 * y[1] + y[2]) + (1 + u) * (y[1] - 2 * y[2] + y[3]);
    return y[1] + u * (y[2] - y[1]) - u * (1 - u) * curvature / 6;
}

/* From a triangular average of dt/dphase, which keeps fast noise from aliasing down to the radial frequency. */
static double smoothed_log_omega(const phase_grid *grid, size_t start, size_t width) {
    double sum = 0;
    for (size_t k = start; k < start + width; k++)
        sum += grid->elapsed[k + width] - grid->elapsed[k];
    return log(width * width * PHASE_STEP / sum);
}

/* With f = ln omega_gw, averaging exp(-f) lowers f by (f'^2 - f'') times half the triangle's variance. That is added
 * back. */
size_t bin_frequency(const phase_grid *grid, size_t first, size_t last, size_t width, double *phase,
                     double *log_omega) {
    const size_t count = (last - first + 1) / width - 3;
    const double half_variance = (2 - 1.0 / (width * width)) / 24; /* in bins squared */
    double before = smoothed_log_omega(grid, first, width), here = smoothed_log_omega(grid, first + width, width);
    for (size_t i = 0; i < count; i++) {
        const double after = smoothed_log_omega(grid, first + (i + 2) * width, width);
        const double slope = (after - before) / 2, curvature = before - 2 * here + after;
        phase[i] = (first + (i + 2) * width - 0.5) * PHASE_STEP;
        log_omega[i] = here + half_variance * (slope * slope - curvature);
        before = here;
        here = after;
    }
    return count;
}

/* A share of the eighth difference is taken off first. That stops what would alias to the radial frequency, and leaves
 * the signal as it is. */
size_t thin_bins(size_t count, double *phase, double *log_omega, double *room, double *roughness) {
    enum { REACH = 4 };
    double squares = 0;
    memcpy(room, log_omega, count * sizeof *room);
    size_t kept = 0;
    for (size_t i = (count - 1) % 2; i < count; i += 2) {
        const double *f = room + i;
        double difference = 0;
        if (i >= REACH && i + REACH < count)
            difference = 70 * f[0] - 56 * (f[-1] + f[1]) + 28 * (f[-2] + f[2]) - 8 * (f[-3] + f[3]) + (f[-4] + f[4]);
        squares += difference * difference;
        phase[kept] = phase[i];
        log_omega[kept++] = f[0] - difference / 256;
    }
    *roughness = sqrt(squares / kept);
    return kept;
}
