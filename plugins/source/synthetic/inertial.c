/* The l = 2 modes at every sample, rotated from the coprecessing frame (waveform.c) to the inertial one:
 *
 *     h_2m = D_m,2 h_22 + D_m,-2 h_2,-2         (1)
 *
 * D is Wigner's matrix of the precession (orbit.c), followed by the user's fixed rotation. Without that, J is along z.
 */
#include "synthetic.h"

/* A rotation, as the first column of its SU(2) matrix. */
typedef struct {
    double complex a, b;
} rotor;

typedef struct {
    const binary *binary;
    const double *t;
    bool rotates;
    rotor fixed;
    double complex *h[5]; /* by m + 2 */
} sampling;

/* From z-y-z Euler angles; the second is given by the cosine and sine of its half. */
static rotor euler_rotor(double alpha, double half_cosine, double half_sine, double gamma) {
    return (rotor){half_cosine * exp_i(-(alpha + gamma) / 2), half_sine * exp_i((alpha - gamma) / 2)};
}

static rotor orientation(const sampling *job, const orbit *now) {
    const binary *self = job->binary;
    if (!(self->spin_across > 0))
        return job->fixed;
    const double j_along = self->nu / sqrt(now->y) + self->spin_along;
    const double j = sqrt(j_along * j_along + self->spin_across * self->spin_across);
    /* The cosine and sine of half the angle between L and J, in a form that keeps the smaller one accurate. */
    const double larger = sqrt((j + fabs(j_along)) / (2 * j)), smaller = self->spin_across / (2 * j * larger);
    const double half_cosine = j_along > 0 ? larger : smaller, half_sine = j_along > 0 ? smaller : larger;
    const rotor frame = euler_rotor(now->slow[ALPHA], half_cosine, half_sine, now->slow[GAMMA]);
    return (rotor){job->fixed.a * frame.a - conj(job->fixed.b) * frame.b,
                   job->fixed.b * frame.a + conj(job->fixed.a) * frame.b};
}

static void sample_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const sampling *job = context;
    for (size_t i = first; i < first + count; i++) {
        const orbit now = orbit_at(job->binary, job->t[i]);
        const mode_pair modes = coprecessing_modes(job->binary, &now);
        if (!job->rotates) {
            job->h[0][i] = modes.minus;
            job->h[4][i] = modes.plus;
            continue;
        }
        /* D_m,2 by m + 2; D_m,-2 is (-1)^m conj(D_-m,2). */
        const rotor r = orientation(job, &now);
        const double complex aa = r.a * r.a, ab = r.a * r.b, bb = r.b * r.b;
        const double complex wigner[5] = {bb * bb, 2 * ab * bb, sqrt(6) * ab * ab, 2 * aa * ab, aa * aa};
        for (size_t k = 0; k < 5; k++)
            job->h[k][i] = wigner[k] * modes.plus + (k % 2 ? -1 : 1) * conj(wigner[4 - k]) * modes.minus; /* (1) */
    }
}

ecc_status sample_modes(const ecc_call *call, const binary *self, ecc_grid grid, ecc_modes *modes) {
    const options *chosen = self->chosen;
    const double *angles = chosen->rotation.values;
    sampling job = {.binary = self,
                    .t = grid.t,
                    .rotates = chosen->chi_p > 0 || chosen->memory || angles[0] || angles[1] || angles[2],
                    .fixed = euler_rotor(angles[0], cos(angles[1] / 2), sin(angles[1] / 2), angles[2])};
    ecc_mode *list = ECC_KEEP(call, ecc_mode, 5);
    if (!list)
        return ECC_FAILED;
    *modes = (ecc_modes){.size = sizeof *modes,
                         .length = grid.length,
                         .t = grid.t,
                         .step = grid.step,
                         .modes = list,
                         .origin = "synthetic binary"};
    const int m_step = job.rotates ? 1 : 4; /* else only (2,-2) and (2,2) are there */
    for (int m = -2; m <= 2; m += m_step) {
        job.h[m + 2] = ECC_KEEP(call, double complex, grid.length);
        if (!job.h[m + 2])
            return ECC_FAILED;
        list[modes->count++] = (ecc_mode){2, m, (const double *)job.h[m + 2]};
    }
    return ecc_in_blocks(call, grid.length, sample_block, &job);
}
