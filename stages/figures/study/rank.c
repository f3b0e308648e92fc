/* Where each method holds, and their order. Methods are ranked by counting waveforms, so that no single one, however
 * wrong a method is on it, can decide the outcome. */
#include "parts.h"

#include <stdlib.h>

/* A curve that is right, but shorter than this share of the longest, does not answer for the waveform. */
#define LEAST_COVERAGE 0.5

bool is_contest(const ecc_study *study) {
    return study->judged > study->judges[ECC_BY_METHOD] && !study->overlays_inputs;
}

static ecc_outcome outcome_of(const ecc_study *study, const ecc_trial *trial, double widest) {
    if (!trial->count)
        return ECC_REFUSED;
    if (trial->scores[ECC_ERROR] > study->tolerance || trial->peak > PEAK_ALLOWED * study->tolerance)
        return ECC_OFF;
    return trial->span >= LEAST_COVERAGE * widest ? ECC_HOLDS : ECC_PARTIAL;
}

static bool is_better(const ecc_trial *one, const ecc_trial *other) {
    if (one->outcome != other->outcome)
        return one->outcome < other->outcome;
    return one->count && (!other->count || one->scores[ECC_MEDIAN_DIFFERENCE] < other->scores[ECC_MEDIAN_DIFFERENCE]);
}

/* A copy that was spoiled past measuring still counts, against every method, if the clean waveform has a baseline. */
static const ecc_waveform *judged_copy(const ecc_study *study, const ecc_waveform *waveform) {
    for (const ecc_waveform *copy = study->waveforms; copy < study->waveforms + study->waveform_count; copy++)
        if (copy->judge && copy->measured && strcmp(copy->input, waveform->input) == 0)
            return copy;
    return waveform;
}

static void judge_waveform(ecc_study *study, ecc_waveform *waveform) {
    ecc_trial *trials = waveform->trials;
    const bool has_base = waveform->judge == ECC_BY_METHOD;
    double widest = NAN, earliest = INFINITY;
    for (const ecc_trial *trial = trials; trial < trials + study->method_count; trial++) {
        widest = fmax(widest, trial->span);
        for (size_t i = 0; i < trial->count && trial->t[i] < earliest; i++)
            if (!isnan(trial->base_e[i])) {
                earliest = trial->t[i];
                waveform->first_e = fabs(trial->base_e[i]);
            }
    }
    if (!waveform->measured) {
        const ecc_waveform *copy = judged_copy(study, waveform);
        waveform->judge = copy->judge;
        waveform->baseline = copy->baseline;
        waveform->answer_estimator = copy->answer_estimator;
        waveform->first_e = copy->first_e;
    } else if (waveform->judge && isnan(widest) && !has_base) {
        waveform->judge = ECC_BY_NOTHING;
        waveform->baseline = NULL;
        waveform->no_answer = "it has no value where the methods have one";
    }
    for (size_t m = 0; waveform->judge && m < study->method_count; m++)
        trials[m].outcome = has_base && m == waveform->standard ? ECC_HOLDS : outcome_of(study, &trials[m], widest);
    for (size_t m = 0; !has_base && m < study->method_count; m++)
        waveform->standard = is_better(&trials[m], &trials[waveform->standard]) ? m : waveform->standard;
    study->judges[waveform->judge]++;
    study->judged += waveform->judge != ECC_BY_NOTHING;
}

/* A method without a score is the baseline if it holds, and otherwise comes last. */
static double score_of(const ecc_standing *standing, int score) {
    return !isnan(standing->scores[score]) ? standing->scores[score] : standing->outcomes[ECC_HOLDS] ? -1 : INFINITY;
}

static int sign_of(double first, double second) {
    return (first > second) - (first < second);
}

/* 0 for equals. Of two that hold equally often, the one that is wrong less often is safer. */
static int by_merit(const ecc_standing *one, const ecc_standing *other) {
    const int orders[] = {
        sign_of(!one->measured, !other->measured), sign_of(other->outcomes[ECC_HOLDS], one->outcomes[ECC_HOLDS]),
        sign_of(one->outcomes[ECC_OFF], other->outcomes[ECC_OFF]),
        sign_of(score_of(one, ECC_ERROR), score_of(other, ECC_ERROR)), sign_of(one->worst_error, other->worst_error)};
    for (size_t i = 0; i < ECC_COUNT(orders); i++)
        if (orders[i])
            return orders[i];
    return 0;
}

static int by_place(const void *a, const void *b) {
    const ecc_method *one = a, *other = b;
    const int merit = by_merit(&one->standing, &other->standing);
    const int nearness =
        sign_of(score_of(&one->standing, ECC_MEDIAN_DIFFERENCE), score_of(&other->standing, ECC_MEDIAN_DIFFERENCE));
    return merit ? merit : nearness ? nearness : sign_of(one->position, other->position);
}

static ecc_status sort_methods(ecc_study *study) {
    qsort(study->methods, study->method_count, sizeof *study->methods, by_place);
    ecc_trial *before = ECC_SCRATCH(study->call, ecc_trial, study->method_count);
    for (size_t w = 0; before && w < study->waveform_count; w++) {
        ecc_waveform *waveform = &study->waveforms[w];
        const size_t standard = waveform->standard;
        memcpy(before, waveform->trials, study->method_count * sizeof *before);
        for (size_t m = 0; m < study->method_count; m++) {
            waveform->trials[m] = before[study->methods[m].position];
            waveform->standard = study->methods[m].position == standard ? m : waveform->standard;
        }
    }
    for (size_t m = 0; m < study->method_count; m++) {
        ecc_method *method = &study->methods[m];
        const size_t *outcomes = method->standing.outcomes;
        if (outcomes[ECC_HOLDS] + outcomes[ECC_PARTIAL] + outcomes[ECC_OFF])
            method->rank = m && !by_merit(&method->standing, &method[-1].standing) ? method[-1].rank : m + 1;
    }
    return before ? ECC_OK : ECC_FAILED;
}

ecc_status rank_methods(ecc_study *study) {
    study->tolerance = study->tolerance > 0 ? study->tolerance : INFINITY; /* a result that `assess` has not seen */
    for (size_t w = 0; w < study->waveform_count; w++)
        judge_waveform(study, &study->waveforms[w]);
    bool own_stages_differ = false;
    for (size_t m = 0; m < study->method_count; m++) {
        own_stages_differ |= strcmp(study->methods[m].own_stages, study->methods[0].own_stages) != 0;
        if (ecc_standing_of(study, m, &study->methods[m].standing))
            return ECC_FAILED;
    }
    for (size_t m = 0; !own_stages_differ && m < study->method_count; m++)
        study->methods[m].own_stages = "";
    if (!study->overlays_inputs && sort_methods(study))
        return ECC_FAILED;
    hand_out_pens(study);
    return ECC_OK;
}
