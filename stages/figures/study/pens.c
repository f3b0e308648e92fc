/* Which methods are drawn, and how. */
#include "parts.h"

enum { USUALLY_DRAWN = 4 };

const ecc_pen ecc_truth_pen = {0xbbbbbb, 5}, ecc_band_pen = {0xdcdcdc, .kind = ECC_AREA};

static bool share_label(const ecc_study *study, size_t one, size_t other, size_t axis) {
    return strcmp(study->methods[one].labels[axis], study->methods[other].labels[axis]) == 0;
}

/* Two methods are of a kind if they use the same axes, as all pairs of extrema and envelopes do. */
static bool leads_its_kind(const ecc_study *study, size_t method) {
    for (size_t m = 0; m < method; m++) {
        bool is_alike = true;
        for (size_t axis = 0; axis < study->axis_count; axis++)
            is_alike &= !*study->methods[m].labels[axis] == !*study->methods[method].labels[axis];
        if (is_alike)
            return false;
    }
    return true;
}

bool leads_own_stages(const ecc_study *study, size_t method) {
    for (size_t m = 0; m < method; m++)
        if (strcmp(study->methods[m].own_stages, study->methods[method].own_stages) == 0)
            return false;
    return *study->methods[method].own_stages;
}

void hand_out_pens(ecc_study *study) {
    const bool draws_all = study->method_count <= MOST_DRAWN || study->overlays_inputs;
    ecc_method *methods = study->methods;
    size_t count = 0;
    for (size_t m = 0; m < study->method_count; m++) {
        const bool is_due = methods[m].standing.measured && (leads_its_kind(study, m) || leads_own_stages(study, m));
        count += methods[m].pen = draws_all || (is_due && count < MOST_DRAWN);
    }
    for (size_t m = 0; m < study->method_count && count < USUALLY_DRAWN; m++)
        if (!methods[m].pen && methods[m].standing.measured)
            count += methods[m].pen = 1;
    for (size_t m = 0, pen = 0; m < study->method_count; m++)
        methods[m].pen = methods[m].pen ? ++pen : 0;
}

ecc_pen ecc_method_pen(const ecc_study *study, size_t method) {
    const size_t pen = study->methods[method].pen;
    return pen ? (ecc_pen){ecc_palette(pen - 1), pen == 1 ? 2.2 : 1.3, pen - 1} : (ecc_pen){ECC_GREY, 1};
}

bool ecc_is_new_label(const ecc_study *study, size_t method, size_t axis) {
    for (size_t m = 0; m < study->method_count; m++)
        if (study->methods[m].position < study->methods[method].position && share_label(study, m, method, axis))
            return false;
    return *study->methods[method].labels[axis];
}

ecc_pen ecc_label_pen(const ecc_study *study, size_t method, size_t axis) {
    size_t best = 0;
    while (!share_label(study, best, method, axis))
        best++;
    return ecc_method_pen(study, best);
}

void ecc_fill_legend(const ecc_study *study, ecc_chart *legend) {
    bool has_truth = false;
    for (size_t w = 0; w < study->waveform_count; w++)
        has_truth |= study->waveforms[w].has_truth;
    for (size_t m = 0; study->axis_count && m < study->method_count; m++)
        if (study->methods[m].pen)
            ecc_chart_add(legend, (ecc_line){.pen = ecc_method_pen(study, m),
                                             .label = study->methods[m].name,
                                             .tags = ecc_text(study->call, "%zu", m)});
    if (has_truth && (study->waveform_count == 1 || study->method_count <= MOST_DRAWN))
        ecc_chart_add(legend, (ecc_line){.pen = ecc_truth_pen, .label = "truth"});
    if (study->waveform_count == 1 && study->judges[ECC_BY_ANSWER])
        ecc_chart_add(legend, (ecc_line){.pen = ecc_band_pen, .label = "measure's answer ± 2σ"});
}
