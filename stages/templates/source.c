/* my_method: a reader for rows of t, Re h22 and Im h22, as numpy's tofile("waveform.f64") writes them.
 *
 * Check: eccflow check-plugin my_method.so waveform.f64
 * Try:   eccflow measure waveform.f64 --plugins my_method.so */
#include <eccflow/kit.h>
#include <eccflow/read/reader.h>
#include <eccflow/write/write.h>
#include <sys/stat.h>

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the (2,2) mode"}, {0}};

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    double row[3];
    struct stat status;
    if (stat(path, &status) != 0 || status.st_size % sizeof row != 0)
        return ecc_fail(call, "%s is missing, or does not hold whole rows of 3 doubles", path);
    const size_t length = status.st_size / sizeof row;
    double *t = ECC_KEEP(call, double, length), *h = ECC_KEEP(call, double, 2 * length);
    ecc_mode *mode = ECC_KEEP(call, ecc_mode, 1);
    FILE *file = t && h && mode ? fopen(path, "rb") : NULL;
    size_t done = 0;
    for (; file && done < length && !ecc_cancelled(call) && fread(row, sizeof row, 1, file) == 1; done++) {
        t[done] = row[0];
        memcpy(h + 2 * done, row + 1, 2 * sizeof *h);
    }
    if (!file || fclose(file) != 0 || done < length)
        return ecc_fail(call, "cannot read %s to its end; check its permissions", path);
    *mode = (ecc_mode){2, 2, h};
    return ecc_publish(call, 0, &(ecc_modes){.length = length, .t = t, .count = 1, .modes = mode});
}

/* Each reader bids from 0 to 100 for a file, and the highest reads it. Where a format has a signature, go by that. */
static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".f64") ? 100 : 0;
}

ECC_STAGE(.name = "my_method", .family = "source", .summary = "Reads raw doubles (.f64)", .outputs = outputs,
          .options = option_table, .options_size = sizeof(ecc_reader_options), .run = run, .claim = claim);
