/* The decision in step (d) of Shaikh et al., arXiv:2507.08345 (Secs. 2.7.3 and 2.8): filter if r_filter > 0.2, with
 *
 *     r_filter = mean of the maxima of omega_asym / mean of the maxima of Delta omega_22      Eq. (19)
 *
 * omega_asym is the mode asymmetry of Eq. (14), and Delta omega_22 is omega_22 less its secular trend, a power law
 * A (T - t)^n (stages/numerics/trend.c). Eccentricity shows only in the denominator.
 *
 * Departures: both means take in (2,-2) as well, since which mode is (2,2) depends on the side from which the binary is
 * seen. gw_eccentricity decides for the amplitude apart; here one decision serves both. plugins/filter/lowpass/ acts
 * on it. */
#include <eccflow/kit.h>

#define SPACING 0.8 /* radians between the points used: 8 in a cycle of the spin-induced oscillation */
/* One power law spans this many orbits, and at least that many points. Over fewer the oscillations bend it, and over
 * many more it misses the trend. */
enum { TREND_ORBITS = 8, TREND_POINTS = 8 };
/* The asymmetry has one maximum an orbit, and the (2,2) mode at most a few more. */
#define REACH (ECC_ORBIT / 4)
#define HIGHEST_RATIO 1e3 /* stands for infinity, where Delta omega_22 has no maxima */

enum { AUTO, ON, OFF };
enum { BY_OMEGA, BY_AMPLITUDE, BY_EITHER };
typedef struct {
    int mode, basis;
    double threshold;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, mode, ECC_CHOICE), "auto", "low-pass away the spin wobble; auto goes by r_filter",
     .words = "auto|on|off"},
    {ECC_OPTION(options, threshold, ECC_NUMBER), "0.2", "the r_filter above which to filter", 0, INFINITY},
    {ECC_OPTION(options, basis, ECC_CHOICE), "omega", "the series that r_filter is taken from",
     .words = "omega|amplitude|either"},
    {0}};
static const ecc_port inputs[] = {{"signal", ECC_SERIES, "unfiltered"}, {0}};
static const ecc_port outputs[] = {{"decision", ECC_DECISION, "whether to filter; its evidence is r_filter"}, {0}};

/* The top of the parabola through point k and its neighbours, so that the height does not depend on where they fall. */
static double height_of_peak(const double *phase, const double *y, size_t k) {
    const double left = phase[k] - phase[k - 1], right = phase[k + 1] - phase[k];
    const double rise = (y[k] - y[k - 1]) / left, fall = (y[k] - y[k + 1]) / right;
    const double slope = (rise * right - fall * left) / (left + right);
    return y[k] + slope * slope * (left + right) / (4 * (rise + fall));
}

static double mean_maximum(const ecc_outline *outline, const double *y) {
    double sum = 0;
    size_t count = 0;
    for (size_t k = 1; k + 1 < outline->count; k++)
        if (y[k] >= y[k + 1] && y[k] > y[k - 1] &&
            ecc_stands_out(outline->count, outline->phase, y, ECC_PERICENTERS, k, REACH)) {
            sum += fabs(height_of_peak(outline->phase, y, k));
            count++;
        }
    return count ? sum / count : 0;
}

ECC_KERNEL(take_exponentials, (size_t count, double *y), (count, y)) {
    for (size_t k = 0; k < count; k++)
        y[k] = ecc_vector_exp(y[k]);
}

/* The four series of Eq. (19): omega_asym and Delta omega_22, each as (2,2) and as (2,-2) has it. */
enum { SERIES = 4, POINTS_WORTH_A_THREAD = 8192 };
typedef struct {
    const ecc_outline *outline;
    const double *asymmetry, *residual; /* at the outline's points */
    double *room;
    double mean_maxima[SERIES];
} peak_search;

static void search_series(void *context, size_t which) {
    peak_search *search = context;
    const size_t count = search->outline->count;
    const double sign = which % 2 ? 1 : -1;
    double *series = search->room + which * count;
    for (size_t k = 0; k < count; k++)
        series[k] = sign * search->asymmetry[k] + (which >= 2 ? search->residual[k] : 0); /* Eq. (18) */
    search->mean_maxima[which] = mean_maximum(search->outline, series);
}

/* From omega_gw and omega_asym, or their like for the amplitude. `work` has room for 2 + SERIES values at each point of
 * the outline. */
static double r_filter_of(const ecc_call *call, ecc_outline *outline, const double *mean, const double *asymmetry,
                          double *work) {
    const size_t count = outline->count;
    double *residual = work, *outlined_asymmetry = work + count;
    ecc_outline_logs(call, outline, mean);
    const double orbits = (outline->phase[count - 1] - outline->phase[0]) / ECC_ORBIT;
    const size_t pieces = (size_t)fmax(1, fmin(round(orbits / TREND_ORBITS), (double)count / TREND_POINTS));
    ecc_power_law trend = {0};
    for (size_t piece = 0; piece < pieces; piece++) {
        const size_t first = count * piece / pieces, length = count * (piece + 1) / pieces - first;
        ecc_fit_power_law(call, length, outline->t + first, outline->y + first, -INFINITY, &trend);
        ecc_power_law_logs(call, &trend, length, outline->t + first, residual + first);
    }
    take_exponentials(call, count, residual);
    for (size_t k = 0; k < count; k++) {
        residual[k] = mean[outline->index[k]] - residual[k]; /* Delta omega_gw */
        outlined_asymmetry[k] = asymmetry[outline->index[k]];
    }
    peak_search search = {outline, outlined_asymmetry, residual, work + 2 * count};
    ecc_in_tasks(call, count >= POINTS_WORTH_A_THREAD, SERIES, search_series, &search);
    const double numerator = search.mean_maxima[0] + search.mean_maxima[1];
    const double denominator = search.mean_maxima[2] + search.mean_maxima[3];
    return numerator > 0 ? numerator / fmax(numerator / HIGHEST_RATIO, denominator) : 0; /* Eq. (19) */
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_series *signal = call->inputs[0];
    if (chosen->mode != AUTO)
        return ecc_publish(call, 0, &(ecc_decision){.yes = chosen->mode == ON, .evidence = NAN, .reason = "as asked"});
    if (!signal->omega_asymmetry)
        return ecc_publish(call, 0, &(ecc_decision){.reason = "the binary does not precess"});
    ecc_outline outline;
    if (ecc_outline_of(call, signal, SPACING, &outline))
        return ECC_FAILED;
    double *work = ECC_SCRATCH(call, double, (2 + SERIES) * outline.count);
    if (!work)
        return ECC_FAILED;
    double r_filter = 0;
    if (chosen->basis != BY_AMPLITUDE)
        r_filter = r_filter_of(call, &outline, signal->omega, signal->omega_asymmetry, work);
    if (chosen->basis != BY_OMEGA)
        r_filter = fmax(r_filter, r_filter_of(call, &outline, signal->amplitude, signal->amplitude_asymmetry, work));
    const bool yes = r_filter > chosen->threshold;
    const char *reason = yes ? "r_filter is above the threshold" : "r_filter is below the threshold";
    return ecc_publish(call, 0, &(ecc_decision){.yes = yes, .evidence = r_filter, .reason = reason});
}

ECC_STAGE(.name = "filter_decision", .family = "decision",
          .summary = "Decides whether the spin wobble is large enough to filter", .citation = ECC_PAPER,
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
