/* Settles a doubt (plugins/choice/doubt_extrema.c): the paper's answer stands on the longest stretch of passages where
 * the second estimator, by default the orbit fit, confirms it. They agree at a passage if
 *
 *     |e - e_fit| < tolerance e_fit + 2 error(e_fit)   and   |l - l_fit| < anomaly_tolerance + 2 error(l_fit)
 *
 * and the difference then enters the paper's error bar. All of this is in terms of e_gw, whatever definition is
 * reported. plugins/choice/choose_estimator then picks the rows. */
#include <eccflow/kit.h>

enum { DOUBT, EXTREMA, ERRORS, FIT_EXTREMA, FIT_ERRORS, SIGNAL };

/* Differences within this many of the second estimator's errors are its own. */
static const double ERRORS_ALLOWED = 2;
/* Two passages of each kind are the least that make envelopes. */
enum { FEWEST_STANDING = 4 };
/* An unfiltered spin wobble is about 5 times the square of the relative mode asymmetry, and moves e_gw by up to 2/3 of
 * itself. The bar takes half of that. */
static const double WOBBLE_ERROR = 5.0 / 3;
enum { ROWS_A_BLOCK = 1024 }; /* that a thread takes at a time */

typedef struct {
    int estimator;
    double tolerance, anomaly_tolerance, coverage;
} options;

typedef struct {
    size_t count;
    const double *t;
    ecc_error_row *rows;
    size_t first, end; /* the rows that stand */
    const char *reason;
} verdict;

/* Gives the row the error that the comparison shows, and says whether the two agree there. */
static bool compare_row(const ecc_call *call, const ecc_errors *fit, ecc_error_row *row) {
    const options *chosen = call->options;
    const ecc_error_row other = ecc_errors_at(fit, row->t);
    /* A bound does not contradict a clear measurement below it. */
    if (!ecc_is_detected(other) && row->eccentricity < ecc_upper_bound(other) &&
        row->eccentricity_error < chosen->tolerance * row->eccentricity)
        return true;
    const double e_change = fabs(row->eccentricity - other.eccentricity);
    const double l_change = fabs(ecc_anomaly_difference(call->inputs[EXTREMA], call->inputs[FIT_EXTREMA], row->t));
    const double e_error = ecc_in_quadrature(e_change, other.eccentricity_error);
    const double l_error = fmin(ECC_PI, ecc_in_quadrature(l_change, other.mean_anomaly_error));
    const bool agree = ecc_is_detected(other) &&
                       e_change < chosen->tolerance * other.eccentricity + ERRORS_ALLOWED * other.eccentricity_error &&
                       l_change < chosen->anomaly_tolerance + ERRORS_ALLOWED * other.mean_anomaly_error;
    /* The row keeps its own error too, as far as the fit leaves room for it. */
    row->eccentricity_error = fmax(e_error, fmin(row->eccentricity_error, ERRORS_ALLOWED * e_error));
    row->mean_anomaly_error = fmax(l_error, fmin(row->mean_anomaly_error, ERRORS_ALLOWED * l_error));
    return agree;
}

static void compare(const ecc_call *call, const ecc_errors *fit, verdict *found) {
    found->first = found->end = 0;
    for (size_t i = 0, start = 0; i < found->count; i++) {
        if (!compare_row(call, fit, &found->rows[i])) {
            start = i + 1;
        } else if (i + 1 - start > found->end - found->first) {
            found->first = start;
            found->end = i + 1;
        }
    }
}

static void settle(const ecc_call *call, const ecc_errors *fit, verdict *found) {
    const options *chosen = call->options;
    const char *doubt = found->reason, *second = ecc_estimator_title(call, FIT_ERRORS);
    compare(call, fit, found);
    const size_t standing = found->end - found->first;
    const ecc_series *signal = call->inputs[SIGNAL];
    const double duration = standing ? found->rows[found->end - 1].t - found->rows[found->first].t : 0;
    const bool suffices = standing >= FEWEST_STANDING &&
                          duration >= chosen->coverage * (signal->t[signal->length - 1] - signal->t[0]) &&
                          !ecc_stops_short(signal, standing, found->t + found->first);
    if (!suffices && chosen->estimator == ECC_BY_EITHER) {
        found->reason = 2 * standing < found->count
                            ? ecc_text(call, "%s, and %s contradicts the paper's method", doubt, second)
                            : ecc_text(call, "%s, and the paper's method holds on too little of the inspiral", doubt);
        found->first = found->end = 0;
    } else if (standing == found->count) {
        found->reason = ecc_text(call, "%s, but %s confirms the paper's method", doubt, second);
    } else if (chosen->estimator == ECC_BY_EXTREMA) {
        ecc_warn(call, "estimators_disagree",
                 "%s, and %s confirms only %zu of the %zu passages; the error bars allow for that. "
                 "Try `--estimator auto`",
                 doubt, second, standing, found->count);
        found->first = 0;
        found->end = found->count;
    } else {
        found->reason = ecc_text(call, "%s, and %s confirms the paper's method only in part", doubt, second);
    }
}

/* A spin wobble misleads every extrema method alike, so their spread misses it. */
static void allow_for_wobble(const ecc_call *call, void *context, size_t first_row, size_t rows) {
    enum { PROBES = 16 };
    const ecc_series *signal = call->inputs[SIGNAL];
    const verdict *found = context;
    for (size_t i = first_row, first = 0, last = 0; i < first_row + rows; i++) {
        const size_t row = ecc_min_size(i, found->count - 2), gap = last - first;
        first = ecc_locate_near(signal->length, signal->t, found->t[row], last);
        last = ecc_locate_near(signal->length, signal->t, found->t[row + 1], first + gap);
        double asymmetry = 0;
        for (size_t k = 0; k <= PROBES; k++) {
            const size_t at = first + (last - first) * k / PROBES;
            asymmetry = fmax(asymmetry, fabs(signal->amplitude_asymmetry[at] / signal->amplitude[at]));
        }
        found->rows[i].eccentricity_error =
            ecc_in_quadrature(found->rows[i].eccentricity_error, WOBBLE_ERROR * asymmetry * asymmetry);
    }
}

static ecc_status judge(const ecc_call *call, verdict *found) {
    const options *chosen = call->options;
    const ecc_decision *doubt = call->inputs[DOUBT];
    found->reason = doubt->reason;
    if (chosen->estimator == ECC_BY_ORBIT_FIT)
        return ECC_OK;
    if (doubt->yes && call->inputs[FIT_EXTREMA] && call->inputs[FIT_ERRORS]) {
        ecc_errors fit;
        if (ecc_read_errors(call, call->inputs[FIT_ERRORS], &fit))
            return ECC_FAILED;
        settle(call, &fit, found);
    } else if (doubt->yes) {
        const char *why = call->host->input_failure(call, FIT_ERRORS);
        ecc_warn(call, "unconfirmed", "%s, and %s could not check the answer: %s", doubt->reason,
                 ecc_estimator_title(call, FIT_ERRORS), why ? why : "it did not run");
    } else if (chosen->estimator == ECC_BY_EITHER) {
        const size_t firm = ecc_firm_rows(call->inputs[ERRORS], &found->first);
        found->end = found->first + firm;
    }
    const bool has_wobble = ((const ecc_series *)call->inputs[SIGNAL])->amplitude_asymmetry;
    if (!doubt->yes && has_wobble && ecc_in_blocks_of(call, ROWS_A_BLOCK, found->count, allow_for_wobble, found))
        return ECC_FAILED;
    if (chosen->estimator == ECC_BY_EXTREMA)
        found->reason = "it was asked for";
    return found->reason ? ECC_OK : ECC_FAILED;
}

static ecc_status run(const ecc_call *call) {
    ecc_errors errors;
    if (ecc_read_errors(call, call->inputs[ERRORS], &errors))
        return ECC_FAILED;
    verdict found = {errors.count, errors.t, ECC_SCRATCH(call, ecc_error_row, errors.count), 0, errors.count};
    if (!found.rows)
        return ECC_FAILED;
    for (size_t i = 0; i < errors.count; i++)
        found.rows[i] = ecc_errors_row(&errors, i);
    if (judge(call, &found))
        return ECC_FAILED;
    call->host->disregard(call, FIT_EXTREMA);
    call->host->disregard(call, FIT_ERRORS);
    double from = NAN, to = NAN;
    if (found.end > found.first) {
        from = found.first > 0 ? found.rows[found.first].t : -INFINITY;
        to = found.end < found.count ? found.rows[found.end - 1].t : INFINITY;
    }
    ecc_table_builder table = ecc_errors_table(call, found.count, found.rows);
    ecc_table_number(&table, ECC_ATTR_TRUSTED_FROM, from);
    ecc_table_number(&table, ECC_ATTR_TRUSTED_TO, to);
    ecc_table_text(&table, ECC_ATTR_REASON, found.reason);
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {
    [DOUBT] = {"doubt", ECC_DECISION, "whether to compare at all"},
    [EXTREMA] = {"extrema", ECC_EXTREMA, "the paper's passages"},
    [ERRORS] = {"errors", ECC_TABLE, "its errors"},
    [FIT_EXTREMA] = {"fit_extrema", ECC_EXTREMA, "the second estimator's passages", ECC_OPTIONAL | ECC_TOLERANT},
    [FIT_ERRORS] = {"fit_errors", ECC_TABLE, "its errors", ECC_OPTIONAL | ECC_TOLERANT},
    [SIGNAL] = {"signal", ECC_SERIES, "the inspiral that both measure"},
    {0}};
static const ecc_port outputs[] = {
    {"errors", ECC_TABLE, "the paper's errors, revised, with 'trusted_from', 'trusted_to' and the 'reason'"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, estimator, ECC_CHOICE), "auto", ECC_ESTIMATOR_HELP, .words = ECC_ESTIMATORS},
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "0.02", "the relative difference in e_gw that is let pass", 0, 1e9},
    {ECC_OPTION(options, anomaly_tolerance, ECC_NUMBER), "0.15", "the same for l_gw", 0, 4, .unit = "rad"},
    {ECC_OPTION(options, coverage, ECC_NUMBER), "0.55",
     "the share of the inspiral on which the paper's method must stand, or give way", 0, 1},
    {0}};

ECC_STAGE(.name = "compare_estimators", .family = "choice",
          .summary = "Finds where the second estimator confirms a doubted answer of the paper's method",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
