/* Several charts under one heading. */
#include "parts.h"

#define MARGIN 8.0
#define LEADING 1.4 /* of a paragraph, over the size of its lettering */
enum { COLUMNS = 2, LONGEST_ROW = 400 };

static double width_of(const ecc_figure *figure) {
    return ECC_CHART_WIDTH * (figure->chart_count > 1 || figure->map_count ? COLUMNS : 1) + MARGIN;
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

double draw_paragraph(ecc_canvas *canvas, const char *text, ecc_lettering lettering, ecc_box area) {
    double height = 0;
    for (char row[LONGEST_ROW]; *text;) {
        next_row(&text, lettering, area.width, row);
        height += LEADING * lettering.size;
        if (canvas)
            canvas->text(canvas, (ecc_point){area.x, area.y + height}, row, lettering);
    }
    return height;
}

/* Draws all that stands above the charts if there is a canvas, and returns its height. */
static double draw_heading(ecc_canvas *canvas, const ecc_figure *figure) {
    const double width = width_of(figure) - 3 * MARGIN;
    const ecc_lettering large = {13, ECC_INK, .bold = true};
    char room[256];
    if (canvas && *figure->title)
        canvas->text(canvas, (ecc_point){MARGIN, MARGIN + 12}, shortened(figure->title, large, width, room), large);
    double y = *figure->title ? MARGIN + 15 : 0;
    for (const ecc_note *note = figure->notes; note < figure->notes + figure->note_count; note++)
        y += draw_paragraph(canvas, note->text, (ecc_lettering){9, note->colour}, (ecc_box){MARGIN, y, width});
    for (const ecc_heat_map *map = figure->maps; map < figure->maps + figure->map_count; map++)
        y += MARGIN + draw_heat_map(canvas, map, (ecc_box){MARGIN, y + MARGIN, width});
    return y + 11 + draw_legend(canvas, &figure->legend, (ecc_box){MARGIN, y + 7, width});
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
