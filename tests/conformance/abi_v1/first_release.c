/* An extrema method as it was built for version 1: from the frozen header beside it, and without the kit. */
#include <eccflow/stage.h>
#include <stdio.h>

typedef struct {
    double number;
    int integer, choice;
    bool flag;
    const char *text;
    ecc_list list;
} options;

/* The samples at which sign * omega peaks. */
static bool find(const ecc_call *call, const ecc_series *signal, double sign, ecc_passages *passages) {
    const size_t room = signal->length / 2;
    double *t = call->host->keep(call, 3 * room, sizeof *t);
    if (!t)
        return false;
    double *omega = t + room, *phase = omega + room;
    *passages = (ecc_passages){0, t, omega, phase};
    for (size_t i = 1; i + 1 < signal->length; i++) {
        if (!(sign * signal->omega[i] > sign * signal->omega[i - 1] &&
              sign * signal->omega[i] >= sign * signal->omega[i + 1]))
            continue;
        t[passages->count] = signal->t[i];
        omega[passages->count] = signal->omega[i];
        phase[passages->count++] = signal->phase[i];
    }
    return !call->host->cancelled(call);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    enum { ROOM = 200 };
    char *echo = call->host->scratch(call, ROOM, 1);
    ecc_extrema found = {.size = sizeof found};
    if (!echo || !find(call, call->inputs[0], 1, &found.pericenters) ||
        !find(call, call->inputs[0], -1, &found.apocenters))
        return ECC_FAILED;
    snprintf(echo, ROOM, "%g %d %d %d %s %zu", chosen->number, chosen->integer, chosen->choice, chosen->flag,
             chosen->text, chosen->list.count);
    call->host->warn(call, "options", echo);
    return call->host->publish(call, 0, ECC_EXTREMA, &found, sizeof found);
}

static const ecc_port inputs[] = {
    {"signal", ECC_SERIES, "what to search"}, {"counterpart", ECC_SERIES, "unused", ECC_OPTIONAL}, {0}};
static const ecc_port outputs[] = {{"extrema", ECC_EXTREMA, "the samples at which omega_gw turns"}, {0}};
static const ecc_option option_table[] = {
    {"number", ECC_NUMBER, offsetof(options, number), "1.5", "echoed", 0, 2, "none", "M"},
    {"integer", ECC_INTEGER, offsetof(options, integer), "7", "echoed"},
    {"choice", ECC_CHOICE, offsetof(options, choice), "c", "echoed", .words = "a|b|c"},
    {"flag", ECC_FLAG, offsetof(options, flag), "true", "echoed"},
    {"text", ECC_TEXT, offsetof(options, text), "word", "echoed"},
    {"list", ECC_LIST, offsetof(options, list), "1,2,3", "echoed"},
    {0}};

ECC_STAGE(.name = "first_release", .family = "extrema", .summary = "Built against version 1 of the ABI",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
