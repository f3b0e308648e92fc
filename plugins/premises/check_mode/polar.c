/* Amplitude, frequency and phase at the probes:
 *
 *     ln A = ln |h|,    omega = -Im(h' / h),    d ln A / d phase = Re(h' / h) / omega.
 *
 * Two coprecessing modes are combined as in Eqs. (6) to (8) of arXiv:2507.08345. */
#include "mode.h"

enum { BATCH = 64 };
typedef struct {
    double amplitude[BATCH], growth[BATCH], omega[BATCH], turn_re[BATCH], turn_im[BATCH];
} batch;

/* Adds one mode's share to the sums of `count` probes. `before` is the probe before them. */
ECC_INLINE void add_mode(const probe *before, const probe *at, size_t count, size_t mode, batch *restrict sums) {
    double re[BATCH + 1], im[BATCH + 1], slope_re[BATCH], slope_im[BATCH];
    re[0] = creal(before->h[mode].value);
    im[0] = cimag(before->h[mode].value);
    for (size_t i = 0; i < count; i++) {
        re[i + 1] = creal(at[i].h[mode].value);
        im[i + 1] = cimag(at[i].h[mode].value);
        slope_re[i] = creal(at[i].h[mode].slope);
        slope_im[i] = cimag(at[i].h[mode].slope);
    }
    for (size_t i = 0; i < count; i++) {
        const double complex value = ECC_COMPLEX(re[i + 1], im[i + 1]);
        const double power = power_of(value), size = sqrt(power);
        const double complex rate = times_conjugate(ECC_COMPLEX(slope_re[i], slope_im[i]), value) * (1 / power);
        const double complex turn = times_conjugate(ECC_COMPLEX(re[i], im[i]), value);
        sums->amplitude[i] += size;
        sums->growth[i] += size * creal(rate);
        sums->omega[i] -= cimag(rate);
        sums->turn_re[i] += creal(turn);
        sums->turn_im[i] += cimag(turn);
    }
}

ECC_KERNEL(read_batch, (const probe *before, size_t count, size_t modes, probe *at), (before, count, modes, at)) {
    batch sums = {0};
    for (size_t k = 0; k < modes; k++)
        add_mode(before, at, count, k, &sums);
    const double share = 1.0 / modes;
    double slope[BATCH], log_amplitude[BATCH], log_omega[BATCH], turn[BATCH];
    for (size_t i = 0; i < count; i++) {
        /* Where junk turns the phase back, it is a misfit like any other. */
        const double omega = fabs(sums.omega[i]) * share;
        slope[i] = sums.growth[i] / (sums.amplitude[i] * omega);
        log_amplitude[i] = ecc_vector_log(sums.amplitude[i]);
        log_omega[i] = ecc_vector_log(omega);
        turn[i] = ecc_vector_atan2(sums.turn_im[i], sums.turn_re[i]);
    }
    for (size_t i = 0; i < count; i++) {
        at[i].phase = turn[i]; /* until `read_probes` adds them up */
        at[i].log_amplitude = log_amplitude[i];
        at[i].log_omega = log_omega[i];
        at[i].amplitude_slope = slope[i];
    }
}

typedef struct {
    const ecc_call *call;
    size_t count, modes;
    probe *at;
} reading;

static void read_block(void *context, size_t block) {
    const reading *work = context;
    const size_t end = ecc_min_size((block + 1) * BLOCK_PROBES, work->count);
    for (size_t i = block * BLOCK_PROBES; i < end; i += BATCH)
        read_batch(work->call, work->at + (i ? i - 1 : 0), ecc_min_size(BATCH, end - i), work->modes, work->at + i);
}

void read_probes(const ecc_call *call, size_t count, size_t modes, probe *at) {
    const size_t blocks = (count + BLOCK_PROBES - 1) / BLOCK_PROBES;
    ecc_in_tasks(call, blocks > 1, blocks, read_block, &(reading){call, count, modes, at});
    double phase = 0;
    for (size_t i = 0; i < count; i++) {
        phase += at[i].phase;
        at[i].phase = phase;
    }
}
