/* The LIGO-Virgo format for NR waveforms: the amplitude and the phase of each mode as splines through a few points,
 * with h = amplitude exp(+i phase). They are X and Y in its final layout, and knots and data in the early one. */
#include "relaxation.h"
#include "spline.h"
#include <eccflow/read/hdf5.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    ecc_reader_options reader;
    double step;
} options;

typedef struct {
    char name[40];
    ecc_array x, y;
    double degree;
} stored_spline;

typedef struct {
    int ell, m;
    stored_spline amplitude, phase;
} stored_mode;

static bool is_lvcnr(const ecc_h5 *file, const char *group) {
    return ecc_h5_is_group(file, group, "amp_l2_m2") || ecc_h5_is_group(file, group, "phase_l2_m2");
}

static ecc_status read_spline(ecc_h5 *file, const char *part, int ell, int m, stored_spline *spline) {
    snprintf(spline->name, sizeof spline->name, "%s_l%d_m%d", part, ell, m);
    const bool early = ecc_h5_has(file, spline->name, "knots");
    spline->degree = ecc_h5_scalar(file, spline->name, "deg");
    return ecc_h5_read(file, spline->name, early ? "knots" : "X", &spline->x) ||
                   ecc_h5_read(file, spline->name, early ? "data" : "Y", &spline->y)
               ? ECC_FAILED
               : ECC_OK;
}

static ecc_status read_splines(ecc_h5 *file, size_t *count, stored_mode **modes) {
    ecc_names names;
    if (ecc_h5_list(file, "", false, &names) || !(*modes = ECC_SCRATCH(file->call, stored_mode, names.count + 1)))
        return ECC_FAILED;
    int last_ell = 2;
    for (size_t k = 0; k < names.count; k++)
        last_ell = (int)fmin(fmax(last_ell, ecc_parse_file_name(names.items[k]).ell), ECC_MAX_ELL);
    *count = 0;
    for (int ell = 2; ell <= last_ell && ecc_wants_ell(file->call->options, false, ell); ell++)
        for (int m = -ell; m <= ell && *count <= names.count; m++) {
            char amplitude[40], phase[40];
            snprintf(amplitude, sizeof amplitude, "amp_l%d_m%d", ell, m);
            snprintf(phase, sizeof phase, "phase_l%d_m%d", ell, m);
            if (!ecc_h5_has(file, "", amplitude) && !ecc_h5_has(file, "", phase) && (ell != 2 || m != 2))
                continue;
            stored_mode *mode = *modes + (*count)++;
            *mode = (stored_mode){ell, m};
            if (read_spline(file, "amp", ell, m, &mode->amplitude) || read_spline(file, "phase", ell, m, &mode->phase))
                return ECC_FAILED;
        }
    return ECC_OK;
}

static size_t points_of(const ecc_array *array) {
    return array->rows * array->width;
}

/* Also narrows `span` to the times that the spline covers. */
static ecc_status check_spline(const ecc_call *call, const char *path, const stored_spline *spline, double span[2]) {
    const size_t count = points_of(&spline->x);
    const double *x = spline->x.numbers;
    if (count != points_of(&spline->y) || count < 2 || spline->x.is_complex || spline->y.is_complex)
        return ecc_fail(call, "%s: its sizes do not add up: %s has %zu times and %zu values", path, spline->name, count,
                        points_of(&spline->y));
    if (spline->degree < 1 || spline->degree > MOST_DEGREE)
        return ecc_fail(call, "%s: %s has the degree %g, and the format allows 1 to %d", path, spline->name,
                        spline->degree, MOST_DEGREE);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(x[i]) || !isfinite(spline->y.numbers[i]) || (i > 0 && x[i] <= x[i - 1]))
            return ecc_fail(call, "%s is damaged: point %zu of %s is NaN or infinite, or its time does not increase",
                            path, i, spline->name);
    span[0] = fmax(span[0], x[0]);
    span[1] = fmin(span[1], x[count - 1]);
    return ECC_OK;
}

static ecc_status sample(const ecc_call *call, const stored_spline *spline, const ecc_modes *grid, double *values) {
    const size_t count = points_of(&spline->x), degree = isnan(spline->degree) ? MOST_DEGREE : (size_t)spline->degree;
    return sample_spline(call, ecc_min_size(degree, count - 1), count, spline->x.numbers, spline->y.numbers,
                         grid->length, grid->t, values);
}

static ecc_status make_grid(const ecc_call *call, const char *path, size_t count, const stored_mode *stored,
                            ecc_modes *modes) {
    const double step = ((const options *)call->options)->step;
    double span[2] = {-INFINITY, INFINITY}, points = 0;
    for (const stored_mode *mode = stored; mode < stored + count; mode++) {
        if (check_spline(call, path, &mode->amplitude, span) || check_spline(call, path, &mode->phase, span))
            return ECC_FAILED;
        points += (double)points_of(&mode->phase.x);
    }
    const double steps = floor((span[1] - span[0]) / step);
    if (!(steps >= 16 && steps < ECC_MAX_SAMPLES && steps < fmax(1e7, 1e4 * points)))
        return ecc_fail(call,
                        "%s: its modes share the times from %g to %g, which makes %s samples at a step of %g M. "
                        "If the times are sound, choose another step with `--set source.step=STEP`",
                        path, span[0], span[1], steps < 16 ? "too few" : "too many", step);
    double *t = ECC_KEEP(call, double, (size_t)steps + 1);
    *modes = (ecc_modes){sizeof *modes, (size_t)steps + 1, t, step, .origin = "LVCNR"};
    for (size_t i = 0; t && i < modes->length; i++)
        t[i] = span[0] + step * (double)i;
    return t ? ECC_OK : ECC_FAILED;
}

static ecc_status run(const ecc_call *call) {
    const char *given = ((const ecc_reader_options *)call->options)->path;
    const char *path = ecc_is_folder(given) ? ecc_h5_find(call, given, is_lvcnr) : given;
    ecc_h5 file;
    size_t count = 0;
    stored_mode *stored = NULL;
    ecc_modes modes;
    relaxation junk;
    if (ecc_h5_open(call, path = path ? path : given, &file) ||
        ecc_h5_close(&file, read_relaxation(&file, &junk) ? ECC_FAILED : read_splines(&file, &count, &stored)) ||
        make_grid(call, path, count, stored, &modes))
        return ECC_FAILED;
    ecc_set_relaxed(&modes, junk.after_start > 0 ? modes.t[0] + junk.after_start : junk.time);
    ecc_mode *list = ECC_KEEP(call, ecc_mode, count);
    double *amplitude = ECC_SCRATCH(call, double, modes.length), *phase = ECC_SCRATCH(call, double, modes.length);
    for (size_t k = 0; k < count; k++) {
        double *h = ECC_KEEP(call, double, 2 * modes.length);
        if (!list || !amplitude || !phase || !h || sample(call, &stored[k].amplitude, &modes, amplitude) ||
            sample(call, &stored[k].phase, &modes, phase))
            return ECC_FAILED;
        for (size_t i = 0; i < modes.length; i++) {
            const double size = amplitude[i], angle = phase[i];
            h[2 * i] = size * cos(angle);
            h[2 * i + 1] = size * sin(angle);
        }
        list[k] = (ecc_mode){stored[k].ell, stored[k].m, h};
    }
    modes.count = count;
    modes.modes = list;
    return ecc_publish_catalogue(call, path, &modes);
}

static int claim(const ecc_call *call, const char *path) {
    return !ecc_h5_find(call, path, is_lvcnr) ? 0 : ecc_is_folder(path) ? 70 : 90;
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS,
                                          {ECC_OPTION(options, step, ECC_NUMBER), "0.5",
                                           "the time step at which to sample the splines", 1e-9, 1e9, .unit = "M"},
                                          {0}};

ECC_STAGE(.name = "read_lvcnr", .family = "source",
          .summary = "Read an LVCNR file, as the SXS, RIT, MAYA and BAM catalogues export it",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(options), .run = run,
          .claim = claim);
