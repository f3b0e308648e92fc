/* A comparison as one figure. It is outside the family "sink", which every run loads, because it brings in cairo. */
#include <eccflow/kit.h>
#include <eccflow/study/charts.h>
#include <eccflow/write/write.h>

enum { MOST_MAP_ROWS = 8 };
#define TALLEST 975.0 /* points; as a PDF, that fits US letter. The last charts give way to the maps */

static void add_notes(const ecc_study *study, const ecc_verdict *verdict, ecc_figure *figure) {
    size_t failures = 0;
    for (size_t w = 0; w < study->waveform_count; w++)
        for (size_t m = 0; m < study->method_count; m++)
            failures += *study->waveforms[w].trials[m].failure != '\0';
    ecc_figure_note(figure, verdict->sentence, ECC_INK);
    ecc_figure_note(figure, verdict->grounds, 0x666666);
    if (failures && !figure->map_count)
        ecc_figure_note(figure,
                        ecc_text(study->call, "%zu of the %zu measurements failed, and are not drawn.", failures,
                                 study->waveform_count * study->method_count),
                        0x666666);
}

static const char *title_of(const ecc_study *study) {
    const char *name = study->input_count == 1 ? ecc_short_path(study->waveforms->input) : "";
    return strcmp(study->title, "none") == 0 ? ""
                                             : ecc_text(study->call, "%s%s%s", study->title, *name ? ": " : "", name);
}

static ecc_status run(const ecc_call *call) {
    ecc_report report;
    ecc_study study;
    if (ecc_read_report(call, &report) || ecc_read_study(call, &report.table, &study))
        return ECC_FAILED;
    ecc_figure figure = {call, title_of(&study), .legend = {call, .has_plain_labels = true}};
    const ecc_verdict verdict = ecc_verdict_of(&study);
    if (!figure.title || (study.method_count > MOST_MAP_ROWS &&
                          (ecc_map_methods(&study, &figure) || ecc_map_where(&study, MOST_MAP_ROWS, &figure))))
        return ECC_FAILED;
    if (*figure.title)
        add_notes(&study, &verdict, &figure);
    ecc_fill_legend(&study, &figure.legend);
    if (study.waveform_count == 1)
        ecc_chart_waveform(&study, study.waveforms, &figure);
    else
        ecc_chart_overview(&study, &figure);
    while (figure.chart_count > 2 && ecc_figure_size(&figure).y > TALLEST)
        figure.chart_count -= 2 - figure.chart_count % 2;
    return ecc_save_figure(&figure, ((const ecc_sink_options *)call->options)->path);
}

ECC_STAGE(.name = "write_figure", .family = "plot", .summary = "A comparison as a figure (.png, .svg, .pdf)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run);
