/* The standard mean frequency, which turns fref into a time (Shaikh et al., arXiv:2302.11257).
 *
 *     <omega_gw> = (phase_gw(t[i+1]) - phase_gw(t[i])) / (t[i+1] - t[i]),  placed at (t[i] + t[i+1]) / 2
 *
 * for consecutive pericenters, and likewise for apocenters; a spline joins the two lists. It assumes that the mean
 * rises. Where the joined list does not, gw_eccentricity fails, and this takes the pericenters alone. The time is
 * solved for in stages/definition/reference.c. */
#include <eccflow/kit.h>

static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "each pair of neighbours spans one radial period"}, {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the mean omega_gw"}, {0}};

static double midpoint(const ecc_passages *passages, size_t i) {
    return i + 1 < passages->count ? passages->t[i] + (passages->t[i + 1] - passages->t[i]) / 2 : INFINITY;
}

/* The mean over each radial period of both lists, in time order. Returns how many, or 0 if they do not increase. */
static size_t merge_means(const ecc_passages *first, const ecc_passages *second, double *t, double *omega) {
    size_t count = 0;
    for (size_t a = 0, b = 0; a + 1 < first->count || b + 1 < second->count; count++) {
        const bool from_first = b + 1 >= second->count || midpoint(first, a) < midpoint(second, b);
        const ecc_passages *from = from_first ? first : second;
        size_t *next = from_first ? &a : &b;
        const size_t i = *next;
        *next += 1;
        t[count] = midpoint(from, i);
        omega[count] = (from->phase[i + 1] - from->phase[i]) / (from->t[i + 1] - from->t[i]);
        if (count && !(t[count] > t[count - 1] && omega[count] > omega[count - 1]))
            return 0;
    }
    return count;
}

static ecc_status run(const ecc_call *call) {
    const ecc_extrema *extrema = call->inputs[0];
    const size_t room = extrema->pericenters.count + extrema->apocenters.count;
    double *t = ECC_KEEP(call, double, room), *omega = ECC_KEEP(call, double, room);
    if (!t || !omega)
        return ECC_FAILED;
    size_t count = merge_means(&extrema->pericenters, &extrema->apocenters, t, omega);
    if (count < 2) /* a small offset between the two kinds can outweigh a slow inspiral */
        count = merge_means(&extrema->pericenters, &(ecc_passages){0}, t, omega);
    if (count < 2)
        return ecc_fail(call, "the orbit-averaged frequency does not increase over 2 radial periods or more; use "
                              "`--tref`, or `--averaging envelopes`");
    ecc_curve average;
    return ecc_spline(call, count, t, omega, &average) ? ECC_FAILED : ecc_publish(call, 0, &average);
}

ECC_STAGE(.name = "average_orbit", .family = "average",
          .summary = "The mean frequency as phase gained over time taken in each radial period",
          .citation = ECC_FIRST_PAPER, .inputs = inputs, .outputs = outputs, .run = run);
