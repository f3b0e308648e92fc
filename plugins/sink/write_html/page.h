/* The parts of the report. Every name and message goes through ecc_write_markup_text. */
#ifndef WRITE_HTML_PAGE_H
#define WRITE_HTML_PAGE_H

#include <eccflow/kit.h>
#include <eccflow/study/charts.h>

/* Of a long table, only this many rows show at first, and those of the methods that are drawn. */
enum { ROWS_SHOWN = 10 };

/* maps.c */
void write_sample(FILE *out, ecc_pen pen);
ecc_status write_legend(const ecc_study *study, FILE *out);
void write_map(const ecc_study *study, const ecc_heat_map *map, bool has_method_rows, FILE *out);
/* After a table with this many rows, the switch that shows them all, if it needs one. */
void end_table(size_t rows, FILE *out);

/* tables.c */
void write_ranking(const ecc_study *study, FILE *out);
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
