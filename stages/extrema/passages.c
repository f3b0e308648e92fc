/* What all extrema methods share. A passage is a pericenter or an apocenter: its time, and there omega_gw, which is the
 * paper's omega_p or omega_a (Shaikh et al., arXiv:2507.08345, Sec. 2.4), and phase_gw. */
#include <eccflow/kit.h>
#include <eccflow/numerics/lanes.h>

/* A Newtonian orbit takes exactly 4 pi, and an extremum on a steep trend is displaced a little. */
#define SHORTEST_GAP (0.85 * ECC_ORBIT)

const ecc_port ecc_extrema_inputs[] = {{"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"}, {0}};
const ecc_port ecc_residual_inputs[] = {
    {"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"},
    {"counterpart", ECC_SERIES, "the same of a quasicircular binary, at least as long", ECC_OPTIONAL},
    {0}};
const ecc_port ecc_extrema_outputs[] = {{"extrema", ECC_EXTREMA, "pericenters and apocenters, before cleaning"}, {0}};

_Static_assert((int)ECC_PATCH_POINTS == (int)ECC_LANES, "the samples of a patch fill one vector");

/* Lagrange's weights at time t, on the samples of the patch around an interval. Returns the first of those. */
ECC_INLINE size_t find_weights(ecc_grid grid, size_t interval, double t, double weights[ECC_LANES]) {
    const size_t first = ecc_min_size(interval - ecc_min_size(interval, ECC_LANES / 2 - 1), grid.length - ECC_LANES);
    static const double PLACES[ECC_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    const double *x = grid.step > 0 ? PLACES : grid.t + first;
    const double at = grid.step > 0 ? x[interval - first] + (t - grid.t[interval]) / grid.step : t;
    ECC_FOR_LANES(i) {
        double numerator = 1, denominator = 1;
#pragma GCC unroll 8
        for (size_t k = 0; k < ECC_LANES; k++) {
            numerator *= x[i] == x[k] ? 1 : at - x[k];
            denominator *= x[i] == x[k] ? 1 : x[i] - x[k];
        }
        weights[i] = numerator / denominator;
    }
    return first;
}

/* The weights add up to 1, and only differences meet their round-off. */
ECC_INLINE double weigh(const double weights[ECC_LANES], const double *y) {
    double terms[ECC_LANES];
    ECC_FOR_LANES(i)
        terms[i] = weights[i] * (y[i] - y[ECC_LANES / 2]);
    return y[ECC_LANES / 2] + ecc_add_lanes(terms);
}

ECC_KERNEL(sample_at, (const ecc_series *signal, size_t count, const double *t, double *omega, double *phase),
           (signal, count, t, omega, phase)) {
    const ecc_grid grid = ecc_series_grid(signal);
    for (size_t i = 0, sample = 0, gap = 0; i < count; i++) {
        const size_t before = sample;
        sample = ecc_locate_near(grid.length, grid.t, t[i], before + gap);
        gap = sample - ecc_min_size(before, sample);
        const size_t likely_next = ecc_min_size(sample + gap, grid.length - 1); /* a long signal is not in the cache */
        __builtin_prefetch(grid.t + likely_next);
        __builtin_prefetch(signal->omega + likely_next);
        __builtin_prefetch(signal->phase + likely_next);
        double weights[ECC_LANES];
        const size_t first = find_weights(grid, sample, t[i], weights);
        omega[i] = weigh(weights, signal->omega + first);
        phase[i] = weigh(weights, signal->phase + first);
    }
}

ecc_status ecc_sample_passages(const ecc_call *call, const ecc_series *signal, size_t count, const double *t,
                               ecc_passages *passages) {
    double *omega = ECC_KEEP(call, double, count), *phase = ECC_KEEP(call, double, count);
    if (!omega || !phase)
        return ECC_FAILED;
    if (signal->length >= ECC_PATCH_POINTS)
        sample_at(call, signal, count, t, omega, phase);
    for (size_t i = 0; signal->length < ECC_PATCH_POINTS && i < count; i++) {
        omega[i] = ecc_interpolate(ecc_series_grid(signal), signal->omega, t[i]);
        phase[i] = ecc_interpolate(ecc_series_grid(signal), signal->phase, t[i]);
    }
    *passages = (ecc_passages){count, t, omega, phase};
    return ECC_OK;
}

size_t ecc_longest_regular_run(size_t count, const double *phase, double ratio, size_t *first) {
    size_t longest = ecc_min_size(count, 1), start = 0;
    *first = 0;
    for (size_t i = 1; i < count; i++) {
        const double gap = phase[i] - phase[i - 1];
        const double before = i - start > 1 ? phase[i - 1] - phase[i - 2] : gap;
        if (!(gap >= SHORTEST_GAP) || gap > ratio * before)
            start = i;
        else if (before > ratio * gap)
            start = i - 1;
        if (i + 1 - start > longest) {
            longest = i + 1 - start;
            *first = start;
        }
    }
    return longest;
}

ecc_status ecc_diagnose_searched(const ecc_call *call, size_t count, const double *t, const double *y) {
    if (!call->wants_diagnostics)
        return ECC_OK;
    ecc_table_builder table = ecc_table_begin(call, count);
    double *times = ecc_table_new_column(&table, ECC_COL_T), *values = ecc_table_new_column(&table, ECC_COL_VALUE);
    if (!times || !values)
        return ECC_FAILED;
    memcpy(times, t, count * sizeof *t);
    memcpy(values, y, count * sizeof *y);
    ecc_table_text(&table, "method", call->stage->name);
    return ecc_table_diagnose(&table, ECC_DIAGNOSTIC_SEARCHED);
}
