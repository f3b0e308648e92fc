/* Carries an estimator's uncertainty into any definition of eccentricity. This step is not in the paper.
 *
 * Estimators state their uncertainty as that of e_gw, which is a function of omega_p / omega_a alone. This stage widens
 * that ratio until e_gw has moved by one error, or to its upper bound, and keeps omega_p omega_a. The definition then
 * runs again on the moved envelopes (pipelines/steps/moved.json), and plugins/choice/choose_estimator/table.c reads its
 * bar or bound from the change. It assumes that the definition is smooth over one error. e_gw itself needs none of
 * this. */
#include <eccflow/kit.h>

enum { RESULT, PERICENTER, APOCENTER, ERRORS };

typedef struct {
    ecc_curve own, other;
    ecc_errors errors;
    bool is_pericenter;
} moved_envelope;

/* The slopes leave out the slow change of the error itself. */
static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const moved_envelope *self = state;
    self->own.evaluate(self->own.state, count, t, values, slopes);
    for (size_t i = 0; i < count; i++) {
        const double other = ecc_curve_at(&self->other, t[i]);
        const double ratio = self->is_pericenter ? values[i] / other : other / values[i];
        const double e = ecc_moved_eccentricity(ecc_errors_at(&self->errors, t[i]), ecc_e_gw(ratio, 1));
        const double widening = sqrt(ecc_envelope_ratio(e) / ratio);
        const double factor = self->is_pericenter ? widening : 1 / widening;
        values[i] *= factor;
        if (slopes)
            slopes[i] *= factor;
    }
}

static ecc_status run(const ecc_call *call) {
    const ecc_curve *envelopes[] = {call->inputs[PERICENTER], call->inputs[APOCENTER]};
    if (ecc_gives_e_gw(call->inputs[RESULT], envelopes[0], envelopes[1]))
        return ECC_OK;
    ecc_errors errors;
    moved_envelope *moved = ECC_KEEP(call, moved_envelope, 2);
    if (!moved || ecc_read_errors(call, call->inputs[ERRORS], &errors))
        return ECC_FAILED;
    for (size_t k = 0; k < 2; k++) {
        moved[k] = (moved_envelope){*envelopes[k], *envelopes[1 - k], errors, .is_pericenter = k == 0};
        ecc_curve curve = *envelopes[k];
        curve.evaluate = evaluate;
        curve.state = &moved[k];
        curve.error = NULL;
        if (ecc_publish(call, k, &curve))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static const ecc_port inputs[] = {{"result", ECC_TABLE, "what the definition made of these envelopes"},
                                  {"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                  {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                  {"errors", ECC_TABLE, "their uncertainty"},
                                  {0}};
static const ecc_port outputs[] = {{"pericenter", ECC_CURVE, "moved up; absent if the result is e_gw", ECC_OPTIONAL},
                                   {"apocenter", ECC_CURVE, "moved down", ECC_OPTIONAL},
                                   {0}};

ECC_STAGE(.name = "move_envelopes", .family = "errors",
          .summary = "Moves the envelopes by their error, so that any definition shows its own", .inputs = inputs,
          .outputs = outputs, .run = run);
