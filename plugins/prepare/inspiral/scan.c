/* The one pass that the search for holes and dips costs sound data. holes.c and trim.c judge what it points to. */
#include "inspiral.h"

#include <eccflow/prepare/overlap.h>

/* With no larger ratio between neighbouring steps, none is 2.5 times the mean beside it, which holes.c asks of a hole.
 */
static const double STEP_GROWTH = 1.2;
/* For speed alone: the samples that are looked at together, and the most parts that threads share. */
enum { BATCH = 256, MOST_PARTS = 64 };

typedef struct {
    double least_power;
    bool is_suspect;
} batch_findings;

ECC_KERNEL(scan_batch, (const ecc_modes *modes, size_t first, size_t count, batch_findings *found),
           (modes, first, count, found)) {
    _Alignas(64) double squares[2 * BATCH], products[2 * BATCH];
    ecc_overlap_parts(modes, first, count, 0, squares);
    ecc_overlap_parts(modes, first, count, 1, products);
    double least = INFINITY, least_overlap = INFINITY;
#pragma omp simd reduction(min : least, least_overlap)
    for (size_t i = 0; i < count; i++) {
        const double power = squares[2 * i] + squares[2 * i + 1], overlap = products[2 * i] + products[2 * i + 1];
        least = power < least ? power : least;
        least_overlap = overlap < least_overlap ? overlap : least_overlap;
    }
    size_t suspects = least_overlap < 0;
    const double *t = modes->t;
    const size_t end = modes->step > 0 ? 0 : first + count;
    for (size_t i = ecc_max_size(first, 1); i < end; i++) {
        const double step = t[i + 1] - t[i], before = t[i] - t[i - 1];
        suspects += (step > STEP_GROWTH * before) | (before > STEP_GROWTH * step);
    }
    *found = (batch_findings){least, suspects > 0};
}

typedef struct {
    const ecc_call *call;
    const ecc_modes *modes;
    hole_test *hole_follows;
    size_t part_count;
    scan parts[MOST_PARTS]; /* in these, `quietest` is the start of a batch */
} scanning;

static bool has_hole_about(const scanning *work, size_t first, size_t end) {
    end = ecc_min_size(end + USUAL_STEPS, work->modes->length - 1);
    for (size_t i = first - ecc_min_size(first, USUAL_STEPS); work->hole_follows && i < end; i++)
        if (work->hole_follows(work->modes, i))
            return true;
    return false;
}

static void scan_part(void *context, size_t index) {
    scanning *work = context;
    const size_t steps = work->modes->length - 1, batches = (steps + BATCH - 1) / BATCH;
    scan own = {.least_power = INFINITY};
    for (size_t b = batches * index / work->part_count; b < batches * (index + 1) / work->part_count; b++) {
        const size_t first = b * BATCH, count = ecc_min_size(BATCH, steps - first);
        batch_findings found;
        scan_batch(work->call, work->modes, first, count, &found);
        if (found.least_power < own.least_power)
            own = (scan){first, found.least_power, own.has_hole};
        own.has_hole = own.has_hole || (found.is_suspect && has_hole_about(work, first, first + count));
    }
    work->parts[index] = own;
}

scan scan_samples(const ecc_call *call, const ecc_modes *modes, hole_test *hole_follows) {
    if (modes->length < 2)
        return (scan){0};
    scanning work = {call, modes, hole_follows, ecc_min_size(1 + modes->length / (2 * (size_t)ECC_BLOCK), MOST_PARTS)};
    call->host->parallel(call, work.part_count, scan_part, &work);
    scan whole = work.parts[0];
    for (const scan *part = work.parts + 1; part < work.parts + work.part_count; part++) {
        const bool has_hole = whole.has_hole || part->has_hole;
        whole = part->least_power < whole.least_power ? *part : whole;
        whole.has_hole = has_hole;
    }
    whole.quietest =
        quietest_sample(modes, whole.quietest, ecc_min_size(whole.quietest + BATCH, modes->length - 1) - 1);
    return whole;
}
