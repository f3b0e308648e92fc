/* The modes and their time derivatives at probes about a radian of phase apart. h and h' are linear in the samples, so
 * a trial repair costs no second pass over them. */
#include "mode.h"

enum { REACH = 3, STENCIL = 2 * REACH + 1 }; /* a derivative of sixth order */
/* The cosine of the turn after which the next probe is placed: 0.9 rad, and on average half a sample more. */
static const double PROBE_COSINE = 0.62;
/* The stencil's samples are this many to a gap between probes: far enough apart to average noise down, and near
 * enough for an error of 1e-6. */
enum { SAMPLES_PER_GAP = 5 };
static const double SLIGHT_NOISE = 1e-5; /* less stays far below any misfit that counts */

ECC_INLINE double complex sample(const double *h, size_t i) {
    return ECC_COMPLEX(h[2 * i], h[2 * i + 1]);
}

/* Fills `index` with each first sample at which the mode has turned far enough from the one before. */
ECC_KERNEL(find_places, (const double *restrict h, size_t length, size_t *restrict index, size_t *count),
           (h, length, index, count)) {
    const double size = hypot(h[length / 2 * 2], h[length / 2 * 2 + 1]);
    const double scale = size > 0 ? 1 / size : 1; /* so that no fourth power overflows */
    size_t found = 0;
    for (size_t i = 0; i < length;) {
        const double complex start = sample(h, i) * scale;
        const double least = PROBE_COSINE * PROBE_COSINE * power_of(start);
        index[found++] = i;
        for (i++; i < length; i++) {
            const double along = creal(times_conjugate(start, sample(h, i)));
            if (!(along * fabs(along) > least * power_of(sample(h, i))))
                break;
        }
    }
    *count = found;
}

/* The slope of Lagrange's polynomial at the middle sample is the sum of weight (sample - middle sample). */
static void uneven_weights(const double t[STENCIL], double weights[STENCIL]) {
    for (size_t j = 0; j < STENCIL; j++) {
        double numerator = 1, denominator = t[j] - t[REACH];
        for (size_t k = 0; k < STENCIL; k++)
            if (k != j && k != REACH) {
                numerator *= t[REACH] - t[k];
                denominator *= t[j] - t[k];
            }
        weights[j] = j == REACH ? 0 : numerator / denominator;
    }
}

/* `h` points at the middle sample. Without `weights` the samples are `step` apart. */
ECC_INLINE jet jet_at(const double *h, ptrdiff_t stride, const double *weights, double step) {
    static const double EVEN[REACH + 1] = {0, 3. / 4, -3. / 20, 1. / 60};
    double slope[2];
#pragma omp simd
    for (ptrdiff_t part = 0; part < 2; part++) {
        double sum = 0;
#pragma GCC unroll 3
        for (ptrdiff_t j = 1; j <= REACH; j++) {
            const double later = h[2 * j * stride + part], earlier = h[-2 * j * stride + part];
            sum += weights ? weights[REACH + j] * (later - h[part]) + weights[REACH - j] * (earlier - h[part])
                           : EVEN[j] * (later - earlier);
        }
        slope[part] = weights ? sum : sum / step;
    }
    return (jet){sample(h, 0), sample(slope, 0)};
}

ECC_INLINE void fill_probe(const ecc_modes *modes, size_t middle, ptrdiff_t stride, probe *restrict made) {
    const double *t = modes->t + middle;
    double step = stride * modes->step, times[STENCIL], weights[STENCIL];
    if (!(step > 0)) {
        for (ptrdiff_t j = 0; j < STENCIL; j++)
            times[j] = t[(j - REACH) * stride];
        step = ecc_step_within((ecc_grid){STENCIL, times}, 0, STENCIL);
    }
    made->index = middle;
    made->t = t[0];
    made->spacing = step > 0 ? step : (t[stride] - t[-stride]) / 2;
    if (step > 0) {
        for (size_t k = 0; k < modes->count; k++)
            made->h[k] = jet_at(modes->modes[k].h + 2 * middle, stride, NULL, step);
        return;
    }
    uneven_weights(times, weights);
    for (size_t k = 0; k < modes->count; k++)
        made->h[k] = jet_at(modes->modes[k].h + 2 * middle, stride, weights, 0);
}

/* One probe at each place, which has a place on either side. */
ECC_KERNEL(fill_probes, (const ecc_modes *modes, size_t count, const size_t *place, probe *made),
           (modes, count, place, made)) {
    for (const size_t *end = place + count; place < end; place++) {
        const size_t gap = ecc_min_size(place[0] - place[-1], place[1] - place[0]);
        fill_probe(modes, *place, (ptrdiff_t)ecc_max_size(1, gap / SAMPLES_PER_GAP), made++);
    }
}

typedef struct {
    const ecc_modes *modes;
    const size_t *places;
    probe *made;
    double noise;
    bool turns_back[2]; /* each mode */
} filling;

static void finish_probes(const filling *work, size_t first, size_t count) {
    for (probe *at = work->made + first; at < work->made + first + count; at++) {
        at->noise = work->noise;
        for (size_t k = 0; k < work->modes->count; k++)
            if (work->turns_back[k])
                at->h[k] = (jet){conj(at->h[k].value), conj(at->h[k].slope)};
    }
}

/* The first block, of 300 orbits or all there are, says which way each mode turns. */
static void fill_first_block(const ecc_call *call, filling *work, size_t count) {
    fill_probes(call, work->modes, count, work->places, work->made);
    for (size_t k = 0; k < work->modes->count; k++) {
        size_t backwards = 0;
        for (const probe *at = work->made; at < work->made + count; at++)
            backwards += cimag(times_conjugate(at->h[k].slope, at->h[k].value)) > 0;
        work->turns_back[k] = 2 * backwards > count;
    }
}

static void fill_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const filling *work = context;
    if (first > 0)
        fill_probes(call, work->modes, count, work->places + first, work->made + first);
    finish_probes(work, first, count);
}

static double noise_between(const ecc_modes *modes, size_t first, size_t end) {
    return ecc_noise_of((ecc_grid){end - first, modes->t + first, modes->step}, modes->modes[0].h + 2 * first, true);
}

/* Noise of a fixed size is the larger share of a weaker signal, so it is measured for each window's worth of probes. */
static void raise_noise(const ecc_modes *modes, const probes *placed) {
    for (size_t part = 0; part < count_windows(placed->count); part++) {
        probe *at = placed->at + window_start(placed->count, part);
        const probe *end = placed->at + window_start(placed->count, part + 1);
        for (const double noise = noise_between(modes, at->index, end[-1].index); at < end; at++)
            at->noise = noise > at->noise ? noise : at->noise;
    }
}

ecc_status place_probes(const ecc_call *call, const ecc_modes *modes, probes *placed) {
    size_t *index = ECC_SCRATCH(call, size_t, modes->length), count = 0;
    if (!index)
        return ECC_FAILED;
    find_places(call, modes->modes[0].h, modes->length, index, &count);
    /* A stencil is narrower than a gap, unless its samples are neighbours. */
    size_t first = 1, end = count - 1;
    while (first < end && index[first] < REACH)
        first++;
    while (first < end && index[end - 1] + REACH >= modes->length)
        end--;
    *placed = (probes){end - ecc_min_size(first, end), modes->count, .at = ECC_SCRATCH(call, probe, count)};
    if (!placed->at)
        return ECC_FAILED;
    filling work = {modes, index + first, placed->at, noise_between(modes, 0, modes->length)};
    fill_first_block(call, &work, ecc_min_size(BLOCK_PROBES, placed->count));
    placed->conjugated = work.turns_back[0];
    if (ecc_in_blocks_of(call, BLOCK_PROBES, placed->count, fill_block, &work))
        return ECC_FAILED;
    read_probes(call, placed->count, placed->modes, placed->at);
    if (work.noise > SLIGHT_NOISE)
        raise_noise(modes, placed);
    return ECC_OK;
}
