/* Envelopes by Akima's piecewise cubic (J. ACM 17, 589, 1970); not in the paper. With m1 to m4 the chords about a
 * point,
 *
 *     slope = (|m4 - m3| m2 + |m2 - m1| m3) / (|m4 - m3| + |m2 - m1|).
 *
 * It leans towards the smoother side, so one bad point disturbs only its neighbours. Nothing about a chirp is assumed.
 * The rest: stages/envelope/envelope.c, and the cubics in stages/numerics/curve.c. */
#include <eccflow/kit.h>

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    if (count == 2)
        return ecc_spline(call, count, t, omega, curve);
    double *slopes = ECC_KEEP(call, double, count), *chords = ECC_SCRATCH(call, double, count + 3);
    if (!slopes || !chords)
        return ECC_FAILED;

    /* chords[i + 2] runs from point i to the next. Two more on each side continue their trend. */
    for (size_t i = 0; i + 1 < count; i++)
        chords[i + 2] = (omega[i + 1] - omega[i]) / (t[i + 1] - t[i]);
    for (size_t k = 0; k < 2; k++) {
        chords[1 - k] = 2 * chords[2 - k] - chords[3 - k];
        chords[count + 1 + k] = 2 * chords[count + k] - chords[count - 1 + k];
    }
    for (size_t i = 0; i < count; i++) {
        const double *around = chords + i;
        const double bend_left = fabs(around[1] - around[0]), bend_right = fabs(around[3] - around[2]);
        const double share = bend_left + bend_right > 0 ? bend_left / (bend_left + bend_right) : 0.5;
        slopes[i] = (1 - share) * around[1] + share * around[2];
    }
    return ecc_hermite(call, count, t, omega, slopes, curve);
}

static ecc_status run(const ecc_call *call) {
    return ecc_publish_envelopes(call, fit);
}

ECC_STAGE(.name = "akima", .family = "envelope", .summary = "Akima's local piecewise cubic through the extrema",
          .citation = "Akima, J. ACM 17, 589 (1970)", .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs,
          .run = run);
