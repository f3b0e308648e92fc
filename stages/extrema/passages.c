/* What all extrema methods share. A passage is a pericenter or an apocenter: its time, and there omega_gw, which is the
 * paper's omega_p or omega_a (Shaikh et al., arXiv:2507.08345, Sec. 2.4), and phase_gw. */
#include <eccflow/kit.h>

/* A Newtonian orbit takes exactly 4 pi, and an extremum on a steep trend is displaced a little. */
#define SHORTEST_GAP (0.85 * ECC_ORBIT)

const ecc_port ecc_extrema_inputs[] = {{"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"}, {0}};
const ecc_port ecc_residual_inputs[] = {
    {"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"},
    {"counterpart", ECC_SERIES, "the same of a quasicircular binary, at least as long", ECC_OPTIONAL},
    {0}};
const ecc_port ecc_extrema_outputs[] = {{"extrema", ECC_EXTREMA, "pericenters and apocenters, before cleaning"}, {0}};

static double value_within(ecc_grid grid, const double *y, size_t interval, double t) {
    const ecc_patch patch = ecc_patch_at(grid, y, interval);
    const double u = (t - patch.origin) / patch.unit;
    double value = 0;
    for (size_t k = ECC_PATCH_POINTS; k-- > 0;)
        value = value * u + patch.coefficients[k];
    return value;
}

ecc_status ecc_sample_passages(const ecc_call *call, const ecc_series *signal, size_t count, const double *t,
                               ecc_passages *passages) {
    double *omega = ECC_KEEP(call, double, count), *phase = ECC_KEEP(call, double, count);
    if (!omega || !phase)
        return ECC_FAILED;
    const ecc_grid grid = ecc_series_grid(signal);
    for (size_t i = 0, sample = 0, gap = 0; i < count; i++) {
        const size_t before = sample;
        sample = ecc_locate_near(grid.length, grid.t, t[i], before + gap);
        gap = sample - ecc_min_size(before, sample);
        const size_t likely_next = ecc_min_size(sample + gap, grid.length - 1); /* a long signal is not in the cache */
        __builtin_prefetch(grid.t + likely_next);
        __builtin_prefetch(signal->omega + likely_next);
        __builtin_prefetch(signal->phase + likely_next);
        omega[i] = value_within(grid, signal->omega, sample, t[i]);
        phase[i] = value_within(grid, signal->phase, sample, t[i]);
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
