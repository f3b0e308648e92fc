/* my_method: a way to find pericenters and apocenters.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --extrema my_method --tref -5000 */
#include <eccflow/kit.h>

/* The host fills this struct from the table below, and has checked each value. */
typedef struct {
    double power;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, power, ECC_NUMBER), "0.667", "the power of omega_gw by which to divide amp_gw", 0, 0.9}, {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const options *chosen = call->options;

    /* Scratch memory is freed when the stage returns. If there is none left, the host has recorded why. */
    double *y = ECC_SCRATCH(call, double, signal->length);
    if (!y)
        return ECC_FAILED;

    /* On a circular orbit amp_gw grows as omega_gw^(2/3), so this ratio keeps the oscillation and loses the trend. */
    for (size_t i = 0; i < signal->length; i++) {
        if (i % 65536 == 0 && ecc_cancelled(call))
            return ECC_FAILED;
        if (!(signal->omega[i] > 0))
            return ecc_fail(call, "omega_gw is not positive at t = %g; try --denoise on", signal->t[i]);
        y[i] = signal->amplitude[i] / pow(signal->omega[i], chosen->power);
    }

    /* The maxima of y become the pericenters and its minima the apocenters, each located between samples. */
    return ecc_publish_peaks(call, y);
}

ECC_STAGE(.name = "my_method", .family = "extrema", .summary = "Extrema of amp_gw over a power of omega_gw",
          .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
