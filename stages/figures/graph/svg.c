/* A graph as SVG. The boxes of a nested pipeline share a tint. */
#include "layout.h"

#include <eccflow/study/study.h>

enum { BOX_HEIGHT = 38, ROW_HEIGHT = 70, MARGIN = 16, LEGEND_HEIGHT = 30, LEGEND_STEP = 92 };
enum { ARROW_LENGTH = 7, PORT_SPACING = 11 };

ecc_colour ecc_type_colour(ecc_type type) {
    static const ecc_colour colours[] = {ECC_GREY,   ECC_BLUE,   ECC_GREEN, ECC_VERMILION,
                                         ECC_PURPLE, ECC_ORANGE, 0x555555};
    return colours[type];
}

const char *ecc_graph_caption(const ecc_graph *graph, size_t box, char text[ECC_CAPTION_ROOM]) {
    const ecc_graph_box *shown = &graph->boxes[box];
    size_t stages = 1;
    for (const char *c = shown->stages; *c; c++)
        stages += *c == ' ';
    const int length = stages > 1 ? sprintf(text, "%zu stages", stages) : sprintf(text, "%.80s", shown->stages);
    if (!graph->type_names)
        sprintf(text + length, ", %s ms", ecc_score_text(ECC_SECONDS, shown->seconds, (char[32]){0}));
    else if (shown->runs > (double)stages)
        sprintf(text + length, ", %.10g runs", shown->runs);
    return text;
}

/* Whether two nodes lie directly in the same pipeline. */
static bool are_siblings(const char *one, const char *other) {
    const char *slash = strrchr(one, '/');
    const size_t length = slash ? (size_t)(slash + 1 - one) : 0;
    return !strncmp(one, other, length) && !strchr(other + length, '/');
}

static size_t first_sibling(const ecc_graph *drawn, size_t box) {
    size_t first = 0;
    while (!are_siblings(drawn->boxes[box].name, drawn->boxes[first].name))
        first++;
    return first;
}

/* The nested pipelines take the tints in the order in which they start. */
static ecc_colour fill_of(const ecc_graph *drawn, size_t box) {
    static const ecc_colour tints[] = {0xcfe5f5, 0xd2eedd, 0xf9dcc6, 0xe4d9f3, 0xf7d4e0, 0xe6e8bd, 0xc5ebea, 0xddd3c8};
    if (!strchr(drawn->boxes[box].name, '/'))
        return drawn->boxes[box].is_result ? 0xfdf6d8 : 0xf4f6f8;
    size_t earlier = 0;
    for (size_t b = first_sibling(drawn, box); b-- > 0;)
        earlier += strchr(drawn->boxes[b].name, '/') && first_sibling(drawn, b) == b;
    return tints[earlier % ECC_COUNT(tints)];
}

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

static void write_stroke(const ecc_graph *drawn, const layout *plan, const stroke *line, FILE *out) {
    const spot *upper = &plan->spots[line->upper], *lower = &plan->spots[line->lower];
    const bool arrives = line->lower < drawn->box_count;
    const ecc_colour colour = ecc_type_colour(line->of->type);
    const double x = arrives ? entry_of(plan, line) : lower->x, start = top_of(upper) + BOX_HEIGHT;
    const double end = top_of(lower) - (arrives ? ARROW_LENGTH : 0), middle = (start + end) / 2;
    fprintf(out, "<path d=\"M%.1f %.0fC%.1f %.0f %.1f %.0f %.1f %.0fv%d\" fill=\"none\" stroke=\"#%06x\"%s/>\n",
            upper->x, start, upper->x, middle, x, middle, x, end, arrives ? 1 : BOX_HEIGHT, colour,
            arrives && line->of->is_condition ? " stroke-dasharray=\"4 3\"" : "");
    if (!arrives)
        return;
    fprintf(out, "<path class=\"arrow\" d=\"M%.1f %.0fh8l-4 %dz\" fill=\"#%06x\"><title>", x - 4, end, ARROW_LENGTH,
            colour);
    const char *const title[] = {drawn->boxes[line->of->from].name, " to ", drawn->boxes[line->of->to].name,
                                 *line->of->inputs ? ": " : "", line->of->inputs};
    for (size_t k = 0; k < ECC_COUNT(title); k++)
        ecc_write_markup_text(out, title[k]);
    fputs("</title></path>\n", out);
}

static void write_box(const ecc_graph *drawn, size_t box, const spot *at, FILE *out) {
    const ecc_graph_box *shown = &drawn->boxes[box];
    fprintf(out, "<g class=\"node\" text-anchor=\"middle\"%s>", shown->live ? "" : " opacity=\"0.55\"");
    fprintf(out,
            "<rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%d\" rx=\"6\" fill=\"#%06x\" stroke=\"#333\" "
            "stroke-width=\"%d\"%s/>",
            at->x - at->width / 2, top_of(at), at->width, BOX_HEIGHT, fill_of(drawn, box), shown->is_result ? 2 : 1,
            shown->live ? "" : " stroke-dasharray=\"4 3\"");
    fprintf(out, "<text x=\"%.1f\" y=\"%.0f\" font-weight=\"bold\" class=\"node\">", at->x, top_of(at) + 16);
    ecc_write_markup_text(out, shown->name);
    fprintf(out, "</text><text x=\"%.1f\" y=\"%.0f\" fill=\"#555\">", at->x, top_of(at) + 30);
    ecc_write_markup_text(out, ecc_graph_caption(drawn, box, (char[ECC_CAPTION_ROOM]){0}));
    fputs("</text>", out);
    if (!drawn->type_names) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.0f\" text-anchor=\"end\">×%.0f</text><title>", at->x + at->width / 2,
                top_of(at) - 3, shown->runs);
        ecc_write_markup_text(out, shown->stages);
        fputs("</title>", out);
    }
    fputs("</g>\n", out);
}

static void write_layout(const ecc_graph *drawn, const layout *plan, FILE *out) {
    const double width = fmax(plan->width, ECC_TABLE * LEGEND_STEP) + 2 * MARGIN;
    const double height = LEGEND_HEIGHT + (double)(plan->rows - 1) * ROW_HEIGHT + BOX_HEIGHT + 2 * MARGIN;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" "
            "font-family=\"monospace\" font-size=\"12\" stroke-width=\"1.5\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n<g transform=\"translate(%d %d)\">\n",
            width, height, width, height, MARGIN, MARGIN);
    for (int type = ECC_MODES, x = 0; drawn->type_names && type <= ECC_TABLE; type++, x += LEGEND_STEP)
        fprintf(out, "<path d=\"M%d 5h18\" stroke=\"#%06x\" stroke-width=\"3\"/><text x=\"%d\" y=\"9\">%s</text>\n", x,
                ecc_type_colour((ecc_type)type), x + 23, drawn->type_names[type]);
    for (size_t s = 0; s < plan->stroke_count; s++)
        write_stroke(drawn, plan, &plan->strokes[s], out);
    for (size_t b = 0; b < drawn->box_count; b++)
        write_box(drawn, b, &plan->spots[b], out);
    fputs("</g>\n</svg>\n", out);
}

bool ecc_write_graph_svg(const ecc_graph *graph, FILE *out) {
    layout plan;
    const bool has_room = ecc_lay_out_graph(graph, &plan);
    if (has_room)
        write_layout(graph, &plan, out);
    free(plan.spots);
    free(plan.strokes);
    return has_room;
}
