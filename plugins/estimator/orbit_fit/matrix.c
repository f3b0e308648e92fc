/* The linear algebra of the normal equations. These matrices have tens of columns, where a library's overhead would be
 * most of the time. */
#include "matrix.h"

/* Four columns at a time. */
ECC_KERNEL(dot_columns, (size_t count, size_t terms, column *a, const double *x, double *sums),
           (count, terms, a, x, sums)) {
    for (size_t j = 0; j < terms; j += 4) {
        lanes parts[4] = {{0}};
        for (size_t first = 0; first < count; first += LANES) {
#pragma GCC unroll 4
            for (size_t c = 0; c < 4; c++)
                ECC_FOR_LANES(k)
                    parts[c][k] += x[first + k] * a[j + c][first + k];
        }
#pragma GCC unroll 4
        for (size_t c = 0; c < 4; c++)
            sums[j + c] = ecc_add_lanes(parts[c]);
    }
}

void multiply_column(const ecc_call *call, size_t count, size_t terms, column *a, const double *x, double *products) {
    dot_columns(call, count, terms, a, x, products);
}

/* The products of `height` columns with a panel, whose sums stay in registers. Their rows go `stride` apart. */
ECC_INLINE void multiply_tile(size_t height, size_t count, column *a, lanes *x, double *products, size_t stride) {
    lanes sums[LANES] = {{0}};
    const double *row = *a; /* a moving pointer makes shorter instructions than an index */
    for (lanes *end = x + count; x < end; x++, row++) {
#pragma GCC unroll 8
        for (size_t j = 0; j < height; j++)
            add_scaled(sums[j], row[j * MAX_POINTS], *x);
    }
    for (size_t j = 0; j < height; j++)
        memcpy(products + j * stride, sums[j], sizeof(lanes));
}

/* Only AVX-512 has the registers for a tile of full height. */
ECC_KERNEL(multiply, (bool is_wide, size_t count, size_t terms, column *a, lanes *x, double *products, size_t stride),
           (is_wide, count, terms, a, x, products, stride)) {
    size_t j = 0;
    for (; is_wide && j + LANES / 2 < terms; j += LANES)
        multiply_tile(LANES, count, a + j, x, products + j * stride, stride);
    for (; j < terms; j += LANES / 2)
        multiply_tile(LANES / 2, count, a + j, x, products + j * stride, stride);
}

void multiply_panel(const ecc_call *call, size_t count, size_t terms, column *a, lanes *x, lanes *products) {
    multiply(call, call->host->vector_level >= ECC_AVX512, count, terms, a, x, *products, LANES);
}

ECC_KERNEL(weigh_panel, (size_t count, column *a, const double *weight, double *restrict x), (count, a, weight, x)) {
    ECC_FOR_PADDED(i, count) {
#pragma GCC unroll 8
        for (size_t k = 0; k < LANES; k++)
            x[i * LANES + k] = weight[i] * a[k][i];
    }
}

void form_normal_matrix(const ecc_call *call, size_t count, size_t terms, column *a, const double *weight, lanes *room,
                        triangle *u) {
    for (size_t j = terms; j < ecc_padded(terms); j++)
        memset(a[j], 0, ecc_padded(count) * sizeof(double));
    for (size_t k = 0; k < terms; k += LANES) {
        weigh_panel(call, count, a + k, weight, *room);
        multiply(call, call->host->vector_level >= ECC_AVX512, count, ecc_min_size(k + LANES, terms), a, room,
                 &u->rows[0][k], MAX_TERMS);
    }
    u->size = terms;
}

/* Row by row. A row starts at a whole number of LANES, and what it holds left of the diagonal is set to 0. */
ECC_KERNEL(cholesky, (triangle * u, bool *is_positive), (u, is_positive)) {
    for (size_t j = 0; j < u->size && *is_positive; j++) {
        double *row = u->rows[j];
        const size_t first = j / LANES * LANES;
        for (size_t start = first; start < u->size; start += LANES) {
            lanes even = {0}, odd = {0}; /* two sums, so that neither waits for its last addition */
            for (size_t i = 0; i + 1 < j; i += 2) {
                add_scaled(even, u->rows[i][j], &u->rows[i][start]);
                add_scaled(odd, u->rows[i + 1][j], &u->rows[i + 1][start]);
            }
            if (j % 2)
                add_scaled(even, u->rows[j - 1][j], &u->rows[j - 1][start]);
            add_scaled(even, 1, odd);
            add_scaled(row + start, -1, even);
        }
        *is_positive = row[j] > 0;
        const double scale = u->over_diagonal[j] = 1 / sqrt(row[j]);
        for (size_t start = first; start < u->size; start += LANES)
            ECC_FOR_LANES(k)
                row[start + k] = start + k < j ? 0 : scale * row[start + k];
    }
}

bool factorise(const ecc_call *call, triangle *u) {
    bool is_positive = true;
    cholesky(call, u, &is_positive);
    return is_positive;
}

ECC_KERNEL(forward, (const triangle *u, double *x), (u, x)) {
    double rest[MAX_TERMS] VECTOR_ALIGNED = {0};
    memcpy(rest, x, u->size * sizeof *x);
    for (size_t j = 0; j < u->size; j++) {
        const double solved = x[j] = rest[j] * u->over_diagonal[j];
        for (size_t start = j / LANES * LANES; start < u->size; start += LANES)
            add_scaled(rest + start, -solved, &u->rows[j][start]);
    }
}

double substitute_forward(const ecc_call *call, const triangle *u, double *x) {
    forward(call, u, x);
    return ecc_vector_dot(u->size, x, x);
}

ECC_KERNEL(forward_lanes, (const triangle *u, size_t first, size_t end, lanes *x, double *squares),
           (u, first, end, x, squares)) {
    memset(squares, 0, sizeof(lanes));
    for (size_t j = first; j < end; j++) {
        lanes solved;
        ECC_FOR_LANES(k) {
            solved[k] = x[j][k] *= u->over_diagonal[j];
            squares[k] += solved[k] * solved[k];
        }
        for (size_t i = j + 1; i < end; i++)
            add_scaled(x[i], -u->rows[j][i], solved);
    }
}

void substitute_lanes(const ecc_call *call, const triangle *u, size_t first, size_t end, lanes *x, lanes squares) {
    forward_lanes(call, u, first, end, x, squares);
}

/* LANES rows at a time, whose products with the later part of x do not wait for each other. */
ECC_KERNEL(backward, (const triangle *u, double *x), (u, x)) {
    double solved[MAX_TERMS] VECTOR_ALIGNED = {0};
    for (size_t after = ecc_padded(u->size); after > 0; after -= LANES) {
        const size_t first = after - LANES, end = ecc_min_size(after, u->size);
        for (size_t j = first; j < end; j++)
            x[j] -= ecc_padded_dot(u->size - end, u->rows[j] + after, solved + after);
        for (size_t j = end; j-- > first;) {
            double rest = x[j];
            for (size_t i = end - 1; i > j; i--)
                rest -= u->rows[j][i] * solved[i];
            x[j] = solved[j] = rest * u->over_diagonal[j];
        }
    }
}

void substitute_backward(const ecc_call *call, const triangle *u, double *x) {
    backward(call, u, x);
}
