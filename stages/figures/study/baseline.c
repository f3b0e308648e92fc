/* Which curve the others are set against, and how far they are from it. */
#include "parts.h"

#include <eccflow/study/series.h>

#define NONE SIZE_MAX
/* A curve's error is the level that this share of its points stays under. A median would miss a fault on a third of the
 * curve, and the largest difference would rank methods by their last orbit alone. */
#define SHARE_OF_POINTS 0.9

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
        if (!measured || is(name, "measure") ||
            (is(name, "truth") ? has_truth : find_method(study, NULL, name) != NONE))
            return ECC_OK;
    }
    if (wants_truth)
        return ecc_fail(study->call,
                        "the baseline is the truth, and none is known where these waveforms were measured; "
                        "give it with `--truth TABLE`, or name a method");
    return ecc_fail(study->call,
                    "the baseline '%s' is none of the methods; give truth, measure, first, or labels such as '%s'",
                    candidates, study->methods[0].name);
}

static void set_difference(ecc_trial *trial, size_t i, double e, double error, double anomaly) {
    const double relative = trial->e[i] == e ? 0 : (trial->e[i] - e) / fabs(e);
    trial->base_e[i] = e;
    trial->base_error[i] = error;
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
            set_difference(trial, i, base->e[k], 0, base->anomaly[k]);
        else if (base->count > 1)
            set_difference(trial, i, ecc_curve_within(e, key), 0,
                           ecc_anomaly_between(base->count, base->key, base->anomaly, key));
    }
}

static ecc_status score(const ecc_call *call, ecc_trial *trial) {
    double *sizes = ECC_SCRATCH(call, double, 2 * trial->count), first = NAN;
    if (!sizes)
        return ECC_FAILED;
    double *excesses = sizes + trial->count;
    for (size_t i = 0; i < trial->count; i++) {
        sizes[i] = excesses[i] = fabs(trial->e_difference[i]);
        if (isnan(sizes[i]))
            continue;
        excesses[i] = fmax(0, sizes[i] - BARS_ALLOWED * trial->base_error[i] / fabs(trial->base_e[i]));
        trial->peak = fmax(trial->peak, excesses[i]);
        first = isnan(first) ? trial->key[i] : first;
        trial->span = trial->key[i] - first;
        trial->scores[ECC_LARGEST_DIFFERENCE] = fmax(trial->scores[ECC_LARGEST_DIFFERENCE], sizes[i]);
        trial->scores[ECC_ANOMALY_DIFFERENCE] =
            fmax(trial->scores[ECC_ANOMALY_DIFFERENCE], fabs(trial->anomaly_difference[i]));
    }
    trial->scores[ECC_MEDIAN_DIFFERENCE] = quantile(trial->count, sizes, 0.5);
    trial->level = quantile(trial->count, sizes, SHARE_OF_POINTS);
    trial->scores[ECC_ERROR] = quantile(trial->count, excesses, SHARE_OF_POINTS);
    return ECC_OK;
}

static ecc_status take_from_baseline(const ecc_study *study, const ecc_waveform *waveform) {
    const ecc_trial *base = waveform->judge == ECC_BY_METHOD ? &waveform->trials[waveform->standard] : NULL;
    ecc_curve e;
    if (base && base->count > 1 && ecc_spline(study->call, base->count, base->key, base->e, &e))
        return ECC_FAILED;
    for (ecc_trial *trial = waveform->trials; trial < waveform->trials + study->method_count; trial++) {
        if (trial == base)
            continue;
        if (base)
            differ_from(base, &e, trial);
        for (size_t i = 0; waveform->judge == ECC_BY_TRUTH && i < trial->count; i++)
            set_difference(trial, i, trial->true_e[i], 0, trial->true_anomaly[i]);
        for (size_t i = 0; waveform->judge == ECC_BY_ANSWER && i < trial->count; i++)
            set_difference(trial, i, trial->answer_e[i], trial->answer_error[i], trial->answer_anomaly[i]);
        if (score(study->call, trial))
            return ECC_FAILED;
    }
    return ECC_OK;
}

/* NaN if it has no row in common with the answer. */
static double mean_distance_from_answer(const ecc_trial *trial) {
    double sum = 0, count = 0;
    for (size_t i = 0; i < trial->count; i++)
        if (!isnan(trial->answer_e[i])) {
            sum += fabs(trial->e[i] - trial->answer_e[i]);
            count++;
        }
    return sum / count;
}

/* A sweep over files, definitions or the like changes what measure answers, and each curve would be judged by its own.
 * The baseline is then the curve that is nearest to the first of those answers. */
static void judge_by_answer(const ecc_study *study, ecc_waveform *waveform) {
    double first = NAN, nearest = INFINITY;
    bool varies = false;
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_trial *trial = &waveform->trials[m];
        first = isnan(first) ? trial->answer_first : first;
        varies |= !isnan(trial->answer_first) && trial->answer_first != first;
        if (trial->answer_first == first && mean_distance_from_answer(trial) < nearest) {
            nearest = mean_distance_from_answer(trial);
            waveform->standard = m;
        }
    }
    waveform->judge = isnan(first) ? ECC_BY_NOTHING : varies && isfinite(nearest) ? ECC_BY_METHOD : ECC_BY_ANSWER;
}

static void choose_baseline(const ecc_study *study, ecc_waveform *waveform, const char *candidates) {
    for (word rest = {candidates, strlen(candidates)}; rest.start && !waveform->judge;) {
        const word name = next_word(&rest, ',');
        const size_t method = find_method(study, waveform, name);
        if (is(name, "truth") && waveform->has_truth) {
            waveform->judge = ECC_BY_TRUTH;
        } else if (is(name, "measure")) {
            judge_by_answer(study, waveform);
        } else if (method != NONE) {
            waveform->judge = ECC_BY_METHOD;
            waveform->standard = method;
        }
    }
    const char *const names[ECC_JUDGES] = {NULL, "the truth",
                                           study->is_spoiled ? "the clean answer" : "measure's answer",
                                           study->methods[waveform->standard].name};
    waveform->baseline = names[waveform->judge];
}

ecc_status take_differences(ecc_study *study, const char *candidates) {
    if (check_candidates(study, candidates))
        return ECC_FAILED;
    for (ecc_waveform *waveform = study->waveforms; waveform < study->waveforms + study->waveform_count; waveform++) {
        choose_baseline(study, waveform, candidates);
        if (ecc_cancelled(study->call) || (waveform->judge && take_from_baseline(study, waveform)))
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
