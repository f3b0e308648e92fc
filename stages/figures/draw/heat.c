/* A heat map on a canvas. */
#include "parts.h"

#define ROW_HEIGHT 15.0
#define LABEL_ROW 10.0
#define WIDEST_CELL 80.0
#define GAP 1.0

static const ecc_lettering small = {8.5, ECC_INK, ECC_MIDDLE};

static void draw_cell(ecc_canvas *canvas, const ecc_cell *cell, ecc_box box) {
    const double right = box.x + box.width - GAP, bottom = box.y + box.height - GAP;
    const ecc_point corners[] = {{box.x, box.y}, {right, box.y}, {right, bottom}, {box.x, bottom}, {box.x, box.y}};
    ecc_lettering lettering = small;
    lettering.colour = ecc_ink_on(cell->fill);
    lettering.bold = cell->is_marked;
    canvas->path(canvas, ECC_COUNT(corners), corners, (ecc_pen){cell->fill, .kind = ECC_AREA}, NULL);
    if (cell->is_marked)
        canvas->path(canvas, ECC_COUNT(corners), corners, (ecc_pen){ECC_INK, 1.2}, NULL);
    canvas->text(canvas, (ecc_point){(box.x + right) / 2, bottom - 4}, cell->text, lettering);
}

/* A label that is too wide takes two rows, parted at its last space or underscore. */
static void draw_column_label(ecc_canvas *canvas, const char *label, ecc_point foot, double width) {
    size_t split = ecc_text_width(label, small) > width ? strlen(label) : 0;
    while (split && label[split - 1] != ' ' && label[split - 1] != '_')
        split--;
    char first[64], room[256];
    snprintf(first, sizeof first, "%.*s", (int)split, label);
    if (split)
        canvas->text(canvas, (ecc_point){foot.x, foot.y - LABEL_ROW}, shortened(first, small, width, room), small);
    canvas->text(canvas, foot, shortened(label + split, small, width, room), small);
}

/* Each group's heading, over a rule as wide as its columns. */
static void draw_groups(ecc_canvas *canvas, const ecc_heat_map *map, ecc_point start, double width) {
    for (size_t first = 0, end = 1; end <= map->columns; end++) {
        if (end < map->columns && strcmp(map->groups[end], map->groups[first]) == 0)
            continue;
        const ecc_point ends[] = {{start.x + first * width + 2, start.y + 3}, {start.x + end * width - 3, start.y + 3}};
        canvas->text(canvas, (ecc_point){(ends[0].x + ends[1].x) / 2, start.y}, map->groups[first],
                     (ecc_lettering){small.size, 0x666666, ECC_MIDDLE});
        canvas->path(canvas, 2, ends, (ecc_pen){ECC_GREY, 0.5}, NULL);
        first = end;
    }
}

double draw_heat_map(ecc_canvas *canvas, const ecc_heat_map *map, ecc_box area) {
    const ecc_lettering name = {small.size, ECC_INK, ECC_END};
    double margin = 0;
    for (size_t r = 0; r < map->rows; r++)
        margin = fmin(area.width / 3, fmax(margin, ecc_text_width(map->row_labels[r], name) + 6));
    const double width = fmin(WIDEST_CELL, (area.width - margin) / map->columns), left = area.x + margin;
    const double top = area.y + 5 * LABEL_ROW + 4, bottom = top + map->rows * ROW_HEIGHT;
    if (canvas) {
        canvas->text(canvas, (ecc_point){area.x, area.y + 12}, map->title, (ecc_lettering){9.5, ECC_INK, .bold = true});
        draw_groups(canvas, map, (ecc_point){left, top - 3 * LABEL_ROW + 2}, width);
    }
    for (size_t c = 0; canvas && c < map->columns; c++)
        draw_column_label(canvas, map->column_labels[c], (ecc_point){left + (c + 0.5) * width, top - 4}, width);
    for (size_t r = 0; canvas && r < map->rows; r++) {
        char room[256];
        const double y = top + r * ROW_HEIGHT;
        canvas->text(canvas, (ecc_point){left - 5, y + ROW_HEIGHT - 5},
                     shortened(map->row_labels[r], name, margin, room), name);
        const ecc_cell *cells = map->cells + r * map->columns;
        for (size_t c = 0; c < map->columns; c++)
            if (*cells[c].text)
                draw_cell(canvas, &cells[c],
                          (ecc_box){left + c * width, y, width * (cells[c].is_wide ? map->columns : 1), ROW_HEIGHT});
    }
    const ecc_box below = {left, bottom, area.width - margin};
    return bottom - area.y + draw_paragraph(canvas, map->caption, (ecc_lettering){8, 0x666666}, below);
}
