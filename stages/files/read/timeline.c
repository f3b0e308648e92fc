#include <eccflow/numerics/vector.h>
#include <eccflow/read/reader.h>
#include <eccflow/read/restarts.h>
#include <float.h>

enum { GAP = 20 }; /* a step this many times its neighbours is a hole in the data */

ECC_KERNEL(survey_steps, (size_t length, const double *t, double range[2]), (length, t, range)) {
    double least = INFINITY, most = 0;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (size_t i = 1; i < length; i++) {
        const double step = t[i] - t[i - 1], sound = step > 0 ? step : 0;
        least = sound < least ? sound : least;
        most = sound > most ? sound : most;
    }
    range[0] = least;
    range[1] = most;
}

/* Refuses times that go back for any reason but a restart. */
static ecc_status check_order(const ecc_call *call, const char *where, size_t length, const double *t) {
    size_t backward = 0, forward = 0;
    for (size_t i = 0; i < length; i++) {
        if (!isfinite(t[i]))
            return ecc_fail(call, "%s: the time of sample %zu is %g; every time must be a finite number", where, i,
                            t[i]);
        backward += i > 0 && t[i] < t[i - 1];
        forward += i > 0 && t[i] > t[i - 1];
        if (i >= 3 && t[i] < t[i - 3] && t[i - 3] < t[i - 1] && (i + 1 == length || t[i + 1] > t[i - 1]))
            return ecc_fail(call,
                            "%s: the times do not increase: sample %zu, at t = %.15g, is out of place after %.15g. "
                            "Remove or repair it",
                            where, i, t[i], t[i - 1]);
    }
    if (backward > 2 + length / 10 || (length > 2 && forward < length / 2))
        return ecc_fail(call,
                        "%s: the times do not increase: of %zu steps, %zu go back and %zu stand still. Sort the rows "
                        "by time, write the times with more digits, or name the time column with `--columns`",
                        where, length - 1, backward, length - 1 - backward - forward);
    return ECC_OK;
}

/* A block that starts over from the first time and holds other numbers is another mode or radius, not a restart. */
static ecc_status check_blocks(const ecc_call *call, const char *where, size_t length, const double *t,
                               const double *witness, size_t stride) {
    size_t start = length - 1;
    while (start > 0 && t[start] != t[0])
        start--;
    const size_t block = length - start;
    if (start < block || t[block - 1] != t[length - 1])
        return ECC_OK;
    double difference = 0, size = 0;
    for (size_t i = 0; i < block; i++) {
        difference += fabs(witness[(start + i) * stride] - witness[i * stride]);
        size += fabs(witness[i * stride]);
    }
    if (difference > 0.1 * size)
        return ecc_fail(call,
                        "%s holds several waveforms one below the other: the times start over at sample %zu, with "
                        "other values. Put the modes side by side, or in one file each",
                        where, start);
    return ECC_OK;
}

/* Times that differ by a thousandth of the steps beside them are one time, rounded twice. */
static size_t mark_standing(size_t length, const double *t, bool *stands) {
    size_t count = 0;
    double next = INFINITY, next_step = 0;
    for (size_t i = length; i-- > 0;) {
        const double step = i > 0 ? fmin(t[i] - t[i - 1], next_step) : next_step;
        stands[i] = next - t[i] > 1e-3 * fmax(step, 0);
        if (stands[i]) {
            next_step = count++ ? next - t[i] : 0;
            next = t[i];
        }
    }
    return count;
}

static void warn_of_gap(const ecc_call *call, const char *where, size_t length, const double *t) {
    for (size_t i = 2; i + 1 < length; i++)
        if (t[i] - t[i - 1] > GAP * fmax(t[i - 1] - t[i - 2], t[i + 1] - t[i])) {
            ecc_warn(call, "time_gap",
                     "%s has no samples from t = %.10g to %.10g; is a restart missing? Results near there are unsafe",
                     where, t[i - 1], t[i]);
            return;
        }
}

/* The coarsest rounding, to single precision or to a power of ten, that explains the times nearest to `end`. */
static double find_rounding(const double *end, ptrdiff_t direction, double step) {
    enum { PROBES = 16 };
    bool single = fabs(*end) < FLT_MAX;
    for (ptrdiff_t i = 0; i < PROBES && single; i++)
        single = (float)end[direction * i] == end[direction * i];
    const double binary = single ? FLT_EPSILON * fabs(*end) : 0;
    double unit = pow(10, floor(log10(step / 2)));
    for (int digits = 0; digits < 8 && unit > binary; digits++) {
        bool fits = true;
        for (ptrdiff_t i = 0; i < PROBES && fits; i++)
            fits = fabs(remainder(end[direction * i], unit)) < 1e-3 * unit;
        if (fits)
            return unit;
        unit /= 10;
    }
    return binary;
}

/* Rounded times would put noise into every derivative. NULL when memory runs out. */
static const double *restore_even_grid(const ecc_call *call, size_t length, const double *t, const double steps[2]) {
    const size_t last = length - 1;
    const double step = (t[last] - t[0]) / (double)last, largest = fmax(fabs(t[0]), fabs(t[last]));
    if (length < 32 || steps[1] - steps[0] < fmax(1e-8 * step, 4 * DBL_EPSILON * largest))
        return t;
    const double rounding = fabs(t[0]) == largest ? find_rounding(t, 1, step) : find_rounding(t + last, -1, step);
    double mean = 0, moment = 0;
    for (size_t i = 0; i < length; i++) {
        const double error = t[i] - t[0] - step * (double)i;
        if (!(fabs(error) <= 1.01 * rounding && rounding <= step / 2))
            return t;
        mean += error / (double)length;
        moment += error * ((double)i - 0.5 * (double)last);
    }
    const double tilt = 12 * moment / ((double)last * (double)length * ((double)length + 1));
    double *even = ECC_KEEP(call, double, length);
    for (size_t i = 0; even && i < length; i++)
        even[i] = t[0] + mean - 0.5 * tilt * (double)last + (step + tilt) * (double)i;
    return even;
}

ecc_status ecc_make_timeline(const ecc_call *call, const char *where, size_t length, const double *t,
                             const double *witness, size_t stride, ecc_timeline *timeline) {
    *timeline = (ecc_timeline){length, t, NULL, length};
    if (length > ECC_MAX_SAMPLES)
        return ecc_fail(call, "%s has %zu samples, and the limit is %zu", where, length, ECC_MAX_SAMPLES);
    if (length < 2)
        return length ? check_order(call, where, length, t) : ECC_OK;
    double steps[2];
    survey_steps(call, length, t, steps);
    if (!(steps[0] > steps[1] / GAP)) {
        bool *stands = ECC_SCRATCH(call, bool, length);
        if (!stands || check_order(call, where, length, t) || check_blocks(call, where, length, t, witness, stride))
            return ECC_FAILED;
        timeline->length = mark_standing(length, t, stands);
        timeline->stands = timeline->length < length ? stands : NULL;
        if (!(timeline->t = ecc_gather(call, timeline, t, 1, 1)))
            return ECC_FAILED;
        survey_steps(call, timeline->length, timeline->t, steps);
        warn_of_gap(call, where, timeline->length, timeline->t);
    }
    if (timeline->length < length - length / 10)
        ecc_warn(call, "times_overlap", "%s: the times of %zu of its %zu samples come again; the later data are used",
                 where, length - timeline->length, length);
    else if (timeline->length < length)
        ecc_log(call, "%s: later data replace %zu samples whose times come again", where, length - timeline->length);
    if (timeline->length > 1)
        timeline->t = restore_even_grid(call, timeline->length, timeline->t, steps);
    return timeline->t ? ECC_OK : ECC_FAILED;
}

const double *ecc_gather(const ecc_call *call, const ecc_timeline *timeline, const double *numbers, size_t stride,
                         size_t parts) {
    if (!timeline->stands && stride == parts)
        return numbers;
    double *packed = ECC_KEEP(call, double, parts * timeline->length), *to = packed;
    for (size_t i = 0; packed && i < timeline->stored; i++)
        for (size_t part = 0; part < parts && (!timeline->stands || timeline->stands[i]); part++)
            *to++ = numbers[i * stride + part];
    return packed;
}
