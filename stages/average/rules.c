/* What the rules of plugins/average share. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

/* Clean data keep the standard's value, unless its scatter, as from a spin wobble, is worth this many radians of l_gw.
 */
static const double TOLERATED_IF_CLEAN = 1, TOLERATED_IF_NOISY = 0.03;
/* Radians in a sample of the phase. The interpolation of models and of spectral codes stays below it. */
static const double CLEAN_NOISE = 1e-6;
enum { PROBES = 64 }; /* as in ecc_curve_rises */

ecc_status ecc_standard_average(const ecc_call *call, const ecc_extrema *extrema, const ecc_series *signal, bool smooth,
                                ecc_curve *average) {
    const double tolerated = !signal || signal->noise < CLEAN_NOISE ? TOLERATED_IF_CLEAN : TOLERATED_IF_NOISY;
    if (ecc_orbit_average(call, extrema, smooth ? tolerated : INFINITY, average))
        return ECC_FAILED;
    if (!average->evaluate)
        return ecc_fail(call, "the orbit-averaged frequency does not increase over 2 radial periods or more; use "
                              "`--tref`, or `--averaging envelopes`");
    return ECC_OK;
}

/* Whether the curve passes this value only once, and upwards. */
static bool is_unique(const double values[PROBES], size_t at) {
    for (size_t i = 0; i < PROBES; i++)
        if (i != at && !(i < at ? values[i] < values[at] : values[i] > values[at]))
            return false;
    return true;
}

ecc_status ecc_publish_rising(const ecc_call *call, const ecc_curve *frequency, const char *name) {
    double t[PROBES], values[PROBES];
    ecc_curve_times(frequency, PROBES, t);
    frequency->evaluate(frequency->state, PROBES, t, values, NULL);
    for (size_t first = 0, i = 0; i <= PROBES; i++) {
        if (i < PROBES && is_unique(values, i))
            continue;
        if (2 * (i - first) > PROBES) {
            ecc_curve rising = *frequency;
            rising.t_min = t[first];
            rising.t_max = t[i - 1];
            return ecc_publish(call, 0, &rising);
        }
        first = i + 1;
    }
    return ecc_fail(call, "%s does not increase throughout; use `--tref`, or `--averaging orbit`", name);
}
