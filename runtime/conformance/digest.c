/* Digests by which two runs are compared, bit for bit. */
#include "conformance/conformance.h"

#include "results/checksum.h"
#include "system/system.h"
#include <eccflow/numerics/curve.h>
#include <xxhash.h>

enum { CURVE_SAMPLES = 101 };

uint64_t digest_bytes(uint64_t seed, const void *bytes, size_t size) {
    return bytes ? XXH3_64bits_withSeed(bytes, size, seed) : seed + 1;
}

static uint64_t of_numbers(uint64_t seed, const double *numbers, size_t count) {
    return digest_bytes(seed, numbers, count * sizeof *numbers);
}

#define OF_SCALARS(seed, ...) digest_bytes(seed, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}))

static uint64_t of_text(uint64_t seed, const char *text) {
    return digest_bytes(seed, text, text ? strlen(text) : 0);
}

static uint64_t of_modes(uint64_t digest, const ecc_modes *modes) {
    digest = OF_SCALARS(digest, modes->step, modes->quantity, modes->frame, modes->has_memory, modes->has_merger,
                        modes->memory_from, modes->t_merger, modes->junk_orbits);
    for (const ecc_mode *mode = modes->modes; mode < modes->modes + modes->count; mode++)
        digest = of_numbers(OF_SCALARS(digest, mode->ell, mode->m), mode->h, 2 * modes->length);
    return of_numbers(of_text(digest, modes->origin), modes->t, modes->length);
}

static uint64_t of_series(uint64_t digest, const ecc_series *series) {
    const double *const columns[] = {series->t,     series->amplitude,           series->phase,
                                     series->omega, series->amplitude_asymmetry, series->omega_asymmetry};
    for (size_t c = 0; c < sizeof columns / sizeof(void *); c++)
        digest = of_numbers(digest, columns[c], series->length);
    return OF_SCALARS(digest, series->step, series->has_merger, series->filtered, series->t_merger, series->noise);
}

static uint64_t of_passages(uint64_t digest, const ecc_passages *passages) {
    digest = of_numbers(digest, passages->t, passages->count);
    return of_numbers(of_numbers(digest, passages->omega, passages->count), passages->phase, passages->count);
}

static uint64_t of_curve(uint64_t digest, const ecc_curve *curve) {
    double t[CURVE_SAMPLES], values[CURVE_SAMPLES] = {0}, slopes[CURVE_SAMPLES] = {0};
    ecc_curve_times(curve, CURVE_SAMPLES, t);
    curve->evaluate(curve->state, CURVE_SAMPLES, t, values, NULL);
    digest = of_numbers(OF_SCALARS(digest, curve->t_min, curve->t_max, curve->residual), values, CURVE_SAMPLES);
    curve->evaluate(curve->state, CURVE_SAMPLES / 2, t, values, slopes);
    return of_numbers(of_numbers(digest, values, CURVE_SAMPLES), slopes, CURVE_SAMPLES);
}

static uint64_t of_fields(uint64_t digest, const ecc_field *fields, size_t count) {
    for (size_t f = 0; f < count; f++) {
        digest = of_text(digest, fields[f].name);
        if (fields[f].kind != ECC_TEXTS)
            digest = of_numbers(digest, fields[f].numbers, fields[f].count);
        for (size_t i = 0; fields[f].kind == ECC_TEXTS && i < fields[f].count; i++)
            digest = of_text(digest, fields[f].texts[i]);
    }
    return digest;
}

static uint64_t of_value(uint64_t digest, ecc_type type, const void *value) {
    const ecc_extrema *extrema = value;
    const ecc_decision *decision = value;
    const ecc_table *table = value;
    switch (value ? type : ECC_ANY) {
    case ECC_MODES:
        return of_modes(digest, value);
    case ECC_SERIES:
        return of_series(digest, value);
    case ECC_EXTREMA:
        return of_passages(of_passages(digest, &extrema->pericenters), &extrema->apocenters);
    case ECC_CURVE:
        return of_curve(digest, value);
    case ECC_DECISION:
        return of_text(OF_SCALARS(digest, decision->yes, decision->evidence), decision->reason);
    case ECC_TABLE:
        return of_fields(of_fields(digest, table->columns, table->column_count), table->attributes,
                         table->attribute_count);
    default:
        return digest + 1;
    }
}

static uint64_t of_outputs(uint64_t digest, const eccflow_job *job, size_t n) {
    const node *current = &job->graph->nodes[n];
    for (size_t s = 0; s < current->slot_count; s++)
        digest = of_value(digest, current->slots[s].type, job->runs[n].values[s]);
    return digest;
}

uint64_t digest_inputs(const bench *table) {
    const node *subject = &table->upstream->graph->nodes[table->node_number];
    uint64_t digest = 0;
    for (size_t u = 0; u < subject->upstream_count; u++)
        digest = of_outputs(digest, table->upstream, subject->upstream[u]);
    return digest;
}

uint64_t digest_outcome(const bench *table, const eccflow_job *job) {
    const node_run *run = &job->runs[table->node_number];
    char *written = table->folder ? checksum_of(table->folder) : NULL;
    uint64_t digest = of_outputs(of_text(of_text(run->state, run->message), written), job, table->node_number);
    for (size_t i = 0; i < run->warning_count; i++)
        digest = of_text(digest, run->warnings[i].message);
    free(written);
    return digest;
}

/* Byte by byte and unchecked, since a sanitizer puts forbidden zones between variables. */
__attribute__((no_sanitize("address", "thread"))) static void add_memory(const void *start, size_t size,
                                                                         void *context) {
    const volatile unsigned char *bytes = start;
    uint64_t *digest = context;
    for (size_t i = 0; i < size; i++)
        *digest = (*digest ^ bytes[i]) * 0x100000001b3;
}

uint64_t digest_globals(const ecc_stage *stage) {
    uint64_t digest = 1;
    visit_variables(__extension__(const void *) stage->run, add_memory, &digest);
    return digest;
}
