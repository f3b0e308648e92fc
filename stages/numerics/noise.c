/* The size of white noise on a smooth series. A seventh difference all but removes a well-sampled signal and leaves the
 * noise. The median over evenly spread places ignores the few, such as a merger, where it does not. */
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/vector.h>
#include <float.h>

enum { PLACES = 33, POINTS = 8 };
static const double NORMAL_MEDIAN = 0.6745; /* of |x|, for a unit normal x */

/* Weights of the highest divided difference from sample `first` on, scaled so that they pass white noise unchanged. */
static void difference_weights(ecc_grid grid, size_t first, double weights[POINTS]) {
    const double *t = grid.t + first, scale = 1 / (t[POINTS - 1] - t[0]);
    for (int i = 0; i < POINTS; i++) {
        double product = 1;
        for (int j = 0; j < POINTS; j++)
            if (j != i)
                product *= grid.step > 0 ? i - j : (t[i] - t[j]) * scale;
        weights[i] = 1 / product;
    }
    const double norm = sqrt(ecc_vector_dot(POINTS, weights, weights));
    for (int i = 0; i < POINTS; i++)
        weights[i] /= norm;
}

double ecc_noise_of(ecc_grid grid, const double *y, bool is_complex) {
    if (grid.length < POINTS)
        return 0;
    const size_t stride = is_complex ? 2 : 1;
    double sizes[PLACES], weights[POINTS];
    for (size_t place = 0; place < PLACES; place++) {
        const size_t first = (grid.length - POINTS) * place / (PLACES - 1);
        if (place == 0 || grid.step <= 0)
            difference_weights(grid, first, weights);
        const double *at = y + stride * first;
        double difference = 0;
        for (size_t i = 1; i < POINTS; i++)
            difference += weights[i] * (at[stride * i] - at[0]);
        sizes[place] = fabs(difference) / (is_complex ? sqrt(at[0] * at[0] + at[1] * at[1]) + DBL_MIN : 1);
    }
    return ecc_median(PLACES, sizes) / NORMAL_MEDIAN;
}
