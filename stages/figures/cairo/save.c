/* Figures as files. cairo draws PNG and PDF; its SVG would turn text into outlines, so that comes from our own canvas.
 */
#include <cairo-pdf.h>
#include <cairo.h>
#include <eccflow/draw/chart.h>
#include <eccflow/kit.h>
#include <eccflow/write/write.h>

#define TOLERANCE 0.05 /* points */
#define PIXELS_A_POINT 2.5
#define PAGE_SCALE 0.75 /* makes two columns of charts 531 points wide, which fits A4 and US letter */
enum { LONGEST_RUN = 1024 };

static void set_colour(cairo_t *context, ecc_colour colour) {
    cairo_set_source_rgb(context, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
}

static void path(ecc_canvas *canvas, size_t count, const ecc_point *points, ecc_pen pen, const char *tags) {
    (void)tags;
    cairo_t *context = canvas->surface;
    for (size_t i = 0; i < count; i++) {
        const ecc_point at = points[i];
        if (isnan(at.x) || pen.kind == ECC_DOTS)
            cairo_new_sub_path(context);
        if (isnan(at.x))
            continue;
        if (pen.kind == ECC_DOTS)
            cairo_arc(context, at.x, at.y, pen.width / 2, 0, 2 * ECC_PI);
        else if (pen.kind == ECC_SQUARES)
            cairo_rectangle(context, at.x - pen.width / 2, at.y - pen.width / 2, pen.width, pen.width);
        else
            cairo_line_to(context, at.x, at.y);
    }
    const double *lengths;
    const int dashes = (int)ecc_dash_pattern(pen.dash, &lengths);
    set_colour(context, pen.colour);
    cairo_set_dash(context, lengths, dashes, 0);
    cairo_set_line_width(context, pen.width);
    (pen.kind == ECC_LINE ? cairo_stroke : cairo_fill)(context);
}

/* Returns the width of the text, and shows it from x on unless that is NaN. */
static double set_runs(cairo_t *context, const char *words, ecc_lettering lettering, double x) {
    double width = 0;
    for (ecc_text_run run = {0}; ecc_next_run(&words, lettering.is_formula, &run);) {
        char clean[LONGEST_RUN];
        size_t length = 0;
        for (const char *at = run.start; at < run.start + run.length && length + 5 < sizeof clean;)
            length += ecc_next_character(&at, clean + length);
        clean[length] = '\0';
        cairo_select_font_face(context, "sans-serif", run.italic ? CAIRO_FONT_SLANT_ITALIC : CAIRO_FONT_SLANT_NORMAL,
                               lettering.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
        cairo_set_font_size(context, run.scale * lettering.size);
        if (!isnan(x)) {
            cairo_move_to(context, x + width, -run.rise * lettering.size);
            cairo_show_text(context, clean);
        }
        cairo_text_extents_t extents;
        cairo_text_extents(context, clean, &extents);
        width += extents.x_advance;
    }
    return width;
}

static void text(ecc_canvas *canvas, ecc_point at, const char *words, ecc_lettering lettering) {
    static const double share_before[] = {[ECC_START] = 0, [ECC_MIDDLE] = 0.5, [ECC_END] = 1};
    cairo_t *context = canvas->surface;
    cairo_save(context);
    cairo_translate(context, at.x, at.y);
    cairo_rotate(context, lettering.upwards ? -ECC_PI / 2 : 0);
    set_colour(context, lettering.colour);
    set_runs(context, words, lettering, -share_before[lettering.anchor] * set_runs(context, words, lettering, NAN));
    cairo_new_path(context);
    cairo_restore(context);
}

static cairo_status_t write_bytes(void *out, const unsigned char *bytes, unsigned count) {
    fwrite(bytes, 1, count, out); /* a fault stays with the file, and is reported when that is closed */
    return CAIRO_STATUS_SUCCESS;
}

typedef struct {
    const ecc_call *call;
    FILE *out;
} png_target;

/* Compressing takes longer than drawing, so it polls too. */
static cairo_status_t write_png_bytes(void *context, const unsigned char *bytes, unsigned count) {
    const png_target *target = context;
    return ecc_cancelled(target->call) ? CAIRO_STATUS_WRITE_ERROR : write_bytes(target->out, bytes, count);
}

static ecc_status paint(const ecc_figure *figure, bool is_png, FILE *out) {
    const ecc_point size = ecc_figure_size(figure);
    const double scale = is_png ? PIXELS_A_POINT : PAGE_SCALE;
    cairo_surface_t *surface =
        is_png ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(scale * size.x), (int)(scale * size.y))
               : cairo_pdf_surface_create_for_stream(write_bytes, out, scale * size.x, scale * size.y);
    cairo_t *context = cairo_create(surface);
    cairo_font_options_t *fonts = cairo_font_options_create();
    cairo_font_options_set_antialias(fonts, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_metrics(fonts, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(fonts, CAIRO_HINT_STYLE_NONE);
    cairo_set_font_options(context, fonts);
    cairo_font_options_destroy(fonts);
    cairo_set_line_join(context, CAIRO_LINE_JOIN_ROUND);
    cairo_scale(context, scale, scale);
    const ecc_status status = ecc_draw_figure(&(ecc_canvas){path, text, TOLERANCE, context}, figure);
    cairo_status_t fault = cairo_status(context);
    cairo_destroy(context);
    if (is_png && !fault && !status)
        fault = cairo_surface_write_to_png_stream(surface, write_png_bytes, &(png_target){figure->call, out});
    cairo_surface_finish(surface);
    fault = fault ? fault : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return fault
               ? ecc_fail(figure->call, "cairo could not draw the figure: %s; try .svg", cairo_status_to_string(fault))
               : status;
}

static ecc_status write_svg(const ecc_figure *figure, FILE *out) {
    const ecc_point size = ecc_figure_size(figure);
    ecc_canvas canvas = ecc_svg_begin(out, size.x, size.y, TOLERANCE);
    const ecc_status status = ecc_draw_figure(&canvas, figure);
    ecc_svg_end(&canvas);
    return status;
}

ecc_status ecc_save_figure(const ecc_figure *figure, const char *path) {
    const bool is_svg = ecc_has_extension(path, ".svg"), is_png = ecc_has_extension(path, ".png");
    if (!is_svg && !is_png && !ecc_has_extension(path, ".pdf"))
        return ecc_fail(figure->call, "cannot draw %s: end its name with .png, .svg or .pdf", path);
    if (figure->legend.failed || !figure->title)
        return ECC_FAILED;
    ecc_draft draft;
    if (ecc_open_draft(figure->call, path, &draft))
        return ECC_FAILED;
    return ecc_close_draft(&draft, is_svg ? write_svg(figure, draft.out) : paint(figure, is_png, draft.out));
}
