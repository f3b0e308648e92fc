/* Where the second estimator takes over from the paper's method, the two differ within their errors. So that e and l
 * stay continuous, and l rises, the second estimator's rows are offset by that difference at the seam:
 *
 *     value(t) = second(t) + (paper(seam) - second(seam)) max(0, 1 - |t - seam| / length)
 *
 * The paper's rows never change, so they do not depend on whether the other ran. By frequency the seam is one in
 * frequency, and the time is offset too. */
#include "choice.h"

/* The offset of l fades over this many times its own duration, so it changes the rate of l by a third at most; and over
 * a radial period at least. */
static const double FADING = 3;

static double e_gw_at(const estimate *self, double t) {
    return ecc_e_gw(ecc_curve_at(self->pericenter, t), ecc_curve_at(self->apocenter, t));
}

static double anomaly_at(const estimate *self, double t) {
    return ecc_unwrapped_anomaly(&self->extrema->pericenters, t);
}

/* The first or the last time at which the paper's method answers. */
static double seam_time(const choice *made, bool is_first) {
    const estimate *paper = &made->paper;
    const double limit = ecc_attribute_number(paper->table, is_first ? ECC_ATTR_TMIN : ECC_ATTR_TMAX);
    const double t = is_first ? fmax(paper->from, limit) : fmin(paper->to, limit);
    return made->by_frequency && paper->average.evaluate ? ecc_clamp(t, paper->average.t_min, paper->average.t_max) : t;
}

seam_offset offset_at(const choice *made, double t) {
    const estimate *paper = &made->paper, *fit = &made->fit;
    seam_offset offset = {0};
    if (made->leader != paper || !paper->extrema || paper->extrema->pericenters.count < 2)
        return offset;
    const double first = seam_time(made, true), last = seam_time(made, false);
    const double seam = t < (first + last) / 2 ? first : last;
    offset.turns = rint((anomaly_at(paper, seam) - anomaly_at(fit, seam)) / TURN);

    double own_seam = seam;
    if (made->by_frequency)
        own_seam = paper->average.evaluate ? ecc_curve_solve(&fit->average, ecc_curve_at(&paper->average, seam)) : NAN;
    if (isnan(own_seam) || !paper->pericenter || !paper->apocenter || !fit->pericenter || !fit->apocenter)
        return offset;
    const double anomaly = anomaly_at(paper, seam) - anomaly_at(fit, own_seam) - TURN * offset.turns;
    const double length = radial_period(fit, own_seam) * fmax(1, FADING * fabs(anomaly) / TURN);
    const double weight = fmax(0, 1 - fabs(t - own_seam) / length);
    offset.t = weight * (seam - own_seam);
    offset.e_gw = weight * (e_gw_at(paper, seam) - e_gw_at(fit, own_seam));
    offset.anomaly = weight * anomaly;
    return offset;
}
