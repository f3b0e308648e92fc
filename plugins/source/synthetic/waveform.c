/* The l = 2 modes of the orbit: Newtonian quadrupole radiation, with periastron advance, in a precessing frame. */
#include "synthetic.h"

#include <complex.h>

/* Sizes at which the mode asymmetry and the spin wobble are those of NRSur7dq2 at q = 2, chi_p = 0.8. */
static const double ASYMMETRY = 0.6, WOBBLE = 1.8;

/* A rotation, as the first column of its SU(2) matrix. */
typedef struct {
    double complex a, b;
} rotor;

typedef struct {
    double complex plus, minus; /* the (2,2) and (2,-2) modes */
} mode_pair;

typedef struct {
    const binary *binary;
    const double *t;
    bool rotates;
    rotor fixed;
    double *h[5]; /* by m + 2 */
} sampling;

static double complex turn(double angle) {
    return __builtin_complex(cos(angle), sin(angle));
}

static double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Kepler's equation by Halley's method, from Danby's start. Returns u - l. */
double eccentric_anomaly(const orbit *now, double *sine, double *cosine) {
    const double e = now->e, l = now->slow[ANOMALY] - 2 * ECC_PI * rint(now->slow[ANOMALY] / (2 * ECC_PI));
    double u = l + copysign(0.85 * e, l);
    for (int iteration = 0; iteration < 50; iteration++) {
        const double s = sin(u), c = cos(u), miss = u - e * s - l, slope = 1 - e * c;
        const double change = -miss / (slope - fmin(miss * e * s / (2 * slope), slope / 2));
        u += change;
        *sine = s + change * (c - change * s / 2);
        *cosine = c - change * (s + change * c / 2);
        if (fabs(change) < 1e-6 * slope)
            break;
    }
    return u - l;
}

/* The Newtonian phase is 2 l plus a periodic part. Both are scaled by 1 + k, so omega_22 is 1 + k times the Newtonian
 * one at every anomaly, and omega_p / omega_a keeps the value that makes e_gw equal to e. */
static mode_pair coprecessing_modes(const binary *self, const orbit *now) {
    double sine, cosine;
    const double e = now->e, root = sqrt(now->roundness), lead = eccentric_anomaly(now, &sine, &cosine);
    const double center = lead + 2 * atan(e * sine / (1 + root - e * cosine)); /* true less mean anomaly */
    const double tangential = now->roundness / (1 - e * cosine), radial = e * root * sine / (1 - e * cosine);
    const double complex quadrupole = tangential + (tangential + I * radial) * (tangential + I * radial);
    const double phase = 2 * now->slow[AZIMUTH] + now->advance * (2 * center - carg(quadrupole));
    const double amplitude = 4 * sqrt(ECC_PI / 5) * self->nu * now->y * sqrt(squared(quadrupole));
    double complex h = -amplitude * exp(-now->slow[DAMPING]) * turn(-phase), odd = 0;

    const options *chosen = self->chosen;
    if (chosen->chi_p > 0 && (chosen->asymmetry > 0 || chosen->wobble > 0)) {
        const double complex spin = now->x * self->heavy * chosen->chi_p * turn(phase / 2 + now->slow[TWIST]);
        h *= 1 + chosen->wobble * WOBBLE * spin * spin;
        odd = chosen->asymmetry * ASYMMETRY * spin;
    }
    return (mode_pair){h * (1 + odd), conj(h * (1 - odd))};
}

static double power_at(const binary *self, double t) {
    const orbit now = orbit_at(self, t);
    const mode_pair modes = coprecessing_modes(self, &now);
    return squared(modes.plus) + squared(modes.minus);
}

double find_peak(const binary *self) {
    double t = ecc_trajectory_solve(&self->path, DAMPING, 2), width = 1;
    while (t > width && power_at(self, t - width) > power_at(self, t))
        t -= width;
    for (int halving = 0; halving < 16; halving++) {
        width /= 2;
        t += power_at(self, t + width / 100) > power_at(self, t - width / 100) ? width : -width;
    }
    return t;
}

static rotor euler_rotor(double alpha, double half_cosine, double half_sine, double gamma) {
    return (rotor){half_cosine * turn(-(alpha + gamma) / 2), half_sine * turn((alpha - gamma) / 2)};
}

static rotor orientation(const sampling *job, const orbit *now) {
    const binary *self = job->binary;
    if (!(self->spin_across > 0))
        return job->fixed;
    const double along = self->nu / sqrt(now->y) + self->spin_along, across = self->spin_across;
    const double total = sqrt(along * along + across * across), wider = sqrt((total + fabs(along)) / (2 * total));
    const double narrower = across / (2 * total * wider); /* these two are the cosine and sine of half the tilt */
    const rotor frame = euler_rotor(now->slow[PRECESSION], along > 0 ? wider : narrower, along > 0 ? narrower : wider,
                                    now->slow[TWIST]);
    return (rotor){job->fixed.a * frame.a - conj(job->fixed.b) * frame.b,
                   job->fixed.b * frame.a + conj(job->fixed.a) * frame.b};
}

static void store(double *h, size_t index, double complex value) {
    h[2 * index] = creal(value);
    h[2 * index + 1] = cimag(value);
}

static void sample_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const sampling *job = context;
    for (size_t i = first; i < first + count; i++) {
        const orbit now = orbit_at(job->binary, job->t[i]);
        const mode_pair modes = coprecessing_modes(job->binary, &now);
        if (!job->rotates) {
            store(job->h[0], i, modes.minus);
            store(job->h[4], i, modes.plus);
            continue;
        }
        /* Wigner's D_{m,2} by m + 2; D_{m,-2} is (-1)^m conj(D_{-m,2}). */
        const rotor r = orientation(job, &now);
        const double complex aa = r.a * r.a, ab = r.a * r.b, bb = r.b * r.b;
        const double complex wigner[5] = {bb * bb, 2 * ab * bb, sqrt(6) * ab * ab, 2 * aa * ab, aa * aa};
        for (size_t k = 0; k < 5; k++)
            store(job->h[k], i, wigner[k] * modes.plus + (k % 2 ? -1 : 1) * conj(wigner[4 - k]) * modes.minus);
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
    for (int m = -2; m <= 2; m += job.rotates ? 1 : 4) {
        job.h[m + 2] = ECC_KEEP(call, double, 2 * grid.length);
        if (!job.h[m + 2])
            return ECC_FAILED;
        list[modes->count++] = (ecc_mode){2, m, job.h[m + 2]};
    }
    return ecc_in_blocks(call, grid.length, sample_block, &job);
}
