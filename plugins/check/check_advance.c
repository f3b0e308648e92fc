/* Checks that the orbit shrinks, and that its periastron advances as that of an inspiral does. It is not in the paper.
 *
 * With k the advance in turns for each radial period, phase_gw gains 4 pi (1 + k) between pericenters. At leading order
 * k = 3 M / p, and nearer the last stable orbit it grows faster, so d ln k / d ln(1 / p) >= 1. A phase that is n times
 * the (2,2) mode's shows n (1 + k) - 1 in place of k, which is large and grows slowly. Such a phase leaves e_gw at a
 * time as it is, and so passes every other check, but puts each reference frequency at the wrong time.
 *
 * For 1 / p it takes (sqrt(omega_p) + sqrt(omega_a))^(4/3), which is exact for the orbital frequency of an ellipse. */
#include <eccflow/check/spoiled.h>
#include <eccflow/kit.h>

/* Twice the phase shows an advance above 1. The last few periods before a merger follow no law, so more are needed. */
static const double LEAST_ADVANCE = 1;
enum { FEWEST_PERICENTERS = 6 };
/* The slope is judged once ln(1 / p) has grown by this much, and is wrong below that. Twice the phase gives about 0.6.
 */
static const double LEAST_GROWTH = 0.1, LEAST_SLOPE = 0.8;

static const double LEAST_WIDENING = 0.02; /* in ln p. Empirical: above the scatter of the passages */

enum { RESULT, EXTREMA };

typedef struct {
    int spoiled;
} options;

typedef struct {
    double duration, advance, log_inverse_p;
} period;

/* From pericenter i to the next. */
static period period_at(const ecc_extrema *extrema, size_t i) {
    const ecc_passages *peri = &extrema->pericenters, *apo = &extrema->apocenters;
    const size_t before = ecc_locate(apo->count, apo->t, peri->t[i]);
    const size_t between = apo->t[before] > peri->t[i] ? before : before + 1;
    const double root_p = (sqrt(peri->omega[i]) + sqrt(peri->omega[i + 1])) / 2;
    return (period){peri->t[i + 1] - peri->t[i], (peri->phase[i + 1] - peri->phase[i]) / ECC_ORBIT - 1,
                    4.0 / 3 * log(root_p + sqrt(apo->omega[between]))};
}

static ecc_status report(const ecc_call *call, const char *flag, const char *message) {
    if (!message)
        return ECC_FAILED;
    if (((const options *)call->options)->spoiled == ECC_SPOILED_REFUSE)
        return ecc_fail_as(call, ECC_KIND_SPOILED, "%s" ECC_SPOILED_WAY_OUT, message);
    ecc_warn(call, flag, "%s", message);
    return ECC_OK;
}

static ecc_status check(const ecc_call *call, const ecc_extrema *extrema) {
    /* The orbit fit's outermost passages lie beyond the data, so those are left out where others remain. */
    const size_t count = extrema->pericenters.count, margin = count >= 5;
    const period first = period_at(extrema, margin), last = period_at(extrema, count - 2 - margin);
    const double growth = last.log_inverse_p - first.log_inverse_p;
    if (growth < -LEAST_WIDENING && last.duration > first.duration)
        return report(call, "not_an_inspiral",
                      "the orbit widens with time, and an inspiral shrinks; if the samples are in reverse order, turn "
                      "them round");
    if (count >= FEWEST_PERICENTERS && first.advance > LEAST_ADVANCE && growth > LEAST_GROWTH &&
        log(last.advance / first.advance) < LEAST_SLOPE * growth)
        return report(call, "not_the_22_mode",
                      ecc_text(call,
                               "a radial period holds %.1f orbits at first and %.1f at last, which is no inspiral's "
                               "periastron advance. The phase may be twice the (2,2) mode's, or that of a higher mode; "
                               "give the (2,2) mode",
                               1 + first.advance, 1 + last.advance));
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_extrema *extrema = call->inputs[EXTREMA];
    call->host->disregard(call, EXTREMA);
    const bool has_periods = extrema && extrema->pericenters.count >= 3 && extrema->apocenters.count >= 2;
    if (chosen->spoiled != ECC_SPOILED_IGNORE && has_periods && check(call, extrema))
        return ECC_FAILED;
    return ecc_publish(call, 0, (const ecc_table *)call->inputs[RESULT]);
}

static const ecc_port inputs[] = {
    [RESULT] = {"result", ECC_TABLE, "any result"},
    [EXTREMA] = {"extrema", ECC_EXTREMA, "the passages behind it", ECC_OPTIONAL | ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, spoiled, ECC_CHOICE), "warn", ECC_SPOILED_HELP, .words = ECC_SPOILED_WORDS}, {0}};

ECC_STAGE(.name = "check_advance", .family = "check",
          .summary = "Checks that the periastron advances as in an inspiral, which a multiple of the phase does not",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
