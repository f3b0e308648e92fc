/* One weighted least-squares polynomial, by the normal equations in Chebyshev polynomials: their products are sums of
 * two others, so 2n - 1 moments give the whole matrix, and it stays well conditioned. */
#include "local_fit.h"

enum { PIECE = 128 }; /* samples that are summed at once */
/* The weight is this less u^2, with u from -1 to 1: samples enter a window softly, and the outermost still count. */
static const double CENTRAL_WEIGHT = 1.05;
static const double RIDGE = 1e-14; /* of the total weight; it keeps a pivot from vanishing in round-off */

typedef struct {
    double moments[2 * MOST_TERMS], projections[MOST_CHANNELS][MOST_TERMS];
} sums;

ECC_KERNEL(add_piece,
           (const fit_data *data, const local_fit *fit, size_t first, size_t count, size_t middle, sums *total),
           (data, fit, first, count, middle, total)) {
    double u[PIECE], now[PIECE], before[PIECE], y[MOST_CHANNELS][PIECE];
    const double scale = 1 / fit->unit;
    const double *t = data->grid.t + first;
    for (size_t i = 0; i < count; i++)
        u[i] = (t[i] - fit->origin) * scale;
    if (data->grid.step > 0) { /* free of the round-off in t */
        const double start =
            (data->grid.t[middle] - fit->origin + ((double)first - (double)middle) * data->grid.step) * scale;
        for (int i = 0; i < (int)count; i++)
            u[i] = start + i * (data->grid.step * scale);
    }
    for (size_t i = 0; i < count; i++) {
        now[i] = CENTRAL_WEIGHT - u[i] * u[i]; /* `now` is the weight times T_k(u) */
        before[i] = now[i] * u[i];
    }
    for (size_t c = 0; c < data->channel_count; c++)
        for (size_t i = 0; i < count; i++)
            y[c][i] = data->channels[c][first + i] - data->channels[c][middle];
    for (size_t k = 0; k + 1 < 2 * data->terms; k++) {
        for (size_t c = 0; k < data->terms && c < data->channel_count; c++)
            total->projections[c][k] += ecc_vector_dot(count, now, y[c]);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++) {
            sum += now[i];
            const double next = 2 * u[i] * now[i] - before[i];
            before[i] = now[i];
            now[i] = next;
        }
        total->moments[k] += sum;
    }
}

/* Gaussian elimination, which needs no pivoting on a positive definite matrix. */
static void solve(const fit_data *data, sums *total, local_fit *fit) {
    const size_t terms = data->terms;
    double matrix[MOST_TERMS][MOST_TERMS];
    for (size_t j = 0; j < terms; j++)
        for (size_t k = j; k < terms; k++)
            matrix[j][k] = (total->moments[j + k] + total->moments[k - j]) / 2;
    for (size_t j = 0; j < terms; j++) {
        const double inverse = 1 / (matrix[j][j] + RIDGE * total->moments[0]);
        for (size_t row = j + 1; row < terms; row++) {
            const double factor = matrix[j][row] * inverse;
            for (size_t k = row; k < terms; k++)
                matrix[row][k] -= factor * matrix[j][k];
            for (size_t c = 0; c < data->channel_count; c++)
                total->projections[c][row] -= factor * total->projections[c][j];
        }
        matrix[j][j] = inverse;
    }
    for (size_t c = 0; c < data->channel_count; c++)
        for (size_t j = terms; j-- > 0;) {
            double rest = total->projections[c][j];
            for (size_t k = j + 1; k < terms; k++)
                rest -= matrix[j][k] * fit->coefficients[c][k];
            fit->coefficients[c][j] = rest * matrix[j][j];
        }
}

void fit_locally(const fit_data *data, double center, double reach, local_fit *fit) {
    const ecc_grid grid = data->grid;
    const size_t end = grid.length - 1, fewest = ecc_min_size(data->terms + 2, end);
    /* At an end the window slides inwards, and keeps its width. */
    center = fmax(fmin(center, grid.t[end] - reach), grid.t[0] + reach);
    size_t first = ecc_locate(grid.length, grid.t, center - reach);
    size_t last = ecc_locate(grid.length, grid.t, center + reach) + 1;
    while (last - first < fewest) {
        first = first > 0 ? first - 1 : 0;
        last = ecc_min_size(last + 1, end);
    }
    *fit = (local_fit){.unit = (grid.t[last] - grid.t[first]) / 2};
    fit->origin = grid.t[first] + fit->unit;
    const size_t middle = (first + last) / 2;
    sums total = {0};
    for (size_t at = first; at <= last; at += PIECE)
        add_piece(data->call, data, fit, at, ecc_min_size(PIECE, last + 1 - at), middle, &total);
    solve(data, &total, fit);
    for (size_t c = 0; c < data->channel_count; c++)
        fit->coefficients[c][0] += data->channels[c][middle];
}
