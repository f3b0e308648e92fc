/* Per-sample loops, compiled once for each instruction set and chosen at run time. */
#ifndef ECCFLOW_NUMERICS_VECTOR_H
#define ECCFLOW_NUMERICS_VECTOR_H

#include <eccflow/stage.h>
#include <math.h>
#include <string.h>

#define ECC_COMPLEX(re, im) __builtin_complex((double)(re), (double)(im)) /* CMPLX, which glibc hides from clang */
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

/* A kernel stays a function of its own, so that tests/ports/check_neon.py can find its code. */
#ifdef __clang__
#define ECC_FOR_NEON __attribute__((noinline))
#else
#define ECC_FOR_NEON __attribute__((noinline, optimize("fp-contract=fast")))
#endif

/* ECC_KERNEL(scale, (size_t n, double *x), (n, x)) { ... } defines scale(call, n, x). */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parameter lists
#ifdef __aarch64__
/* Every such processor has NEON, so there is nothing to choose. */
#define ECC_KERNEL(name, parameters, arguments)                                                                        \
    ECC_INLINE void name##_body parameters;                                                                            \
    ECC_FOR_NEON static void name##_neon parameters {                                                                  \
        name##_body arguments;                                                                                         \
    }                                                                                                                  \
    static void name(const ecc_call *kernel_call, ECC_UNWRAP parameters) {                                             \
        (void)kernel_call;                                                                                             \
        name##_neon arguments;                                                                                         \
    }                                                                                                                  \
    ECC_INLINE void name##_body parameters
#else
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
#endif
// NOLINTEND(bugprone-macro-parentheses)

/* It vectorises when compiled with -fopenmp-simd -DECC_OPENMP_SIMD. */
ECC_INLINE double ecc_vector_dot(size_t count, const double *x, const double *y) {
    double sum = 0;
#ifdef ECC_OPENMP_SIMD
#pragma omp simd reduction(+ : sum)
#endif
    for (size_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

/* ln x for positive, normal x, to 1e-15, with no branch or call to keep a loop from vectorising. */
ECC_INLINE double ecc_vector_log(double x) {
    /* x = 2^k m with m within a factor sqrt(2) of 1. The first constant is the bits of 1 less those of sqrt(1/2). The
     * second is those of 2^52, through whose mantissa k is read off. */
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    const uint64_t exponent = (bits + 0x00095F619980C433) >> 52, k_bits = exponent | 0x4330000000000000;
    bits -= (exponent - 1023) << 52;
    double m, k;
    memcpy(&m, &bits, sizeof m);
    memcpy(&k, &k_bits, sizeof k);
    /* ln m = 2 atanh(s) */
    const double s = (m - 1) / (m + 1), z = s * s, z2 = z * z, z4 = z2 * z2;
    const double low = (1. / 3 + z * (1. / 5)) + z2 * (1. / 7 + z * (1. / 9));
    const double high = (1. / 11 + z * (1. / 13)) + z2 * (1. / 15 + z * (1. / 17));
    return (k - (0x1p52 + 1023)) * 0.6931471805599453 + 2 * s * (1 + z * (low + z4 * high));
}

/* atan s to 4e-15 for |s| up to tan(pi/8), by a polynomial through Chebyshev points. */
#define ECC_TAN_PI_8 0.41421356237309503
ECC_INLINE double ecc_vector_small_atan(double s) {
    const double z = s * s, z2 = z * z, z4 = z2 * z2;
    const double low =
        (-0.3333333333333092 + z * 0.19999999997722234) + z2 * (-0.1428571393002015 + z * 0.11111089630927445);
    const double high =
        (-0.0909025549804379 + z * 0.07681039101921847) + z2 * (-0.06550862199502099 + z * 0.05168662080423884);
    return s + s * z * (low + z4 * (high - z4 * 0.027230204129571025));
}

/* atan2(y, x) to 4e-15, likewise; 0 at the origin. */
ECC_INLINE double ecc_vector_atan2(double y, double x) {
    const double pi = 3.14159265358979323846, ay = fabs(y), ax = fabs(x);
    const double small = ay < ax ? ay : ax, large = ay < ax ? ax : ay;
    /* Within pi/8 of an axis or of a diagonal. `diagonal` is a number so that the loop needs no branch. */
    const double diagonal = small > ECC_TAN_PI_8 * large ? 1 : 0;
    const double s = (small - diagonal * large) / (large + diagonal * small + 0x1p-1022);
    double angle = diagonal * (pi / 4) + ecc_vector_small_atan(s);
    angle = ay > ax ? pi / 2 - angle : angle;
    return copysign(x < 0 ? pi - angle : angle, y);
}

/* Adding this rounds an |x| below 2^51 to a whole number, which then stands in the lowest bits of the sum. */
#define ECC_ROUNDER 0x1.8p52

/* exp x to 1e-15, likewise. Beyond 1e-304 and 1e304 it stays there. */
ECC_INLINE double ecc_vector_exp(double x) {
    x = x < -700 ? -700 : x;
    x = x > 700 ? 700 : x;
    /* exp x = 2^k exp r. ln 2 is split in two, so that k times the first part is exact. */
    const double rounded = x * 1.4426950408889634 + ECC_ROUNDER, k = rounded - ECC_ROUNDER;
    const double r = (x - k * 0x1.62e42feep-1) - k * 0x1.a39ef35793c76p-33, r2 = r * r, r4 = r2 * r2;
    const double low = (1 + r * (1. / 2)) + r2 * (1. / 6 + r * (1. / 24));
    const double middle = (1. / 120 + r * (1. / 720)) + r2 * (1. / 5040 + r * (1. / 40320));
    const double high = (1. / 362880 + r * (1. / 3628800)) + r2 * (1. / 39916800 + r * (1. / 479001600));
    uint64_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    bits = (bits + 1023) << 52;
    double power_of_two;
    memcpy(&power_of_two, &bits, sizeof power_of_two);
    return power_of_two * (1 + r * (low + r4 * (middle + r4 * high)));
}

typedef struct {
    double cos, sin;
} ecc_phasor;

/* cos x and sin x to 1e-15 for |x| below 1e6, likewise. */
ECC_INLINE ecc_phasor ecc_vector_phasor(double x) {
    /* x = k pi + 2 h, with pi split as ln 2 is above. Taylor's series give the half angle h. */
    const double k = (x * 0.3183098861837907 + ECC_ROUNDER) - ECC_ROUNDER;
    const double h = ((x - k * 0x1.921fb544p1) - k * 0x1.0b4611a626331p-33) / 2, z = h * h, z2 = z * z, z4 = z2 * z2;
    const double s_low = (-1. / 6 + z * (1. / 120)) + z2 * (-1. / 5040 + z * (1. / 362880));
    const double s_high = (-1. / 39916800 + z * (1. / 6227020800)) - z2 * (1. / 1307674368000);
    const double c_low = (-1. / 2 + z * (1. / 24)) + z2 * (-1. / 720 + z * (1. / 40320));
    const double c_high = (-1. / 3628800 + z * (1. / 479001600)) + z2 * (-1. / 87178291200 + z * (1. / 20922789888000));
    const double s = h + h * z * (s_low + z4 * s_high), c = 1 + z * (c_low + z4 * c_high);
    const double parity = k - 2 * ((k / 2 + ECC_ROUNDER) - ECC_ROUNDER), sign = 1 - 2 * fabs(parity);
    return (ecc_phasor){sign * (1 - 2 * s * s), 2 * sign * s * c};
}

/* Runs work(call, context, first, count) over [0, length) in blocks that do not depend on the thread count, on
 * several threads when the range is long. `work` may run kernels and nothing else of the host. Fails if cancelled. */
enum { ECC_BLOCK = 1 << 16 };
typedef void ecc_block_work(const ecc_call *call, void *context, size_t first, size_t count);
ecc_status ecc_in_blocks(const ecc_call *call, size_t length, ecc_block_work *work, void *context);
/* The same for costlier items, in blocks of `size`, each of which should take some 100 microseconds. */
ecc_status ecc_in_blocks_of(const ecc_call *call, size_t size, size_t length, ecc_block_work *work, void *context);
/* Runs task(context, index) for each index below `count`, on several threads only if the work `is_long`. */
void ecc_in_tasks(const ecc_call *call, bool is_long, size_t count, void (*task)(void *, size_t), void *context);

#endif
