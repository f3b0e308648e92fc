/* Carries into a result what plugins/premises/check_mode left unexplained. It is not in the paper.
 *
 * A contaminant that leaves a misfit r between ln A and ln omega moves ln omega by r / 3 to r (check_mode/window.c),
 * and e by two thirds of that. It moves l by the same share of a radian as it does e. Precession that a lone mode
 * cannot undo also shifts the mean frequency, and with it the time at which a reference frequency is reached.
 *
 * An upper bound says that the estimator found no orbit. If the data oscillate by more than the bound allows, the
 * estimator's model does not hold, and the result is refused. */
#include <eccflow/kit.h>

/* The error of e for each unit of r.m.s. misfit: 2/3 of the crest of 3/4 r. */
static const double E_PER_MISFIT = 0.7;
/* An orbit that is tilted by beta leaves r = 2 tan^4(beta / 2), and shifts omega by 1 - cos(beta), or sqrt(2 r), times
 * the precession's frequency over the orbit's. This is for a typical ratio of 1/35. */
static const double SHIFT_PER_ROOT_MISFIT = 0.04;
/* The orbit fit has weighed the noise of a simulation already, so below the flag it takes at most this share of e. */
static const double MOST_FOR_A_FIT = 0.01;
/* An r.m.s. oscillation of ln omega is that of an orbit with e this many times as large: 2/3 of its crest. */
static const double E_PER_OSCILLATION = 0.94;
/* A window spans several orbits, over which e falls, so it and a single time may differ by this factor. */
static const double BOUND_ROOM = 2;

enum { RESULT, MISFIT };

typedef struct {
    size_t count;
    const double *t, *t_end, *misfit, *oscillation;
} windows;

/* Linear between the middles of the windows, and level beyond. */
static double value_at(const windows *all, const double *values, double t) {
    if (all->count == 1)
        return values[0];
    size_t i = ecc_locate(all->count, all->t, t);
    if (i > 0 && t < (all->t[i] + all->t_end[i]) / 2)
        i--;
    const double before = (all->t[i] + all->t_end[i]) / 2, after = (all->t[i + 1] + all->t_end[i + 1]) / 2;
    return values[i] + ecc_clamp((t - before) / (after - before), 0, 1) * (values[i + 1] - values[i]);
}

/* The relative change of the radial period in one period, near t. */
static double chirp_at(const ecc_table *result, double t) {
    const ecc_field *passages = ecc_find_attribute(result, ECC_ATTR_PERICENTER_TIMES);
    if (!passages || passages->count < 3)
        return INFINITY;
    const double *at = passages->numbers + ecc_locate(passages->count - 1, passages->numbers, t);
    return fabs(log((at[2] - at[1]) / (at[1] - at[0])));
}

static double *copy_column(ecc_table_builder *table, const double *values, const char *name) {
    double *column = ecc_table_new_column(table, name);
    return column ? memcpy(column, values, table->table.rows * sizeof *column) : NULL;
}

static bool says(const ecc_table *result, const char *name, size_t row, const char *text) {
    const ecc_field *column = ecc_find_column(result, name);
    return column && column->texts && strcmp(column->texts[row], text) == 0;
}

static ecc_status check_bound(const ecc_call *call, const windows *all, double t, double *bound) {
    const double seen = E_PER_OSCILLATION * value_at(all, all->oscillation, t);
    if (!(seen > BOUND_ROOM * *bound)) {
        *bound = seen > *bound ? fmin(1, BOUND_ROOM * seen) : *bound;
        return ECC_OK;
    }
    return ecc_fail_as(call, ECC_KIND_SPOILED,
                       "near t = %.10g the frequency oscillates as much as for e = %.2g, but not as an orbit does, so "
                       "there is neither a value nor a bound. The phase may be a multiple of the (2,2) mode's, or "
                       "another mode's; give the (2,2) mode",
                       t, seen);
}

static ecc_status run(const ecc_call *call) {
    const ecc_table *result = call->inputs[RESULT], *found = call->inputs[MISFIT];
    const double *t = ecc_column_numbers(result, ECC_COL_TREF),
                 *given = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const double *e_given = ecc_column_numbers(result, ECC_COL_ECCENTRICITY_ERROR);
    const double *l_given = ecc_column_numbers(result, ECC_COL_MEAN_ANOMALY_ERROR);
    if (!found || !found->rows || !t || !given || !e_given || !l_given)
        return ecc_publish(call, 0, result);
    const windows all = {found->rows, ecc_column_numbers(found, ECC_COL_T), ecc_column_numbers(found, ECC_COL_T_END),
                         ecc_column_numbers(found, ECC_COL_MISFIT), ecc_column_numbers(found, ECC_COL_OSCILLATION)};
    if (!all.t || !all.t_end || !all.misfit || !all.oscillation)
        return ecc_fail(call, "the table of misfits lacks a column; connect the output 'misfit' of check_mode");
    /* A line near the radial frequency beats with it, and hides in some windows, so none counts as less than this. */
    const double typical = ecc_attribute_number(found, ECC_ATTR_TYPICAL_MISFIT);
    const bool is_flagged = ecc_attribute_number(found, ECC_ATTR_SPOILED) > 0;
    const bool by_frequency = ecc_find_column(result, ECC_COL_FREF);
    ecc_table_builder table = ecc_table_extend(call, result);
    double *e = copy_column(&table, given, ECC_COL_ECCENTRICITY);
    double *e_error = copy_column(&table, e_given, ECC_COL_ECCENTRICITY_ERROR);
    double *l_error = copy_column(&table, l_given, ECC_COL_MEAN_ANOMALY_ERROR);
    for (size_t i = 0; i < result->rows && !table.failed; i++) {
        if (isnan(e_error[i]))
            continue;
        const double misfit = fmax(typical, value_at(&all, all.misfit, t[i]));
        double error = E_PER_MISFIT * misfit;
        if (says(result, ECC_COL_STATUS, i, ECC_ROW_UPPER_BOUND)) {
            if (is_flagged)
                e[i] = ecc_upper_bound((ecc_error_row){.eccentricity = e[i], .eccentricity_error = error});
            if (check_bound(call, &all, t[i], &e[i]))
                return ECC_FAILED;
            e_error[i] = e[i];
            continue;
        }
        if (!(misfit > 0))
            continue;
        if (!is_flagged && !says(result, ECC_COL_MEASURED_BY, i, "extrema"))
            error = fmin(error, MOST_FOR_A_FIT * e[i]);
        /* e falls nearly as 1 / omega, and l gains 2 pi while ln omega gains the chirp. */
        const double shift = by_frequency ? SHIFT_PER_ROOT_MISFIT * sqrt(misfit) : 0;
        const double late = shift > 0 ? 2 * ECC_PI * shift / chirp_at(result, t[i]) : 0;
        e_error[i] = hypot(e_error[i], hypot(error, shift * e[i]));
        if (!isnan(l_error[i]))
            l_error[i] = fmin(ECC_PI, hypot(l_error[i], hypot(error / e[i], late)));
    }
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {[RESULT] = {"result", ECC_TABLE, "a result with error bars"},
                                  [MISFIT] = {"misfit", ECC_TABLE, "from check_mode", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with wider bars where the mode is spoiled"}, {0}};

ECC_STAGE(.name = "weigh_misfit", .family = "errors",
          .summary =
              "Widens the error bars by the mode's misfit, and refuses a bound beside an unexplained oscillation",
          .inputs = inputs, .outputs = outputs, .run = run);
