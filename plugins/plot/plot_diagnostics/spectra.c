/* What the low-pass filter saw in each segment, and where it cut. */
#include "panels.h"

enum { MARKS = 3 };
static const char *const mark_columns[MARKS] = {ECC_COL_F_ECC, ECC_COL_F_CUTOFF, ECC_COL_F_SPIN};
static const char *const mark_names[MARKS] = {"*f*_{ecc}", "*f*_{cutoff}", "*f*_{spin}"};
static const ecc_pen mark_pens[MARKS] = {
    {ECC_VERMILION, 4, .kind = ECC_DOTS}, {ECC_INK, 3.2, .kind = ECC_SQUARES}, {ECC_SKY, 4, .kind = ECC_DOTS}};

/* The table holds one segment after another, each with this many rows. */
typedef struct {
    size_t segments, bins;
    const double *t, *frequency, *magnitude, *marks[MARKS];
    double *scaled; /* the frequency over the segment's f_spin */
} spectra;

static void add_marks(const spectra *all, size_t mark, ecc_chart *shapes, ecc_chart *drift) {
    const size_t count = all->segments;
    double *t = numbers_for(shapes, 4 * count);
    if (!t)
        return;
    double *frequency = t + count, *scaled = frequency + count, *height = scaled + count;
    for (size_t s = 0; s < count; s++) {
        const size_t first = s * all->bins;
        t[s] = all->t[first];
        frequency[s] = all->marks[mark][first];
        scaled[s] = frequency[s] / all->marks[MARKS - 1][first];
        const size_t bin = first + ecc_locate(all->bins, all->frequency + first, frequency[s]);
        const double along = (frequency[s] - all->frequency[bin]) / (all->frequency[bin + 1] - all->frequency[bin]);
        height[s] = pow(all->magnitude[bin], 1 - along) * pow(all->magnitude[bin + 1], along);
    }
    ecc_chart_add(shapes, (ecc_line){count, scaled, height, mark_pens[mark], mark_names[mark]});
    ecc_chart_add(drift, (ecc_line){count, t, frequency, {mark_pens[mark].colour, 0.7}});
    ecc_chart_add(drift, (ecc_line){count, t, frequency, mark_pens[mark], mark_names[mark]});
}

static bool read_spectra(const ecc_table *table, spectra *all) {
    const double *segment = ecc_column_numbers(table, ECC_COL_SEGMENT);
    *all = (spectra){.t = ecc_column_numbers(table, ECC_COL_T),
                     .frequency = ecc_column_numbers(table, ECC_COL_FREQUENCY),
                     .magnitude = ecc_column_numbers(table, ECC_COL_MAGNITUDE)};
    bool complete = segment && all->t && all->frequency && all->magnitude;
    for (size_t mark = 0; mark < MARKS; mark++) {
        all->marks[mark] = ecc_column_numbers(table, mark_columns[mark]);
        complete = complete && all->marks[mark];
    }
    while (complete && all->bins < table->rows && segment[all->bins] == segment[0])
        all->bins++;
    all->segments = all->bins >= 2 ? table->rows / all->bins : 0;
    return all->segments;
}

void draw_spectra(const scene *view) {
    spectra all;
    if (!view->spectra || !read_spectra(view->spectra, &all))
        return;
    ecc_chart *shapes = add_panel(view, "spectrum", (ecc_axis){"*f* / *f*_{spin}", .high = 1.6},
                                  (ecc_axis){"spectrum of ln *ω*_{gw}", .scale = ECC_LOGARITHMIC});
    ecc_chart *drift = add_panel(view, "filter", view->time, (ecc_axis){"*f*", view->cycles_per_time});
    if (!(all.scaled = numbers_for(shapes, view->spectra->rows)))
        return;
    for (size_t row = 0; row < view->spectra->rows; row++) {
        all.scaled[row] = all.frequency[row] / all.marks[MARKS - 1][row];
        shapes->y.high = fmax(shapes->y.high, all.magnitude[row]);
    }
    shapes->y.low = 1e-5 * shapes->y.high;
    for (size_t s = 0; s < all.segments; s++)
        ecc_chart_add(shapes, (ecc_line){all.bins,
                                         all.scaled + s * all.bins,
                                         all.magnitude + s * all.bins,
                                         {ecc_gradient(s / fmax(1, all.segments - 1)), 0.7},
                                         all.segments == 1       ? NULL
                                         : !s                    ? "first"
                                         : s + 1 == all.segments ? "last"
                                                                 : NULL});
    for (size_t mark = 0; mark < MARKS; mark++)
        add_marks(&all, mark, shapes, drift);
}
