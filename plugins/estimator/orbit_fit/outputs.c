/* What the orbit fit publishes, from the elements at the knots: the envelopes omega_p(t) and omega_a(t), the passages
 * at radial phases 0 and pi, and the errors. To the fit's own errors it adds the ambiguity of the definitions
 * themselves, from stages/errors/errors.c. */
#include "fit.h"

/* The envelopes end with the data, or at these phases beyond the data if the knots' times reach those first. */
static const double EARLY_REACH = ECC_ORBIT / 2, LATE_REACH = ECC_ORBIT / 4;
/* In radial periods. A passage that falls on an end, to within this, gets another beyond it. */
static const double END_TOLERANCE = 1e-3;
/* Empirical: a typical radial period, in phase; the largest chirp that the ambiguities allow for; and how much the
 * chirp's share in the error of l_gw grows for each orbit beyond the outermost pericenters. */
static const double RADIAL_PERIOD = 1.4 * ECC_ORBIT, LARGEST_CHIRP = 1.5, GROWTH_PER_ORBIT = 2;

/* Of a radial period over the one before. An inspiral's shrink, and the noise of a fit stays far below this. */
static const double ABSURD_GROWTH = 1.5;

/* The last passage lies beyond the data, where the model of a plunge can turn over. It then gives way to one that
 * shrinks the period as the one before did. */
static void continue_inspiral(size_t count, double *t, double t_max, double *const others[2]) {
    const size_t i = count - 1;
    if (count < 4 || !(t[i] - t[i - 1] > ABSURD_GROWTH * (t[i - 1] - t[i - 2])))
        return;
    const double period = t[i - 1] - t[i - 2], next = t[i - 1] + period * period / (t[i - 2] - t[i - 3]);
    if (next <= t_max)
        return;
    t[i] = next;
    for (int k = 0; k < 2; k++)
        others[k][i] = 2 * others[k][i - 1] - others[k][i - 2];
}

/* The passages at radial phase `offset` plus whole turns, from the last before t_min to the first after t_max. */
static ecc_status list_passages(const ecc_call *call, const phase_grid *grid, const elements *knots,
                                const ecc_curve *envelope, element which, ecc_passages *passages) {
    const double offset = which == LOG_PERICENTER ? 0 : ECC_PI;
    const double start = (element_where(knots, RADIAL_PHASE, TIME, envelope->t_min) - offset) / (2 * ECC_PI);
    const double end = (element_where(knots, RADIAL_PHASE, TIME, envelope->t_max) - offset) / (2 * ECC_PI);
    const double first = floor(start - END_TOLERANCE), last = ceil(end + END_TOLERANCE);
    const size_t count = (size_t)(last - first) + 1;
    double *t = ECC_KEEP(call, double, 3 * count);
    if (!t)
        return ECC_FAILED;
    double *omega = t + count, *phase_gw = omega + count;
    for (size_t i = 0; i < count; i++) {
        const double phase = element_where(knots, PHASE, RADIAL_PHASE, offset + 2 * ECC_PI * (first + i));
        t[i] = element_where(knots, TIME, PHASE, phase);
        omega[i] = exp(element_where(knots, which, PHASE, phase));
        phase_gw[i] = grid->signal->phase[0] + phase;
    }
    continue_inspiral(count, t, envelope->t_max, (double *[]){omega, phase_gw});
    *passages = (ecc_passages){count, t, omega, phase_gw};
    return ECC_OK;
}

static ecc_status make_envelope(const ecc_call *call, const phase_grid *grid, const elements *knots, element which,
                                ecc_curve *curve) {
    const size_t count = knots->count;
    double *t = ECC_KEEP(call, double, 3 * count);
    if (!t)
        return ECC_FAILED;
    double *omega = t + count, *slopes = omega + count;
    memcpy(t, knots->values[TIME], count * sizeof *t);
    for (size_t k = 0; k < count; k++)
        omega[k] = exp(knots->values[which][k]);
    /* Harmonic means of the chords, since a spline would ring where a period near e = 1 dwarfs the next. */
    for (size_t k = 0; k < count; k++) {
        const size_t i = k > 0 ? k - 1 : 0, j = ecc_min_size(k, count - 2);
        const double before = (omega[i + 1] - omega[i]) / (t[i + 1] - t[i]);
        const double after = (omega[j + 1] - omega[j]) / (t[j + 1] - t[j]);
        slopes[k] = before * after > 0 ? 2 * before * after / (before + after) : 0;
    }
    if (ecc_hermite(call, count, t, omega, slopes, curve))
        return ECC_FAILED;
    const double data_start = grid->signal->t[0], data_end = data_start + grid->elapsed[grid->steps];
    curve->t_min = fmax(data_start, element_where(knots, TIME, PHASE, -EARLY_REACH));
    curve->t_max = fmin(data_end, element_where(knots, TIME, PHASE, grid->span + LATE_REACH));
    return ECC_OK;
}

/* The relative change of the radial period in one period. It is the largest of the period up to knot k, since a model
 * that flattens towards the end of the data is no surer for it. */
static double chirp_at(const elements *knots, size_t k) {
    const double knots_per_period = RADIAL_PERIOD / KNOT_STEP, *log_mean = knots->values[LOG_MEAN];
    const size_t last = ecc_min_size(k, knots->count - 2);
    double largest = 0;
    for (size_t i = last - ecc_min_size(last, (size_t)knots_per_period); i <= last; i++)
        largest = fmax(largest, fabs(log_mean[i + 1] - log_mean[i]));
    return fmin(LARGEST_CHIRP, largest * knots_per_period);
}

static ecc_status publish_errors(const ecc_call *call, const phase_grid *grid, const elements *knots) {
    ecc_error_row *rows = ECC_SCRATCH(call, ecc_error_row, knots->count);
    if (!rows)
        return ECC_FAILED;
    for (size_t k = 0; k < knots->count; k++) {
        const double phase = knots->values[PHASE][k], significance = knots->values[SIGNIFICANCE][k];
        const double e = e_gw_of(knots->values[LOG_PERICENTER][k] - knots->values[LOG_APOCENTER][k]);
        const double chirp = chirp_at(knots, k);
        /* Within an orbit of either end, one of the envelopes has no passage beyond it. */
        const double nearness_to_end = fmax(0, 1 - fmin(phase, grid->span - phase) / ECC_ORBIT);
        const double fit_error = knots->values[significance < ECC_DETECTION ? BOUND_ERROR : E_ERROR][k];
        const double e_error = hypot(fit_error, ecc_eccentricity_ambiguity(e, chirp * (1 + nearness_to_end)));
        /* Beyond the outermost pericenters, l_gw rests on a passage that the data do not hold. */
        const double beyond = fmax(0, fmax(knots->first_pericenter - phase, phase - knots->last_pericenter));
        const double l_ambiguity = ecc_anomaly_ambiguity(chirp * (1 + GROWTH_PER_ORBIT * beyond / ECC_ORBIT));
        const double l_error = fmin(ECC_PI, hypot(knots->values[RADIAL_PHASE_ERROR][k], l_ambiguity));
        rows[k] = (ecc_error_row){knots->values[TIME][k], e, e_error, l_error, significance};
    }
    const ecc_table_builder table = ecc_errors_table(call, knots->count, rows);
    return ecc_table_publish(&table, OUT_ERRORS);
}

ecc_status publish_orbit(const ecc_call *call, const phase_grid *grid, const elements *knots) {
    ecc_curve pericenter, apocenter;
    ecc_extrema extrema = {0};
    if (make_envelope(call, grid, knots, LOG_PERICENTER, &pericenter) ||
        make_envelope(call, grid, knots, LOG_APOCENTER, &apocenter) ||
        list_passages(call, grid, knots, &pericenter, LOG_PERICENTER, &extrema.pericenters) ||
        list_passages(call, grid, knots, &apocenter, LOG_APOCENTER, &extrema.apocenters))
        return ECC_FAILED;
    if (ecc_publish(call, OUT_EXTREMA, &extrema) || ecc_publish(call, OUT_PERICENTER, &pericenter) ||
        ecc_publish(call, OUT_APOCENTER, &apocenter))
        return ECC_FAILED;
    return publish_errors(call, grid, knots);
}
