#include "host.h"
#include <eccflow/read/reader.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 1 << 16, MOST_BYTES = 64 << 20 };

static struct {
    void *blocks[MOST_BLOCKS];
    size_t count, bytes;
    bool failed;
} state;

static void *allocate(const ecc_call *call, size_t count, size_t item_size) {
    (void)call;
    void *block = NULL;
    if (state.count == MOST_BLOCKS || count > (MOST_BYTES - state.bytes) / item_size ||
        posix_memalign(&block, 64, count * item_size)) {
        state.failed = true;
        return NULL;
    }
    state.bytes += count * item_size;
    return state.blocks[state.count++] = block;
}

/* Touches both ends of every array that was published. */
static ecc_status publish(const ecc_call *call, size_t output, ecc_type type, const void *value, size_t size) {
    (void)call, (void)output, (void)type, (void)size;
    const ecc_modes *modes = value;
    if (modes->length < 2 || !modes->count || !strlen(modes->origin))
        abort();
    volatile double sum = modes->t[0] + modes->t[modes->length - 1];
    for (size_t k = 0; k < modes->count; k++)
        sum = sum + modes->modes[k].h[0] + modes->modes[k].h[2 * modes->length - 1];
    return ECC_OK;
}

static void fail(const ecc_call *call, const char *message) {
    (void)call;
    state.failed |= *message != '\0';
}

static void ignore(const ecc_call *call, const char *text) {
    (void)call, (void)text;
}

static void warn(const ecc_call *call, const char *flag, const char *message) {
    (void)call, (void)flag, (void)message;
}

static bool wanted(const ecc_call *call, size_t output) {
    (void)call, (void)output;
    return true;
}

static bool cancelled(const ecc_call *call) {
    (void)call;
    return false;
}

static void in_turn(const ecc_call *call, size_t count, void (*task)(void *context, size_t index), void *context) {
    (void)call;
    for (size_t i = 0; i < count; i++)
        task(context, i);
}

const ecc_call *begin_call(const void *options) {
    static const ecc_host host = {offsetof(ecc_host, fail_as),
                                  ECC_ABI_VERSION,
                                  .scratch = allocate,
                                  .keep = allocate,
                                  .publish = publish,
                                  .wanted = wanted,
                                  .fail = fail,
                                  .warn = warn,
                                  .log = ignore,
                                  .lock = ignore,
                                  .cancelled = cancelled,
                                  .parallel = in_turn,
                                  .unlock = ignore};
    static ecc_call call = {sizeof call, &host};
    call.options = options;
    return &call;
}

void end_call(ecc_status status) {
    if (state.failed != (status == ECC_FAILED))
        abort();
    while (state.count)
        free(state.blocks[--state.count]);
    state.bytes = 0;
    state.failed = false;
}

const char *write_input(const char *name, const uint8_t *data, size_t size) {
    FILE *file = fopen(name, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file))
        abort();
    return name;
}

void read_input(const char *name, const char *columns, const uint8_t *data, size_t size) {
    const ecc_reader_options options = {write_input(name, data, size), ECC_ALL_MODES, .columns = columns, .group = "",
                                        .radius = NAN};
    const ecc_call *call = begin_call(&options);
    eccflow_stage.claim(call, name);
    end_call(eccflow_stage.run(call));
}
