/* my_method: a way to get an amplitude, a phase and a frequency from the modes.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow measure --plugins my_method.so --omega my_method --tref -5000 */
#include <complex.h>
#include <eccflow/kit.h>

static const ecc_port inputs[] = {{"modes", ECC_MODES, "the inspiral, in the coprecessing frame"}, {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "the (2,2) mode in polar form"}, {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_modes *modes = call->inputs[0];
    const double complex *h = (const double complex *)ecc_find_mode(modes, 2, 2);
    if (!h || modes->length < 2)
        return ecc_fail(call, "the waveform has no (2,2) mode; give one that has");

    /* What is published lives in kept memory, or in the inputs. */
    const size_t length = modes->length;
    double *amplitude = ECC_KEEP(call, double, length), *phase = ECC_KEEP(call, double, length);
    double *omega = ECC_KEEP(call, double, length);
    if (!amplitude || !phase || !omega)
        return ECC_FAILED;
    for (size_t i = 0; i < length; i++) {
        if (i % 65536 == 0 && ecc_cancelled(call))
            return ECC_FAILED;
        amplitude[i] = cabs(h[i]);
        phase[i] = i ? phase[i - 1] + carg(h[i - 1] / h[i]) : 0;
    }
    if (!(phase[length - 1] > 0))
        return ecc_fail(call, "the (2,2) mode does not turn like exp(-i phase); give its complex conjugate");

    ecc_series signal = {.length = length,
                         .t = modes->t,
                         .step = modes->step,
                         .amplitude = amplitude,
                         .phase = phase,
                         .omega = omega,
                         .has_merger = modes->has_merger,
                         .t_merger = modes->t_merger};
    return ecc_differentiate(call, ecc_series_grid(&signal), phase, omega) ? ECC_FAILED : ecc_publish(call, 0, &signal);
}

ECC_STAGE(.name = "my_method", .family = "signal", .summary = "The signal from the (2,2) mode alone", .inputs = inputs,
          .outputs = outputs, .run = run);
