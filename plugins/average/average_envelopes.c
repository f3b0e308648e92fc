/* A mean frequency from the envelopes alone, gw_eccentricity's mean_of_extrema_interpolants (arXiv:2302.11257).
 *
 *     <omega_gw> = (omega_p + omega_a) / 2
 *
 * It assumes that this rises, which it need not at high eccentricity. It lies above the orbit average, as the binary is
 * slow for most of a period. The time is solved for in stages/definition/reference.c. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

static const ecc_port inputs[] = {{"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                  {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                  {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the mean omega_gw"}, {0}};

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const ecc_curve *pair = state;
    pair[0].evaluate(pair[0].state, count, t, values, slopes);
    for (size_t i = 0; i < count; i++) {
        double value, slope;
        pair[1].evaluate(pair[1].state, 1, &t[i], &value, &slope);
        values[i] = (values[i] + value) / 2;
        if (slopes)
            slopes[i] = (slopes[i] + slope) / 2;
    }
}

static ecc_status run(const ecc_call *call) {
    ecc_curve *pair = ECC_KEEP(call, ecc_curve, 2);
    if (!pair)
        return ECC_FAILED;
    pair[0] = *(const ecc_curve *)call->inputs[0];
    pair[1] = *(const ecc_curve *)call->inputs[1];
    const ecc_curve mean = {.t_min = fmax(pair[0].t_min, pair[1].t_min),
                            .t_max = fmin(pair[0].t_max, pair[1].t_max),
                            .evaluate = evaluate,
                            .state = pair};
    return ecc_publish_rising(call, &mean, "the mean of the envelopes");
}

ECC_STAGE(.name = "average_envelopes", .family = "average",
          .summary = "The mean frequency as the mean of the two envelopes", .citation = ECC_FIRST_PAPER,
          .inputs = inputs, .outputs = outputs, .run = run);
