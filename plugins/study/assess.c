/* What a comparison needs to know of one result: its smoothness, the truth and measure's answer beside it, and how to
 * show it. stages/figures/study/ does the judging. */
#include <eccflow/kit.h>
#include <eccflow/study/fields.h>
#include <eccflow/study/series.h>

enum { RESULT, SIGNAL, TRUTH, ANSWER };

typedef struct {
    const char *baseline, *title;
    int overlay;
    double mass, tolerance;
} options;

/* How far de/dt travels back and forth beyond its net change, over its mean size. 0 if de/dt is monotonic. */
static double roughness(size_t count, const double *t, const double *e) {
    double first = NAN, slope = NAN, travel = 0, size = 0;
    size_t slopes = 0;
    for (size_t i = 1; i < count; i++) {
        const double next = (e[i] - e[i - 1]) / (t[i] - t[i - 1]);
        if (!isfinite(next))
            continue;
        travel += slopes ? fabs(next - slope) : 0;
        first = slopes++ ? first : next;
        size += fabs(slope = next);
    }
    const double excess = travel - fabs(slope - first);
    return slopes < 3 ? NAN : excess > 1e-9 * travel ? excess * slopes / size : 0;
}

/* NaN outside the pericenters. */
static double anomaly_from(const ecc_field *times, double t) {
    const bool is_inside =
        times && times->numbers && times->count >= 2 && t >= times->numbers[0] && t <= times->numbers[times->count - 1];
    return is_inside ? ecc_unwrapped_anomaly(&(ecc_passages){times->count, times->numbers}, t) : NAN;
}

static double true_anomaly(const ecc_table *truth, double t) {
    const ecc_field *times = ecc_find_attribute(truth, ECC_ATTR_TRUE_PERICENTERS);
    const double *unwrapped = ecc_column_numbers(truth, ECC_COL_UNWRAPPED_TRUE_ANOMALY);
    return unwrapped && !times ? ecc_anomaly_between(truth->rows, ecc_column_numbers(truth, ECC_COL_T), unwrapped, t)
                               : anomaly_from(times, t);
}

static ecc_status add_truth(const ecc_call *call, const double *t, ecc_table_builder *table) {
    const ecc_table *truth = call->inputs[TRUTH];
    const double *times = ecc_column_numbers(truth, ECC_COL_T),
                 *values = ecc_column_numbers(truth, ECC_COL_ECCENTRICITY);
    if (!times || !values || truth->rows < 2)
        return ecc_fail(call, "the truth needs the columns t and eccentricity; connect the output of known_truth");
    double *e = ecc_table_new_column(table, ECC_COL_TRUE_ECCENTRICITY),
           *l = ecc_table_new_column(table, ECC_COL_TRUE_MEAN_ANOMALY);
    ecc_curve curve;
    if (!e || !l || ecc_spline(call, truth->rows, times, values, &curve))
        return ECC_FAILED;
    size_t covered = 0;
    for (size_t i = 0; i < table->table.rows; i++) {
        e[i] = ecc_curve_within(&curve, t[i]);
        l[i] = ecc_wrap_anomaly(true_anomaly(truth, t[i]));
        covered += !isnan(e[i]);
    }
    if (!covered)
        ecc_warn(call, "no_truth", "the truth runs from t = %.10g to %.10g, and misses this result", curve.t_min,
                 curve.t_max);
    const ecc_series *signal = call->inputs[SIGNAL];
    const double start = signal->t[0], slack = 0.01 * (signal->t[signal->length - 1] - start); /* for rounded times */
    ecc_table_number(table, ECC_ATTR_INPUT_ECCENTRICITY,
                     ecc_curve_within(&curve, fmin(fmax(start, curve.t_min), start + slack)));
    return ECC_OK;
}

/* The columns of measure's answer, with NaN for e where it is no measurement. */
typedef struct {
    size_t rows;
    const double *t, *error, *anomaly;
    double *e;
    const ecc_field *pericenters;
} answer;

static ecc_status read_answer(const ecc_call *call, const ecc_table *table, answer *found) {
    const ecc_field *status = ecc_find_column(table, ECC_COL_STATUS);
    const double *e = ecc_column_numbers(table, ECC_COL_ECCENTRICITY);
    *found = (answer){table->rows,
                      ecc_column_numbers(table, ECC_COL_TREF),
                      ecc_column_numbers(table, ECC_COL_ECCENTRICITY_ERROR),
                      ecc_column_numbers(table, ECC_COL_MEAN_ANOMALY),
                      ECC_SCRATCH(call, double, table->rows),
                      ecc_find_attribute(table, ECC_ATTR_PERICENTER_TIMES)};
    if (!e || !status || !status->texts || !found->t || !found->error || !found->anomaly)
        return ecc_fail(call, "the answer has no error bars or no status; connect the result of the pipeline measure");
    for (size_t i = 0; found->e && i < table->rows; i++)
        found->e[i] = strcmp(status->texts[i], ECC_ROW_MEASURED) == 0 ? e[i] : NAN;
    return found->e ? ECC_OK : ECC_FAILED;
}

static bool have_same_points(const ecc_table *one, const ecc_table *other) {
    const char *key = ecc_find_column(one, ECC_COL_FREF) ? ECC_COL_FREF : ECC_COL_TREF;
    const double *first = ecc_column_numbers(one, key), *second = ecc_column_numbers(other, key);
    return first && second && one->rows == other->rows && memcmp(first, second, one->rows * sizeof *first) == 0;
}

/* Gives the answer the rows `t`. Only between two of its measured rows does it have a value. */
static ecc_status resample(const ecc_call *call, size_t rows, const double *t, answer *given) {
    double *knots = ECC_SCRATCH(call, double, 2 * given->rows), *e = ECC_SCRATCH(call, double, 3 * rows);
    if (!knots || !e)
        return ECC_FAILED;
    double *values = knots + given->rows, *error = e + rows, *anomaly = error + rows;
    size_t count = 0;
    for (size_t k = 0; k < given->rows; k++)
        if (!isnan(given->e[k]) && (!count || given->t[k] > knots[count - 1])) {
            knots[count] = given->t[k];
            values[count++] = given->e[k];
        }
    ecc_curve curve;
    if (count >= 2 && ecc_spline(call, count, knots, values, &curve))
        return ECC_FAILED;
    for (size_t i = 0; i < rows; i++) {
        e[i] = error[i] = anomaly[i] = NAN;
        const size_t k = count >= 2 ? ecc_locate(given->rows, given->t, t[i]) : 0;
        if (count < 2 || isnan(given->e[k]) || isnan(given->e[k + 1]))
            continue;
        const double along = (t[i] - given->t[k]) / (given->t[k + 1] - given->t[k]);
        e[i] = ecc_curve_within(&curve, t[i]);
        error[i] = given->error[k] + along * (given->error[k + 1] - given->error[k]);
        anomaly[i] = ecc_wrap_anomaly(anomaly_from(given->pericenters, t[i]));
    }
    *given = (answer){rows, t, error, anomaly, e};
    return ECC_OK;
}

static ecc_status add_answer(const ecc_call *call, const double *t, ecc_table_builder *table) {
    const ecc_table *given = call->inputs[ANSWER];
    const char *failure = call->host->input_failure(call, ANSWER);
    call->host->disregard(call, ANSWER); /* its warnings are not the method's */
    if (failure)
        ecc_table_text(table, ECC_ATTR_NO_ANSWER, ecc_text(call, "%.*s", ecc_cause_length(failure), failure));
    answer found;
    if (!given || read_answer(call, given, &found))
        return given ? ECC_FAILED : ECC_OK;
    double first = NAN;
    for (size_t k = 0; k < found.rows && isnan(first); k++)
        first = found.e[k];
    if (isnan(first)) {
        ecc_table_text(table, ECC_ATTR_NO_ANSWER, "it finds only an upper bound");
        return ECC_OK;
    }
    double *e = ecc_table_new_column(table, ECC_COL_ANSWER_ECCENTRICITY);
    double *error = ecc_table_new_column(table, ECC_COL_ANSWER_ERROR);
    double *anomaly = ecc_table_new_column(table, ECC_COL_ANSWER_MEAN_ANOMALY);
    if (!e || !error || !anomaly ||
        (!have_same_points(&table->table, given) && resample(call, table->table.rows, t, &found)))
        return ECC_FAILED;
    for (size_t i = 0; i < found.rows; i++) {
        e[i] = found.e[i];
        error[i] = isnan(e[i]) ? NAN : found.error[i];
        anomaly[i] = isnan(e[i]) ? NAN : found.anomaly[i];
    }
    const ecc_field *estimator = ecc_find_attribute(given, ECC_ATTR_ESTIMATOR);
    ecc_table_text(table, ECC_ATTR_ANSWER_ESTIMATOR, estimator && estimator->texts ? estimator->texts[0] : "");
    ecc_table_number(table, ECC_ATTR_ANSWER_FIRST, first);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_table *result = call->inputs[RESULT];
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    if (!t || !e)
        return ecc_fail(call, "the result has no column 'tref' or 'eccentricity'; connect the output of e_gw");
    ecc_table_builder table = ecc_table_extend(call, result);
    const ecc_series *signal = call->inputs[SIGNAL];
    if ((call->inputs[TRUTH] && add_truth(call, t, &table)) || add_answer(call, t, &table))
        return ECC_FAILED;
    ecc_table_number(&table, ECC_ATTR_ORBITS, (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT);
    ecc_table_number(&table, ECC_ATTR_TOLERANCE, chosen->tolerance);
    ecc_table_number(&table, ECC_ATTR_ROUGHNESS, roughness(result->rows, t, e));
    ecc_table_text(&table, ECC_ATTR_TIME_UNIT, ecc_is_in_seconds(signal, chosen->mass) ? "s" : "M");
    ecc_table_text(&table, ECC_ATTR_STUDY, chosen->title);
    ecc_table_text(&table, ECC_ATTR_BASELINE, chosen->baseline);
    ecc_table_text(&table, ECC_ATTR_OVERLAY, chosen->overlay ? "inputs" : "methods");
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {
    {"result", ECC_TABLE, "e and l against time"},
    {"signal", ECC_SERIES, "what they were measured on"},
    {"truth", ECC_TABLE, "the true curve", ECC_OPTIONAL},
    {"answer", ECC_TABLE, "what measure makes of the waveform", ECC_OPTIONAL | ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with its roughness, the truth and the answer"},
                                   {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, baseline, ECC_TEXT), "truth",
     "what differences are taken from: truth, measure, first, or a method's labels joined by +; of several, with "
     "commas "
     "between, each waveform takes the first that it has"},
    {ECC_OPTION(options, overlay, ECC_CHOICE), "methods",
     "compare the methods on each waveform, or the waveforms with each other", .words = "methods|inputs"},
    {ECC_OPTION(options, title, ECC_TEXT), "", "of the report"},
    ECC_MASS_OPTION(options, "if one is given, times are in seconds"),
    /* The paper finds e_gw within 1.92 % of a model's own e on 95 % of its waveforms. */
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "0.02", "the relative error in e up to which a method holds", 1e-9, 1},
    {0}};

ECC_STAGE(.name = "assess", .family = "study",
          .summary = "Prepares a result for a comparison: adds its roughness, the truth and measure's answer",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
