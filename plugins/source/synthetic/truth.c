/* What a perfect measurement would give, over the inspiral: e_gw is the orbit's e, and l_gw is the paper's mean anomaly
 * between the orbit's own pericenters. */
#include "synthetic.h"

enum { ROWS_PER_PERIOD = 32 };
/* In turns. An anomaly that round-off leaves just short of a pericenter wraps to 0, and not to 2 pi. */
static const double ROUND_OFF = 1e-11;

/* Rows are even in the orbit's own anomaly, and fall on each pericenter. The first and the last are at the ends. */
typedef struct {
    size_t count;
    ptrdiff_t offset; /* row i is at the anomaly (i + offset) 2 pi / ROWS_PER_PERIOD */
    double *t, *e, *x, *unwrapped, *wrapped;
    double *pericenters;
    size_t pericenter_count;
} truth_rows;

static ecc_status fill_rows(const ecc_call *call, const binary *self, truth_rows *rows) {
    for (size_t i = 0; i < rows->count; i++) {
        if (ecc_cancelled(call))
            return ECC_FAILED;
        const double periods = (double)((ptrdiff_t)i + rows->offset) / ROWS_PER_PERIOD, anomaly = 2 * ECC_PI * periods;
        const bool inner = i > 0 && i + 1 < rows->count;
        const double t_end = i == 0 ? 0 : self->t_inspiral;
        rows->t[i] = inner ? ecc_trajectory_solve(&self->path, ANOMALY, anomaly) : t_end;
        const orbit now = orbit_at(self, rows->t[i]);
        rows->e[i] = now.e;
        rows->x[i] = now.x;
        const double end_anomaly = i == 0 ? self->chosen->mean_anomaly : now.slow[ANOMALY];
        rows->unwrapped[i] = inner ? anomaly : end_anomaly;
        if (periods == floor(periods) && rows->unwrapped[i] == anomaly)
            rows->pericenters[rows->pericenter_count++] = rows->t[i];
    }
    return ECC_OK;
}

/* l_gw is linear in time between pericenters, where the orbit's own anomaly speeds up. */
static void define_anomaly(truth_rows *rows) {
    const ecc_passages passages = {rows->pericenter_count, rows->pericenters};
    const double first = 2 * ECC_PI * ceil(rows->unwrapped[0] / (2 * ECC_PI));
    for (size_t i = 0; i < rows->count; i++) {
        if (passages.count >= 2 && rows->t[i] >= passages.t[0] && rows->t[i] <= passages.t[passages.count - 1])
            rows->unwrapped[i] = first + ecc_unwrapped_anomaly(&passages, rows->t[i]);
        const double turns = rows->unwrapped[i] / (2 * ECC_PI);
        rows->wrapped[i] = 2 * ECC_PI * fmax(0, turns - floor(turns + ROUND_OFF));
    }
}

ecc_status publish_truth(const ecc_call *call, const binary *self, size_t output) {
    const double first = self->chosen->mean_anomaly / (2 * ECC_PI) * ROWS_PER_PERIOD;
    const double last = orbit_at(self, self->t_inspiral).slow[ANOMALY] / (2 * ECC_PI) * ROWS_PER_PERIOD;
    truth_rows rows = {.count = (size_t)(ceil(last) - floor(first)) + 1, .offset = (ptrdiff_t)floor(first)};
    ecc_table_builder table = ecc_table_begin(call, rows.count);
    rows.t = ecc_table_new_column(&table, ECC_COL_T);
    rows.e = ecc_table_new_column(&table, ECC_COL_ECCENTRICITY);
    rows.wrapped = ecc_table_new_column(&table, ECC_COL_MEAN_ANOMALY);
    rows.unwrapped = ecc_table_new_column(&table, ECC_COL_UNWRAPPED_TRUE_ANOMALY);
    rows.x = ecc_table_new_column(&table, "x");
    rows.pericenters = ECC_KEEP(call, double, rows.count / ROWS_PER_PERIOD + 1);
    if (table.failed || !rows.pericenters || fill_rows(call, self, &rows))
        return ECC_FAILED;
    define_anomaly(&rows);
    for (size_t i = 0; i < rows.count; i++)
        rows.t[i] = published_time(self, rows.t[i]);
    for (size_t i = 0; i < rows.pericenter_count; i++)
        rows.pericenters[i] = published_time(self, rows.pericenters[i]);
    ecc_table_list(&table, ECC_ATTR_TRUE_PERICENTERS, rows.pericenter_count, rows.pericenters);
    return ecc_table_publish(&table, output);
}
