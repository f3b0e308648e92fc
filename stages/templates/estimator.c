/* my_method: an estimator, which goes from the signal to passages, envelopes and their uncertainty.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --estimator my_method --tref -5000 */
#include <eccflow/kit.h>

static const double RELATIVE_ERROR = 0.02, ANOMALY_ERROR = 0.1; /* a real method finds these from the data */

static const ecc_port inputs[] = {{"signal", ECC_SERIES, "the inspiral, unfiltered"}, {0}};
static const ecc_port outputs[] = {{"extrema", ECC_EXTREMA, "the passages"},
                                   {"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                   {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                   {"errors", ECC_TABLE, "e_gw and its uncertainty, against time"},
                                   {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    ecc_extrema found = {0};
    const ecc_passages *peri = &found.pericenters, *apo = &found.apocenters;
    if (ecc_find_peaks(call, signal, signal->omega, ECC_PERICENTERS, &found.pericenters) ||
        ecc_find_peaks(call, signal, signal->omega, ECC_APOCENTERS, &found.apocenters))
        return ECC_FAILED;
    if (peri->count < 2 || apo->count < 2)
        return ecc_fail(call, "omega_gw has too few peaks; try `--estimator orbit_fit`");

    ecc_curve omega_p, omega_a;
    ecc_error_row *rows = ECC_SCRATCH(call, ecc_error_row, peri->count);
    if (!rows || ecc_spline(call, peri->count, peri->t, peri->omega, &omega_p) ||
        ecc_spline(call, apo->count, apo->t, apo->omega, &omega_a))
        return ECC_FAILED;
    /* State the errors for e_gw; the pipeline carries them into any other definition. A significance below
     * ECC_DETECTION turns the row into an upper bound. */
    for (size_t i = 0; i < peri->count; i++) {
        const double e = ecc_e_gw(peri->omega[i], ecc_curve_at(&omega_a, peri->t[i]));
        rows[i] = (ecc_error_row){peri->t[i], e, RELATIVE_ERROR * e, ANOMALY_ERROR, .significance = INFINITY};
    }
    const ecc_table_builder errors = ecc_errors_table(call, peri->count, rows);
    if (ecc_publish(call, 0, &found) || ecc_publish(call, 1, &omega_p) || ecc_publish(call, 2, &omega_a))
        return ECC_FAILED;
    return ecc_table_publish(&errors, 3);
}

ECC_STAGE(.name = "my_method", .family = "estimator", .summary = "Splines through the peaks of omega_gw",
          .inputs = inputs, .outputs = outputs, .run = run);
