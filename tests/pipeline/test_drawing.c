/* The thinning and clipping of lines, nested graphs, and the sinks that draw when memory runs out. */
#include "harness.h"

#include <eccflow/draw/chart.h>
#include <stdio.h>
#include <unistd.h>

static const ecc_pen probe_pen = {0x123456, 1};

/* What a canvas got of the lines in `probe_pen`. */
typedef struct {
    size_t points, strokes;
    double top, bottom;
} outline;

static void record_path(ecc_canvas *canvas, size_t count, const ecc_point *points, ecc_pen pen, const char *tags) {
    (void)tags;
    outline *seen = canvas->surface;
    for (size_t i = 0; i < count && pen.colour == probe_pen.colour; i++) {
        seen->points += !isnan(points[i].x);
        seen->strokes += isnan(points[i].x) != 0;
        seen->top = fmin(seen->top, points[i].y);
        seen->bottom = fmax(seen->bottom, points[i].y);
    }
}

static void ignore_text(ecc_canvas *canvas, ecc_point at, const char *text, ecc_lettering lettering) {
    (void)canvas, (void)at, (void)text, (void)lettering;
}

/* On a vertical axis from -1 to 1. */
static outline outline_of(const ecc_call *call, size_t count, const double *x, const double *y) {
    outline seen = {.top = INFINITY, .bottom = -INFINITY};
    ecc_chart chart = {call, "", {"x"}, {"y", .low = -1, .high = 1, .is_fixed = true}};
    ecc_chart_add(&chart, (ecc_line){count, x, y, probe_pen});
    assert_int_equal(ecc_draw_chart(&(ecc_canvas){record_path, ignore_text, 0.1, &seen}, &chart, (ecc_point){0, 0}),
                     ECC_OK);
    return seen;
}

static void thin_and_clip(const ecc_call *call) {
    enum { COUNT = 1000000 };
    const outline whole = outline_of(call, 2, (double[]){0, 1}, (double[]){-1, 1});
    double *x = ECC_SCRATCH(call, double, COUNT), *y = ECC_SCRATCH(call, double, COUNT);
    assert_true(x && y);
    for (size_t i = 0; i < COUNT; i++) {
        x[i] = i;
        y[i] = i == 123457 ? 1 : i == 765431 ? -1 : 0.01 * sin(i);
    }
    const outline spiky = outline_of(call, COUNT, x, y);
    assert_true(spiky.points < 5000);
    assert_near(spiky.top, whole.top, 0.1);
    assert_near(spiky.bottom, whole.bottom, 0.1);

    const outline clipped = outline_of(call, 7, x, (double[]){0, 1e9, 0, NAN, 0, -50, 50});
    assert_int_equal(clipped.strokes, 4);
    assert_true(clipped.top > 0 && clipped.top < whole.top);
    assert_true(clipped.bottom < ECC_CHART_HEIGHT && clipped.bottom > whole.bottom);
}

static void test_a_line_keeps_its_spikes_and_stays_in_its_frame(void **state) {
    (void)state;
    assert_string_equal(inside_stage(thin_and_clip), "");
}

/* Gives a job ever more memory until its sinks succeed. Until then they must say why, and leave no file. */
static void starve(eccflow_graph *graph, const ecc_table *table, const char *path) {
    for (size_t allowed = 0;; allowed++) {
        eccflow_job *job = eccflow_job_new(graph);
        assert_true(eccflow_job_supply(job, "value.value", table, sizeof *table, NULL));
        eccflow_job_limit_allocations(job, allowed);
        eccflow_run(job, 1);
        const eccflow_output sinks = eccflow_job_sinks(job);
        if (sinks.status)
            assert_contains(sinks.failure, "out of memory");
        assert_int_equal(unlink(path) == 0, sinks.status == ECCFLOW_OK);
        eccflow_job_free(job);
        if (!sinks.status)
            return;
    }
}

static void test_reports_survive_any_failed_allocation(void **state) {
    (void)state;
    static const char *const sweeps[] = {
        "{'extends': 'compare', 'sweep': {'envelope': ['spline', 'akima']}}",
        "{'extends': 'compare', 'sweep': {'input': [{'source.orbits': 12}, {'source.orbits': 1}, {'source.orbits': "
        "13}],"
        " 'envelope': ['spline', 'akima', 'power_law', 'monotone_cubic', 'rational_fit']}}"};
    static const char *const sinks[][2] = {
        {"write_html", "drawing.html"}, {"write_summary", "drawing.txt"}, {"write_figure", "drawing.svg"}};
    for (size_t s = 0; s < ECC_COUNT(sweeps); s++) {
        eccflow_job *job = run_job(sweeps[s], "source.chi_p=0 eccentricity.points=8");
        eccflow_gathering *gathering = eccflow_gathering_new();
        eccflow_gathering_want_times(gathering);
        eccflow_gather(gathering, job);
        for (size_t k = 0; k < ECC_COUNT(sinks); k++) {
            char settings[100];
            snprintf(settings, sizeof settings, "writer=%s path=%s", sinks[k][0], sinks[k][1]);
            eccflow_pipeline *pipeline = try_pipeline("save", NULL);
            assert_true(eccflow_pipeline_supply(pipeline, "value.value", ECC_TABLE, NULL));
            eccflow_graph *graph = compile_with(pipeline, settings);
            starve(graph, eccflow_gathering_table(gathering), sinks[k][1]);
            eccflow_graph_release(graph);
        }
        eccflow_gathering_free(gathering);
        eccflow_job_free(job);
    }
}

static void test_diagnostics_survive_any_failed_allocation(void **state) {
    (void)state;
    eccflow_graph *graph =
        compile_with(try_pipeline("plot", NULL), "plot=drawing.svg source.orbits=9 filter=on source.step=5");
    bool drawn = false;
    for (size_t allowed = 0; !drawn; allowed++) {
        eccflow_job *job = eccflow_job_new(graph);
        eccflow_job_limit_allocations(job, allowed);
        eccflow_run(job, 1);
        const eccflow_output sinks = eccflow_job_sinks(job);
        drawn = unlink("drawing.svg") == 0;
        assert_int_equal(drawn, sinks.status == ECCFLOW_OK);
        if (!drawn)
            assert_contains(sinks.failure, "out of memory");
        eccflow_job_free(job);
    }
    eccflow_graph_release(graph);
}

/* Draws a graph whose nodes are named by paths, as those of nested pipelines are. */
static const char *draw_nested(const char *path) {
    static char text[1 << 14];
    eccflow_graph *graph =
        compile_with(try_pipeline("{'result': 'top', 'nodes': {'a-source': {'stage': 'synthetic'},"
                                  "'a-b-frame': {'stage': 'coprecessing', 'inputs': {'modes': 'a-source'}},"
                                  "'a-signal': {'stage': 'gw_signal', 'inputs': {'modes': 'a-b-frame'}},"
                                  "'ab-peaks': {'stage': 'amplitude', 'inputs': {'signal': 'a-signal'}},"
                                  "'top': {'stage': 'spline', 'inputs': {'extrema': 'ab-peaks'}}}}",
                                  NULL),
                     "");
    for (size_t n = 0; n < eccflow_graph_size(graph); n++)
        for (char *dash; (dash = strchr(eccflow_graph_node(graph, n).name, '-'));)
            *dash = '/';
    assert_true(eccflow_graph_draw(graph, path, NULL, NULL));
    eccflow_graph_release(graph);
    FILE *file = fopen(path, "re");
    assert_non_null(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    unlink(path);
    return text;
}

static unsigned long fill_of(const char *svg, const char *label) {
    const char *at = strstr(svg, label);
    assert_non_null(at);
    while (strncmp(at, "<rect", 5) != 0)
        at--;
    return strtoul(strchr(at, '#') + 1, NULL, 16);
}

static void test_nested_pipelines_are_clusters_and_tints(void **state) {
    (void)state;
    const char *dot = draw_nested("nested.dot");
    assert_contains(dot,
                    "subgraph \"cluster_a\" { label=\"a\"; subgraph \"cluster_a/b\" { label=\"b\"; \"a/b/frame\" [");
    assert_contains(dot, "]; } }\n");
    assert_contains(dot, "\n  \"top\" [");
    const char *svg = draw_nested("nested.svg"), *const labels[] = {">a/source<", ">a/b/frame<", ">ab/peaks<", ">top<"};
    assert_int_equal(fill_of(svg, ">a/source<"), fill_of(svg, ">a/signal<"));
    for (size_t i = 0; i < ECC_COUNT(labels); i++)
        for (size_t k = 0; k < i; k++)
            assert_int_not_equal(fill_of(svg, labels[i]), fill_of(svg, labels[k]));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_a_line_keeps_its_spikes_and_stays_in_its_frame),
                                       cmocka_unit_test(test_nested_pipelines_are_clusters_and_tints),
                                       cmocka_unit_test(test_reports_survive_any_failed_allocation),
                                       cmocka_unit_test(test_diagnostics_survive_any_failed_allocation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
