/* Scores and failures over all the waveforms. */
#include "parts.h"

#include <stdio.h>
#include <stdlib.h>

const char *const ecc_score_headings[ECC_SCORES] = {"median de/e (%)", "largest de/e (%)", "largest dl (rad)",
                                                    "roughness",       "time (ms)",        "error (%)"};

const char *ecc_score_text(int score, double value, char text[32]) {
    static const double units[ECC_SCORES] = {100, 100, 1, 1, 1000, 100};
    const double shown = value * units[score];
    if (isnan(shown))
        return "-";
    if (shown < 1e-12) /* round-off */
        return "0";
    if (shown < 1e-4 || shown >= 1e6)
        snprintf(text, 32, "%.0e", shown);
    else
        snprintf(text, 32, "%.*f", (int)fmax(0, 1 - floor(log10(shown))), shown);
    return text;
}

static int by_size(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double quantile(size_t count, double *values, double fraction) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[kept++] = values[i];
    for (size_t i = kept; i < count; i++)
        values[i] = NAN;
    if (!kept)
        return NAN;
    qsort(values, kept, sizeof *values, by_size);
    const double place = fraction * (kept - 1), below = values[(size_t)place];
    return below + (place - floor(place)) * (values[(size_t)ceil(place)] - below);
}

ecc_status ecc_standing_of(const ecc_study *study, size_t method, ecc_standing *standing) {
    double *values = ECC_SCRATCH(study->call, double, study->waveform_count);
    if (!values)
        return ECC_FAILED;
    *standing = (ecc_standing){0};
    for (size_t w = 0; w < study->waveform_count; w++) {
        standing->measured += study->waveforms[w].trials[method].count > 0;
        standing->outcomes[study->waveforms[w].trials[method].outcome]++;
        standing->worst_error = fmax(standing->worst_error, study->waveforms[w].trials[method].scores[ECC_ERROR]);
    }
    for (int score = 0; score < ECC_SCORES; score++) {
        for (size_t w = 0; w < study->waveform_count; w++)
            values[w] = study->waveforms[w].trials[method].scores[score];
        const bool is_largest = score == ECC_LARGEST_DIFFERENCE || score == ECC_ANOMALY_DIFFERENCE;
        standing->scores[score] = quantile(study->waveform_count, values, is_largest ? 1 : 0.5);
    }
    return ECC_OK;
}

static const char *after_number(const char *text) {
    const char *digits = text + (*text == '-');
    return *digits >= '0' && *digits <= '9' ? digits + strspn(digits, "0123456789.") : text;
}

static bool differ_in_numbers_only(const char *one, const char *other) {
    for (;; one++, other++) {
        one = after_number(one);
        other = after_number(other);
        if (*one != *other || !*one)
            return *one == *other;
    }
}

/* Of equally common reasons, the one that was met first comes first. */
static void move_up(ecc_reason *reasons, size_t r) {
    for (; r && reasons[r - 1].count < reasons[r].count; r--) {
        const ecc_reason moved = reasons[r];
        reasons[r] = reasons[r - 1];
        reasons[r - 1] = moved;
    }
}

ecc_status ecc_list_reasons(const ecc_study *study, size_t *count, ecc_reason **reasons) {
    const size_t waveforms = study->waveform_count, methods = study->method_count;
    ecc_reason *found = *reasons = ECC_SCRATCH(study->call, ecc_reason, waveforms * methods);
    *count = 0;
    for (size_t trial = 0; found && trial < waveforms * methods; trial++) {
        const size_t w = trial / methods, m = trial % methods;
        const char *message = study->waveforms[w].trials[m].failure;
        if (!*message)
            continue;
        size_t r = 0;
        while (r < *count && !differ_in_numbers_only(found[r].message, message))
            r++;
        if (r == *count) {
            bool *marks = ECC_SCRATCH(study->call, bool, waveforms + methods);
            if (!marks || ecc_cancelled(study->call))
                return ECC_FAILED;
            memset(marks, 0, (waveforms + methods) * sizeof *marks);
            found[(*count)++] = (ecc_reason){message, .waveforms = marks, .methods = marks + waveforms};
        }
        found[r].count++;
        found[r].varies |= strcmp(found[r].message, message) != 0;
        found[r].waveform_count += !found[r].waveforms[w];
        found[r].method_count += !found[r].methods[m];
        found[r].waveforms[w] = found[r].methods[m] = true;
        move_up(found, r);
    }
    return found ? ECC_OK : ECC_FAILED;
}
