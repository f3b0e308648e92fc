/* The median, on which the robust estimates of scatter rest, by Hoare's selection. */
#include <eccflow/numerics/sample.h>

/* Moves the values below the pivot to the front, or else all that are not above it, and returns their number. It has no
 * branch, since half of them would be guessed wrong. */
static inline size_t partition(size_t count, double *values, double pivot, bool only_below) {
    size_t moved = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i];
        values[i] = values[moved];
        values[moved] = value;
        moved += only_below ? value < pivot : !(value > pivot);
    }
    return moved;
}

double ecc_select(size_t count, double *values, size_t rank) {
    for (;;) {
        const double pivot = values[count / 2];
        size_t lower = partition(count, values, pivot, true);
        if (lower == 0) {
            lower = partition(count, values, pivot, false);
            if (rank < lower)
                return pivot;
        }
        if (rank < lower) {
            count = lower;
        } else {
            values += lower;
            count -= lower;
            rank -= lower;
        }
    }
}

double ecc_median(size_t count, double *values) {
    return ecc_select(count, values, count / 2);
}
