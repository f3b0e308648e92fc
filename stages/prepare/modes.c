/* Looking up, naming and slicing the modes h_lm of Eq. (1) of Shaikh et al., arXiv:2507.08345. */
#include <eccflow/call/call.h>
#include <eccflow/prepare/modes.h>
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
