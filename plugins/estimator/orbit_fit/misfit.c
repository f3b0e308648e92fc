/* What the model leaves unexplained. The covariance treats residuals as noise, which averages down; these two do not.
 *
 * A wrong shape of the radial motion, as near a separatrix, repeats in every radial period. With r the residual, and
 * r' that one period away, the power that repeats exceeds the rest by
 *
 *     misfit^2 = <r r'> - <(r - r')^2> / 2                                                      (1)
 *
 * which is negative for noise. A shape that drifts too fast to repeat is still smooth, and shows in (1) with r' from
 * the bin before. So does much of a simulation's noise, so this counts only as far as the higher harmonics could cause
 * it.
 *
 * A radial motion slower than any that the search tries ends up in the trend and the residuals. Their sum then falls
 * in places, which radiation never makes it do. */
#include "fit.h"

/* The most that those harmonics leave, over e^3. Empirical: more would widen the bars of noisy runs of moderate e. */
static const double LARGEST_DRIFT = 0.06;
/* Noise can hide either. For each turn that a radial period has beyond USUAL_TURNS, this times e / (1 - e) is presumed
 * to lie under it. Empirical, from geodesics with and without noise. */
static const double HIDDEN_MISFIT = 0.002, USUAL_TURNS = 2;

/* The residual at radial phase `at`, which `chi` brackets. `index` is where the search starts, and only rises. */
static double residual_at(const window *fit, const double *chi, double at, size_t *index) {
    while (*index + 2 < fit->bins.count && chi[*index + 1] < at)
        ++*index;
    const size_t i = *index;
    const double share = ecc_clamp((at - chi[i]) / (chi[i + 1] - chi[i]), 0, 1);
    return fit->residual[i] + share * (fit->residual[i + 1] - fit->residual[i]);
}

/* The mean of `powers` within a radial period of each bin, as an amplitude. It replaces them. */
static void average_over_periods(window *fit, const double *chi, double *powers) {
    double *sums = fit->work[3];
    for (size_t i = 0; i < fit->bins.count; i++)
        sums[i] = (i > 0 ? sums[i - 1] : 0) + powers[i];
    for (size_t i = 0, first = 0, last = 0; i < fit->bins.count; i++) {
        while (chi[first] < chi[i] - 2 * ECC_PI)
            first++;
        while (last + 1 < fit->bins.count && chi[last + 1] < chi[i] + 2 * ECC_PI)
            last++;
        powers[i] = last > first ? sqrt(ecc_clamp(sums[last] - sums[first], 0, INFINITY) / (last - first)) : 0;
    }
}

static double shared_power(double r, double other) {
    return r * other - (r - other) * (r - other) / 2; /* (1) */
}

void find_shape_misfit(window *fit) {
    const size_t count = fit->bins.count;
    const double *r = fit->residual;
    const double *chi = fit->bins.chi, *phi = fit->bins.orbital_phase;
    double *repeating = fit->work[1], *smooth = fit->work[2];
    for (size_t i = 0, earlier = 0, later = 0; i < count; i++) {
        if (chi[i] + 2 * ECC_PI <= chi[count - 1])
            repeating[i] = shared_power(r[i], residual_at(fit, chi, chi[i] + 2 * ECC_PI, &later));
        else if (chi[i] - 2 * ECC_PI >= chi[0])
            repeating[i] = shared_power(r[i], residual_at(fit, chi, chi[i] - 2 * ECC_PI, &earlier));
        else
            repeating[i] = 0;
        smooth[i] = shared_power(r[i], r[i > 0 ? i - 1 : 1]);
    }
    average_over_periods(fit, chi, repeating);
    average_over_periods(fit, chi, smooth);
    const double scatter = sqrt(ecc_vector_dot(count, r, r) / count);
    const double turns = (phi[count - 1] - phi[0]) / (chi[count - 1] - chi[0]);
    const double whirls = turns - USUAL_TURNS;
    for (size_t i = 0; i < count; i++) {
        const double e = fit->bins.e[i];
        const double seen = ecc_clamp(smooth[i], repeating[i], LARGEST_DRIFT * e * e * e);
        fit->shape_misfit[i] = ecc_clamp(whirls * HIDDEN_MISFIT * e / (1 - e), seen, scatter);
    }
}

/* Means over whole orbits are compared, which hold no wobble and no beat. Each is given the benefit of its scatter from
 * bin to bin, so that junk and noise make no fall. */
double secular_fall(window *fit) {
    const size_t count = fit->bins.count, length = fit->bins_per_orbit;
    double *secular = fit->work[0];
    memcpy(secular, fit->residual, count * sizeof *secular);
    for (size_t j = 0; j < group_size(&fit->orbit, TREND); j++)
        for (size_t i = 0; i < count; i++)
            secular[i] += fit->orbit.terms[j] * fit->jacobian[j][i];
    double highest = -INFINITY, fall = 0;
    for (size_t first = 1; first + length < count; first += length / 4) {
        double sum = 0, squares = 0;
        for (size_t i = first; i < first + length; i++) {
            const double second_difference = secular[i - 1] - 2 * secular[i] + secular[i + 1];
            sum += secular[i];
            squares += second_difference * second_difference;
        }
        const double mean = sum / length, scatter = sqrt(squares / length);
        fall = fmax(fall, highest - (mean + scatter));
        highest = fmax(highest, mean - scatter);
    }
    return fall;
}
