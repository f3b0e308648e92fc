/* A comparison as one page that needs nothing else. It reads well without its script, which picks curves and sorts. */
#include "page.h"

#include <eccflow/write/write.h>
#include <stdlib.h>

/* Past this size, further waveforms get no charts and no table of their own. */
enum { PAGE_BUDGET = 4500000 };

static const unsigned char style[] = {
#include "report.css.inc"
};
static const unsigned char script[] = {
#include "report.js.inc"
};

/* The more waveforms there are, the more each curve may stray from its data: a tenth of a point, or a quarter. */
static double tolerance_for(const ecc_study *study) {
    return study->waveform_count < 50 ? 0.1 : 0.25;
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
    const ecc_verdict verdict = ecc_verdict_of(study);
    size_t measured = 0;
    for (size_t w = 0; w < study->waveform_count; w++)
        measured += study->waveforms[w].measured;
    write_between(out, "<header>\n<p><span class=\"brand\">eccflow</span> ", *verdict.sentence ? study->title : "",
                  *verdict.sentence ? " · " : "");
    if (study->input_count > 1)
        fprintf(out, "<b>%zu waveforms</b> · ", study->input_count);
    else if (*study->waveforms->input)
        write_between(out, "<b class=\"name\">", ecc_short_path(study->waveforms->input), "</b> · ");
    const size_t all = study->waveform_count * study->method_count;
    fprintf(out, "%zu of %zu curve%s measured</p>\n", measured, all, plural(all));
    write_between(out, "<h1>", *verdict.sentence ? verdict.sentence : study->title, "</h1>\n");
    write_between(out, "<p id=\"grounds\">", verdict.grounds, "</p>\n</header>\n");
}

static ecc_status write_maps(const ecc_study *study, FILE *out) {
    ecc_figure figure = {study->call};
    if (ecc_map_methods(study, &figure))
        return ECC_FAILED;
    const size_t first_by_method = figure.map_count;
    if (ecc_map_where(study, study->method_count, &figure))
        return ECC_FAILED;
    for (size_t i = 0; i < figure.map_count; i++)
        write_map(study, &figure.maps[i], i >= first_by_method, out);
    return ECC_OK;
}

static ecc_status write_curves(const ecc_study *study, FILE *out) {
    size_t measured = 0, drawn = 0;
    for (size_t m = 0; m < study->method_count; m++) {
        measured += study->methods[m].standing.measured > 0;
        drawn += study->methods[m].pen > 0;
    }
    if (!measured)
        return ECC_OK;
    fprintf(out, "<section id=\"curves\">\n<h2>%s</h2>\n",
            drawn >= measured ? "Curves"
            : study->judged   ? "The best few"
                              : "A few curves");
    ecc_figure figure = {study->call};
    if (study->waveform_count > 1)
        ecc_chart_overview(study, &figure);
    else
        ecc_chart_waveform(study, study->waveforms, &figure);
    if (write_legend(study, out) || write_charts(&figure, 0.1, out))
        return ECC_FAILED;
    if (study->draws_all && drawn < measured)
        fputs("<p class=\"note\">Click a cell or a row to add its curve.</p>\n", out);
    fputs("</section>\n", out);
    write_ranking(study, out);
    return ECC_OK;
}

static ecc_status write_latex(const ecc_study *study, FILE *out) {
    char *text = NULL;
    size_t length;
    FILE *memory = open_memstream(&text, &length);
    if (memory)
        ecc_write_latex(study, memory);
    const bool is_whole = memory && fclose(memory) == 0;
    if (is_whole)
        fputs("<details><summary>The ranking in LaTeX</summary><pre id=\"latex\">", out);
    for (char *rest, *line = is_whole ? strtok_r(text, "\n", &rest) : NULL; line; line = strtok_r(NULL, "\n", &rest))
        write_between(out, "", line, "\n");
    fputs("</pre></details>\n", out);
    free(text);
    return is_whole ? ECC_OK : ecc_fail_as(study->call, ECC_KIND_OUT_OF_MEMORY, "out of memory when setting the table");
}

static ecc_status write_waveform(const ecc_study *study, const ecc_waveform *waveform, bool has_room, FILE *out) {
    size_t holds = 0;
    for (size_t m = 0; m < study->method_count; m++)
        holds += waveform->trials[m].outcome == ECC_HOLDS;
    write_between(out, "<details class=\"waveform\"><summary><span class=\"name\">", waveform->name, "</span><span>");
    if (!isnan(waveform->first_e + waveform->orbits))
        fprintf(out, "<i>e</i> = %#.3g, %.1f orbits", waveform->first_e, waveform->orbits);
    fprintf(out, "</span><span%s>", holds ? "" : " class=\"failed\"");
    if (waveform->judge && waveform->measured)
        fprintf(out, "%zu of %zu hold</span></summary>\n", holds, study->method_count);
    else
        fprintf(out, "%s</span></summary>\n", waveform->measured ? "not judged" : "not measured");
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
    study.draws_all = study.waveform_count == 1;
    write_head(&study, out);
    write_header(&study, out);
    fputs("<main>\n", out);
    for (size_t i = 0; i < report->warning_count; i++)
        write_between(out, "<p class=\"warning\">", report->warnings[i].message, "</p>\n");
    if (write_maps(&study, out) || write_curves(&study, out) || write_waveforms(&study, 2 * strlen(provenance), out))
        return ECC_FAILED;
    fputs("<section id=\"more\">\n<h2>More</h2>\n", out);
    if (write_failures(&study, out) || write_latex(&study, out) || write_graph(&study, out))
        return ECC_FAILED;
    write_between(out,
                  "<details><summary>Provenance: versions, checksums and the pipeline</summary><pre id=\"provenance\">",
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
