/* From envelopes to a result, for every definition of eccentricity (Shaikh et al., arXiv:2507.08345, Section 2.4).
 *
 * The result is valid where both envelopes are, from tmin to tmax. A reference frequency f stands for the time at which
 * the mean omega_gw is 2 pi f; plugins/average has the rules for that mean. The equations are in
 * stages/definition/orbit.c. Unlike gw_eccentricity, which drops a point out of range, this keeps its row, without
 * values. */
#include <eccflow/call/call.h>
#include <eccflow/call/table.h>
#include <eccflow/definition/orbit.h>
#include <eccflow/definition/reference.h>
#include <eccflow/numerics/curve.h>
#include <math.h>
#include <string.h>

#define TURN (2 * ECC_PI)
/* Radiation only lowers e. A smaller rise than this share of it is within the wiggle of a good envelope. */
static const double NOTICEABLE_RISE = 2e-3;
/* Two forms of one equation agree this well; so does a time with the pericenter that it was copied from. */
static const double ROUND_OFF = 1e-12;
/* M f of the (2,2) mode stays below this even in the ringdown, and a detector's hertz lie above it. */
static const double FASTEST_GEOMETRIC = 0.3;

const ecc_option ecc_reference_option_table[] = {
    {ECC_OPTION(ecc_reference_options, tref, ECC_LIST), "", "reference times, on the input's time axis"},
    {ECC_OPTION(ecc_reference_options, fref, ECC_LIST), "",
     "reference frequencies of the (2,2) mode, in cycles for each unit of the input's time", 0, INFINITY},
    {ECC_OPTION(ecc_reference_options, points, ECC_INTEGER), "200", "of the curve, when there is no reference point", 2,
     1e8},
    {ECC_OPTION(ecc_reference_options, estimator, ECC_TEXT), "extrema", "the name under which the result is reported"},
    {ECC_OPTION(ecc_reference_options, check_range, ECC_FLAG), "true",
     "warn of points out of range, and fail if all are; false leaves that to a later stage"},
    {0}};
const ecc_port ecc_reference_inputs[] = {ECC_REFERENCE_INPUTS, {0}};
const ecc_port ecc_reference_outputs[] = {{"result", ECC_TABLE, "eccentricity and mean anomaly at each point"}, {0}};

typedef struct {
    const ecc_call *call;
    const ecc_passages *pericenters;
    const ecc_curve *omega_p, *omega_a;
    ecc_curve average; /* cut to the valid range; `evaluate` is NULL if there is none */
    double tmin, tmax, fmin, fmax;
    ecc_definition *definition;
    const void *context;
    bool is_orbital;
    bool is_standard; /* wherever it was asked, the definition gave Eq. (10), or for trajectories Eq. (9) */
} measurement;

static bool equals_e_gw(double e, double omega_p, double omega_a) {
    return fabs(e - ecc_e_gw(omega_p, omega_a)) <= ROUND_OFF;
}

static ecc_status find_ranges(measurement *m) {
    const ecc_curve *average = m->call->inputs[ECC_IN_AVERAGE];
    m->tmin = fmax(m->omega_p->t_min, m->omega_a->t_min);
    m->tmax = fmin(m->omega_p->t_max, m->omega_a->t_max);
    m->fmin = m->fmax = NAN;
    if (!(m->tmin < m->tmax))
        return ecc_fail(m->call,
                        "the pericenters and the apocenters do not overlap in time; try another extrema method");
    if (average && average->t_min <= m->tmax && average->t_max >= m->tmin) {
        m->average = *average;
        m->average.t_min = fmax(average->t_min, m->tmin);
        m->average.t_max = fmin(average->t_max, m->tmax);
        m->fmin = ecc_curve_at(average, m->average.t_min) / TURN;
        m->fmax = ecc_curve_at(average, m->average.t_max) / TURN;
    }
    return ECC_OK;
}

static ecc_status eccentricities(measurement *m, size_t count, const double *t, double *eccentricity) {
    double *omega_p = ECC_SCRATCH(m->call, double, count), *omega_a = ECC_SCRATCH(m->call, double, count);
    if (!omega_p || !omega_a)
        return ECC_FAILED;
    m->omega_p->evaluate(m->omega_p->state, count, t, omega_p, NULL);
    m->omega_a->evaluate(m->omega_a->state, count, t, omega_a, NULL);
    m->definition(m->context, count, t, omega_p, omega_a, eccentricity);
    for (size_t i = 0; i < count; i++) {
        const double standard = ecc_standard_eccentricity(m->is_orbital, omega_p[i], omega_a[i]);
        m->is_standard = m->is_standard && fabs(eccentricity[i] - standard) <= ROUND_OFF;
        if (!isfinite(eccentricity[i]))
            return ecc_fail(m->call,
                            "at t = %.10g the envelopes are %.3g and %.3g, which give no eccentricity; try another "
                            "envelope method",
                            t[i], omega_p[i], omega_a[i]);
    }
    return ECC_OK;
}

/* Looks at the whole valid range, twice an orbit, so that the warnings do not depend on the points asked for. */
static ecc_status check_curve(measurement *m) {
    const size_t room = 2 * m->pericenters->count + 2;
    double *t = ECC_SCRATCH(m->call, double, room), *e = ECC_SCRATCH(m->call, double, room);
    if (!t || !e)
        return ECC_FAILED;
    size_t count = 0;
    t[count++] = m->tmin;
    for (size_t i = 0; i + 1 < m->pericenters->count; i++)
        for (int quarter = 1; quarter <= 3; quarter += 2) {
            const double *passage = m->pericenters->t + i;
            const double time = passage[0] + 0.25 * quarter * (passage[1] - passage[0]);
            if (time > m->tmin && time < m->tmax)
                t[count++] = time;
        }
    t[count++] = m->tmax;
    if (eccentricities(m, count, t, e))
        return ECC_FAILED;
    size_t lowest = 0, rise = 0;
    for (size_t i = 1; i < count; i++) {
        if (!rise && e[i] - e[lowest] > NOTICEABLE_RISE * fabs(e[lowest]))
            rise = i;
        if (e[i] < e[lowest])
            lowest = i;
    }
    if (rise)
        ecc_warn(m->call, "eccentricity_rises", "the eccentricity rises near t = %.10g, where radiation would lower it",
                 t[rise]);
    if (e[lowest] < 0)
        ecc_warn(m->call, "negative_eccentricity", "the envelopes cross: the eccentricity is %.2g at t = %.10g",
                 e[lowest], t[lowest]);
    return ECC_OK;
}

/* Fills the reference times, with NaN for a frequency that is out of range. */
static ecc_status reference_times(const measurement *m, size_t rows, double *t) {
    const ecc_reference_options *options = m->call->options;
    if (options->fref.count && !m->average.evaluate) {
        const char *why = m->call->host->input_failure(m->call, ECC_IN_AVERAGE);
        /* A plugin with this kit may be run by release 1.0, whose host has no kinds. */
        const bool has_kinds = m->call->host->size > offsetof(ecc_host, input_failure_kind);
        const char *kind = has_kinds ? m->call->host->input_failure_kind(m->call, ECC_IN_AVERAGE) : NULL;
        return ecc_fail_as(m->call, kind, "fref needs an average frequency: %s",
                           why ? why : "there is none here, so use tref");
    }
    for (size_t i = 0; i < options->tref.count; i++)
        t[i] = options->tref.values[i];
    for (size_t i = 0; i < options->fref.count; i++)
        t[i] = ecc_curve_solve(&m->average, TURN * options->fref.values[i]);
    if (!options->tref.count && !options->fref.count)
        ecc_curve_times(&(ecc_curve){.t_min = m->tmin, .t_max = m->tmax}, rows, t);
    return ECC_OK;
}

/* Whether a point lies before the range, and the post-Newtonian check was there to reach it but was not asked. */
static bool could_extrapolate(const ecc_table *result, const char *asked, double low) {
    const double *points = ecc_column_numbers(result, asked);
    bool is_early = false;
    for (size_t i = 0; points && i < result->rows; i++)
        is_early = is_early || points[i] < low;
    return is_early && ecc_holds_e_gw(result) && ecc_find_column(result, ECC_COL_PN_ECCENTRICITY) &&
           !ecc_find_column(result, ECC_COL_EXTRAPOLATED);
}

/* Advice for frequencies in hertz on a waveform in units of M, or the reverse; "" if they are neither. */
static const char *advice_on_units(const ecc_call *call, const double *fref, double low, double high) {
    if (fref && fref[0] > FASTEST_GEOMETRIC && high < FASTEST_GEOMETRIC)
        return ecc_text(
            call,
            " per unit of its time. If that unit is M and fref is in hertz, give the total mass with `--mass`: "
            "%g Hz is in range for %.3g to %.3g solar masses",
            fref[0], low / (fref[0] * ECC_SUN_IN_SECONDS), high / (fref[0] * ECC_SUN_IN_SECONDS));
    return fref && fref[0] < FASTEST_GEOMETRIC && low > FASTEST_GEOMETRIC
               ? " Hz; its times are in seconds, so give fref in hertz"
               : "";
}

ecc_status ecc_check_range(const ecc_call *call, const ecc_table *result) {
    const double *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const size_t rows = result->rows;
    size_t outside = 0;
    for (size_t i = 0; e && i < rows; i++)
        outside += isnan(e[i]) != 0;
    const bool by_frequency = ecc_find_column(result, ECC_COL_FREF);
    const char *name = by_frequency ? ECC_COL_FREF : ECC_COL_TREF;
    const double low = ecc_attribute_number(result, by_frequency ? ECC_ATTR_FMIN : ECC_ATTR_TMIN);
    const double high = ecc_attribute_number(result, by_frequency ? ECC_ATTR_FMAX : ECC_ATTR_TMAX);
    /* Enough digits to tell the limits apart, also at a GPS time. */
    const int digits = (int)fmin(17, 7 + log10(fmax(1, fabs(high) / (high - low))));
    const char *cure = could_extrapolate(result, name, low) ? " (`--extrapolate` carries e to earlier points)" : "";
    if (outside == rows) {
        const char *units = advice_on_units(call, rows ? ecc_column_numbers(result, ECC_COL_FREF) : NULL, low, high);
        return !units ? ECC_FAILED
                      : ecc_fail_as(call, ECC_KIND_OUT_OF_RANGE,
                                    "%s is out of range%s: this waveform can be measured from %s = %.*g to %.*g%s",
                                    name, *units ? "" : cure, name, digits, low, digits, high, units);
    }
    if (outside)
        ecc_warn(call, "out_of_range", "%zu of %zu reference points lie outside %s = %.*g to %.*g, and have no value%s",
                 outside, rows, name, digits, low, digits, high, cure);
    return ECC_OK;
}

static ecc_status add_columns(measurement *m, ecc_table_builder *table) {
    const ecc_reference_options *options = m->call->options;
    const size_t rows = table->table.rows;
    double *fref = options->fref.count ? ecc_table_new_column(table, ECC_COL_FREF) : NULL;
    double *t = ecc_table_new_column(table, ECC_COL_TREF), *e = ecc_table_new_column(table, ECC_COL_ECCENTRICITY);
    double *anomaly = ecc_table_new_column(table, ECC_COL_MEAN_ANOMALY),
           *unwrapped = ecc_table_new_column(table, ECC_COL_UNWRAPPED_ANOMALY);
    double *frequency = ecc_table_new_column(table, ECC_COL_AVERAGE_FREQUENCY),
           *inside = ECC_SCRATCH(m->call, double, rows);
    if (!t || !e || !anomaly || !unwrapped || !frequency || !inside || reference_times(m, rows, t))
        return ECC_FAILED;
    for (size_t i = 0; i < rows; i++)
        inside[i] = t[i] >= m->tmin && t[i] <= m->tmax ? t[i] : m->tmin;
    if (eccentricities(m, rows, inside, e))
        return ECC_FAILED;
    if (m->average.evaluate)
        m->average.evaluate(m->average.state, rows, inside, frequency, NULL);
    for (size_t i = 0; i < rows; i++) {
        const bool has_average = m->average.evaluate && t[i] >= m->average.t_min && t[i] <= m->average.t_max;
        frequency[i] = has_average ? frequency[i] / TURN : NAN;
        unwrapped[i] = m->pericenters->count > 1 ? ecc_unwrapped_anomaly(m->pericenters, inside[i]) : 0;
        anomaly[i] = fmax(0, unwrapped[i] - TURN * floor(unwrapped[i] / TURN + ROUND_OFF));
        if (inside[i] != t[i])
            e[i] = anomaly[i] = unwrapped[i] = NAN;
        if (fref)
            fref[i] = options->fref.values[i];
    }
    return ECC_OK;
}

ecc_status ecc_publish_result(const ecc_call *call, ecc_definition *definition, const void *context) {
    return ecc_publish_with_error(call, definition, context, 0);
}

ecc_status ecc_publish_with_error(const ecc_call *call, ecc_definition *definition, const void *context, double error) {
    const ecc_reference_options *options = call->options;
    const ecc_extrema *extrema = call->inputs[ECC_IN_EXTREMA];
    const ecc_series *signal = call->inputs[ECC_IN_SIGNAL];
    if (options->tref.count && options->fref.count)
        return ecc_fail(call, "both tref and fref are given; choose one");
    measurement m = {call,
                     &extrema->pericenters,
                     call->inputs[ECC_IN_PERICENTER],
                     call->inputs[ECC_IN_APOCENTER],
                     .definition = definition,
                     .context = context,
                     .is_orbital = signal && signal->size > offsetof(ecc_series, is_orbital) && signal->is_orbital,
                     .is_standard = true};
    const size_t asked = options->tref.count + options->fref.count;
    ecc_table_builder table = ecc_table_begin(call, asked ? asked : (size_t)options->points);
    if (find_ranges(&m) || check_curve(&m) || add_columns(&m, &table))
        return ECC_FAILED;
    ecc_table_number(&table, ECC_ATTR_TMIN, m.tmin);
    ecc_table_number(&table, ECC_ATTR_TMAX, m.tmax);
    ecc_table_number(&table, ECC_ATTR_FMIN, m.fmin);
    ecc_table_number(&table, ECC_ATTR_FMAX, m.fmax);
    ecc_table_text(&table, ECC_ATTR_DEFINITION, m.is_orbital && m.is_standard ? "e_Omega" : call->stage->name);
    if (m.is_orbital)
        ecc_table_boolean(&table, ECC_ATTR_GAUGE_DEPENDENT, true);
    else if (m.is_standard && !ecc_holds_e_gw(&table.table))
        ecc_table_boolean(&table, ECC_ATTR_IS_E_GW, true);
    if (error > 0)
        ecc_table_number(&table, ECC_ATTR_DEFINITION_ERROR, error);
    ecc_table_boolean(&table, ECC_ATTR_FILTERED, signal && signal->filtered);
    ecc_table_text(&table, ECC_ATTR_ESTIMATOR, options->estimator);
    ecc_table_list(&table, ECC_ATTR_PERICENTER_TIMES, extrema->pericenters.count, extrema->pericenters.t);
    ecc_table_list(&table, ECC_ATTR_APOCENTER_TIMES, extrema->apocenters.count, extrema->apocenters.t);
    if (options->check_range && !table.failed && ecc_check_range(call, &table.table))
        return ECC_FAILED;
    return ecc_table_publish(&table, 0);
}

bool ecc_holds_e_gw(const ecc_table *result) {
    const ecc_field *definition = ecc_find_attribute(result, ECC_ATTR_DEFINITION);
    const bool is_named_so = !definition || !definition->texts || strcmp(definition->texts[0], "e_gw") == 0;
    return is_named_so || ecc_attribute_number(result, ECC_ATTR_IS_E_GW) == 1;
}

bool ecc_gives_e_gw(const ecc_table *result, const ecc_curve *pericenter, const ecc_curve *apocenter) {
    const double *t = ecc_column_numbers(result, ECC_COL_TREF), *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    if (ecc_holds_e_gw(result) || ecc_find_attribute(result, ECC_ATTR_GAUGE_DEPENDENT) || !t || !e || !pericenter ||
        !apocenter)
        return ecc_holds_e_gw(result);
    size_t equal = 0;
    for (size_t i = 0; i < result->rows; i++) {
        if (isnan(e[i]))
            continue;
        if (!equals_e_gw(e[i], ecc_curve_at(pericenter, t[i]), ecc_curve_at(apocenter, t[i])))
            return false;
        equal++;
    }
    return equal > 0;
}
