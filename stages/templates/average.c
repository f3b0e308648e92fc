/* my_method: a mean frequency, which turns a reference frequency into a time.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --averaging my_method --tref -5000 */
#include <eccflow/kit.h>

/* A rule may also take "extrema", "signal" and "counterpart". The pipeline connects those that it declares. */
static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "the passages of whichever estimator answers"}, {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the mean omega_gw, which must rise"}, {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_passages *apocenters = &((const ecc_extrema *)call->inputs[0])->apocenters;
    if (apocenters->count < 3)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT, "this rule needs 3 apocenters; use `--tref`");

    /* The phase gained from one apocenter to the next, over the time taken. The curve outlives the stage. */
    const size_t count = apocenters->count - 1;
    double *t = ECC_KEEP(call, double, count), *omega = ECC_KEEP(call, double, count);
    if (!t || !omega)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) {
        const double period = apocenters->t[i + 1] - apocenters->t[i];
        t[i] = apocenters->t[i] + period / 2;
        omega[i] = (apocenters->phase[i + 1] - apocenters->phase[i]) / period;
    }
    ecc_curve average;
    return ecc_spline(call, count, t, omega, &average) ? ECC_FAILED : ecc_publish(call, 0, &average);
}

ECC_STAGE(.name = "my_method", .family = "average", .summary = "The mean omega_gw between apocenters", .inputs = inputs,
          .outputs = outputs, .run = run);
