/* The modes and their time derivatives at probes about a radian of phase apart, and from those
 *
 *     ln A = ln |h|,    omega = -Im(h' / h),    d ln A / d phase = Re(h' / h) / omega.
 *
 * h and h' are linear in the samples, so a trial repair costs no second pass over them. Two coprecessing modes are
 * combined as in Eqs. (6) to (8) of arXiv:2507.08345. */
#include "mode.h"

enum { REACH = 3, STENCIL = 2 * REACH + 1 }; /* a derivative of sixth order */
/* The cosine of the turn after which the next probe is placed: 0.9 rad, and on average half a sample more. */
static const double PROBE_COSINE = 0.62;
/* The stencil's samples are this many to a gap between probes: far enough apart to average noise down, and near
 * enough for an error of 1e-6. */
enum { SAMPLES_PER_GAP = 5 };
static const double SLIGHT_NOISE = 1e-5; /* less stays far below any misfit that counts */

static double complex sample(const double *h, size_t i) {
    return ECC_COMPLEX(h[2 * i], h[2 * i + 1]);
}

static double power_of(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* a conj(b), without the library's care for infinities. */
static double complex times_conjugate(double complex a, double complex b) {
    return ECC_COMPLEX(creal(a) * creal(b) + cimag(a) * cimag(b), cimag(a) * creal(b) - creal(a) * cimag(b));
}

static size_t next_probe(const double *h, size_t length, size_t from) {
    const double size = sqrt(power_of(sample(h, from))), re = h[2 * from] / size, im = h[2 * from + 1] / size;
    size_t i = from + 1;
    for (; i < length; i++) {
        const double along = re * h[2 * i] + im * h[2 * i + 1];
        if (!(along * fabs(along) > PROBE_COSINE * PROBE_COSINE * power_of(sample(h, i))))
            break;
    }
    return i;
}

/* The slope of Lagrange's polynomial at the middle sample is the sum of weight (sample - middle sample). */
static void slope_weights(const ecc_modes *modes, size_t middle, size_t stride, double weights[STENCIL]) {
    static const double EVEN[STENCIL] = {-1. / 60, 3. / 20, -3. / 4, 0, 3. / 4, -3. / 20, 1. / 60};
    const double *t = modes->t + middle - REACH * stride, rate = modes->step > 0 ? 1 / (stride * modes->step) : 0;
    for (size_t j = 0; j < STENCIL; j++) {
        weights[j] = EVEN[j] * rate;
        if (rate > 0 || j == REACH)
            continue;
        weights[j] = 1 / (t[j * stride] - t[REACH * stride]);
        for (size_t k = 0; k < STENCIL; k++)
            if (k != j && k != REACH)
                weights[j] *= (t[REACH * stride] - t[k * stride]) / (t[j * stride] - t[k * stride]);
    }
}

static void fill_probe(const ecc_modes *modes, size_t middle, size_t stride, probe *made) {
    double weights[STENCIL];
    slope_weights(modes, middle, stride, weights);
    *made = (probe){.index = middle, .t = modes->t[middle]};
    made->spacing = (modes->t[middle + stride] - modes->t[middle - stride]) / 2;
    for (size_t k = 0; k < modes->count; k++) {
        const double *h = modes->modes[k].h;
        made->h[k] = (jet){sample(h, middle), 0};
        for (size_t j = 0; j < STENCIL; j++)
            made->h[k].slope += weights[j] * (sample(h, middle - REACH * stride + j * stride) - made->h[k].value);
    }
}

static double noise_between(const ecc_modes *modes, size_t first, size_t end) {
    return ecc_noise_of((ecc_grid){end - first, modes->t + first, modes->step}, modes->modes[0].h + 2 * first, true);
}

/* Noise of a fixed size is the larger share of a weaker signal, so it is measured for each window's worth of probes. */
static void set_noise(const ecc_modes *modes, const probes *placed) {
    const double overall = noise_between(modes, 0, modes->length);
    const size_t parts = count_windows(placed->count);
    for (size_t part = 0; part < parts; part++) {
        probe *at = placed->at + window_start(placed->count, part);
        const probe *end = placed->at + window_start(placed->count, part + 1);
        const double noise = overall > SLIGHT_NOISE ? noise_between(modes, at->index, end[-1].index) : overall;
        for (; at < end; at++)
            at->noise = fmax(noise, overall);
    }
}

/* Conjugates a mode that mostly turns the other way, and says whether it did. */
static bool orient(const probes *placed, size_t mode) {
    size_t backwards = 0;
    for (const probe *at = placed->at; at < placed->at + placed->count; at++)
        backwards += cimag(times_conjugate(at->h[mode].slope, at->h[mode].value)) > 0;
    if (2 * backwards <= placed->count)
        return false;
    for (probe *at = placed->at; at < placed->at + placed->count; at++)
        at->h[mode] = (jet){conj(at->h[mode].value), conj(at->h[mode].slope)};
    return true;
}

ecc_status place_probes(const ecc_call *call, const ecc_modes *modes, probes *placed) {
    const double *h = modes->modes[0].h;
    size_t *index = ECC_SCRATCH(call, size_t, modes->length), count = 0;
    if (!index)
        return ECC_FAILED;
    for (size_t i = 0; i < modes->length; i = next_probe(h, modes->length, i))
        index[count++] = i;
    *placed = (probes){.modes = modes->count, .at = ECC_SCRATCH(call, probe, count)};
    if (!placed->at)
        return ECC_FAILED;

    for (size_t k = 1; k + 1 < count; k++) {
        const size_t gap = ecc_min_size(index[k] - index[k - 1], index[k + 1] - index[k]);
        const size_t stride = ecc_max_size(1, gap / SAMPLES_PER_GAP);
        if (index[k] < REACH * stride || index[k] + REACH * stride >= modes->length)
            continue;
        fill_probe(modes, index[k], stride, &placed->at[placed->count++]);
    }
    set_noise(modes, placed);
    placed->conjugated = orient(placed, 0);
    if (modes->count > 1)
        orient(placed, 1);
    read_probes(call, placed->count, placed->modes, placed->at);
    return ECC_OK;
}

enum { BATCH = 64 };
typedef struct {
    double amplitude[BATCH], omega[BATCH], turn_re[BATCH], turn_im[BATCH];
} batch;

/* Leaves the logarithms in place of the first two, and the angle in place of the third. */
ECC_KERNEL(take_logarithms, (size_t count, batch *values), (count, values)) {
    for (size_t i = 0; i < count; i++) {
        values->amplitude[i] = ecc_vector_log(values->amplitude[i]);
        values->omega[i] = ecc_vector_log(values->omega[i]);
        values->turn_re[i] = ecc_vector_atan2(values->turn_im[i], values->turn_re[i]);
    }
}

void read_probes(const ecc_call *call, size_t count, size_t modes, probe *at) {
    double phase = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t length = ecc_min_size(BATCH, count - first);
        batch values;
        for (size_t i = 0; i < length; i++) {
            probe *here = &at[first + i];
            const probe *before = here == at ? here : here - 1;
            double amplitude = 0, growth = 0, omega = 0;
            double complex turn = 0;
            for (size_t k = 0; k < modes; k++) {
                const double power = power_of(here->h[k].value), size = sqrt(power);
                const double complex rate = times_conjugate(here->h[k].slope, here->h[k].value) * (1 / power);
                amplitude += size;
                growth += size * creal(rate);
                omega -= cimag(rate) / modes;
                turn += times_conjugate(before->h[k].value, here->h[k].value);
            }
            values.amplitude[i] = amplitude;
            values.omega[i] = fabs(omega); /* where junk turns the phase back, it is a misfit like any other */
            values.turn_re[i] = creal(turn);
            values.turn_im[i] = cimag(turn);
            here->amplitude_slope = growth / (amplitude * fabs(omega));
        }
        take_logarithms(call, length, &values);
        for (size_t i = 0; i < length; i++) {
            phase += values.turn_re[i];
            at[first + i].phase = phase;
            at[first + i].log_amplitude = values.amplitude[i];
            at[first + i].log_omega = values.omega[i];
        }
    }
}
