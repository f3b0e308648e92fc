/* The last of the three stages that choose an estimator: each row comes from the paper's method where that stands
 * (plugins/choice/compare_estimators.c), and else from the second estimator, by default the orbit fit.
 *
 * Both results must be of one definition. table.c merges them, and rows.c adds the error bars and upper bounds. */
#include "choice.h"

#include <eccflow/average/orbit_average.h>

/* Each estimator has five inputs, and the stage five outputs, in this order. */
enum { RESULT, EXTREMA, PERICENTER, APOCENTER, ERRORS, PORTS };
enum { PAPER = 0, FIT = PORTS, SIGNAL = 2 * PORTS, FIT_NEEDED, MOVED, FIT_MOVED, AVERAGE, FIT_AVERAGE, OTHER_AVERAGE };

typedef struct {
    int estimator;
    ecc_list tref, fref;
} options;

/* A pipeline that does not connect the mean frequency gets the errors of the standard one. */
static ecc_status read_average(const ecc_call *call, size_t first, estimate *self) {
    const ecc_curve *given = call->inputs[first == FIT ? FIT_AVERAGE : AVERAGE];
    if (!ecc_find_column(self->table, ECC_COL_FREF) || !self->extrema || self->extrema->pericenters.count < 2)
        return ECC_OK;
    self->other_average = first == PAPER ? call->inputs[OTHER_AVERAGE] : NULL;
    if (given)
        self->average = *given;
    return given ? ECC_OK : ecc_orbit_average(call, self->extrema, 0, &self->average);
}

static ecc_status read_estimate(const ecc_call *call, size_t first, bool allowed, estimate *self) {
    const ecc_table *errors = call->inputs[first + ERRORS];
    self->from = self->to = NAN;
    if (!allowed || !call->inputs[first + RESULT] || (first == FIT && !(errors && call->inputs[FIT + EXTREMA])))
        return ECC_OK;
    self->table = call->inputs[first + RESULT];
    self->t = ecc_column_numbers(self->table, ECC_COL_TREF);
    self->e = ecc_column_numbers(self->table, ECC_COL_ECCENTRICITY);
    if (!self->t || !self->e)
        return ecc_fail(call, "a result has no column 'tref' or 'eccentricity'; connect the output of e_gw");
    self->pericenter = call->inputs[first + PERICENTER];
    self->apocenter = call->inputs[first + APOCENTER];
    self->is_e_gw = ecc_gives_e_gw(self->table, self->pericenter, self->apocenter);
    const ecc_table *moved = call->inputs[first == FIT ? FIT_MOVED : MOVED];
    if (moved && moved->rows == self->table->rows)
        self->moved = ecc_column_numbers(moved, ECC_COL_ECCENTRICITY);
    const bool is_limited = errors && ecc_find_attribute(errors, ECC_ATTR_TRUSTED_FROM);
    self->from = is_limited ? ecc_attribute_number(errors, ECC_ATTR_TRUSTED_FROM) : -INFINITY;
    self->to = is_limited ? ecc_attribute_number(errors, ECC_ATTR_TRUSTED_TO) : INFINITY;
    self->extrema = errors ? call->inputs[first + EXTREMA] : NULL;
    if (errors && ecc_read_errors(call, errors, &self->errors))
        return ECC_FAILED;
    return read_average(call, first, self);
}

static bool answers(const estimate *self, size_t row) {
    return self->table && row < self->table->rows && !isnan(self->e[row]) && self->t[row] >= self->from &&
           self->t[row] <= self->to;
}

/* If points were `asked` for, both tables hold them. Otherwise each has a curve of its own, and the leader's serves. */
static ecc_status pick_rows(choice *made, bool asked) {
    if (!(made->picks = ECC_SCRATCH(made->call, pick, made->leader->table->rows)))
        return ECC_FAILED;
    for (size_t row = 0; row < made->leader->table->rows; row++) {
        estimate *by = asked && !answers(made->leader, row) && answers(&made->fit, row) ? &made->fit : made->leader;
        const bool answered = answers(by, row);
        if (answered)
            by->used++;
        if (asked || answered)
            made->picks[made->count++] = (pick){by, row, answered};
    }
    return made->count ? ECC_OK : ecc_fail(made->call, "no point of the curve is in the trusted range; ask for more");
}

static ecc_status fail_both(const ecc_call *call, int estimator) {
    const char *paper = estimator == ECC_BY_ORBIT_FIT ? NULL : call->host->input_failure(call, PAPER + RESULT);
    const char *fit = estimator == ECC_BY_EXTREMA ? NULL : call->host->input_failure(call, FIT + RESULT);
    if (!paper && !fit)
        return ecc_fail(call, "neither estimator gave a result");
    const char *kind = call->host->input_failure_kind(call, (fit ? FIT : PAPER) + RESULT);
    if (paper && fit && strcmp(paper, fit) != 0)
        return ecc_fail_as(call, kind, "%s. (The paper's method failed too: %.*s)", fit, ecc_cause_length(paper),
                           paper);
    if (estimator == ECC_BY_EXTREMA)
        return ecc_fail_as(call, kind, "%s. With `--estimator auto`, %s would be tried", paper,
                           ecc_estimator_title(call, FIT + EXTREMA));
    return ecc_fail_as(call, kind, "%s", fit ? fit : paper);
}

static const char *definition_of(const estimate *self) {
    const ecc_field *name = self->table ? ecc_find_attribute(self->table, ECC_ATTR_DEFINITION) : NULL;
    return name && name->texts ? name->texts[0] : NULL;
}

static ecc_status check_definitions(const choice *made) {
    const char *paper = definition_of(&made->paper), *fit = definition_of(&made->fit);
    if (!paper || !fit || strcmp(paper, fit) == 0 || (made->paper.is_e_gw && made->fit.is_e_gw))
        return ECC_OK;
    return ecc_fail(made->call,
                    "the paper's method gives %s and %s gives %s, which one result cannot mix; name the one that you "
                    "want with `--definition`",
                    paper, ecc_estimator_title(made->call, FIT + EXTREMA), fit);
}

static const char *reason_for(const choice *made, int estimator) {
    const ecc_table *verdict = made->call->inputs[PAPER + ERRORS];
    const ecc_field *compared = verdict ? ecc_find_attribute(verdict, ECC_ATTR_REASON) : NULL;
    const ecc_decision *needed = made->call->inputs[FIT_NEEDED];
    if (estimator != ECC_BY_EITHER)
        return "it was asked for";
    if (!made->paper.table || !compared || !compared->texts)
        return needed ? needed->reason : "";
    if (made->fit.used && made->leader == &made->paper)
        return "at some points the paper's method has no firm extrema";
    return compared->texts[0];
}

/* Passes on what the leading estimator is made of, for plots and for the post-Newtonian check. */
static ecc_status pass_on_leader(const choice *made) {
    const ecc_call *call = made->call;
    const size_t first = made->leader == &made->fit ? FIT : PAPER;
    const ecc_errors *errors = &made->leader->errors;
    if (!errors->count)
        return ECC_OK;
    /* A third of the way in, the junk has passed and radiation has not yet taken the eccentricity. */
    if (first == FIT && !ecc_is_detected(ecc_errors_row(errors, errors->count / 3))) {
        call->host->disregard(call, FIT + RESULT); /* nor is the shape of a bound worth a warning */
        return ECC_OK;
    }
    const ecc_extrema *extrema = call->inputs[first + EXTREMA];
    const ecc_curve *pericenter = call->inputs[first + PERICENTER], *apocenter = call->inputs[first + APOCENTER];
    if (!extrema || !pericenter || !apocenter)
        return ECC_OK;
    if (ecc_publish(call, EXTREMA, extrema) || ecc_publish(call, PERICENTER, pericenter) ||
        ecc_publish(call, APOCENTER, apocenter))
        return ECC_FAILED;
    return ecc_publish(call, ERRORS, (const ecc_table *)call->inputs[first + ERRORS]);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const char *second = call->host->input_stage(call, FIT + EXTREMA);
    choice made = {call, {"extrema"}, {second ? second : "orbit_fit", .is_model = true}};
    for (size_t input = MOVED; input <= OTHER_AVERAGE; input++)
        call->host->disregard(call, input);
    if (read_estimate(call, PAPER, chosen->estimator != ECC_BY_ORBIT_FIT, &made.paper) ||
        read_estimate(call, FIT, chosen->estimator != ECC_BY_EXTREMA, &made.fit))
        return ECC_FAILED;
    made.leader = isnan(made.paper.from) ? &made.fit : &made.paper;
    if (!made.leader->table)
        return fail_both(call, chosen->estimator);
    made.by_frequency = ecc_find_column(made.leader->table, ECC_COL_FREF);
    if (check_definitions(&made) || pick_rows(&made, chosen->tref.count || chosen->fref.count))
        return ECC_FAILED;
    for (size_t port = 0; port < PORTS; port++) {
        if (made.leader != &made.paper || (made.fit.used && !made.paper.used))
            call->host->disregard(call, PAPER + port);
        if (made.leader != &made.fit && !made.fit.used)
            call->host->disregard(call, FIT + port);
    }
    ecc_table_builder table = merge_tables(&made);
    if (made.leader->is_e_gw && !ecc_holds_e_gw(&table.table))
        ecc_table_boolean(&table, ECC_ATTR_IS_E_GW, true);
    ecc_table_text(&table, ECC_ATTR_ESTIMATOR, made.fit.used ? made.fit.name : made.leader->name);
    ecc_table_text(&table, "estimator_reason", reason_for(&made, chosen->estimator));
    return ecc_table_publish(&table, RESULT) || pass_on_leader(&made) ? ECC_FAILED : ECC_OK;
}

enum { MAY_LACK = ECC_OPTIONAL | ECC_TOLERANT };
static const ecc_port inputs[] = {
    {"result", ECC_TABLE, "the paper's answer", MAY_LACK},
    {"extrema", ECC_EXTREMA, "its passages", MAY_LACK},
    {"pericenter", ECC_CURVE, "its upper envelope", MAY_LACK},
    {"apocenter", ECC_CURVE, "its lower envelope", MAY_LACK},
    {"errors", ECC_TABLE, "its errors, and the range in which it is trusted", MAY_LACK},
    {"fit_result", ECC_TABLE, "the second estimator's answer at the same points", MAY_LACK},
    {"fit_extrema", ECC_EXTREMA, "its passages", MAY_LACK},
    {"fit_pericenter", ECC_CURVE, "its upper envelope", MAY_LACK},
    {"fit_apocenter", ECC_CURVE, "its lower envelope", MAY_LACK},
    {"fit_errors", ECC_TABLE, "its errors", MAY_LACK},
    {"signal", ECC_SERIES, "what both start from, so that its failure and its warnings are the result's"},
    {"fit_needed", ECC_DECISION, "why the second estimator ran", ECC_OPTIONAL},
    {"moved", ECC_TABLE, "the paper's answer on envelopes that are moved by their error", MAY_LACK},
    {"fit_moved", ECC_TABLE, "the same for the second estimator", MAY_LACK},
    {"average", ECC_CURVE, "the paper's mean frequency, which says how well fref fixes the time", MAY_LACK},
    {"fit_average", ECC_CURVE, "the second estimator's", MAY_LACK},
    {"other_average", ECC_CURVE, "that of a second extrema method", MAY_LACK},
    {0}};
static const ecc_port outputs[] = {
    {"result", ECC_TABLE, "the rows, with errors, 'status' and 'measured_by'"},
    {"extrema", ECC_EXTREMA, "the passages of the leading estimator; absent if they are only noise", ECC_OPTIONAL},
    {"pericenter", ECC_CURVE, "its upper envelope", ECC_OPTIONAL},
    {"apocenter", ECC_CURVE, "its lower envelope", ECC_OPTIONAL},
    {"errors", ECC_TABLE, "its errors", ECC_OPTIONAL},
    {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, estimator, ECC_CHOICE), "auto", ECC_ESTIMATOR_HELP, .words = ECC_ESTIMATORS},
    {ECC_OPTION(options, tref, ECC_LIST), "", "the reference times that both results hold"},
    {ECC_OPTION(options, fref, ECC_LIST), "", "or the reference frequencies"},
    {0}};

ECC_STAGE(.name = "choose_estimator", .family = "choice",
          .summary =
              "Merges the paper's answer and the second estimator's, row by row, with error bars and upper bounds",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
