/* The secular trend of the Residual methods (Shaikh et al., arXiv:2507.08345, Sec. 2.4): amp_gw or omega_gw of a
 * quasicircular counterpart, shifted in time so that the mergers coincide.
 *
 * Unless both hold a merger, the shift is not known, and the frequencies must decide. At equal times before the merger
 * the ratio r = omega_gw / omega_circular has, at leading order in e and in the post-Newtonian series,
 *
 *     <r> = (1 - e^2)^(21/16),   <r^2> / <r>^2 = 1 + 9 e^2 / 8,   so that   ln <r> = -k ln(<r^2> / <r>^2)     (1)
 *
 * with k = 7/6, since e shortens the time to the merger by (1 - e^2)^(7/2), and omega goes as its power -3/8. No shift
 * (one time axis) is taken if it meets (1). So is the one that aligns the ends of two inspirals, also if they end at
 * one mean frequency. Otherwise (1) is solved for the shift. gw_eccentricity always aligns the loudest samples.
 *
 * peaks.c finds the extrema of the residual. */
#include <eccflow/extrema/counterpart.h>
#include <eccflow/kit.h>

/* The counterpart has no structure within an orbit, so a spline through 25 points an orbit is exact enough. */
#define SPACING 0.5
/* The means of (1) are over the last orbits in common, where e is least: this many if there are, and at least that. */
static const double MEAN_ORBITS = 10, FEWEST_COMMON_ORBITS = 2;
static const double END_ORBITS =
    4; /* for the mean frequency at the end: the fewest that leak under a tenth of a swing */
/* SEOBNRv5EHM and SXS:BBH:2305 have k from 1.00 to 1.06. Its relative doubt covers those and 7/6. */
static const double LAG_OVER_SWING = 1.03, DOUBT_OF_LAG = 0.15;
/* A Hann window over N periods lets sqrt(2) / (pi N^3) of an r.m.s. swing through, and a period may take two orbits. */
static const double LEAKAGE_IN_ONE_ORBIT = 4;
static const double MODELS_DIFFER = 1e-3; /* in frequency; an empirical floor, below which no shift is sought */
/* A mismatch m tilts the residual, which moves an extremum by about m / (e n T) of mean anomaly, n T being the anomaly
 * left to the merger. At this share of the r.m.s. swing, e changes by under 1e-3 until two radial periods before it. */
static const double HARMLESS_IN_SWINGS = 0.3;
/* Aligned mergers are doubted if (1) is missed by this much more, as with a mass that is 8 % off. */
static const double GROSS_MISMATCH = 0.05;
/* A solved shift serves for the counterpart's own value only if it leaves its frequency open by less than this. */
static const double MOST_DOUBT_OF_VALUE = 3e-3;
enum { BISECTIONS = 24 }; /* to a ten-millionth of the counterpart's length */

typedef struct {
    const ecc_series *signal, *counterpart;
    bool for_trend;      /* only the counterpart's slope matters, and not its value */
    ecc_outline outline; /* of the signal */
    ecc_curve omega;     /* of the counterpart, on its own axis */
} pair;

typedef struct {
    double shift, log_ratio;
    double mismatch, tolerance; /* of (1). The mismatch grows with the shift, and is NaN without orbits in common */
} alignment;

static alignment try_shift(const pair *both, double shift, double most_orbits) {
    const ecc_outline *outline = &both->outline;
    const double *t = outline->t, *phase = outline->phase;
    const size_t last = ecc_locate(outline->count, t, both->omega.t_max + shift);
    const size_t first = ecc_max_size(ecc_locate(outline->count, phase, phase[last] - most_orbits * ECC_ORBIT),
                                      ecc_locate(outline->count, t, both->omega.t_min + shift));
    const double orbits = (phase[last] - phase[first]) / ECC_ORBIT;
    if (!(orbits >= FEWEST_COMMON_ORBITS))
        return (alignment){shift, NAN, NAN, NAN};
    double weights = 0, sum = 0, squares = 0;
    for (size_t k = first; k < last; k++) {
        const double step = t[k + 1] - t[k], middle = t[k] + step / 2;
        const double weight = step * pow(sin(ECC_PI * (middle - t[first]) / (t[last] - t[first])), 2);
        const double ratio = (phase[k + 1] - phase[k]) / step / ecc_curve_at(&both->omega, middle - shift);
        weights += weight;
        sum += weight * ratio;
        squares += weight * ratio * ratio;
    }
    const double swing = fmax(0, log(squares * weights / (sum * sum)));
    const double log_ratio = log(sum / weights), lag = LAG_OVER_SWING * swing;
    const double leakage = LEAKAGE_IN_ONE_ORBIT / pow(orbits, 3) * sqrt(swing);
    const double harmless = both->for_trend ? HARMLESS_IN_SWINGS * sqrt(swing) : 0;
    return (alignment){shift, log_ratio, log_ratio + lag, DOUBT_OF_LAG * lag + leakage + harmless + MODELS_DIFFER};
}

/* The largest shift at which the counterpart starts in time. Two steps are allowed for, since the starts and the
 * mergers fall anywhere between samples. */
static double latest_shift(const pair *both) {
    const double *t = both->counterpart->t;
    return both->signal->t[0] - t[0] + 2 * (t[1] - t[0]);
}

static bool fits(alignment tried) {
    return fabs(tried.mismatch) <= tried.tolerance;
}

static alignment solve_for_shift(const pair *both) {
    double early = both->signal->t[0] - both->omega.t_max;
    alignment late = try_shift(both, latest_shift(both), MEAN_ORBITS);
    for (int i = 0; i < BISECTIONS && late.mismatch > 0; i++) {
        const alignment middle = try_shift(both, (early + late.shift) / 2, MEAN_ORBITS);
        if (middle.mismatch > 0)
            late = middle;
        else
            early = middle.shift;
    }
    return late;
}

/* Whether two inspirals end at one stage, as far as the data tell, and better so than they share an axis. */
static bool end_together(const ecc_call *call, const pair *both, alignment unshifted, double shift) {
    const alignment by_ends = try_shift(both, shift, MEAN_ORBITS), at_end = try_shift(both, shift, END_ORBITS);
    if (fits(unshifted) && !(fabs(by_ends.mismatch) < fabs(unshifted.mismatch)))
        return false;
    if (fabs(at_end.log_ratio) <= at_end.tolerance)
        return true;
    if (fits(by_ends) && !both->for_trend && by_ends.tolerance > MOST_DOUBT_OF_VALUE)
        ecc_warn(
            call, "counterpart_shifted",
            "neither waveform has a merger, so the counterpart was shifted by %.6g to end with the waveform, which "
            "their frequencies confirm only to %.1f %%",
            shift, 100 * by_ends.tolerance);
    return fits(by_ends);
}

static ecc_status align_without_mergers(const ecc_call *call, const pair *both, double *shift) {
    const alignment unshifted = try_shift(both, 0, MEAN_ORBITS);
    *shift = both->signal->t[both->signal->length - 1] - both->omega.t_max;
    if (!both->signal->has_merger && !both->counterpart->has_merger && end_together(call, both, unshifted, *shift))
        return ECC_OK;
    *shift = 0;
    if (fits(unshifted))
        return ECC_OK;
    const alignment solved = solve_for_shift(both);
    *shift = solved.shift;
    if (!fits(solved))
        return ecc_fail(call,
                        "the waveform or its counterpart has no merger, and no shift in time makes their "
                        "frequencies agree; give a counterpart of the same binary, in the same units, that starts "
                        "at a lower frequency and covers the waveform");
    if (!both->for_trend && solved.tolerance > MOST_DOUBT_OF_VALUE)
        return ecc_fail(call,
                        "the waveform or its counterpart has no merger, and their frequencies align them only to %.1f "
                        "%%, too roughly for %s; give both with their mergers, or on one time axis",
                        100 * solved.tolerance, call->stage->name);
    ecc_warn(call, "counterpart_shifted",
             "the waveform or its counterpart has no merger, so the counterpart was shifted by %.6g to where their "
             "frequencies agree",
             *shift);
    return ECC_OK;
}

static ecc_status align(const ecc_call *call, const pair *both, double *shift) {
    if (both->signal->has_merger && both->counterpart->has_merger) {
        *shift = both->signal->t_merger - both->counterpart->t_merger;
        const alignment tried = try_shift(both, *shift, MEAN_ORBITS);
        if (fabs(tried.mismatch) > tried.tolerance + GROSS_MISMATCH)
            ecc_warn(call, "counterpart_mismatch",
                     "with the mergers aligned, the counterpart's frequency is %.0f %% off what the waveform implies; "
                     "check that it has the same masses, spins and units",
                     100 * fabs(expm1(tried.mismatch)));
    } else if (align_without_mergers(call, both, shift)) {
        return ECC_FAILED;
    }
    if (*shift > latest_shift(both))
        return ecc_fail(
            call,
            "with the mergers aligned, the counterpart starts %.6g after the waveform; give a longer one, or "
            "drop the waveform's start with `--junk-orbits`",
            both->omega.t_min + *shift - both->signal->t[0]);
    return ECC_OK;
}

static ecc_status shifted_spline(const ecc_call *call, const ecc_outline *outline, const double *column, double shift,
                                 ecc_curve *curve) {
    double *t = ECC_KEEP(call, double, outline->count), *y = ECC_KEEP(call, double, outline->count);
    if (!t || !y)
        return ECC_FAILED;
    for (size_t k = 0; k < outline->count; k++) {
        t[k] = outline->t[k] + shift;
        y[k] = column[outline->index[k]];
    }
    return ecc_spline(call, outline->count, t, y, curve);
}

/* Also gives the number of the signal's samples that the curve covers. */
static ecc_status lay_over(const ecc_call *call, const ecc_series *signal, const ecc_series *counterpart,
                           const double *column, bool for_trend, ecc_curve *curve, size_t *covered) {
    if (!counterpart)
        return ecc_fail(
            call,
            "%s needs a quasicircular counterpart, and the input has none; give one with `--zeroecc FILE` or "
            "as the group 'zeroecc', or use another method",
            call->stage->name);
    pair both = {signal, counterpart, for_trend};
    ecc_outline outline;
    double shift = 0;
    if (ecc_outline_of(call, signal, SPACING, &both.outline) || ecc_outline_of(call, counterpart, SPACING, &outline) ||
        shifted_spline(call, &outline, counterpart->omega, 0, &both.omega) || align(call, &both, &shift) ||
        shifted_spline(call, &outline, column, shift, curve))
        return ECC_FAILED;
    const double *end = counterpart->t + counterpart->length - 1;
    const double reach = curve->t_max + 2 * (end[0] - end[-1]); /* as at the start */
    *covered = ecc_locate(signal->length, signal->t, reach) + 2;
    if (*covered < signal->length && (!for_trend || *covered < 2 * ECC_PATCH_POINTS))
        return ecc_fail(call, "once aligned, the counterpart ends %.6g before the waveform; give a longer one",
                        signal->t[signal->length - 1] - curve->t_max);
    return ECC_OK;
}

ecc_status ecc_counterpart_curve(const ecc_call *call, const ecc_series *signal, const ecc_series *counterpart,
                                 const double *column, ecc_curve *curve) {
    size_t covered;
    return lay_over(call, signal, counterpart, column, false, curve, &covered);
}

ecc_status ecc_publish_residual_peaks(const ecc_call *call, const double *y, const double *y_circular) {
    ecc_series common = *(const ecc_series *)call->inputs[0];
    ecc_curve circular = {0};
    size_t covered = 0;
    if (lay_over(call, &common, call->inputs[1], y_circular, true, &circular, &covered))
        return ECC_FAILED;
    if (covered < common.length)
        ecc_warn(call, "counterpart_ends_early", "the counterpart ends at t = %.10g, so no later extrema were sought",
                 circular.t_max);
    common.length = covered;
    double *residual = ECC_SCRATCH(call, double, common.length);
    if (!residual)
        return ECC_FAILED;
    circular.evaluate(circular.state, common.length, common.t, residual, NULL);
    for (size_t i = 0; i < common.length; i++)
        residual[i] = y[i] - residual[i];
    return ecc_publish_peaks_of(call, &common, residual);
}
