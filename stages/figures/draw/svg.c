/* The SVG canvas. Coordinates are whole multiples of the tolerance, and relative, which keeps long pages small. */
#include <eccflow/draw/canvas.h>
#include <eccflow/kit.h>

#define USUAL_WIDTH 1.0

static void write_escaped(FILE *out, const char *text, size_t length) {
    for (const char *end = text + length; text < end;) {
        char character[4];
        const size_t size = ecc_next_character(&text, character);
        if (strchr("<>&\"'", *character))
            fprintf(out, "&#%d;", *character);
        else
            fwrite(character, 1, size, out);
    }
}

void ecc_write_markup_text(FILE *out, const char *text) {
    write_escaped(out, text, strlen(text));
}

static long units(const ecc_canvas *canvas, double points) {
    return lround(points / canvas->tolerance);
}

static void write_pen(const ecc_canvas *canvas, ecc_pen pen) {
    FILE *out = canvas->surface;
    fprintf(out, " %s=\"#%06x\"", pen.kind == ECC_AREA ? "fill" : "stroke", pen.colour);
    if (pen.width != USUAL_WIDTH && pen.kind != ECC_AREA)
        fprintf(out, " stroke-width=\"%.3g\"", pen.width / canvas->tolerance);
    if (pen.kind == ECC_DOTS || pen.kind == ECC_SQUARES)
        fprintf(out, " stroke-linecap=\"%s\"", pen.kind == ECC_DOTS ? "round" : "square");
    const double *lengths;
    const size_t count = pen.kind == ECC_LINE ? ecc_dash_pattern(pen.dash, &lengths) : 0;
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s%ld%s", i ? " " : " stroke-dasharray=\"", units(canvas, lengths[i]),
                i + 1 == count ? "\"" : "");
}

/* After "m", further pairs of numbers are lines. A marker is a line too short to see, with a wide cap. */
static void path(ecc_canvas *canvas, size_t count, const ecc_point *points, ecc_pen pen, const char *tags) {
    FILE *out = canvas->surface;
    const bool marks = pen.kind == ECC_DOTS || pen.kind == ECC_SQUARES;
    fputs("<path", out);
    write_pen(canvas, pen);
    if (tags) {
        fputs(" data-m=\"", out);
        ecc_write_markup_text(out, tags);
        fputc('"', out);
    }
    fputs(" d=\"", out);
    long x = 0, y = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(points[i].x))
            continue;
        const long dx = units(canvas, points[i].x) - x, dy = units(canvas, points[i].y) - y;
        const bool moves = marks || !i || isnan(points[i - 1].x);
        fprintf(out, "%s%ld%s%ld%s", moves ? "m" : dx < 0 ? "" : " ", dx, dy < 0 ? "" : " ", dy, marks ? "h.001" : "");
        x += dx;
        y += dy;
    }
    fputs("\"/>", out);
}

static void text(ecc_canvas *canvas, ecc_point at, const char *words, ecc_lettering lettering) {
    static const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    FILE *out = canvas->surface;
    const long x = units(canvas, at.x), y = units(canvas, at.y);
    fprintf(out, "<text x=\"%ld\" y=\"%ld\" font-size=\"%ld\" fill=\"#%06x\"%s%s", lettering.upwards ? -y : x,
            lettering.upwards ? x : y, units(canvas, lettering.size), lettering.colour, anchors[lettering.anchor],
            lettering.bold ? " font-weight=\"bold\"" : "");
    fputs(lettering.upwards ? " transform=\"rotate(-90)\">" : ">", out);
    long rise = 0;
    for (ecc_text_run run = {0}; ecc_next_run(&words, lettering.is_formula, &run);) {
        const long step = rise - units(canvas, run.rise * lettering.size);
        const bool is_styled = run.italic || step || run.scale != 1;
        fputs(is_styled ? "<tspan" : "", out);
        fputs(run.italic ? " font-style=\"italic\"" : "", out);
        if (step)
            fprintf(out, " dy=\"%ld\"", step);
        if (run.scale != 1)
            fprintf(out, " font-size=\"%ld\"", units(canvas, run.scale * lettering.size));
        fputs(is_styled ? ">" : "", out);
        write_escaped(out, run.start, run.length);
        fputs(is_styled ? "</tspan>" : "", out);
        rise -= step;
    }
    fputs("</text>", out);
}

ecc_canvas ecc_svg_begin(FILE *out, double width, double height, double tolerance) {
    const ecc_canvas canvas = {path, text, tolerance, out};
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%gpt\" height=\"%gpt\" viewBox=\"0 0 %ld %ld\" "
            "fill=\"none\" stroke-width=\"%.3g\" stroke-linejoin=\"round\" "
            "font-family=\"DejaVu Sans,Helvetica,Arial,sans-serif\">",
            width, height, units(&canvas, width), units(&canvas, height), USUAL_WIDTH / tolerance);
    return canvas;
}

void ecc_svg_end(const ecc_canvas *canvas) {
    fputs("</svg>\n", canvas->surface);
}
