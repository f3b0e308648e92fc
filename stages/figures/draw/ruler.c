/* The range of an axis, its ticks, and their labels. */
#include "parts.h"

#include <stdlib.h>

#define MINUS "−"
enum { SIGNED_DECADES = 4 };

typedef struct {
    double low, high, lowest_positive;
} extent;

static extent extent_of(const ecc_chart *chart, bool is_vertical) {
    extent found = {INFINITY, -INFINITY, INFINITY};
    for (const ecc_line *line = chart->lines; line && line < chart->lines + chart->count; line++)
        for (size_t i = 0; i < line->count && !line->is_extra; i++) {
            const double value = is_vertical ? line_height(line, i) : line->x[i];
            if (!isfinite(line->x[i]) || !isfinite(line_height(line, i)))
                continue;
            found.low = value < found.low ? value : found.low;
            found.high = value > found.high ? value : found.high;
            found.lowest_positive = value > 0 && value < found.lowest_positive ? value : found.lowest_positive;
        }
    return found;
}

static double transformed(const ruler *axis, double value) {
    if (axis->scale == ECC_LOGARITHMIC)
        return value > 0 ? log10(value) : NAN;
    return axis->scale == ECC_SIGNED_LOGARITHMIC ? asinh(1.5 * value / axis->threshold) : value;
}

double along_ruler(const ruler *axis, double value) {
    return (transformed(axis, value) - axis->low) / (axis->high - axis->low);
}

static void add_tick(ruler *axis, double value, const char *label) {
    const double along = along_ruler(axis, value);
    if (axis->tick_count == MOST_TICKS || !(along > -1e-9 && along < 1 + 1e-9))
        return;
    snprintf(axis->labels[axis->tick_count], sizeof axis->labels[0], "%s%.27s", *label == '-' ? MINUS : "",
             label + (*label == '-'));
    axis->ticks[axis->tick_count++] = value;
}

static void add_power_tick(ruler *axis, int multiple, int exponent) {
    const double value = multiple * pow(10, exponent);
    char label[32], factor[16] = "";
    if (abs(multiple) != 1)
        snprintf(factor, sizeof factor, "%d×", multiple);
    const bool has_short_labels =
        axis->scale == ECC_LOGARITHMIC ? axis->low > -4 && axis->high < 4 : abs(exponent) <= 3;
    if (has_short_labels || !exponent)
        snprintf(label, sizeof label, "%g", value);
    else
        snprintf(label, sizeof label, "%s10^{%s%d}", multiple == -1 ? "-" : factor, exponent < 0 ? MINUS : "",
                 abs(exponent));
    add_tick(axis, value, label);
}

static void add_logarithmic_ticks(ruler *axis) {
    const double decades = axis->high - axis->low;
    const int stride = (int)ceil(decades / 7);
    for (int exponent = stride * (int)floor(axis->low / stride); exponent <= axis->high; exponent += stride) {
        add_power_tick(axis, 1, exponent);
        for (int multiple = 2; multiple <= 8 && decades < 2.2; multiple++)
            if (decades < 0.6 || multiple == 2 || multiple == 5)
                add_power_tick(axis, multiple, exponent);
    }
}

static void add_signed_ticks(ruler *axis) {
    const int lowest = (int)lround(log10(axis->threshold));
    add_tick(axis, 0, "0");
    for (int decade = 0; decade <= SIGNED_DECADES + 1; decade++) {
        add_power_tick(axis, -1, lowest + decade);
        add_power_tick(axis, 1, lowest + decade);
    }
}

/* Ticks count from an offset where the values differ only in their last digits, as GPS times do, and in a power of ten
 * where they are very large or small. */
static void add_linear_ticks(ruler *axis, double *offset, int *exponent) {
    const double span = axis->high - axis->low, decade = pow(10, floor(log10(span / 4.2))), ratio = span / 4.2 / decade;
    const double step = decade * (ratio < 1.6 ? 1 : ratio < 3.6 ? 2 : ratio < 8 ? 5 : 10);
    if (fabs(axis->high) > 2000 * span)
        *offset = 10 * decade * round(axis->high / (10 * decade));
    const int size = (int)floor(log10(fmax(fabs(axis->low - *offset), fabs(axis->high - *offset))));
    *exponent = size > 4 || size < -2 ? size : 0;
    const int decimals = (int)fmax(0, *exponent - floor(log10(step) + 1e-9));
    const double first = ceil((axis->low - *offset) / step - 1e-9);
    for (int i = 0; i < MOST_TICKS; i++) {
        char label[32];
        snprintf(label, sizeof label, "%.*f", decimals, (first + i) * step / pow(10, *exponent));
        add_tick(axis, *offset + (first + i) * step, label);
    }
}

static void write_title(ruler *axis, const ecc_axis *given, double offset, int exponent) {
    char shift[48] = "", power[32] = "";
    if (offset)
        snprintf(shift, sizeof shift, " %s %.15g", offset > 0 ? MINUS : "+", fabs(offset));
    if (exponent)
        snprintf(power, sizeof power, "10^{%s%d}%s", exponent < 0 ? MINUS : "", abs(exponent), given->unit ? " " : "");
    const bool has_unit = exponent || given->unit;
    snprintf(axis->title, sizeof axis->title, "%.70s%s%s%s%.30s%s", given->quantity, shift, has_unit ? " [" : "", power,
             given->unit ? given->unit : "", has_unit ? "]" : "");
}

static void add_angle_ticks(ruler *axis) {
    static const char *const labels[] = {"0", "π/2", "π", "3π/2", "2π"};
    for (size_t i = 0; i < ECC_COUNT(labels); i++)
        add_tick(axis, i * ECC_PI / 2, labels[i]);
}

bool fit_ruler(const ecc_chart *chart, bool is_vertical, ruler *fitted) {
    const ecc_axis *given = is_vertical ? &chart->y : &chart->x;
    extent data = extent_of(chart, is_vertical);
    if (given->is_fixed && data.low <= data.high) {
        data.low = given->low;
        data.high = given->high;
    } else if (given->low < given->high) {
        data.low = fmax(data.low, given->low);
        data.high = fmin(data.high, given->high);
    }
    *fitted = (ruler){given->scale};
    if (given->scale == ECC_WIDE_IF_NEEDED)
        fitted->scale = data.low > 0 && data.high > 30 * data.low ? ECC_LOGARITHMIC : ECC_LINEAR;
    if (fitted->scale == ECC_LOGARITHMIC)
        data.low = fmax(data.low, data.lowest_positive);
    const double largest = fmax(fabs(data.low), fabs(data.high));
    if (!(data.low <= data.high) || largest > 1e150)
        return false;
    fitted->threshold = pow(10, largest > 1e-150 ? ceil(log10(largest)) - SIGNED_DECADES : 0);
    if (fitted->scale == ECC_SIGNED_LOGARITHMIC)
        data = (extent){fmin(data.low, -fitted->threshold), fmax(data.high, fitted->threshold)};
    if (fitted->scale == ECC_ANGLE)
        data = (extent){0, 2 * ECC_PI};
    const double low = transformed(fitted, data.low), high = transformed(fitted, data.high);
    const bool is_flat = !(high - low > 1e-13 * fabs(high) + 1e-150);
    const double margin = !is_flat              ? (high - low) * (is_vertical ? 0.05 : 0.025)
                          : fabs(high) > 1e-150 ? 0.1 * fabs(high)
                                                : 1;
    fitted->low = low - margin;
    fitted->high = high + margin;
    double offset = 0;
    int exponent = 0;
    if (fitted->scale == ECC_LINEAR)
        add_linear_ticks(fitted, &offset, &exponent);
    else if (fitted->scale == ECC_LOGARITHMIC)
        add_logarithmic_ticks(fitted);
    else if (fitted->scale == ECC_ANGLE)
        add_angle_ticks(fitted);
    else
        add_signed_ticks(fitted);
    write_title(fitted, given, offset, exponent);
    return true;
}
