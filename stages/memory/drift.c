/* Memory is the part of the l = 2 modes that does not oscillate. Their drift, set against the memory that their own
 * flux predicts, tells whether a file holds memory (plugins/source/read_sxs/memory.c) and at what scale
 * (plugins/memory/remove_memory.c). The window is (s (1 - s))^4, with s from 0 to 1. */
#include <eccflow/kit.h>
#include <eccflow/memory/memory.h>

ecc_drift ecc_measure_drift(const ecc_modes *stored, const ecc_modes *cleaned, double from, double to, size_t stride) {
    const double *t = stored->t;
    const double per_span = 1 / (to - from);
    const size_t first = ecc_locate(stored->length, t, from) + stride;
    ecc_drift drift = {0};
    for (int m = -2; m <= 2; m++) {
        const double *h = ecc_find_mode(stored, 2, m), *clean = ecc_find_mode(cleaned, 2, m);
        double total = 0, sum_h[2] = {0}, sum_j[2] = {0}, sum_hj = 0, sum_jj = 0;
        for (size_t i = first; h && i + stride < stored->length && t[i + stride - 1] < to; i += stride) {
            const double s = (t[i] - from) * per_span, bump = s * (1 - s);
            const double weight = bump * bump * bump * bump * (t[i + stride] - t[i - stride]);
            total += weight;
            for (size_t part = 0; part < 2; part++) {
                const double value = h[2 * i + part], memory = value - clean[2 * i + part];
                sum_h[part] += weight * value;
                sum_j[part] += weight * memory;
                sum_hj += weight * value * memory;
                sum_jj += weight * memory * memory;
            }
        }
        for (size_t part = 0; part < 2; part++) {
            drift.h[m + 2][part] = sum_h[part] / total;
            drift.memory[m + 2][part] = sum_j[part] / total;
        }
        if (total > 0) {
            drift.covariance += sum_hj - (sum_h[0] * sum_j[0] + sum_h[1] * sum_j[1]) / total;
            drift.variance += sum_jj - (sum_j[0] * sum_j[0] + sum_j[1] * sum_j[1]) / total;
        }
    }
    return drift;
}
