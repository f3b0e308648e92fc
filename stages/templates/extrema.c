/* my_method: a way to find pericenters and apocenters.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --extrema my_method --tref -5000 */
#include <eccflow/kit.h>

/* The host fills this struct from the table below, and has checked each value. */
typedef struct {
    double spacing;
} options;

static const ecc_option option_table[] = {{ECC_OPTION(options, spacing, ECC_NUMBER), "0.1",
                                           "between the samples to which the trend is fitted", 0.01, 1,
                                           .unit = "orbits"},
                                          {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const options *chosen = call->options;

    /* Scratch memory is freed when the stage returns. Where the host or the kit fails, it has recorded why. */
    double *y = ECC_SCRATCH(call, double, signal->length);
    ecc_outline few;
    if (!y || ecc_outline_of(call, signal, chosen->spacing * ECC_ORBIT, &few))
        return ECC_FAILED;

    /* Fit one power law A (T - t)^n to amp_gw. Dividing by it leaves the oscillation that eccentricity causes. */
    ecc_power_law trend = {0};
    ecc_outline_logs(call, &few, signal->amplitude);
    ecc_fit_power_law(call, few.count, few.t, few.y, signal->t[signal->length - 1], &trend);
    ecc_power_law_logs(call, &trend, signal->length, signal->t, y);
    for (size_t i = 0; i < signal->length; i++) {
        if (i % 65536 == 0 && ecc_cancelled(call))
            return ECC_FAILED;
        y[i] = signal->amplitude[i] / exp(y[i]);
    }

    /* The maxima of y become the pericenters and its minima the apocenters, each located between samples. */
    return ecc_publish_peaks(call, y);
}

ECC_STAGE(.name = "my_method", .family = "extrema", .summary = "Extrema of amp_gw over one fitted power law",
          .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
