/* What a file holds, for `eccflow info`. A part that cannot be worked out is unknown, and stops nothing. */
#include <eccflow/kit.h>
#include <eccflow/prepare/cycles.h>
#include <stdio.h>

enum { STORED, STRAIN, ROTATED, ZEROECC };

/* "l = 2, l = 3, (4,4)", where an l stands for all its modes. */
static const char *list_modes(const ecc_call *call, const ecc_modes *modes) {
    const size_t room = 32 * modes->count + 1;
    char *text = ECC_KEEP(call, char, room);
    size_t used = 0;
    for (const ecc_mode *mode = modes->modes; text && mode < modes->modes + modes->count; mode++) {
        bool complete = true;
        for (int m = -mode->ell; m <= mode->ell && complete; m++)
            complete = ecc_find_mode(modes, mode->ell, m);
        const char *const comma = used ? ", " : "";
        if (!complete)
            used += (size_t)snprintf(text + used, room - used, "%s(%d,%d)", comma, mode->ell, mode->m);
        else if (mode->m == 0)
            used += (size_t)snprintf(text + used, room - used, "%sall of l = %d", comma, mode->ell);
    }
    if (text)
        text[used] = '\0';
    return text;
}

static void describe_grid(ecc_table_builder *table, const ecc_modes *modes) {
    const double *t = modes->t;
    double least = NAN, most = NAN;
    for (size_t i = 1; i < modes->length; i++) {
        const double step = t[i] - t[i - 1];
        least = least <= step ? least : step;
        most = most >= step ? most : step;
    }
    ecc_table_number(table, "samples", (double)modes->length);
    ecc_table_number(table, "t_start", modes->length ? t[0] : NAN);
    ecc_table_number(table, "t_end", modes->length ? t[modes->length - 1] : NAN);
    ecc_table_number(table, "step_min", least);
    ecc_table_number(table, "step_max", most);
}

static ecc_status describe_orbits(ecc_table_builder *table, const ecc_modes *strain) {
    double merger = NAN, orbits = NAN;
    size_t peak;
    if (strain) {
        if (ecc_check_modes(table->call, strain))
            return ECC_FAILED;
        if (strain->has_merger)
            merger = strain->t_merger;
        else if (!ecc_find_merger(table->call, strain, &merger))
            merger = ecc_find_ringdown(strain, &peak) ? strain->t[peak] : NAN;
        const size_t end = isnan(merger) ? strain->length - 1 : ecc_locate(strain->length, strain->t, merger);
        orbits = round(10 * ecc_walk_phase(strain, end, -1, INFINITY).phase / ECC_ORBIT) / 10;
    }
    ecc_table_number(table, "t_merger", merger);
    ecc_table_number(table, "orbits", orbits);
    ecc_table_number(table, "junk_orbits", strain ? strain->junk_orbits : NAN);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_modes *stored = call->inputs[STORED], *rotated = call->inputs[ROTATED];
    ecc_table_builder table = ecc_table_begin(call, 0);
    ecc_table_text(&table, "format", stored->origin ? stored->origin : "unknown");
    static const char *const quantities[] = {"strain", "psi4", "trajectories"};
    ecc_table_text(&table, "quantity", quantities[stored->quantity]);
    ecc_table_text(&table, "modes", list_modes(call, stored));
    describe_grid(&table, stored);
    if (describe_orbits(&table, call->inputs[STRAIN]))
        return ECC_FAILED;
    /* Without (2,-2) nothing can show precession. The frame stage keeps that mode only if the binary precesses. */
    const double precessing =
        rotated && (ecc_find_mode(stored, 2, -2) || stored->quantity == ECC_TRAJECTORIES) ? rotated->count > 1 : NAN;
    double *truth = ECC_KEEP(call, double, 1);
    if (truth)
        *truth = precessing;
    ecc_table_put_attribute(&table, (ecc_field){"precessing", ECC_BOOLEANS, true, 1, truth});
    ecc_table_boolean(&table, "memory", stored->has_memory);
    ecc_table_number(&table, "memory_from", stored->has_memory ? stored->memory_from : NAN);
    ecc_table_boolean(&table, "zeroecc", call->inputs[ZEROECC]);
    if (call->host->input_failure(call, ROTATED))
        ecc_warn(call, "not_measurable", "a measurement would stop here: %s", call->host->input_failure(call, ROTATED));
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {
    {"stored", ECC_MODES, "the modes as a reader gives them"},
    {"strain", ECC_MODES, "the same as strain, without memory", ECC_TOLERANT},
    {"rotated", ECC_MODES, "their inspiral, after the search for precession", ECC_TOLERANT},
    {"zeroecc", ECC_MODES, "the file's counterpart", ECC_OPTIONAL},
    {0}};
static const ecc_port outputs[] = {{"description", ECC_TABLE, "attributes only"}, {0}};

ECC_STAGE(.name = "describe", .family = "describe",
          .summary = "Say what a waveform holds: format, modes, span, orbits, precession and memory", .inputs = inputs,
          .outputs = outputs, .run = run);
