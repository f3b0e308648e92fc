/* The standard mean frequency, which turns fref into a time (Shaikh et al., arXiv:2302.11257): the phase gained over
 * the time taken in each radial period. It assumes that this rises. The equation, and where it departs from
 * gw_eccentricity by smoothing, are in stages/average/orbit_average.c. The time is solved for in
 * stages/definition/reference.c. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

typedef struct {
    bool smooth;
} options;

static ecc_status run(const ecc_call *call) {
    ecc_curve average;
    if (ecc_standard_average(call, call->inputs[0], call->inputs[1], ((const options *)call->options)->smooth,
                             &average))
        return ECC_FAILED;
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
