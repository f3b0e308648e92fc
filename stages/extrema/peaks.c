#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <eccflow/extrema/extrema.h>
#include <eccflow/numerics/trend.h>
#include <math.h>
#include <string.h>

#define REACH (0.3 * ECC_ORBIT)
#define OUTLINE_SPACING 0.5
/* A Newtonian orbit takes exactly 4 pi, and an extremum on a steep trend is displaced a little. */
#define SHORTEST_GAP (0.85 * ECC_ORBIT)

const ecc_port ecc_extrema_inputs[] = {{"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"}, {0}};
const ecc_port ecc_residual_inputs[] = {
    {"signal", ECC_SERIES, "amp_gw, phase_gw and omega_gw"},
    {"counterpart", ECC_SERIES, "the same of a quasicircular binary, at least as long", ECC_OPTIONAL},
    {0}};
const ecc_port ecc_extrema_outputs[] = {{"extrema", ECC_EXTREMA, "pericenters and apocenters, before cleaning"}, {0}};

ecc_status ecc_sample_passages(const ecc_call *call, const ecc_series *signal, size_t count, const double *t,
                               ecc_passages *passages) {
    double *omega = ECC_KEEP(call, double, count), *phase = ECC_KEEP(call, double, count);
    if (!omega || !phase)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) {
        const size_t interval = ecc_locate(signal->length, signal->t, t[i]);
        const ecc_patch patches[] = {ecc_patch_at(ecc_series_grid(signal), signal->omega, interval),
                                     ecc_patch_at(ecc_series_grid(signal), signal->phase, interval)};
        double derivatives[2][3];
        ecc_patch_evaluate(&patches[0], t[i], derivatives[0]);
        ecc_patch_evaluate(&patches[1], t[i], derivatives[1]);
        omega[i] = derivatives[0][0];
        phase[i] = derivatives[1][0];
    }
    *passages = (ecc_passages){count, t, omega, phase};
    return ECC_OK;
}

static double height(ecc_grid grid, const double *y, const ecc_baseline *baseline, ecc_kind kind, size_t i) {
    const double d = grid.t[i] - baseline->origin;
    return kind * (y[i] - d * (baseline->linear + d * (baseline->quadratic + d * baseline->cubic)));
}

/* Newton's method on the slope, kept between the neighbours of the highest sample. */
static void locate_between_samples(ecc_grid grid, const double *y, const ecc_baseline *baseline, ecc_kind kind,
                                   ecc_peak *peak) {
    const size_t i = peak->sample;
    const bool leans_back = height(grid, y, baseline, kind, i - 1) > height(grid, y, baseline, kind, i + 1);
    ecc_patch patch = ecc_patch_at(grid, y, i - leans_back);
    const double origin = patch.origin; /* offsets from it keep their digits on a GPS axis */
    patch.origin = 0;
    double low = grid.t[i - 1] - origin, high = grid.t[i + 1] - origin, at = grid.t[i] - origin, here[3];
    for (int iteration = 0; iteration < 40; iteration++) {
        ecc_patch_evaluate(&patch, at, here);
        const double d = at + (origin - baseline->origin);
        const double slope = here[1] - (baseline->linear + d * (2 * baseline->quadratic + 3 * d * baseline->cubic));
        const double newton = at - slope / (here[2] - (2 * baseline->quadratic + 6 * d * baseline->cubic));
        *(kind * slope > 0 ? &low : &high) = at;
        const double step = (newton >= low && newton <= high ? newton : (low + high) / 2) - at;
        at += step;
        here[0] += step * (here[1] + step * here[2] / 2);
        if (fabs(step) < 1e-4 * patch.unit)
            break;
    }
    peak->t = origin + at;
    peak->y = here[0];
}

bool ecc_climb(ecc_grid grid, const double *y, ecc_baseline baseline, ecc_kind kind, size_t first, size_t start,
               size_t last, ecc_peak *peak) {
    size_t i = start;
    double top = height(grid, y, &baseline, kind, i);
    for (size_t stride = ecc_max_size(1, (last - first) / 4); stride;) {
        const size_t before = i - ecc_min_size(stride, i - first), after = ecc_min_size(i + stride, last);
        const double left = height(grid, y, &baseline, kind, before), right = height(grid, y, &baseline, kind, after);
        if (left > top || right > top) {
            i = left > right ? before : after;
            top = left > right ? left : right;
        } else {
            stride /= 2;
        }
    }
    if (i == first || i == last)
        return false;
    peak->sample = i;
    locate_between_samples(grid, y, &baseline, kind, peak);
    return true;
}

bool ecc_stands_out(size_t count, const double *phase, const double *y, ecc_kind kind, size_t k, double reach) {
    if (k == 0 || k + 1 >= count || !(kind * (y[k] - y[k - 1]) > 0 && kind * (y[k] - y[k + 1]) >= 0))
        return false;
    double left = 0, right = 0; /* the largest drop on each side */
    for (size_t j = k; j-- > 0 && phase[k] - phase[j + 1] < reach;) {
        const double drop = kind * (y[k] - y[j]);
        if (drop <= 0)
            return false;
        left = drop > left ? drop : left;
    }
    for (size_t j = k + 1; j < count && phase[j - 1] - phase[k] < reach; j++) {
        const double drop = kind * (y[k] - y[j]);
        if (drop < 0)
            return false;
        right = drop > right ? drop : right;
    }
    /* Next to the end of the data, a ripple on a slope would pass for a peak. */
    return left > 0.02 * right && right > 0.02 * left;
}

size_t ecc_longest_regular_run(size_t count, const double *phase, double ratio, size_t *first) {
    size_t longest = count > 0, start = 0;
    *first = 0;
    for (size_t i = 1; i < count; i++) {
        const double gap = phase[i] - phase[i - 1], before = i - start > 1 ? phase[i - 1] - phase[i - 2] : gap;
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

/* Peaks are picked on the outline, where noise has little say, and then located on the samples. */
static ecc_status peaks_on_outline(const ecc_call *call, const ecc_series *signal, const double *y,
                                   const ecc_outline *outline, ecc_kind kind, ecc_passages *passages) {
    double *times = ECC_KEEP(call, double, outline->count / 2);
    if (!times)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t k = 1; k + 1 < outline->count; k++) {
        ecc_peak peak;
        if (kind * (outline->y[k] - outline->y[k + 1]) >= 0 &&
            ecc_stands_out(outline->count, outline->phase, outline->y, kind, k, REACH) &&
            ecc_climb(ecc_series_grid(signal), y, (ecc_baseline){0}, kind, outline->index[k - 1], outline->index[k],
                      outline->index[k + 1], &peak))
            times[count++] = peak.t;
    }
    return ecc_sample_passages(call, signal, count, times, passages);
}

static ecc_status outline_values(const ecc_call *call, const ecc_series *signal, const double *y,
                                 ecc_outline *outline) {
    if (ecc_outline_of(call, signal, OUTLINE_SPACING, outline))
        return ECC_FAILED;
    for (size_t k = 0; k < outline->count; k++)
        outline->y[k] = y[outline->index[k]];
    return ECC_OK;
}

ecc_status ecc_find_peaks(const ecc_call *call, const ecc_series *signal, const double *y, ecc_kind kind,
                          ecc_passages *passages) {
    ecc_outline outline;
    return outline_values(call, signal, y, &outline) ? ECC_FAILED
                                                     : peaks_on_outline(call, signal, y, &outline, kind, passages);
}

ecc_status ecc_publish_peaks(const ecc_call *call, const double *y) {
    const ecc_series *signal = call->inputs[0];
    ecc_outline outline;
    ecc_extrema extrema = {0};
    if (ecc_diagnose_searched(call, signal->length, signal->t, y) || outline_values(call, signal, y, &outline) ||
        peaks_on_outline(call, signal, y, &outline, ECC_PERICENTERS, &extrema.pericenters) ||
        peaks_on_outline(call, signal, y, &outline, ECC_APOCENTERS, &extrema.apocenters))
        return ECC_FAILED;
    return ecc_publish(call, 0, &extrema);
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
