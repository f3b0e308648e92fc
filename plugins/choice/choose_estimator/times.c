/* How well a reference frequency fixes its time.
 *
 *     error(t) = error(<omega_gw>) / (d<omega_gw>/dt)
 *
 * The error of the mean is what its rule states, and its difference from the same rule on a second method's passages.
 * It moves e_gw by its decay in that time, and l_gw by 2 pi for each radial period. In a slow inspiral this is far more
 * than the error of l_gw at a given time. */
#include "choice.h"

/* A second method's own error explains a difference of up to this many times itself. */
static const double ERRORS_EXPLAINED = 2;

/* The passages of a model share their errors with their neighbours, so their scatter shows only a part. The factor is
 * that of the orbit fit on noisy Newtonian inspirals (tests/bench/error_bars.py). */
static const double MODEL_SCATTER = 4;

double radial_period(const estimate *self, double t) {
    const ecc_passages *pericenters = &self->extrema->pericenters;
    const size_t i = ecc_locate(pericenters->count, pericenters->t, t);
    return pericenters->t[i + 1] - pericenters->t[i];
}

static double stated_error(const ecc_curve *average, double t) {
    return average->error ? fabs(ecc_curve_at(average->error, t)) : 0;
}

/* The largest within a radial period, since a difference passes through zero by chance. NaN if there is no overlap. */
static double spread_of(const ecc_curve *own, const ecc_curve *other, double t, double period) {
    const double first = fmax(own->t_min, other->t_min), last = fmin(own->t_max, other->t_max);
    double spread = NAN;
    for (int quarter = -2; quarter <= 2 && first <= last; quarter++) {
        const double at = ecc_clamp(t + quarter * period / 4, first, last);
        const double difference = ecc_curve_at(own, at) - ecc_curve_at(other, at);
        const double explained = ERRORS_EXPLAINED * fmax(0, stated_error(other, at) - stated_error(own, at));
        spread = fmax(spread, fmax(0, fabs(difference) - explained));
    }
    return spread;
}

/* For a rule that states no error: the relative one of the envelopes. Their misfit serves beside a second method. */
static double envelopes_error(const estimate *self, double t, bool has_second_method) {
    if (has_second_method && self->pericenter && self->apocenter)
        return fmax(self->pericenter->residual, self->apocenter->residual);
    return ecc_errors_at(&self->errors, t).eccentricity_error;
}

double time_error(const estimate *self, double t) {
    const ecc_curve *average = &self->average;
    const double period = radial_period(self, t);
    const double spread = self->other_average ? spread_of(average, self->other_average, t, period) : NAN;
    double error = stated_error(average, t) * (self->is_model ? MODEL_SCATTER : 1);
    if (!average->error)
        error = ecc_curve_at(average, t) * envelopes_error(self, t, !isnan(spread));
    if (!isnan(spread))
        error = hypot(error, spread);
    const double before = fmax(average->t_min, t - period), after = fmin(average->t_max, t + period);
    const double slope = (ecc_curve_at(average, after) - ecc_curve_at(average, before)) / (after - before);
    return error / fabs(slope);
}

ecc_error_row with_time_error(const estimate *self, ecc_error_row row, double error) {
    const double earlier = ecc_errors_at(&self->errors, row.t - error).eccentricity;
    const double later = ecc_errors_at(&self->errors, row.t + error).eccentricity;
    const double change = fmax(fabs(earlier - row.eccentricity), fabs(later - row.eccentricity));
    row.eccentricity_error = hypot(row.eccentricity_error, change);
    row.mean_anomaly_error = fmin(ECC_PI, hypot(row.mean_anomaly_error, TURN * error / radial_period(self, row.t)));
    return row;
}
