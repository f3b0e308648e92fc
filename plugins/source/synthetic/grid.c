/* The sample times: even, or in proportion to the separation where even ones would be too many. */
#include "synthetic.h"

static const double RADIANS_PER_STEP = 0.2; /* of the (2,2) mode at a pericenter: about 30 samples a cycle */
/* A sample of five modes takes 88 bytes, so these are 0.2 and 18 GB. An interpolating polynomial needs 8 samples. */
static const double MOST_AUTOMATIC_EVEN = 2e6, MOST_SAMPLES = 2e8, LEAST_SAMPLES = 8;

/* There, omega_22 is about 2 y^(3/2) (1 + e)^2. */
static double pericenter_step(const orbit *now) {
    return RADIANS_PER_STEP / (2 * now->y * sqrt(now->y) * (1 + now->e) * (1 + now->e));
}

/* Steps in proportion to the separation are even in the eccentric anomaly. Counts them, and fills `t` if given. */
static size_t follow_orbit(const ecc_call *call, const binary *self, double *t) {
    size_t count = 0;
    for (double time = 0; time <= self->path.end && count <= (size_t)MOST_SAMPLES; count++) {
        if (count % ECC_BLOCK == 0 && ecc_cancelled(call))
            break;
        if (t)
            t[count] = time;
        const orbit now = orbit_at(self, time);
        time += pericenter_step(&now) * (1 - now.e * solve_kepler(&now).cosine) / (1 - now.e);
    }
    return count;
}

ecc_status choose_grid(const ecc_call *call, const binary *self, bool is_counterpart, ecc_grid *grid) {
    const options *chosen = self->chosen;
    const double duration = self->path.end;
    const orbit last = orbit_at(self, self->t_inspiral);
    double step = isnan(chosen->step) ? pericenter_step(&last) : chosen->step;
    double length = floor(duration / step) + 1;
    bool even = !isnan(chosen->step) || chosen->grid == GRID_EVEN ||
                (chosen->grid == GRID_AUTO && duration / step < MOST_AUTOMATIC_EVEN);
    if (!isnan(chosen->samples) && !is_counterpart) {
        length = floor(chosen->samples);
        step = duration / (length - 1);
        even = true;
    }
    if (!even)
        length = (double)follow_orbit(call, self, NULL);
    if (ecc_cancelled(call))
        return ECC_FAILED;
    if (length < LEAST_SAMPLES || length > MOST_SAMPLES)
        return ecc_fail(call,
                        "the waveform lasts %.4g M and would have %.3g samples; from %g to %g are possible. Change the "
                        "step or the orbits, or leave the step and the grid automatic",
                        duration, length, LEAST_SAMPLES, MOST_SAMPLES);
    double *t = ECC_KEEP(call, double, (size_t)length);
    if (!t)
        return ECC_FAILED;
    *grid = (ecc_grid){(size_t)length, t, even ? step : 0};
    if (even)
        for (size_t i = 0; i < grid->length; i++)
            t[i] = step * (double)i;
    else
        follow_orbit(call, self, t);
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}
