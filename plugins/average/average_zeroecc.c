/* The frequency of a quasicircular counterpart as the mean, gw_eccentricity's omega_gw_zeroecc (arXiv:2302.11257).
 *
 *     <omega_gw>(t) = omega_gw of the counterpart, at the same time before its merger
 *
 * It assumes a counterpart of the same binary that covers the waveform; stages/extrema/counterpart.c aligns the two.
 * The time is solved for in stages/definition/reference.c. */
#include <eccflow/extrema/counterpart.h>
#include <eccflow/kit.h>

static const ecc_port outputs[] = {{"average", ECC_CURVE, "the counterpart's omega_gw"}, {0}};

/* The counterpart defines this mean, so the waveform's noise does not enter. */
static void no_error(const void *state, size_t count, const double *t, double *values, double *slopes) {
    (void)state, (void)t;
    memset(values, 0, count * sizeof *values);
    if (slopes)
        memset(slopes, 0, count * sizeof *slopes);
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0], *counterpart = call->inputs[1];
    ecc_curve average;
    if (ecc_counterpart_curve(call, signal, counterpart, counterpart ? counterpart->omega : NULL, &average))
        return ECC_FAILED;
    average.t_min = signal->t[0];
    average.t_max = signal->t[signal->length - 1];
    if (!ecc_curve_rises(&average))
        return ecc_fail(call, "the counterpart's frequency does not increase throughout, so it is not quasicircular; "
                              "give another, or use `--averaging orbit`");
    static const ecc_curve exact = {sizeof exact, -INFINITY, INFINITY, no_error};
    average.error = &exact;
    return ecc_publish(call, 0, &average);
}

ECC_STAGE(.name = "average_zeroecc", .family = "average",
          .summary = "The mean frequency as that of a quasicircular counterpart", .citation = ECC_FIRST_PAPER,
          .inputs = ecc_residual_inputs, .outputs = outputs, .run = run);
