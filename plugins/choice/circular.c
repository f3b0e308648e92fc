/* Stands in for the extrema and the envelopes of a binary that has none, so that e and l come out as zero.
 *
 * This is gw_eccentricity's return_zero_if_small_ecc_failure: a long inspiral without extrema is taken as circular.
 * Unlike that, it declines if omega_gw ever falls, since the extrema method then missed a real eccentricity. */
#include <eccflow/kit.h>

#define LEAST_ORBITS 5 /* gw_eccentricity's: fewer could lack extrema by being short */
/* A larger fall of the frequency shows an eccentricity above about 0.003, whatever the extrema method made of it. */
#define LARGEST_FALL 0.01
#define SPACING 1 /* radians of phase_gw: a dozen points an orbit show any such fall */

typedef struct {
    bool enabled;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, enabled, ECC_FLAG), "false", "give e = l = 0 when over 5 orbits show too few extrema"}, {0}};
enum { SIGNAL, FOUND, CLEANED };
static const ecc_port inputs[] = {
    {"signal", ECC_SERIES, "the series that was searched"},
    {"found", ECC_EXTREMA, "the extrema method's output; its failure is no sign of a circle"},
    {"cleaned", ECC_EXTREMA, "absent if too few were left", ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {{"extrema", ECC_EXTREMA, "none of either kind", ECC_OPTIONAL},
                                   {"frequency", ECC_CURVE, "omega_gw, as both envelopes and their mean", ECC_OPTIONAL},
                                   {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[SIGNAL];
    const double orbits = (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT;
    if (!((const options *)call->options)->enabled || call->inputs[CLEANED] || orbits <= LEAST_ORBITS)
        return ECC_OK;
    ecc_outline outline;
    if (ecc_outline_of(call, signal, SPACING, &outline))
        return ECC_FAILED;
    double *t = ECC_KEEP(call, double, outline.count), *omega = ECC_KEEP(call, double, outline.count);
    if (!t || !omega)
        return ECC_FAILED;
    double highest = 0;
    for (size_t k = 0; k < outline.count; k++) {
        t[k] = outline.t[k];
        omega[k] = signal->omega[outline.index[k]];
        highest = fmax(highest, omega[k]);
        if (omega[k] < (1 - LARGEST_FALL) * highest)
            return ECC_OK;
    }
    ecc_warn(call, "taken_as_circular", "%.1f orbits show too few extrema, so e and l are set to zero, as asked",
             orbits);
    ecc_curve frequency;
    if (ecc_spline(call, outline.count, t, omega, &frequency) || ecc_publish(call, 0, &(ecc_extrema){0}))
        return ECC_FAILED;
    return ecc_publish(call, 1, &frequency);
}

ECC_STAGE(.name = "circular", .family = "choice",
          .summary = "On request, takes a long inspiral without extrema as circular", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
