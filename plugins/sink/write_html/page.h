/* The parts of the report. Every name and message goes through ecc_write_markup_text. */
#ifndef WRITE_HTML_PAGE_H
#define WRITE_HTML_PAGE_H

#include <eccflow/kit.h>
#include <eccflow/study/charts.h>

/* tables.c */
void write_sample(FILE *out, ecc_pen pen);
void write_legend(const ecc_study *study, FILE *out);
ecc_status write_standings(const ecc_study *study, FILE *out);
void write_trials(const ecc_study *study, const ecc_waveform *waveform, FILE *out);
ecc_status write_failures(const ecc_study *study, FILE *out);

/* graph.c: nothing unless the table lists the nodes that ran. */
ecc_status write_graph(const ecc_study *study, FILE *out);

static inline void write_between(FILE *out, const char *before, const char *text, const char *after) {
    fputs(before, out);
    ecc_write_markup_text(out, text);
    fputs(after, out);
}

static inline const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

#endif
