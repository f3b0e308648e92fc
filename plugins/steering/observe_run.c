/* What steering needs to know of a run: its orbit at one time, and how that orbit advances and chirps there.
 *
 * An eccentric target is judged by the measurement, at the reference time. A circular one takes the measurement or the
 * fit of dOmega/dt, whichever is sharper. That fit also stands in where the measurement gives only a bound, since the
 * next run needs the faint oscillation that remains, with its phase. */
#include <eccflow/kit.h>

enum { RESULT, EXTREMA, FIT_RESULT, FIT_EXTREMA, FIT_ERRORS, SIGNAL, STORED };
/* The advance and the chirp come from so many radial periods, which start half a period apart. */
enum { MOST_PERIODS = 4 };
/* In M. A waveform at infinity may start this much before t = 0; an axis that starts earlier counts from the merger. */
static const double EARLIEST_START = -300;

/* A circular target reads the run after so many orbits: soon, so that its phase need not be carried far back, but
 * with data on both sides. */
static const double EARLY_ORBITS = 1, LATEST_ORBITS = 3;

typedef struct {
    double eccentricity, start, total_mass;
} options;

typedef struct {
    const ecc_table *table;
    const ecc_extrema *extrema;
    size_t row;
    double error, anomaly_error;
} reading;

static double cell(const ecc_table *table, const char *name, size_t row) {
    const double *column = table ? ecc_column_numbers(table, name) : NULL;
    return column && row < table->rows ? column[row] : NAN;
}

static bool is_whole(const reading *found) {
    return found->table && found->extrema && isfinite(cell(found->table, ECC_COL_MEAN_ANOMALY, found->row)) &&
           isfinite(cell(found->table, ECC_COL_AVERAGE_FREQUENCY, found->row)) && isfinite(found->error);
}

/* When the run has made so many orbits after its junk, or else its end. */
static double time_after(const ecc_series *signal, double orbits) {
    const double phase = signal->phase[0] + orbits * ECC_ORBIT;
    return signal->t[ecc_locate(signal->length, signal->phase, phase)];
}

/* The whole row that is nearest to t. */
static reading read_measurement(const ecc_call *call, double t) {
    const ecc_table *table = call->inputs[RESULT];
    reading best = {table};
    for (size_t row = 0; table && row < table->rows; row++) {
        const reading next = {table, call->inputs[EXTREMA], row, cell(table, ECC_COL_ECCENTRICITY_ERROR, row),
                              cell(table, ECC_COL_MEAN_ANOMALY_ERROR, row)};
        const bool is_nearer = fabs(cell(table, ECC_COL_TREF, row) - t) < fabs(cell(table, ECC_COL_TREF, best.row) - t);
        if (is_whole(&next) && (is_nearer || !is_whole(&best)))
            best = next;
    }
    return best;
}

/* The middle of its curve. Its errors are stated for e_gw, and carry over in proportion. */
static ecc_status read_fit(const ecc_call *call, reading *found) {
    *found = (reading){call->inputs[FIT_ERRORS] ? call->inputs[FIT_RESULT] : NULL, call->inputs[FIT_EXTREMA]};
    ecc_errors errors;
    if (!found->table)
        return ECC_OK;
    if (ecc_read_errors(call, call->inputs[FIT_ERRORS], &errors))
        return ECC_FAILED;
    found->row = found->table->rows / 2;
    const ecc_error_row row = ecc_errors_at(&errors, cell(found->table, ECC_COL_TREF, found->row));
    found->error = row.eccentricity_error * cell(found->table, ECC_COL_ECCENTRICITY, found->row) / row.eccentricity;
    found->anomaly_error = row.mean_anomaly_error;
    return ECC_OK;
}

typedef struct {
    double from_t, log_omega, turns;
} period;

/* Keeps the MOST_PERIODS whose middles are nearest to t. */
static void gather_periods(const ecc_passages *passages, double t, period *nearest, size_t *count) {
    for (size_t i = 0; i + 1 < passages->count; i++) {
        const double duration = passages->t[i + 1] - passages->t[i],
                     phase = passages->phase[i + 1] - passages->phase[i];
        const period next = {passages->t[i] + duration / 2 - t, log(phase / duration), phase / ECC_ORBIT};
        size_t place = *count < MOST_PERIODS ? (*count)++ : MOST_PERIODS;
        for (; place > 0 && fabs(nearest[place - 1].from_t) > fabs(next.from_t); place--)
            nearest[place] = nearest[place - 1];
        nearest[place] = next;
    }
}

/* Straight lines through those periods give the turns in one, and d ln(omega) / dt. */
static void add_trends(const ecc_call *call, const ecc_extrema *extrema, double t, ecc_table_builder *table) {
    period nearest[MOST_PERIODS + 1];
    size_t count = 0;
    gather_periods(&extrema->pericenters, t, nearest, &count);
    gather_periods(&extrema->apocenters, t, nearest, &count);
    double lines[2][MOST_PERIODS], matrix[2 * MOST_PERIODS];
    bool is_fitted = count >= 2;
    for (size_t line = 0; line < 2 && is_fitted; line++) {
        for (size_t i = 0; i < count; i++) {
            matrix[i] = 1;
            matrix[count + i] = nearest[i].from_t;
            lines[line][i] = line ? nearest[i].log_omega : nearest[i].turns;
        }
        is_fitted = !isnan(ecc_least_squares(call, count, 2, matrix, lines[line]));
    }
    ecc_table_number(table, ECC_ATTR_TURNS, is_fitted ? lines[0][0] : NAN);
    ecc_table_number(table, ECC_ATTR_CHIRP, is_fitted ? lines[1][1] : NAN);
}

/* The run's failure, as the estimator that was wanted tells it. */
static ecc_status fail_with(const ecc_call *call, size_t input) {
    const char *why = call->host->input_failure(call, input);
    return ecc_fail_as(call, why ? call->host->input_failure_kind(call, input) : ECC_KIND_TOO_SHORT, "%s",
                       why ? why
                           : "the run gives no mean anomaly and mean frequency there; let it go on for longer, or "
                             "choose a `--tref` further from its ends");
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_modes *stored = call->inputs[STORED];
    const ecc_series *signal = call->inputs[SIGNAL];
    if (isnan(chosen->start) && stored && stored->length && stored->t[0] < EARLIEST_START * chosen->total_mass)
        return ecc_fail(call,
                        "the run begins at t = %.10g, so t = 0 is not its initial data; give their time on this axis "
                        "with `--start`",
                        stored->t[0]);
    const reading measured = read_measurement(call, time_after(signal, EARLY_ORBITS));
    reading fitted;
    if (read_fit(call, &fitted))
        return ECC_FAILED;
    const bool is_eccentric = chosen->eccentricity > 0;
    if (is_eccentric && !measured.table)
        return fail_with(call, RESULT);
    const bool is_early = cell(measured.table, ECC_COL_TREF, measured.row) < time_after(signal, LATEST_ORBITS);
    const bool is_better = is_eccentric || (is_early && measured.error < fitted.error);
    const reading *used = !is_whole(&fitted) || (is_whole(&measured) && is_better) ? &measured : &fitted;
    if (!is_whole(used))
        return fail_with(call, is_eccentric ? RESULT : FIT_RESULT);
    for (size_t input = RESULT; input <= FIT_ERRORS; input++)
        if (input != RESULT || used != &measured)
            call->host->disregard(call, input);

    ecc_table_builder table = ecc_table_begin(call, 0);
    static const char *const copied[] = {ECC_COL_TREF, ECC_COL_ECCENTRICITY, ECC_COL_MEAN_ANOMALY,
                                         ECC_COL_AVERAGE_FREQUENCY};
    for (size_t k = 0; k < ECC_COUNT(copied); k++)
        ecc_table_number(&table, copied[k], cell(used->table, copied[k], used->row));
    ecc_table_number(&table, ECC_COL_ECCENTRICITY_ERROR, used->error);
    ecc_table_number(&table, ECC_COL_MEAN_ANOMALY_ERROR, used->anomaly_error);
    static const char *const labels[] = {ECC_ATTR_DEFINITION, ECC_ATTR_ESTIMATOR, ECC_ATTR_TMIN, ECC_ATTR_TMAX,
                                         ECC_ATTR_GAUGE_DEPENDENT};
    for (size_t k = 0; k < ECC_COUNT(labels); k++)
        if (ecc_find_attribute(used->table, labels[k]))
            ecc_table_put_attribute(&table, *ecc_find_attribute(used->table, labels[k]));
    add_trends(call, used->extrema, cell(used->table, ECC_COL_TREF, used->row), &table);
    ecc_table_number(&table, ECC_ATTR_START, isnan(chosen->start) ? 0 : chosen->start);
    ecc_table_number(&table, ECC_ATTR_FREQUENCY_AT_TREF, cell(measured.table, ECC_COL_AVERAGE_FREQUENCY, 0));
    ecc_table_number(&table, ECC_ATTR_ORBITS, (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT);
    return ecc_table_publish(&table, 0);
}

enum { MAY_LACK = ECC_OPTIONAL | ECC_TOLERANT };
static const ecc_port inputs[] = {
    [RESULT] = {"result", ECC_TABLE, "the measurement, with its errors", MAY_LACK},
    [EXTREMA] = {"extrema", ECC_EXTREMA, "the passages behind it", MAY_LACK},
    [FIT_RESULT] = {"fit_result", ECC_TABLE, "the whole curve of an estimator for faint eccentricities", MAY_LACK},
    [FIT_EXTREMA] = {"fit_extrema", ECC_EXTREMA, "its passages", MAY_LACK},
    [FIT_ERRORS] = {"fit_errors", ECC_TABLE, "its errors", MAY_LACK},
    [SIGNAL] = {"signal", ECC_SERIES, "what both start from"},
    [STORED] = {"stored", ECC_MODES, "the run as it was read, for where its times begin", ECC_OPTIONAL},
    {0}};
static const ecc_port outputs[] = {{"orbit", ECC_TABLE, "attributes only"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, eccentricity, ECC_NUMBER), "0", "the eccentricity to aim at; 0 is a circular orbit", 0, 0.95},
    {ECC_OPTION(options, start, ECC_NUMBER), "zero",
     "the time of the initial data on the run's axis; for a waveform at a finite radius, when their signal arrives",
     .words = "zero"},
    {ECC_OPTION(options, total_mass, ECC_NUMBER), "1", "in the simulation's unit of length and time", 1e-6, 1e6},
    {0}};

ECC_STAGE(.name = "observe_run", .family = "steering",
          .summary = "Sums up a run for steering: its orbit at one time, its periastron advance and its chirp",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
