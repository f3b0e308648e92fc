/* Cuts a waveform down to the l = 2 modes of its clean inspiral, as views of the input wherever it can.
 *
 * Shaikh et al., arXiv:2507.08345, Sec. 2.1, put the merger at the peak of sqrt(sum |h_lm|^2). As in gw_eccentricity,
 * the last 2 orbits before it are left out, and the first 2 of a simulation. Unlike there, padding and tapers are left
 * out too, and a waveform without a merger is recognised and keeps its end. The time axis is never shifted.
 *
 * The rest: trim.c (zeros, tapers and dips), junk.c (the junk of a short run), scan.c and holes.c (holes), window.c
 * (--window-orbits), grid.c (thinning), stages/prepare/merger.c (the merger) and stages/prepare/cycles.c (counting
 * orbits). */
#include "inspiral.h"

/* A run with fewer orbits before its merger is short: without the usual last ones it has under 3 radial periods. */
static const double SHORT_RUN_ORBITS = 6, USUAL_EXCLUDED_ORBITS = 2;
/* With a window, the merger is sought in this many last orbits, ringdown included, and not in the whole waveform. */
#define MERGER_SEARCH_ORBITS 200

typedef struct {
    double exclude_orbits, junk_orbits, window_orbits, phase_step;
    ecc_list tref, fref;
    bool trim, thin_in_pieces;
    int estimator;
    double exclude_if_short;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, exclude_orbits, ECC_NUMBER), "2", "orbits to leave out before the merger, if there is one", 0,
     INFINITY, "none"},
    {ECC_OPTION(options, junk_orbits, ECC_NUMBER), "auto",
     "orbits to leave out at the start; auto is 2 for catalogue files (fewer in a short run), the first settling for "
     "trajectories, and 0 for others",
     0, INFINITY, "auto"},
    {ECC_OPTION(options, window_orbits, ECC_NUMBER), "all",
     "measure on this many orbits about the reference points; 10 or more are advised", 3, INFINITY, "all"},
    {ECC_OPTION(options, tref, ECC_LIST), "", "reference times, on the input's time axis"},
    {ECC_OPTION(options, fref, ECC_LIST), "", "reference frequencies, in cycles for each unit of the input's time", 0,
     INFINITY},
    {ECC_OPTION(options, trim, ECC_FLAG), "true", "leave out a tapered start, and a tapered end that is no merger"},
    {ECC_OPTION(options, phase_step, ECC_NUMBER), "0.25",
     "thin clean data until the fastest point advances this much a sample; 0 keeps all", 0, 0.6, .unit = "radians"},
    {ECC_OPTION(options, thin_in_pieces, ECC_FLAG), "false",
     "thin the early orbits of a long inspiral further than its last, which makes an even grid uneven"},
    {ECC_OPTION(options, estimator, ECC_CHOICE), "extrema",
     "who will answer; for all but the paper's method (extrema), a run of under 6 orbits keeps its last ones",
     .words = ECC_ESTIMATORS},
    {ECC_OPTION(options, exclude_if_short, ECC_NUMBER), "0", "orbits that such a run loses in place of the usual 2", 0,
     INFINITY, "none"},
    {0}};
static const ecc_port inputs[] = {{"modes", ECC_MODES, "strain"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the l = 2 modes of the inspiral, with the merger's time"},
                                   {0}};

static ecc_status cut(const ecc_call *call, ecc_modes *modes, span kept, const char *after, const char *cure) {
    const size_t count = kept.last >= kept.first ? kept.last + 1 - kept.first : 0;
    if (count < FEWEST_SAMPLES)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "the waveform is too short: %s, %zu of its samples are left, of %.1f orbits; %s", after,
                           count, ecc_walk_phase(modes, 0, 1, INFINITY).phase / ECC_ORBIT, cure);
    const ecc_modes whole = *modes;
    return ecc_slice_modes(call, &whole, kept.first, count, modes);
}

static ecc_status check_contents(const ecc_call *call, const ecc_modes *modes) {
    char names[200];
    if (modes->quantity == ECC_PSI4)
        return ecc_fail(call,
                        "the modes are psi4, and strain is needed; put a stage that integrates them before this one");
    if (!ecc_find_mode(modes, 2, 2) && !ecc_find_mode(modes, 2, -2))
        return ecc_fail(call, "the waveform lacks the (2,2) mode, which is needed; its modes are %s",
                        ecc_name_modes(modes, names, sizeof names));
    if (modes->length < FEWEST_SAMPLES)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "the waveform is too short: it has %zu samples, and at least 2 radial periods with 20 "
                           "samples an orbit are needed",
                           modes->length);
    return ECC_OK;
}

static ecc_status cut_zeros(const ecc_call *call, ecc_modes *modes) {
    span kept;
    if (!skip_zeros(modes, &kept))
        return ecc_fail(call, "the modes are zero throughout; check that the file holds the strain");
    return cut(call, modes, kept, "without its zeros", "give a longer one");
}

/* Checks every sample, leaves out those that are not finite, and sets the step. Gives the loudest time. */
static ecc_status check_samples(const ecc_call *call, ecc_modes *modes, double *t_loudest) {
    ecc_survey survey = ecc_survey_modes(call, modes);
    if (!survey.finite) {
        if (drop_samples_without_value(call, modes, false))
            return ECC_FAILED;
        survey = ecc_survey_modes(call, modes);
    }
    if (ecc_check_survey(call, modes, &survey))
        return ECC_FAILED;
    if (!(modes->step > 0))
        modes->step = even_step(modes, survey.unevenness);
    *t_loudest = modes->t[survey.loudest];
    return ECC_OK;
}

/* The same, and says what was left out. */
static ecc_status inspect(const ecc_call *call, ecc_modes *modes, double *t_loudest) {
    const ecc_modes given = *modes;
    if (check_samples(call, modes, t_loudest))
        return ECC_FAILED;
    if (modes->length == given.length)
        return ECC_OK;
    size_t first = 0;
    while (first < modes->length && modes->t[first] == given.t[first])
        first++;
    ecc_warn(call, "time_gap", "%zu samples are NaN or infinite, the first at t = %.10g, and were left out",
             given.length - modes->length, given.t[first]);
    return ECC_OK;
}

/* Looks from sample `first` on. `t_loudest` is NaN if the modes have not been inspected. */
static ecc_status locate_merger(const ecc_call *call, ecc_modes *modes, size_t first, double t_loudest) {
    if (isnan(t_loudest))
        first =
            ecc_max_size(first, ecc_walk_phase(modes, modes->length - 1, -1, MERGER_SEARCH_ORBITS * ECC_ORBIT).index);
    if (modes->length - first < FEWEST_SAMPLES)
        return ECC_OK;
    ecc_modes searched;
    const bool loudest_is_known = t_loudest >= modes->t[first]; /* it may have been junk */
    if (ecc_slice_modes(call, modes, first, modes->length - first, &searched) ||
        (!loudest_is_known && check_samples(call, &searched, &t_loudest)))
        return ECC_FAILED;
    const size_t last = searched.length - 1;
    const size_t loudest = t_loudest == searched.t[last] ? last : ecc_locate(searched.length, searched.t, t_loudest);
    modes->has_merger = modes->has_merger || ecc_merger_from(&searched, loudest, &modes->t_merger);
    return ECC_OK;
}

/* The sample that lies `orbits` before the merger, or the last if the data stop before any. */
static size_t before_merger(const ecc_modes *modes, double orbits) {
    if (!modes->has_merger || modes->t_merger > modes->t[modes->length - 1])
        return modes->length - 1;
    const size_t merger = ecc_locate(modes->length, modes->t, modes->t_merger) + 1;
    return ecc_walk_phase(modes, merger, -1, orbits * ECC_ORBIT).index;
}

static bool is_short_from(const ecc_modes *modes, size_t first) {
    const double needed = SHORT_RUN_ORBITS - (modes->has_merger ? 0 : USUAL_EXCLUDED_ORBITS);
    return ecc_walk_phase(modes, first, 1, needed * ECC_ORBIT).index >= before_merger(modes, 0);
}

/* Also locates the merger, since junk can be louder than it, and the orbits up to it decide how much junk goes. */
static ecc_status cut_start(const ecc_call *call, ecc_modes *modes, double t_loudest) {
    const options *chosen = call->options;
    size_t arrival = 0, clear = 0;
    if (chosen->trim)
        find_taper(modes, 1, &arrival, &clear);
    const double junk = isnan(chosen->junk_orbits) ? modes->junk_orbits : chosen->junk_orbits;
    size_t after_junk = ecc_walk_phase(modes, arrival, 1, junk * ECC_ORBIT).index;
    if (locate_merger(call, modes, ecc_max_size(clear, after_junk), t_loudest))
        return ECC_FAILED;
    const bool is_rule_of_thumb = isnan(chosen->junk_orbits) && modes->quantity != ECC_TRAJECTORIES;
    if (is_rule_of_thumb && after_junk > clear && is_short_from(modes, after_junk)) {
        const size_t end = end_of_junk(modes, (span){clear, after_junk}, before_merger(modes, 1));
        if (end < after_junk)
            ecc_warn(
                call, "junk_shortened",
                "the run is too short to lose %g orbits as junk, so it starts at t = %.10g, where the junk seems to "
                "have passed; `--junk-orbits` overrides that",
                junk, modes->t[end]);
        after_junk = end;
        if (!modes->has_merger && locate_merger(call, modes, after_junk, t_loudest))
            return ECC_FAILED;
    }
    if (clear > 0 && clear >= after_junk)
        ecc_warn(call, "tapered", "the amplitude ramps up from zero, so the data before t = %.10g were left out",
                 modes->t[clear]);
    modes->junk_orbits = 0;
    return cut(call, modes, (span){ecc_max_size(clear, after_junk), modes->length - 1}, "without the junk at its start",
               "lower `--junk-orbits`, or give a longer one");
}

static double orbits_to_exclude(const ecc_call *call, const ecc_modes *modes) {
    const options *chosen = call->options;
    const double usual = isnan(chosen->exclude_orbits) ? 0 : chosen->exclude_orbits;
    const double if_short = isnan(chosen->exclude_if_short) ? 0 : chosen->exclude_if_short;
    if (chosen->estimator == ECC_BY_EXTREMA || usual != USUAL_EXCLUDED_ORBITS || if_short >= usual ||
        !is_short_from(modes, 0))
        return usual;
    ecc_warn(call, "last_orbits_kept",
             "the run has under %g orbits, so the last ones before the merger are used too; `--exclude-orbits` "
             "overrides that",
             SHORT_RUN_ORBITS);
    return if_short;
}

static ecc_status cut_end(const ecc_call *call, ecc_modes *modes) {
    const options *chosen = call->options;
    size_t last = modes->length - 1, half_way;
    if (modes->has_merger)
        last = before_merger(modes, orbits_to_exclude(call, modes));
    else if (chosen->trim && find_taper(modes, -1, &half_way, &last))
        ecc_warn(call, "tapered", "the amplitude fades to zero, so the data after t = %.10g were left out",
                 modes->t[last]);
    return cut(call, modes, (span){0, last},
               modes->has_merger ? "without the last orbits and the merger" : "without its taper",
               "lower `--exclude-orbits` or `--junk-orbits`, or give a longer one");
}

static ecc_status keep_quadrupole(const ecc_call *call, ecc_modes *modes) {
    ecc_mode *kept = ECC_KEEP(call, ecc_mode, modes->count);
    size_t count = 0;
    for (size_t k = 0; kept && k < modes->count; k++)
        if (modes->modes[k].ell == 2)
            kept[count++] = modes->modes[k];
    modes->modes = kept;
    modes->count = count;
    return kept ? ECC_OK : ECC_FAILED;
}

static ecc_status cut_window(const ecc_call *call, ecc_modes *modes) {
    const options *chosen = call->options;
    if (isnan(chosen->window_orbits))
        return ECC_OK;
    return cut(call, modes, window_about(modes, chosen->window_orbits, chosen->tref, chosen->fref), "within the window",
               "widen it");
}

/* Whether the window, or the orbits that place it at a frequency, have a hole, a dip or a sample that is not finite. */
static ecc_status check_around_window(const ecc_call *call, const ecc_modes *inspiral, const ecc_modes *window,
                                      bool *broken) {
    const double margin = ((const options *)call->options)->fref.count ? ORBITS_ON_EACH_SIDE * ECC_ORBIT : 0;
    const size_t start = (size_t)(window->t - inspiral->t);
    const size_t first = ecc_walk_phase(inspiral, start, -1, margin).index;
    const size_t last = ecc_walk_phase(inspiral, start + window->length - 1, 1, margin).index;
    ecc_modes around;
    if (ecc_slice_modes(call, inspiral, first, last + 1 - first, &around))
        return ECC_FAILED;
    *broken = !ecc_survey_modes(call, &around).finite || is_broken(call, &around);
    return ECC_OK;
}

/* The window and the thinning. Holes are sought in the few samples that are left, and in all only if there is one. */
static ecc_status narrow_down(const ecc_call *call, ecc_modes *modes) {
    const options *chosen = call->options;
    const bool windowed = !isnan(chosen->window_orbits);
    const ecc_modes inspiral = *modes;
    bool broken = false;
    double t_loudest;
    if (windowed && (cut_window(call, modes) || check_around_window(call, &inspiral, modes, &broken)))
        return ECC_FAILED;
    if (!broken) {
        if ((windowed && check_samples(call, modes, &t_loudest)) ||
            thin(call, modes, chosen->phase_step, chosen->thin_in_pieces))
            return ECC_FAILED;
        if (windowed || !is_broken(call, modes))
            return ECC_OK;
    }
    *modes = inspiral;
    if (inspect(call, modes, &t_loudest) || keep_sound_stretch(call, modes, chosen->tref, chosen->fref) ||
        cut_window(call, modes) || check_samples(call, modes, &t_loudest))
        return ECC_FAILED;
    return thin(call, modes, chosen->phase_step, chosen->thin_in_pieces);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    ecc_modes modes = *(const ecc_modes *)call->inputs[0];
    /* With a window, only the samples that are used get looked at. */
    const bool windowed = !isnan(chosen->window_orbits);
    if (windowed && !chosen->tref.count && !chosen->fref.count)
        return ecc_fail(call, "a window of orbits needs a point to lie about; give `--tref` or `--fref`");
    double t_loudest = NAN;
    if (check_contents(call, &modes) || (!windowed && inspect(call, &modes, &t_loudest)) || cut_zeros(call, &modes) ||
        cut_start(call, &modes, t_loudest) || keep_quadrupole(call, &modes) || cut_end(call, &modes) ||
        narrow_down(call, &modes))
        return ECC_FAILED;
    return ecc_publish(call, 0, &modes);
}

ECC_STAGE(.name = "inspiral", .family = "prepare",
          .summary =
              "Checks the modes, finds the merger, and leaves out padding, tapers, holes, junk and the last orbits",
          .citation = ECC_FIRST_PAPER, .inputs = inputs, .outputs = outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
