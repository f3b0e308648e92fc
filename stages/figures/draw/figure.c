/* Several charts under one heading. */
#include "parts.h"

#define MARGIN 8.0
#define NOTE_ROW 12.0
enum { COLUMNS = 2, LONGEST_ROW = 400 };

static double width_of(const ecc_figure *figure) {
    return ECC_CHART_WIDTH * (figure->chart_count > 1 ? COLUMNS : 1) + MARGIN;
}

/* Takes as many words as fit off `*text`; a word that is too long alone is cut between characters. */
static void next_row(const char **text, ecc_lettering lettering, double width, char row[LONGEST_ROW]) {
    size_t length = 0, fitting = 0;
    const char *at = *text, *rest = NULL;
    for (*row = '\0'; *at && length + 5 < LONGEST_ROW && ecc_text_width(row, lettering) < width; row[length] = '\0') {
        if (*at == ' ') {
            fitting = length;
            rest = at + 1;
        }
        length += ecc_next_character(&at, row + length);
    }
    if (*at && rest)
        row[fitting] = '\0';
    *text = *at && rest ? rest : at;
}

/* Draws the title, the notes and the legend if there is a canvas, and returns their height. */
static double draw_heading(ecc_canvas *canvas, const ecc_figure *figure) {
    const double width = width_of(figure) - 4 * MARGIN;
    const ecc_lettering large = {12, ECC_INK, .bold = true};
    char room[256], row[LONGEST_ROW];
    double y = MARGIN + 12;
    if (canvas)
        canvas->text(canvas, (ecc_point){MARGIN, y}, shortened(figure->title, large, width, room), large);
    y += 2;
    for (const ecc_note *note = figure->notes; note < figure->notes + figure->note_count; note++)
        for (const char *text = note->text; *text;) {
            const ecc_lettering lettering = {8.5, note->colour};
            next_row(&text, lettering, width, row);
            y += NOTE_ROW;
            if (canvas)
                canvas->text(canvas, (ecc_point){MARGIN, y}, row, lettering);
        }
    return y + 9 + draw_legend(canvas, &figure->legend, (ecc_box){MARGIN, y + 5, width});
}

ecc_point ecc_figure_size(const ecc_figure *figure) {
    const size_t rows = (figure->chart_count + COLUMNS - 1) / COLUMNS;
    return (ecc_point){width_of(figure), draw_heading(NULL, figure) + rows * ECC_CHART_HEIGHT};
}

ecc_status ecc_draw_figure(ecc_canvas *canvas, const ecc_figure *figure) {
    const ecc_point size = ecc_figure_size(figure), paper[] = {{0, 0}, {size.x, 0}, size, {0, size.y}};
    canvas->path(canvas, ECC_COUNT(paper), paper, (ecc_pen){0xffffff, .kind = ECC_AREA}, NULL);
    const double top = draw_heading(canvas, figure);
    for (size_t i = 0; i < figure->chart_count; i++) {
        const size_t row = i / COLUMNS, column = i % COLUMNS;
        if (ecc_draw_chart(canvas, &figure->charts[i],
                           (ecc_point){column * ECC_CHART_WIDTH, top + row * ECC_CHART_HEIGHT}))
            return ECC_FAILED;
    }
    return ECC_OK;
}
