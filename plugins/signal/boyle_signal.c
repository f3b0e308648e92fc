/* Twice the waveform's angular velocity in place of omega_gw: the alternative that Shaikh et al., arXiv:2507.08345,
 * name at the end of Sec. 2.3.1 (Boyle 2013). It is the Omega that minimises |dh/dt + i Omega.L h| over the l = 2
 * modes,
 *
 *     Re <L_a h, L_b h> Omega_b = -Im <L_a h, dh/dt>,
 *
 * and its size is the same in every inertial frame. It differentiates the modes and not their phase, so it assumes a
 * finer step. The amplitude and the asymmetries stay those of plugins/signal/gw_signal/. */
#include <complex.h>
#include <eccflow/kit.h>

enum { INERTIAL, PAPER };
enum { MODE_COUNT = 5 };               /* l = 2, by m + 2 */
static const double COARSE_STEP = 0.5; /* radians, where differentiating a mode errs by 1e-4 */

typedef struct {
    const double *h[MODE_COUNT];
    double *slope[MODE_COUNT][2];
    bool precesses;
    double *omega;
} velocity_problem;

static double complex inner(const double complex *a, const double complex *b) {
    double complex sum = 0;
    for (int k = 0; k < MODE_COUNT; k++)
        sum += conj(a[k]) * b[k];
    return sum;
}

static double determinant(const double a[3], const double b[3], const double c[3]) {
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/* Without precession the axis is z, which also holds for a set of modes that lacks its mirror half. */
static double angular_speed(const double complex *h, const double complex *slope, bool precesses) {
    const double ladder[MODE_COUNT + 1] = {0, 2, sqrt(6), sqrt(6), 2, 0}; /* sqrt(l (l + 1) - m (m - 1)) */
    double complex l_h[3][MODE_COUNT];                                    /* L_x h, L_y h, L_z h */
    for (int k = 0; k < MODE_COUNT; k++) {
        const double complex raised = k > 0 ? ladder[k] * h[k - 1] : 0;
        const double complex lowered = k + 1 < MODE_COUNT ? ladder[k + 1] * h[k + 1] : 0;
        l_h[0][k] = (raised + lowered) / 2;
        l_h[1][k] = I * (lowered - raised) / 2;
        l_h[2][k] = (k - 2) * h[k];
    }
    const double scale = 1 / creal(inner(h, h));
    double ll[3][3], l_dt[3]; /* the two sides of the equation above, but for the sign */
    for (int a = 0; a < 3; a++) {
        l_dt[a] = scale * cimag(inner(l_h[a], slope));
        for (int b = 0; b <= a; b++)
            ll[a][b] = ll[b][a] = scale * creal(inner(l_h[a], l_h[b]));
    }
    if (!precesses)
        return fabs(l_dt[2] / ll[2][2]);
    /* Cramer's rule */
    const double x = determinant(l_dt, ll[1], ll[2]);
    const double y = determinant(ll[0], l_dt, ll[2]);
    const double z = determinant(ll[0], ll[1], l_dt);
    return sqrt(x * x + y * y + z * z) / determinant(ll[0], ll[1], ll[2]);
}

static void solve_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const velocity_problem *p = context;
    for (size_t i = first; i < first + count; i++) {
        double complex h[MODE_COUNT] = {0}, slope[MODE_COUNT] = {0};
        for (int k = 0; k < MODE_COUNT; k++)
            if (p->h[k]) {
                h[k] = p->h[k][2 * i] + I * p->h[k][2 * i + 1];
                slope[k] = p->slope[k][0][i] + I * p->slope[k][1][i];
            }
        p->omega[i] = 2 * angular_speed(h, slope, p->precesses);
    }
}

static ecc_status differentiate_modes(const ecc_call *call, const ecc_modes *modes, ecc_grid grid,
                                      velocity_problem *p) {
    double *part = ECC_SCRATCH(call, double, grid.length);
    for (int k = 0; k < MODE_COUNT; k++) {
        p->h[k] = ecc_find_mode(modes, 2, k - 2);
        for (size_t j = 0; p->h[k] && j < 2; j++) {
            p->slope[k][j] = ECC_SCRATCH(call, double, grid.length);
            if (!part || !p->slope[k][j])
                return ECC_FAILED;
            for (size_t i = 0; i < grid.length; i++)
                part[i] = p->h[k][2 * i + j];
            if (ecc_differentiate(call, grid, part, p->slope[k][j]))
                return ECC_FAILED;
        }
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const ecc_modes *whole = call->inputs[INERTIAL];
    const ecc_series *paper = call->inputs[PAPER];
    const size_t length = paper->length;
    if (paper->is_orbital) /* it is an angular velocity already */
        return ecc_publish(call, 0, paper);
    /* The series may have lost a spoiled start. */
    if (whole->length < length || whole->t[whole->length - length] != paper->t[0])
        return ecc_fail(call,
                        "the inputs have %zu and %zu samples, and must come from the same stretch of one waveform",
                        whole->length, length);
    ecc_modes modes;
    if (ecc_slice_modes(call, whole, whole->length - length, length, &modes))
        return ECC_FAILED;
    velocity_problem p = {.precesses = paper->omega_asymmetry, .omega = ECC_KEEP(call, double, length)};
    double *phase = ECC_KEEP(call, double, length);
    if (!p.omega || !phase || differentiate_modes(call, &modes, ecc_series_grid(paper), &p) ||
        ecc_in_blocks(call, length, solve_block, &p))
        return ECC_FAILED;

    /* The two frequencies differ so little that the trapezoid rule serves for what the phase gains. */
    double gained = 0, coarsest = 0;
    phase[0] = paper->phase[0];
    for (size_t i = 1; i < length; i++) {
        const double width = paper->step > 0 ? paper->step : paper->t[i] - paper->t[i - 1];
        gained += width * (p.omega[i] - paper->omega[i] + p.omega[i - 1] - paper->omega[i - 1]) / 2;
        phase[i] = paper->phase[i] + gained;
        coarsest = fmax(coarsest, width * paper->omega[i]);
    }
    if (!isfinite(gained))
        return ecc_fail(call, "the l = 2 modes do not define an angular velocity everywhere; use `--omega gw`");
    if (coarsest > COARSE_STEP)
        ecc_warn(call, "undersampled",
                 "the modes turn by up to %.2f rad a sample, so their angular velocity comes out "
                 "low; use a finer step, or `--omega gw`",
                 coarsest);
    ecc_series signal = *paper;
    signal.omega = p.omega;
    signal.phase = phase;
    return ecc_publish(call, 0, &signal);
}

static const ecc_port inputs[] = {{"inertial", ECC_MODES, "the l = 2 modes, before the coprecessing rotation"},
                                  {"paper", ECC_SERIES, "gw_signal's series, for the amplitude and the asymmetries"},
                                  {0}};
static const ecc_port outputs[] = {{"signal", ECC_SERIES, "the same, with this frequency and its integral"}, {0}};

ECC_STAGE(.name = "boyle_signal", .family = "signal",
          .summary = "Twice the rotationally covariant angular velocity, in place of omega_gw",
          .citation = "Boyle 2013, as cited in " ECC_PAPER, .inputs = inputs, .outputs = outputs, .run = run);
