/* The eccentricity from the amplitude's modulation, after gwModels (arXiv:2502.02739).
 *
 *     xi = (2/3) (A / A_circular - 1),  e_xi = (xi at the pericenters - xi at the apocenters) / 2
 *
 * It assumes a quasicircular counterpart of the same binary, in the same units (stages/extrema/counterpart.c). The
 * passages are the estimator's, and splines join xi between them. It does not use the envelopes, so its error bar is
 * that of e_gw, in proportion, with the amplitude's noise added. stages/definition/reference.c finds the reference
 * times and adds the mean anomaly. */
#include <eccflow/extrema/counterpart.h>
#include <eccflow/kit.h>

enum { COUNTERPART = ECC_REFERENCE_INPUT_COUNT };

/* xi is positive at a pericenter and negative at an apocenter. Further than this on the wrong side, the scales differ.
 */
static const double SCALE_MISMATCH = 0.1;

static ecc_status join_modulation(const ecc_call *call, const ecc_passages *passages, const ecc_curve *circular,
                                  ecc_curve *curve) {
    const ecc_series *signal = call->inputs[ECC_IN_SIGNAL];
    double *t = ECC_SCRATCH(call, double, passages->count), *xi = ECC_SCRATCH(call, double, passages->count);
    if (!t || !xi)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t i = 0; i < passages->count; i++) {
        const double time = passages->t[i];
        if (time < signal->t[0] || time > signal->t[signal->length - 1]) /* the orbit fit adds such passages */
            continue;
        const double amplitude = ecc_interpolate(ecc_series_grid(signal), signal->amplitude, time);
        t[count] = time;
        xi[count++] = 2 * (amplitude / ecc_curve_at(circular, time) - 1) / 3;
    }
    if (count < 2)
        return ecc_fail(call, "e_xi needs 2 pericenters and 2 apocenters inside the waveform; use `--definition e_gw`");
    return ecc_spline(call, count, t, xi, curve);
}

static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    (void)omega_pericenter, (void)omega_apocenter;
    const ecc_curve *xi = context;
    for (size_t i = 0; i < count; i++)
        eccentricity[i] = (ecc_curve_at(&xi[0], t[i]) - ecc_curve_at(&xi[1], t[i])) / 2;
}

static ecc_status run(const ecc_call *call) {
    const ecc_extrema *extrema = call->inputs[ECC_IN_EXTREMA];
    const ecc_series *signal = call->inputs[ECC_IN_SIGNAL], *counterpart = call->inputs[COUNTERPART];
    if (!signal)
        return ecc_fail(call, "e_xi needs the amplitude; connect its input 'signal'");
    if (signal->is_orbital)
        return ecc_fail(call,
                        "e_xi needs the amplitude of a wave, and these are trajectories; leave out `--definition`");
    ecc_curve circular, xi[2];
    if (ecc_counterpart_curve(call, signal, counterpart, counterpart ? counterpart->amplitude : NULL, &circular) ||
        join_modulation(call, &extrema->pericenters, &circular, &xi[0]) ||
        join_modulation(call, &extrema->apocenters, &circular, &xi[1]))
        return ECC_FAILED;
    if (ecc_curve_at(&xi[0], xi[0].t_min) < -SCALE_MISMATCH || ecc_curve_at(&xi[1], xi[1].t_min) > SCALE_MISMATCH)
        return ecc_fail(call, "the counterpart's amplitude does not lie between those at pericenter and apocenter; "
                              "give the same binary, in the same units");
    /* Each xi holds the noise of one sample. The mean of two has less, and the splines between them may have more. */
    const double amplitude_noise =
        ecc_noise_of(ecc_series_grid(signal), signal->amplitude, false) / signal->amplitude[signal->length / 2];
    return ecc_publish_with_error(call, define, xi, 2 * fmax(amplitude_noise, signal->noise) / 3);
}

static const ecc_port inputs[] = {
    ECC_REFERENCE_INPUTS, {"counterpart", ECC_SERIES, "the same binary on a circular orbit", ECC_OPTIONAL}, {0}};

ECC_STAGE(.name = "e_xi", .family = "definition",
          .summary = "The eccentricity from the amplitude's modulation about a quasicircular counterpart",
          .citation = "gwModels, arXiv:2502.02739", .inputs = inputs, .outputs = ecc_reference_outputs,
          .options = ecc_reference_option_table, .options_size = sizeof(ecc_reference_options), .run = run);
