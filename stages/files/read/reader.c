#include <eccflow/prepare/cycles.h>
#include <eccflow/prepare/modes.h>
#include <eccflow/read/reader.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const ecc_port ecc_reader_outputs[] = {
    {"modes", ECC_MODES, "the waveform"},
    {"zeroecc", ECC_MODES, "its quasicircular counterpart, if the file holds one", ECC_OPTIONAL},
    {0}};

ecc_status ecc_check_expansion(const ecc_call *call, const char *where, double stored, double bytes) {
    /* Real waveforms shrink up to 30 times. Zeros shrink 1000 times, so small arrays are let through. */
    const double most_shrinkage = 500, small = 256 << 20, gibibyte = 1 << 30;
    if (bytes > (double)ECC_MAX_BYTES)
        return ecc_fail(call, "%s: its data would take %.4g GiB, and the limit is %.4g GiB", where, bytes / gibibyte,
                        (double)ECC_MAX_BYTES / gibibyte);
    if (bytes > small && bytes > most_shrinkage * stored)
        return ecc_fail(call,
                        "%s: its sizes do not add up: %.0f stored bytes are said to hold %.4g GiB, past the limit of "
                        "%.0f times. The file is damaged, or was never filled",
                        where, stored, bytes / gibibyte, most_shrinkage);
    return ECC_OK;
}

bool ecc_wants_ell(const ecc_reader_options *options, bool has_memory, int ell) {
    const bool removing =
        options->memory_removal == ECC_REMOVE_MEMORY || (options->memory_removal == ECC_REMOVE_IF_HELD && has_memory);
    return ell == 2 || (ell > 2 && (removing || options->modes == ECC_ALL_MODES));
}

ecc_modes ecc_quadrupole(const ecc_modes *modes, ecc_mode room[5]) {
    ecc_modes view = *modes;
    view.modes = room;
    view.count = 0;
    for (size_t k = 0; k < modes->count && view.count < 5; k++)
        if (modes->modes[k].ell == 2)
            room[view.count++] = modes->modes[k];
    return view;
}

ecc_status ecc_find_catalogue_merger(const ecc_call *call, const ecc_modes *modes, double *merger) {
    /* From l = 2 alone, so that the time axis does not depend on which modes were decoded. */
    ecc_mode room[5];
    const ecc_modes quadrupole = ecc_quadrupole(modes, room);
    size_t peak;
    if (ecc_check_modes(call, &quadrupole))
        return ECC_FAILED;
    if (!ecc_find_merger(call, &quadrupole, merger))
        *merger = ecc_find_ringdown(&quadrupole, &peak) ? modes->t[peak] : NAN;
    return ECC_OK;
}

ecc_status ecc_publish_shifted(const ecc_call *call, const char *where, ecc_modes *modes, double merger) {
    modes->junk_orbits = 2;
    /* Metadata that put the junk after the inspiral speak of another time axis. */
    modes->has_t_relaxed &= modes->t_relaxed < fmin(merger, modes->t[modes->length - 1]);
    modes->t_relaxed = modes->has_t_relaxed ? modes->t_relaxed : 0;
    if (isnan(merger)) {
        ecc_warn(call, "time_not_shifted", "%s holds no merger to put at t = 0, so it keeps its own time axis", where);
        return ecc_publish(call, ECC_MODES_OUTPUT, modes);
    }
    double *t = (double *)modes->t;
    for (size_t i = 0; i < modes->length; i++)
        t[i] -= merger;
    modes->memory_from -= modes->has_memory ? merger : 0;
    modes->t_relaxed -= modes->has_t_relaxed ? merger : 0;
    modes->has_merger = true;
    modes->t_merger = 0;
    modes->origin = ecc_text(call, "%s; t = 0 is its time %.10g", modes->origin, merger);
    return modes->origin ? ecc_publish(call, ECC_MODES_OUTPUT, modes) : ECC_FAILED;
}

ecc_status ecc_publish_catalogue(const ecc_call *call, const char *where, ecc_modes *modes) {
    double merger;
    return ecc_find_catalogue_merger(call, modes, &merger) ? ECC_FAILED
                                                           : ecc_publish_shifted(call, where, modes, merger);
}

void ecc_set_relaxed(ecc_modes *modes, double t_relaxed) {
    if (isfinite(t_relaxed)) {
        modes->has_t_relaxed = true;
        modes->t_relaxed = t_relaxed;
    }
}

ecc_status ecc_choose_radius(const ecc_call *call, const char *where, size_t count, const double *radii,
                             double *chosen) {
    const double asked = ((const ecc_reader_options *)call->options)->radius;
    *chosen = NAN;
    for (size_t i = 0; i < count; i++)
        if (isnan(*chosen) || (isnan(asked) ? radii[i] > *chosen : fabs(radii[i] - asked) < fabs(*chosen - asked)))
            *chosen = radii[i];
    if (isnan(asked) || fabs(*chosen - asked) <= 0.01 * asked)
        return ECC_OK;
    if (isnan(*chosen))
        return ecc_fail(call, "%s names no extraction radius, so leave out `--radius`", where);
    ecc_listing held = {0};
    for (double last = -1; last < INFINITY && held.count < 100;) {
        double next = NAN;
        for (size_t i = 0; i < count; i++)
            next = radii[i] > last ? fmin(next, radii[i]) : next;
        if (!isnan(next))
            ecc_list_item(&held, "%g", next);
        last = next;
    }
    return ecc_fail(call, "%s has no extraction radius %g; it has %s", where, asked, held.text);
}

void ecc_list_item(ecc_listing *listing, const char *format, ...) {
    char item[80];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    for (char *c = item; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = '?';
    const size_t used = strlen(listing->text), room = sizeof listing->text - used;
    const char *comma = listing->count++ ? ", " : "";
    if (used >= 3 && !strcmp(listing->text + used - 3, "..."))
        return;
    snprintf(listing->text + used, room, "%s%s", comma, room > sizeof item + 8 ? item : "...");
}
