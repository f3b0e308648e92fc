/* Collecting the lines of a chart. */
#include "parts.h"

#define TURN (2 * ECC_PI)

static bool is_twin(const ecc_line *a, const ecc_line *b) {
    const size_t bytes = a->count * sizeof(double);
    return a->tags && a->count == b->count && a->pen.colour == b->pen.colour && a->pen.kind == ECC_LINE &&
           b->pen.kind == ECC_LINE && a->factor == b->factor && memcmp(a->y, b->y, bytes) == 0 &&
           memcmp(a->x, b->x, bytes) == 0;
}

void ecc_chart_add(ecc_chart *chart, ecc_line line) {
    chart->failed |= line.count && (!line.x || !line.y);
    for (size_t i = 0; i < chart->count && line.tags && line.count && !chart->failed; i++)
        if (is_twin(&chart->lines[i], &line)) {
            chart->lines[i].tags = ecc_text(chart->call, "%s %s", chart->lines[i].tags, line.tags);
            chart->failed |= !chart->lines[i].tags;
            return;
        }
    if (chart->count == chart->room && !chart->failed) {
        ecc_line *lines = ECC_SCRATCH(chart->call, ecc_line, chart->room = 2 * chart->room + 8);
        if (lines && chart->count)
            memcpy(lines, chart->lines, chart->count * sizeof *lines);
        chart->lines = lines;
        chart->failed = !lines;
    }
    if (!chart->failed)
        chart->lines[chart->count++] = line;
}

enum { MOST_TEETH = 45 };

double ecc_sawtooth_end(size_t count, const double *x, const double *unwrapped) {
    double first = NAN;
    for (size_t i = 0; i < count; i++) {
        first = isnan(first) ? unwrapped[i] : first;
        if (unwrapped[i] - first > TURN * MOST_TEETH)
            return x[i];
    }
    return INFINITY;
}

void ecc_chart_add_sawtooth(ecc_chart *chart, ecc_line line, double end) {
    const size_t room = line.count + 3 * 4 * MOST_TEETH;
    double *x = ECC_SCRATCH(chart->call, double, room), *y = ECC_SCRATCH(chart->call, double, room);
    size_t count = 0;
    for (size_t i = 0; x && y && i < line.count && !(line.x[i] > end) && count < room; i++) {
        const double turns = floor(line.y[i] / TURN), before = i ? floor(line.y[i - 1] / TURN) : NAN;
        for (int k = 1; before + k <= turns && count + 3 < room; k++) {
            const double along = (TURN * (before + k) - line.y[i - 1]) / (line.y[i] - line.y[i - 1]);
            const double heights[] = {TURN, NAN, 0};
            for (size_t h = 0; h < ECC_COUNT(heights); h++, count++) {
                x[count] = line.x[i - 1] + along * (line.x[i] - line.x[i - 1]);
                y[count] = heights[h];
            }
        }
        x[count] = line.x[i];
        y[count++] = turns < before ? NAN : line.y[i] - TURN * turns;
    }
    chart->failed |= !x || !y;
    ecc_chart_add(chart, (ecc_line){count, x, y, line.pen, line.label, line.tags, .is_extra = line.is_extra});
}

ecc_axis ecc_time_axis(const char *unit) {
    return (ecc_axis){"*t*", strcmp(unit, "M") == 0 ? "*M*" : strcmp(unit, "s") == 0 ? "s" : NULL};
}

/* Catalogues give these names to a file or a folder of every simulation. */
static bool is_generic(const char *name) {
    static const char *const starts[] = {"Lev", "Strain_", "rhOverM", "rh_", "rPsi4", "mp_psi4", "output-"};
    bool found = !*name;
    for (size_t i = 0; i < ECC_COUNT(starts); i++)
        found |= strncmp(name, starts[i], strlen(starts[i])) == 0;
    return found;
}

const char *ecc_short_path(const char *path) {
    const char *name = path + strlen(path);
    while (name > path && (name[-1] != '/' || is_generic(name)))
        name--;
    return name;
}

ecc_chart *ecc_figure_add(ecc_figure *figure, const char *title, ecc_axis x, ecc_axis y) {
    ecc_chart *added = &figure->charts[figure->chart_count++];
    *added = (ecc_chart){figure->call, title, x, y, .failed = !title};
    return added;
}

void ecc_figure_note(ecc_figure *figure, const char *text, ecc_colour colour) {
    figure->legend.failed |= !text;
    if (text && figure->note_count < ECC_MOST_NOTES)
        figure->notes[figure->note_count++] = (ecc_note){text, colour};
}
