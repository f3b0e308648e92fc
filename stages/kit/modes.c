#include <eccflow/kit/call.h>
#include <eccflow/kit/modes.h>
#include <eccflow/kit/vector.h>
#include <stdio.h>

const double *ecc_find_mode(const ecc_modes *modes, int ell, int m) {
    for (size_t k = 0; k < modes->count; k++)
        if (modes->modes[k].ell == ell && modes->modes[k].m == m)
            return modes->modes[k].h;
    return NULL;
}

const char *ecc_name_modes(const ecc_modes *modes, char *text, size_t room) {
    enum { LONGEST_ITEM = 32 };
    size_t used = 0;
    snprintf(text, room, "%s", modes->count ? "..." : "none");
    for (size_t k = 0; k < modes->count && used + LONGEST_ITEM < room; k++) {
        used += (size_t)snprintf(text + used, room - used, "%s(%d,%d)", k ? " " : "", modes->modes[k].ell,
                                 modes->modes[k].m);
        if (k + 1 < modes->count)
            snprintf(text + used, room - used, " ...");
    }
    return text;
}

ecc_status ecc_slice_modes(const ecc_call *call, const ecc_modes *modes, size_t first, size_t length,
                           ecc_modes *slice) {
    ecc_mode *views = ECC_KEEP(call, ecc_mode, modes->count);
    if (!views)
        return ECC_FAILED;
    for (size_t k = 0; k < modes->count; k++)
        views[k] = (ecc_mode){modes->modes[k].ell, modes->modes[k].m, modes->modes[k].h + 2 * first};
    *slice = *modes;
    slice->length = length;
    slice->t += first;
    slice->modes = views;
    return ECC_OK;
}

ECC_KERNEL(count_nonfinite, (size_t count, const double *x, size_t *faults), (count, x, faults)) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += !(fabs(x[i]) < INFINITY);
    *faults = found;
}

ECC_KERNEL(count_bad_steps, (size_t count, const double *t, size_t *faults), (count, t, faults)) {
    size_t found = 0;
    for (size_t i = 1; i < count; i++)
        found += !(t[i] > t[i - 1]);
    *faults = found;
}

static ecc_status check_times(const ecc_call *call, size_t length, const double *t) {
    size_t faults;
    count_bad_steps(call, length, t, &faults);
    if (!faults && isfinite(t[0]) && isfinite(t[length - 1]))
        return ECC_OK;
    size_t i = 0;
    while (isfinite(t[i]) && (i == 0 || t[i] > t[i - 1]))
        i++;
    if (!isfinite(t[i]))
        return ecc_fail(call, "the time of sample %zu is %g; every time must be a finite number", i, t[i]);
    return ecc_fail(call, "the times do not increase at sample %zu (%.15g after %.15g); sort them and drop repeats", i,
                    t[i], t[i - 1]);
}

ecc_status ecc_check_modes(const ecc_call *call, const ecc_modes *modes) {
    if (modes->length < 2)
        return ecc_fail(call, "the waveform is too short: it has %zu samples, and several orbits are needed",
                        modes->length);
    if (check_times(call, modes->length, modes->t))
        return ECC_FAILED;
    for (size_t k = 0; k < modes->count; k++) {
        const ecc_mode *mode = &modes->modes[k];
        size_t faults, i = 0;
        count_nonfinite(call, 2 * modes->length, mode->h, &faults);
        if (!faults)
            continue;
        while (isfinite(mode->h[i]))
            i++;
        return ecc_fail(call,
                        "mode (%d,%d) holds %zu NaN or infinite values, the first at sample %zu (t = %.10g); "
                        "cut the waveform to its finite part, or repair it",
                        mode->ell, mode->m, faults, i / 2, modes->t[i / 2]);
    }
    return ECC_OK;
}
