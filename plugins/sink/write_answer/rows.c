/* The values themselves: one reference point in full, or several as a table. */
#include "answer.h"

enum { ASKED, FOUND, ECCENTRICITY, ANOMALY, REMARK, CELLS };
enum { VALUE_DIGITS = 5, FREQUENCY_DIGITS = 4, ASKED_DIGITS = 15, GAP = 3 };

bool row_is(const answer *shown, size_t row, const char *status) {
    return shown->status && strcmp(shown->status[row], status) == 0;
}

static double at(const double *column, size_t row) {
    return column ? column[row] : NAN;
}

static phrase time_at(const answer *shown, size_t row) {
    const bool was_typed = !shown->by_frequency && shown->rows <= MOST_ROWS;
    return with_error(shown, shown->t[row], at(shown->t_error, row), was_typed ? ASKED_DIGITS : time_digits(shown));
}

static phrase frequency_at(const answer *shown, size_t row) {
    return say("%.*g", shown->by_frequency ? ASKED_DIGITS : FREQUENCY_DIGITS, at(shown->f, row));
}

static phrase eccentricity_at(const answer *shown, size_t row) {
    if (row_is(shown, row, ECC_ROW_UPPER_BOUND))
        return say("< %s", as_bound(shown->e[row]).text);
    return with_error(shown, shown->e[row], at(shown->e_error, row), VALUE_DIGITS);
}

static phrase anomaly_at(const answer *shown, size_t row) {
    return with_error(shown, at(shown->anomaly, row), at(shown->anomaly_error, row), VALUE_DIGITS);
}

void write_point(const answer *shown, FILE *out) {
    const phrase time = say("t = %s%s%s", time_at(shown, 0).text, *shown->time_unit ? " " : "", shown->time_unit);
    const phrase frequency =
        say("f = %s%s%s", frequency_at(shown, 0).text, *shown->frequency_unit ? " " : "", shown->frequency_unit);
    const bool has_both = !isnan(shown->t[0]) && !isnan(at(shown->f, 0));
    fprintf(out, "At %s", shown->by_frequency ? frequency.text : time.text);
    if (has_both)
        fprintf(out, " (%s)", shown->by_frequency ? time.text : frequency.text);
    const int width = (int)fmax(width_of(shown->e_name), width_of(shown->anomaly_name));
    const bool is_bound = row_is(shown, 0, ECC_ROW_UPPER_BOUND);
    fprintf(out, ":\n\n    %-*s %s%s%s\n", width, shown->e_name, is_bound ? "" : "= ", eccentricity_at(shown, 0).text,
            is_bound                                 ? "   (an upper bound)"
            : row_is(shown, 0, ECC_ROW_EXTRAPOLATED) ? "   (extrapolated)"
                                                     : "");
    if (isnan(at(shown->anomaly, 0)))
        fprintf(out, "    %-*s is not known\n", width, shown->anomaly_name);
    else
        fprintf(out, "    %-*s = %s rad\n", width, shown->anomaly_name, anomaly_at(shown, 0).text);
}

static phrase heading(const char *name, const char *unit) {
    return *unit ? say("%s [%s]", name, unit) : say("%s", name);
}

static void fill_headings(const answer *shown, phrase cells[CELLS]) {
    const char *per_time = *shown->frequency_unit == '/' ? "1/M" : shown->frequency_unit;
    cells[shown->by_frequency ? FOUND : ASKED] = heading("t", shown->time_unit);
    cells[shown->by_frequency ? ASKED : FOUND] = heading("f", per_time);
    cells[ECCENTRICITY] = heading(shown->e_name, "");
    cells[ANOMALY] = heading(shown->anomaly_name, "rad");
    cells[REMARK].text[0] = '\0';
}

static bool has_two_estimators(const answer *shown) {
    const char *first = "";
    for (size_t row = 0; shown->measured_by && row < shown->rows; row++) {
        if (*first && *shown->measured_by[row] && strcmp(first, shown->measured_by[row]) != 0)
            return true;
        first = *first ? first : shown->measured_by[row];
    }
    return false;
}

static void fill_row(const answer *shown, size_t row, phrase cells[CELLS]) {
    const phrase none = {"-"};
    cells[shown->by_frequency ? FOUND : ASKED] = isnan(shown->t[row]) ? none : time_at(shown, row);
    cells[shown->by_frequency ? ASKED : FOUND] = isnan(at(shown->f, row)) ? none : frequency_at(shown, row);
    cells[ECCENTRICITY] = isnan(shown->e[row]) ? none : eccentricity_at(shown, row);
    cells[ANOMALY] = isnan(at(shown->anomaly, row)) ? none : anomaly_at(shown, row);
    cells[REMARK] = say("%s", isnan(shown->e[row])                       ? "out of range"
                              : row_is(shown, row, ECC_ROW_EXTRAPOLATED) ? "extrapolated"
                              : has_two_estimators(shown)                ? shown->measured_by[row]
                                                                         : "");
}

/* Line 0 is the headings. */
static void fill_line(const answer *shown, size_t count, size_t line, phrase cells[CELLS]) {
    if (line)
        fill_row(shown, count > 1 ? (line - 1) * (shown->rows - 1) / (count - 1) : 0, cells);
    else
        fill_headings(shown, cells);
}

void write_rows(const answer *shown, size_t count, FILE *out) {
    phrase cells[CELLS];
    int widths[CELLS] = {0}, total = 0;
    for (size_t line = 0; line <= count; line++) {
        fill_line(shown, count, line, cells);
        for (int c = 0; c < CELLS; c++)
            widths[c] = (int)fmax(widths[c], width_of(cells[c].text));
    }
    for (int c = 0; c < CELLS; c++)
        total += widths[c] ? widths[c] + GAP : 0;
    const bool has_room = total <= LINE_WIDTH; /* if not, the column that was not asked for goes */
    for (size_t line = 0; line <= count; line++) {
        fill_line(shown, count, line, cells);
        for (int c = 0, padding = 2; c < CELLS && *cells[c].text; c++) {
            if (c == FOUND && !has_room)
                continue;
            fprintf(out, "%*s%s", padding, "", cells[c].text);
            padding = widths[c] - width_of(cells[c].text) + GAP;
        }
        fputc('\n', out);
    }
}
