/* An extrema method that is sound until its option asks for a fault. */
#include <eccflow/kit.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    const char *fault;
} options;

static bool has(const ecc_call *call, const char *fault) {
    return strcmp(((const options *)call->options)->fault, fault) == 0;
}

static void work_for(const ecc_call *call, double seconds, bool polls) {
    for (const clock_t start = clock(); (double)(clock() - start) < seconds * CLOCKS_PER_SEC;)
        if (polls)
            ecc_cancelled(call);
}

static void append_digit(void *context, size_t index) {
    *(double *)context = 10 * *(double *)context + (double)index;
}

/* Faults of behaviour. Those that change the result return a number that should not matter. */
static double misbehave(const ecc_call *call, double *spare) {
    static double calls, note;
    double number = 0;
    if (has(call, "crash") || (has(call, "crash_when_cancelled") && ecc_cancelled(call)))
        raise(SIGSEGV);
    if (has(call, "exit"))
        exit(0);
    while (has(call, "hang"))
        pause();
    if (has(call, "print"))
        puts("a word from the plugin");
    if (has(call, "overrun"))
        spare[1] = 0;
    if (has(call, "changes_input"))
        ((double *)((const ecc_series *)call->inputs[0])->amplitude)[0] = 0.01;
    if (has(call, "keeps_file"))
        open("/dev/null", O_RDONLY);
    if (has(call, "global") || has(call, "deaf")) /* which spares the slow one its runs on threads */
        note = 1 + note;
    if (has(call, "task_order"))
        call->host->parallel(call, 3, append_digit, &number);
    return has(call, "state")           ? ++calls
           : has(call, "random")        ? (double)random()
           : has(call, "uninitialised") ? ((unsigned char *)spare)[0]
           : has(call, "diagnostics")   ? call->wants_diagnostics
                                        : number;
}

static void falsify(const ecc_call *call, ecc_extrema *found) {
    ecc_passages *pericenters = &found->pericenters;
    if (has(call, "swapped"))
        *found = (ecc_extrema){.pericenters = found->apocenters, .apocenters = found->pericenters};
    if (has(call, "half") || (has(call, "partial") && ecc_cancelled(call)))
        pericenters->count /= 3;
    for (size_t i = 0; i < pericenters->count; i++) {
        ((double *)pericenters->omega)[i] *= has(call, "wrong_omega") ? 1.03 : 1;
        ((double *)pericenters->t)[i] += has(call, "absolute_time") ? 0.02 : 0;
    }
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    if (has(call, "fails"))
        return ecc_fail(call, "it has a reason");
    if (has(call, "no_output"))
        return ECC_OK;
    call->host->lock(call, "faulty");
    double *spare = ECC_SCRATCH(call, double, 1);
    if (spare || !has(call, "keeps_lock"))
        call->host->unlock(call, "faulty");
    double *later = ECC_SCRATCH(call, double, 1);
    if (!later || (!spare && !has(call, "unchecked")))
        return ECC_FAILED;
    if (has(call, "unchecked"))
        *spare = 0; // NOLINT(clang-analyzer-core.NullDereference): the fault
    const double number = misbehave(call, spare);

    ecc_extrema found = {0};
    if (ecc_find_peaks(call, signal, signal->amplitude, ECC_PERICENTERS, &found.pericenters) ||
        ecc_find_peaks(call, signal, signal->amplitude, ECC_APOCENTERS, &found.apocenters))
        return ECC_FAILED;
    const size_t count = found.pericenters.count;
    double *phase = has(call, "scratch") ? ECC_SCRATCH(call, double, count) : ECC_KEEP(call, double, count);
    if (!phase)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        phase[i] = found.pericenters.phase[i] + 1e-12 * number;
    found.pericenters.phase = phase;
    falsify(call, &found);
    if (has(call, "deaf") || (has(call, "ignores_answer") && ecc_cancelled(call)))
        work_for(call, 0.3, has(call, "ignores_answer"));
    return ecc_publish(call, 0, &found);
}

static const ecc_option option_table[] = {{ECC_OPTION(options, fault, ECC_TEXT), "", "what to do wrong"}, {0}};

ECC_STAGE(.name = "faulty_extrema", .family = "extrema", .summary = "Does wrong on request",
          .inputs = ecc_extrema_inputs, .outputs = ecc_extrema_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
