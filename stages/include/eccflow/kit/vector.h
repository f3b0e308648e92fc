/* Per-sample loops, compiled once for each instruction set and chosen at run time. */
#ifndef ECCFLOW_KIT_VECTOR_H
#define ECCFLOW_KIT_VECTOR_H

#include <eccflow/stage.h>
#include <math.h>
#include <string.h>

#define ECC_INLINE static inline __attribute__((always_inline))
#define ECC_UNWRAP(...) __VA_ARGS__

#if defined(__x86_64__) && defined(__clang__)
#define ECC_FOR_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma"), min_vector_width(512)))
#define ECC_FOR_AVX2 __attribute__((target("avx2,fma")))
#elif defined(__x86_64__)
#define ECC_FOR_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma,prefer-vector-width=512")))
#define ECC_FOR_AVX2 __attribute__((target("avx2,fma")))
#else
#define ECC_FOR_AVX512
#define ECC_FOR_AVX2
#endif

/* ECC_KERNEL(scale, (size_t n, double *x), (n, x)) { ... } defines scale(call, n, x). */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parameter lists
#define ECC_KERNEL(name, parameters, arguments)                                                                        \
    ECC_INLINE void name##_body parameters;                                                                            \
    ECC_FOR_AVX512 static void name##_avx512 parameters {                                                              \
        name##_body arguments;                                                                                         \
    }                                                                                                                  \
    ECC_FOR_AVX2 static void name##_avx2 parameters {                                                                  \
        name##_body arguments;                                                                                         \
    }                                                                                                                  \
    static void name(const ecc_call *kernel_call, ECC_UNWRAP parameters) {                                             \
        if (kernel_call->host->vector_level >= ECC_AVX512)                                                             \
            name##_avx512 arguments;                                                                                   \
        else if (kernel_call->host->vector_level == ECC_AVX2)                                                          \
            name##_avx2 arguments;                                                                                     \
        else                                                                                                           \
            name##_body arguments;                                                                                     \
    }                                                                                                                  \
    ECC_INLINE void name##_body parameters
// NOLINTEND(bugprone-macro-parentheses)

/* Runs work(call, context, first, count) over [0, length) in blocks that do not depend on the thread count, on
 * several threads when the range is long. `work` may run kernels and nothing else of the host. Fails if cancelled. */
enum { ECC_BLOCK = 1 << 16 };
typedef void ecc_block_work(const ecc_call *call, void *context, size_t first, size_t count);
ecc_status ecc_in_blocks(const ecc_call *call, size_t length, ecc_block_work *work, void *context);

#endif
