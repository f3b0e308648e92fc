/* Step (b) of Shaikh et al., arXiv:2507.08345 (Secs. 2.3.1 and 2.8): rotates a precessing binary into the coprecessing
 * frame, whose z follows the dominant axis of emission. It assumes that the memory has been removed (Sec. 2.5).
 *
 * Departures: gw_eccentricity is told whether a binary precesses, and presumes an orbital angular momentum near +z.
 * Here the modes are asked, by how far they break the symmetry h_lm = (-1)^l conj(h_l,-m) of Eq. (5), and any
 * orientation gives the same answer.
 *
 * The rest: axis.c (the axis) and rotation.c (minimal rotation about it, and the rotated modes). */
#include "rotation.h"

enum { PROBES = 128 }; /* samples at which the symmetry is tested */
/* Departures from the mirror symmetry of an aligned binary. Rotating does no harm, so with all five modes any
 * departure above a simulation's own counts; with some missing, only one that would spoil the result. */
#define PRECESSING 1e-3
#define PLAINLY_PRECESSING 2e-2
#define NOISE_MARGIN 4 /* times the noise of a mode, which breaks the symmetry too */

enum { AUTO, YES, NO };
typedef struct {
    int precessing, frame;
    bool insist;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, precessing, ECC_CHOICE), "auto", "whether the binary precesses; auto asks the modes",
     .words = "auto|yes|no"},
    {ECC_OPTION(options, frame, ECC_CHOICE), "inertial", "the frame that the input is in",
     .words = "inertial|coprecessing"},
    {ECC_OPTION(options, insist, ECC_FLAG), "true",
     "refuse a binary that is said to precess and lacks modes; false asks those that it has"},
    {0}};
static const ecc_port inputs[] = {{"modes", ECC_MODES, "all five l = 2 modes if the binary precesses, else (2,2)"},
                                  {0}};
static const ecc_port outputs[] = {
    {"modes", ECC_MODES, "(2,2) and (2,-2) in the coprecessing frame; one alone if the binary does not precess"}, {0}};

/* Sums that tell how far h(2,-m) is from conj h(2,m), up to a constant factor of unit size. */
typedef struct {
    double power;
    double complex product;
} mirror_sums;

static mirror_sums compare_mirror(const ecc_modes *modes, const double *plus, const double *minus) {
    mirror_sums sums = {0};
    for (size_t probe = 0; plus && minus && probe < PROBES; probe++) {
        const size_t i = (modes->length - 1) * probe / (PROBES - 1);
        sums.power += norm(sample(plus, i)) + norm(sample(minus, i));
        sums.product += times(sample(plus, i), sample(minus, i));
    }
    return sums;
}

/* The departure from Eq. (5), relative to the amplitude. A tilt shows in m = +-1 with the opposite sign to m = +-2, so
 * the sums share a factor. */
static double asymmetry(const ecc_modes *modes, const double *const h[5]) {
    const mirror_sums outer = compare_mirror(modes, h[4], h[0]), inner = compare_mirror(modes, h[3], h[1]);
    const double power = outer.power + inner.power;
    return outer.power > 0 ? sqrt(fmax(0, 1 - 2 * cabs(outer.product + inner.product) / power)) : 0;
}

/* Whether a mode is a stand-in of zeros, as some files hold for m < 0. */
static bool is_blank(const ecc_modes *modes, const double *h) {
    return compare_mirror(modes, h, h).power == 0;
}

static ecc_status publish_pair(const ecc_call *call, const double *upper, const double *lower) {
    ecc_modes result = *(const ecc_modes *)call->inputs[0];
    ecc_mode *kept = ECC_KEEP(call, ecc_mode, 2);
    if (!kept)
        return ECC_FAILED;
    result.count = 0;
    if (upper)
        kept[result.count++] = (ecc_mode){2, 2, upper};
    if (lower)
        kept[result.count++] = (ecc_mode){2, -2, lower};
    result.modes = kept;
    result.frame = ECC_COPRECESSING;
    return ecc_publish(call, 0, &result);
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_modes *modes = call->inputs[0];
    const double *h[5];
    bool complete = true;
    for (int m = -2; m <= 2; m++) {
        h[m + 2] = modes->length ? ecc_find_mode(modes, 2, m) : NULL;
        if (m == -2 && h[0] && is_blank(modes, h[0]))
            h[0] = NULL;
        complete = complete && h[m + 2];
    }
    if (modes->quantity == ECC_TRAJECTORIES) /* their reader has followed the plane, and seen whether it moves */
        return publish_pair(call, h[4], chosen->precessing == NO ? NULL : h[0]);
    const bool is_rotated = chosen->frame == ECC_COPRECESSING || modes->frame == ECC_COPRECESSING;
    const bool has_enough = complete || (is_rotated && h[0] && h[4]);
    const int precessing = chosen->precessing == YES && !has_enough && !chosen->insist ? AUTO : chosen->precessing;
    const double departure = precessing == YES ? 0 : asymmetry(modes, h);
    double allowed = PRECESSING;
    if (departure > PRECESSING && (precessing == NO || (!complete && !is_rotated)))
        allowed = PLAINLY_PRECESSING +
                  NOISE_MARGIN * ecc_noise_of((ecc_grid){modes->length, modes->t, modes->step}, h[4], true);
    const bool precesses = precessing == YES || departure > allowed;
    if (precesses && precessing == NO)
        ecc_warn(call, "precession_ignored",
                 "the modes break the symmetry of an aligned binary by %.2g %%, so it precesses or is seen tilted, and "
                 "its (2,2) mode alone misleads; say `--precessing yes`",
                 100 * departure);
    if (!precesses || precessing == NO)
        return publish_pair(call, h[4], h[4] ? NULL : h[0]);
    if (is_rotated && h[0] && h[4])
        return publish_pair(call, h[4], h[0]);
    char names[200];
    if (!complete)
        return ecc_fail(call,
                        "the binary precesses, which needs %s, and the waveform has %s; give the missing modes, or say "
                        "`--frame coprecessing` or `--precessing no` if that is so",
                        is_rotated ? "the modes (2,2) and (2,-2)" : "all five l = 2 modes",
                        ecc_name_modes(modes, names, sizeof names));
    double *upper = ECC_KEEP(call, double, 2 * modes->length), *lower = ECC_KEEP(call, double, 2 * modes->length);
    if (!upper || !lower || rotate_to_coprecessing(call, modes->length, h, upper, lower))
        return ECC_FAILED;
    return publish_pair(call, upper, lower);
}

ECC_STAGE(.name = "coprecessing", .family = "frame",
          .summary = "Rotates a precessing binary into the frame that follows its axis of emission",
          .citation = "Boyle, Owen and Pfeiffer 2011; " ECC_PAPER, .inputs = inputs, .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run);
