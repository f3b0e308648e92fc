/* The known answers of `eccflow check-plugin`: what a method found, against the built-in binary's truth. */
#include <eccflow/kit.h>

enum { TRUTH, RESULT, SIGNAL, EXTREMA, PERICENTER, APOCENTER, AVERAGE };

typedef struct {
    double tolerance, anomaly_tolerance, envelope_tolerance, coverage;
} options;

typedef struct {
    size_t count;
    const double *t, *e, *anomaly;
} truth;

static double truth_at(const truth *known, const double *column, double t) {
    const size_t i = ecc_locate(known->count, known->t, t);
    return column[i] + (column[i + 1] - column[i]) * (t - known->t[i]) / (known->t[i + 1] - known->t[i]);
}

static ecc_status check_passages(const ecc_call *call, const truth *known, const ecc_passages *passages,
                                 ecc_kind kind) {
    const options *chosen = call->options;
    const ecc_series *signal = call->inputs[SIGNAL];
    const char *name = kind == ECC_PERICENTERS ? "pericenter" : "apocenter";
    for (size_t i = 0; i < passages->count; i++) {
        const double t = passages->t[i], anomaly = truth_at(known, known->anomaly, t);
        const double miss = remainder(anomaly - (kind == ECC_PERICENTERS ? 0 : ECC_PI), 2 * ECC_PI);
        const double omega = ecc_interpolate(ecc_series_grid(signal), signal->omega, t);
        const double phase = ecc_interpolate(ecc_series_grid(signal), signal->phase, t);
        if (i && !(t > passages->t[i - 1]))
            return ecc_fail(call, "%s %zu is not later than the one before; list them in time order", name, i + 1);
        if (t < signal->t[0] || t > signal->t[signal->length - 1])
            continue; /* a fit may reach beyond the data */
        if (!(fabs(miss) <= 2 * chosen->anomaly_tolerance))
            return ecc_fail(call,
                            "%s %zu, at t = %.10g, is %.2g rad of mean anomaly from the true one; %.2g is allowed",
                            name, i + 1, t, fabs(miss), 2 * chosen->anomaly_tolerance);
        if (!(fabs(passages->omega[i] / omega - 1) <= chosen->envelope_tolerance &&
              fabs(passages->phase[i] - phase) < 1))
            return ecc_fail(
                call,
                "%s %zu has omega %g and phase %g, where the signal has %g and %g; ecc_sample_passages fills them in",
                name, i + 1, passages->omega[i], passages->phase[i], omega, phase);
    }
    return ECC_OK;
}

static ecc_status check_envelope(const ecc_call *call, const ecc_curve *curve, const ecc_passages *passages) {
    const options *chosen = call->options;
    const double misfit = ecc_curve_misfit(curve, passages->count, passages->t, passages->omega);
    if (!(fabs(misfit - curve->residual) <= chosen->envelope_tolerance))
        return ecc_fail(call, "an envelope misses its points by %.2g %%, and gives its residual as %.2g %%",
                        100 * misfit, 100 * curve->residual);
    for (size_t i = 0; i + 1 < passages->count; i++) {
        const double gap = passages->t[i + 1] - passages->t[i], middle = passages->t[i] + 0.4 * gap;
        const double t[3] = {middle - gap / 50, middle, middle + gap / 50};
        double values[3], slopes[3] = {NAN, NAN, NAN};
        curve->evaluate(curve->state, 3, t, values, slopes);
        const double rise = (values[2] - values[0]) / (t[2] - t[0]);
        if (!(fabs(slopes[1] - rise) <= 0.02 * fabs(rise) + 1e-5 * values[1] / gap))
            return ecc_fail(call, "at t = %.10g an envelope gives the slope %g, but its values rise at %g", middle,
                            slopes[1], rise);
    }
    return ECC_OK;
}

static ecc_status check_average(const ecc_call *call, const ecc_curve *average, const ecc_extrema *extrema) {
    const size_t middle = ecc_min_size(extrema->pericenters.count, extrema->apocenters.count) / 2;
    const double omega = ecc_curve_at(average, extrema->pericenters.t[middle]);
    const double slack = 1.02; /* a rule may be an envelope itself, which need not go through its points */
    if (ecc_curve_rises(average) && omega * slack > extrema->apocenters.omega[middle] &&
        omega < extrema->pericenters.omega[middle] * slack)
        return ECC_OK;
    return ecc_fail(call, "a mean omega_gw must rise, and lie between its values at apocenter and at pericenter");
}

static ecc_status compare_result(const ecc_call *call, const truth *known) {
    const options *chosen = call->options;
    const ecc_table *result = call->inputs[RESULT];
    const ecc_series *signal = call->inputs[SIGNAL];
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const double *anomaly = ecc_column_numbers(result, ECC_COL_MEAN_ANOMALY);
    if (!t || !e || !anomaly || !result->rows)
        return ecc_fail(call, "the result lacks rows of tref, eccentricity and mean_anomaly");
    double worst = 0, worst_anomaly = 0;
    for (size_t i = 0; i < result->rows; i++) {
        const double true_e = truth_at(known, known->e, t[i]), miss = fabs(e[i] / true_e - 1);
        const double anomaly_miss = fabs(remainder(anomaly[i] - truth_at(known, known->anomaly, t[i]), 2 * ECC_PI));
        if (!(miss <= chosen->tolerance))
            return ecc_fail(call, "at t = %.10g the eccentricity is %.4g, and the truth %.4g; %g %% is allowed", t[i],
                            e[i], true_e, 100 * chosen->tolerance);
        if (!(anomaly_miss <= chosen->anomaly_tolerance))
            return ecc_fail(call, "at t = %.10g the mean anomaly is off by %.2g rad; %g is allowed", t[i], anomaly_miss,
                            chosen->anomaly_tolerance);
        worst = fmax(worst, miss);
        worst_anomaly = fmax(worst_anomaly, anomaly_miss);
    }
    const double share = (t[result->rows - 1] - t[0]) / (signal->t[signal->length - 1] - signal->t[0]);
    if (!(share >= chosen->coverage))
        return ecc_fail(call, "the result covers %.0f %% of the inspiral; %g %% is the least", 100 * share,
                        100 * chosen->coverage);
    const char *figures =
        ecc_text(call, "e within %.2g %% and l within %.2g rad of the truth", 100 * worst, worst_anomaly);
    return figures ? ecc_publish(call, 0, &(ecc_decision){.yes = true, .evidence = worst, .reason = figures})
                   : ECC_FAILED;
}

static ecc_status run(const ecc_call *call) {
    const ecc_table *table = call->inputs[TRUTH];
    const ecc_extrema *extrema = call->inputs[EXTREMA];
    const truth known = {table->rows, ecc_column_numbers(table, ECC_COL_T),
                         ecc_column_numbers(table, ECC_COL_ECCENTRICITY),
                         ecc_column_numbers(table, ECC_COL_UNWRAPPED_TRUE_ANOMALY)};
    if (known.count < 2 || !known.t || !known.e || !known.anomaly)
        return ecc_fail(
            call, "the truth lacks rows of t, eccentricity and unwrapped_mean_anomaly; give the built-in source's");
    if (check_passages(call, &known, &extrema->pericenters, ECC_PERICENTERS) ||
        check_passages(call, &known, &extrema->apocenters, ECC_APOCENTERS) ||
        (call->inputs[PERICENTER] && check_envelope(call, call->inputs[PERICENTER], &extrema->pericenters)) ||
        (call->inputs[APOCENTER] && check_envelope(call, call->inputs[APOCENTER], &extrema->apocenters)) ||
        (call->inputs[AVERAGE] && check_average(call, call->inputs[AVERAGE], extrema)))
        return ECC_FAILED;
    if (call->inputs[RESULT])
        return compare_result(call, &known);
    const char *why = call->host->input_failure(call, RESULT);
    return ecc_fail(call, "nothing could be measured: %s", why ? why : "there is no result");
}

static const ecc_port inputs[] = {{"truth", ECC_TABLE, "from the built-in source"},
                                  {"result", ECC_TABLE, "the eccentricity and mean anomaly to judge", ECC_TOLERANT},
                                  {"signal", ECC_SERIES, "what they were measured on"},
                                  {"extrema", ECC_EXTREMA, "the passages to judge"},
                                  {"pericenter", ECC_CURVE, "an envelope to judge against them", ECC_OPTIONAL},
                                  {"apocenter", ECC_CURVE, "the other one", ECC_OPTIONAL},
                                  {"average", ECC_CURVE, "a mean frequency to judge against them", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"agreement", ECC_DECISION, "yes, with the largest errors"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "0.05", "the relative error allowed in the eccentricity", 0, 1},
    {ECC_OPTION(options, anomaly_tolerance, ECC_NUMBER), "0.3",
     "the error allowed in the mean anomaly; twice that for one passage", 0, 4, .unit = "rad"},
    {ECC_OPTION(options, envelope_tolerance, ECC_NUMBER), "0.01",
     "the relative error allowed in omega_gw at the passages", 0, 1},
    {ECC_OPTION(options, coverage, ECC_NUMBER), "0.6", "the least share of the inspiral that the result spans", 0, 1},
    {0}};

ECC_STAGE(.name = "expect_truth", .family = "expect",
          .summary = "Fails unless a measurement agrees with the built-in binary's truth", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
