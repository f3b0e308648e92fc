#include "scheduler/store.h"

#include "system/system.h"
#include <pthread.h>
#include <stdatomic.h>

enum { ALIGNMENT = 64, SMALLEST_BLOCK = 32 << 10, HUGE_PAGE = 2 << 20, POOL_BYTES = 48 << 20, POOL_BLOCKS = 256 };

/* Under AddressSanitizer each allocation is its own block and none is reused, so that overruns are caught. */
#if defined(__SANITIZE_ADDRESS__)
#define EXACT_BLOCKS true
#elif defined(__has_feature)
#define EXACT_BLOCKS __has_feature(address_sanitizer)
#else
#define EXACT_BLOCKS false
#endif

/* The header takes the first ALIGNMENT bytes. */
typedef struct block {
    struct block *next;
    size_t size, used;
} block;

struct store {
    atomic_size_t references;
    block *blocks; /* the first one takes the small allocations */
    store **lenders;
    size_t lender_count;
};

/* Freed blocks, newest last. Fresh pages from the kernel cost more than most stages do. */
static struct {
    pthread_mutex_t mutex;
    block *blocks[POOL_BLOCKS];
    size_t count, bytes;
} pool = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static void lock_pool(void) {
    pthread_mutex_lock(&pool.mutex);
}

static void unlock_pool(void) {
    pthread_mutex_unlock(&pool.mutex);
}

__attribute__((constructor)) static void prepare_for_forks(void) {
    pthread_atfork(lock_pool, unlock_pool, unlock_pool);
}

static block *remove_from_pool(size_t index) {
    block *removed = pool.blocks[index];
    memmove(&pool.blocks[index], &pool.blocks[index + 1], (--pool.count - index) * sizeof(void *));
    pool.bytes -= removed->size;
    return removed;
}

static block *take_block(size_t size) {
    block *taken = NULL;
    lock_pool();
    for (size_t i = pool.count; !taken && i-- > 0;)
        if (pool.blocks[i]->size >= size && pool.blocks[i]->size - size <= size / 2)
            taken = remove_from_pool(i);
    unlock_pool();
    if (taken)
        return taken;
    const bool is_huge = size >= (size_t)HUGE_PAGE;
    void *fresh;
    if (posix_memalign(&fresh, is_huge ? HUGE_PAGE : ALIGNMENT, size) != 0)
        return NULL;
    if (is_huge)
        advise_huge_pages(fresh, size);
    taken = fresh;
    taken->size = size;
    return taken;
}

static void return_block(block *freed) {
    if (EXACT_BLOCKS || freed->size > POOL_BYTES / 4) {
        free(freed);
        return;
    }
    lock_pool();
    while (pool.count == POOL_BLOCKS || pool.bytes + freed->size > POOL_BYTES)
        free(remove_from_pool(0));
    pool.blocks[pool.count++] = freed;
    pool.bytes += freed->size;
    unlock_pool();
}

store *store_new(void) {
    store *memory = allocate(1, sizeof *memory);
    atomic_init(&memory->references, 1);
    return memory;
}

void store_release(store *memory) {
    if (!memory || atomic_fetch_sub(&memory->references, 1) > 1)
        return;
    for (block *current = memory->blocks, *next; current; current = next) {
        next = current->next;
        return_block(current);
    }
    for (size_t i = 0; i < memory->lender_count; i++)
        store_release(memory->lenders[i]);
    free(memory->lenders);
    free(memory);
}

void *store_allocate(store *memory, size_t size) {
    if (size > SIZE_MAX / 4)
        return NULL;
    if (!EXACT_BLOCKS)
        size = (size + ALIGNMENT) / ALIGNMENT * ALIGNMENT;
    block *current = memory->blocks;
    if (EXACT_BLOCKS || !current || current->size - current->used < size) {
        const bool is_small = !EXACT_BLOCKS && size + ALIGNMENT < SMALLEST_BLOCK;
        block **place = is_small || !current ? &memory->blocks : &current->next;
        current = take_block(is_small ? SMALLEST_BLOCK : size + ALIGNMENT);
        if (!current)
            return NULL;
        current->used = ALIGNMENT;
        current->next = *place;
        *place = current;
    }
    current->used += size;
    return (char *)current + current->used - size;
}

static bool contains_any(const store *memory, size_t count, const void *const *pointers) {
    for (const block *current = memory->blocks; current; current = current->next)
        for (size_t i = 0; i < count; i++)
            if ((uintptr_t)pointers[i] - (uintptr_t)current <= current->used)
                return true;
    return false;
}

static void hold(store *memory, store *lender, size_t count, const void *const *pointers) {
    for (size_t i = 0; i < memory->lender_count; i++)
        if (memory->lenders[i] == lender)
            return;
    if (count && !contains_any(lender, count, pointers))
        return;
    atomic_fetch_add(&lender->references, 1);
    APPEND(memory->lenders, memory->lender_count) = lender;
}

void store_borrow(store *memory, store *lender, size_t count, const void *const *pointers) {
    hold(memory, lender, count, pointers);
    for (size_t i = 0; i < lender->lender_count; i++)
        hold(memory, lender->lenders[i], count, pointers);
}
