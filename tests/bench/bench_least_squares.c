/* Races the kit's least squares against LAPACK's dgels, at the sizes that the stages solve. */
#include <eccflow/kit.h>
#include <lapacke.h>
#include <stdio.h>
#include <time.h>

enum { MOST_ROWS = 120, MOST_COLUMNS = 16, REPEATS = 2000 };

static double least_seconds(const ecc_call *call, size_t rows, size_t columns, double *first_unknown) {
    double least = INFINITY, a[MOST_ROWS * MOST_COLUMNS], b[MOST_ROWS], work[64 * MOST_ROWS];
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        for (size_t i = 0; i < rows; i++) {
            b[i] = 1.0 / (1 + i);
            for (size_t k = 0; k < columns; k++)
                a[k * rows + i] = cos(3.0 * k * i / rows);
        }
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        if (call)
            ecc_least_squares(call, rows, columns, a, b);
        else
            LAPACKE_dgels_work(LAPACK_COL_MAJOR, 'N', rows, columns, 1, a, rows, b, rows, work, ECC_COUNT(work));
        clock_gettime(CLOCK_MONOTONIC, &end);
        least = fmin(least, (end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec));
    }
    *first_unknown = b[0];
    return least;
}

int main(void) {
    ecc_host host = {.vector_level = ECC_PORTABLE};
#ifdef __x86_64__
    host.vector_level = __builtin_cpu_supports("avx2") ? ECC_AVX2 : ECC_PORTABLE;
#endif
    const size_t sizes[][2] = {{25, 5}, {25, 9}, {MOST_ROWS, MOST_COLUMNS}};
    for (size_t i = 0; i < ECC_COUNT(sizes); i++) {
        double ours, theirs;
        const double own = least_seconds(&(ecc_call){.host = &host}, sizes[i][0], sizes[i][1], &ours);
        const double lapack = least_seconds(NULL, sizes[i][0], sizes[i][1], &theirs);
        if (!(fabs(ours / theirs - 1) < 1e-9))
            return 1;
        printf("%3zu x %2zu: %.1f times as fast as dgels\n", sizes[i][0], sizes[i][1], lapack / own);
    }
    return 0;
}
