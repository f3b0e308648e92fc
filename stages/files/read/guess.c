/* Telling from the numbers alone what columns hold. Whatever could be read in two ways is refused. */
#include "assembly.h"
#include <math.h>

typedef struct {
    double least, most;
    size_t crossings, rises, falls;
} outline;

static double at(const ecc_column *column, size_t i) {
    return column->numbers[i * column->stride];
}

static outline outline_of(const ecc_column *column) {
    outline shape = {INFINITY, -INFINITY};
    double previous = at(column, 0);
    for (size_t i = 0; i < column->length; i++) {
        const double value = at(column, i);
        shape.least = value < shape.least ? value : shape.least;
        shape.most = value > shape.most ? value : shape.most;
        shape.crossings += (value < 0) != (previous < 0);
        shape.rises += value > previous;
        shape.falls += value < previous;
        previous = value;
    }
    return shape;
}

static bool oscillates(outline shape) {
    return shape.crossings >= 2 && shape.most < -20 * shape.least && -shape.least < 20 * shape.most;
}

static bool is_steady(outline shape) {
    return shape.rises > 2 * shape.falls || shape.falls > 2 * shape.rises;
}

/* It runs through several turns, or it is wrapped and fills one. */
static bool is_phase(outline shape) {
    const double turns = (shape.most - shape.least) / (2 * ECC_PI);
    return is_steady(shape) && (turns > 2 || (turns > 0.95 && turns < 1.0001));
}

static bool is_amplitude(outline shape) {
    return shape.least >= -1e-3 * shape.most && shape.most > 0;
}

/* A data frame's row numbers, with the times beside them. */
static bool is_index(const ecc_column *column, const ecc_column *next) {
    size_t steps = 0;
    for (size_t i = 1; i < column->length; i++) {
        if (at(column, i) != floor(at(column, i)))
            return false;
        steps += at(column, i) == at(column, i - 1) + 1;
    }
    const outline times = outline_of(next);
    return steps >= column->length - 1 - column->length / 10 && times.rises > 9 * times.falls;
}

static bool is_modulus(const ecc_column *column, const ecc_column *re, const ecc_column *im) {
    double misfit = 0, size = 0;
    for (size_t i = 0; i < column->length && column->length == re->length; i += 1 + column->length / 256) {
        misfit += fabs(at(column, i) - hypot(at(re, i), at(im, i)));
        size += at(column, i);
    }
    return misfit < 1e-4 * size;
}

static bool is_elliptic(const ecc_source *source, const ecc_column *time, const ecc_column *re, const ecc_column *im) {
    const size_t length = ecc_min_size(time->length, 1 << 17); /* the first orbits show it */
    double *t = ECC_SCRATCH(source->call, double, 3 * length), ellipticity[2];
    for (size_t i = 0; t && i < length; i++) {
        t[i] = at(time, i);
        t[length + 2 * i] = at(re, i);
        t[length + 2 * i + 1] = at(im, i);
    }
    return !t || ecc_find_ellipticity(length, t, t + length, ellipticity);
}

static ecc_status refuse(const ecc_source *source, const char *why) {
    return ecc_fail(source->call,
                    "%s does not name its columns, and %s. Say what they hold with `--columns`, as in t,re,im or "
                    "t,amp,phase or t,hplus,hcross or t,omega (- skips a column)",
                    source->where, why);
}

/* `first` and `second` are the two columns that follow the time; `rest` more follow them. */
static ecc_status guess_pair(const ecc_source *source, const ecc_column *time, const ecc_column *first, size_t rest,
                             ecc_meaning *meanings) {
    const ecc_column *second = first + 1;
    if (first->length != time->length || second->length != time->length || second->is_complex)
        return refuse(source, "they differ in length or type");
    const outline one = outline_of(first), two = outline_of(second);
    bool is_explained = source->file.has_mode || !rest;
    for (size_t k = 0; k < rest; k++)
        is_explained |= is_modulus(second + 1 + k, first, second);
    if (!is_explained)
        return refuse(source, "there are more than one mode needs");
    if (is_amplitude(one) && !is_phase(one) && is_phase(two)) {
        meanings[0].role = ECC_AMPLITUDE;
        meanings[1].role = ECC_PHASE;
        ecc_log(source->call, "%s does not name its columns; their numbers show time, amplitude, phase", source->where);
        return ECC_OK;
    }
    /* A file named after its mode may be a short restart, or a mode that is zero. */
    if (source->file.has_mode ? is_phase(one) || is_phase(two) : !oscillates(one) || !oscillates(two))
        return refuse(source, "they look like neither real and imaginary parts nor an amplitude and a phase");
    if (!source->file.has_mode && is_elliptic(source, time, first, second))
        return refuse(source, "they could be h+ and hx of an inclined binary, or one mode of a precessing one");
    meanings[0].role = ECC_REAL;
    meanings[1].role = ECC_IMAGINARY;
    return ECC_OK;
}

ecc_status ecc_guess_columns(const ecc_source *source, size_t count, const ecc_column *columns, ecc_meaning *meanings) {
    size_t time = 0, first = 0, end;
    while (time < count && (meanings[time].role != ECC_TIME || meanings[time].zeroecc))
        time++;
    while (columns[first].name)
        first++;
    for (end = first; end < count && !columns[end].name;)
        end++;
    if (time == count) {
        const bool has_room = end - first >= 4 || (end - first == 3 && columns[first + 2].is_complex);
        time = first + (has_room && is_index(&columns[first], &columns[first + 1]));
        meanings[time].role = ECC_TIME;
        first = time + 1;
    }
    if (end - first == 1 && columns[first].is_complex) {
        meanings[first].role = ECC_COMPLEX;
        return ECC_OK;
    }
    if (end - first < 2)
        return refuse(source, "there are too few for a time and a complex waveform");
    if (columns[first].is_complex)
        return refuse(source, "several are complex (name those as in t,h22,h21)");
    return guess_pair(source, &columns[time], &columns[first], end - first - 2, &meanings[first]);
}
