/* From phase back to time. The elements change with the secular motion, so a knot's time is that of an orbit with no
 * radial motion: the integral of dphase / <omega_gw>, stretched to agree with the data at each pericenter. */
#include "fit.h"

/* The radial phase gains from 0.1 to 1 times the phase, where 0.5 is Kepler's: in the plunge it stalls, and must not
 * turn back. A parabola keeps its direction while its slope changes by less than that of its chord. */
static const double SLOWEST_RADIAL_PACE = 0.1, LARGEST_BOW = 0.9;
/* Early pericenters with a larger r.m.s. residual of ln omega_gw lie in junk, and set no time. Empirical. */
static const double JUNK_MISFIT = 0.2;

/* y at x, as a chord bowed by the mean curvature at its ends; straight in the outer intervals and beyond them. */
static double interpolate(size_t count, const double *x, const double *y, double at) {
    const size_t i = ecc_locate(count, x, at);
    const double width = x[i + 1] - x[i], u = (at - x[i]) / width;
    const double chord = y[i] + u * (y[i + 1] - y[i]);
    if (i == 0 || i + 2 >= count)
        return chord;
    const double before = (y[i] - y[i - 1]) / (x[i] - x[i - 1]), slope = (y[i + 1] - y[i]) / width;
    const double after = (y[i + 2] - y[i + 1]) / (x[i + 2] - x[i + 1]);
    const double curvature = (slope - before) / (x[i + 1] - x[i - 1]) + (after - slope) / (x[i + 2] - x[i]);
    const double most = LARGEST_BOW * fabs(slope);
    return chord - u * (1 - u) * width * ecc_clamp(width * curvature / 2, -most, most);
}

double element_where(const elements *knots, element wanted, element known, double value) {
    return interpolate(knots->count, knots->values[known], knots->values[wanted], value);
}

/* Past the data, the radial phase keeps its last pace. */
static void keep_radial_phase_rising(elements *knots, double span) {
    double *chi = knots->values[RADIAL_PHASE];
    for (size_t k = 1; k < knots->count; k++)
        if (k > 1 && knots->values[PHASE][k] > span + KNOT_STEP)
            chi[k] = 2 * chi[k - 1] - chi[k - 2];
        else
            chi[k] = chi[k - 1] + ecc_clamp(chi[k] - chi[k - 1], SLOWEST_RADIAL_PACE * KNOT_STEP, KNOT_STEP);
}

/* The phases of the pericenters within the data, after any junk; if there is none, the middle stands in. Returns their
 * number. */
static size_t find_pericenters(const elements *knots, double span, double *phases) {
    size_t count = 0;
    for (double turn = ceil(knots->values[RADIAL_PHASE][0] / (2 * ECC_PI)); count < knots->count; turn++) {
        phases[count] = element_where(knots, PHASE, RADIAL_PHASE, 2 * ECC_PI * turn);
        if (!(phases[count] <= span))
            break;
        const bool in_junk = count == 0 && element_where(knots, MISFIT, PHASE, phases[count]) > JUNK_MISFIT;
        if (phases[count] >= 0 && !in_junk)
            count++;
    }
    if (count == 0)
        phases[0] = span / 2;
    return ecc_max_size(count, 1);
}

ecc_status set_times(const ecc_call *call, const phase_grid *grid, elements *knots) {
    double *phases = ECC_SCRATCH(call, double, 3 * knots->count);
    if (!phases)
        return ECC_FAILED;
    double *model_time = phases + knots->count, *data_time = model_time + knots->count;
    double *t = knots->values[TIME], *log_mean = knots->values[LOG_MEAN];
    t[0] = 0;
    for (size_t k = 1; k < knots->count; k++)
        t[k] = t[k - 1] + KNOT_STEP * exp(-(log_mean[k - 1] + log_mean[k]) / 2);

    keep_radial_phase_rising(knots, grid->span);
    const size_t count = find_pericenters(knots, grid->span, phases);
    knots->first_pericenter = phases[0];
    knots->last_pericenter = phases[count - 1];
    for (size_t i = 0; i < count; i++) {
        model_time[i] = element_where(knots, TIME, PHASE, phases[i]);
        data_time[i] = elapsed_at(grid, phases[i]);
    }
    for (size_t k = 0; k < knots->count; k++) {
        t[k] = count > 1 ? interpolate(count, model_time, data_time, t[k]) : t[k] - model_time[0] + data_time[0];
        t[k] += grid->signal->t[0];
        if (!isfinite(t[k]) || (k > 0 && !(t[k] > t[k - 1])))
            return ecc_fail(call, "the fitted orbit does not keep time with the waveform; if it starts with junk "
                                  "radiation, leave that out with `--junk-orbits`");
    }
    return ECC_OK;
}
