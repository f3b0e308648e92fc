/* A reader that goes wrong as the variable FAULT says, also before it has any options. */
#include <eccflow/kit.h>
#include <stdio.h>
#include <stdlib.h>

static bool has(const char *fault) {
    return getenv("FAULT") && !strcmp(getenv("FAULT"), fault);
}

__attribute__((destructor)) static void unload(void) {
    if (has("none"))
        fprintf(stderr, "unloaded, with %s\n",
                getenv("GNUTLS_NO_IMPLICIT_INIT") ? "a changed environment" : "no change");
}

static int claim(const ecc_call *call, const char *path) {
    (void)path;
    ecc_record_failure_as(call, "discarded", "a claim's failure does not count");
    return 100;
}

static ecc_status run(const ecc_call *call) {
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
