/* The filter in step (d) of Shaikh et al., arXiv:2507.08345 (Secs. 2.7.2 and 2.8). It takes the last term out of
 *
 *     omega_gw = omega_secular + delta omega_ecc + delta omega_spin      Eq. (13)
 *
 * and its like out of amp_gw, in overlapping segments that are then blended. It assumes that f_spin is 2 to 3 times
 * f_ecc, and that e is small enough for the higher harmonics of f_ecc not to matter; plugins/decision/filter_decision.c
 * judges that.
 *
 * Departures: the paper filters omega_gw against time, and gets the period dT of delta omega_spin from the crossings of
 * omega_22 and -omega_2,-2. Here ln omega_gw is filtered against phase_gw, in which dT is 2 pi. In the logarithm, the
 * second harmonic that the filter also takes shifts both envelopes alike, and leaves e as it was.
 * docs/reference/method.md compares the settings.
 *
 * The rest: segment.c (the spectrum and the cut of one segment). */
#include "segment.h"

#define PHASE_STEP (2 * ECC_PI / SAMPLES_A_CYCLE)
enum { FEWEST_CYCLES = 5 }; /* of the wobble: two of f_ecc, and samples for three times the terms that are fitted */

static const ecc_option option_table[] = {
    {ECC_OPTION(lowpass_options, length, ECC_NUMBER), "12", "of a segment", FEWEST_CYCLES, 1000, .unit = "dT"},
    {ECC_OPTION(lowpass_options, step, ECC_NUMBER), "4", "between segments; at most half their length is used", 0.5,
     500, .unit = "dT"},
    {ECC_OPTION(lowpass_options, spin_low, ECC_NUMBER), "0.75", "start of the search for f_spin", 0.65, 1,
     .unit = "1/dT"},
    {ECC_OPTION(lowpass_options, spin_high, ECC_NUMBER), "1.25", "its end", 1, 4, .unit = "1/dT"},
    {ECC_OPTION(lowpass_options, ecc_low, ECC_NUMBER), "0.25", "start of the search for f_ecc", 0.1, 0.4,
     .unit = "1/dT"},
    {ECC_OPTION(lowpass_options, ecc_high, ECC_NUMBER), "0.5", "its end", 0.4, 0.6, .unit = "1/dT"},
    {ECC_OPTION(lowpass_options, softness, ECC_NUMBER), "0.2",
     "half-width of the raised-cosine edge over f_cutoff; 0 is sharp", 0, 0.5},
    {ECC_OPTION(lowpass_options, padding, ECC_NUMBER), "1", "the least zeros to append, in segment lengths", 0, 400},
    {ECC_OPTION(lowpass_options, hamming, ECC_FLAG), "true", "look for the lines under a Hamming window"},
    {0}};
static const ecc_port inputs[] = {
    {"signal", ECC_SERIES, "unfiltered"}, {"decision", ECC_DECISION, "whether to filter"}, {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "without the spin wobble, or the input itself"}, {0}};

enum { OMEGA, AMPLITUDE, CHANNELS };
typedef struct {
    size_t count;
    double *t, *phase, *values[CHANNELS];               /* kept */
    double *logs[CHANNELS], *wobble[CHANNELS], *weight; /* scratch */
} resampled;

static ecc_status allocate(const ecc_call *call, size_t count, resampled *grid) {
    double *kept = ECC_KEEP(call, double, 4 * count), *scratch = ECC_SCRATCH(call, double, 5 * count);
    if (!kept || !scratch)
        return ECC_FAILED;
    memset(scratch, 0, 5 * count * sizeof *scratch);
    *grid = (resampled){.count = count, .t = kept, .phase = kept + count, .weight = scratch};
    for (size_t c = 0; c < CHANNELS; c++) {
        grid->values[c] = kept + (2 + c) * count;
        grid->logs[c] = scratch + (1 + c) * count;
        grid->wobble[c] = scratch + (3 + c) * count;
    }
    return ECC_OK;
}

/* Evenly in phase. False if the signal is not positive throughout. */
static bool resample(const ecc_series *signal, resampled *grid) {
    const double *phase = signal->phase, *columns[CHANNELS] = {signal->omega, signal->amplitude};
    for (size_t k = 0, i = 0; k < grid->count; k++) {
        grid->phase[k] = phase[0] + k * PHASE_STEP;
        while (i + 2 < signal->length && phase[i + 1] <= grid->phase[k])
            i++;
        /* Hermite's cubic for t(phase). */
        const double turn = phase[i + 1] - phase[i], width = signal->t[i + 1] - signal->t[i];
        const double u = (grid->phase[k] - phase[i]) / turn;
        const double early = turn / signal->omega[i] - width, late = turn / signal->omega[i + 1] - width;
        grid->t[k] = signal->t[i] + u * (width + (1 - u) * ((1 - u) * early - u * late));
        for (size_t c = 0; c < CHANNELS; c++) {
            const ecc_patch patch = ecc_patch_at(ecc_series_grid(signal), columns[c], i);
            double here[3];
            ecc_patch_evaluate(&patch, grid->t[k], here);
            if (!(here[0] > 0) || (k && !(grid->t[k] > grid->t[k - 1])))
                return false;
            grid->values[c][k] = here[0];
            grid->logs[c][k] = ecc_vector_log(here[0]);
        }
    }
    return true;
}

/* One row for each segment and frequency up to 2 / dT, with frequencies in the input's units. */
typedef struct {
    ecc_table_builder table;
    size_t bins;
    double *columns[7];
} spectra;

static ecc_status begin_spectra(const segment *work, size_t segments, spectra *record) {
    static const char *const names[] = {ECC_COL_SEGMENT, ECC_COL_T,        ECC_COL_FREQUENCY, ECC_COL_MAGNITUDE,
                                        ECC_COL_F_ECC,   ECC_COL_F_CUTOFF, ECC_COL_F_SPIN};
    record->bins = 2 * work->padded / SAMPLES_A_CYCLE;
    record->table = ecc_table_begin(work->call, segments * record->bins);
    for (size_t c = 0; c < ECC_COUNT(names); c++)
        record->columns[c] = ecc_table_new_column(&record->table, names[c]);
    return record->table.failed ? ECC_FAILED : ECC_OK;
}

static void record_spectrum(const segment *work, const double *t, size_t index, const spectra *record) {
    const double unit = (work->count - 1) / (t[work->count - 1] - t[0]) / SAMPLES_A_CYCLE;
    for (size_t k = 0; k < record->bins; k++) {
        const double row[] = {index,
                              t[work->count / 2],
                              unit * k * SAMPLES_A_CYCLE / work->padded,
                              work->magnitude[k],
                              unit * work->f_ecc,
                              unit * work->f_cutoff,
                              unit * work->f_spin};
        for (size_t c = 0; c < ECC_COUNT(row); c++)
            record->columns[c][index * record->bins + k] = row[c];
    }
}

/* Steps (a) and (d) of Sec. 2.7.2: sums the wobble of overlapping segments, and the weights that blend them. */
static ecc_status filter_segments(const ecc_call *call, resampled *grid) {
    const lowpass_options *options = call->options;
    const size_t count = ecc_min_size((size_t)(options->length * SAMPLES_A_CYCLE), grid->count);
    const size_t spare = grid->count - count;
    const size_t gaps = (size_t)ceil(spare / (fmin(options->step, options->length / 2) * SAMPLES_A_CYCLE));
    segment work;
    spectra record = {0};
    double *wobble = ECC_SCRATCH(call, double, count), *blend = ECC_SCRATCH(call, double, count);
    if (!wobble || !blend || prepare_segment(call, count, &work) ||
        (call->wants_diagnostics && begin_spectra(&work, gaps + 1, &record)))
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) /* Hann, squared to mute the ends further */
        blend[i] = pow(sin(ECC_PI * (i + 0.5) / count), 4);
    for (size_t s = 0; s <= gaps; s++) {
        const size_t first = gaps ? spare * s / gaps : 0;
        for (size_t c = 0; c < CHANNELS; c++) {
            find_wobble(&work, grid->t + first, grid->logs[c] + first, c == OMEGA, wobble);
            for (size_t i = 0; i < count; i++)
                grid->wobble[c][first + i] += blend[i] * wobble[i];
        }
        for (size_t i = 0; i < count; i++)
            grid->weight[first + i] += blend[i];
        if (record.bins)
            record_spectrum(&work, grid->t + first, s, &record);
        if (ecc_cancelled(call))
            return ECC_FAILED;
    }
    return record.bins ? ecc_table_diagnose(&record.table, ECC_DIAGNOSTIC_SPECTRA) : ECC_OK;
}

/* The wobble also moved the time at which each phase was reached. That is its integral, less the integral's drift. */
static void subtract_wobble(resampled *grid) {
    double *delay = grid->logs[OMEGA]; /* the logarithms are no longer needed */
    double before = 0;
    for (size_t k = 0; k < grid->count; k++) {
        const double dt_dphase = 1 / grid->values[OMEGA][k];
        for (size_t c = 0; c < CHANNELS; c++)
            grid->values[c][k] *= exp(-grid->wobble[c][k] / grid->weight[k]);
        const double change = 1 / grid->values[OMEGA][k] - dt_dphase;
        delay[k] = k ? delay[k - 1] + PHASE_STEP * (before + change) / 2 : 0;
        before = change;
    }
    /* The drift is a mean under a triangle of two cycles on each side, which the wobble does not pass. */
    const size_t reach = 2 * SAMPLES_A_CYCLE;
    for (size_t k = 0; k < grid->count; k++) {
        const size_t center = ecc_min_size(ecc_max_size(k, reach - 1), grid->count - reach);
        double drift = reach * delay[center];
        for (size_t j = 1; j < reach; j++)
            drift += (reach - j) * (delay[center - j] + delay[center + j]);
        grid->t[k] += delay[k] - drift / (reach * reach);
    }
}

static ecc_status leave_unfiltered(const ecc_call *call, const char *reason) {
    ecc_warn(call, "not_filtered", "the spin wobble was not filtered, since %s", reason);
    return ecc_publish(call, 0, (const ecc_series *)call->inputs[0]);
}

static ecc_status run(const ecc_call *call) {
    const ecc_series *signal = call->inputs[0];
    if (!((const ecc_decision *)call->inputs[1])->yes)
        return ecc_publish(call, 0, signal);
    const double cycles = (signal->phase[signal->length - 1] - signal->phase[0]) / (2 * ECC_PI);
    if (!(cycles >= FEWEST_CYCLES))
        return leave_unfiltered(call, "the inspiral is under 2.5 orbits long");
    resampled grid;
    if (allocate(call, (size_t)(cycles * SAMPLES_A_CYCLE) + 1, &grid))
        return ECC_FAILED;
    if (!resample(signal, &grid))
        return leave_unfiltered(call, "omega_gw is not positive throughout");
    if (filter_segments(call, &grid))
        return ECC_FAILED;
    subtract_wobble(&grid);
    const ecc_series filtered = {.length = grid.count,
                                 .t = grid.t,
                                 .amplitude = grid.values[AMPLITUDE],
                                 .phase = grid.phase,
                                 .omega = grid.values[OMEGA],
                                 .has_merger = signal->has_merger,
                                 .filtered = true,
                                 .t_merger = signal->t_merger,
                                 .noise = signal->noise,
                                 .is_orbital = signal->is_orbital};
    return ecc_publish(call, 0, &filtered);
}

ECC_STAGE(.name = "lowpass", .family = "filter",
          .summary = "Removes the spin wobble from omega_gw and amp_gw, segment by segment", .citation = ECC_PAPER,
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(lowpass_options),
          .run = run);
