/* my_method: a filter for the signal. my_method.json puts it in front of the search for extrema.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow run my_method.json --plugins my_method.so --tref -5000 */
#include <eccflow/kit.h>

static const ecc_port inputs[] = {{"signal", ECC_SERIES, "the signal to smooth"}, {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "the same, with a smoother amp_gw and omega_gw"}, {0}};

/* Moves each sample halfway to the line through its neighbours. Inputs are read-only, so the result is a new array, in
 * kept memory since it will be published. */
static const double *smoothed(const ecc_call *call, const ecc_series *signal, const double *y) {
    const double *t = signal->t;
    double *smooth = ECC_KEEP(call, double, signal->length);
    if (!smooth)
        return NULL;
    memcpy(smooth, y, signal->length * sizeof *y);
    for (size_t i = 1; i + 1 < signal->length; i++) {
        const double share = (t[i] - t[i - 1]) / (t[i + 1] - t[i - 1]);
        smooth[i] = (y[i] + (1 - share) * y[i - 1] + share * y[i + 1]) / 2;
    }
    return smooth;
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    ecc_series result = *signal; /* what does not change is shared with the input, and not copied */
    result.amplitude = smoothed(call, signal, signal->amplitude);
    result.omega = smoothed(call, signal, signal->omega);
    if (!result.amplitude || !result.omega)
        return ECC_FAILED;
    result.filtered = true;
    return ecc_publish(call, 0, &result);
}

ECC_STAGE(.name = "my_method", .family = "filter", .summary = "A three-point smoothing of amp_gw and omega_gw",
          .inputs = inputs, .outputs = outputs, .run = run);
