/* SpEC's estimator: Buonanno et al., arXiv:1012.1549, and Habib et al., arXiv:2410.05531.
 *
 * It fits a chirp, an oscillation B cos(w t + ...) and the spin wobble to dOmega/dt over 2.5 orbits (fit.c), and takes
 *
 *     e = B / (2 Omega w)
 *
 * It assumes a small eccentricity. SpEC fits the first window after the junk. This stage goes on with windows that
 * overlap by half, and publishes the envelopes Omega (1 +- 2 e) like any estimator. On trajectories the definition
 * then gives back that e, to first order. On a waveform it fits omega_gw / 2, and the definition gives e_gw. */
#include "omega_dot.h"

/* Fewer orbits cannot tell the oscillation from the chirp. The chirp of the LAST_ORBITS before a merger is not that of
 * the model; a run too short to lose them and keep USUAL_ORBITS loses the PLUNGE_ORBITS. */
static const double FEWEST_ORBITS = 2, USUAL_ORBITS = 2.5, LAST_ORBITS = 4, PLUNGE_ORBITS = 1.5;
/* The model has one harmonic. The second is about as much smaller as the swing of Omega, and the fit's errors grow
 * with it. Above this swing, which is e = 0.2 of trajectories, no value is given. */
static const double LARGEST_SWING = 0.4;
/* The error of the first order in e, and of a constant B in a chirp: shares of e for each unit of the swing, and of the
 * change of ln(Omega) over half a window. Empirical, from post-Newtonian orbits. */
static const double ERROR_PER_SWING = 0.15, ERROR_PER_CHIRP = 0.15;
/* At an end, l rests on a passage beyond the data, and is that much less sure. Empirical. */
static const double END_AMBIGUITY = 3;
static const double PETERS_SLOPE = -19.0 / 18; /* d ln(e) / d ln(Omega) */
/* The end of a window is at least this share of its middle's time from the coalescence. */
static const double LEAST_TIME_LEFT = 0.1;

typedef struct {
    double orbits, windows;
} options;

/* The elements at the middle of each window, and at both ends of the data. */
enum { TIME, PERICENTER, APOCENTER, ANOMALY, RADIAL, MEAN, ELEMENTS };
typedef struct {
    size_t count;
    double *values[ELEMENTS];
    ecc_error_row *errors;
} knots;

static void add_knot(knots *all, const window_fit *fit, double offset) {
    const size_t k = all->count++;
    const double growth = -CHIRP_POWER * log(fmax(LEAST_TIME_LEFT, 1 - fit->chirp * offset / CHIRP_POWER));
    const double swing = fit->swing * exp(PETERS_SLOPE * growth);
    const double omega_gw = 2 * fit->omega * exp(growth), radial = fit->radial * exp(fit->radial_chirp * offset);
    double **value = all->values;
    value[TIME][k] = fit->t + offset;
    value[MEAN][k] = omega_gw;
    /* A Kepler ellipse's, in which half the swing is e. */
    value[PERICENTER][k] = omega_gw * pow(1 + swing / 2, 2) / pow(1 - swing * swing / 4, 1.5);
    value[APOCENTER][k] = omega_gw * pow(1 - swing / 2, 2) / pow(1 - swing * swing / 4, 1.5);
    value[RADIAL][k] = radial;
    value[ANOMALY][k] = fit->anomaly + offset * (fit->radial + radial) / 2;
    if (k > 0) {
        const double gain = (value[TIME][k] - value[TIME][k - 1]) * (radial + value[RADIAL][k - 1]) / 2;
        const double slip = remainder(value[ANOMALY][k] - value[ANOMALY][k - 1] - gain, 2 * ECC_PI);
        value[ANOMALY][k] = value[ANOMALY][k - 1] + gain + fmax(slip, -gain / 2);
    }
    const double e = ecc_e_gw(value[PERICENTER][k], value[APOCENTER][k]);
    const double bias =
        hypot(ERROR_PER_SWING * swing, ERROR_PER_CHIRP * hypot(fit->chirp * fit->half_width, 4 * growth));
    const double e_error = hypot(e * bias, 2.0 / 3 * fit->swing_error * exp(PETERS_SLOPE * growth));
    const double period_chirp = 2 * ECC_PI * fabs(fit->chirp) / fit->radial;
    const double ambiguity = ecc_anomaly_ambiguity(period_chirp) * (offset != 0 ? END_AMBIGUITY : 1);
    const double timing = hypot(fit->frequency_error * offset, ambiguity);
    const double l_error = fmin(ECC_PI, hypot(hypot(fit->anomaly_error, bias), timing));
    all->errors[k] = (ecc_error_row){value[TIME][k], e, e_error, l_error, fit->significance};
}

static ecc_status fit_windows(const ecc_call *call, const ecc_series *signal, double span, knots *all) {
    const options *chosen = call->options;
    const double length = fmin(span, chosen->orbits * ECC_ORBIT);
    const size_t covering = 1 + (size_t)round(2 * (span - length) / length);
    const size_t count = chosen->windows < (double)covering ? (size_t)chosen->windows : covering;
    const double stride = count > 1 && count == covering ? (span - length) / (double)(count - 1) : length / 2;
    *all = (knots){.errors = ECC_SCRATCH(call, ecc_error_row, count + 2)};
    for (int k = 0; k < ELEMENTS; k++)
        if (!(all->values[k] = ECC_KEEP(call, double, count + 2)) || !all->errors)
            return ECC_FAILED;
    for (size_t w = 0; w < count; w++) {
        const double first = signal->phase[0] + stride * (double)w;
        window_fit fit;
        if (ecc_cancelled(call) || fit_window(call, signal, first, first + length, &fit))
            return ECC_FAILED;
        if (!(fit.swing < LARGEST_SWING) || !(fit.omega > 0))
            return ecc_fail(call,
                            "the fit of dOmega/dt is for small eccentricities, and near t = %.10g the frequency "
                            "swings by over %.0f %%; use `--estimator auto`",
                            fit.t, 100 * LARGEST_SWING);
        if (w == 0)
            add_knot(all, &fit, -fit.half_width);
        add_knot(all, &fit, 0);
        if (w + 1 == count)
            add_knot(all, &fit, fit.half_width);
    }
    return ECC_OK;
}

/* Linear between knots and beyond them. */
static double element_where(const knots *all, int wanted, int known, double value) {
    const double *x = all->values[known], *y = all->values[wanted];
    const size_t k = ecc_locate(all->count, x, value);
    return y[k] + (y[k + 1] - y[k]) * (value - x[k]) / (x[k + 1] - x[k]);
}

/* phase_gw at a passage. Beyond the data it is that of the mean orbit, which the true one meets at each passage. */
static double phase_at(const ecc_series *signal, const knots *all, double t) {
    double *const *value = all->values;
    const size_t end = t < value[TIME][0] ? 0 : all->count - 1;
    if (t >= signal->t[0] && t <= signal->t[signal->length - 1])
        return ecc_interpolate(ecc_series_grid(signal), signal->phase, t);
    const double inside = ecc_clamp(t, value[TIME][0], value[TIME][all->count - 1]);
    const double phase = ecc_interpolate(ecc_series_grid(signal), signal->phase, inside);
    const double amplitude = (value[PERICENTER][end] - value[APOCENTER][end]) / 2 / value[RADIAL][end];
    const double mean_omega = (value[MEAN][end] + element_where(all, MEAN, TIME, t)) / 2;
    return phase - amplitude * sin(value[ANOMALY][end]) + (t - inside) * mean_omega;
}

/* The passages at the anomaly `offset` plus whole turns, from the last before the data to the first after them. */
static ecc_status list_passages(const ecc_call *call, const knots *all, int which, const ecc_curve *envelope,
                                ecc_passages *passages) {
    const double offset = which == PERICENTER ? 0 : ECC_PI, *anomaly = all->values[ANOMALY],
                 *radial = all->values[RADIAL];
    const double first = floor((anomaly[0] - offset) / (2 * ECC_PI));
    const size_t count = (size_t)(ceil((anomaly[all->count - 1] - offset) / (2 * ECC_PI)) - first) + 1;
    double *t = ECC_KEEP(call, double, 3 * count);
    if (!t)
        return ECC_FAILED;
    const ecc_series *signal = call->inputs[0];
    double *omega = t + count, *phase = omega + count;
    for (size_t i = 0; i < count; i++) {
        const double wanted = offset + 2 * ECC_PI * (first + (double)i);
        const size_t k = ecc_locate(all->count, anomaly, wanted);
        /* As w rises the anomaly is a parabola, which lies below its chord. */
        const double share = (wanted - anomaly[k]) / (anomaly[k + 1] - anomaly[k]);
        const double bend = ecc_clamp((radial[k + 1] - radial[k]) / (radial[k + 1] + radial[k]), -0.1, 0.1);
        const double *times = all->values[TIME] + k;
        t[i] = times[0] + (times[1] - times[0]) * (share + bend * ecc_clamp(share * (1 - share), -1, 1));
        const bool is_inside = t[i] >= envelope->t_min && t[i] <= envelope->t_max;
        omega[i] = is_inside ? ecc_curve_at(envelope, t[i]) : element_where(all, which, TIME, t[i]);
        if (!is_inside && t[i] >= signal->t[0] && t[i] <= signal->t[signal->length - 1])
            omega[i] = ecc_interpolate(ecc_series_grid(signal), signal->omega, t[i]);
        phase[i] = phase_at(signal, all, t[i]);
    }
    *passages = (ecc_passages){count, t, omega, phase};
    return ECC_OK;
}

/* The orbits that can be fitted, in phase_gw. A series that reaches the merger loses its last ones. */
static double usable_span(const ecc_series *signal) {
    const size_t last = signal->length - 1;
    const double span = signal->phase[last] - signal->phase[0];
    if (!signal->has_merger)
        return span;
    const double beyond = fmax(0, signal->t_merger - signal->t[last]) * signal->omega[last];
    const double to_merger = span + beyond;
    const double smooth = fmax(to_merger - LAST_ORBITS * ECC_ORBIT, USUAL_ORBITS * ECC_ORBIT);
    return fmin(span, fmin(smooth, to_merger - PLUNGE_ORBITS * ECC_ORBIT));
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    const double span = usable_span(signal);
    if (!(span >= FEWEST_ORBITS * ECC_ORBIT))
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "the run is too short: it has %.1f usable orbits after the junk, and the fit of dOmega/dt "
                           "needs %g, or better 2.5; let it go on, or lower `--junk-orbits`",
                           fmax(0, span / ECC_ORBIT), FEWEST_ORBITS);
    knots all;
    ecc_curve pericenter, apocenter;
    ecc_extrema extrema = {0};
    if (fit_windows(call, signal, span, &all) ||
        ecc_spline(call, all.count, all.values[TIME], all.values[PERICENTER], &pericenter) ||
        ecc_spline(call, all.count, all.values[TIME], all.values[APOCENTER], &apocenter) ||
        list_passages(call, &all, PERICENTER, &pericenter, &extrema.pericenters) ||
        list_passages(call, &all, APOCENTER, &apocenter, &extrema.apocenters))
        return ECC_FAILED;
    const ecc_table_builder errors = ecc_errors_table(call, all.count, all.errors);
    if (ecc_publish(call, 0, &extrema) || ecc_publish(call, 1, &pericenter) || ecc_publish(call, 2, &apocenter))
        return ECC_FAILED;
    return ecc_table_publish(&errors, 3);
}

static const ecc_port inputs[] = {{"signal", ECC_SERIES, "the inspiral, unfiltered"}, {0}};
static const ecc_port outputs[] = {
    {"extrema", ECC_EXTREMA, "the fit's passages; the outermost lie just beyond the data"},
    {"pericenter", ECC_CURVE, "the fit's highest frequency over a radial period"},
    {"apocenter", ECC_CURVE, "its lowest"},
    {"errors", ECC_TABLE, "the errors and the significance, against time"},
    {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, orbits, ECC_NUMBER), "2.5", "in a window", 2, 8},
    {ECC_OPTION(options, windows, ECC_NUMBER), "all", "how many to fit; SpEC fits the first alone", 1, 1e9, "all"},
    {0}};

ECC_STAGE(.name = "omega_dot", .family = "estimator",
          .summary = "SpEC's fit of dOmega/dt, for a small eccentricity and as few as 2.5 orbits",
          .citation = "Buonanno et al., arXiv:1012.1549; Habib et al., arXiv:2410.05531", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
