/* e against t in characters. A Braille character is a grid of 2 by 4 dots, which makes a line fine enough to read. */
#include "answer.h"

enum { COLUMNS = 60, LINES = 8, DOTS_ACROSS = 2, DOTS_DOWN = 4, LABEL_WIDTH = 9 };
enum { LAST_X = COLUMNS * DOTS_ACROSS - 1, LAST_Y = LINES * DOTS_DOWN - 1 };
enum { TOP_DOTS = 0x09, BOTTOM_DOTS = 0xC0, BOUND = 0x100 };
static const unsigned DOT_BITS[DOTS_DOWN][DOTS_ACROSS] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
/* Upper bounds are marks, with room between them, so that they are not taken for a curve. */
enum { BOUND_SPACING = 3 };

typedef struct {
    double t_low, t_high, e_low, e_high;
    unsigned cells[LINES][COLUMNS];
} chart;

/* Outwards, to two digits of the range, so that the labels are exact. */
static void round_limits(chart *self) {
    const double step = pow(10, floor(log10(self->e_high - self->e_low)) - 1);
    self->e_low = step * floor(self->e_low / step);
    self->e_high = step * ceil(self->e_high / step);
}

/* The axis starts at e = 0, so that a wiggle looks as small as it is. False if there is nothing to draw. */
static bool find_limits(const answer *shown, chart *self) {
    *self = (chart){INFINITY, -INFINITY, 0, 0};
    for (size_t row = 0; row < shown->rows; row++) {
        if (!isfinite(shown->t[row]) || !isfinite(shown->e[row]))
            continue;
        self->t_low = fmin(self->t_low, shown->t[row]);
        self->t_high = fmax(self->t_high, shown->t[row]);
        self->e_low = fmin(self->e_low, shown->e[row]);
        self->e_high = fmax(self->e_high, shown->e[row]);
    }
    if (!isnormal(self->t_high - self->t_low) || !isnormal(self->e_high - self->e_low))
        return false;
    round_limits(self);
    return true;
}

static void plot_row(const answer *shown, size_t row, chart *self) {
    const double across = (shown->t[row] - self->t_low) / (self->t_high - self->t_low);
    const double down = (self->e_high - shown->e[row]) / (self->e_high - self->e_low);
    if (!isfinite(across) || !isfinite(down))
        return;
    const long x = lround(LAST_X * across), y = lround(LAST_Y * fmin(1, fmax(0, down)));
    unsigned *line = self->cells[y / DOTS_DOWN];
    if (row_is(shown, row, ECC_ROW_UPPER_BOUND))
        line[x / DOTS_ACROSS / BOUND_SPACING * BOUND_SPACING] |= BOUND;
    else
        line[x / DOTS_ACROSS] |= DOT_BITS[y % DOTS_DOWN][x % DOTS_ACROSS];
}

static void write_cell(unsigned dots, bool is_ascii, FILE *out) {
    if (!dots || dots & BOUND)
        fputc(dots ? 'v' : ' ', out);
    else if (is_ascii)
        fputc(!(dots & ~TOP_DOTS) ? '\'' : !(dots & ~BOTTOM_DOTS) ? '.' : '-', out);
    else /* U+2800 + dots */
        fprintf(out, "\xE2%c%c", 0xA0 | dots >> 6, 0x80 | (dots & 0x3F));
}

static void write_line(const answer *shown, const chart *self, int line, FILE *out) {
    const bool has_tick = line == 0 || line == LINES - 1;
    const phrase label = has_tick                ? say("%.3g", line ? self->e_low : self->e_high)
                         : line == LINES / 2 - 1 ? say("%.*s", LABEL_WIDTH, shown->e_name)
                                                 : (phrase){""};
    fprintf(out, "%*s %s", LABEL_WIDTH, label.text, shown->is_ascii ? "|" : has_tick ? "┤" : "│");
    int end = COLUMNS;
    while (end && !self->cells[line][end - 1])
        end--;
    for (int column = 0; column < end; column++)
        write_cell(self->cells[line][column], shown->is_ascii, out);
    fputc('\n', out);
}

static void write_time_axis(const answer *shown, const chart *self, FILE *out) {
    fprintf(out, "%*s %s", LABEL_WIDTH, "", shown->is_ascii ? "+" : "└");
    for (int column = 0; column < COLUMNS; column++)
        fputs(shown->is_ascii ? "-" : "─", out);
    const phrase first = say("%.*g", time_digits(shown), self->t_low);
    const phrase last = say("%.*g", time_digits(shown), self->t_high);
    const phrase name = *shown->time_unit ? say("t [%s]", shown->time_unit) : say("t");
    const int before = (COLUMNS - width_of(name.text)) / 2, after = COLUMNS - before - width_of(name.text);
    fprintf(out, "\n%*s  %-*s%s%*s\n\n", LABEL_WIDTH, "", before, first.text, name.text, after, last.text);
}

void write_chart(const answer *shown, FILE *out) {
    chart drawn;
    if (!find_limits(shown, &drawn))
        return;
    for (size_t row = 0; row < shown->rows; row++)
        plot_row(shown, row, &drawn);
    for (int line = 0; line < LINES; line++)
        write_line(shown, &drawn, line, out);
    write_time_axis(shown, &drawn, out);
}
