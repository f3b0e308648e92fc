/* Times a pipeline on modes that are already in memory, and prints one JSON object.
 *
 *     bench_stages PIPELINE THREADS SECONDS [KEY=VALUE...]
 *
 * It repeats for SECONDS and reports least times, beside the floor: one vectorised pass for amplitude and phase. Runs
 * on several threads take turns with runs on one, to see the machine in the same state. */
#include <eccflow/eccflow.h>
#include <eccflow/kit.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_NODES = 512 };
static eccflow_error error;

static void require(bool condition, const char *message) {
    if (condition)
        return;
    fprintf(stderr, "bench_stages: %s\n", message);
    exit(1);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double kilobytes(const char *key) {
    FILE *status = fopen("/proc/self/status", "re");
    require(status, "cannot read /proc/self/status");
    char line[200];
    double value = NAN;
    while (fgets(line, sizeof line, status))
        value = strncmp(line, key, strlen(key)) == 0 ? strtod(line + strlen(key), NULL) : value;
    fclose(status);
    return value;
}

static void forget_peak_memory(void) {
    malloc_trim(0);
    FILE *control = fopen("/proc/self/clear_refs", "we");
    require(control && fputs("5", control) >= 0 && fclose(control) == 0, "cannot reset the peak memory");
}

ECC_KERNEL(polar_pass, (size_t count, const double *restrict h, double *restrict amplitude, double *restrict phase),
           (count, h, amplitude, phase)) {
    for (size_t i = 0; i < count; i++) {
        amplitude[i] = sqrt(h[2 * i] * h[2 * i] + h[2 * i + 1] * h[2 * i + 1]);
        phase[i] = ecc_vector_atan2(h[2 * i + 1], h[2 * i]);
    }
}

/* Over every mode given, since a precessing binary needs all five. */
static double floor_seconds(const ecc_modes *modes, double patience) {
    const char *vectors = eccflow_vectors();
    const ecc_host host = {.vector_level = strcmp(vectors, "avx512") == 0 ? ECC_AVX512 : strcmp(vectors, "avx2") == 0};
    double *amplitude = calloc(modes->length, sizeof(double)), *phase = calloc(modes->length, sizeof(double));
    require(amplitude && phase, "out of memory");
    double least = INFINITY;
    for (const double end = now() + patience; isinf(least) || now() < end;) {
        const double start = now();
        for (size_t k = 0; k < modes->count; k++)
            polar_pass(&(ecc_call){.host = &host}, modes->length, modes->modes[k].h, amplitude, phase);
        least = fmin(least, now() - start);
    }
    require(isfinite(amplitude[0] + phase[0]), "the modes are not finite");
    free(amplitude);
    free(phase);
    return least;
}

/* With `supplied` the source's values come from the caller; without, the source is all that runs. */
static eccflow_graph *compile(eccflow_runtime *runtime, const char *name, char **settings, bool supplied) {
    const char *reader = "{\"extends\": \"paper\", \"result\": \"source.modes\"}";
    eccflow_pipeline *pipeline = supplied ? eccflow_pipeline_load(runtime, name, &error)
                                          : eccflow_pipeline_parse(runtime, "reader", reader, strlen(reader), &error);
    require(pipeline, error.message);
    for (; *settings; settings++) {
        char key[200];
        snprintf(key, sizeof key, "%.*s", (int)strcspn(*settings, "="), *settings);
        require(strchr(*settings, '=') &&
                    (eccflow_pipeline_set(pipeline, key, strchr(*settings, '=') + 1, &error) || !supplied),
                "a setting is not KEY=VALUE for this pipeline");
        if (!supplied && strstr(*settings, "=residual_"))
            eccflow_pipeline_keep(pipeline, "source.zeroecc");
    }
    require(!supplied || (eccflow_pipeline_supply(pipeline, "source.modes", ECC_MODES, &error) &&
                          eccflow_pipeline_supply(pipeline, "source.zeroecc", ECC_MODES, &error)),
            error.message);
    eccflow_graph *graph = eccflow_compile(pipeline, &error);
    require(graph && eccflow_graph_size(graph) <= MOST_NODES, error.message);
    eccflow_pipeline_free(pipeline);
    return graph;
}

static double run_once(eccflow_graph *graph, const ecc_modes *modes, const ecc_modes *counterpart, size_t threads,
                       double *node_seconds) {
    const double start = now();
    eccflow_job *job = eccflow_job_new(graph);
    require(eccflow_job_supply(job, "source.modes", modes, sizeof *modes, &error) &&
                (!counterpart || eccflow_job_supply(job, "source.zeroecc", counterpart, sizeof *modes, &error)),
            error.message);
    eccflow_run(job, threads);
    const eccflow_output result = eccflow_job_output(job, 0, NULL);
    require(result.value, result.failure);
    for (size_t n = 0; n < eccflow_graph_size(graph); n++)
        node_seconds[n] = fmin(node_seconds[n], eccflow_job_trace(job, n).seconds);
    eccflow_job_free(job);
    return now() - start;
}

static size_t bytes_of(const ecc_modes *modes) {
    return modes ? modes->length * (1 + 2 * modes->count) * sizeof(double) : 0;
}

int main(int argc, char **argv) {
    require(argc >= 4, "usage: bench_stages PIPELINE THREADS SECONDS [KEY=VALUE...]");
    const size_t threads = strtoul(argv[2], NULL, 10);
    const double patience = strtod(argv[3], NULL);
    eccflow_runtime *runtime = eccflow_open();
    eccflow_graph *reader = compile(runtime, argv[1], argv + 4, false),
                  *graph = compile(runtime, argv[1], argv + 4, true);
    eccflow_job *input = eccflow_job_new(reader);
    eccflow_run(input, 1);
    const eccflow_output read = eccflow_job_output(input, 0, NULL);
    require(read.value, read.failure);
    const ecc_modes *modes = read.value, *counterpart = eccflow_job_output(input, 0, "source.zeroecc").value;

    double node_seconds[MOST_NODES], unreported[MOST_NODES] = {0}, least = INFINITY, on_one_thread = INFINITY;
    for (size_t n = 0; n < MOST_NODES; n++)
        node_seconds[n] = INFINITY;
    forget_peak_memory();
    const double resident = kilobytes("VmRSS:");
    for (const double end = now() + patience; isinf(least) || now() < end;) {
        least = fmin(least, run_once(graph, modes, counterpart, threads, node_seconds));
        on_one_thread = threads == 1 ? least : fmin(on_one_thread, run_once(graph, modes, counterpart, 1, unreported));
    }
    const double extra = 1024 * (kilobytes("VmHWM:") - resident);

    printf("{\"samples\": %zu, \"input_bytes\": %zu, \"extra_bytes\": %.0f, \"seconds\": %.4g, \"floor\": %.4g, "
           "\"on_one_thread\": %.4g, \"nodes\": {",
           modes->length, bytes_of(modes) + bytes_of(counterpart), extra, least, floor_seconds(modes, patience / 4),
           on_one_thread);
    for (size_t n = 0, shown = 0; n < eccflow_graph_size(graph); n++)
        if (eccflow_graph_node(graph, n).live)
            printf("%s\"%s\": %.3g", shown++ ? ", " : "", eccflow_graph_node(graph, n).name, node_seconds[n]);
    puts("}}");
    eccflow_job_free(input);
    eccflow_graph_release(reader);
    eccflow_graph_release(graph);
    eccflow_close(runtime);
    return 0;
}
