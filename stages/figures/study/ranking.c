/* The columns of the ranking, and the ranking in LaTeX. */
#include "parts.h"

#include <stdlib.h>

/* As many as a page of one column holds. The methods that are drawn are added. */
enum { MOST_LATEX_ROWS = 30 };

static const ecc_ranking_column all_columns[] = {
    {"holds", "holds", "Holds", -1, ECC_HOLDS},
    {"in part", "in part", "In part", -1, ECC_PARTIAL},
    {"off", "off", "Off", -1, ECC_OFF},
    {"fails", "cannot<br>run", "Fails", -1, ECC_REFUSED},
    {"error (%)", "error [%]", "Error [\\%]", ECC_ERROR},
    {NULL, "median<br>|Δ<i>e</i>|/<i>e</i> [%]", "Median [\\%]", ECC_MEDIAN_DIFFERENCE},
    {NULL, "largest<br>|Δ<i>e</i>|/<i>e</i> [%]", NULL, ECC_LARGEST_DIFFERENCE},
    {NULL, "largest<br>|Δ<i>l</i>| [rad]", "$|\\Delta l|$ [rad]", ECC_ANOMALY_DIFFERENCE},
    {NULL, "roughness", NULL, ECC_ROUGHNESS},
    {"time (ms)", "time [ms]", "Time [ms]", ECC_SECONDS}};

size_t ecc_ranking_columns(const ecc_study *study, ecc_ranking_column columns[ECC_MOST_COLUMNS]) {
    size_t count = 0;
    for (const ecc_ranking_column *column = all_columns; column < all_columns + ECC_COUNT(all_columns); column++) {
        bool has_value = false;
        for (const ecc_method *method = study->methods; method < study->methods + study->method_count; method++)
            has_value |= column->score >= 0 ? !isnan(method->standing.scores[column->score])
                                            : study->waveform_count > 1 && method->standing.outcomes[column->outcome];
        if (has_value)
            columns[count++] = *column;
    }
    return count;
}

const char *ecc_ranking_cell(const ecc_method *method, const ecc_ranking_column *column, char text[32]) {
    if (column->score >= 0)
        return ecc_score_text(column->score, method->standing.scores[column->score], text);
    snprintf(text, 32, "%zu", method->standing.outcomes[column->outcome]);
    return text;
}

static void write_escaped(FILE *out, const char *text) {
    static const char *const commands[][2] = {
        {"\\", "\\textbackslash{}"}, {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"}, {"<", "\\textless{}"},
        {">", "\\textgreater{}"},    {"|", "\\textbar{}"},        {"σ", "$\\sigma$"},           {"\xEF\xBF\xBD", "?"}};
    while (*text) {
        char character[5] = "";
        ecc_next_character(&text, character);
        size_t c = 0;
        while (c < ECC_COUNT(commands) && strcmp(commands[c][0], character) != 0)
            c++;
        fprintf(out, "%s%s", strchr("&%$#_{}", *character) ? "\\" : "",
                c < ECC_COUNT(commands) ? commands[c][1] : character);
    }
}

/* 3e-05 is set as a power of ten. */
static void write_number(FILE *out, const char *text) {
    const char *power = strchr(text, 'e');
    if (power)
        fprintf(out, " & $%.*s\\times10^{%ld}$", (int)(power - text), text, strtol(power + 1, NULL, 10));
    else
        fprintf(out, " & %s", strcmp(text, "-") == 0 ? "--" : text);
}

static bool is_listed(const ecc_study *study, size_t method) {
    return study->methods[method].standing.measured && (method < MOST_LATEX_ROWS || study->methods[method].pen);
}

static void write_caption(const ecc_study *study, FILE *out) {
    const ecc_verdict verdict = ecc_verdict_of(study);
    size_t left_out = 0;
    for (size_t m = 0; m < study->method_count; m++)
        left_out += !is_listed(study, m);
    fputs("\\caption{", out);
    write_escaped(out, study->title);
    fputs(study->input_count == 1 && *study->waveforms->input ? ", on " : "", out);
    write_escaped(out, study->input_count == 1 ? ecc_short_path(study->waveforms->input) : "");
    fputs(".\n", out);
    write_escaped(out, verdict.grounds + verdict.rule);
    if (study->judged) {
        fputs("\nDifferences are from ", out);
        write_escaped(out, ecc_common_baseline(study));
        fprintf(out,
                ". The error is the $|\\Delta e|/e$ that nine tenths of a curve stay under%s; the median is that of "
                "$|\\Delta e|/e$ itself, and $|\\Delta l|$ the largest difference in mean anomaly.%s",
                study->judges[ECC_BY_ANSWER] ? ", less those bars" : "",
                study->waveform_count > 1 ? " Errors and times are medians over the waveforms." : "");
    }
    if (left_out)
        fprintf(out, "\nThe other %zu rank lower or could not run.", left_out);
    fputs("}\n", out);
}

void ecc_write_latex(const ecc_study *study, FILE *out) {
    ecc_ranking_column columns[ECC_MOST_COLUMNS];
    const size_t count = ecc_ranking_columns(study, columns);
    fputs("\\begin{table*}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n", out);
    write_caption(study, out);
    fputs("\\medskip\n\\begin{tabular}{rl", out);
    for (size_t c = 0; c < count; c++)
        fputs(columns[c].latex ? "r" : "", out);
    fputs("}\n\\hline\\hline\nRank & Method", out);
    for (size_t c = 0; c < count; c++)
        if (columns[c].latex)
            fprintf(out, " & %s", columns[c].latex);
    fputs(" \\\\\n\\hline\n", out);
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_method *method = &study->methods[m];
        if (!is_listed(study, m))
            continue;
        fprintf(out, method->rank ? "%zu & " : "-- & ", method->rank);
        write_escaped(out, method->name);
        char text[32];
        for (size_t c = 0; c < count; c++)
            if (columns[c].latex)
                write_number(out, ecc_ranking_cell(method, &columns[c], text));
        fputs(" \\\\\n", out);
    }
    fputs("\\hline\\hline\n\\end{tabular}\n\\end{table*}\n", out);
}
