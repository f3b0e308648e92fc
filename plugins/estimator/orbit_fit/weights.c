/* Weights from the residuals. Numerical noise is neither steady nor white: junk fades with time, and most of the rest
 * lies far above the radial frequency. The weights take their shape from the local scatter, and their scale from the
 * power near that frequency, which is what can pass for eccentricity. */
#include "fit.h"
#include <stdlib.h>

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void moving_mean(size_t count, const double *x, size_t reach, double *means) {
    for (size_t i = 0; i < count; i++) {
        const size_t first = i > reach ? i - reach : 0, end = ecc_min_size(count, i + reach + 1);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = first; k < end; k++)
            sum += x[k];
        means[i] = sum / (end - first);
    }
}

static void weigh_by_scatter(window *fit) {
    const size_t count = fit->count;
    double *squares = fit->work, *brief = squares + count, *lasting = brief + count;
    moving_mean(count, fit->residual, fit->bins_an_orbit / 16, squares);
    for (size_t i = 0; i < count; i++)
        squares[i] = squares[i] * squares[i] + 0.1 * fit->residual[i] * fit->residual[i];
    moving_mean(count, squares, fit->bins_an_orbit / 8, brief);
    moving_mean(count, squares, fit->bins_an_orbit * 3 / 4, lasting);
    size_t sampled = 0;
    for (size_t i = 0; i < count; i += fit->bins_an_orbit / 4)
        squares[sampled++] = lasting[i];
    qsort(squares, sampled, sizeof *squares, ascending);
    const double typical = squares[sampled / 2] + 1e-20;
    /* A short burst must not discredit the good data on either side of it. */
    for (size_t i = 0; i < count; i++)
        fit->weight[i] = 1 / fmax(typical, fmin(lasting[i], 10 * brief[i]));
}

/* The power of the weighted residuals in a band, over what is expected once the fit has absorbed its share. */
static double excess_power(const window *fit, double frequency) {
    const size_t count = fit->count;
    const double orbits = (double)count / fit->bins_an_orbit;
    const double reach = fmax(0.35 * orbits, 5), lowest = fmax(1, rint(frequency * orbits - reach));
    const double spacing = fmax(1, floor(reach / 6));
    double *cosine = fit->work, *sine = cosine + count, *root = sine + count, power = 0, expected = 0;
    for (size_t i = 0; i < count; i++)
        root[i] = sqrt(fit->weight[i] * 2 / count);
    for (int k = 0; k * spacing < 2 * reach; k++) {
        const double angle = 2 * ECC_PI * (lowest + k * spacing) / count, c = cos(angle), s = sin(angle);
        double re = 1, im = 0, along = 0, across = 0, absorbed[MAX_TERMS];
        for (size_t i = 0; i < count; i++) {
            along += (cosine[i] = root[i] * re) * fit->residual[i];
            across += (sine[i] = root[i] * im) * fit->residual[i];
            const double turned = re * c - im * s;
            im = re * s + im * c;
            re = turned;
        }
        power += along * along + across * across;
        project(fit, cosine, absorbed);
        expected += 1 - variance_of(fit, absorbed);
        project(fit, sine, absorbed);
        expected += 1 - variance_of(fit, absorbed);
    }
    return power / fmax(expected, 1);
}

void weigh(window *fit, double frequency) {
    double scale = 1;
    if (isnan(frequency))
        weigh_by_scatter(fit);
    else
        scale = fmax(excess_power(fit, frequency), 0.02);
    for (size_t i = 0; i < fit->count; i++)
        fit->weight[i] /= scale;
}
