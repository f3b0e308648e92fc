/* my_method: a way to remove the gravitational-wave memory. my_method.json puts it ahead of the usual one.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow run my_method.json --plugins my_method.so --set source.memory=true --tref -5000 */
#include <eccflow/kit.h>
#include <eccflow/memory/memory.h>

static const ecc_port inputs[] = {{"modes", ECC_MODES, "r h/M against t/M, in an inertial frame"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the l = 2 modes without memory"}, {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_modes *modes = call->inputs[0];
    if (!modes->has_memory)
        return ecc_publish(call, 0, modes); /* passing a value on copies none of its arrays */
    if (modes->length < 3)
        return ecc_fail(call, "the waveform has %zu samples, and this needs at least 3", modes->length);
    if (ecc_check_modes(call, modes))
        return ECC_FAILED; /* the kit has said why */

    /* The kit integrates the energy flux. One pass takes the flux of the modes as they are stored. */
    const double start = isnan(modes->memory_from) ? modes->t[0] : modes->memory_from;
    const ecc_memory_recipe recipe = {.factor = -1, .from = start, .passes = 1, .ell_max = 2};
    ecc_modes cleaned;
    if (ecc_apply_memory(call, modes, recipe, &cleaned))
        return ECC_FAILED;
    cleaned.has_memory = false;
    ecc_log(call, "removed the memory since t = %g", start); /* --verbose shows it */
    return ecc_publish(call, 0, &cleaned);
}

ECC_STAGE(.name = "my_method", .family = "memory", .summary = "Subtracts the memory in one pass, in geometric units",
          .inputs = inputs, .outputs = outputs, .run = run);
