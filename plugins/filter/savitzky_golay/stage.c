/* Smooths away numerical noise, which Shaikh et al., arXiv:2507.08345, Appendix C, show to make e_gw oscillate. It is
 * not a step of their flowchart, and clean data pass through untouched.
 *
 * It is Savitzky-Golay smoothing with a window that follows the orbit: short at a pericenter, long at an apocenter. A
 * polynomial is fitted to amp_gw and phase_gw about every few points, neighbouring fits are blended, and omega_gw is
 * the slope of the phase's fits. It assumes white noise, of the size that stages/numerics/noise.c found. local_fit.c
 * fits. */
#include "local_fit.h"

#define SPACING 0.2                        /* radians between the samples that come out */
enum { SAMPLES_A_FIT = 4, RATE_SPAN = 2 }; /* of those: between fits, and on each side of a local frequency */
/* Smoothing starts where the noise in omega_gw passes this share of the eccentricity, taken to be at least that. */
static const double NOTICEABLE = 1e-4, LEAST_ECCENTRICITY = 0.02;
/* The constants below are empirical, and trade the bias of a wide window against the noise of a narrow one.
 * The phase has complex poles about 2.3 + 1.7 ln(1/e) rad from a pericenter. Half a window stays inside them: it is
 * REACH_AT_E_ONE + ln(1/e) rad, and at most LONGEST_REACH. */
static const double REACH_AT_E_ONE = 1.4, LONGEST_REACH = 4.5;
/* The bias grows as the eighth power of the window and the noise falls slowly with it, so the best window barely
 * depends on the noise: it shrinks as (noise / STRONG_NOISE)^NOISE_EXPONENT, down to LEAST_SHARE of itself. */
static const double STRONG_NOISE = 1e-2, NOISE_EXPONENT = 0.08, LEAST_SHARE = 0.6;
/* A window keeps clear of any faster passage within LOOKOUT radians, and spans about CLEARANCE of the way to it. One
 * that slides inwards from an end may be 1 / SLIDE_SHARE times as wide as its new centre allows. */
static const double LOOKOUT = 4, CLEARANCE = 0.6, SLIDE_SHARE = 0.8;

enum { AUTO, ON, OFF };
typedef struct {
    int mode, degree;
    double reach;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, mode, ECC_CHOICE), "auto", "smooth away numerical noise; auto does where it would show",
     .words = "auto|on|off"},
    {ECC_OPTION(options, degree, ECC_INTEGER), "7", "of the polynomials", 2, MOST_TERMS - 1},
    {ECC_OPTION(options, reach, ECC_NUMBER), "auto", "half the window; auto suits it to the eccentricity and the noise",
     0.1, 20, "auto", "radians of phase_gw"},
    {0}};
static const ecc_port inputs[] = {{"signal", ECC_SERIES, "with or without noise"}, {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "smoothed and thinned, or the input itself"}, {0}};

enum { AMPLITUDE, PHASE, AMPLITUDE_ASYMMETRY, OMEGA_ASYMMETRY, OMEGA, COLUMNS };

/* From the largest and the smallest frequency, over stretches of 1 rad, in the first two orbits. */
static double rough_eccentricity(const ecc_series *signal) {
    double slowest = INFINITY, fastest = 0;
    const double *phase = signal->phase;
    for (size_t from = 0, i = 1; i < signal->length && phase[from] < phase[0] + 2 * ECC_ORBIT; i++)
        if (phase[i] - phase[from] > 1) {
            const double rate = (phase[i] - phase[from]) / (signal->t[i] - signal->t[from]);
            slowest = fmin(slowest, rate);
            fastest = fmax(fastest, rate);
            from = i;
        }
    return fastest > 0 ? fmax(ecc_e_gw(fastest, slowest), LEAST_ECCENTRICITY) : LEAST_ECCENTRICITY;
}

/* The time over which the signal is smooth about point k: `reach` radians at its own rate, but not so far that a
 * faster passage comes near. */
static double half_window(const ecc_outline *outline, size_t k, double reach) {
    const size_t span = (size_t)(LOOKOUT / SPACING), last = outline->count - 1;
    double least = INFINITY;
    for (size_t j = k - ecc_min_size(k, span); j <= ecc_min_size(k + span, last); j += RATE_SPAN) {
        const size_t before = j - ecc_min_size(j, RATE_SPAN), after = ecc_min_size(j + RATE_SPAN, last);
        const double own =
            reach * (outline->t[after] - outline->t[before]) / (outline->phase[after] - outline->phase[before]);
        const double away = CLEARANCE * (outline->t[j] - outline->t[k]);
        const double square = own * own + away * away;
        least = square < least ? square : least;
    }
    return sqrt(least);
}

/* At an end of the data a window slides inwards, where it must not meet a faster passage either. */
static double half_window_inside(const ecc_outline *outline, size_t k, double reach) {
    const double time = half_window(outline, k, reach);
    const double slid = fmax(fmin(outline->t[k], outline->t[outline->count - 1] - time), outline->t[0] + time);
    if (slid == outline->t[k])
        return time;
    const double inner = half_window(outline, ecc_locate(outline->count, outline->t, slid), reach);
    return inner < SLIDE_SHARE * time ? inner / SLIDE_SHARE : time;
}

/* Adds the fit's values at point k, by Clenshaw's recurrence, and the slope of its phase as omega. */
static void add_fit(const fit_data *data, const local_fit *fit, double t, double weight, double *const *columns,
                    size_t k) {
    const double u = (t - fit->origin) / fit->unit;
    for (size_t c = 0; c < data->channel_count; c++) {
        double next = 0, after = 0, next_slope = 0, after_slope = 0;
        for (size_t j = data->terms; j-- > 1;) {
            const double slope = 2 * next + 2 * u * next_slope - after_slope;
            const double value = fit->coefficients[c][j] + 2 * u * next - after;
            after = next;
            after_slope = next_slope;
            next = value;
            next_slope = slope;
        }
        columns[c][k] += weight * (fit->coefficients[c][0] + u * next - after);
        if (c == PHASE)
            columns[OMEGA][k] += weight * (next + u * next_slope - after_slope) / fit->unit;
    }
}

static ecc_status blend_fits(const fit_data *data, const ecc_outline *outline, double reach, double *const *columns) {
    /* Quadratic B-splines of the index add up to one, and join smoothly. */
    for (ptrdiff_t center = -SAMPLES_A_FIT; center < (ptrdiff_t)outline->count + 2 * SAMPLES_A_FIT;
         center += SAMPLES_A_FIT) {
        const size_t nearest = ecc_min_size(center < 0 ? 0 : (size_t)center, outline->count - 1);
        const size_t half = 3 * SAMPLES_A_FIT / 2 - 1;
        const size_t first = nearest - ecc_min_size(nearest, half);
        const size_t last = ecc_min_size(nearest + half, outline->count - 1);
        local_fit fit;
        const double served = fmax(outline->t[last] - outline->t[nearest], outline->t[nearest] - outline->t[first]);
        fit_locally(data, outline->t[nearest], fmax(half_window_inside(outline, nearest, reach), served), &fit);
        for (size_t k = first; k <= last; k++) {
            const double x = fabs((double)k - center) / SAMPLES_A_FIT;
            if (x < 1.5)
                add_fit(data, &fit, outline->t[k], x < 0.5 ? 0.75 - x * x : (1.5 - x) * (1.5 - x) / 2, columns, k);
        }
        if (ecc_cancelled(data->call))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static ecc_status smooth(const ecc_call *call, const ecc_series *signal, double eccentricity, double reach) {
    const fit_data data = {call,
                           ecc_series_grid(signal),
                           (size_t)((const options *)call->options)->degree + 1,
                           signal->omega_asymmetry ? OMEGA_ASYMMETRY + 1 : PHASE + 1,
                           {signal->amplitude, signal->phase, signal->amplitude_asymmetry, signal->omega_asymmetry}};
    ecc_outline outline;
    /* About the apocenter of a very eccentric orbit, little phase is a long time. */
    if (ecc_outline_of(call, signal, SPACING * fmin(1, 2 * (1 - eccentricity)), &outline))
        return ECC_FAILED;
    double *t = ECC_KEEP(call, double, outline.count), *block = ECC_KEEP(call, double, COLUMNS *outline.count);
    if (!t || !block)
        return ECC_FAILED;
    memcpy(t, outline.t, outline.count * sizeof *t);
    memset(block, 0, COLUMNS * outline.count * sizeof *block);
    double *columns[COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++)
        columns[c] = block + c * outline.count;
    if (blend_fits(&data, &outline, reach, columns))
        return ECC_FAILED;
    ecc_series smoothed = *signal;
    smoothed.length = outline.count;
    smoothed.t = t;
    smoothed.step = 0;
    smoothed.amplitude = columns[AMPLITUDE];
    smoothed.phase = columns[PHASE];
    smoothed.omega = columns[OMEGA];
    smoothed.amplitude_asymmetry = signal->omega_asymmetry ? columns[AMPLITUDE_ASYMMETRY] : NULL;
    smoothed.omega_asymmetry = signal->omega_asymmetry ? columns[OMEGA_ASYMMETRY] : NULL;
    return ecc_publish(call, 0, &smoothed);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_series *signal = call->inputs[0];
    const double phase_step = (signal->phase[signal->length - 1] - signal->phase[0]) / (signal->length - 1);
    const double omega_noise = signal->noise / phase_step; /* relative, of omega_gw */
    if (chosen->mode == OFF || (chosen->mode == AUTO && omega_noise < NOTICEABLE * LEAST_ECCENTRICITY))
        return ecc_publish(call, 0, signal);
    const double eccentricity = rough_eccentricity(signal);
    if (chosen->mode == AUTO && omega_noise < NOTICEABLE * eccentricity)
        return ecc_publish(call, 0, signal);
    const double share =
        chosen->mode == ON ? 1 : fmax(LEAST_SHARE, fmin(1, pow(omega_noise / STRONG_NOISE, NOISE_EXPONENT)));
    const double suited = share * fmin(LONGEST_REACH, REACH_AT_E_ONE - log(eccentricity));
    const double reach = isnan(chosen->reach) ? suited : chosen->reach;
    ecc_log(call, "noise %.2g rad; smoothing over %.2f rad on each side", signal->noise, reach);
    return smooth(call, signal, eccentricity, reach);
}

ECC_STAGE(.name = "savitzky_golay", .family = "filter",
          .summary = "Smooths away numerical noise with local polynomials", .citation = ECC_PAPER, .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
