/* Sets the measured e_gw beside a post-Newtonian decay fitted to it, and can follow that decay into the past.
 *
 * This step is not in the paper. It assumes an inspiral that gravitational waves alone drive, and leaves other
 * definitions unchecked. The equations are in stages/check/pn.c and the fit in stages/check/pn_fit.c. Whatever goes
 * wrong with the fit, the result passes through. */
#include <eccflow/check/pn_fit.h>
#include <eccflow/definition/reference.h>
#include <eccflow/kit.h>

enum { RESULT, EXTREMA, PERICENTER, APOCENTER, ERRORS, AVERAGE };
enum { ORBIT_AVERAGE };

/* The series has no terms of order y^2, with y = M / p. A departure of this many times y^2 may be theirs. */
static const double MISSING_ORDER = 10;
/* An extrapolation's error holds this many of the fit's median departures, and this change of its corrections. */
static const double SCATTERS = 2, STRENGTH_ERROR = 0.5;

typedef struct {
    double tolerance;
    bool extrapolate;
    int averaging;
} options;

typedef struct {
    const ecc_call *call;
    const ecc_table *result;
    ecc_table_builder table;
    ecc_pn_fit fit;
    double *smoothed, *departure;
} check;

/* A column to change: a copy of the result's, or NaN throughout. NULL when memory runs out. */
static double *open_column(check *self, const char *name) {
    const double *before = ecc_column_numbers(self->result, name);
    double *column = ecc_table_new_column(&self->table, name);
    for (size_t i = 0; column && i < self->result->rows; i++)
        column[i] = before ? before[i] : NAN;
    return column;
}

static void compare_rows(check *self, const double *t, const double *e) {
    const ecc_call *call = self->call;
    const double tolerance = ((const options *)call->options)->tolerance;
    const ecc_field *status = ecc_find_column(self->result, ECC_COL_STATUS);
    size_t worst = 0;
    double excess = 1;
    for (size_t i = 0; i < self->result->rows; i++) {
        if (isnan(e[i]) || !(t[i] >= self->fit.t_min && t[i] <= self->fit.t_max))
            continue;
        if (status && status->texts && strcmp(status->texts[i], ECC_ROW_UPPER_BOUND) == 0)
            continue;
        double y;
        self->smoothed[i] = ecc_pn_eccentricity(&self->fit, t[i], &y);
        self->departure[i] = e[i] / self->smoothed[i] - 1;
        const double allowed = tolerance + MISSING_ORDER * y * y;
        if (fabs(self->departure[i]) > excess * allowed) {
            excess = fabs(self->departure[i]) / allowed;
            worst = i;
        }
    }
    if (excess > 1)
        ecc_warn(call, "pn_departure",
                 "at t = %.10g the eccentricity, %.3g, departs from the %.3g of a post-Newtonian decay fitted to the "
                 "whole curve; noise, spin wobble or wrong extrema can do that",
                 t[worst], e[worst], self->smoothed[worst]);
    else if (self->fit.scatter > tolerance)
        ecc_warn(call, "pn_departure",
                 "the eccentricity typically departs by %.0f %% from a post-Newtonian decay fitted to it; noise, spin "
                 "wobble or wrong extrema can do that",
                 100 * self->fit.scatter);
}

static size_t find_early_rows(const check *self, ecc_pn_point *points, size_t *rows) {
    const ecc_table *result = self->result;
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *f = ecc_column_numbers(result, ECC_COL_FREF);
    const double *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const double first = ecc_attribute_number(result, f ? ECC_ATTR_FMIN : ECC_ATTR_TMIN);
    size_t count = 0;
    for (size_t i = 0; i < result->rows; i++)
        if (isnan(e[i]) && (f ? f[i] > 0 && f[i] < first : t[i] < first)) {
            points[count] = f ? (ecc_pn_point){NAN, 2 * ECC_PI * f[i]} : (ecc_pn_point){t[i], NAN};
            rows[count++] = i;
        }
    return count;
}

static ecc_status fill_rows(check *self, size_t count, const ecc_pn_point *points, const size_t *rows, double *marks) {
    double *t = open_column(self, ECC_COL_TREF), *e = open_column(self, ECC_COL_ECCENTRICITY);
    const bool has_errors = ecc_column_numbers(self->result, ECC_COL_ECCENTRICITY_ERROR);
    double *errors = has_errors ? open_column(self, ECC_COL_ECCENTRICITY_ERROR) : NULL;
    const ecc_table *given = self->call->inputs[ERRORS];
    ecc_errors measured;
    if (self->table.failed || (given && ecc_read_errors(self->call, given, &measured)))
        return ECC_FAILED;
    const ecc_error_row start = given ? ecc_errors_at(&measured, self->fit.t_min) : (ecc_error_row){.eccentricity = 1};
    const double relative = hypot(SCATTERS * self->fit.scatter, start.eccentricity_error / start.eccentricity);
    for (size_t k = 0; k < count; k++) {
        t[rows[k]] = points[k].t;
        e[rows[k]] = self->smoothed[rows[k]] = points[k].e;
        marks[rows[k]] = 1;
        if (errors)
            errors[rows[k]] = hypot(STRENGTH_ERROR * points[k].error, relative * points[k].e);
    }
    ecc_warn(self->call, "extrapolated",
             "%zu of the reference points lie before the measured range. Their eccentricity is a post-Newtonian "
             "extrapolation, and they have no mean anomaly",
             count);
    return ECC_OK;
}

static bool is_orbit_averaged(const ecc_call *call) {
    const char *rule = call->host->input_stage(call, AVERAGE);
    return rule ? strcmp(rule, "average_orbit") == 0 : ((const options *)call->options)->averaging == ORBIT_AVERAGE;
}

static ecc_status extrapolate(check *self, bool fitted) {
    const ecc_call *call = self->call;
    const size_t length = self->result->rows;
    ecc_pn_point *points = ECC_SCRATCH(call, ecc_pn_point, length);
    size_t *rows = ECC_SCRATCH(call, size_t, length);
    double *marks = ECC_KEEP(call, double, length);
    if (!points || !rows || !marks)
        return ECC_FAILED;
    memset(marks, 0, length * sizeof *marks);
    ecc_table_put_column(&self->table,
                         (ecc_field){.name = ECC_COL_EXTRAPOLATED, .kind = ECC_BOOLEANS, .numbers = marks});
    const size_t count = find_early_rows(self, points, rows);
    if (count == 0)
        return ECC_OK;
    if (isnan(points[0].t) && !is_orbit_averaged(call)) {
        ecc_warn(call, "not_extrapolated", "only the orbit-averaged frequency extrapolates; use `--averaging orbit`");
        return ECC_OK;
    }
    const ecc_ode_outcome outcome = fitted ? ecc_extrapolate_pn(call, &self->fit, count, points) : ECC_UNSOLVED;
    if (outcome == ECC_UNSOLVED)
        ecc_warn(call, "not_extrapolated", "extrapolating needs a measured e_gw above 0 and a rising mean frequency");
    if (outcome == ECC_SOLVED)
        return fill_rows(self, count, points, rows, marks);
    return outcome == ECC_INTERRUPTED ? ECC_FAILED : ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_table *result = call->inputs[RESULT];
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    call->host->disregard(call, AVERAGE);
    if (!t || !e)
        return ecc_publish(call, 0, result);
    check self = {call, result, ecc_table_extend(call, result)};
    self.smoothed = open_column(&self, ECC_COL_PN_ECCENTRICITY);
    self.departure = open_column(&self, "pn_departure");
    if (self.table.failed)
        return ECC_FAILED;

    ecc_ode_outcome outcome = ECC_UNSOLVED;
    if (call->inputs[EXTREMA] && call->inputs[PERICENTER] && call->inputs[APOCENTER] && ecc_holds_e_gw(result))
        outcome = ecc_fit_pn(call, call->inputs[EXTREMA], call->inputs[PERICENTER], call->inputs[APOCENTER], &self.fit);
    if (outcome == ECC_INTERRUPTED)
        return ECC_FAILED;
    if (outcome == ECC_SOLVED)
        compare_rows(&self, t, e);
    ecc_table_number(&self.table, "pn_scatter", outcome == ECC_SOLVED ? self.fit.scatter : NAN);
    if (((const options *)call->options)->extrapolate && extrapolate(&self, outcome == ECC_SOLVED))
        return ECC_FAILED;
    return ecc_table_publish(&self.table, 0);
}

static const ecc_port inputs[] = {
    {"result", ECC_TABLE, "the measurement: tref, eccentricity, and fref if it was asked by frequency"},
    {"extrema", ECC_EXTREMA, "the passages behind it", ECC_OPTIONAL | ECC_TOLERANT},
    {"pericenter", ECC_CURVE, "omega_gw through the pericenters", ECC_OPTIONAL | ECC_TOLERANT},
    {"apocenter", ECC_CURVE, "omega_gw through the apocenters", ECC_OPTIONAL | ECC_TOLERANT},
    {"errors", ECC_TABLE, "the measurement's errors, which an extrapolation inherits", ECC_OPTIONAL | ECC_TOLERANT},
    {"average", ECC_CURVE, "the mean frequency that fref refers to", ECC_OPTIONAL | ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with pn_eccentricity and pn_departure"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "0.05",
     "the departure, as a share of e, that raises a warning; more is allowed near the merger", 1e-6, 1e6},
    {ECC_OPTION(options, extrapolate, ECC_FLAG), "false",
     "carry the eccentricity to reference points before the measured range"},
    {ECC_OPTION(options, averaging, ECC_CHOICE), "orbit", "which mean that is, if the input is not connected",
     .words = "orbit|envelopes|zeroecc"},
    {0}};

ECC_STAGE(.name = "pn_check", .family = "check",
          .summary = "Compare e_gw with a fitted post-Newtonian decay, and extrapolate it to earlier times",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
