/* What a comparison needs to know of one result: its smoothness, the truth beside it, and how to show it. */
#include <eccflow/kit.h>
#include <eccflow/study/series.h>

enum { RESULT, SIGNAL, TRUTH };

typedef struct {
    const char *baseline, *title;
    int overlay;
    double mass;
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

static double true_anomaly(const ecc_table *truth, double t) {
    const ecc_field *times = ecc_find_attribute(truth, ECC_ATTR_TRUE_PERICENTERS);
    const double *unwrapped = ecc_column_numbers(truth, ECC_COL_UNWRAPPED_TRUE_ANOMALY);
    if (times && times->numbers && times->count >= 2 && t >= times->numbers[0] && t <= times->numbers[times->count - 1])
        return ecc_unwrapped_anomaly(&(ecc_passages){times->count, times->numbers}, t);
    return unwrapped && !times ? ecc_anomaly_between(truth->rows, ecc_column_numbers(truth, ECC_COL_T), unwrapped, t)
                               : NAN;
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

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_table *result = call->inputs[RESULT];
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    if (!t || !e)
        return ecc_fail(call, "the result has no column 'tref' or 'eccentricity'; connect the output of e_gw");
    ecc_table_builder table = ecc_table_extend(call, result);
    if (call->inputs[TRUTH] && add_truth(call, t, &table))
        return ECC_FAILED;
    ecc_table_number(&table, ECC_ATTR_ROUGHNESS, roughness(result->rows, t, e));
    ecc_table_text(&table, ECC_ATTR_TIME_UNIT, ecc_is_in_seconds(call->inputs[SIGNAL], chosen->mass) ? "s" : "M");
    ecc_table_text(&table, ECC_ATTR_STUDY, chosen->title);
    ecc_table_text(&table, ECC_ATTR_BASELINE, chosen->baseline);
    ecc_table_text(&table, ECC_ATTR_OVERLAY, chosen->overlay ? "inputs" : "methods");
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {{"result", ECC_TABLE, "e and l against time"},
                                  {"signal", ECC_SERIES, "what they were measured on"},
                                  {"truth", ECC_TABLE, "the true curve", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with its roughness and the truth"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, baseline, ECC_TEXT), "truth",
     "what differences are taken from: truth, first, or a method's labels joined by +; of several, with commas "
     "between, each waveform takes the first that it has"},
    {ECC_OPTION(options, overlay, ECC_CHOICE), "methods",
     "compare the methods on each waveform, or the waveforms with each other", .words = "methods|inputs"},
    {ECC_OPTION(options, title, ECC_TEXT), "", "of the report"},
    {ECC_OPTION(options, mass, ECC_NUMBER), "none", "if one is given, times are in seconds", 1e-6, 1e12, "none",
     "solar masses"},
    {0}};

ECC_STAGE(.name = "assess", .family = "study",
          .summary = "Prepares a result for a comparison: adds its roughness, and the truth where that is known",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
