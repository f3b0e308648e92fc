/* The ranking in words. It claims no more than the baseline can tell. */
#include "parts.h"

#include <stdarg.h>

typedef struct {
    char *at;
    size_t room;
} speech;

static void say(speech *text, const char *format, ...) ECC_PRINTF(2);
static void say(speech *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->at, text->room, format, arguments);
    va_end(arguments);
    const size_t length = strlen(text->at);
    text->at += length;
    text->room -= length;
}

static const char *error_of(const ecc_method *method, char text[32]) {
    return ecc_score_text(ECC_ERROR, method->standing.scores[ECC_ERROR], text);
}

static const char *cases(const ecc_study *study) {
    return study->is_spoiled ? "cases" : "waveforms";
}

static size_t count_equals(const ecc_study *study) {
    size_t count = 0;
    while (count + 1 < study->method_count && study->methods[count + 1].rank == 1)
        count++;
    return count;
}

static void say_equals(const ecc_study *study, speech *text) {
    const size_t equals = count_equals(study);
    if (equals == 1)
        say(text, ", and %s does as well", study->methods[1].name);
    else if (equals)
        say(text, ", and %zu others do as well", equals);
}

static void advise_on_one(const ecc_study *study, speech *text) {
    const ecc_method *best = study->methods;
    const bool has_bars = study->judges[ECC_BY_ANSWER];
    char error[32];
    if (!best->standing.outcomes[ECC_HOLDS]) {
        say(text, "No method holds here; the safest is %s", best->name);
        return;
    }
    if (study->method_count > 1)
        say(text, "Use %s: ", best->name);
    if (has_bars && best->standing.scores[ECC_ERROR] == 0)
        say(text, "%s agrees with %s within the error bars", study->method_count > 1 ? "it" : "The method",
            ecc_common_baseline(study));
    else
        say(text, "%s curve are within %s%% of %s%s",
            study->method_count > 1 ? "nine tenths of its" : "Nine tenths of the", error_of(best, error),
            has_bars ? "the error bars of " : "", ecc_common_baseline(study));
    say_equals(study, text);
}

static void advise_on_many(const ecc_study *study, speech *text) {
    const size_t holds = study->methods->standing.outcomes[ECC_HOLDS];
    if (!holds) {
        say(text, "No method holds on any of the %zu %s", study->judged, cases(study));
        return;
    }
    if (study->method_count > 1)
        say(text, "Use %s: it ", study->methods->name);
    else
        say(text, "The method ");
    say(text, "holds %s %zu of %zu %s", study->is_spoiled ? "in" : "on", holds, study->judged, cases(study));
    say_equals(study, text);
}

static void name_the_next(const ecc_study *study, speech *text) {
    const ecc_method *next = study->methods + 1 + count_equals(study);
    if (next == study->methods + study->method_count || !next->rank)
        return;
    const size_t *best = study->methods->standing.outcomes, *outcomes = next->standing.outcomes;
    say(text, "Next is %s, which holds ", next->name);
    if (!outcomes[ECC_HOLDS])
        say(text, "nowhere. ");
    else if (outcomes[ECC_HOLDS] < best[ECC_HOLDS])
        say(text, "%s %zu. ", study->is_spoiled ? "in" : "on", outcomes[ECC_HOLDS]);
    else
        say(text, "as often, but %s. ", outcomes[ECC_OFF] > best[ECC_OFF] ? "is off more often" : "has larger errors");
}

/* One of the methods is the baseline, so nothing says which is right. */
static void tell_differences(const ecc_study *study, speech *text) {
    const ecc_method *nearest = NULL, *furthest = NULL;
    for (const ecc_method *method = study->methods; method < study->methods + study->method_count; method++) {
        const double error = method->standing.scores[ECC_ERROR];
        if (isnan(error))
            continue;
        nearest = !nearest || error < nearest->standing.scores[ECC_ERROR] ? method : nearest;
        furthest = !furthest || error > furthest->standing.scores[ECC_ERROR] ? method : furthest;
    }
    char error[32];
    if (nearest)
        say(text, "From %s, %s differs by %s%%", ecc_common_baseline(study), nearest->name, error_of(nearest, error));
    if (furthest != nearest)
        say(text, ", the least, and %s by %s%%, the most", furthest->name, error_of(furthest, error));
}

static void count_outcomes(const ecc_study *study, speech *text) {
    static const char *const verbs[ECC_OUTCOMES][2] = {[ECC_HOLDS] = {"holds", "hold"},
                                                       [ECC_PARTIAL] = {"covers too little", "cover too little"},
                                                       [ECC_OFF] = {"is off", "are off"},
                                                       [ECC_REFUSED] = {"cannot run", "cannot run"}};
    say(text, "Of %zu methods", study->method_count);
    for (ecc_outcome outcome = ECC_HOLDS; outcome < ECC_OUTCOMES; outcome++) {
        size_t count = 0;
        for (size_t m = 0; m < study->method_count; m++)
            count += study->methods[m].standing.outcomes[outcome];
        if (count)
            say(text, ", %zu %s", count, verbs[outcome][count > 1]);
    }
    say(text, ". ");
}

static void place_own_stages(const ecc_study *study, speech *text) {
    for (size_t m = 0; m < study->method_count; m++) {
        const ecc_method *method = &study->methods[m];
        if (!leads_own_stages(study, m))
            continue;
        if (method->rank)
            say(text, "Your %s has rank %zu, as %s. ", method->own_stages, method->rank, method->name);
        else
            say(text, "Your %s %s. ", method->own_stages,
                method->standing.measured ? "was not judged" : "could not run");
    }
}

/* measure's answer is made by some of the methods that it judges, and a reader has to know. */
static void name_the_judge(const ecc_study *study, speech *text) {
    size_t by_extrema = 0;
    for (const ecc_waveform *waveform = study->waveforms; waveform < study->waveforms + study->waveform_count;
         waveform++)
        by_extrema += waveform->judge == ECC_BY_ANSWER && strcmp(waveform->answer_estimator, "extrema") == 0;
    const size_t answered = study->judges[ECC_BY_ANSWER];
    say(text, "A method holds if nine tenths of its curve are within %g%% of %s, and all of it within %g%%%s. ",
        100 * study->tolerance,
        !answered                     ? "the truth"
        : study->judges[ECC_BY_TRUTH] ? "the truth or, without one, of measure's answer"
        : study->is_spoiled           ? "measure's answer for the clean waveform"
                                      : "measure's answer",
        100 * PEAK_ALLOWED * study->tolerance, answered ? ", beyond the answer's 2σ bars" : "");
    if (!answered)
        return;
    say(text, "That answer is no truth, and favours what made it: ");
    if (by_extrema && by_extrema < answered)
        say(text, "the orbit fit in %zu %s, and the paper's method in %zu. ", answered - by_extrema,
            answered - by_extrema > 1 ? "cases" : "case", by_extrema);
    else
        say(text, "%s. ", by_extrema ? "the paper's method" : "the orbit fit");
}

static void name_the_unjudged(const ecc_study *study, speech *text) {
    const ecc_waveform *first = study->waveforms;
    const size_t count = study->judges[ECC_BY_NOTHING];
    if (!count)
        return;
    while (first->judge)
        first++;
    if (study->waveform_count > 1)
        say(text, "%zu of the %zu %s cannot be judged%s %s. ", count, study->waveform_count, cases(study),
            count > 1 ? ", such as" : ":", first->name);
    if (*first->no_answer)
        say(text, "It has no truth, and measure gives no answer: %s. ", first->no_answer);
    else if (!first->measured)
        say(text, "No method could measure it. ");
}

ecc_verdict ecc_verdict_of(const ecc_study *study) {
    ecc_verdict verdict = {0};
    speech sentence = {verdict.sentence, sizeof verdict.sentence}, grounds = {verdict.grounds, sizeof verdict.grounds};
    if (!study->judged)
        say(&sentence, "No method can be recommended, since nothing here says what is right");
    else if (!is_contest(study))
        tell_differences(study, &sentence);
    else
        (study->judged == 1 ? advise_on_one : advise_on_many)(study, &sentence);
    if (*verdict.sentence)
        say(&sentence, ".");
    if (is_contest(study) && study->judged == 1 && study->method_count > 1)
        count_outcomes(study, &grounds);
    if (is_contest(study) && study->judged > 1)
        name_the_next(study, &grounds);
    place_own_stages(study, &grounds);
    verdict.rule = strlen(verdict.grounds);
    if (is_contest(study))
        name_the_judge(study, &grounds);
    name_the_unjudged(study, &grounds);
    if (grounds.at > verdict.grounds)
        grounds.at[-1] = '\0';
    return verdict;
}
