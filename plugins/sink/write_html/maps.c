/* The legend and the heat maps. Cells and rows leave out their end tags, as HTML allows. */
#include "page.h"

void write_sample(FILE *out, ecc_pen pen) {
    ecc_canvas canvas = ecc_svg_begin(out, 24, 8, 0.1);
    canvas.path(&canvas, 2, (ecc_point[]){{0, 4}, {24, 4}}, pen.kind == ECC_AREA ? (ecc_pen){pen.colour, 8} : pen,
                NULL);
    ecc_svg_end(&canvas);
}

ecc_status write_legend(const ecc_study *study, FILE *out) {
    ecc_chart legend = {study->call};
    ecc_fill_legend(study, &legend);
    fputs("<p id=\"legend\">\n", out);
    for (size_t i = 0; i < legend.count && !legend.failed; i++) {
        const ecc_line *line = &legend.lines[i];
        fprintf(out, line->tags ? "<span data-m=\"%s\">" : "<span>", line->tags);
        write_sample(out, line->pen);
        write_between(out, "", line->label, "</span>\n");
    }
    fputs("</p>\n", out);
    return legend.failed ? ECC_FAILED : ECC_OK;
}

void end_table(size_t rows, FILE *out) {
    fputs("</tbody></table>", out);
    if (rows > ROWS_SHOWN)
        fprintf(out, "<label><input type=\"checkbox\"> Show all %zu</label>", rows);
    fputs("</div>\n", out);
}

static void write_headings(const ecc_heat_map *map, FILE *out) {
    fputs("<thead><tr><td>", out);
    for (size_t first = 0, end = 1; end <= map->columns; end++)
        if (end == map->columns || strcmp(map->groups[end], map->groups[first]) != 0) {
            fprintf(out, "<th class=\"group\" colspan=\"%zu\">", end - first);
            ecc_write_markup_text(out, map->groups[first]);
            first = end;
        }
    fputs("\n<tr><td>", out);
    for (size_t c = 0; c < map->columns; c++)
        write_between(out, "<th>", map->column_labels[c], "");
    fputs("</thead>\n<tbody>\n", out);
}

void write_map(const ecc_study *study, const ecc_heat_map *map, bool has_method_rows, FILE *out) {
    write_between(out, "<section>\n<h2>", map->title, "</h2>\n");
    fprintf(out, "<div class=\"wide%s\"><table class=\"map\">\n", has_method_rows ? " long" : "");
    write_headings(map, out);
    for (size_t r = 0; r < map->rows; r++) {
        const ecc_cell *cells = map->cells + r * map->columns;
        fputs(has_method_rows && study->methods[cells->method].pen ? "<tr class=\"drawn\">" : "<tr>", out);
        write_between(out, "<th>", map->row_labels[r], "");
        for (const ecc_cell *cell = cells; cell < cells + (cells->is_wide ? 1 : map->columns); cell++) {
            if (*cell->text)
                fprintf(out, "<td data-m=\"%zu\"%s style=\"background:#%06x;color:#%06x\"", cell->method,
                        cell->is_marked ? " class=\"best\"" : "", cell->fill, ecc_ink_on(cell->fill));
            if (cell->is_wide)
                fprintf(out, " colspan=\"%zu\"", map->columns);
            write_between(out, *cell->text ? ">" : "<td>", cell->text, "");
        }
        fputc('\n', out);
    }
    end_table(has_method_rows ? map->rows : 0, out);
    write_between(out, "<p class=\"note\">", map->caption, "</p>\n</section>\n");
}
