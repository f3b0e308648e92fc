/* A comparison for the terminal: one line a method, and why some failed. */
#include <eccflow/kit.h>
#include <eccflow/study/study.h>
#include <eccflow/write/write.h>

enum { MOST_REASONS = 8, MOST_NAMES = 3 };

static void write_heading(const ecc_study *study, FILE *out) {
    const char *baseline = ecc_common_baseline(study), *name = study->waveforms[0].name;
    fprintf(out, "%s: %zu curve%s", study->title, study->method_count, study->method_count == 1 ? "" : "s");
    if (study->waveform_count > 1)
        fprintf(out, " for each of %zu waveforms", study->waveform_count);
    else if (*name)
        fprintf(out, " for %s", name);
    fprintf(out, ".\n");
    if (baseline)
        fprintf(out, "Differences are from %s. ", baseline);
    fputs("Roughness is 0 where de/dt is monotonic.\n\n", out);
}

/* For one waveform, the first column is e at its first time; for several, how many were measured. */
static ecc_status write_methods(const ecc_study *study, FILE *out) {
    const bool is_single = study->waveform_count == 1;
    int width = (int)strlen("method");
    for (size_t m = 0; m < study->method_count; m++)
        width = (int)ecc_max_size((size_t)width, strlen(study->methods[m].name));
    fprintf(out, "%-*s  %10s", width, "method", is_single ? "first e" : "measured");
    for (int score = 0; score < ECC_SCORES; score++)
        fprintf(out, "  %s", ecc_score_headings[score]);
    fputs(is_single ? "  flags\n" : "\n", out);
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_trial *trial = &study->waveforms[0].trials[m];
        ecc_standing standing;
        char text[32];
        if (ecc_standing_of(study, m, &standing))
            return ECC_FAILED;
        if (is_single && trial->count)
            snprintf(text, sizeof text, "%#.5g", trial->e[0]);
        else
            snprintf(text, sizeof text, "%zu", standing.measured);
        fprintf(out, "%-*s  %10s", width, study->methods[m].name, standing.measured ? text : "failed");
        for (int score = 0; score < ECC_SCORES && standing.measured; score++)
            fprintf(out, "  %*s", (int)strlen(ecc_score_headings[score]),
                    ecc_score_text(score, standing.scores[score], text));
        fprintf(out, "%s%s\n", is_single && *trial->flags ? "  " : "", is_single ? trial->flags : "");
    }
    return ECC_OK;
}

static void write_reason(const ecc_study *study, const ecc_reason *reason, FILE *out) {
    fprintf(out, "\n%zu failed%s: %s\n  ", reason->count, reason->varies ? " like this" : "", reason->message);
    size_t listed = 0;
    for (size_t m = 0; m < study->method_count && listed < MOST_NAMES; m++)
        if (reason->methods[m])
            fprintf(out, "%s%s", listed++ ? ", " : "", study->methods[m].name);
    if (listed < reason->method_count)
        fprintf(out, " and %zu more", reason->method_count - listed);
    listed = 0;
    for (size_t w = 0; study->waveform_count > 1 && w < study->waveform_count && listed < MOST_NAMES; w++)
        if (reason->waveforms[w])
            fprintf(out, "%s%s", listed++ ? ", " : "\n  on ", study->waveforms[w].name);
    if (listed && listed < reason->waveform_count)
        fprintf(out, " and %zu more", reason->waveform_count - listed);
    fputc('\n', out);
}

static ecc_status write_summary(const ecc_call *call, const ecc_report *report, FILE *out) {
    ecc_study study;
    ecc_reason *reasons;
    size_t count;
    if (ecc_read_study(call, &report->table, &study) || ecc_list_reasons(&study, &count, &reasons))
        return ECC_FAILED;
    write_heading(&study, out);
    if (write_methods(&study, out))
        return ECC_FAILED;
    for (size_t r = 0; r < count && r < MOST_REASONS; r++)
        write_reason(&study, &reasons[r], out);
    if (count > MOST_REASONS)
        fprintf(out, "\nThere are %zu rarer reasons; -o REPORT.html lists them.\n", count - MOST_REASONS);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_summary);
}

ECC_STAGE(.name = "write_summary", .family = "sink", .summary = "a comparison in brief, one line a method",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run);
