#include "choice.h"

/* A curve of the paper's method stands alone if it has this share of the orbit fit's range. */
static const double ENOUGH_RANGE = 0.6;

static size_t rows_of(const estimate *self) {
    return self->table ? self->table->rows : 0;
}

static bool answers(const estimate *self, size_t row) {
    return row < rows_of(self) && !isnan(self->e[row]) && self->t[row] >= self->from && self->t[row] <= self->to;
}

static void take(choice *made, estimate *by, size_t row) {
    const bool answered = answers(by, row);
    made->picks[made->count++] = (pick){by, row, answered};
    by->used += answered;
}

static void pick_curve(choice *made) {
    estimate *paper = &made->paper, *fit = &made->fit;
    double first = INFINITY, last = INFINITY;
    size_t standing = 0;
    for (size_t i = 0; i < rows_of(paper); i++)
        if (answers(paper, i)) {
            first = standing++ ? first : paper->t[i];
            last = paper->t[i];
        }
    size_t offered = rows_of(fit);
    if (offered && 2 * standing >= rows_of(paper) && last - first > ENOUGH_RANGE * (fit->t[offered - 1] - fit->t[0]))
        offered = 0;
    for (size_t i = 0; i < offered && fit->t[i] < first; i++)
        take(made, fit, i);
    for (size_t i = 0; i < rows_of(paper); i++)
        if (answers(paper, i))
            take(made, paper, i);
    for (size_t i = 0; i < offered; i++)
        if (fit->t[i] > last)
            take(made, fit, i);
}

ecc_status pick_rows(choice *made, bool asked) {
    estimate *paper = &made->paper, *fit = &made->fit;
    if (!(made->picks = ECC_SCRATCH(made->call, pick, rows_of(paper) + rows_of(fit))))
        return ECC_FAILED;
    if (!asked)
        pick_curve(made);
    for (size_t i = 0; asked && i < rows_of(made->leader); i++)
        take(made, answers(paper, i) ? paper : answers(fit, i) ? fit : made->leader, i);
    return ECC_OK;
}
