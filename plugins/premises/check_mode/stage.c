/* Checks the premise of every later step, that its input is the (2,2) mode of an inspiral. It is not in the paper.
 *
 * The amplitude and the frequency of a true mode follow one radial motion, so each predicts the other. Where they
 * disagree, this stage takes out what can be inverted exactly, leaves out a spoiled start, and names what remains.
 * A sound mode passes through untouched. docs/reference/spoiled-data.md lists the cases.
 *
 * The parts: probes.c and polar.c (amplitude and frequency, a radian apart), window.c (the equations), unmix.c (the
 * repair) and verdict.c (the faults). plugins/errors/weigh_misfit.c carries the misfit into the error bars. */
#include "mode.h"

#include <eccflow/check/spoiled.h>

/* Junk radiation in the first orbit is for the estimators to weigh, and says nothing of the mode. */
enum { JUNK_PROBES = 16 };
/* Nor is the plunge an orbit. It begins where the last orbit's frequency would gain only this much phase before the
 * merger, which is about 2 orbits before it. */
static const double PLUNGE_PHASE = 12;
enum { PLUNGE_PROBES = 2 * ORBIT_PROBES };
/* A spoiled start is sought in this many steps at most, of an orbit or more. */
enum { MOST_CUTS = 64 };
/* Such ringing dies away within a few periods of the cutoff frequency, which is not far below that of the waves. */
enum { MOST_RINGING = 3 * ORBIT_PROBES };
/* Beyond this inclination, in degrees, the repair magnifies whatever else is in the data over tenfold. */
static const double STEEPEST_INCLINATION = 88;

enum { MODES, REPAIRED, MISFIT };

typedef struct {
    int spoiled;
} options;

typedef struct {
    ecc_modes modes;
    probes judged;
    windows fitted;
} evidence;

static void fit_some_windows(const ecc_call *call, void *context, size_t first, size_t count) {
    const evidence *seen = context;
    for (size_t w = first; w < first + count; w++) {
        const size_t start = window_start(seen->judged.count, w), end = window_start(seen->judged.count, w + 1);
        basis functions;
        fit_window(call, seen->judged.at + start, end - start, &seen->fitted.at[w], &functions);
    }
}

static ecc_status fit_windows(const ecc_call *call, evidence *seen) {
    seen->fitted.count = count_windows(seen->judged.count);
    if (!(seen->fitted.at = ECC_SCRATCH(call, window, seen->fitted.count + 1)))
        return ECC_FAILED;
    return ecc_in_blocks_of(call, BLOCK_PROBES / WINDOW_PROBES, seen->fitted.count, fit_some_windows, seen);
}

static void skip_probes(probes *judged, size_t count) {
    judged->at += count;
    judged->count -= count;
}

static void skip_plunge(const ecc_modes *modes, probes *judged) {
    for (size_t skipped = 0; modes->has_merger && skipped < PLUNGE_PROBES && judged->count > ORBIT_PROBES; skipped++) {
        const probe *last = &judged->at[judged->count - 1], *before = last - ORBIT_PROBES;
        if ((modes->t_merger - last->t) * (last->phase - before->phase) / (last->t - before->t) > PLUNGE_PHASE)
            return;
        judged->count--;
    }
}

static ecc_status examine(const ecc_call *call, evidence *seen) {
    if (place_probes(call, &seen->modes, &seen->judged))
        return ECC_FAILED;
    skip_plunge(&seen->modes, &seen->judged);
    const size_t spare = seen->judged.count - ecc_min_size(seen->judged.count, FEWEST_PROBES);
    seen->fitted = (windows){.modes = seen->judged.modes, .hold_junk = spare < JUNK_PROBES};
    skip_probes(&seen->judged, ecc_min_size(JUNK_PROBES, spare));
    return fit_windows(call, seen);
}

static double inclination_of(const mixture *found) {
    return 2 * atan(pow(cabs(found->mirror), 0.25)) * 180 / ECC_PI;
}

static ecc_status repair(const ecc_call *call, evidence *seen, bool *repaired) {
    mixture found;
    if (find_mixture(call, &seen->judged, &found))
        return ECC_FAILED;
    *repaired = (found.has_mirror || found.has_drift) && inclination_of(&found) < STEEPEST_INCLINATION;
    if (!*repaired)
        return ECC_OK;
    if (found.has_mirror)
        ecc_warn(call, "inclined_polarisations",
                 "the mode holds %.2g %% of its own conjugate, as h+ - i hx does at %.0f degrees from the axis; that "
                 "was taken out",
                 100 * cabs(found.mirror), inclination_of(&found));
    if (found.has_drift)
        ecc_warn(
            call, "drift_removed",
            "the mode does not turn about zero, as after an integration of psi4; a parabola in time was taken out");
    return remove_mixture(call, &found, seen->judged.conjugated, &seen->modes) || examine(call, seen) ? ECC_FAILED
                                                                                                      : ECC_OK;
}

/* How many probes come before the first sound window; 0 if there is none. */
static size_t count_spoiled_probes(const ecc_call *call, const evidence *seen) {
    const probes *judged = &seen->judged;
    const size_t filtered = count_filtered(&seen->fitted);
    if (filtered)
        return filtered < seen->fitted.count ? window_start(judged->count, filtered) : 0;
    if (!is_spoiled(seen->fitted.at, judged->modes))
        return 0;
    const size_t stride = ecc_max_size(ORBIT_PROBES, judged->count / MOST_CUTS);
    for (size_t first = stride; first + FEWEST_PROBES <= judged->count; first += stride) {
        window fitted;
        basis functions;
        fit_window(call, judged->at + first, ecc_min_size(WINDOW_PROBES, judged->count - first), &fitted, &functions);
        if (!is_spoiled(&fitted, judged->modes))
            return first;
    }
    return 0;
}

/* Only if what follows is sound: else the fault is not the start's. */
static ecc_status cut_spoiled_start(const ecc_call *call, evidence *seen) {
    evidence rest = *seen;
    for (size_t spoiled; (spoiled = count_spoiled_probes(call, &rest)) > 0;) {
        skip_probes(&rest.judged, spoiled);
        if (ecc_cancelled(call) || fit_windows(call, &rest))
            return ECC_FAILED;
    }
    if (rest.judged.count == seen->judged.count)
        return ECC_OK;
    verdict found;
    if (judge(call, &rest.fitted, &found))
        return ECC_FAILED;
    if (found.flag)
        return ECC_OK;
    const probe *first = rest.judged.at;
    ecc_warn(call, "spoiled_start",
             "amplitude and frequency disagree before t = %.10g, as where a filter, a taper or junk radiation has cut "
             "into a waveform; those data were left out",
             first->t);
    if (ecc_slice_modes(call, &seen->modes, first->index, seen->modes.length - first->index, &rest.modes))
        return ECC_FAILED;
    *seen = rest;
    return ECC_OK;
}

/* Ringing reaches far into the data at a lower level, where it can pass for a small eccentricity. */
static bool orbit_outweighs_ringing(const windows *fitted) {
    for (size_t w = 0; w < fitted->count; w++)
        if (excess_misfit(&fitted->at[w], fitted->modes) > fitted->at[0].modulation)
            return false;
    return true;
}

/* Integrating or filtering data that stop before the merger makes their end ring. Only if that mends the verdict. */
static ecc_status cut_spoiled_end(const ecc_call *call, evidence *seen, verdict *found) {
    const evidence whole = *seen;
    for (size_t lost = ORBIT_PROBES / 2; found->flag && lost <= MOST_RINGING; lost += ORBIT_PROBES / 2) {
        if (lost >= whole.judged.count)
            break;
        evidence rest;
        verdict rest_found;
        const size_t length = whole.judged.at[whole.judged.count - lost].index + 1;
        if (ecc_slice_modes(call, &whole.modes, 0, length, &rest.modes) || examine(call, &rest))
            return ECC_FAILED;
        if (rest.fitted.hold_junk)
            break;
        if (judge(call, &rest.fitted, &rest_found))
            return ECC_FAILED;
        if (!rest_found.flag || (found->is_fatal && !rest_found.is_fatal)) {
            *seen = rest;
            *found = rest_found;
        }
    }
    if (seen->modes.length < whole.modes.length)
        ecc_warn(call, "spoiled_end",
                 "amplitude and frequency disagree after t = %.10g, as where an integration or a filter rings at the "
                 "end of the data; those were left out",
                 seen->modes.t[seen->modes.length - 1]);
    return ECC_OK;
}

static ecc_status publish_misfit(const ecc_call *call, const evidence *seen, bool is_flagged) {
    const windows *fitted = &seen->fitted;
    const double slow = fitted->hold_junk ? 0 : slow_oscillation(call, &seen->judged, fitted);
    ecc_table_builder table = ecc_table_begin(call, fitted->hold_junk ? 0 : fitted->count);
    static const char *const names[] = {ECC_COL_T,    ECC_COL_T_END, ECC_COL_MISFIT, ECC_COL_OSCILLATION,
                                        "modulation", "ratio",       "power",        "rate"};
    double *columns[ECC_COUNT(names)];
    for (size_t k = 0; k < ECC_COUNT(names); k++)
        columns[k] = ecc_table_new_column(&table, names[k]);
    for (size_t w = 0; w < table.table.rows && !table.failed; w++) {
        const window *one = &fitted->at[w];
        const double values[] = {one->at[0].t,
                                 one->at[one->count - 1].t,
                                 excess_misfit(one, fitted->modes),
                                 fmax(slow, plain_oscillation(one, fitted->modes)),
                                 one->modulation,
                                 one->ratio,
                                 one->power,
                                 one->rate};
        for (size_t k = 0; k < ECC_COUNT(names); k++)
            columns[k][w] = values[k];
    }
    double *sorted = ECC_SCRATCH(call, double, table.table.rows + 1);
    if (!sorted || table.failed)
        return ECC_FAILED;
    memcpy(sorted, ecc_column_numbers(&table.table, ECC_COL_MISFIT), table.table.rows * sizeof *sorted);
    const size_t rows = table.table.rows;
    const double typical = rows ? ecc_select(rows, sorted, (rows - 1) / 2) : 0; /* the lower of two */
    ecc_table_number(&table, ECC_ATTR_TYPICAL_MISFIT, typical);
    ecc_table_boolean(&table, ECC_ATTR_SPOILED, is_flagged);
    return ecc_table_publish(&table, MISFIT);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    evidence seen = {*(const ecc_modes *)call->inputs[0]};
    if (chosen->spoiled == ECC_SPOILED_IGNORE || seen.modes.quantity == ECC_TRAJECTORIES ||
        seen.modes.length < FEWEST_PROBES)
        return ecc_publish(call, MODES, &seen.modes);
    if (seen.modes.count < 1 || seen.modes.count > 2)
        return ecc_fail(call, "the check needs one or two modes, and has %zu; put the stage 'coprecessing' before it",
                        seen.modes.count);
    bool repaired = false;
    verdict found;
    if (examine(call, &seen) || (may_be_mixed(&seen.fitted) && repair(call, &seen, &repaired)) ||
        (!seen.fitted.hold_junk && cut_spoiled_start(call, &seen)) || judge(call, &seen.fitted, &found))
        return ECC_FAILED;
    if (found.is_fatal && !seen.modes.has_merger && orbit_outweighs_ringing(&seen.fitted) &&
        cut_spoiled_end(call, &seen, &found))
        return ECC_FAILED;
    if (found.is_fatal && chosen->spoiled == ECC_SPOILED_REFUSE)
        return ecc_fail_as(call, ECC_KIND_SPOILED, "%s" ECC_SPOILED_WAY_OUT, found.message);
    if (found.flag)
        ecc_warn(call, found.flag, "%s", found.message);
    if ((repaired && ecc_publish(call, REPAIRED, &seen.modes)) ||
        (ecc_wanted(call, MISFIT) && publish_misfit(call, &seen, found.flag)))
        return ECC_FAILED;
    return ecc_publish(call, MODES, &seen.modes);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "the (2,2) mode, or (2,2) and (2,-2) in the coprecessing frame"},
                                  {0}};
static const ecc_port outputs[] = {
    [MODES] = {"modes", ECC_MODES, "the same, repaired, and without a spoiled start"},
    [REPAIRED] = {"repaired", ECC_MODES, "those, but only if something was taken out of the mode", ECC_OPTIONAL},
    [MISFIT] = {"misfit", ECC_TABLE, "how far amplitude and frequency still disagree, in windows of 5 orbits",
                ECC_OPTIONAL},
    {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, spoiled, ECC_CHOICE), "warn", ECC_SPOILED_HELP, .words = ECC_SPOILED_WORDS}, {0}};

ECC_STAGE(.name = "check_mode", .family = "premises",
          .summary = "Checks that amplitude and frequency are those of a (2,2) mode, and repairs what can be inverted",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
