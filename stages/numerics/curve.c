/* Evaluating and inverting any curve, and building cubic Hermite curves and not-a-knot splines. */
#include <eccflow/call/call.h>
#include <eccflow/numerics/curve.h>
#include <eccflow/numerics/sample.h>
#include <math.h>

/* Relative: a value this far outside a curve's range is round-off, and counts as its end. A root is sought a hundred
 * times closer. The iterations would suffice for bisection alone. */
static const double ROUND_OFF = 1e-13;
enum { MAX_ITERATIONS = 100 };

double ecc_curve_at(const ecc_curve *curve, double t) {
    double value;
    curve->evaluate(curve->state, 1, &t, &value, NULL);
    return value;
}

double ecc_curve_misfit(const ecc_curve *curve, size_t count, const double *t, const double *y) {
    enum { BATCH = 64 };
    double sum = 0, values[BATCH];
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t length = ecc_min_size(BATCH, count - first);
        curve->evaluate(curve->state, length, t + first, values, NULL);
        for (size_t i = 0; i < length; i++)
            sum += pow(values[i] / y[first + i] - 1, 2);
    }
    return sqrt(sum / count);
}

bool ecc_curve_rises(const ecc_curve *curve) {
    enum { COUNT = 64 };
    double t[COUNT], values[COUNT];
    ecc_curve_times(curve, COUNT, t);
    curve->evaluate(curve->state, COUNT, t, values, NULL);
    for (size_t i = 1; i < COUNT; i++)
        if (!(values[i] > values[i - 1]))
            return false;
    return true;
}

double ecc_curve_solve(const ecc_curve *curve, double value) {
    double low = curve->t_min, high = curve->t_max;
    const double first = ecc_curve_at(curve, low), last = ecc_curve_at(curve, high);
    const double slack = ROUND_OFF * fabs(value);
    if (!(value >= first - slack && value <= last + slack))
        return NAN;
    if (value <= first || value >= last)
        return value <= first ? low : high;
    /* Newton's method, held inside a shrinking bracket. */
    double t = low + (high - low) * (value - first) / (last - first);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double here, slope;
        curve->evaluate(curve->state, 1, &t, &here, &slope);
        if (fabs(here - value) <= slack / 100)
            break;
        low = here < value ? t : low;
        high = here < value ? high : t;
        const double newton = t - (here - value) / slope;
        const double next = newton > low && newton < high ? newton : low + (high - low) / 2;
        if (next == t)
            break;
        t = next;
    }
    return t;
}

typedef struct {
    size_t count;
    const double *t, *y, *slopes;
} hermite;

static void evaluate_hermite(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const hermite *knots = state;
    size_t k = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(t[i] >= knots->t[k] && t[i] < knots->t[k + 1]))
            k = i ? ecc_locate_near(knots->count, knots->t, t[i], k + 1) : ecc_locate(knots->count, knots->t, t[i]);
        const double width = knots->t[k + 1] - knots->t[k], u = (t[i] - knots->t[k]) / width;
        const double chord = (knots->y[k + 1] - knots->y[k]) / width, start = knots->slopes[k];
        const double cubic = start + knots->slopes[k + 1] - 2 * chord, quadratic = chord - start - cubic;
        values[i] = knots->y[k] + width * u * (start + u * (quadratic + u * cubic));
        if (slopes)
            slopes[i] = start + u * (2 * quadratic + 3 * u * cubic);
    }
}

ecc_status ecc_hermite(const ecc_call *call, size_t count, const double *t, const double *y, const double *slopes,
                       ecc_curve *curve) {
    if (count < 2)
        return ecc_fail(call, "a curve needs at least 2 points, and has %zu", count);
    hermite *knots = ECC_KEEP(call, hermite, 1);
    if (!knots)
        return ECC_FAILED;
    *knots = (hermite){count, t, y, slopes};
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate_hermite, .state = knots};
    return ECC_OK;
}

/* Of the line through 2 points, or the parabola through 3. */
static void polynomial_slopes(size_t count, const double *t, const double *y, double *slopes) {
    const double chord = (y[1] - y[0]) / (t[1] - t[0]);
    const double bend = count == 3 ? ((y[2] - y[1]) / (t[2] - t[1]) - chord) / (t[2] - t[0]) : 0;
    for (size_t i = 0; i < count; i++)
        slopes[i] = chord + bend * ((t[i] - t[0]) + (t[i] - t[1]));
}

/* The right side of an end equation: the third derivative is continuous between the outer and the inner interval. */
static double not_a_knot(double outer, double inner, double outer_chord, double inner_chord) {
    return ((3 * outer + 2 * inner) * inner * outer_chord + outer * outer * inner_chord) / (outer + inner);
}

void ecc_spline_slopes(size_t count, const double *t, const double *y, double *slopes, double *work) {
    if (count < 4) {
        polynomial_slopes(count, t, y, slopes);
        return;
    }
    /* A tridiagonal system; `work` holds its upper diagonal after elimination. */
    double before = t[1] - t[0], after = t[2] - t[1];
    double chord_before = (y[1] - y[0]) / before, chord_after = (y[2] - y[1]) / after;
    work[0] = (before + after) / after;
    slopes[0] = not_a_knot(before, after, chord_before, chord_after) / after;
    for (size_t i = 1; i + 1 < count; i++) {
        if (i > 1) {
            before = after;
            chord_before = chord_after;
            after = t[i + 1] - t[i];
            chord_after = (y[i + 1] - y[i]) / after;
        }
        const double scale = 1 / (2 * (before + after) - after * work[i - 1]);
        work[i] = before * scale;
        slopes[i] = (3 * (after * chord_before + before * chord_after) - after * slopes[i - 1]) * scale;
    }
    const size_t last = count - 1;
    slopes[last] = (not_a_knot(after, before, chord_after, chord_before) - (before + after) * slopes[last - 1]) /
                   (before - (before + after) * work[last - 1]);
    for (size_t i = last; i-- > 0;)
        slopes[i] -= work[i] * slopes[i + 1];
}

ecc_status ecc_spline(const ecc_call *call, size_t count, const double *t, const double *y, ecc_curve *curve) {
    double *slopes = ECC_KEEP(call, double, count), *work = ECC_SCRATCH(call, double, count);
    if (!slopes || !work)
        return ECC_FAILED;
    if (count >= 2)
        ecc_spline_slopes(count, t, y, slopes, work);
    return ecc_hermite(call, count, t, y, slopes, curve);
}
