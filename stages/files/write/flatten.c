#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <eccflow/numerics/curve.h>
#include <eccflow/write/flatten.h>

enum { CURVE_SAMPLES = 500 };

static ecc_table_builder flatten_modes(const ecc_call *call, const ecc_modes *modes) {
    ecc_table_builder table = ecc_table_begin(call, modes->length);
    ecc_table_column(&table, "t", modes->t);
    for (size_t k = 0; k < 2 * modes->count; k++) {
        const ecc_mode *mode = &modes->modes[k / 2];
        double *part =
            ecc_table_new_column(&table, ecc_text(call, "%s_l%d_m%d", k % 2 ? "im" : "re", mode->ell, mode->m));
        for (size_t i = 0; part && i < modes->length; i++)
            part[i] = mode->h[2 * i + k % 2];
    }
    if (modes->has_memory)
        ecc_table_number(&table, "memory_from", modes->memory_from);
    if (modes->has_t_relaxed)
        ecc_table_number(&table, "t_relaxed", modes->t_relaxed);
    return table;
}

static ecc_table_builder flatten_series(const ecc_call *call, const ecc_series *series) {
    ecc_table_builder table = ecc_table_begin(call, series->length);
    ecc_table_column(&table, "t", series->t);
    ecc_table_column(&table, "amplitude", series->amplitude);
    ecc_table_column(&table, "phase", series->phase);
    ecc_table_column(&table, "omega", series->omega);
    if (series->omega_asymmetry) {
        ecc_table_column(&table, "amplitude_asymmetry", series->amplitude_asymmetry);
        ecc_table_column(&table, "omega_asymmetry", series->omega_asymmetry);
    }
    if (series->has_merger)
        ecc_table_number(&table, "t_merger", series->t_merger);
    ecc_table_boolean(&table, "filtered", series->filtered);
    ecc_table_number(&table, "noise", series->noise);
    return table;
}

static ecc_table_builder flatten_extrema(const ecc_call *call, const ecc_extrema *extrema) {
    const ecc_passages *pericenters = &extrema->pericenters, *apocenters = &extrema->apocenters;
    const size_t rows = pericenters->count + apocenters->count;
    ecc_table_builder table = ecc_table_begin(call, rows);
    const char **kind = ECC_KEEP(call, const char *, rows);
    ecc_table_put_column(&table, (ecc_field){.name = "kind", .kind = ECC_TEXTS, .texts = kind});
    double *t = ecc_table_new_column(&table, "t"), *omega = ecc_table_new_column(&table, "omega");
    double *phase = ecc_table_new_column(&table, "phase");
    for (size_t row = 0, p = 0, a = 0; kind && t && omega && phase && row < rows; row++) {
        const bool is_pericenter =
            a == apocenters->count || (p < pericenters->count && pericenters->t[p] < apocenters->t[a]);
        const ecc_passages *from = is_pericenter ? pericenters : apocenters;
        const size_t i = is_pericenter ? p++ : a++;
        kind[row] = is_pericenter ? "pericenter" : "apocenter";
        t[row] = from->t[i];
        omega[row] = from->omega[i];
        phase[row] = from->phase[i];
    }
    return table;
}

static ecc_table_builder flatten_curve(const ecc_call *call, const ecc_curve *curve) {
    ecc_table_builder table = ecc_table_begin(call, CURVE_SAMPLES);
    double *t = ecc_table_new_column(&table, "t"), *values = ecc_table_new_column(&table, "value");
    double *slopes = ecc_table_new_column(&table, "slope");
    if (t && values && slopes) {
        ecc_curve_times(curve, CURVE_SAMPLES, t);
        curve->evaluate(curve->state, CURVE_SAMPLES, t, values, slopes);
    }
    ecc_table_number(&table, "residual", curve->residual);
    return table;
}

static ecc_table_builder flatten_decision(const ecc_call *call, const ecc_decision *decision) {
    ecc_table_builder table = ecc_table_begin(call, 0);
    ecc_table_boolean(&table, "yes", decision->yes);
    ecc_table_number(&table, "evidence", decision->evidence);
    ecc_table_text(&table, "reason", decision->reason ? decision->reason : "");
    return table;
}

ecc_status ecc_as_table(const ecc_call *call, ecc_type type, const void *value, ecc_table *table) {
    const ecc_table_builder flat = type == ECC_MODES      ? flatten_modes(call, value)
                                   : type == ECC_SERIES   ? flatten_series(call, value)
                                   : type == ECC_EXTREMA  ? flatten_extrema(call, value)
                                   : type == ECC_CURVE    ? flatten_curve(call, value)
                                   : type == ECC_DECISION ? flatten_decision(call, value)
                                                          : ecc_table_extend(call, value);
    *table = flat.table;
    return flat.failed ? ecc_fail(call, "the value lacks an array that its type requires") : ECC_OK;
}
