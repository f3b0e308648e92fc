/* Decides whether the paper's method needs a second opinion: the first of the three stages that choose an estimator,
 * before plugins/choice/compare_estimators.c and plugins/choice/choose_estimator. None of them is in the paper.
 *
 * It doubts too few passages, passages that leave part of the inspiral bare, and large errors
 * (plugins/errors/method_spread.c). It looks at the whole waveform and never at the reference points, so that the
 * answer at one does not depend on the others. */
#include <eccflow/kit.h>

enum { SIGNAL, RESULT, EXTREMA, ERRORS };
enum { DOUBT, FIT_NEEDED };

/* Near a merger the periastron advances by tens of percent, so extrema fewer orbits apart than this have another cause.
 */
static const double LEAST_LAST_GAP = 1.1;
/* The share of the passages that the second method must cover. It may lose one or two at either end. */
static const double LEAST_CONFIRMED = 0.75;

typedef struct {
    int estimator, fewest_passages;
    double typical_error, worst_error, coverage;
    ecc_list tref, fref;
} options;

typedef struct {
    const ecc_call *call;
    const options *chosen;
    const ecc_series *signal;
    const ecc_extrema *extrema;
    ecc_errors errors;
    size_t first, firm; /* the firm rows of `errors` */
} evidence;

static ecc_decision doubted(double figure, const char *reason) {
    return (ecc_decision){.yes = true, .evidence = figure, .reason = reason};
}

static ecc_decision doubt_passages(const evidence *found) {
    const ecc_passages *peri = &found->extrema->pericenters;
    const ecc_series *signal = found->signal;
    const size_t count = ecc_min_size(peri->count, found->extrema->apocenters.count);
    if (count < (size_t)found->chosen->fewest_passages)
        return doubted(count, ecc_text(found->call, "there are only %zu extrema of a kind", count));
    const double *t = found->errors.t + found->first;
    const double covered =
        found->firm < 2 ? 0 : (t[found->firm - 1] - t[0]) / (signal->t[signal->length - 1] - signal->t[0]);
    if (found->firm < 2 || covered < found->chosen->coverage || ecc_stops_short(signal, found->firm, t))
        return doubted(covered, ecc_text(found->call, "firm extrema cover %.0f %% of the inspiral", 100 * covered));
    const double gap = (peri->phase[peri->count - 1] - peri->phase[peri->count - 2]) / ECC_ORBIT;
    if (signal->has_merger && gap < LEAST_LAST_GAP)
        return doubted(gap, "the extrema show no periastron advance");
    return (ecc_decision){0};
}

static ecc_decision doubt_errors(const evidence *found) {
    const ecc_errors *errors = &found->errors;
    size_t loose = 0;
    for (size_t i = found->first; i < found->first + found->firm; i++) {
        const double e = errors->eccentricity[i], error = errors->eccentricity_error[i];
        if (!(e > 0 && e < 1))
            return doubted(e, "e_gw leaves the range from 0 to 1");
        if (!(error < found->chosen->worst_error * e))
            return doubted(error / e, ecc_text(found->call, "e_gw is uncertain by %.0f %% in places", 100 * error / e));
        if (i && e > errors->eccentricity[i - 1] + error)
            return doubted(e / errors->eccentricity[i - 1], "e_gw rises");
        if (error > found->chosen->typical_error * e)
            loose++;
    }
    if (2 * loose > found->firm)
        return doubted((double)loose / found->firm, ecc_text(found->call, "e_gw is mostly uncertain by over %g %%",
                                                             100 * found->chosen->typical_error));
    return (ecc_decision){0};
}

static ecc_decision find_doubt(const evidence *found) {
    ecc_decision doubt = doubt_passages(found);
    if (!doubt.yes)
        doubt = doubt_errors(found);
    if (doubt.yes)
        return doubt;
    const double confirmed = ecc_attribute_number(found->call->inputs[ERRORS], ECC_ATTR_CONFIRMED);
    if (!(confirmed >= LEAST_CONFIRMED))
        return doubted(confirmed, "a second method does not find the same extrema");
    if (found->signal->filtered)
        return doubted(1, "the spin wobble had to be filtered out");
    return (ecc_decision){.reason = "the paper's method passed its checks"};
}

static bool misses_points(const evidence *found) {
    const ecc_table *result = found->call->inputs[RESULT];
    const double *t = result ? ecc_column_numbers(result, ECC_COL_TREF) : NULL;
    if (!t)
        return true;
    const bool asked = found->chosen->tref.count || found->chosen->fref.count;
    const double *firm = found->errors.t + found->first;
    for (size_t i = 0; asked && i < result->rows; i++)
        if (!(t[i] >= firm[0] && t[i] <= firm[found->firm - 1]))
            return true;
    return false;
}

static ecc_status run(const ecc_call *call) {
    evidence found = {call, call->options, call->inputs[SIGNAL], call->inputs[EXTREMA]};
    const int estimator = found.chosen->estimator;
    const bool measured = found.signal && found.extrema && call->inputs[ERRORS];
    ecc_decision doubt;
    if (estimator == ECC_BY_ORBIT_FIT) {
        doubt = doubted(1, "it was asked for");
    } else if (!measured) {
        const char *why = call->host->input_failure(call, ERRORS);
        why = why ? why : "it gave no result";
        doubt = doubted(1, ecc_text(call, "the paper's method failed: %.*s", ecc_cause_length(why), why));
    } else {
        if (ecc_read_errors(call, call->inputs[ERRORS], &found.errors))
            return ECC_FAILED;
        found.firm = ecc_firm_rows(call->inputs[ERRORS], &found.first);
        doubt = find_doubt(&found);
    }
    if (!doubt.reason)
        return ECC_FAILED;
    ecc_decision needed = doubt;
    if (estimator == ECC_BY_EXTREMA)
        needed.yes = doubt.yes && measured; /* to check the answer, not to replace it */
    else if (!doubt.yes && misses_points(&found))
        needed = doubted(1, "the firm extrema do not reach every point");
    for (size_t input = SIGNAL; input <= ERRORS; input++)
        call->host->disregard(call, input);
    return ecc_publish(call, DOUBT, &doubt) || ecc_publish(call, FIT_NEEDED, &needed) ? ECC_FAILED : ECC_OK;
}

static const ecc_port inputs[] = {
    [SIGNAL] = {"signal", ECC_SERIES, "the series that was searched", ECC_OPTIONAL | ECC_TOLERANT},
    [RESULT] = {"result", ECC_TABLE, "the paper's answer at the reference points", ECC_OPTIONAL | ECC_TOLERANT},
    [EXTREMA] = {"extrema", ECC_EXTREMA, "its passages", ECC_OPTIONAL | ECC_TOLERANT},
    [ERRORS] = {"errors", ECC_TABLE, "its errors", ECC_OPTIONAL | ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {
    [DOUBT] = {"doubt", ECC_DECISION, "yes if the paper's method failed, or failed a check"},
    [FIT_NEEDED] = {"fit_needed", ECC_DECISION, "yes if in doubt, or if a reference point is out of reach"},
    {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, estimator, ECC_CHOICE), "auto", ECC_ESTIMATOR_HELP, .words = ECC_ESTIMATORS},
    {ECC_OPTION(options, fewest_passages, ECC_INTEGER), "7", "doubt fewer extrema of a kind than this", 2, 1e9},
    {ECC_OPTION(options, typical_error, ECC_NUMBER), "0.006", "doubt a larger median relative error", 0, 1e9},
    {ECC_OPTION(options, worst_error, ECC_NUMBER), "0.03", "doubt a larger relative error among the firm passages", 0,
     1e9},
    {ECC_OPTION(options, coverage, ECC_NUMBER), "0.7", "doubt extrema that cover less of the inspiral", 0, 1},
    {ECC_OPTION(options, tref, ECC_LIST), "", "the reference times that the result holds"},
    {ECC_OPTION(options, fref, ECC_LIST), "", "or the reference frequencies"},
    {0}};

ECC_STAGE(.name = "doubt_extrema", .family = "choice",
          .summary = "Checks the paper's answer, and decides whether the second estimator must run", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
