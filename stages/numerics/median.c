/* The median, on which the robust estimates of scatter rest. */
#include <eccflow/numerics/sample.h>
#include <stdlib.h>

static int ascending(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

double ecc_median(size_t count, double *values) {
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}
