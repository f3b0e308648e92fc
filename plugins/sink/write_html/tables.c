/* The legend, the scores and the failures. Cells and rows leave out their end tags, as HTML allows. */
#include "page.h"

enum { MOST_REASONS = 40, MOST_NAMES = 6 };

static const char *const headings[ECC_SCORES] = {"median |Δ<i>e</i>|/<i>e</i> [%]", "largest |Δ<i>e</i>|/<i>e</i> [%]",
                                                 "largest |Δ<i>l</i>| [rad]", "roughness", "time [ms]"};

void write_sample(FILE *out, ecc_pen pen) {
    ecc_canvas canvas = ecc_svg_begin(out, 24, 6, 0.1);
    canvas.path(&canvas, 2, (ecc_point[]){{0, 3}, {24, 3}}, pen, NULL);
    ecc_svg_end(&canvas);
}

static void write_chip(const ecc_study *study, size_t method, size_t axis, FILE *out) {
    const char *label = study->methods[method].labels[axis];
    fputs("<button type=\"button\" aria-pressed=\"false\" data-methods=\"", out);
    for (size_t m = method; m < study->method_count; m++)
        if (strcmp(study->methods[m].labels[axis], label) == 0)
            fprintf(out, "%s%zu", m > method ? " " : "", m);
    fputs("\">", out);
    write_sample(out, ecc_label_pen(study, method, axis));
    write_between(out, "", label, "</button>\n");
}

void write_legend(const ecc_study *study, FILE *out) {
    fputs("<nav id=\"legend\">\n", out);
    for (size_t axis = 0; axis < study->axis_count; axis++) {
        write_between(out, "<div class=\"axis\"><span class=\"title\">", study->axes[axis], "</span>\n");
        for (size_t m = 0; m < study->method_count; m++)
            if (ecc_is_new_label(study, m, axis))
                write_chip(study, m, axis, out);
        fputs("</div>\n", out);
    }
    for (size_t w = 0; w < study->waveform_count; w++)
        if (study->waveforms[w].has_truth) {
            fputs("<div class=\"truth\">", out);
            write_sample(out, ecc_truth_pen);
            fputs("truth</div>\n", out);
            break;
        }
    fputs("<p id=\"pointed\" class=\"note\"></p>\n</nav>\n", out);
}

static void write_headings(const char *first, const char *last, FILE *out) {
    fprintf(out, "<div class=\"wide\"><table>\n<thead><tr><th>method<th>%s", first);
    for (int score = 0; score < ECC_SCORES; score++)
        fprintf(out, "<th>%s", headings[score]);
    fprintf(out, "%s</thead>\n<tbody>\n", last);
}

static void begin_row(const ecc_study *study, size_t method, bool with_sample, FILE *out) {
    fprintf(out, "<tr data-m=\"%zu\"><td>", method);
    if (with_sample)
        write_sample(out, ecc_method_pen(study, method));
    ecc_write_markup_text(out, study->methods[method].name);
}

static void write_scores(const double scores[ECC_SCORES], FILE *out) {
    char text[32];
    for (int score = 0; score < ECC_SCORES; score++)
        fprintf(out, "<td>%s", ecc_score_text(score, scores[score], text));
}

ecc_status write_standings(const ecc_study *study, FILE *out) {
    write_headings("measured", "", out);
    for (size_t m = 0; m < study->method_count; m++) {
        ecc_standing standing;
        if (ecc_standing_of(study, m, &standing))
            return ECC_FAILED;
        begin_row(study, m, true, out);
        fprintf(out, "<td%s>%zu", standing.measured < study->waveform_count ? " class=\"failed\"" : "",
                standing.measured);
        write_scores(standing.scores, out);
        fputc('\n', out);
    }
    fputs("</tbody></table></div>\n", out);
    return ECC_OK;
}

/* Each different message once, with how many methods it stopped. */
static void write_own_failures(const ecc_study *study, const ecc_trial *trials, FILE *out) {
    for (size_t m = 0; m < study->method_count; m++) {
        size_t before = 0, count = 0;
        for (size_t other = 0; *trials[m].failure && other < study->method_count; other++)
            *(other < m ? &before : &count) += strcmp(trials[other].failure, trials[m].failure) == 0;
        if (before || !count)
            continue;
        write_between(out, "<p class=\"reason\"><b>", study->methods[m].name, "</b>");
        if (count > 1)
            fprintf(out, " and %zu more", count - 1);
        write_between(out, ": ", trials[m].failure, "</p>\n");
    }
}

void write_trials(const ecc_study *study, const ecc_waveform *waveform, FILE *out) {
    if (waveform->measured)
        write_headings("first <i>e</i>", "<th>flags", out);
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_trial *trial = &waveform->trials[m];
        if (!trial->count)
            continue;
        begin_row(study, m, study->waveform_count == 1, out);
        fprintf(out, "<td>%#.5g", trial->e[0]);
        write_scores(trial->scores, out);
        write_between(out, "<td>", trial->flags, "\n");
    }
    if (waveform->measured)
        fputs("</tbody></table></div>\n", out);
    if (study->waveform_count > 1)
        write_own_failures(study, waveform->trials, out);
}

static void write_victims(const ecc_study *study, const ecc_reason *reason, bool of_methods, FILE *out) {
    const size_t all = of_methods ? study->method_count : study->waveform_count;
    const size_t count = of_methods ? reason->method_count : reason->waveform_count;
    if (all == 1)
        return;
    fputs("<dd>", out);
    size_t listed = 0;
    for (size_t i = 0; i < all && listed < MOST_NAMES && count < all; i++)
        if ((of_methods ? reason->methods : reason->waveforms)[i])
            write_between(out, listed++ ? ", " : "", of_methods ? study->methods[i].name : study->waveforms[i].name,
                          "");
    if (count == all)
        fputs(of_methods ? "every method" : "every waveform", out);
    else if (listed < count)
        fprintf(out, " and %zu more", count - listed);
    fputs("</dd>\n", out);
}

ecc_status write_failures(const ecc_study *study, FILE *out) {
    ecc_reason *reasons;
    size_t count;
    if (ecc_list_reasons(study, &count, &reasons))
        return ECC_FAILED;
    fprintf(out, "<section id=\"failures\">\n<h2>Failures</h2>\n%s<dl>\n", count ? "" : "<p>None.</p>\n");
    for (size_t r = 0; r < count && r < MOST_REASONS; r++) {
        fprintf(out, "<dt><b class=\"count\">%zu</b>%s", reasons[r].count, reasons[r].varies ? "<i>such as:</i> " : "");
        write_between(out, "", reasons[r].message, "</dt>\n");
        write_victims(study, &reasons[r], true, out);
        write_victims(study, &reasons[r], false, out);
    }
    fputs("</dl>\n", out);
    if (count > MOST_REASONS)
        fprintf(out, "<p class=\"note\">%zu rarer reasons stand with their waveforms.</p>\n", count - MOST_REASONS);
    fputs("</section>\n", out);
    return ECC_OK;
}
