/* A comparison as one figure. It is outside the family "sink", which every run loads, because it brings in cairo. */
#include <eccflow/kit.h>
#include <eccflow/study/charts.h>
#include <eccflow/write/write.h>

enum { MOST_NAMED_METHODS = 8 };

/* A few methods are named in full; many, by the colours and dashes of their labels. */
static void add_legend(const ecc_study *study, ecc_chart *legend) {
    const bool names_all = study->method_count <= MOST_NAMED_METHODS;
    bool has_truth = false;
    for (size_t w = 0; w < study->waveform_count; w++)
        has_truth |= study->waveforms[w].has_truth;
    for (size_t m = 0; names_all && study->axis_count && m < study->method_count; m++)
        ecc_chart_add(legend, (ecc_line){.pen = ecc_method_pen(study, m), .label = study->methods[m].name});
    for (size_t axis = 0; !names_all && axis < study->axis_count; axis++)
        for (size_t m = 0; m < study->method_count; m++)
            if (ecc_is_new_label(study, m, axis))
                ecc_chart_add(
                    legend, (ecc_line){.pen = ecc_label_pen(study, m, axis), .label = study->methods[m].labels[axis]});
    if (has_truth)
        ecc_chart_add(legend, (ecc_line){.pen = ecc_truth_pen, .label = "truth"});
}

static void add_notes(const ecc_study *study, ecc_figure *figure) {
    size_t failures = 0;
    for (size_t w = 0; w < study->waveform_count; w++)
        for (size_t m = 0; m < study->method_count; m++)
            failures += *study->waveforms[w].trials[m].failure != '\0';
    if (study->waveform_count == 1 && *study->waveforms[0].name)
        ecc_figure_note(figure, study->waveforms[0].name, ECC_INK);
    if (failures)
        ecc_figure_note(figure,
                        ecc_text(study->call, "%zu of the %zu measurements failed, and are not drawn.", failures,
                                 study->waveform_count * study->method_count),
                        ECC_INK);
}

static ecc_status run(const ecc_call *call) {
    ecc_report report;
    ecc_study study;
    if (ecc_read_report(call, &report) || ecc_read_study(call, &report.table, &study))
        return ECC_FAILED;
    ecc_figure figure = {call, study.title, .legend = {call, .has_plain_labels = true}};
    add_notes(&study, &figure);
    add_legend(&study, &figure.legend);
    if (study.waveform_count == 1)
        ecc_chart_waveform(&study, study.waveforms, &figure);
    else
        ecc_chart_overview(&study, &figure);
    return ecc_save_figure(&figure, ((const ecc_sink_options *)call->options)->path);
}

ECC_STAGE(.name = "write_figure", .family = "plot", .summary = "A comparison as a figure (.png, .svg, .pdf)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run);
