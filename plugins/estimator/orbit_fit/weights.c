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

/* A sum of 2 reach + 1 values is put together from sums of 1, 2, 4, ... A running sum would be less work, but junk
 * would leave round-off in it that dwarfs the residuals of clean data. */
ECC_KERNEL(moving_mean, (window * fit, const double *x, double orbits, double *means), (fit, x, orbits, means)) {
    const size_t count = fit->bins.count, reach = (size_t)(orbits * fit->bins_per_orbit), length = 2 * reach + 1;
    double *sums = *fit->panels[0], *doubled = *fit->panels[1]; /* of `span` values from each index on */
    memset(sums, 0, (count + length + 2 * LANES) * sizeof *sums);
    memcpy(sums + reach, x, count * sizeof *x);
    memcpy(means, sums, ecc_padded(count) * sizeof *sums);
    for (size_t span = 2, taken = 1; span <= length; span *= 2) {
        ECC_FOR_PADDED(i, count + length - span)
            doubled[i] = sums[i] + sums[i + span / 2];
        double *const swapped = sums;
        sums = doubled;
        doubled = swapped;
        if (length & span)
            ECC_FOR_PADDED(i, count)
                means[i] += sums[i + taken];
        taken += length & span;
    }
    const double over_length = 1.0 / length;
    ECC_FOR_PADDED(i, count)
        means[i] *= over_length;
    for (size_t i = 0; reach > 0 && i < count; i++) {
        if (i == reach && count > 2 * reach)
            i = count - reach;
        means[i] *= (double)length / (ecc_min_size(count, i + reach + 1) - (i > reach ? i - reach : 0));
    }
}

ECC_KERNEL(set_weights, (window * fit, double typical, const double *burst, const double *stretch, double *change),
           (fit, typical, burst, stretch, change)) {
    double least = 1, most = 1;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (size_t i = 0; i < fit->bins.count; i++) {
        const double variance = ecc_clamp(stretch[i], typical, BURST_LIMIT * burst[i]);
        const double fall = fit->weight[i] * variance;
        least = fall < least ? fall : least;
        most = fall > most ? fall : most;
        fit->weight[i] = 1 / variance;
    }
    *change = fmax(most, 1 / least);
}

/* No bin gets more weight than the typical one. */
double weigh_by_scatter(window *fit) {
    double *smooth = fit->work[0], *squares = fit->work[1], *burst = fit->work[2], *stretch = fit->work[3];
    moving_mean(fit->call, fit, fit->residual, SMOOTHING_REACH, smooth);
    ECC_FOR_PADDED(i, fit->bins.count)
        squares[i] = smooth[i] * smooth[i] + FAST_NOISE_SHARE * fit->residual[i] * fit->residual[i];
    moving_mean(fit->call, fit, squares, BURST_REACH, burst);
    moving_mean(fit->call, fit, squares, STRETCH_REACH, stretch);
    const size_t stride = fit->bins_per_orbit / 4, samples = (fit->bins.count + stride - 1) / stride;
    for (size_t k = 0; k < samples; k++)
        squares[k] = stretch[k * stride];
    const double typical = ecc_median(samples, squares) + LEAST_VARIANCE + shape_variance(fit);
    double change;
    set_weights(fit->call, fit, typical, burst, stretch, &change);
    return change;
}

/* Sinusoids of unit weighted norm, whose phases gain `steps` from bin to bin, and their products with the residuals. */
ECC_KERNEL(make_probes, (window * fit, const double *norm, const double *steps, lanes *products),
           (fit, norm, steps, products)) {
    lanes c, s, turn_c, turn_s, on_cosine = {0}, on_sine = {0};
    ECC_FOR_LANES(k) {
        c[k] = 1;
        s[k] = 0;
        turn_c[k] = ecc_vector_phasor(steps[k]).cos;
        turn_s[k] = ecc_vector_phasor(steps[k]).sin;
    }
    for (size_t i = 0; i < fit->bins.count; i++)
        ECC_FOR_LANES(k) {
            on_cosine[k] += (fit->panels[0][i][k] = norm[i] * c[k]) * fit->residual[i];
            on_sine[k] += (fit->panels[1][i][k] = norm[i] * s[k]) * fit->residual[i];
            const double turned = c[k] * turn_c[k] - s[k] * turn_s[k];
            s[k] = c[k] * turn_s[k] + s[k] * turn_c[k];
            c[k] = turned;
        }
    memcpy(products[0], on_cosine, sizeof(lanes));
    memcpy(products[1], on_sine, sizeof(lanes));
}

/* Divides the weights by the power of the weighted residuals in the band, over what white noise would leave there once
 * the fit has absorbed its share. */
void scale_weights_to_noise(window *fit, double frequency) {
    const size_t count = fit->bins.count;
    const double orbits = (double)count / fit->bins_per_orbit;
    const double reach = fmax(BAND_REACH * orbits, LEAST_BAND_REACH); /* these three in cycles a window */
    const double lowest = fmax(1, rint(frequency * orbits - reach)), spacing = fmax(1, floor(reach / PROBES_PER_SIDE));
    const size_t probes = (size_t)ceil(2 * reach / spacing);
    double *norm = fit->work[0];
    ECC_FOR_PADDED(i, count)
        norm[i] = sqrt(fit->weight[i] * (2.0 / count));
    double power = 0, expected = 0;
    for (size_t first = 0; first < probes; first += LANES) {
        lanes steps, products[2], projections[MAX_TERMS], absorbed;
        for (size_t k = 0; k < LANES; k++)
            steps[k] = 2 * ECC_PI * (lowest + (first + k) * spacing) / count;
        make_probes(fit->call, fit, norm, steps, products);
        for (size_t part = 0; part < 2; part++) { /* the cosines and the sines */
            project(fit, fit->active, fit->panels[part], projections, absorbed);
            for (size_t k = 0; k < LANES && first + k < probes; k++) {
                power += products[part][k] * products[part][k];
                expected += 1 - absorbed[k];
            }
        }
    }
    const double scale = fmax(power / fmax(expected, 1), LEAST_BAND_POWER);
    const double most_weight = 1 / shape_variance(fit);
    for (size_t i = 0; i < count; i++)
        fit->weight[i] = ecc_clamp(fit->weight[i] / scale, 0, most_weight);
}
