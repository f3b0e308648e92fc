/* Splits a long loop into blocks, for threads and for cancellation. */
#include <eccflow/call/call.h>
#include <eccflow/numerics/vector.h>

/* Starting a thread costs about as much as a kernel spends on one block. */
enum { BLOCKS_WORTH_THREADS = 4 };

typedef struct {
    const ecc_call *call;
    size_t size, length;
    ecc_block_work *work;
    void *context;
} blocked_range;

static void run_block(void *context, size_t index) {
    const blocked_range *range = context;
    const size_t first = index * range->size;
    if (!ecc_cancelled(range->call))
        range->work(range->call, range->context, first, ecc_min_size(range->size, range->length - first));
}

void ecc_in_tasks(const ecc_call *call, bool is_long, size_t count, void (*task)(void *, size_t), void *context) {
    if (is_long)
        call->host->parallel(call, count, task, context);
    else
        for (size_t i = 0; i < count; i++)
            task(context, i);
}

ecc_status ecc_in_blocks_of(const ecc_call *call, size_t size, size_t length, ecc_block_work *work, void *context) {
    blocked_range range = {call, size, length, work, context};
    const size_t blocks = (length + size - 1) / size;
    ecc_in_tasks(call, blocks >= BLOCKS_WORTH_THREADS, blocks, run_block, &range);
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}

ecc_status ecc_in_blocks(const ecc_call *call, size_t length, ecc_block_work *work, void *context) {
    return ecc_in_blocks_of(call, ECC_BLOCK, length, work, context);
}
