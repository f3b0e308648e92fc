/* The frequency of the loudest harmonic as the reference frequency, as studies of populations quote it.
 *
 *     omega_peak = n(e_gw) <omega_gw> / 2,    n = 2 g(e) / (1 - e^2)^(3/2)
 *
 *     g = (1 + e)^1.1954                          Wen, arXiv:astro-ph/0211492
 *     g = 1 + c1 e + c2 e^2 + c3 e^3 + c4 e^4     Hamers, arXiv:2111.08033
 *
 * Both are fits to the power that a Newtonian orbit radiates. They know no periastron advance, so half the standard
 * mean stands for the orbital frequency, and a circular binary keeps its (2,2) frequency. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

enum { EXTREMA, PERICENTER, APOCENTER, SIGNAL };
enum { WEN, HAMERS };
static const double WEN_POWER = 1.1954, HAMERS_TERMS[] = {-1.01678, 5.57372, -4.9271, 1.68506};
/* Of the range, for the slope as a difference: round-off and curvature then both leave it 7 digits. */
static const double SLOPE_STEP = 1e-6;

typedef struct {
    int formula;
} options;

typedef struct {
    ecc_curve mean, pericenter, apocenter, peak;
    int formula;
} harmonic;

static double peak_at(const harmonic *self, double t) {
    const double e = fmax(0, ecc_e_gw(ecc_curve_at(&self->pericenter, t), ecc_curve_at(&self->apocenter, t)));
    const double *c = HAMERS_TERMS;
    const double g = self->formula == WEN ? pow(1 + e, WEN_POWER) : 1 + e * (c[0] + e * (c[1] + e * (c[2] + e * c[3])));
    return ecc_curve_at(&self->mean, t) * g / pow(1 - e * e, 1.5);
}

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const harmonic *self = state;
    const double step = SLOPE_STEP * (self->peak.t_max - self->peak.t_min);
    for (size_t i = 0; i < count; i++) {
        values[i] = peak_at(self, t[i]);
        const double before = t[i] - step, after = t[i] + step;
        if (slopes)
            slopes[i] = (peak_at(self, after) - peak_at(self, before)) / (after - before);
    }
}

static ecc_status run(const ecc_call *call) {
    harmonic *self = ECC_KEEP(call, harmonic, 1);
    if (!self || ecc_standard_average(call, call->inputs[EXTREMA], call->inputs[SIGNAL], true, &self->mean))
        return ECC_FAILED;
    self->pericenter = *(const ecc_curve *)call->inputs[PERICENTER];
    self->apocenter = *(const ecc_curve *)call->inputs[APOCENTER];
    self->formula = ((const options *)call->options)->formula;
    self->peak = (ecc_curve){.t_min = fmax(self->mean.t_min, fmax(self->pericenter.t_min, self->apocenter.t_min)),
                             .t_max = fmin(self->mean.t_max, fmin(self->pericenter.t_max, self->apocenter.t_max)),
                             .evaluate = evaluate,
                             .state = self};
    return ecc_publish_rising(call, &self->peak, "the frequency of the loudest harmonic");
}

static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "they give the orbit-averaged frequency"},
                                  {"pericenter", ECC_CURVE, "omega_gw through the pericenters"},
                                  {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},
                                  {"signal", ECC_SERIES, "says whether the data are noisy", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"average", ECC_CURVE, "the angular frequency of the loudest harmonic"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, formula, ECC_CHOICE), "wen", "whose fit gives the loudest harmonic", .words = "wen|hamers"},
    {0}};

ECC_STAGE(.name = "average_peak_harmonic", .family = "average",
          .summary = "The reference frequency as that of the loudest harmonic",
          .citation = "Wen, arXiv:astro-ph/0211492; Hamers, arXiv:2111.08033", .inputs = inputs, .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run);
