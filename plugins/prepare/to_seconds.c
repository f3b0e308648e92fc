/* From times in units of the total mass M to seconds, t -> t G M / c^3, so that frequencies are in hertz. M is the
 * redshifted mass. Amplitudes stay as they are, since no later step depends on their scale. */
#include <eccflow/kit.h>

static const double FASTEST_GEOMETRIC_INSPIRAL = 2; /* M omega; a ringdown has about 0.5 */

typedef struct {
    double mass;
} options;

static ecc_status run(const ecc_call *call) {
    const ecc_modes *given = call->inputs[0];
    const double unit = ((const options *)call->options)->mass * ECC_SUN_IN_SECONDS;
    if (isnan(unit))
        return ecc_publish(call, 0, given);
    /* Samples that are not finite are left to the stage that can measure around them. */
    if (given->length < 2 && ecc_check_modes(call, given))
        return ECC_FAILED;
    const ecc_walk orbit = ecc_walk_phase(given, given->length / 3, 1, ECC_ORBIT);
    if (orbit.phase > FASTEST_GEOMETRIC_INSPIRAL * orbit.duration)
        return ecc_fail(
            call,
            "`--mass` converts times in units of the total mass, but this waveform has %.3g cycles per unit "
            "of time, so it is in seconds already. Leave out `--mass`",
            orbit.phase / orbit.duration / (2 * ECC_PI));
    double *t = ECC_KEEP(call, double, given->length);
    if (!t)
        return ECC_FAILED;
    for (size_t i = 0; i < given->length; i++)
        t[i] = unit * given->t[i];
    ecc_modes scaled = *given;
    scaled.t = t;
    scaled.step *= unit;
    scaled.memory_from *= unit;
    scaled.t_merger *= unit;
    scaled.t_relaxed *= unit;
    return ecc_publish(call, 0, &scaled);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "modes against t/M"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the same against seconds, if a mass is given"}, {0}};
static const ecc_option option_table[] = {
    ECC_MASS_OPTION(
        options, "the total mass, to turn t/M into seconds; reference times are then seconds, and frequencies hertz"),
    {0}};

ECC_STAGE(.name = "to_seconds", .family = "prepare",
          .summary = "Convert geometric times to seconds, given the total mass", .inputs = inputs, .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run);
