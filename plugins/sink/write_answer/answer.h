/* A result as write_answer shows it. */
#ifndef WRITE_ANSWER_H
#define WRITE_ANSWER_H

#include <eccflow/kit.h>
#include <stdio.h>

/* Longer results become a chart and a few rows, which with the rest and some warnings fit 40 lines. */
enum { LINE_WIDTH = 80, MOST_ROWS = 16 };

/* Columns that the result lacks are NULL, and only `t` and `e` are required. */
typedef struct {
    const ecc_table *table;
    size_t rows;
    const double *t, *t_error, *f, *e, *e_error, *anomaly, *anomaly_error;
    const char *const *status, *const *measured_by;
    bool by_frequency; /* `f` was asked for; else it is the mean frequency at `t` */
    const char *e_name, *anomaly_name, *time_unit, *frequency_unit;
    bool is_ascii;
} answer;

bool row_is(const answer *shown, size_t row, const char *status);

/* numbers.c. A text is returned by value, so that it can stand among the arguments of printf. */
typedef struct {
    char text[96];
} phrase;
phrase say(const char *format, ...) ECC_PRINTF(1);
/* "0.2144 ± 0.0002", to the digits that the error supports; with an error that is NaN or 0, to `digits`. */
phrase with_error(const answer *shown, double value, double error, int digits);
/* Two digits, rounded up. */
phrase as_bound(double bound);
/* Enough digits to tell the times of this result apart, also on a GPS axis. */
int time_digits(const answer *shown);
/* In characters, not bytes. */
int width_of(const char *text);

/* rows.c */
void write_point(const answer *shown, FILE *out);
/* `count` rows, evenly chosen, from the first to the last. */
void write_rows(const answer *shown, size_t count, FILE *out);

/* chart.c: e against t. */
void write_chart(const answer *shown, FILE *out);

#endif
