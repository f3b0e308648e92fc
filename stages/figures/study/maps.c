/* The heat maps of a study: one axis of its methods against another, and methods against kinds of waveforms. */
#include "parts.h"

#define NOT_RUN 0xececec
/* Colours are deepest this many decades below and above the tolerance. */
#define DECADES_BELOW 2.0
#define DECADES_ABOVE 1.5
/* Even the palest blue must be told from the palest orange. */
#define PALEST 0.2
/* The orange of a method that is off on every waveform. A deeper one would hide those on which others hold. */
#define OFF_DEPTH 0.35

/* The waveforms of one column: those spoiled in this way, or with e or a length from `low` to under `high`. */
typedef struct {
    const char *group, *label;
    double low, high;
    const char *spoil;
} bin;

static const char by_e[] = "eccentricity", by_length[] = "orbits of inspiral";
static const bin every_waveform = {"", ""};
static const bin bins[] = {
    {by_e, "< 0.001", 0, 1e-3},  {by_e, "0.001–0.01", 1e-3, 0.01}, {by_e, "0.01–0.1", 0.01, 0.1},
    {by_e, "0.1–0.5", 0.1, 0.5}, {by_e, "≥ 0.5", 0.5, INFINITY},   {by_length, "< 6", 0, 6},
    {by_length, "6–12", 6, 12},  {by_length, "12–25", 12, 25},     {by_length, "≥ 25", 25, INFINITY}};

static bool is_in(const bin *kind, const ecc_waveform *waveform) {
    const double value = kind->group == by_e ? waveform->first_e : waveform->orbits;
    if (kind->spoil)
        return waveform->judge && strcmp(kind->spoil, waveform->spoil) == 0;
    return waveform->judge && (kind == &every_waveform || (value >= kind->low && value < kind->high));
}

static size_t count_in(const ecc_study *study, const bin *kind) {
    size_t count = 0;
    for (size_t w = 0; w < study->waveform_count; w++)
        count += is_in(kind, &study->waveforms[w]);
    return count;
}

static ecc_cell error_cell(const ecc_study *study, const ecc_trial *trial) {
    ecc_cell cell = {"–", NOT_RUN};
    const double error = trial->scores[ECC_ERROR], decades = log10(error / study->tolerance);
    char text[32];
    if (trial->outcome == ECC_REFUSED)
        return cell;
    const double depth =
        ecc_clamp(trial->outcome == ECC_OFF ? decades / DECADES_ABOVE : -decades / DECADES_BELOW, 0, 1);
    const double side = trial->outcome == ECC_HOLDS ? -1 : trial->outcome == ECC_OFF;
    cell.fill = ecc_diverging(side * (PALEST + (1 - PALEST) * depth));
    snprintf(cell.text, sizeof cell.text, trial->outcome == ECC_PARTIAL ? "(%.20s)" : "%.20s",
             trial->outcome == ECC_HOLDS && isnan(error) ? "baseline" : ecc_score_text(ECC_ERROR, trial->level, text));
    return cell;
}

/* The error on the one waveform of that kind, or else on how many of them it holds. */
static ecc_cell cell_of(const ecc_study *study, size_t method, const bin *kind, bool shows_error) {
    size_t count = 0, holds = 0, off = 0, refused = 0;
    ecc_cell cell = {"–", NOT_RUN};
    for (const ecc_waveform *waveform = study->waveforms; waveform < study->waveforms + study->waveform_count;
         waveform++) {
        if (!is_in(kind, waveform))
            continue;
        count++;
        holds += waveform->trials[method].outcome == ECC_HOLDS;
        off += waveform->trials[method].outcome == ECC_OFF;
        refused += waveform->trials[method].outcome == ECC_REFUSED;
        cell = shows_error ? error_cell(study, &waveform->trials[method]) : cell;
    }
    if (!shows_error && refused < count) {
        cell.fill = ecc_diverging((OFF_DEPTH * off - holds) / count);
        snprintf(cell.text, sizeof cell.text, "%zu/%zu", holds, count);
    }
    cell.method = method;
    return cell;
}

/* With room for this many rows, and none yet. NULL when memory runs out. */
static ecc_heat_map *begin_map(const ecc_study *study, ecc_figure *figure, size_t rows, size_t columns,
                               bool shows_error) {
    const char **labels = ECC_SCRATCH(study->call, const char *, rows + 2 * columns);
    ecc_cell *cells = ECC_SCRATCH(study->call, ecc_cell, rows * columns);
    const char *caption =
        !shows_error ? "How often it holds, of how many. Holding makes it bluer, and being off more orange. A dash: it "
                       "can run on none."
                     : ecc_text(study->call,
                                "Nine tenths of a curve are within this many per cent of %s. %s, orange is off. "
                                "Brackets: it covers too little. A dash: it cannot run.",
                                ecc_common_baseline(study),
                                study->judges[ECC_BY_ANSWER] ? "Darkest blue is inside its bars, lighter blue holds"
                                                             : "Blue holds");
    if (!labels || !cells || !caption)
        return NULL;
    memset(cells, 0, rows * columns * sizeof *cells);
    ecc_heat_map *map = &figure->maps[figure->map_count++];
    *map = (ecc_heat_map){"", caption, 0, columns, labels, labels + rows, labels + rows + columns, cells};
    return map;
}

/* The labels of an axis in the order of the sweep, but for those with which nothing could run. */
static size_t list_labels(const ecc_study *study, size_t axis, const char **labels) {
    size_t count = 0;
    for (size_t position = 0; position < study->method_count; position++) {
        size_t method = 0;
        while (study->methods[method].position != position)
            method++;
        const char *label = study->methods[method].labels[axis];
        bool has_run = false;
        for (size_t m = 0; m < study->method_count; m++)
            has_run |= study->methods[m].rank && strcmp(study->methods[m].labels[axis], label) == 0;
        if (has_run && ecc_is_new_label(study, method, axis))
            labels[count++] = label;
    }
    return count;
}

static size_t index_of(const char *label, size_t count, const char *const *labels) {
    size_t index = 0;
    while (index < count && strcmp(labels[index], label) != 0)
        index++;
    return index;
}

ecc_status ecc_map_methods(const ecc_study *study, ecc_figure *figure) {
    const char **labels = ECC_SCRATCH(study->call, const char *, 2 * study->method_count);
    size_t axes[2], counts[2], found = 0;
    for (size_t axis = 0; labels && axis < study->axis_count && found < 2; axis++) {
        axes[found] = axis;
        counts[found] = list_labels(study, axis, labels + found * study->method_count);
        found += counts[found] > 1;
    }
    if (found < 2 || study->overlays_inputs)
        return labels ? ECC_OK : ECC_FAILED;
    ecc_heat_map *map = begin_map(study, figure, counts[0] + study->method_count, counts[1], study->judged == 1);
    if (!map || !(map->title =
                      ecc_text(study->call, "Each %s method with each %s", study->axes[axes[0]], study->axes[axes[1]])))
        return ECC_FAILED;
    for (; map->rows < counts[0]; map->rows++)
        map->row_labels[map->rows] = labels[map->rows];
    for (size_t c = 0; c < map->columns; c++) {
        map->column_labels[c] = labels[study->method_count + c];
        map->groups[c] = study->axes[axes[1]];
    }
    /* A cell shows the best method that it stands for. One that has neither axis gets a row of its own. */
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_method *method = &study->methods[m];
        size_t row = index_of(method->labels[axes[0]], counts[0], labels);
        size_t column = index_of(method->labels[axes[1]], map->columns, map->column_labels);
        if (!*method->labels[axes[0]] && !*method->labels[axes[1]] && method->rank) {
            map->row_labels[row = map->rows++] = method->name;
            column = 0;
        } else if (row == counts[0] || column == map->columns) {
            continue;
        }
        ecc_cell *cell = &map->cells[row * map->columns + column];
        if (!*cell->text)
            *cell = cell_of(study, m, &every_waveform, study->judged == 1);
        cell->is_wide = row >= counts[0];
        cell->is_marked |= !m && is_contest(study) && method->standing.outcomes[ECC_HOLDS];
    }
    return ECC_OK;
}

static ecc_status map_bins(const ecc_study *study, size_t most, size_t count, const bin *kinds, ecc_figure *figure) {
    const bool shows_error = study->input_count == 1;
    ecc_heat_map *map = begin_map(study, figure, study->method_count, count, shows_error);
    if (!map)
        return ECC_FAILED;
    map->title = kinds->spoil ? "Each method on each copy" : "Where each method holds";
    for (size_t c = 0; c < count; c++) {
        map->column_labels[c] = kinds[c].label;
        map->groups[c] = kinds[c].group;
    }
    for (size_t m = 0; m < study->method_count; m++) {
        if (!study->methods[m].rank || (m >= most && !study->methods[m].pen))
            continue;
        for (size_t c = 0; c < count; c++)
            map->cells[map->rows * count + c] = cell_of(study, m, &kinds[c], shows_error);
        map->row_labels[map->rows++] = study->methods[m].name;
    }
    return ECC_OK;
}

ecc_status ecc_map_where(const ecc_study *study, size_t most, ecc_figure *figure) {
    if (study->judged < 2 || !is_contest(study))
        return ECC_OK;
    bin *kinds = ECC_SCRATCH(study->call, bin, study->waveform_count + ECC_COUNT(bins));
    if (!kinds)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t w = 0; study->is_spoiled && w < study->waveform_count; w++) {
        const char *spoil = study->waveforms[w].spoil;
        size_t k = 0;
        while (k < count && strcmp(kinds[k].spoil, spoil) != 0)
            k++;
        if (k == count && study->waveforms[w].judge)
            kinds[count++] = (bin){"how the waveform was spoiled", spoil, .spoil = spoil};
    }
    if (count && map_bins(study, most, count, kinds, figure))
        return ECC_FAILED;
    count = 0;
    for (size_t b = 0; study->input_count > 1 && b < ECC_COUNT(bins); b++)
        if (count_in(study, &bins[b]))
            kinds[count++] = bins[b];
    return count ? map_bins(study, most, count, kinds, figure) : ECC_OK;
}
