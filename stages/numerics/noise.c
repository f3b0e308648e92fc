#include <eccflow/call/call.h>
#include <eccflow/numerics/sample.h>
#include <math.h>

enum { PLACES = 33, POINTS = 8 };

/* Weights of the highest divided difference from sample `first` on, scaled so that they pass white noise unchanged. */
static void difference_weights(ecc_grid grid, size_t first, double weights[POINTS]) {
    const double *t = grid.t + first, scale = 1 / (t[POINTS - 1] - t[0]);
    double norm = 0;
    for (int i = 0; i < POINTS; i++) {
        double product = 1;
        for (int j = 0; j < POINTS; j++)
            product *= i == j ? 1 : grid.step > 0 ? i - j : (t[i] - t[j]) * scale;
        weights[i] = 1 / product;
        norm += weights[i] * weights[i];
    }
    for (int i = 0; i < POINTS; i++)
        weights[i] /= sqrt(norm);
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
        double size = 0;
        for (size_t i = 1; i < POINTS; i++)
            size += weights[i] * (at[stride * i] - at[0]);
        size = fabs(size) / (is_complex ? sqrt(at[0] * at[0] + at[1] * at[1]) + 0x1p-1022 : 1);
        size_t rank = place;
        for (; rank > 0 && sizes[rank - 1] > size; rank--)
            sizes[rank] = sizes[rank - 1];
        sizes[rank] = size;
    }
    return sizes[PLACES / 2] / 0.6745; /* the median of |x| for a unit normal x */
}
