/* From the corotating frame to the inertial one. A rotation by the Euler angles a, b, g acts on the modes as
 *
 *     Z(a - pi/2) Q^T Z(b) Q Z(g + pi/2),    Z(x) = diag(exp(-i m x)),    Q = Wigner's d(pi/2).
 *
 * Q is the same at all times, so the work is a few products that vectorise along the time axis. */
#include "sxs.h"
#include <complex.h>
#include <eccflow/numerics/vector.h>

enum { LANES = 16, MOST_ORDERS = 2 * ECC_MAX_ELL + 1 };

static double complex direction_of(double complex z) {
    const double size = sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
    return size > 1e-150 ? z / size : 1;
}

/* Each pair of arrays becomes exp(-i x) for the angle x of one Z, from the right. */
void prepare_turns(size_t length, double *const turns[6]) {
    for (size_t i = 0; i < length; i++) {
        const double x = turns[0][i], y = turns[2][i], z = turns[4][i];
        const double angle = sqrt(x * x + y * y + z * z), scale = angle > 0 ? sin(angle) / angle : 1;
        /* cos(b/2) exp(i (a + g)/2) and sin(b/2) exp(i (a - g)/2) */
        const double complex sum = cos(angle) + I * scale * z, difference = scale * (y - I * x);
        const double complex plus = direction_of(sum), minus = direction_of(difference);
        const double complex half_tilt = creal(sum * conj(plus)) - I * creal(difference * conj(minus));
        const double complex factors[3] = {-I * conj(plus) * minus, half_tilt * half_tilt, I * conj(plus * minus)};
        for (size_t k = 0; k < 3; k++) {
            turns[2 * k][i] = creal(factors[k]);
            turns[2 * k + 1][i] = cimag(factors[k]);
        }
    }
}

static long double binomial(int n, int k) {
    long double value = k >= 0 && k <= n;
    for (int i = 1; i <= k && k <= n; i++)
        value = value * (n - k + i) / i;
    return value;
}

/* Rows and columns count from m = -ell. */
static double quarter_turn(int ell, int row, int column) {
    long double sum = 0;
    for (int s = 0; s <= column; s++)
        sum += ((row + column + s) % 2 ? -1 : 1) * binomial(column, s) * binomial(2 * ell - column, 2 * ell - row - s);
    return (double)(ldexpl(sum, -ell) * sqrtl(binomial(2 * ell, column) / binomial(2 * ell, row)));
}

/* The real and imaginary parts of the modes of one l, at LANES times. */
typedef double tile[MOST_ORDERS][2][LANES];

ECC_INLINE void apply_turn(int ell, const double *restrict re, const double *restrict im, tile h) {
    double power[2][LANES];
    memcpy(power[0], re, sizeof power[0]);
    memcpy(power[1], im, sizeof power[1]);
    for (int m = 1; m <= ell; m++) {
        double(*restrict up)[LANES] = h[ell + m], (*restrict down)[LANES] = h[ell - m];
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            const double c = power[0][i], s = power[1][i], up_re = up[0][i], down_re = down[0][i];
            up[0][i] = c * up_re - s * up[1][i];
            up[1][i] = c * up[1][i] + s * up_re;
            down[0][i] = c * down_re + s * down[1][i];
            down[1][i] = c * down[1][i] - s * down_re;
            power[0][i] = c * re[i] - s * im[i];
            power[1][i] = c * im[i] + s * re[i];
        }
    }
}

ECC_INLINE void apply_matrix(int ell, const double *matrix, int down, int across, tile from, tile to) {
    for (int row = 0; row <= 2 * ell; row++) {
        double sum[2][LANES] = {{0}};
        for (int column = 0; column <= 2 * ell; column++) {
            const double entry = matrix[row * down + column * across];
#pragma omp simd
            for (size_t i = 0; i < LANES; i++) {
                sum[0][i] += entry * from[column][0][i];
                sum[1][i] += entry * from[column][1][i];
            }
        }
        memcpy(to[row], sum, sizeof sum);
    }
}

ECC_KERNEL(rotate_tile, (int ell, const double *quarter, double turns[3][2][LANES], tile h), (ell, quarter, turns, h)) {
    tile turned;
    apply_turn(ell, turns[0][0], turns[0][1], h);
    apply_matrix(ell, quarter, 2 * ell + 1, 1, h, turned);
    apply_turn(ell, turns[1][0], turns[1][1], turned);
    apply_matrix(ell, quarter, 1, 2 * ell + 1, turned, h);
    apply_turn(ell, turns[2][0], turns[2][1], h);
}

/* With P stored at +m and Q at -m: h(m) = (P + Q) / sqrt 2, and h(-m) = conj(P - Q) / sqrt 2. */
static void load_unpaired(int ell, double *const *h, size_t first, size_t count, tile to) {
    for (int m = 0; m <= ell; m++) {
        const double *p = h[ell + m] + 2 * first, *q = h[ell - m] + 2 * first, scale = m ? sqrt(0.5) : 0.5;
        for (size_t i = 0; i < count; i++) {
            to[ell - m][0][i] = scale * (p[2 * i] - q[2 * i]);
            to[ell - m][1][i] = scale * (q[2 * i + 1] - p[2 * i + 1]);
            to[ell + m][0][i] = scale * (p[2 * i] + q[2 * i]);
            to[ell + m][1][i] = scale * (p[2 * i + 1] + q[2 * i + 1]);
        }
    }
}

void rotate_to_inertial(const ecc_call *call, int ell, size_t length, double *const turns[6], double *const *h) {
    double quarter[MOST_ORDERS * MOST_ORDERS], some_turns[3][2][LANES] = {{{0}}};
    tile some = {{{0}}};
    for (int k = 0; k < (2 * ell + 1) * (2 * ell + 1); k++)
        quarter[k] = quarter_turn(ell, k / (2 * ell + 1), k % (2 * ell + 1));
    for (size_t first = 0; first < length; first += LANES) {
        const size_t count = ecc_min_size(LANES, length - first);
        for (size_t k = 0; k < 6; k++)
            memcpy(some_turns[k / 2][k % 2], turns[k] + first, count * sizeof(double));
        load_unpaired(ell, h, first, count, some);
        rotate_tile(call, ell, quarter, some_turns, some);
        for (int k = 0; k <= 2 * ell; k++)
            for (size_t i = 0; i < count; i++) {
                h[k][2 * (first + i)] = some[k][0][i];
                h[k][2 * (first + i) + 1] = some[k][1][i];
            }
    }
}
