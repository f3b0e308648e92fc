/* Local maxima and minima of a series, for the Amplitude, Frequency and Residual methods (Shaikh et al.,
 * arXiv:2507.08345, Sec. 2.4). The Fits methods (tangent.c) use the same search about a baseline.
 *
 * Departures: gw_eccentricity takes samples as extrema, if their peaks are wide enough in time. Here an extremum must
 * stand out over a stretch of phase, and is located between samples, so that the result does not depend on the time
 * step. */
#include <eccflow/kit.h>

/* An extremum must stand out this far on each side: well short of the other kind, half an orbit away. */
#define REACH (0.3 * ECC_ORBIT)
#define OUTLINE_SPACING 0.5 /* radians between the points that are compared: 25 an orbit */
/* Next to the end of the data, a ripple on a slope would pass for a peak. So each side of a peak must drop by this
 * share, an empirical one, of the other side's drop. */
#define LEAST_DROP_SHARE 0.02
/* Newton's method stops at a step of this share of a sample, which leaves about its square. Its bisections need 15
 * steps. */
#define TIME_TOLERANCE 1e-4
enum { MOST_NEWTON_STEPS = 40 };

/* y less the baseline, with the sign that makes this kind of extremum a maximum. */
static double height(ecc_grid grid, const double *y, const ecc_baseline *baseline, ecc_kind kind, size_t i) {
    const double d = grid.t[i] - baseline->origin;
    return kind * (y[i] - d * (baseline->linear + d * (baseline->quadratic + d * baseline->cubic)));
}

/* Newton's method on the slope, kept between the neighbours of the highest sample. */
static void locate_between_samples(ecc_grid grid, const double *y, const ecc_baseline *baseline, ecc_kind kind,
                                   ecc_peak *peak) {
    const size_t i = peak->sample;
    const double top = height(grid, y, baseline, kind, i);
    const double rise = top - height(grid, y, baseline, kind, i - 1),
                 fall = top - height(grid, y, baseline, kind, i + 1);
    ecc_patch patch = ecc_patch_at(grid, y, rise < fall ? i - 1 : i);
    const double origin = patch.origin; /* offsets from it keep their digits on a GPS axis */
    patch.origin = 0;
    double low = grid.t[i - 1] - origin, high = grid.t[i + 1] - origin, at = grid.t[i] - origin;
    if (rise + fall > 0) /* the top of a parabola, were the samples even */
        at += patch.unit * (rise - fall) / (2 * (rise + fall));
    double here[3]; /* y and its first two derivatives */
    for (int iteration = 0; iteration < MOST_NEWTON_STEPS; iteration++) {
        ecc_patch_evaluate(&patch, at, here);
        const double d = at + (origin - baseline->origin);
        const double slope = here[1] - (baseline->linear + d * (2 * baseline->quadratic + 3 * d * baseline->cubic));
        const double newton = at - slope / (here[2] - (2 * baseline->quadratic + 6 * d * baseline->cubic));
        if (kind * slope > 0)
            low = at;
        else
            high = at;
        const double step = (newton >= low && newton <= high ? newton : (low + high) / 2) - at;
        at += step;
        here[0] += step * (here[1] + step * here[2] / 2);
        here[1] += step * here[2];
        if (fabs(step) < TIME_TOLERANCE * patch.unit)
            break;
    }
    *peak = (ecc_peak){i, origin + at, here[0], here[1], here[2]};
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
    for (size_t j = k; j > 0 && phase[k] - phase[j] < reach; j--) {
        const double drop = kind * (y[k] - y[j - 1]);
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
    return left > LEAST_DROP_SHARE * right && right > LEAST_DROP_SHARE * left;
}

/* Peaks are picked on the outline, where noise has little say, and then located on the samples. */
static ecc_status peaks_on_outline(const ecc_call *call, const ecc_series *signal, const double *y,
                                   ecc_outline *outline, ecc_kind kind, ecc_passages *passages) {
    double *times = ECC_KEEP(call, double, outline->count / 2);
    if (!times)
        return ECC_FAILED;
    for (size_t k = 0; k < outline->count; k++)
        outline->y[k] = y[outline->index[k]];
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

ecc_status ecc_find_peaks(const ecc_call *call, const ecc_series *signal, const double *y, ecc_kind kind,
                          ecc_passages *passages) {
    ecc_outline outline;
    if (ecc_outline_of(call, signal, OUTLINE_SPACING, &outline))
        return ECC_FAILED;
    return peaks_on_outline(call, signal, y, &outline, kind, passages);
}

ecc_status ecc_publish_peaks(const ecc_call *call, const double *y) {
    return ecc_publish_peaks_of(call, call->inputs[0], y);
}

ecc_status ecc_publish_peaks_of(const ecc_call *call, const ecc_series *signal, const double *y) {
    ecc_outline outline;
    ecc_extrema extrema = {0};
    if (ecc_diagnose_searched(call, signal->length, signal->t, y) ||
        ecc_outline_of(call, signal, OUTLINE_SPACING, &outline) ||
        peaks_on_outline(call, signal, y, &outline, ECC_PERICENTERS, &extrema.pericenters) ||
        peaks_on_outline(call, signal, y, &outline, ECC_APOCENTERS, &extrema.apocenters))
        return ECC_FAILED;
    return ecc_publish(call, 0, &extrema);
}
