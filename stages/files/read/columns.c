#include "assembly.h"
#include <eccflow/read/file.h>
#include <eccflow/read/restarts.h>
#include <eccflow/read/tracks.h>
#include <math.h>
#include <stdlib.h>

/* The columns that make up one mode, by role. */
typedef struct {
    int ell, m;
    const ecc_column *columns[ECC_ROLES];
    ecc_meaning meanings[ECC_ROLES];
} slot;

typedef struct {
    const ecc_source *source;
    size_t count;
    const ecc_column *columns;
    ecc_meaning *meanings;
    ecc_label quantity, named;
} labelled;

ecc_source ecc_source_named(const ecc_call *call, const char *where, const char *name) {
    return (ecc_source){call, call->options, where, ecc_parse_file_name(ecc_base_name(name))};
}

static const char *name_of(const ecc_column *column) {
    return column->name ? column->name : "a column";
}

/* Where the columns hold both, this is the one that is asked for. CoRe heads its psi4 files with Reh and Imh, so a
 * column's h does not overrule a file's psi4. */
static ecc_label name_quantity(const ecc_source *source, const bool said[ECC_SAYS_OTHER]) {
    if (said[ECC_SAYS_STRAIN] && said[ECC_SAYS_PSI4])
        return source->options->quantity ? source->options->quantity : ECC_SAYS_STRAIN;
    if (source->file.quantity == ECC_SAYS_OTHER) /* AMSS-NCKU heads the news as it does psi4 */
        return ECC_SAYS_OTHER;
    return said[ECC_SAYS_PSI4]     ? ECC_SAYS_PSI4
           : source->file.quantity ? source->file.quantity
           : said[ECC_SAYS_STRAIN] ? ECC_SAYS_STRAIN
                                   : ECC_UNSAID;
}

ecc_label ecc_named_quantity(const ecc_source *source, size_t count, const ecc_column *columns) {
    bool said[ECC_SAYS_OTHER] = {0};
    for (size_t k = 0; k < count; k++) {
        const ecc_meaning meaning = ecc_parse_column_name(columns[k].name);
        said[meaning.quantity] |= meaning.role > ECC_TIME;
    }
    return name_quantity(source, said);
}

static ecc_status settle_quantity(labelled *table) {
    const ecc_source *source = table->source;
    bool said[ECC_SAYS_OTHER] = {0};
    for (size_t k = 0; k < table->count; k++)
        said[table->meanings[k].quantity] |= table->meanings[k].role > ECC_TIME;
    const bool both = said[ECC_SAYS_STRAIN] && said[ECC_SAYS_PSI4];
    table->named = name_quantity(source, said);
    table->quantity = source->options->quantity ? source->options->quantity : table->named;
    for (size_t k = 0; both && k < table->count; k++)
        if ((table->meanings[k].quantity == ECC_SAYS_PSI4) != (table->quantity == ECC_SAYS_PSI4) &&
            table->meanings[k].role > ECC_TIME)
            table->meanings[k].role = ECC_UNKNOWN;
    if (table->quantity == ECC_SAYS_OTHER)
        return ecc_fail(source->call,
                        "%s holds the wrong quantity: by its name it is neither the strain nor psi4. Give one of "
                        "those, or overrule the name with `--quantity`",
                        source->where);
    return ECC_OK;
}

static ecc_status label(const ecc_source *source, size_t count, const ecc_column *columns, labelled *table) {
    *table = (labelled){source, count, columns, ECC_SCRATCH(source->call, ecc_meaning, count)};
    return !table->meanings || ecc_label_columns(source, count, columns, table->meanings) ? ECC_FAILED
                                                                                          : settle_quantity(table);
}

/* A column that names its mode takes the place of one that does not. */
static ecc_status place(const ecc_source *source, const ecc_column *column, ecc_meaning meaning, slot *slots,
                        size_t *used) {
    const int ell = meaning.has_mode ? meaning.ell : source->file.ell,
              m = meaning.has_mode ? meaning.m : source->file.m;
    if (meaning.has_mode && !ecc_wants_ell(source->options, source->has_memory, ell))
        return ECC_OK;
    if (ell > ECC_MAX_ELL)
        return ecc_fail(source->call, "%s has a mode with l = %d, and the limit is %d", source->where, ell,
                        ECC_MAX_ELL);
    slot *home = slots;
    while (home < slots + *used && (home->ell != ell || home->m != m))
        home++;
    if (home == slots + *used)
        slots[(*used)++] = (slot){ell, m};
    const ecc_column *rival = home->columns[meaning.role];
    if (rival && home->meanings[meaning.role].has_mode == meaning.has_mode)
        return ecc_fail(source->call,
                        "%s: %s and %s would be the same part of mode (%d,%d). Tell them apart with `--columns`, as in "
                        "t,re22,im22,re21,im21",
                        source->where, name_of(rival), name_of(column), ell, m);
    if (!rival || meaning.has_mode) {
        home->columns[meaning.role] = column;
        home->meanings[meaning.role] = meaning;
    }
    return ECC_OK;
}

/* One real column, packed and in radians. False when memory runs out. */
static bool take(const ecc_call *call, const ecc_timeline *line, const slot *from, ecc_role role, const double **out) {
    const ecc_column *column = from->columns[role];
    if (!column)
        return true;
    *out = ecc_gather(call, line, column->numbers, column->stride, 1);
    if (!*out || from->meanings[role].scale == 1)
        return *out != NULL;
    double *scaled = ECC_SCRATCH(call, double, line->length);
    for (size_t i = 0; scaled && i < line->length; i++)
        scaled[i] = from->meanings[role].scale * (*out)[i];
    *out = scaled;
    return scaled != NULL;
}

static double *interleave(const ecc_call *call, const ecc_timeline *line, const ecc_column *re, const ecc_column *im,
                          double sign) {
    double *h = ECC_KEEP(call, double, 2 * line->length), *to = h;
    for (size_t i = 0; h && i < line->stored; i++)
        if (!line->stands || line->stands[i]) {
            *to++ = re->numbers[i * re->stride];
            *to++ = sign * im->numbers[i * im->stride];
        }
    return h;
}

static ecc_status take_mode(const ecc_source *source, const ecc_timeline *line, const slot *from,
                            ecc_given_mode *mode) {
    const ecc_call *call = source->call;
    const ecc_column *const *has = from->columns;
    *mode = (ecc_given_mode){from->ell, from->m};
    if (has[ECC_COMPLEX] && has[ECC_COMPLEX]->is_complex) {
        mode->h = ecc_gather(call, line, has[ECC_COMPLEX]->numbers, has[ECC_COMPLEX]->stride, 2);
    } else if (has[ECC_REAL] && has[ECC_IMAGINARY]) {
        mode->h = interleave(call, line, has[ECC_REAL], has[ECC_IMAGINARY], 1);
    } else if (has[ECC_PLUS] && has[ECC_CROSS]) {
        double *h = interleave(call, line, has[ECC_PLUS], has[ECC_CROSS], -1);
        const bool is_mode = from->meanings[ECC_PLUS].has_mode || source->file.has_mode;
        mode->h = !h || is_mode || !ecc_undo_inclination(source, line->length, line->t, h) ? h : NULL;
    } else if (has[ECC_PHASE] || has[ECC_OMEGA]) {
        if (!has[ECC_PHASE] && from->meanings[ECC_OMEGA].scale != 1)
            ecc_warn(call, "frequency_in_cycles",
                     "%s: %s is read as cycles per unit of time; if it is in radians, name it omega with `--columns`",
                     source->where, name_of(has[ECC_OMEGA]));
        return take(call, line, from, ECC_AMPLITUDE, &mode->amplitude) &&
                       take(call, line, from, ECC_PHASE, &mode->phase) &&
                       take(call, line, from, ECC_OMEGA, &mode->omega)
                   ? ECC_OK
                   : ECC_FAILED;
    } else if (has[ECC_COMPLEX] && from->m == 0) { /* real, unless the binary precesses */
        static const double zero = 0;
        mode->h = interleave(call, line, has[ECC_COMPLEX], &(ecc_column){.numbers = &zero}, 1);
    } else {
        return ecc_fail(call,
                        "%s has only one real column for mode (%d,%d). A mode takes complex numbers, real and "
                        "imaginary parts, h+ and hx, or a phase or frequency; `--columns` can name them",
                        source->where, from->ell, from->m);
    }
    return mode->h ? ECC_OK : ECC_FAILED;
}

/* The time column that names the waveform's quantity, else one that names none, else any; the first among equals. The
 * counterpart shares the waveform's if it has none of its own. */
static const ecc_column *find_time(const labelled *table, bool zeroecc) {
    const ecc_column *best = NULL;
    int best_rank = 0;
    for (size_t k = 0; k < table->count; k++) {
        const ecc_meaning meaning = table->meanings[k];
        const int rank = meaning.quantity == table->quantity ? 3 : !meaning.quantity ? 2 : 1;
        if (meaning.role == ECC_TIME && meaning.zeroecc == zeroecc && rank > best_rank) {
            best = &table->columns[k];
            best_rank = rank;
        }
    }
    return best || !zeroecc ? best : find_time(table, false);
}

bool ecc_is_empty(const ecc_column *column) {
    size_t i = 0;
    while (i < column->length && isnan(column->numbers[i * column->stride]))
        i++;
    return i > 0 && i == column->length;
}

static ecc_status refuse_empty(const ecc_source *source, const ecc_column *column) {
    return ecc_fail(source->call,
                    "%s: %s%s is empty: it holds no numbers. Fill it in, or choose other columns with `--columns`",
                    source->where, column->name ? "the column " : "", name_of(column));
}

/* An empty column does no harm if the others make a whole mode. */
static ecc_status drop_empty_columns(const ecc_source *source, slot *mode) {
    const ecc_column **has = mode->columns, *empty = NULL;
    for (size_t role = 0; role < ECC_ROLES; role++)
        if (has[role] && ecc_is_empty(has[role])) {
            empty = has[role];
            has[role] = NULL;
        }
    const bool is_whole = has[ECC_COMPLEX] || (has[ECC_REAL] && has[ECC_IMAGINARY]) ||
                          (has[ECC_PLUS] && has[ECC_CROSS]) ||
                          (has[ECC_AMPLITUDE] && (has[ECC_PHASE] || has[ECC_OMEGA]));
    return empty && !is_whole ? refuse_empty(source, empty) : ECC_OK;
}

static int compare_slots(const void *first, const void *second) {
    const slot *a = first, *b = second;
    return a->ell != b->ell ? a->ell - b->ell : a->m - b->m;
}

/* Completes `modes`, or leaves it without modes if there are none. */
static ecc_status assemble(const labelled *table, bool zeroecc, ecc_modes *modes) {
    const ecc_source *source = table->source;
    const ecc_call *call = source->call;
    const ecc_column *time = find_time(table, zeroecc), *witness = NULL;
    slot *slots = ECC_SCRATCH(call, slot, table->count);
    ecc_given_mode *given = ECC_SCRATCH(call, ecc_given_mode, table->count);
    size_t used = 0;
    if (!slots || !given || !time)
        return ECC_FAILED;
    for (size_t k = 0; k < table->count; k++) {
        const ecc_column *column = &table->columns[k];
        if (table->meanings[k].role <= ECC_TIME || table->meanings[k].zeroecc != zeroecc)
            continue;
        if (column->length != time->length)
            return ecc_fail(call, "%s: its sizes do not add up: %s has %zu samples, but there are %zu times",
                            source->where, name_of(column), column->length, time->length);
        witness = witness ? witness : column;
        if (place(source, column, table->meanings[k], slots, &used))
            return ECC_FAILED;
    }
    if (!used || !witness)
        return ECC_OK;
    if (ecc_is_empty(time))
        return refuse_empty(source, time);
    qsort(slots, used, sizeof *slots, compare_slots);
    ecc_timeline line = {.length = time->length, .stored = time->length};
    const double *t = ecc_gather(call, &line, time->numbers, time->stride, 1);
    if (!t || ecc_make_timeline(call, source->where, time->length, t, witness->numbers, witness->stride, &line))
        return ECC_FAILED;
    for (size_t k = 0; k < used; k++)
        if (ecc_cancelled(call) || drop_empty_columns(source, &slots[k]) ||
            take_mode(source, &line, &slots[k], &given[k]))
            return ECC_FAILED;
    modes->size = sizeof *modes;
    modes->length = line.length;
    modes->t = line.t;
    modes->quantity = table->quantity == ECC_SAYS_PSI4 ? ECC_PSI4 : ECC_STRAIN;
    return ecc_build_modes(source, used, given, modes);
}

ecc_status ecc_columns_to_modes(const ecc_source *source, size_t count, const ecc_column *columns, ecc_modes *modes) {
    labelled table;
    *modes = (ecc_modes){0};
    return label(source, count, columns, &table) ? ECC_FAILED : assemble(&table, false, modes);
}

ecc_status ecc_publish_columns(const ecc_source *source, size_t count, const ecc_column *columns,
                               const ecc_modes *about) {
    const ecc_call *call = source->call;
    if (about->origin && about->quantity != ECC_TRAJECTORIES && ecc_holds_positions(source, count, columns))
        return ecc_publish_positions(source, count, columns, about->origin);
    labelled table;
    ecc_modes modes = *about, zeroecc = {.frame = about->frame, .origin = about->origin};
    if (!about->origin || label(source, count, columns, &table) || assemble(&table, false, &modes))
        return ECC_FAILED;
    if (!modes.count)
        return ecc_fail(call, "%s lacks the (2,2) mode: it holds no complete mode with l = 2", source->where);
    if (modes.length < 2)
        return ecc_fail(call, "%s is too short: it has %zu samples, and several orbits are needed", source->where,
                        modes.length);
    if (about->quantity == ECC_TRAJECTORIES) { /* as `eccflow convert` has stored them */
        modes.quantity = ECC_TRAJECTORIES;
        return ecc_publish(call, ECC_MODES_OUTPUT, &modes);
    }
    if (ecc_check_quantity(call, source->where, table.quantity, table.named, &modes))
        return ECC_FAILED;
    if (table.quantity == ECC_UNSAID && ecc_quantity_by_growth(&modes) == ECC_SAYS_PSI4) {
        modes.quantity = ECC_PSI4;
        ecc_warn(call, "psi4_inferred",
                 "%s does not say what it holds. It grows towards the merger as psi4 does, and is read as psi4; "
                 "`--quantity` says for certain",
                 source->where);
    }
    if (ecc_publish(call, ECC_MODES_OUTPUT, &modes) ||
        (ecc_wanted(call, ECC_ZEROECC_OUTPUT) && assemble(&table, true, &zeroecc)))
        return ECC_FAILED;
    return zeroecc.count ? ecc_publish(call, ECC_ZEROECC_OUTPUT, &zeroecc) : ECC_OK;
}
