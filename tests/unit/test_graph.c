/* What a pipeline's JSON means: parameters, conditions, lists of inputs and sweeps. */
#include "step.h"

#include <stdio.h>

static double result_with(const char *pipeline, const char *settings) {
    eccflow_job *job = run_job(pipeline, "%s", settings);
    const double number = *number_in(value_of(job, NULL));
    eccflow_job_free(job);
    return number;
}

#define SUM_OF_X_AND_Y                                                                                                 \
    "'result': 'y', 'nodes': {'x': {'stage': 'step', 'options': {'add': '$x'}},"                                       \
    "'y': {'stage': 'step', 'options': {'add': '$y'}, 'inputs': {'a': 'x'}}}}"

static void a_setting_beats_an_implication_and_that_a_default(void **state) {
    (void)state;
    const char *pipeline = "{'parameters': {'x': {'default': 1, 'implies': {'y': 200}}, 'y': 10,"
                           "'more': {'default': false, 'implies': {'y': 5000}}}," SUM_OF_X_AND_Y;
    assert_near(result_with(pipeline, ""), 11, 0);
    assert_near(result_with(pipeline, "x=2"), 202, 0);
    assert_near(result_with(pipeline, "x=0"), 200, 0);
    assert_near(result_with(pipeline, "y=30 x=2"), 32, 0);
    assert_near(result_with(pipeline, "y=30 y.add=40"), 41, 0);
    assert_near(result_with(pipeline, "more=true"), 5001, 0);
    assert_near(result_with(pipeline, "more=false"), 11, 0);
}

static void a_setting_displaces_the_default_that_it_excludes(void **state) {
    (void)state;
    assert_near(result_with("{'parameters': {'x': {'default': 1, 'excludes': 'y'}, 'y': null}," SUM_OF_X_AND_Y, "y=10"),
                10, 0);
    assert_near(result_with("{'parameters': {'x': {'excludes': 'y'}, 'y': 10}," SUM_OF_X_AND_Y, "x=1"), 1, 0);
}

static void a_job_fills_in_its_own_values(void **state) {
    (void)state;
    eccflow_graph *graph = compile_with(try_pipeline("{'parameters': {'x': 1, 'y': 2}, 'result': 'n', 'nodes': {"
                                                     "'n': {'stage': 'step', 'options': {'add': '${x}.${y}'}}}}",
                                                     NULL),
                                        "y=5");
    eccflow_job *plain = eccflow_job_new(graph), *own = eccflow_job_new(graph);
    eccflow_error error;
    assert_true(eccflow_job_set_numbers(own, "x", 1, &(double){7}, &error));
    eccflow_run(own, 1);
    eccflow_run(plain, 1);
    assert_near(*number_in(value_of(own, NULL)), 7.5, 0);
    assert_near(*number_in(value_of(plain, NULL)), 1.5, 0);
    assert_false(eccflow_job_set(own, "z", "1", &error));
    assert_contains(error.message, "no option takes the parameter 'z'");
    assert_false(eccflow_job_set(own, "x", "many", &error));
    assert_contains(error.message, "'many.5' will not do");
    eccflow_job_free(plain);
    eccflow_job_free(own);
    eccflow_graph_release(graph);
}

static const char alternatives[] = "{'result': 'end', 'outputs': ['first'], 'nodes': {"
                                   "'gate': {'stage': 'step', 'options': {'add': 1}},"
                                   "'first': {'stage': 'step', 'when': 'gate', 'options': {'id': 1, 'add': 10}},"
                                   "'second': {'stage': 'step', 'options': {'id': 2, 'add': 20, 'act': 'warn'}},"
                                   "'unused': {'stage': 'step', 'options': {'id': 3}},"
                                   "'end': {'stage': 'step', 'inputs': {'a': ['first', 'second']}}}}";

static void a_list_of_inputs_gives_the_first_that_is_present(void **state) {
    (void)state;
    assert_near(result_with(alternatives, ""), 10, 0);
    assert_near(result_with(alternatives, "second.act=fail"), 10, 0);
    assert_near(result_with(alternatives, "first.act=absent"), 20, 0);
    assert_near(result_with(alternatives, "first.act=absent second.act=absent"), 0, 0);
    assert_int_equal(step_runs[3], 0);
}

static void a_failed_first_choice_or_condition_is_not_passed_over(void **state) {
    (void)state;
    const char *nodes[] = {"first", "gate"};
    for (size_t i = 0; i < ECC_COUNT(nodes); i++) {
        eccflow_job *job = run_job(alternatives, "%s.act=fail", nodes[i]);
        assert_null(eccflow_job_output(job, 0, NULL).value);
        assert_string_equal(eccflow_job_output(job, 0, NULL).failed_node, nodes[i]);
        eccflow_job_free(job);
    }
}

static void a_condition_that_says_no_skips_the_node(void **state) {
    (void)state;
    eccflow_job *job = run_job(alternatives, "gate.add=-1");
    assert_int_equal(step_runs[1], 0);
    assert_contains(eccflow_job_output(job, 0, "first").failure, "node 'gate' said no: by its sign");
    assert_near(*number_in(value_of(job, NULL)), 20, 0);
    eccflow_job_free(job);
}

static void warnings_travel_only_with_the_values_that_are_used(void **state) {
    (void)state;
    const char *settings[] = {"gate.act=warn", "gate.add=-1"};
    for (size_t second_is_used = 0; second_is_used < 2; second_is_used++) {
        eccflow_job *job = run_job(alternatives, "%s", settings[second_is_used]);
        assert_int_equal(has_flag(job, NULL, "wary"), second_is_used);
        eccflow_job_free(job);
    }
}

#define SWEPT                                                                                                          \
    "{'parameters': {'x': 0, 'y': 0}, 'result': 'y', 'nodes': {"                                                       \
    "'root': {'stage': 'step', 'options': {'id': 1, 'add': 100}},"                                                     \
    "'x': {'stage': 'step', 'options': {'id': 2, 'add': '$x'}, 'inputs': {'a': 'root'}},"                              \
    "'y': {'stage': 'step', 'options': {'id': 3, 'add': '$y'}, 'inputs': {'a': 'x'}}}, 'sweep': "

/* The gathered table as "LABELS=NUMBER ..." */
static void assert_sweep(const char *pipeline, const char *settings, const char *expected) {
    eccflow_job *job = run_job(pipeline, "%s", settings);
    eccflow_gathering *gathering = eccflow_gathering_new();
    eccflow_gather(gathering, job);
    eccflow_job_free(job);
    const ecc_table *table = eccflow_gathering_table(gathering);
    char text[400];
    FILE *out = fmemopen(text, sizeof text, "w");
    assert_non_null(out);
    for (size_t row = 0; row < table->rows; row++) {
        for (const ecc_field *label = table->columns; label->kind == ECC_TEXTS; label++)
            fprintf(out, "%s%s", label != table->columns ? "/" : row ? " " : "", label->texts[row]);
        if (isnan(number_in(table)[row]))
            fprintf(out, "=(%s)", ecc_find_column(table, "failure")->texts[row]);
        else
            fprintf(out, "=%g", number_in(table)[row]);
    }
    fclose(out);
    assert_string_equal(text, expected);
    eccflow_gathering_free(gathering);
}

static void equal_nodes_of_a_sweep_run_once(void **state) {
    (void)state;
    assert_sweep(SWEPT "{'x': [10, 20], 'y': [1, 2, 3]}}", "", "10/1=111 10/2=112 10/3=113 20/1=121 20/2=122 20/3=123");
    assert_int_equal(step_runs[1], 1);
    assert_int_equal(step_runs[2], 2);
    assert_int_equal(step_runs[3], 6);
}

static void a_failing_combination_leaves_the_others(void **state) {
    (void)state;
    assert_sweep(SWEPT "{'x': [10, 20], 'y': [1, 2]}}", "x.fail_at=110 y.fail_at=122",
                 "10/1=(step 2 broke) 10/2=(step 2 broke) 20/1=121 20/2=(step 3 broke)");
}

static void axes_can_be_pinned_joined_and_labelled(void **state) {
    (void)state;
    assert_sweep(SWEPT "{'x': [10, 20], 'y': [1, 2]}}", "x=50", "1=151 2=152");
    assert_sweep(SWEPT "[{'x': [10, 20]}, {'root.add': [300]}]}", "", "10/=110 20/=120 /300=300");
    assert_sweep(SWEPT "{'case': [{'label': 'low', 'x': 1, 'y': 2}, {'label': 'high', 'x': 30}]}}", "",
                 "low=103 high=130");
}

static char *longest_chain(bool backwards) {
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    assert_non_null(out);
    fputs("{'result': 'n1999', 'nodes': {'n0': {'stage': 'step'}", out);
    for (int i = 1; i < 2000; i++) {
        const int n = backwards ? 2000 - i : i;
        fprintf(out, ", 'n%d': {'stage': 'step', 'options': {'add': 1}, 'inputs': {'a': 'n%d'}}", n, n - 1);
    }
    fputs("}}", out);
    fclose(out);
    return text;
}

static void a_long_chain_does_not_exhaust_the_stack(void **state) {
    (void)state;
    char *forwards = longest_chain(false), *backwards = longest_chain(true);
    assert_near(result_with(forwards, ""), 1999, 0);
    eccflow_error error;
    eccflow_pipeline *pipeline = try_pipeline(backwards, &error);
    assert_null(eccflow_compile(pipeline, &error));
    assert_contains(error.message, "list inputs first");
    eccflow_pipeline_free(pipeline);
    free(forwards);
    free(backwards);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_setting_beats_an_implication_and_that_a_default, prepare_steps),
        cmocka_unit_test_setup(a_setting_displaces_the_default_that_it_excludes, prepare_steps),
        cmocka_unit_test_setup(a_job_fills_in_its_own_values, prepare_steps),
        cmocka_unit_test_setup(a_list_of_inputs_gives_the_first_that_is_present, prepare_steps),
        cmocka_unit_test_setup(a_failed_first_choice_or_condition_is_not_passed_over, prepare_steps),
        cmocka_unit_test_setup(a_condition_that_says_no_skips_the_node, prepare_steps),
        cmocka_unit_test_setup(warnings_travel_only_with_the_values_that_are_used, prepare_steps),
        cmocka_unit_test_setup(equal_nodes_of_a_sweep_run_once, prepare_steps),
        cmocka_unit_test_setup(a_failing_combination_leaves_the_others, prepare_steps),
        cmocka_unit_test_setup(axes_can_be_pinned_joined_and_labelled, prepare_steps),
        cmocka_unit_test_setup(a_long_chain_does_not_exhaust_the_stack, prepare_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
