/* Columns handed over in memory, and readers that run out of it. */
#include "harness.h"
#include <stdio.h>
#include <unistd.h>

enum { LENGTH = 400 };

static double t[LENGTH], amplitude[LENGTH], phase[LENGTH], omega[LENGTH];

static void fill_columns(double step) {
    for (size_t i = 0; i < LENGTH; i++) {
        t[i] = step * (double)i;
        amplitude[i] = 1e-21 * (1 + 0.1 * cos(0.01 * t[i]));
        phase[i] = 0.1 * t[i] + sin(0.01 * t[i]);
        omega[i] = 0.1 + 0.01 * cos(0.01 * t[i]);
    }
}

static ecc_field numbers(const char *name, size_t count, const double *values) {
    return (ecc_field){name, ECC_NUMBERS, false, count, values};
}

static eccflow_job *from_columns(const ecc_table *table) {
    eccflow_error error;
    eccflow_pipeline *pipeline = try_pipeline("{'nodes': {'given': {'stage': 'describe'}, "
                                              "'made': {'stage': 'from_columns', 'inputs': {'table': 'given'}}}, "
                                              "'result': 'made.modes', 'outputs': ['made.zeroecc']}",
                                              &error);
    assert_true(pipeline && eccflow_pipeline_supply(pipeline, "given.table", ECC_TABLE, &error));
    eccflow_graph *graph = compile_with(pipeline, "");
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_graph_release(graph);
    assert_true(eccflow_job_supply(job, "given.table", table, sizeof *table, &error));
    eccflow_run(job, 1);
    return job;
}

static void a_coarse_phase_keeps_its_turns(void **state) {
    (void)state;
    fill_columns(40);
    const char *const frame = "coprecessing";
    const ecc_field columns[] = {numbers("t", LENGTH, t), numbers("amp_l2_m2", LENGTH, amplitude),
                                 numbers("phase_l2_m2", LENGTH, phase)};
    const ecc_field attributes[] = {{"frame", ECC_TEXTS, true, 1, .texts = &frame},
                                    numbers("t_zeroecc", 100, t),
                                    numbers("re_l2_m2_zeroecc", 100, amplitude),
                                    numbers("im_l2_m2_zeroecc", 100, omega)};
    const ecc_table table = {sizeof table, LENGTH, ECC_COUNT(columns), ECC_COUNT(attributes), columns, attributes};
    eccflow_job *job = from_columns(&table);
    const ecc_modes *modes = value_of(job, NULL), *zeroecc = value_of(job, "made.zeroecc");
    const double *h = ecc_find_mode(modes, 2, 2);
    double turned = 0;
    for (size_t i = 2; i < 2 * modes->length; i += 2)
        turned -= atan2(h[i + 1] * h[i - 2] - h[i] * h[i - 1], h[i] * h[i - 2] + h[i + 1] * h[i - 1]);
    assert_close(turned, phase[LENGTH - 1], 1e-12);
    assert_int_equal(modes->frame, ECC_COPRECESSING);
    assert_int_equal(zeroecc->length, 100);
    assert_near(ecc_find_mode(zeroecc, 2, 2)[199], omega[99], 0);
    eccflow_job_free(job);
}

static void frequencies_give_no_relative_phases(void **state) {
    (void)state;
    fill_columns(1);
    const ecc_field columns[] = {numbers("t", LENGTH, t), numbers("omega_l2_m2", LENGTH, omega),
                                 numbers("omega_l2_m1", LENGTH, omega)};
    const ecc_table table = {sizeof table, LENGTH, ECC_COUNT(columns), .columns = columns};
    eccflow_job *job = from_columns(&table);
    const ecc_modes *modes = value_of(job, NULL);
    assert_int_equal(modes->count, 1);
    assert_ptr_equal(modes->t, t);
    assert_true(has_flag(job, NULL, "modes_ignored") && has_flag(job, NULL, "no_amplitude"));
    eccflow_job_free(job);
}

/* Every allocation in turn fails, until the pipeline has all that it needs. */
static void starve(const char *pipeline, const char *input, const char *output) {
    for (size_t allowed = 0;; allowed++) {
        eccflow_job *job = new_job(pipeline, "input=%s output=%s", input, output);
        eccflow_job_limit_allocations(job, allowed);
        eccflow_run(job, 1);
        const eccflow_output saved = eccflow_job_sinks(job);
        const bool done = saved.status == ECCFLOW_OK;
        if (!done)
            assert_contains(saved.failure, "memory");
        assert_int_equal(access(output, F_OK) == 0, done);
        eccflow_job_free(job);
        if (done)
            return;
    }
}

static void reading_and_writing_survive_failed_allocations(void **state) {
    (void)state;
    char folder[] = "/tmp/eccflow-XXXXXX", text[64], first[64], second[64];
    assert_non_null(mkdtemp(folder));
    snprintf(text, sizeof text, "%s/psi4_l2_m2.txt", folder);
    snprintf(first, sizeof first, "%s/first.h5", folder);
    snprintf(second, sizeof second, "%s/second.h5", folder);
    fill_columns(20);
    FILE *file = fopen(text, "w");
    assert_non_null(file);
    fputs("t amp phase\n", file);
    for (size_t i = 0; i < LENGTH; i++)
        fprintf(file, "%.17g %.17g %.17g\n", t[i - (i == 9)], amplitude[i], phase[i]);
    fclose(file);
    starve("convert", folder, first);
    starve("convert", first, second);
    assert_int_equal(remove(text) | remove(first) | remove(second) | remove(folder), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_coarse_phase_keeps_its_turns),
                                       cmocka_unit_test(frequencies_give_no_relative_phases),
                                       cmocka_unit_test(reading_and_writing_survive_failed_allocations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
