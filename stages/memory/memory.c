/* Integrates the memory's rate, a chunk of samples at a time, so that only the result takes room. */
#include "memory_flux.h"

#include <eccflow/call/call.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/vector.h>

/* The integral over an interval uses its ends and one more sample on each side. */
enum { CHUNK = 16 * LANES, INTERVALS = CHUNK - 3 };

typedef struct {
    const double *input;
    double *output;
    size_t slot;
    double *rate;             /* of the chunk, interleaved; it starts one sample before the first interval */
    double sum[2], origin[2]; /* the integral so far, and at the sample where the memory is zero */
} memory_target;

typedef struct {
    size_t count;
    double of[4][INTERVALS];
} interval_weights;

/* The trapezoid rule, less width^3/12 times a mean of the second derivatives at the two ends. */
ECC_INLINE void weigh(interval_weights *weights, size_t k, const double widths[3], double left_share) {
    const double before = widths[0], width = widths[1], after = widths[2];
    const double behind = before * (before + width), ahead = after * (after + width);
    const double scale = width * width / (6 * behind * ahead);
    const double left = left_share * scale * ahead, right = (1 - left_share) * scale * behind;
    weights->of[0][k] = -left * width;
    weights->of[1][k] = width / 2 + left * (before + width) - right * after;
    weights->of[2][k] = width / 2 + right * (after + width) - left * before;
    weights->of[3][k] = -right * width;
}

ECC_KERNEL(weigh_intervals, (const ecc_modes *modes, size_t first, interval_weights *weights),
           (modes, first, weights)) {
    const size_t intervals = modes->length - 1, count = ecc_min_size(INTERVALS, intervals - first);
    double widths[INTERVALS + 2];
    for (size_t k = 0; k < count + 2; k++) {
        const size_t i = ecc_min_size(ecc_max_size(first + k, 1), intervals);
        widths[k] = modes->step > 0 ? modes->step : modes->t[i] - modes->t[i - 1];
    }
    weights->count = count;
    for (size_t k = 0; k < count; k++)
        weigh(weights, k, widths + k, 0.5);
    if (first == 0)
        weigh(weights, 0, widths, 0);
    if (first + count == intervals)
        weigh(weights, count - 1, widths + count - 1, 1);
}

static ecc_status find_rates(const ecc_call *call, const memory_plan *plan, size_t first, size_t samples,
                             complex_lanes *tile, memory_target *targets, size_t count) {
    for (size_t offset = 0; offset < samples; offset += LANES) {
        const ptrdiff_t start = (ptrdiff_t)(first + offset) - 1;
        if (!ecc_memory_rate(call, plan, start, tile))
            return ecc_fail(call,
                            "the memory does not converge near t = %.10g, where the strain changes faster than any "
                            "binary's can. Check the units and the data there, or keep the memory (`--memory keep`)",
                            plan->modes->t[ecc_min_size(first + offset, plan->modes->length - 1)]);
        for (memory_target *target = targets; target < targets + count; target++) {
            const complex_lanes *restrict rate = &tile[target->slot];
            double *restrict to = target->rate + 2 * offset;
            for (size_t k = 0; k < LANES; k++) {
                to[2 * k] = rate->re[k];
                to[2 * k + 1] = rate->im[k];
            }
        }
    }
    return ECC_OK;
}

static void integrate_chunk(memory_target *target, const interval_weights *weights, size_t first, size_t origin) {
    typedef double pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));
    const pair *rate = (const pair *)target->rate, *input = (const pair *)target->input + first + 1;
    pair *output = (pair *)target->output + first + 1, sum = *(pair *)target->sum;
    for (size_t k = 0; k < weights->count; k++) {
        sum += weights->of[0][k] * rate[k] + weights->of[1][k] * rate[k + 1] + weights->of[2][k] * rate[k + 2] +
               weights->of[3][k] * rate[k + 3];
        output[k] = input[k] + sum;
        if (first + k + 1 == origin)
            *(pair *)target->origin = sum;
    }
    *(pair *)target->sum = sum;
}

static ecc_status integrate(const ecc_call *call, const memory_plan *plan, double from, memory_target *targets,
                            size_t count) {
    const ecc_modes *modes = plan->modes;
    size_t origin = ecc_locate(modes->length, modes->t, from);
    origin += from - modes->t[origin] > modes->t[origin + 1] - from;
    complex_lanes *tile = ECC_SCRATCH(call, complex_lanes, plan->slots);
    if (!tile)
        return ECC_FAILED;
    for (size_t first = 0; first + 1 < modes->length; first += INTERVALS) {
        interval_weights weights;
        weigh_intervals(call, modes, first, &weights);
        if (ecc_cancelled(call) || find_rates(call, plan, first, weights.count + 3, tile, targets, count))
            return ECC_FAILED;
        for (size_t i = 0; i < count; i++)
            integrate_chunk(&targets[i], &weights, first, origin);
    }
    for (size_t i = 0; origin > 0 && i < count; i++) {
        const memory_target target = targets[i];
        for (size_t k = 0; k < modes->length; k++) {
            target.output[2 * k] -= target.origin[0];
            target.output[2 * k + 1] -= target.origin[1];
        }
    }
    return ECC_OK;
}

ecc_status ecc_apply_memory(const ecc_call *call, const ecc_modes *modes, ecc_memory_recipe recipe, ecc_modes *result) {
    if (modes->length < 3)
        return ecc_fail(call, "the memory needs at least 3 samples, and the waveform has %zu", modes->length);
    memory_plan plan;
    ecc_mode *list = ECC_KEEP(call, ecc_mode, modes->count);
    memory_target *targets = ECC_SCRATCH(call, memory_target, modes->count);
    if (!list || !targets || ecc_plan_memory(call, modes, recipe, &plan))
        return ECC_FAILED;
    size_t listed = 0, count = 0;
    for (size_t i = 0; i < modes->count; i++) {
        ecc_mode mode = modes->modes[i];
        if (mode.ell > recipe.ell_max)
            continue;
        if (mode.ell >= 2) {
            double *output = ECC_KEEP(call, double, 2 * modes->length), *rate = ECC_SCRATCH(call, double, 2 * CHUNK);
            if (!output || !rate)
                return ECC_FAILED;
            memcpy(output, mode.h, 2 * sizeof *output);
            targets[count++] = (memory_target){mode.h, output, memory_slot(mode.ell, mode.m), rate};
            mode.h = output;
        }
        list[listed++] = mode;
    }
    if (integrate(call, &plan, recipe.from, targets, count))
        return ECC_FAILED;
    *result = *modes;
    result->modes = list;
    result->count = listed;
    return ECC_OK;
}
