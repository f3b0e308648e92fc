/* Six extrema methods by two envelopes as one sweep, against twelve separate runs, on one precessing waveform.
 *
 *     bench_sweep [FILE]      the built-in binary, or a file that holds its counterpart
 *
 * Both sides get the modes in memory and a compiled graph, so the separate runs pay for no reading and no start. */
#include <eccflow/eccflow.h>
#include <eccflow/kit.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { REPEATS = 30, PORTS = 2 };
static const char *const ports[PORTS] = {"source.modes", "source.zeroecc"};
static const char sweep[] = "{\"extends\": \"paper\", \"sweep\": {\"extrema\": [\"amplitude\", \"frequency\", "
                            "\"residual_amplitude\", \"residual_frequency\", \"amplitude_fits\", \"frequency_fits\"], "
                            "\"envelope\": [\"rational_fit\", \"spline\"]}}";

static eccflow_error error;

static void require(bool condition, const char *message) {
    if (!condition) {
        fprintf(stderr, "bench_sweep: %s\n", message);
        exit(2);
    }
}

static eccflow_graph *compile(eccflow_pipeline *pipeline) {
    eccflow_graph *graph = eccflow_compile(pipeline, &error);
    require(graph, error.message);
    eccflow_pipeline_free(pipeline);
    return graph;
}

static eccflow_job *read_waveform(eccflow_runtime *runtime, const char *path) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(runtime, "paper", &error);
    require(pipeline && (!path || eccflow_pipeline_set(pipeline, "input", path, &error)), error.message);
    for (size_t p = 0; p < PORTS; p++)
        eccflow_pipeline_keep(pipeline, ports[p]);
    eccflow_graph *graph = compile(pipeline);
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    eccflow_run(job, 1);
    for (size_t p = 0; p < PORTS; p++)
        require(eccflow_job_output(job, 0, ports[p]).value, "the file must hold a waveform and its counterpart");
    return job;
}

/* The whole sweep, or if `whole` is given, its combination `index` alone. */
static eccflow_graph *graph_of(eccflow_runtime *runtime, const eccflow_graph *whole, size_t index) {
    eccflow_pipeline *pipeline = eccflow_pipeline_parse(runtime, "sweep", sweep, sizeof sweep - 1, &error);
    require(pipeline, error.message);
    for (size_t p = 0; p < PORTS; p++)
        require(eccflow_pipeline_supply(pipeline, ports[p], ECC_MODES, &error), error.message);
    for (size_t a = 0; whole && a < eccflow_graph_axes(whole); a++)
        require(eccflow_pipeline_set(pipeline, eccflow_graph_axis_name(whole, a), eccflow_graph_label(whole, index, a),
                                     &error),
                error.message);
    return compile(pipeline);
}

/* The least processor time of a job. Adds the first e of each combination to `sum`, which shows the same work done. */
static double seconds_for(eccflow_graph *graph, eccflow_job *waveform, double *sum) {
    double least = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const clock_t start = clock();
        eccflow_job *job = eccflow_job_new(graph);
        for (size_t p = 0; p < PORTS; p++)
            require(eccflow_job_supply(job, ports[p], eccflow_job_output(waveform, 0, ports[p]).value,
                                       sizeof(ecc_modes), &error),
                    error.message);
        eccflow_run(job, 1);
        for (size_t c = 0; !repeat && c < eccflow_graph_combinations(graph); c++) {
            const eccflow_output result = eccflow_job_output(job, c, NULL);
            require(result.value, result.failure);
            *sum += ecc_column_numbers(result.value, "eccentricity")[0];
        }
        eccflow_job_free(job);
        least = fmin(least, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

int main(int argc, char **argv) {
    eccflow_runtime *runtime = eccflow_open();
    eccflow_job *waveform = read_waveform(runtime, argc > 1 ? argv[1] : NULL);
    eccflow_graph *whole = graph_of(runtime, NULL, 0);
    double swept_sum = 0, separate_sum = 0, separate = 0;
    const double swept = seconds_for(whole, waveform, &swept_sum);
    for (size_t c = 0; c < eccflow_graph_combinations(whole); c++) {
        eccflow_graph *single = graph_of(runtime, whole, c);
        separate += seconds_for(single, waveform, &separate_sum);
        eccflow_graph_release(single);
    }
    require(swept_sum == separate_sum, "the sweep and the separate runs disagree");
    printf("one sweep             %.2f ms\ntwelve separate runs  %.2f ms\nratio                 %.2f (under 0.5)\n",
           1e3 * swept, 1e3 * separate, swept / separate);
    eccflow_graph_release(whole);
    eccflow_job_free(waveform);
    eccflow_close(runtime);
    return swept < separate / 2 ? 0 : 1;
}
