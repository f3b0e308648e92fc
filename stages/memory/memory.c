/* J_lm(t) = int dJ_lm/dt dt, the time integral in Eq. 17b of Mitman et al., arXiv:2011.01309, to fourth order on any
 * grid. It goes a chunk of samples at a time, so that only the result takes room. memory_flux.c gives dJ/dt. */
#include "memory_flux.h"

#include <eccflow/kit.h>

/* The integral over an interval uses its ends and one more sample on each side. */
enum { CHUNK = 16 * LANES, INTERVALS = CHUNK - 3 };
/* Threads share parts, each of which is integrated from zero. One has about this many samples times modes. */
enum { PART_SIZE = 1 << 17, MOST_PARTS = 32 };

typedef struct {
    const double *input;
    double *output;
    size_t slot;
    double *rate;             /* of the chunk, interleaved; it starts one sample before the first interval */
    double sum[2], origin[2]; /* the integral so far, and at the sample where the memory is zero */
} mode_integral;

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
    double widths[INTERVALS + 2] = {0};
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

/* A stretch of intervals, with its own work space. */
typedef struct {
    const ecc_call *call;
    memory_plan plan;
    size_t first, end, origin;
    size_t count;
    mode_integral *integrals;
    complex_lanes *rates;
    size_t unsettled; /* the first sample at which the rate does not converge, or SIZE_MAX */
} part;

static bool find_rates(part *own, size_t first, size_t samples) {
    for (size_t offset = 0; offset < samples; offset += LANES) {
        if (!ecc_memory_rate(own->call, &own->plan, (ptrdiff_t)(first + offset) - 1, own->rates)) {
            own->unsettled = ecc_min_size(first + offset, own->plan.modes->length - 1);
            return false;
        }
        for (mode_integral *integral = own->integrals; integral < own->integrals + own->count; integral++) {
            const complex_lanes *restrict rate = &own->rates[integral->slot];
            double *restrict to = integral->rate + 2 * offset;
            for (size_t k = 0; k < LANES; k++) {
                to[2 * k] = rate->re[k];
                to[2 * k + 1] = rate->im[k];
            }
        }
    }
    return true;
}

static void integrate_chunk(mode_integral *integral, const interval_weights *weights, size_t first, size_t origin) {
    typedef double re_im __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));
    const re_im *rate = (const re_im *)integral->rate, *input = (const re_im *)integral->input + first + 1;
    re_im *output = (re_im *)integral->output + first + 1;
    re_im sum = *(re_im *)integral->sum;
    for (size_t k = 0; k < weights->count; k++) {
        sum += weights->of[0][k] * rate[k] + weights->of[1][k] * rate[k + 1] + weights->of[2][k] * rate[k + 2] +
               weights->of[3][k] * rate[k + 3];
        output[k] = input[k] + sum; /* h + factor J */
        if (first + k + 1 == origin)
            *(re_im *)integral->origin = sum;
    }
    *(re_im *)integral->sum = sum;
}

static void integrate_part(void *parts, size_t index) {
    part *own = (part *)parts + index;
    for (size_t first = own->first; first < own->end; first += INTERVALS) {
        interval_weights weights;
        weigh_intervals(own->call, own->plan.modes, first, &weights);
        if (ecc_cancelled(own->call) || !find_rates(own, first, weights.count + 3))
            return;
        for (size_t i = 0; i < own->count; i++)
            integrate_chunk(&own->integrals[i], &weights, first, own->origin);
    }
}

static ecc_status equip_part(part *own, const mode_integral *integrals) {
    own->integrals = ECC_SCRATCH(own->call, mode_integral, own->count);
    own->rates = ECC_SCRATCH(own->call, complex_lanes, own->plan.slots);
    double *rates = ECC_SCRATCH(own->call, double, own->count * 2 * CHUNK);
    if (!own->integrals || !own->rates || !rates)
        return ECC_FAILED;
    for (size_t i = 0; i < own->count; i++) {
        own->integrals[i] = integrals[i];
        own->integrals[i].rate = rates + i * 2 * CHUNK;
    }
    return ecc_equip_memory_plan(own->call, &own->plan);
}

typedef struct {
    const part *parts;
    size_t count;
} all_parts;

/* Adds to each part of one mode the integral up to its start, less that up to the origin, where J is zero. */
static void join_parts(void *context, size_t mode) {
    const part *parts = ((const all_parts *)context)->parts;
    const size_t part_count = ((const all_parts *)context)->count;
    double offset[2] = {0};
    for (const part *own = parts; own < parts + part_count && own->first < own->origin; own++)
        for (size_t k = 0; k < 2; k++)
            offset[k] -= own->origin <= own->end ? own->integrals[mode].origin[k] : own->integrals[mode].sum[k];
    for (const part *own = parts; own < parts + part_count; own++) {
        const mode_integral integral = own->integrals[mode];
        for (size_t i = own->first ? own->first + 1 : 0; i <= own->end; i++) {
            integral.output[2 * i] += offset[0];
            integral.output[2 * i + 1] += offset[1];
        }
        offset[0] += integral.sum[0];
        offset[1] += integral.sum[1];
    }
}

static ecc_status integrate(const ecc_call *call, const memory_plan *plan, double from, const mode_integral *integrals,
                            size_t count) {
    const ecc_modes *modes = plan->modes;
    size_t origin = ecc_locate(modes->length, modes->t, from);
    if (from - modes->t[origin] > modes->t[origin + 1] - from)
        origin++;
    const size_t intervals = modes->length - 1, chunks = (intervals + INTERVALS - 1) / INTERVALS;
    const size_t part_count = ecc_min_size(ecc_min_size(1 + intervals * plan->slots / PART_SIZE, chunks), MOST_PARTS);
    part parts[MOST_PARTS];
    for (size_t p = 0; p < part_count; p++) {
        const size_t first = chunks * p / part_count * INTERVALS, end = chunks * (p + 1) / part_count * INTERVALS;
        parts[p] = (part){call, *plan, first, ecc_min_size(end, intervals), origin, count, .unsettled = SIZE_MAX};
        if (equip_part(&parts[p], integrals))
            return ECC_FAILED;
    }
    call->host->parallel(call, part_count, integrate_part, parts);
    if (ecc_cancelled(call))
        return ECC_FAILED;
    for (size_t p = 0; p < part_count; p++)
        if (parts[p].unsettled != SIZE_MAX)
            return ecc_fail(call,
                            "the memory does not converge near t = %.10g, where the strain changes faster than any "
                            "binary's can. Check the units and the data there, or keep the memory (`--memory keep`)",
                            modes->t[parts[p].unsettled]);
    ecc_in_tasks(call, part_count > 1, count, join_parts, &(all_parts){parts, part_count});
    return ECC_OK;
}

ecc_status ecc_apply_memory(const ecc_call *call, const ecc_modes *modes, ecc_memory_recipe recipe, ecc_modes *result) {
    if (modes->length < 3)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT, "the memory needs at least 3 samples, and the waveform has %zu",
                           modes->length);
    memory_plan plan;
    ecc_mode *list = ECC_KEEP(call, ecc_mode, modes->count);
    mode_integral *integrals = ECC_SCRATCH(call, mode_integral, modes->count);
    if (!list || !integrals || ecc_plan_memory(call, modes, recipe, &plan))
        return ECC_FAILED;
    size_t listed = 0, count = 0;
    for (size_t i = 0; i < modes->count; i++) {
        ecc_mode mode = modes->modes[i];
        if (mode.ell > recipe.ell_max)
            continue;
        if (mode.ell >= 2) {
            double *output = ECC_KEEP(call, double, 2 * modes->length);
            if (!output)
                return ECC_FAILED;
            memcpy(output, mode.h, 2 * sizeof *output);
            integrals[count++] = (mode_integral){mode.h, output, memory_slot(mode.ell, mode.m)};
            mode.h = output;
        }
        list[listed++] = mode;
    }
    if (integrate(call, &plan, recipe.from, integrals, count))
        return ECC_FAILED;
    *result = *modes;
    result->modes = list;
    result->count = listed;
    return ECC_OK;
}
