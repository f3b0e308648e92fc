/* The known answer of `eccflow check-plugin` for a stage that should give back known modes. */
#include <eccflow/kit.h>

typedef struct {
    double tolerance;
} options;

static ecc_status run(const ecc_call *call) {
    const ecc_modes *modes = call->inputs[0], *expected = call->inputs[1];
    const options *chosen = call->options;
    if (modes->length != expected->length || memcmp(modes->t, expected->t, modes->length * sizeof *modes->t) != 0)
        return ecc_fail(call, "the modes are not on the expected times");
    if (modes->has_memory != expected->has_memory)
        return ecc_fail(call, "has_memory should be %s", expected->has_memory ? "true" : "false");
    double peak = 0, worst = 0;
    for (const ecc_mode *mode = expected->modes; mode < expected->modes + expected->count; mode++) {
        const double *h = ecc_find_mode(modes, mode->ell, mode->m);
        if (!h)
            return ecc_fail(call, "the (%d,%d) mode is missing", mode->ell, mode->m);
        if (ecc_cancelled(call))
            return ECC_FAILED;
        for (size_t i = 0; i < 2 * modes->length; i++) {
            peak = fmax(peak, fabs(mode->h[i]));
            worst = fmax(worst, isnan(h[i]) ? INFINITY : fabs(h[i] - mode->h[i]));
        }
    }
    if (!(worst <= chosen->tolerance * peak))
        return ecc_fail(call, "the modes are off by %.2g of their peak; %g is allowed", worst / peak,
                        chosen->tolerance);
    const char *figures = ecc_text(call, "the modes are within %.2g of their peak", worst / peak);
    return figures ? ecc_publish(call, 0, &(ecc_decision){.yes = true, .evidence = worst / peak, .reason = figures})
                   : ECC_FAILED;
}

static const ecc_port inputs[] = {
    {"modes", ECC_MODES, "the modes to judge"}, {"expected", ECC_MODES, "the right ones, on the same times"}, {0}};
static const ecc_port outputs[] = {{"agreement", ECC_DECISION, "yes, with the largest error"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "0.01", "the error allowed in any sample, over the peak", 0, 1}, {0}};

ECC_STAGE(.name = "expect_modes", .family = "expect", .summary = "Fails unless a waveform agrees with the expected one",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
