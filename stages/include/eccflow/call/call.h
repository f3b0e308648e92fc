/* Short, typed ways to use the host from inside a stage. */
#ifndef ECCFLOW_CALL_CALL_H
#define ECCFLOW_CALL_CALL_H

#include <eccflow/stage.h>

#define ECC_PI 3.14159265358979323846
#define ECC_ORBIT (4 * ECC_PI)                  /* of phase_gw */
#define ECC_SUN_IN_SECONDS 4.925490947641267e-6 /* G M / c^3, from the IAU's nominal G M */
/* The row of an option table for a member `mass`: the total mass, or NaN. */
#define ECC_MASS_OPTION(type, help)                                                                                    \
    { ECC_OPTION(type, mass, ECC_NUMBER), "none", help, 1e-6, 1e12, "none", "solar masses" }
#define ECC_COUNT(array) (sizeof(array) / sizeof *(array))
#define ECC_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

/* The first three columns of an ecc_option, for a field of the options struct `type`. */
#define ECC_OPTION(type, field, kind) #field, kind, offsetof(type, field)

/* Uninitialised arrays; NULL when memory runs out, after which the stage only has to return ECC_FAILED. */
#define ECC_SCRATCH(call, type, count) ((type *)(call)->host->scratch(call, count, sizeof(type)))
#define ECC_KEEP(call, type, count) ((type *)(call)->host->keep(call, count, sizeof(type)))

/* Publishes a value, given by pointer, on the output with that index. */
// clang-format off
#define ecc_publish(call, output, ...)                                                                                 \
    (call)->host->publish(call, output, _Generic(*(__VA_ARGS__), ecc_modes: ECC_MODES, ecc_series: ECC_SERIES,         \
                          ecc_extrema: ECC_EXTREMA, ecc_curve: ECC_CURVE, ecc_decision: ECC_DECISION,                  \
                          ecc_table: ECC_TABLE), __VA_ARGS__, sizeof *(__VA_ARGS__))
// clang-format on

/* Records why the stage failed, and yields ECC_FAILED. Say what was found and what would work. */
#define ecc_fail(call, ...) (ecc_record_failure(call, __VA_ARGS__), ECC_FAILED)

void ecc_record_failure(const ecc_call *call, const char *format, ...) ECC_PRINTF(2);
/* The same, with a kind such as ECC_KIND_TOO_SHORT. */
#define ecc_fail_as(call, kind, ...) (ecc_record_failure_as(call, kind, __VA_ARGS__), ECC_FAILED)
void ecc_record_failure_as(const ecc_call *call, const char *kind, const char *format, ...) ECC_PRINTF(3);
void ecc_warn(const ecc_call *call, const char *flag, const char *format, ...) ECC_PRINTF(3);
void ecc_log(const ecc_call *call, const char *format, ...) ECC_PRINTF(2);

/* Formats into kept memory; NULL when that runs out. */
const char *ecc_text(const ecc_call *call, const char *format, ...) ECC_PRINTF(2);

/* Poll this in long loops, and return ECC_FAILED when it is true. */
static inline bool ecc_cancelled(const ecc_call *call) {
    return call->host->cancelled(call);
}

static inline bool ecc_wanted(const ecc_call *call, size_t output) {
    return call->host->wanted(call, output);
}

static inline size_t ecc_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t ecc_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

#endif
