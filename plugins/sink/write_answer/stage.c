/* A measurement on one screen: what was read, the values with their errors and units, and who answered. */
#include "answer.h"

#include <eccflow/study/series.h>
#include <eccflow/write/write.h>

enum { VALUE, MODES, SIGNAL };
enum { ROWS_UNDER_A_CHART = 4, LABEL_WIDTH = 9 };
/* The merger's time is rounded this far below the inspiral's length, so that a peak at t = 0.003 M reads 0. */
enum { MERGER_DECADES = 3 };

typedef struct {
    const char *path, *title;
    double mass;
    bool ascii;
} options;

static const char *const *texts_of(const ecc_field *field) {
    return field && field->kind == ECC_TEXTS && field->count ? field->texts : NULL;
}

static const char *text_attribute(const ecc_table *table, const char *name, const char *otherwise) {
    const char *const *texts = texts_of(ecc_find_attribute(table, name));
    return texts ? texts[0] : otherwise;
}

static answer read_answer(const ecc_call *call, const ecc_table *table) {
    const options *chosen = call->options;
    const ecc_series *signal = call->inputs[SIGNAL];
    const double *fref = ecc_column_numbers(table, ECC_COL_FREF);
    const bool in_seconds = signal ? ecc_is_in_seconds(signal, chosen->mass) : !isnan(chosen->mass);
    return (answer){.table = table,
                    .rows = table->rows,
                    .t = ecc_column_numbers(table, ECC_COL_TREF),
                    .t_error = ecc_column_numbers(table, ECC_COL_TREF_ERROR),
                    .f = fref ? fref : ecc_column_numbers(table, ECC_COL_AVERAGE_FREQUENCY),
                    .e = ecc_column_numbers(table, ECC_COL_ECCENTRICITY),
                    .e_error = ecc_column_numbers(table, ECC_COL_ECCENTRICITY_ERROR),
                    .anomaly = ecc_column_numbers(table, ECC_COL_MEAN_ANOMALY),
                    .anomaly_error = ecc_column_numbers(table, ECC_COL_MEAN_ANOMALY_ERROR),
                    .status = texts_of(ecc_find_column(table, ECC_COL_STATUS)),
                    .measured_by = texts_of(ecc_find_column(table, ECC_COL_MEASURED_BY)),
                    .by_frequency = fref,
                    .e_name = text_attribute(table, ECC_ATTR_DEFINITION, "e"),
                    .anomaly_name = ecc_holds_e_gw(table) ? "l_gw" : "l",
                    .time_unit = in_seconds ? "s"
                                 : signal   ? "M"
                                            : "",
                    .frequency_unit = in_seconds ? "Hz"
                                      : signal   ? "/M"
                                                 : "",
                    .is_ascii = chosen->ascii};
}

/* A text that is NULL, for lack of memory, fails. */
static ecc_status write_entry(const char *label, const char *text, FILE *out) {
    if (!text)
        return ECC_FAILED;
    fprintf(out, "%-*s", LABEL_WIDTH, label);
    ecc_write_wrapped(out, text, LABEL_WIDTH, LABEL_WIDTH, LINE_WIDTH);
    return ECC_OK;
}

static ecc_status write_input(const ecc_call *call, const answer *shown, FILE *out) {
    const char *title = ((const options *)call->options)->title;
    const ecc_modes *modes = call->inputs[MODES];
    const ecc_series *signal = call->inputs[SIGNAL];
    if (*title)
        write_entry("Input", title, out);
    if (modes && write_entry(*title ? "" : "Input",
                             ecc_text(call, "%s%s", modes->quantity == ECC_PSI4 ? "psi4, from " : "",
                                      modes->origin ? modes->origin : "modes"),
                             out))
        return ECC_FAILED;
    if (!signal)
        return ECC_OK;
    const double orbits = (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT;
    const bool is_filtered = ecc_attribute_number(shown->table, ECC_ATTR_FILTERED) == 1;
    const double resolution = pow(10, floor(log10(signal->t[signal->length - 1] - signal->t[0])) - MERGER_DECADES);
    const double t_merger = resolution * round(signal->t_merger / resolution) + 0.0; /* and never -0 */
    const phrase merger = say("; merger at t = %.*g %s", time_digits(shown), t_merger, shown->time_unit);
    return write_entry("Used",
                       ecc_text(call, "%.1f orbits%s%s%s", orbits,
                                signal->omega_asymmetry ? ", in the coprecessing frame" : "",
                                is_filtered ? ", filtered" : "", signal->has_merger ? merger.text : ""),
                       out);
}

static ecc_status write_method(const ecc_call *call, const answer *shown, FILE *out) {
    const char *estimator = text_attribute(shown->table, ECC_ATTR_ESTIMATOR, NULL);
    const char *reason = text_attribute(shown->table, "estimator_reason", "");
    return estimator ? write_entry("Method", ecc_text(call, "%s%s%s", estimator, *reason ? ": " : "", reason), out)
                     : ECC_OK;
}

static ecc_status write_range(const ecc_call *call, const answer *shown, FILE *out) {
    const double tmin = ecc_attribute_number(shown->table, ECC_ATTR_TMIN);
    const double tmax = ecc_attribute_number(shown->table, ECC_ATTR_TMAX);
    const double lowest = ecc_attribute_number(shown->table, ECC_ATTR_FMIN);
    const double highest = ecc_attribute_number(shown->table, ECC_ATTR_FMAX);
    if (isnan(tmin))
        return ECC_OK;
    const int digits = time_digits(shown);
    const phrase frequencies =
        say(", f = %.4g to %.4g%s%s", lowest, highest, *shown->frequency_unit ? " " : "", shown->frequency_unit);
    return write_entry("Range",
                       ecc_text(call, "t = %.*g to %.*g%s%s%s", digits, tmin, digits, tmax,
                                *shown->time_unit ? " " : "", shown->time_unit, isnan(lowest) ? "" : frequencies.text),
                       out);
}

static ecc_status write_answer(const ecc_call *call, const ecc_report *report, FILE *out) {
    const answer shown = read_answer(call, &report->table);
    if (!shown.t || !shown.e || !shown.rows)
        return ecc_fail(call, "this is no result of a measurement, with rows of 'tref' and 'eccentricity'; "
                              "`--table` shows any value");
    if (write_input(call, &shown, out))
        return ECC_FAILED;
    fputc('\n', out);
    const bool is_long = shown.rows > MOST_ROWS;
    if (is_long)
        write_chart(&shown, out);
    if (shown.rows == 1)
        write_point(&shown, out);
    else
        write_rows(&shown, is_long ? ROWS_UNDER_A_CHART : shown.rows, out);
    fputc('\n', out);
    if (write_method(call, &shown, out) || write_range(call, &shown, out))
        return ECC_FAILED;
    return is_long ? write_entry("Rows",
                                 ecc_text(call, "%d of %zu; --table shows all, --tref or --fref picks a point",
                                          ROWS_UNDER_A_CHART, shown.rows),
                                 out)
                   : ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    ecc_report report;
    return ecc_read_report(call, &report)
               ? ECC_FAILED
               : ecc_write_file(call, ((const options *)call->options)->path, &report, write_answer);
}

static const ecc_port inputs[] = {{"value", ECC_TABLE, "the result of a measurement"},
                                  {"modes", ECC_MODES, "what the reader gave", ECC_OPTIONAL},
                                  {"signal", ECC_SERIES, "what was measured, for its orbits and units", ECC_OPTIONAL},
                                  {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), "-", "the file to write; - is standard output"},
    {ECC_OPTION(options, title, ECC_TEXT), "", "the name of the input"},
    ECC_MASS_OPTION(options, "the total mass, if one turned the times into seconds"),
    {ECC_OPTION(options, ascii, ECC_FLAG), "false", "for a terminal without Unicode"},
    {0}};

ECC_STAGE(.name = "write_answer", .family = "sink",
          .summary = "a measurement on one screen, with errors, units and a small chart", .inputs = inputs,
          .options = option_table, .options_size = sizeof(options), .run = run);
