/* Fits the decay of pn_model.c to a measured e_gw; our own, beyond the paper. The parameters are the first
 * eccentricity and the strength of the post-Newtonian terms. The model is so nearly linear in both that one
 * integration usually serves:
 *
 *     measured logit - reference logit = shift by_shift + (strength - reference strength) by_strength     (1)
 *
 * The mass is not fitted: it comes from the periastron advance. Assumes that the curves give e_gw, and that the
 * passages are a radial period apart. Constants with no derivation beside them are empirical. */
#include "pn_model.h"

/* Two parameters need few points and few rounds. */
enum { MOST_POINTS = 40, REWEIGHTINGS = 4, MOST_INTEGRATIONS = 3, NEWTON_STEPS = 8 };
/* The prior on the strength reaches Peters' decay and the full series; the fit stays within three times that. */
static const double STRENGTH_PRIOR_WIDTH = 0.5, MOST_STRENGTH_CHANGE = 1.5;
/* A point's expected error over e is ERROR_FLOOR + ERROR_GROWTH y^4: both the series and the envelopes get worse
 * towards the merger. */
static const double ERROR_FLOOR = 0.002, ERROR_GROWTH = 100;
/* The errors are rescaled to the scatter, which for normal errors is 1.5 median sizes, but by no less than LEAST_SCALE.
 * A point that is off by CAUCHY_WIDTH errors has half the weight. */
static const double SIGMA_PER_MEDIAN = 1.5, LEAST_SCALE = 0.01, CAUCHY_WIDTH = 2.4;
/* Mean frequencies closer than this, in radial periods, would make their spline ring; half a period is usual. */
static const double LEAST_SPACING = 1.0 / 8;
/* The series for the advance is not trusted beyond this y, near the last stable orbit at 1/6. */
static const double HIGHEST_FIRST_Y = 0.15;
/* The solver needs a span of u above 0. The frequency rises if t_min lies within START_TOLERANCE of its low end. */
static const double SPAN_MARGIN = 1e-9, START_TOLERANCE = 1e-3;

typedef struct {
    double t, u, e, logit;
    double error;                         /* expected, as a share of e */
    double excess, by_shift, by_strength; /* the left side of (1), and the derivatives in it */
    double model_time;
} datum;

typedef struct {
    size_t count;
    datum at[MOST_POINTS];
} data;

/* The middle of the radial period that ends at passage i; infinite after the last. */
static double midpoint(const ecc_passages *passages, size_t i) {
    return i < passages->count ? (passages->t[i - 1] + passages->t[i]) / 2 : INFINITY;
}

/* The phase gained over the time taken in each radial period, at its midpoint, merged from both kinds of passage.
 * Returns their number. */
static size_t average_frequencies(const ecc_extrema *extrema, double *t, double *omega) {
    const ecc_passages *kinds[] = {&extrema->pericenters, &extrema->apocenters};
    size_t count = 0;
    for (size_t next[2] = {1, 1}; next[0] < kinds[0]->count || next[1] < kinds[1]->count;) {
        const size_t k = midpoint(kinds[1], next[1]) < midpoint(kinds[0], next[0]) ? 1 : 0, i = next[k];
        const double period = kinds[k]->t[i] - kinds[k]->t[i - 1];
        t[count] = midpoint(kinds[k], i);
        omega[count] = (kinds[k]->phase[i] - kinds[k]->phase[i - 1]) / period;
        if (omega[count] > 0 && (count == 0 || t[count] - t[count - 1] > LEAST_SPACING * period))
            count++;
        next[k]++;
    }
    return count;
}

/* The periastron advance k over the first quarter of the passages gives y there, and so the mass. */
static double x_0_from_advance(const ecc_passages *pericenters, const ecc_pn_fit *fit, double e) {
    const size_t periods = ecc_min_size(pericenters->count - 1, 1 + pericenters->count / 4);
    const double k = (pericenters->phase[periods] - pericenters->phase[0]) / (ECC_ORBIT * periods) - 1;
    double y = 0;
    for (int step = 0; step < NEWTON_STEPS; step++) /* dk/dy is about 3 + 24 y */
        y = fmin(fmax(y + (k - ecc_pn_advance(PN_NU, y)) / (3 + 24 * y), 0), HIGHEST_FIRST_Y);
    const double omega = ecc_curve_at(&fit->omega, (pericenters->t[0] + pericenters->t[periods]) / 2);
    return y * (1 - e * e) * exp(-u_of(fit, omega));
}

/* The residual of (1) as a share of e, by d ln e = (1 - e^2) d logit / 2. */
static double departure(const ecc_pn_fit *fit, const datum *point) {
    const double residual =
        point->excess - fit->shift * point->by_shift - (fit->strength - PN_REFERENCE_STRENGTH) * point->by_strength;
    return residual * (1 - point->e * point->e) / 2;
}

/* Solves (1) with Cauchy's weights, so that a bad stretch shows as a departure and does not drag the fit along. */
static void regress(const data *points, ecc_pn_fit *fit) {
    double sizes[MOST_POINTS];
    fit->shift = 0;
    fit->strength = PN_REFERENCE_STRENGTH;
    for (int pass = 0; pass < REWEIGHTINGS; pass++) {
        for (size_t i = 0; i < points->count; i++)
            sizes[i] = fabs(departure(fit, &points->at[i])) / points->at[i].error;
        const double scale = fmax(SIGMA_PER_MEDIAN * ecc_median(points->count, sizes), LEAST_SCALE);
        /* Weighted sums of products of a = by_shift, b = by_strength and r = excess. */
        double aa = 0, ab = 0, bb = 1 / (STRENGTH_PRIOR_WIDTH * STRENGTH_PRIOR_WIDTH), ar = 0, br = 0;
        for (const datum *point = points->at; point < points->at + points->count; point++) {
            const double sigma = scale * point->error, offset = departure(fit, point) / (CAUCHY_WIDTH * sigma);
            const double weight = pow((1 - point->e * point->e) / (2 * sigma), 2) / (1 + offset * offset);
            aa += weight * point->by_shift * point->by_shift;
            ab += weight * point->by_shift * point->by_strength;
            bb += weight * point->by_strength * point->by_strength;
            ar += weight * point->by_shift * point->excess;
            br += weight * point->by_strength * point->excess;
        }
        const double best_change = (aa * br - ab * ar) / (aa * bb - ab * ab);
        const double change = ecc_clamp(best_change, -MOST_STRENGTH_CHANGE, MOST_STRENGTH_CHANGE);
        fit->strength = PN_REFERENCE_STRENGTH + change;
        fit->shift = (ar - ab * change) / aa;
    }
    for (size_t i = 0; i < points->count; i++)
        sizes[i] = fabs(expm1(departure(fit, &points->at[i])));
    fit->scatter = ecc_median(points->count, sizes);
}

/* The terms of (1), from the integration. */
static void linearise(const ecc_pn_fit *fit, data *points) {
    for (datum *point = points->at; point < points->at + points->count; point++) {
        double model[PN_VARIABLES];
        ecc_trajectory_at(&fit->path, point->u, model);
        point->excess = point->logit - model[REFERENCE];
        point->by_shift = (model[SHIFTED] - model[REFERENCE]) / PN_LOGIT_STEP;
        point->by_strength = (model[STRONGER] - model[REFERENCE]) / PN_STRENGTH_STEP;
        point->model_time = model[TIME];
        const double y = fit->x_0 * exp(point->u) / (1 - point->e * point->e);
        point->error = ERROR_FLOOR + ERROR_GROWTH * y * y * y * y;
    }
}

/* Measures e_gw at up to MOST_POINTS of the times, sets the origin of u, and returns the highest u in range. */
static double sample_e_gw(const ecc_curve *pericenter, const ecc_curve *apocenter, size_t count, const double *times,
                          ecc_pn_fit *fit, data *points) {
    const double first = log(ecc_curve_at(&fit->omega, fit->t_min)), last = log(ecc_curve_at(&fit->omega, fit->t_max));
    double lowest = fmin(first, last), highest = fmax(first, last);
    const size_t taken = ecc_min_size(count, MOST_POINTS);
    points->count = 0;
    for (size_t i = 0; i < taken; i++) {
        const double t = ecc_clamp(times[i * (count - 1) / (taken - 1)], fit->t_min, fit->t_max);
        const double e = ecc_e_gw(ecc_curve_at(pericenter, t), ecc_curve_at(apocenter, t));
        const double log_omega = log(ecc_curve_at(&fit->omega, t));
        lowest = fmin(lowest, log_omega);
        highest = fmax(highest, log_omega);
        if (e > 0 && e < 1 && isfinite(log_omega))
            points->at[points->count++] = (datum){t, log_omega, e, log(e * e / (1 - e * e))};
    }
    for (size_t i = 0; i < points->count; i++) /* from ln omega to u */
        points->at[i].u = (points->at[i].u - lowest) * 2 / 3;
    fit->omega_0 = exp(lowest);
    return (highest - lowest) * 2 / 3 + SPAN_MARGIN;
}

ecc_ode_outcome ecc_fit_pn(const ecc_call *call, const ecc_extrema *extrema, const ecc_curve *pericenter,
                           const ecc_curve *apocenter, ecc_pn_fit *fit) {
    *fit = (ecc_pn_fit){.t_min = fmax(pericenter->t_min, apocenter->t_min),
                        .t_max = fmin(pericenter->t_max, apocenter->t_max)};
    if (extrema->pericenters.count < 2 || !(fit->t_min < fit->t_max))
        return ECC_UNSOLVED;
    const size_t room = extrema->pericenters.count + extrema->apocenters.count;
    double *times = ECC_SCRATCH(call, double, room), *omega = ECC_SCRATCH(call, double, room);
    if (!times || !omega)
        return ECC_INTERRUPTED;
    const size_t count = average_frequencies(extrema, times, omega);
    if (count < 2)
        return ECC_UNSOLVED;
    if (ecc_fit_without_chirp(call, ecc_spline, count, times, omega, &fit->omega))
        return ECC_INTERRUPTED;
    data points;
    const double span = sample_e_gw(pericenter, apocenter, count, times, fit, &points);
    if (points.count < 2)
        return ECC_UNSOLVED;
    /* An eighth of the way is the middle of the first quarter. */
    fit->x_0 = x_0_from_advance(&extrema->pericenters, fit, points.at[points.count / 8].e);

    /* The first guess: by Peters, the logit falls by 19/6 for each unit of u at small e, and by 1 as e nears 1. */
    const datum *first = points.at;
    const double slope = 1 + 13.0 / 6 * (1 - first->e * first->e) / (1 + 2 * first->e * first->e);
    pn_model model = {fit->x_0, first->logit + slope * first->u, PN_REFERENCE_STRENGTH, .direction = 1};
    for (int attempt = 0; attempt < MOST_INTEGRATIONS; attempt++) {
        const ecc_ode_outcome outcome = ecc_pn_integrate(call, model, span, 0, &fit->path);
        if (outcome != ECC_SOLVED)
            return outcome;
        linearise(fit, &points);
        regress(&points, fit);
        model.logit_0 += fit->shift;
        /* At small e, (1) holds for any shift. */
        if (!(fabs(fit->shift) * fmax(first->e, e_of_logit(model.logit_0)) > PN_LOGIT_STEP))
            break;
    }
    /* The model's time is matched to the data's over the first third of the points. */
    const datum *later = &points.at[(points.count + 1) / 3];
    const double model_duration = later->model_time - first->model_time;
    const bool rises = model_duration > 0 && u_of(fit, ecc_curve_at(&fit->omega, fit->t_min)) < START_TOLERANCE * span;
    fit->time_unit = rises ? (later->t - first->t) / model_duration : 0;
    return isfinite(fit->shift) ? ECC_SOLVED : ECC_UNSOLVED;
}
