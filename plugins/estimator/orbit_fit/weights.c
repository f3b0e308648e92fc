/* The weights of the bins, from the residuals. Numerical noise is neither steady nor white: junk fades with time, and
 * most of the rest lies far above the radial frequency. So the weights take their shape from the local scatter, and
 * their scale from the power near that frequency, which is what can pass for eccentricity.
 *
 * The constants are empirical. Longer averages and wider bands give steadier weights, which follow the noise less. */
#include "fit.h"

/* Half-widths of moving means, in orbits: of the residuals, and of their squares over a burst and over a stretch. */
static const double SMOOTHING_REACH = 1.0 / 16, BURST_REACH = 1.0 / 8, STRETCH_REACH = 3.0 / 4;
/* The raw scatter counts by FAST_NOISE_SHARE beside the smoothed one. A bin's variance is at most BURST_LIMIT times
 * that close to it, so that a short burst does not discredit the good data on either side. */
static const double FAST_NOISE_SHARE = 0.1, BURST_LIMIT = 10;
/* Half the width of the band about the radial frequency: BAND_REACH cycles an orbit, and at least LEAST_BAND_REACH
 * cycles a window. A wide band is sampled at about PROBES_PER_SIDE frequencies on each side. */
static const double BAND_REACH = 0.35, LEAST_BAND_REACH = 5, PROBES_PER_SIDE = 6;
/* Floors that keep the weights finite on noise-free data, and when the band happens to be empty. */
static const double LEAST_VARIANCE = 1e-20, LEAST_BAND_POWER = 0.02;
/* The model's shape is trusted to this share of e. A short run would buy a closer fit with a wrong trend. */
static const double SHAPE_ACCURACY = 0.003;

static double shape_variance(const window *fit) {
    const size_t log_e = fit->orbit.start[LOG_E];
    if (!fit->is_short_run || fit->active == log_e)
        return 0;
    return pow(SHAPE_ACCURACY * exp(fmin(0, fit->orbit.terms[log_e])), 2);
}

static void moving_mean(const window *fit, const double *x, double orbits, double *means) {
    const size_t reach = (size_t)(orbits * fit->bins_per_orbit);
    for (size_t i = 0; i < fit->count; i++) {
        const size_t first = i > reach ? i - reach : 0, end = ecc_min_size(fit->count, i + reach + 1);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = first; k < end; k++)
            sum += x[k];
        means[i] = sum / (end - first);
    }
}

/* No bin gets more weight than the typical one. */
void weigh_by_scatter(window *fit) {
    double *smooth = fit->work[0], *squares = fit->work[1], *burst = fit->work[2], *stretch = fit->work[3];
    moving_mean(fit, fit->residual, SMOOTHING_REACH, smooth);
    for (size_t i = 0; i < fit->count; i++)
        squares[i] = smooth[i] * smooth[i] + FAST_NOISE_SHARE * fit->residual[i] * fit->residual[i];
    moving_mean(fit, squares, BURST_REACH, burst);
    moving_mean(fit, squares, STRETCH_REACH, stretch);
    const size_t stride = fit->bins_per_orbit / 4, samples = (fit->count + stride - 1) / stride;
    for (size_t k = 0; k < samples; k++)
        squares[k] = stretch[k * stride];
    const double typical = ecc_median(samples, squares) + LEAST_VARIANCE + shape_variance(fit);
    for (size_t i = 0; i < fit->count; i++)
        fit->weight[i] = 1 / fmax(typical, fmin(stretch[i], BURST_LIMIT * burst[i]));
}

/* Divides the weights by the power of the weighted residuals in the band, over what white noise would leave there once
 * the fit has absorbed its share. */
void scale_weights_to_noise(window *fit, double frequency) {
    const size_t count = fit->count;
    const double orbits = (double)count / fit->bins_per_orbit;
    const double reach = fmax(BAND_REACH * orbits, LEAST_BAND_REACH); /* these three in cycles a window */
    const double lowest = fmax(1, rint(frequency * orbits - reach)), spacing = fmax(1, floor(reach / PROBES_PER_SIDE));
    double *cosine = fit->work[0], *sine = fit->work[1], *norm = fit->work[2];
    for (size_t i = 0; i < count; i++)
        norm[i] = sqrt(fit->weight[i] * 2 / count);
    double power = 0, expected = 0, projection[MAX_TERMS];
    for (int k = 0; k * spacing < 2 * reach; k++) {
        const double complex rotation = cexp(I * (2 * ECC_PI * (lowest + k * spacing) / count));
        double complex phasor = 1;
        for (size_t i = 0; i < count; i++) {
            cosine[i] = norm[i] * creal(phasor);
            sine[i] = norm[i] * cimag(phasor);
            phasor *= rotation;
        }
        power += pow(ecc_vector_dot(count, cosine, fit->residual), 2);
        power += pow(ecc_vector_dot(count, sine, fit->residual), 2);
        expected += 1 - project(fit, fit->active, cosine, projection);
        expected += 1 - project(fit, fit->active, sine, projection);
    }
    const double scale = fmax(power / fmax(expected, 1), LEAST_BAND_POWER);
    const double least_variance = shape_variance(fit);
    for (size_t i = 0; i < count; i++)
        fit->weight[i] = 1 / fmax(scale / fit->weight[i], least_variance);
}
