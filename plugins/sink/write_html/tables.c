/* The ranking, the scores and the failures. Cells and rows leave out their end tags, as HTML allows. */
#include "page.h"

enum { MOST_REASONS = 40, MOST_NAMES = 6 };

static const char *const outcome_words[ECC_OUTCOMES] = {"", "holds", "covers too little", "is off"};

/* With a `waveform`, the scores are those on it; else they are over all. */
static void write_row(const ecc_study *study, const ecc_waveform *waveform, size_t method, size_t count,
                      const ecc_ranking_column *columns, FILE *out) {
    const ecc_method *own = &study->methods[method];
    const ecc_trial *trial = waveform ? &waveform->trials[method] : NULL;
    char text[32];
    fprintf(out, "<tr data-m=\"%zu\"%s>", method, own->pen ? " class=\"drawn\"" : "");
    fprintf(out, own->rank ? "<td>%zu<td>" : "<td>-<td>", own->rank);
    write_between(out, "", own->name, *own->own_stages ? " <b class=\"own\">yours</b>" : "");
    if (own->pen)
        write_sample(out, ecc_method_pen(study, method));
    if (trial)
        fprintf(out, "<td%s>%s<td>%#.5g", trial->outcome == ECC_OFF ? " class=\"failed\"" : "",
                outcome_words[trial->outcome], trial->e[0]);
    for (const ecc_ranking_column *column = columns; column < columns + count; column++)
        if (!trial)
            fprintf(out, "<td>%s", ecc_ranking_cell(own, column, text));
        else if (column->score >= 0)
            fprintf(out, "<td>%s", ecc_score_text(column->score, trial->scores[column->score], text));
    write_between(out, trial ? "<td class=\"flags\">" : "", trial ? trial->flags : "", "\n");
}

static void write_scores(const ecc_study *study, const ecc_waveform *waveform, FILE *out) {
    ecc_ranking_column columns[ECC_MOST_COLUMNS];
    const size_t count = ecc_ranking_columns(study, columns);
    fprintf(out, "<div class=\"wide long\"><table class=\"scores\">\n<thead><tr><th>rank<th>method%s",
            waveform ? "<th>outcome<th>first <i>e</i>" : "");
    for (size_t c = 0; c < count; c++)
        if (!waveform || columns[c].score >= 0)
            fprintf(out, "<th>%s", columns[c].html);
    fprintf(out, "%s</thead>\n<tbody>\n", waveform ? "<th>flags" : "");
    size_t rows = 0;
    for (size_t m = 0; m < study->method_count; m++)
        if (waveform ? waveform->trials[m].count : study->methods[m].standing.measured) {
            write_row(study, waveform, m, count, columns, out);
            rows++;
        }
    end_table(rows, out);
}

void write_ranking(const ecc_study *study, FILE *out) {
    fputs("<section id=\"methods\">\n<h2>Ranking</h2>\n", out);
    write_scores(study, study->waveform_count == 1 ? study->waveforms : NULL, out);
    fprintf(
        out,
        "<p class=\"note\">Methods rank by how often they hold, then by how seldom they are off, then by their error: "
        "the |Δ<i>e</i>|/<i>e</i> that nine tenths of a curve stay under%s. Roughness is 0 where d<i>e</i>/d<i>t</i> "
        "is monotonic. Times are the processor's, without the nodes that all methods share.%s</p>\n</section>\n",
        study->judges[ECC_BY_ANSWER] ? ", less the 2σ bars of the answer" : "",
        study->waveform_count > 1 ? " Largest differences are over all waveforms; the rest are medians over them."
                                  : "");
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
    if (*waveform->no_answer && !waveform->judge)
        write_between(out, "<p class=\"reason\">It is not judged, since measure gives no answer: ", waveform->no_answer,
                      "</p>\n");
    if (waveform->measured)
        write_scores(study, waveform, out);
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
    if (!count)
        return ECC_OK;
    size_t failures = 0;
    for (size_t r = 0; r < count; r++)
        failures += reasons[r].count;
    const size_t all = study->waveform_count * study->method_count;
    fprintf(out, "<details id=\"failures\"%s><summary>Failures: why %zu of the %zu could not run</summary>\n<dl>\n",
            failures == all ? " open" : "", failures, all);
    for (size_t r = 0; r < count && r < MOST_REASONS; r++) {
        fprintf(out, "<dt><b class=\"count\">%zu</b>%s", reasons[r].count, reasons[r].varies ? "<i>such as:</i> " : "");
        write_between(out, "", reasons[r].message, "</dt>\n");
        write_victims(study, &reasons[r], true, out);
        write_victims(study, &reasons[r], false, out);
    }
    fputs("</dl>\n", out);
    if (count > MOST_REASONS)
        fprintf(out, "<p class=\"note\">%zu rarer reasons stand with their waveforms.</p>\n", count - MOST_REASONS);
    fputs("</details>\n", out);
    return ECC_OK;
}
