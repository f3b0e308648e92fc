/* A reader that goes wrong as the variable FAULT says, also before it has any options. */
#include <eccflow/kit.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool has(const char *fault) {
    const char *asked = getenv("FAULT");
    return asked && !strcmp(asked, fault);
}

static int *volatile nowhere;

static int descend(const volatile int *above) {
    const volatile int here[64] = {*above + 1};
    return *above < 0 ? 0 : descend(here) + here[0];
}

/* CRASH says how, if FAULT names this place. */
static void crash_in(const char *place) {
    const char *how = getenv("CRASH");
    if (!how || !has(place))
        return;
    if (!strcmp(how, "write"))
        *nowhere = 1;
    else if (!strcmp(how, "overflow"))
        descend(&(int){0});
    else if (!strcmp(how, "abort"))
        abort();
    else if (!strcmp(how, "smash"))
        memset(__builtin_frame_address(0), 0x41, 64);
    else
        raise((int)strtol(how, NULL, 10));
}

__attribute__((constructor)) static void load(void) {
    crash_in("load");
}

/* Only on a thread that the host has added. */
static void task(void *caller, size_t index) {
    (void)index;
    if (pthread_equal(*(pthread_t *)caller, pthread_self()))
        sleep(30);
    else
        crash_in("task");
}

static void *own_thread(void *unused) {
    crash_in("thread");
    return unused;
}

__attribute__((destructor)) static void unload(void) {
    if (has("none"))
        fprintf(stderr, "unloaded, with %s\n",
                getenv("GNUTLS_NO_IMPLICIT_INIT") ? "a changed environment" : "no change");
}

static int claim(const ecc_call *call, const char *path) {
    (void)path;
    crash_in("claim");
    ecc_record_failure_as(call, "discarded", "a claim's failure does not count");
    return 100;
}

static ecc_status run(const ecc_call *call) {
    pthread_t thread = pthread_self();
    crash_in("run");
    if (has("task"))
        call->host->parallel(call, 2, task, &thread);
    if (has("thread") && pthread_create(&thread, NULL, own_thread, NULL) == 0)
        pthread_join(thread, NULL);
    if (has("silent") || has("unpublished"))
        return has("silent") ? ECC_FAILED : ECC_OK;
    return ecc_fail(call, "it reads nothing");
}

typedef struct {
    const char *path;
} options;
static const ecc_option option_table[] = {{ECC_OPTION(options, path, ECC_TEXT), NULL, "any file"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "never given"}, {0}};

ECC_STAGE(.name = "faulty_source", .family = "source", .summary = "Go wrong", .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run, .claim = claim);
