/* Our waveform file: a dataset t, and one complex dataset h_l2_m2, ... a mode. */
#include <eccflow/kit.h>
#include <eccflow/kit/hdf5.h>
#include <stdio.h>

enum { MODES, ZEROECC };
enum { MAX_ELL = 8, MAX_MODES = (MAX_ELL + 1) * (MAX_ELL + 1) };

typedef struct {
    const char *path;
} settings;

static ecc_status read_group(ecc_h5 *file, const char *group, ecc_modes *modes) {
    char name[64];
    ecc_h5_array t, h;
    ecc_mode *list = ECC_KEEP(file->call, ecc_mode, MAX_MODES);
    snprintf(name, sizeof name, "%st", group);
    if (!list || ecc_h5_read(file, name, &t))
        return ECC_FAILED;
    *modes = (ecc_modes){sizeof *modes, t.length, t.numbers, .modes = list, .origin = "eccflow waveform file"};
    for (int ell = 2; ell <= MAX_ELL; ell++)
        for (int m = -ell; m <= ell; m++) {
            snprintf(name, sizeof name, "%sh_l%d_m%d", group, ell, m);
            if (!ecc_h5_has(file, name))
                continue;
            if (ecc_h5_read(file, name, &h))
                return ECC_FAILED;
            if (!h.is_complex || h.length != t.length)
                return ecc_fail(file->call, "%s: %s must hold %zu complex numbers", file->path, name, t.length);
            list[modes->count++] = (ecc_mode){ell, m, h.numbers};
        }
    return ECC_OK;
}

static ecc_status read_file(ecc_h5 *file) {
    ecc_modes modes;
    if (read_group(file, "", &modes))
        return ECC_FAILED;
    const double memory_from = ecc_h5_number(file, "memory_from");
    modes.has_memory = !isnan(memory_from);
    modes.memory_from = modes.has_memory ? memory_from : 0;
    if (ecc_publish(file->call, MODES, &modes))
        return ECC_FAILED;
    if (!ecc_wanted(file->call, ZEROECC) || !ecc_h5_has(file, "zeroecc"))
        return ECC_OK;
    return read_group(file, "zeroecc/", &modes) ? ECC_FAILED : ecc_publish(file->call, ZEROECC, &modes);
}

static ecc_status run(const ecc_call *call) {
    const settings *options = call->options;
    ecc_h5 file;
    if (!ecc_h5_open(call, options->path, &file))
        return ecc_fail(call, "%s cannot be opened as an HDF5 file", options->path);
    const ecc_status status = read_file(&file);
    ecc_h5_close(&file);
    return status;
}

static int claim(const ecc_call *call, const char *path) {
    ecc_h5 file;
    if (!ecc_h5_open(call, path, &file))
        return 0;
    const bool ours = ecc_h5_has(&file, "t");
    ecc_h5_close(&file);
    return ours ? 90 : 0;
}

static const ecc_port outputs[] = {{"modes", ECC_MODES, "the waveform"},
                                   {"zeroecc", ECC_MODES, "its quasicircular counterpart", ECC_OPTIONAL},
                                   {0}};
static const ecc_option option_table[] = {{ECC_OPTION(settings, path, ECC_TEXT), NULL, "the file to read"}, {0}};

ECC_STAGE(.name = "read_hdf5", .family = "source", .summary = "Reads eccflow's waveform file.", .outputs = outputs,
          .options = option_table, .options_size = sizeof(settings), .run = run, .claim = claim);
