/* Two parameters, the first eccentricity and the strength of the post-Newtonian terms. The model is so nearly linear
 * in both that one integration usually serves. */
#include "pn_model.h"

#include <eccflow/check/pn.h>
#include <eccflow/kit.h>
#include <stdlib.h>

enum { MOST_POINTS = 40, REWEIGHTINGS = 4 };
static const double STRENGTH_PRIOR_WIDTH = 0.5;

typedef struct {
    double t, u, e, shape;
    double error;                       /* expected, as a share of e */
    double miss, by_shift, by_strength; /* the shape less the reference's, and the model's derivatives */
    double clock;
} datum;

typedef struct {
    size_t count;
    datum at[MOST_POINTS];
} data;

/* The phase gained over each radial period, from both kinds of passage, at its midpoint. */
static ecc_ode_outcome average_frequency(const ecc_call *call, const ecc_extrema *extrema, size_t *count,
                                         double **times, ecc_curve *omega) {
    const ecc_passages *kinds[] = {&extrema->pericenters, &extrema->apocenters};
    const size_t room = kinds[0]->count + kinds[1]->count;
    double *t = *times = ECC_SCRATCH(call, double, 2 * room);
    if (!t)
        return ECC_INTERRUPTED;
    double *values = t + room;
    *count = 0;
    for (size_t next[2] = {1, 1}; next[0] < kinds[0]->count || next[1] < kinds[1]->count;) {
        double middle[2];
        for (size_t k = 0; k < 2; k++)
            middle[k] = next[k] < kinds[k]->count ? (kinds[k]->t[next[k] - 1] + kinds[k]->t[next[k]]) / 2 : INFINITY;
        const size_t k = middle[1] < middle[0], i = next[k]++;
        const double period = kinds[k]->t[i] - kinds[k]->t[i - 1];
        t[*count] = middle[k];
        values[*count] = (kinds[k]->phase[i] - kinds[k]->phase[i - 1]) / period;
        *count += values[*count] > 0 && (*count == 0 || t[*count] - t[*count - 1] > period / 8);
    }
    if (*count < 2)
        return ECC_UNSOLVED;
    return ecc_fit_without_chirp(call, ecc_spline, *count, t, values, omega) ? ECC_INTERRUPTED : ECC_SOLVED;
}

/* The periastron advance of the first few orbits gives y there, and so the mass. */
static double weigh_binary(const ecc_passages *pericenters, const ecc_pn_fit *fit, double e) {
    const size_t periods = ecc_min_size(pericenters->count - 1, 1 + pericenters->count / 4);
    const double advance = (pericenters->phase[periods] - pericenters->phase[0]) / (ECC_ORBIT * periods) - 1;
    double y = 0;
    for (int step = 0; step < 8; step++)
        y = fmin(fmax(y + (advance - ecc_pn_advance(PN_NU, y)) / (3 + 24 * y), 0), 0.15);
    return y * (1 - e * e) * exp(-ecc_pn_variable(fit, (pericenters->t[0] + pericenters->t[periods]) / 2));
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(size_t count, double *values) {
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

/* The misfit as a share of e. */
static double departure(const ecc_pn_fit *fit, const datum *point) {
    const double miss =
        point->miss - fit->shift * point->by_shift - (fit->strength - PN_REFERENCE_STRENGTH) * point->by_strength;
    return miss * (1 - point->e * point->e) / 2;
}

/* Least squares with Cauchy's weights, so that a bad stretch shows as a departure and does not drag the fit along. */
static void regress(const data *points, ecc_pn_fit *fit) {
    double sizes[MOST_POINTS];
    fit->shift = 0;
    fit->strength = PN_REFERENCE_STRENGTH;
    for (int pass = 0; pass < REWEIGHTINGS; pass++) {
        for (size_t i = 0; i < points->count; i++)
            sizes[i] = fabs(departure(fit, &points->at[i])) / points->at[i].error;
        const double scale = fmax(1.5 * median(points->count, sizes), 0.01);
        double aa = 0, ab = 0, bb = 1 / (STRENGTH_PRIOR_WIDTH * STRENGTH_PRIOR_WIDTH), am = 0, bm = 0;
        for (const datum *point = points->at; point < points->at + points->count; point++) {
            const double sigma = scale * point->error, off = departure(fit, point) / (2.4 * sigma);
            const double per_shape = (1 - point->e * point->e) / (2 * sigma);
            const double weight = per_shape * per_shape / (1 + off * off);
            aa += weight * point->by_shift * point->by_shift;
            ab += weight * point->by_shift * point->by_strength;
            bb += weight * point->by_strength * point->by_strength;
            am += weight * point->by_shift * point->miss;
            bm += weight * point->by_strength * point->miss;
        }
        const double change = fmin(fmax((aa * bm - ab * am) / (aa * bb - ab * ab), -1.5), 1.5);
        fit->strength = PN_REFERENCE_STRENGTH + change;
        fit->shift = (am - ab * change) / aa;
    }
    for (size_t i = 0; i < points->count; i++)
        sizes[i] = fabs(expm1(departure(fit, &points->at[i])));
    fit->scatter = median(points->count, sizes);
}

static void compare(const ecc_pn_fit *fit, data *points) {
    for (datum *point = points->at; point < points->at + points->count; point++) {
        double model[PN_VARIABLES];
        ecc_trajectory_at(&fit->path, point->u, model);
        point->miss = point->shape - model[REFERENCE];
        point->by_shift = (model[SHIFTED] - model[REFERENCE]) / PN_SHAPE_STEP;
        point->by_strength = (model[STRONGER] - model[REFERENCE]) / PN_STRENGTH_STEP;
        point->clock = model[CLOCK];
        /* Both the series and the envelopes get worse towards the merger. */
        const double y = fit->x_0 * exp(point->u) / (1 - point->e * point->e);
        point->error = 0.002 + 100 * y * y * y * y;
    }
}

/* Takes up to MOST_POINTS of the times, sets the origin of u, and returns the highest u in range. */
static double gather(const ecc_curve *pericenter, const ecc_curve *apocenter, size_t count, const double *times,
                     ecc_pn_fit *fit, data *points) {
    const double first = log(ecc_curve_at(&fit->omega, fit->t_min)), last = log(ecc_curve_at(&fit->omega, fit->t_max));
    double lowest = fmin(first, last), highest = fmax(first, last);
    const size_t taken = ecc_min_size(count, MOST_POINTS);
    points->count = 0;
    for (size_t i = 0; i < taken; i++) {
        const double t = fmin(fmax(times[i * (count - 1) / (taken - 1)], fit->t_min), fit->t_max);
        const double e = ecc_e_gw(ecc_curve_at(pericenter, t), ecc_curve_at(apocenter, t));
        const double log_omega = log(ecc_curve_at(&fit->omega, t));
        lowest = fmin(lowest, log_omega);
        highest = fmax(highest, log_omega);
        if (e > 0 && e < 1 && isfinite(log_omega))
            points->at[points->count++] = (datum){t, log_omega, e, log(e * e / (1 - e * e))};
    }
    for (size_t i = 0; i < points->count; i++)
        points->at[i].u = (points->at[i].u - lowest) * 2 / 3;
    fit->omega_0 = exp(lowest);
    return (highest - lowest) * 2 / 3 + 1e-9;
}

ecc_ode_outcome ecc_fit_pn(const ecc_call *call, const ecc_extrema *extrema, const ecc_curve *pericenter,
                           const ecc_curve *apocenter, ecc_pn_fit *fit) {
    *fit = (ecc_pn_fit){.t_min = fmax(pericenter->t_min, apocenter->t_min),
                        .t_max = fmin(pericenter->t_max, apocenter->t_max)};
    if (extrema->pericenters.count < 2 || !(fit->t_min < fit->t_max))
        return ECC_UNSOLVED;
    size_t count;
    double *times;
    ecc_ode_outcome outcome = average_frequency(call, extrema, &count, &times, &fit->omega);
    if (outcome != ECC_SOLVED)
        return outcome;
    data points;
    const double span = gather(pericenter, apocenter, count, times, fit, &points);
    if (points.count < 2)
        return ECC_UNSOLVED;
    const datum *first = points.at, *early = &points.at[(points.count + 1) / 3];
    fit->x_0 = weigh_binary(&extrema->pericenters, fit, points.at[points.count / 8].e);

    /* Peters' shape falls by 19/6 for each unit of u at small e, and by 1 as e nears 1. */
    const double slope = 1 + 13.0 / 6 * (1 - first->e * first->e) / (1 + 2 * first->e * first->e);
    pn_model model = {fit->x_0, first->shape + slope * first->u, PN_REFERENCE_STRENGTH, 1};
    for (int attempt = 0; attempt < 3; attempt++) {
        outcome = ecc_pn_integrate(call, model, span, 0, &fit->path);
        if (outcome != ECC_SOLVED)
            return outcome;
        compare(fit, &points);
        regress(&points, fit);
        model.shape_0 += fit->shift;
        if (!(fabs(fit->shift) * fmax(first->e, ecc_pn_shape_to_e(model.shape_0)) > PN_SHAPE_STEP))
            break;
    }
    const bool rises = early->clock > first->clock && ecc_pn_variable(fit, fit->t_min) < 1e-3 * span;
    fit->time_unit = rises ? (early->t - first->t) / (early->clock - first->clock) : 0;
    return isfinite(fit->shift) ? ECC_SOLVED : ECC_UNSOLVED;
}
