/* my_method: a way to join the values of omega_gw at the pericenters, and at the apocenters.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --envelope my_method --tref -5000 */
#include <eccflow/kit.h>

typedef struct {
    size_t count;
    const double *t, *omega;
} points;

/* Straight lines in omega^(-8/3), which falls almost linearly during an inspiral. Later stages call this. */
static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const points *known = state;
    for (size_t i = 0; i < count; i++) {
        const size_t k = ecc_locate(known->count, known->t, t[i]);
        const double fall = pow(known->omega[k + 1] / known->omega[k], -8. / 3) - 1;
        const double rate = fall / (known->t[k + 1] - known->t[k]), line = 1 + rate * (t[i] - known->t[k]);
        values[i] = known->omega[k] * pow(line, -3. / 8);
        if (slopes)
            slopes[i] = -3. / 8 * values[i] * rate / line;
    }
}

/* The curve outlives the stage, so its state is kept memory. The points, 2 or more, last as long. */
static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    points *known = ECC_KEEP(call, points, 1);
    if (!known)
        return ECC_FAILED;
    *known = (points){count, t, omega};
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = known};
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit); /* once for each kind of passage */
}

ECC_STAGE(.name = "my_method", .family = "envelope", .summary = "Straight lines in omega_gw^(-8/3)",
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .run = run);
