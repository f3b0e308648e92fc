/* A comparison as one page that needs nothing else. It reads well without its script, which filters and sorts. */
#include "page.h"

#include <eccflow/write/write.h>

/* Past this size, further waveforms get no charts and no table of their own. */
enum { PAGE_BUDGET = 4500000 };

static const unsigned char style[] = {
#include "report.css.inc"
};
static const unsigned char script[] = {
#include "report.js.inc"
};

/* The more curves there are, the more each may stray from its data: from a tenth of a point to a half. */
static double tolerance_for(const ecc_study *study) {
    const size_t curves = study->waveform_count * study->method_count;
    return curves < 500 ? 0.1 : curves < 2500 ? 0.25 : 0.5;
}

static ecc_status write_charts(const ecc_figure *figure, double tolerance, FILE *out) {
    fputs("<div class=\"charts\">\n", out);
    for (size_t i = 0; i < figure->chart_count; i++) {
        ecc_canvas canvas = ecc_svg_begin(out, ECC_CHART_WIDTH, ECC_CHART_HEIGHT, tolerance);
        if (ecc_draw_chart(&canvas, &figure->charts[i], (ecc_point){0, 0}))
            return ECC_FAILED;
        ecc_svg_end(&canvas);
    }
    fputs("</div>\n", out);
    return ECC_OK;
}

static ecc_status write_waveform_charts(const ecc_study *study, const ecc_waveform *waveform, FILE *out) {
    ecc_figure figure = {study->call};
    if (!waveform->measured)
        return ECC_OK;
    ecc_chart_waveform(study, waveform, &figure);
    return write_charts(&figure, tolerance_for(study), out);
}

static void write_head(const ecc_study *study, FILE *out) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; "
          "script-src 'unsafe-inline'\">\n",
          out);
    write_between(out, "<title>", study->title, "</title>\n<style>\n");
    fwrite(style, 1, sizeof style, out);
    fputs("</style>\n</head>\n<body>\n", out);
}

static void write_header(const ecc_study *study, FILE *out) {
    size_t measured = 0;
    for (size_t w = 0; w < study->waveform_count; w++)
        measured += study->waveforms[w].measured;
    write_between(out, "<header>\n<p class=\"brand\">eccflow</p>\n<h1>", study->title, "</h1>\n<p>");
    if (study->waveform_count > 1)
        fprintf(out, "<b>%zu waveforms</b>. ", study->waveform_count);
    else if (*study->waveforms[0].name)
        write_between(out, "<b class=\"name\">", study->waveforms[0].name, "</b>. ");
    const size_t all = study->waveform_count * study->method_count;
    fprintf(out, "%zu of %zu curve%s measured.", measured, all, plural(all));
    if (ecc_common_baseline(study))
        write_between(out, " Differences are from <b>", ecc_common_baseline(study), "</b>.");
    fputs("</p>\n</header>\n", out);
}

static ecc_status write_overview(const ecc_study *study, FILE *out) {
    fputs("<section id=\"curves\">\n", out);
    ecc_figure figure = {study->call};
    if (study->waveform_count > 1)
        ecc_chart_overview(study, &figure);
    if (study->waveform_count > 1 ? write_charts(&figure, 0.15, out)
                                  : write_waveform_charts(study, study->waveforms, out))
        return ECC_FAILED;
    fputs("</section>\n<section id=\"methods\">\n<h2>Methods</h2>\n", out);
    if (study->waveform_count == 1)
        write_trials(study, study->waveforms, out);
    else if (write_standings(study, out))
        return ECC_FAILED;
    fputs(
        "<p class=\"note\">Roughness is how far d<i>e</i>/d<i>t</i> swings back and forth beyond its net change, over "
        "its mean size: 0 where it is monotonic. The time leaves out the nodes that all methods share.",
        out);
    fputs(study->waveform_count > 1 ? " Largest differences are over all waveforms; the rest are medians over them."
                                    : "",
          out);
    fputs("</p>\n</section>\n", out);
    return ECC_OK;
}

static ecc_status write_waveform(const ecc_study *study, const ecc_waveform *waveform, bool has_room, FILE *out) {
    const ecc_trial *standard = &waveform->trials[waveform->standard];
    write_between(out, "<details class=\"waveform\"><summary><span class=\"name\">", waveform->name, "</span><span>");
    if (standard->count)
        fprintf(out, "<i>e</i> = %#.3g to %#.3g", standard->e[0], standard->e[standard->count - 1]);
    fprintf(out, "</span><span%s>%zu of %zu measured</span></summary>\n", waveform->measured ? "" : " class=\"failed\"",
            waveform->measured, study->method_count);
    if (has_room && write_waveform_charts(study, waveform, out))
        return ECC_FAILED;
    if (has_room)
        write_trials(study, waveform, out);
    else
        fputs("<p class=\"note\">Left out, to keep the page small. Compare fewer files at once to see it.</p>\n", out);
    fputs("</details>\n", out);
    return ECC_OK;
}

static ecc_status write_waveforms(const ecc_study *study, size_t reserved, FILE *out) {
    if (study->waveform_count == 1)
        return ECC_OK;
    fputs("<section id=\"waveforms\">\n<h2>Waveforms</h2>\n"
          "<input type=\"search\" placeholder=\"Filter by name\" aria-label=\"Filter by name\">\n",
          out);
    for (size_t w = 0; w < study->waveform_count; w++) {
        const bool has_room = (size_t)ftell(out) + reserved < PAGE_BUDGET;
        if (write_waveform(study, &study->waveforms[w], has_room, out))
            return ECC_FAILED;
    }
    fputs("</section>\n", out);
    return ECC_OK;
}

static ecc_status write_page(const ecc_call *call, const ecc_report *report, FILE *out) {
    const char *provenance = call->host->provenance(call);
    ecc_study study;
    if (!provenance || ecc_read_study(call, &report->table, &study))
        return ECC_FAILED;
    write_head(&study, out);
    write_header(&study, out);
    write_legend(&study, out);
    fputs("<main>\n", out);
    for (size_t i = 0; i < report->warning_count; i++)
        write_between(out, "<p class=\"warning\">", report->warnings[i].message, "</p>\n");
    if (write_overview(&study, out) || write_failures(&study, out) ||
        write_waveforms(&study, 2 * strlen(provenance), out) || write_graph(&study, out))
        return ECC_FAILED;
    write_between(out,
                  "<section>\n<h2>Provenance</h2>\n<details><summary>Versions, checksums and the pipeline</summary>"
                  "<pre id=\"provenance\">",
                  provenance, "</pre></details>\n</section>\n</main>\n<script>\n");
    fwrite(script, 1, sizeof script, out);
    fputs("</script>\n</body>\n</html>\n", out);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_page);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".html") || ecc_has_extension(path, ".htm") ? 100 : 0;
}

ECC_STAGE(.name = "write_html", .family = "sink", .summary = "a comparison as one self-contained page (.html)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
