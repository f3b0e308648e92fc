#include "describe/picture.h"

#include <math.h>

enum { MARGIN = 16, LEGEND_HEIGHT = 30, LEGEND_STEP = 92, ARROW_LENGTH = 7, PORT_SPACING = 11 };

static double top_of(const spot *at) {
    return LEGEND_HEIGHT + (double)at->row * ROW_HEIGHT;
}

/* Arrows enter a box side by side, in the order in which they come. */
static double entry_of(const layout *plan, const stroke *entering) {
    const double from = plan->spots[entering->upper].x;
    size_t before = 0, count = 0;
    for (const stroke *s = plan->strokes; s < plan->strokes + plan->stroke_count; s++) {
        const double other = plan->spots[s->upper].x;
        count += s->lower == entering->lower;
        before += s->lower == entering->lower && (other < from || (other == from && s < entering));
    }
    const spot *target = &plan->spots[entering->lower];
    return target->x +
           ((double)before - (double)(count - 1) / 2) * fmin(PORT_SPACING, target->width / (double)(count + 1));
}

static void write_stroke(const picture *drawn, const layout *plan, const stroke *line, FILE *out) {
    const spot *upper = &plan->spots[line->upper], *lower = &plan->spots[line->lower];
    const bool arrives = line->lower < drawn->box_count;
    const char *colour = type_colours[line->of->type];
    const double x = arrives ? entry_of(plan, line) : lower->x, start = top_of(upper) + BOX_HEIGHT;
    const double end = top_of(lower) - (arrives ? ARROW_LENGTH : 0), middle = (start + end) / 2;
    fprintf(out, "<path d=\"M%.1f %.0fC%.1f %.0f %.1f %.0f %.1f %.0fv%d\" fill=\"none\" stroke=\"%s\"%s/>\n", upper->x,
            start, upper->x, middle, x, middle, x, end, arrives ? 1 : BOX_HEIGHT, colour,
            arrives && line->of->is_condition ? " stroke-dasharray=\"4 3\"" : "");
    if (arrives)
        fprintf(out, "<path class=\"arrow\" d=\"M%.1f %.0fh8l-4 %dz\" fill=\"%s\"><title>%s to %s: %s</title></path>\n",
                x - 4, end, ARROW_LENGTH, colour, drawn->boxes[line->of->from].name, drawn->boxes[line->of->to].name,
                line->of->inputs);
}

static void write_box(const box *shown, const spot *at, FILE *out) {
    fprintf(out, "<g class=\"node\" text-anchor=\"middle\"%s>", shown->live ? "" : " opacity=\"0.55\"");
    fprintf(out,
            "<rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%d\" rx=\"6\" fill=\"%s\" stroke=\"#333\" "
            "stroke-width=\"%d\"%s/>",
            at->x - at->width / 2, top_of(at), at->width, BOX_HEIGHT, shown->is_result ? "#fdf6d8" : "#f4f6f8",
            shown->is_result ? 2 : 1, shown->live ? "" : " stroke-dasharray=\"4 3\"");
    fprintf(out, "<text x=\"%.1f\" y=\"%.0f\" font-weight=\"bold\">%s</text>", at->x, top_of(at) + 16, shown->name);
    fprintf(out, "<text x=\"%.1f\" y=\"%.0f\" fill=\"#555\">%s</text></g>\n", at->x, top_of(at) + 30, shown->caption);
}

void write_svg(const picture *drawn, FILE *out) {
    const layout plan = lay_out(drawn);
    const double width = fmax(plan.width, ECC_TABLE * LEGEND_STEP) + 2 * MARGIN;
    const double height = LEGEND_HEIGHT + (double)(plan.rows - 1) * ROW_HEIGHT + BOX_HEIGHT + 2 * MARGIN;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" "
            "font-family=\"monospace\" font-size=\"12\" stroke-width=\"1.5\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n<g transform=\"translate(%d %d)\">\n",
            width, height, width, height, MARGIN, MARGIN);
    for (int type = ECC_MODES, x = 0; type <= ECC_TABLE; type++, x += LEGEND_STEP)
        fprintf(out, "<path d=\"M%d 5h18\" stroke=\"%s\" stroke-width=\"3\"/><text x=\"%d\" y=\"9\">%s</text>\n", x,
                type_colours[type], x + 23, eccflow_type_name((ecc_type)type));
    for (size_t s = 0; s < plan.stroke_count; s++)
        write_stroke(drawn, &plan, &plan.strokes[s], out);
    for (size_t b = 0; b < drawn->box_count; b++)
        write_box(&drawn->boxes[b], &plan.spots[b], out);
    fputs("</g>\n</svg>\n", out);
    free(plan.spots);
    free(plan.strokes);
}
