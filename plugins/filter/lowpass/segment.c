/* Steps (b) and (c) of Sec. 2.7.2 of Shaikh et al., arXiv:2507.08345, for one segment: the spectrum of the residual
 * about the secular trend gives f_ecc, f_spin and the trough f_cutoff between them, and all above f_cutoff is taken
 * out.
 *
 * Departure: a plain low-pass of a few cycles leaks at the segment's ends. So the trend and the two lines are fitted
 * first: the eccentric line is kept whole, the spin line is dropped whole, and the transform cuts only the rest. */
#include "segment.h"

#include <fftw3.h>
#include <stdio.h>

/* A cubic that corrects the trend, then a cosine and a sine times a quadratic for each line. */
enum { TREND_TERMS = 4, LINE_TERMS = 6, TERMS = TREND_TERMS + 2 * LINE_TERMS, FIRST_SPIN_TERM = TERMS - LINE_TERMS };
enum { SHORTEST_TRANSFORM = 256 }; /* its bins are 0.04 / dT wide, so that the usual band for f_ecc has 6 */
/* The trough is sought this share of their distance away from both lines, so that the soft edge reaches neither. */
static const double LINE_CLEARANCE = 0.35;

typedef struct {
    int length;
    bool forward;
} plan_request;

static void *make_plan(const void *argument) {
    const plan_request *request = argument;
    double *samples = fftw_alloc_real((size_t)request->length);
    fftw_complex *bins = fftw_alloc_complex((size_t)request->length / 2 + 1);
    fftw_plan plan = NULL;
    if (samples && bins) /* FFTW_ESTIMATE rounds the same way in every run */
        plan = request->forward ? fftw_plan_dft_r2c_1d(request->length, samples, bins, FFTW_ESTIMATE)
                                : fftw_plan_dft_c2r_1d(request->length, bins, samples, FFTW_ESTIMATE);
    fftw_free(samples);
    fftw_free(bins);
    return plan;
}

static void destroy_plan(void *plan) {
    fftw_destroy_plan(plan);
}

static const void *plan_for(const ecc_call *call, size_t length, bool forward) {
    char key[64];
    snprintf(key, sizeof key, "fftw %s %zu", forward ? "r2c" : "c2r", length);
    return call->host->shared(call, key, make_plan, destroy_plan, &(plan_request){(int)length, forward});
}

ecc_status prepare_segment(const ecc_call *call, size_t count, segment *work) {
    const lowpass_options *options = call->options;
    size_t padded = SHORTEST_TRANSFORM;
    while (padded < count * (1 + options->padding))
        padded *= 2;
    *work = (segment){call, options, count, padded, plan_for(call, padded, true), plan_for(call, padded, false)};
    double **arrays[] = {&work->samples, &work->bins, &work->magnitude, &work->window, &work->residual, &work->right};
    for (size_t i = 0; i < ECC_COUNT(arrays); i++) {
        *arrays[i] = ECC_SCRATCH(call, double, padded + 2);
        if (!*arrays[i])
            return ECC_FAILED;
    }
    work->basis = ECC_SCRATCH(call, double, TERMS *count);
    work->matrix = ECC_SCRATCH(call, double, TERMS *count);
    for (size_t i = 0; i < count; i++)
        work->window[i] = options->hamming ? 0.54 - 0.46 * cos(2 * ECC_PI * i / (count - 1)) : 1;
    return work->forward && work->backward && work->basis && work->matrix ? ECC_OK : ECC_FAILED;
}

static void transform(segment *work, const double *window) {
    for (size_t i = 0; i < work->count; i++)
        work->samples[i] = work->residual[i] * (window ? window[i] : 1);
    memset(work->samples + work->count, 0, (work->padded - work->count) * sizeof(double));
    fftw_execute_dft_r2c((fftw_plan)work->forward, work->samples, (fftw_complex *)work->bins);
}

/* The frequency of the highest (sign 1) or lowest (-1) point of the spectrum in a band, refined by a parabola. */
static double extremum_in_band(const segment *work, double low, double high, int sign) {
    const double bin = (double)SAMPLES_A_CYCLE / work->padded;
    const double *m = work->magnitude;
    size_t best = (size_t)fmax(1, ceil(low / bin));
    for (size_t k = best; k * bin <= high && k + 1 < work->padded / 2; k++)
        best = sign * (m[k] - m[best]) > 0 ? k : best;
    const double bend = m[best - 1] - 2 * m[best] + m[best + 1];
    const double offset = sign * bend < 0 ? (m[best - 1] - m[best + 1]) / (2 * bend) : 0;
    return fmax(low, fmin(high, (best + offset) * bin));
}

static void locate_lines(segment *work) {
    const lowpass_options *options = work->options;
    transform(work, work->window);
    const double *bins = work->bins;
    for (size_t k = 0; k <= work->padded / 2; k++)
        work->magnitude[k] = sqrt(bins[2 * k] * bins[2 * k] + bins[2 * k + 1] * bins[2 * k + 1]) * 2 / work->count;
    work->f_spin = extremum_in_band(work, options->spin_low, options->spin_high, 1);
    work->f_ecc = extremum_in_band(work, options->ecc_low, options->ecc_high, 1);
    const double gap = work->f_spin - work->f_ecc;
    work->f_cutoff =
        extremum_in_band(work, work->f_ecc + LINE_CLEARANCE * gap, work->f_spin - LINE_CLEARANCE * gap, -1);
}

/* The columns u^k cos and u^k sin of one line, from the powers u^k that the basis starts with. */
static void fill_line(const segment *work, double frequency, double *columns) {
    const size_t count = work->count;
    const double angle = 2 * ECC_PI * frequency / SAMPLES_A_CYCLE; /* from one sample to the next */
    const double turn_re = cos(angle), turn_im = sin(angle);
    double re = 1, im = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t power = 0; power < LINE_TERMS / 2; power++) {
            columns[2 * power * count + i] = re * work->basis[power * count + i];
            columns[(2 * power + 1) * count + i] = im * work->basis[power * count + i];
        }
        const double next = re * turn_re - im * turn_im;
        im = re * turn_im + im * turn_re;
        re = next;
    }
}

static void fill_basis(const segment *work) {
    const size_t count = work->count;
    for (size_t i = 0; i < count; i++) {
        const double u = 2.0 * i / (count - 1) - 1;
        for (size_t power = 0; power < TREND_TERMS; power++)
            work->basis[power * count + i] = power ? u * work->basis[(power - 1) * count + i] : 1;
    }
    fill_line(work, work->f_ecc, work->basis + TREND_TERMS * count);
    fill_line(work, work->f_spin, work->basis + FIRST_SPIN_TERM * count);
}

/* Takes the whole fit out of the residual, and puts its spin line into `wobble`. */
static void remove_lines(segment *work, double *wobble) {
    const size_t count = work->count;
    memcpy(work->matrix, work->basis, TERMS * count * sizeof(double));
    memcpy(work->right, work->residual, count * sizeof(double));
    memset(wobble, 0, count * sizeof *wobble);
    if (isnan(ecc_least_squares(work->call, count, TERMS, work->matrix, work->right)))
        return;
    for (size_t term = 0; term < TERMS; term++) {
        const double *column = work->basis + term * count;
        const double size = work->right[term];
        for (size_t i = 0; i < count; i++)
            work->residual[i] -= size * column[i];
        for (size_t i = 0; term >= FIRST_SPIN_TERM && i < count; i++)
            wobble[i] += size * column[i];
    }
}

/* Adds to `wobble` what the residual holds above f_cutoff, with a raised-cosine edge. */
static void add_high_pass(segment *work, double *wobble) {
    transform(work, NULL);
    const double bin = (double)SAMPLES_A_CYCLE / work->padded, edge = work->options->softness * work->f_cutoff;
    for (size_t k = 0; k * bin < work->f_cutoff + edge && k <= work->padded / 2; k++) {
        const double into_edge = k * bin - (work->f_cutoff - edge);
        const double share = into_edge > 0 ? (1 - cos(ECC_PI / 2 * into_edge / edge)) / 2 : 0;
        work->bins[2 * k] *= share;
        work->bins[2 * k + 1] *= share;
    }
    fftw_execute_dft_c2r((fftw_plan)work->backward, (fftw_complex *)work->bins, work->samples);
    for (size_t i = 0; i < work->count; i++)
        wobble[i] += work->samples[i] / work->padded;
}

void find_wobble(segment *work, const double *t, const double *log_y, bool find_lines, double *wobble) {
    ecc_power_law trend = {0};
    ecc_fit_power_law(work->call, work->count, t, log_y, -INFINITY, &trend);
    ecc_power_law_logs(work->call, &trend, work->count, t, work->residual);
    for (size_t i = 0; i < work->count; i++)
        work->residual[i] = log_y[i] - work->residual[i]; /* Eq. (13), less its secular term */
    if (find_lines) {
        locate_lines(work);
        fill_basis(work);
    }
    remove_lines(work, wobble);
    add_high_pass(work, wobble);
}
