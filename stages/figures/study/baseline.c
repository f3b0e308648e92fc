/* Which curve the others are set against, and how far they are from it. */
#include "parts.h"

#include <eccflow/study/series.h>

#define NONE SIZE_MAX

/* A stretch of a text, without the spaces around it. */
typedef struct {
    const char *start;
    size_t length;
} word;

/* Takes the part of `rest` before `separator` off it. `rest` has no start after its last part. */
static word next_word(word *rest, char separator) {
    const char *end = memchr(rest->start, separator, rest->length);
    word found = {rest->start, end ? (size_t)(end - rest->start) : rest->length};
    *rest = end ? (word){end + 1, rest->length - found.length - 1} : (word){0};
    for (; found.length && *found.start == ' '; found.length--)
        found.start++;
    while (found.length && found.start[found.length - 1] == ' ')
        found.length--;
    return found;
}

static bool is(word wanted, const char *text) {
    return strlen(text) == wanted.length && memcmp(text, wanted.start, wanted.length) == 0;
}

/* A file answers to its name without its folder too. */
static bool has_label(const ecc_study *study, const ecc_method *method, word wanted) {
    for (size_t a = 0; a < study->axis_count && wanted.length; a++) {
        const char *slash = strrchr(method->labels[a], '/');
        if (is(wanted, method->labels[a]) || (slash && is(wanted, slash + 1)))
            return true;
    }
    return false;
}

static bool answers_to(const ecc_study *study, const ecc_method *method, word name) {
    if (is(name, "first") || has_label(study, method, name))
        return true;
    while (name.start)
        if (!has_label(study, method, next_word(&name, '+')))
            return false;
    return true;
}

/* The first method of that name that measured the waveform; if that is NULL, the first of that name. */
static size_t find_method(const ecc_study *study, const ecc_waveform *waveform, word name) {
    for (size_t m = 0; m < study->method_count; m++)
        if ((!waveform || waveform->trials[m].count) && answers_to(study, &study->methods[m], name))
            return m;
    return NONE;
}

static ecc_status check_candidates(const ecc_study *study, const char *candidates) {
    bool measured = false, has_truth = false, wants_truth = false;
    for (size_t w = 0; w < study->waveform_count; w++) {
        measured |= study->waveforms[w].measured > 0;
        has_truth |= study->waveforms[w].has_truth;
    }
    for (word rest = {candidates, strlen(candidates)}; rest.start;) {
        const word name = next_word(&rest, ',');
        wants_truth |= is(name, "truth");
        if (!measured || (is(name, "truth") ? has_truth : find_method(study, NULL, name) != NONE))
            return ECC_OK;
    }
    if (wants_truth)
        return ecc_fail(study->call,
                        "the baseline is the truth, and none is known where these waveforms were measured; "
                        "give it with `--truth TABLE`, or name a method");
    return ecc_fail(study->call, "the baseline '%s' is none of the methods; give truth, first, or labels such as '%s'",
                    candidates, study->methods[0].name);
}

static void set_difference(ecc_trial *trial, size_t i, double e, double anomaly) {
    const double relative = trial->e[i] == e ? 0 : (trial->e[i] - e) / fabs(e);
    trial->e_difference[i] = isfinite(relative) ? relative : NAN;
    trial->anomaly_difference[i] = remainder(trial->anomaly[i] - anomaly, 2 * ECC_PI);
}

/* Rows at the same reference point are compared as they are. */
static void differ_from(const ecc_trial *base, const ecc_curve *e, ecc_trial *trial) {
    for (size_t i = 0, k = 0; i < trial->count; i++) {
        const double key = trial->key[i];
        while (k + 1 < base->count && base->key[k] < key)
            k++;
        if (base->key[k] == key)
            set_difference(trial, i, base->e[k], base->anomaly[k]);
        else if (base->count > 1)
            set_difference(trial, i, ecc_curve_within(e, key),
                           ecc_anomaly_between(base->count, base->key, base->anomaly, key));
    }
}

static ecc_status score(const ecc_call *call, ecc_trial *trial) {
    double *sizes = ECC_SCRATCH(call, double, trial->count);
    if (!sizes)
        return ECC_FAILED;
    for (size_t i = 0; i < trial->count; i++) {
        sizes[i] = fabs(trial->e_difference[i]);
        trial->scores[ECC_LARGEST_DIFFERENCE] = fmax(trial->scores[ECC_LARGEST_DIFFERENCE], sizes[i]);
        trial->scores[ECC_ANOMALY_DIFFERENCE] =
            fmax(trial->scores[ECC_ANOMALY_DIFFERENCE], fabs(trial->anomaly_difference[i]));
    }
    trial->scores[ECC_MEDIAN_DIFFERENCE] = quantile(trial->count, sizes, 0.5);
    return ECC_OK;
}

/* `base` is NULL for the truth. */
static ecc_status compare_with(const ecc_study *study, const ecc_waveform *waveform, const ecc_trial *base) {
    ecc_curve e;
    if (base && base->count > 1 && ecc_spline(study->call, base->count, base->key, base->e, &e))
        return ECC_FAILED;
    for (size_t m = 0; m < study->method_count; m++) {
        ecc_trial *trial = &waveform->trials[m];
        if (base && trial == base)
            continue;
        if (base)
            differ_from(base, &e, trial);
        for (size_t i = 0; !base && i < trial->count; i++)
            set_difference(trial, i, trial->true_e[i], trial->true_anomaly[i]);
        if (score(study->call, trial))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status take_differences(ecc_study *study, const char *candidates) {
    if (check_candidates(study, candidates))
        return ECC_FAILED;
    for (ecc_waveform *waveform = study->waveforms; waveform < study->waveforms + study->waveform_count; waveform++) {
        size_t method = NONE;
        bool by_truth = false;
        for (word rest = {candidates, strlen(candidates)}; rest.start && method == NONE;) {
            const word name = next_word(&rest, ',');
            by_truth |= is(name, "truth") && waveform->has_truth;
            method = find_method(study, waveform, name);
        }
        waveform->baseline = by_truth ? "the truth" : method != NONE ? study->methods[method].name : NULL;
        waveform->standard = method != NONE       ? method
                             : waveform->measured ? find_method(study, waveform, (word){"first", 5})
                                                  : 0;
        if (ecc_cancelled(study->call) ||
            (waveform->baseline && compare_with(study, waveform, by_truth ? NULL : &waveform->trials[method])))
            return ECC_FAILED;
    }
    return ECC_OK;
}

const char *ecc_common_baseline(const ecc_study *study) {
    const char *common = NULL;
    for (size_t w = 0; w < study->waveform_count; w++) {
        const char *own = study->waveforms[w].baseline;
        if (own && common && strcmp(own, common) != 0)
            return "each waveform's baseline";
        common = own ? own : common;
    }
    return common;
}
