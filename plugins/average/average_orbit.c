/* The standard mean frequency, which turns fref into a time (Shaikh et al., arXiv:2302.11257): the phase gained over
 * the time taken in each radial period. It assumes that this rises. The equation, and where it departs from
 * gw_eccentricity by smoothing, are in stages/average/orbit_average.c. The time is solved for in
 * stages/definition/reference.c. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

/* Clean data keep the standard's value, unless its scatter, as from a spin wobble, is worth this many radians of l_gw.
 */
static const double TOLERATED_IF_CLEAN = 1, TOLERATED_IF_NOISY = 0.03;
/* Radians in a sample of the phase. The interpolation of models and of spectral codes stays below it. */
static const double CLEAN_NOISE = 1e-6;

typedef struct {
    bool smooth;
} options;

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[1];
    double tolerated = !signal || signal->noise < CLEAN_NOISE ? TOLERATED_IF_CLEAN : TOLERATED_IF_NOISY;
    if (!((const options *)call->options)->smooth)
        tolerated = INFINITY;
    ecc_curve average;
    if (ecc_orbit_average(call, call->inputs[0], tolerated, &average))
        return ECC_FAILED;
    if (!average.evaluate)
        return ecc_fail(call, "the orbit-averaged frequency does not increase over 2 radial periods or more; use "
                              "`--tref`, or `--averaging envelopes`");
    return ecc_publish(call, 0, &average);
}

static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "each pair of neighbours spans one radial period"},
                                  {"signal", ECC_SERIES, "says whether the data are noisy", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the mean omega_gw, with its error"}, {0}};
static const ecc_option option_table[] = {{ECC_OPTION(options, smooth, ECC_FLAG), "true",
                                           "smooth the means where their scatter would spoil the mean anomaly"},
                                          {0}};

ECC_STAGE(.name = "average_orbit", .family = "average",
          .summary = "The mean frequency as phase gained over time taken in each radial period",
          .citation = ECC_FIRST_PAPER, .inputs = inputs, .outputs = outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
