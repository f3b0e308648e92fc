/* Fixed-frequency integration (Reisswig and Pollney, arXiv:1006.1632): h = -psi4 / omega^2 in the spectrum, with omega
 * held back from zero below a cutoff. It assumes that the signal has no power below that, so the strain has no memory.
 *
 * Departures: the usual max(|omega|, cutoff) has a corner, which rings at the cutoff for many orbits and so passes for
 * an eccentricity of 1e-3. Here a parabola joins |omega| smoothly. The cutoff is found from the data, and all modes get
 * the same one, so that the result does not depend on the frame. stages/prepare/merger.c finds the ringdown. */
#include <eccflow/kit.h>
#include <eccflow/read/reader.h>
#include <fftw3.h>
#include <limits.h>
#include <stdio.h>

/* The lowest harmonic of an eccentric orbit lies near 0.6 of the mean frequency. The cutoff is about that share of the
 * lowest frequency, which is the mean over a sixteenth of a wave cycle at apocenter. */
static const double CUTOFF_OVER_APOCENTER = 0.65, APOCENTER_CYCLES = 1.0 / 16;
enum { CUTOFF_TRIALS = 3 };            /* each costs an integration of the l = 2 modes */
static const double SPOILT_ORBITS = 2; /* by an abrupt start or end */
/* In mean steps: how far times may miss an even grid, and the finest step of a new one, which bounds its length. */
static const double MOST_UNEVENNESS = 1e-5, FINEST_STEP = 1.0 / 8;
/* Until the waves reach the sphere, psi4 is a faint static field, under this share of the typical power. */
static const double ARRIVAL_POWER = 0.01;
static const double CYCLE = 2 * ECC_PI;

typedef struct {
    double cutoff;
} options;

typedef struct {
    const ecc_call *call;
    ecc_modes psi4; /* on an even grid, from the waves' arrival on */
    size_t end;     /* the sample of the merger, or the last that the integration leaves sound */
    bool merges;
    size_t fade; /* the samples over which psi4 is brought to zero at its end */
    size_t size; /* of the transforms */
    fftw_plan plan;
    double *work;
} integration;

static void *make_plan(const void *argument) {
    const integration *job = argument;
    fftw_complex *work = (fftw_complex *)job->work;
    const fftw_iodim64 extent = {(ptrdiff_t)job->size, 1, 1};
    return fftw_plan_guru64_dft(1, &extent, 0, NULL, work, work, FFTW_FORWARD, FFTW_ESTIMATE);
}

static void destroy_plan(void *plan) {
    fftw_destroy_plan(plan);
}

/* Checks the modes. An uneven grid becomes an even one at about its finest step. */
static ecc_status make_even(const ecc_call *call, const ecc_modes *given, ecc_modes *even) {
    ecc_survey survey;
    if (ecc_check_and_survey(call, given, &survey))
        return ECC_FAILED;
    const double *t = given->t;
    const double span = t[given->length - 1] - t[0], mean = span / (double)(given->length - 1);
    *even = *given;
    even->step = mean;
    if (survey.unevenness < MOST_UNEVENNESS * mean)
        return ECC_OK;
    double finest = mean;
    for (size_t i = 1; i < given->length; i++)
        finest = fmin(finest, t[i] - t[i - 1]);
    even->length = (size_t)(span / fmax(finest, FINEST_STEP * mean)) + 1;
    even->step = span / (double)(even->length - 1);
    double *times = ECC_KEEP(call, double, even->length), *values = ECC_SCRATCH(call, double, given->length);
    ecc_mode *modes = ECC_SCRATCH(call, ecc_mode, given->count);
    double *h = ECC_SCRATCH(call, double, 2 * even->length * given->count);
    if (!times || !values || !modes || !h)
        return ECC_FAILED;
    for (size_t i = 0; i < even->length; i++)
        times[i] = t[0] + even->step * (double)i;
    for (size_t k = 0; k < given->count; k++, h += 2 * even->length) {
        modes[k] = (ecc_mode){given->modes[k].ell, given->modes[k].m, h};
        for (size_t part = 0; part < 2 && !ecc_cancelled(call); part++) { /* real, then imaginary */
            for (size_t i = 0; i < given->length; i++)
                values[i] = given->modes[k].h[2 * i + part];
            for (size_t i = 0; i < even->length; i++)
                h[2 * i + part] = ecc_interpolate((ecc_grid){given->length, t}, values, times[i]);
        }
    }
    even->t = times;
    even->modes = modes;
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}

/* The sample at which the waves arrive. The typical power is the geometric mean over the later half of the inspiral. */
static size_t find_arrival(const ecc_modes *psi4, size_t end) {
    double level = 0, count = 0;
    for (size_t i = end / 2; i <= end; i++)
        if (ecc_power_at(psi4, i) > 0) {
            level += log(ecc_power_at(psi4, i));
            count++;
        }
    size_t arrival = 0;
    while (arrival < end / 2 && ecc_power_at(psi4, arrival) < ARRIVAL_POWER * exp(level / count))
        arrival++;
    return arrival;
}

/* The start is not faded in: the burst of junk there carries the strain's initial value and slope. The end
 * is, over the later half of a ringdown, or else over the spoilt orbits, with one more left out as a margin. */
static ecc_status plan_transform(const ecc_modes *even, integration *job) {
    const size_t last = even->length - 1;
    job->merges = ecc_find_ringdown(even, &job->end);
    if (job->merges) {
        job->fade = (last - job->end) / 2;
    } else {
        job->end = ecc_max_size(ecc_walk_phase(even, last, -1, (SPOILT_ORBITS + 1) * ECC_ORBIT).index, last / 2);
        job->fade = (last - job->end) * 2 / 3;
    }
    const size_t arrival = find_arrival(even, job->end);
    job->end -= arrival;
    /* Zeros at least double the length, so that the end does not wrap round to the start. */
    for (job->size = 64; job->size < 2 * (even->length - arrival);)
        job->size *= 2;
    char key[64];
    snprintf(key, sizeof key, "integrate_psi4 plan %zu", job->size);
    job->work = ECC_SCRATCH(job->call, double, 2 * job->size);
    if (!job->work)
        return ECC_FAILED;
    job->plan = (fftw_plan)job->call->host->shared(job->call, key, make_plan, destroy_plan, job);
    if (!job->plan)
        return ecc_fail(job->call, "FFTW cannot plan a transform of %zu samples", job->size);
    return ecc_slice_modes(job->call, even, arrival, even->length - arrival, &job->psi4);
}

/* The inverse transform is the forward one between two conjugations. */
static void integrate_mode(const integration *job, const double *psi4, double cutoff, double *h) {
    const size_t length = job->psi4.length, size = job->size;
    double *const work = job->work;
    memset(work, 0, 2 * size * sizeof *work);
    for (size_t i = 0; i < length; i++) {
        const double s = (double)(length - i) / (double)(job->fade + 1);
        const double weight = s < 1 ? s - sin(CYCLE * s) / CYCLE : 1; /* its slope and curvature vanish at both ends */
        work[2 * i] = weight * psi4[2 * i];
        work[2 * i + 1] = weight * psi4[2 * i + 1];
    }
    fftw_execute_dft(job->plan, (fftw_complex *)work, (fftw_complex *)work);
    for (size_t k = 0; k < size; k++) {
        const double omega = CYCLE * (double)ecc_min_size(k, size - k) / ((double)size * job->psi4.step);
        const double held = omega < cutoff ? (cutoff + omega * omega / cutoff) / 2 : omega;
        const double gain = -1 / (held * held * (double)size); /* -1 / omega^2, and the inverse transform's 1 / size */
        work[2 * k] *= gain;
        work[2 * k + 1] *= -gain;
    }
    fftw_execute_dft(job->plan, (fftw_complex *)work, (fftw_complex *)work);
    for (size_t i = 0; i < length; i++) {
        h[2 * i] = work[2 * i];
        h[2 * i + 1] = -work[2 * i + 1];
    }
}

/* Fills the arrays of `strain` for the modes up to `last_ell`. */
static ecc_status integrate(const integration *job, double cutoff, int last_ell, const ecc_modes *strain) {
    for (size_t k = 0; k < strain->count && !ecc_cancelled(job->call); k++)
        if (strain->modes[k].ell <= last_ell)
            integrate_mode(job, job->psi4.modes[k].h, cutoff, (double *)strain->modes[k].h);
    return ecc_cancelled(job->call) ? ECC_FAILED : ECC_OK;
}

/* The lowest mean frequency over `phase`, from `first` to the end of the inspiral; infinity if it has no room. */
static double slowest_over(const integration *job, const ecc_modes *strain, size_t first, double phase) {
    double slowest = INFINITY;
    for (size_t i = first; i < job->end;) {
        const ecc_walk walk = ecc_walk_phase(strain, i, 1, phase);
        if (walk.index > job->end || walk.phase < phase)
            break;
        slowest = fmin(slowest, walk.phase / walk.duration);
        i += 1 + (walk.index - i) / 8; /* the stretches overlap, so that one is centred on each apocenter */
    }
    return slowest;
}

/* Noise hides the frequency in psi4 itself. It shows in a trial strain, whose cutoff comes down from the end's. */
static ecc_status find_cutoff(const integration *job, const ecc_modes *strain, double *cutoff, double *apocenter) {
    const ecc_walk last_orbits = ecc_walk_phase(&job->psi4, job->end, -1, 2 * ECC_ORBIT);
    double slowest = last_orbits.phase / last_orbits.duration;
    if (!(slowest > 0))
        return ecc_fail(job->call, "psi4 does not oscillate, so it cannot be integrated; is this the right quantity?");
    *apocenter = slowest;
    for (int trial = 0; trial < CUTOFF_TRIALS; trial++) {
        if (integrate(job, CUTOFF_OVER_APOCENTER * slowest, 2, strain))
            return ECC_FAILED;
        const size_t first = ecc_walk_phase(strain, 0, 1, ECC_ORBIT).index;
        const double measured = slowest_over(job, strain, first, CYCLE);
        if (isinf(measured))
            break;
        slowest = measured;
        *apocenter = fmin(slowest, slowest_over(job, strain, first, APOCENTER_CYCLES * CYCLE));
    }
    *cutoff = CUTOFF_OVER_APOCENTER * *apocenter;
    return ECC_OK;
}

static ecc_status allocate_strain(const ecc_call *call, const ecc_modes *psi4, ecc_modes *strain) {
    ecc_mode *modes = ECC_KEEP(call, ecc_mode, psi4->count);
    for (size_t k = 0; modes && k < psi4->count; k++) {
        modes[k] = (ecc_mode){psi4->modes[k].ell, psi4->modes[k].m, ECC_KEEP(call, double, 2 * psi4->length)};
        if (!modes[k].h)
            return ECC_FAILED;
    }
    *strain = *psi4;
    strain->modes = modes;
    strain->quantity = ECC_STRAIN;
    strain->has_merger = strain->has_memory = false;
    strain->has_t_relaxed = strain->awaits_shift = false; /* the integration spoils more than the junk did */
    strain->junk_orbits = fmax(psi4->junk_orbits, SPOILT_ORBITS);
    return modes ? ECC_OK : ECC_FAILED;
}

/* psi4 peaks later than the strain, so a catalogue's t = 0 can only be found here. */
static ecc_status publish_with_merger_at_zero(const ecc_call *call, ecc_modes *strain) {
    double *t = ECC_KEEP(call, double, strain->length);
    if (!t)
        return ECC_FAILED;
    strain->t = memcpy(t, strain->t, strain->length * sizeof *t);
    return ecc_publish_catalogue(call, "the strain integrated from psi4", strain);
}

static ecc_status run(const ecc_call *call) {
    const ecc_modes *given = call->inputs[0];
    if (given->quantity != ECC_PSI4)
        return ecc_publish(call, 0, given);
    const double asked = ((const options *)call->options)->cutoff;
    integration job = {call};
    ecc_modes even, strain;
    double cutoff, apocenter;
    if (make_even(call, given, &even) || plan_transform(&even, &job) || allocate_strain(call, &job.psi4, &strain) ||
        find_cutoff(&job, &strain, &cutoff, &apocenter))
        return ECC_FAILED;
    if (asked >= apocenter)
        return ecc_fail(call,
                        "the cutoff %g is not below the (2,2) mode's angular frequency at apocenter, %.3g, and would "
                        "flatten the eccentricity. Give a lower one, or leave it to the stage, which takes %.3g",
                        asked, apocenter, cutoff);
    cutoff = isnan(asked) ? cutoff : asked;
    ecc_table_builder figures = ecc_table_begin(call, 0);
    ecc_table_number(&figures, "cutoff", cutoff);
    ecc_table_number(&figures, "apocenter_omega", apocenter);
    strain.origin =
        ecc_text(call, "%s; psi4 integrated with the cutoff %.4g", given->origin ? given->origin : "modes", cutoff);
    if (!strain.origin || ecc_table_diagnose(&figures, "psi4_integration") || integrate(&job, cutoff, INT_MAX, &strain))
        return ECC_FAILED;
    strain.length = job.merges ? strain.length : job.end + 1;
    return given->awaits_shift ? publish_with_merger_at_zero(call, &strain) : ecc_publish(call, 0, &strain);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "psi4, or the strain"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the strain; an input that already is passes through"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, cutoff, ECC_NUMBER), "auto",
     "the angular frequency below which psi4's integration is damped; auto stays under the apocenter's", 1e-100, 1e100,
     "auto", "radians per unit of time"},
    {0}};

ECC_STAGE(
        .name = "integrate_psi4", .family = "prepare", .summary = "Integrate psi4 to the strain, at a fixed frequency",
        .citation = "Reisswig and Pollney, Notes on the integration of numerical relativity waveforms, arXiv:1006.1632",
        .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
