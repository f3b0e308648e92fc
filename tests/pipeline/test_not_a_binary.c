/* Data that are no inspiral must end in an error, a bound or a warning, and never in a confident eccentricity. */
#include "harness.h"

enum { LONGEST = 6000, DRAWS = 6 };
typedef enum { WHITE_NOISE, RANDOM_WALK, CONSTANT, REAL_ONLY, ONE_TONE, SPIKES, PHASE_JUMPS, KINDS } kind;

static void fill(kind made, size_t length, uint64_t *seed, double *h) {
    const double rate = uniform(seed, 0.03, 0.4);
    double phase = 0;
    for (size_t i = 0; i < length; i++) {
        const bool rare = uniform(seed, 0, 1) < 0.01;
        phase += made == RANDOM_WALK ? uniform(seed, -0.3, 0.5) : made == CONSTANT ? 0 : rate;
        phase += made == PHASE_JUMPS && rare ? uniform(seed, -3, 3) : 0;
        const double size = made == SPIKES && rare ? pow(10, uniform(seed, -8, 8)) : 1;
        h[2 * i] = made == WHITE_NOISE ? uniform(seed, -1, 1) : size * cos(phase);
        h[2 * i + 1] = made == WHITE_NOISE ? uniform(seed, -1, 1) : made == REAL_ONLY ? 0 : -size * sin(phase);
    }
}

static void expect_no_confidence(eccflow_graph *graph, const ecc_modes *modes, kind made) {
    eccflow_job *job = eccflow_job_new(graph);
    assert_true(eccflow_job_supply(job, "source.modes", modes, sizeof *modes, NULL));
    eccflow_run(job, 1);
    const eccflow_output output = eccflow_job_output(job, 0, NULL);
    const size_t harmless = has_flag(job, NULL, "phase_convention");
    if (output.value && output.warning_count == harmless && column_of(job, NULL, "eccentricity")[100] > 1e-4)
        fail_msg("kind %d, %zu modes of %zu samples: e = %g", made, modes->count, modes->length,
                 column_of(job, NULL, "eccentricity")[100]);
    assert_true(output.value || strlen(output.failure) > 20);
    eccflow_job_free(job);
}

static void try_settings(const char *settings) {
    eccflow_pipeline *pipeline = try_pipeline("measure", NULL);
    assert_true(eccflow_pipeline_supply(pipeline, "source.modes", ECC_MODES, NULL));
    assert_true(eccflow_pipeline_supply(pipeline, "source.zeroecc", ECC_MODES, NULL));
    eccflow_graph *graph = compile_with(pipeline, settings);
    static double t[LONGEST], h[5][2 * LONGEST];
    uint64_t seed = 11;
    for (int draw = 0; draw < DRAWS * KINDS; draw++) {
        const size_t length = (size_t)pow(LONGEST, uniform(&seed, 0.3, 1)), count = draw / KINDS % 3 ? 1 : 5;
        for (size_t i = 0; i < length; i++)
            t[i] = i;
        ecc_mode modes[5];
        for (size_t k = 0; k < count; k++) {
            fill(k ? WHITE_NOISE : draw % KINDS, length, &seed, h[k]);
            modes[k] = (ecc_mode){2, 2 - (int)k, h[k]};
        }
        expect_no_confidence(graph, &(ecc_modes){.length = length, .t = t, .count = count, .modes = modes},
                             draw % KINDS);
    }
    eccflow_graph_release(graph);
}

static void the_automatic_choice_is_not_fooled(void **state) {
    (void)state;
    try_settings("");
}

static void named_methods_are_not_fooled(void **state) {
    (void)state;
    try_settings("extrema=frequency envelope=spline denoise=off");
    try_settings("extrema=frequency_fits filter=on denoise=on");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_automatic_choice_is_not_fooled),
                                       cmocka_unit_test(named_methods_are_not_fooled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
