/* The list of checks, and those that look at what a stage declares and answers. */
#include "conformance/conformance.h"

#include "loader/loader.h"
#include <stdarg.h>
#include <stdio.h>

void conclude(eccflow_finding *finding, eccflow_verdict verdict, const char *format, ...) {
    if (finding->verdict == ECCFLOW_CHECK_FAILED)
        return; /* the first fault stands */
    va_list arguments;
    va_start(arguments, format);
    finding->verdict = verdict;
    vsnprintf(finding->message, sizeof finding->message, format, arguments);
    va_end(arguments);
}

static const ecc_stage *load_file(eccflow_runtime *runtime, const char *file, eccflow_error *error) {
    char *path = eccflow_add_plugins(runtime, file, error) ? realpath(file, NULL) : NULL;
    if (!path)
        return NULL;
    const char *base = strrchr(path, '/') + 1;
    char *name = format_text("%.*s", (int)(strlen(base) - strlen(".so")), base);
    const ecc_stage *stage = eccflow_find_stage(runtime, name, error);
    if (stage && !same(plugin_path(runtime, stage), path)) {
        set_error(error, ECCFLOW_INVALID, "the name '%s' is already taken by %s; rename the stage and its file", name,
                  plugin_path(runtime, stage) ? plugin_path(runtime, stage) : "a stage of this program");
        stage = NULL;
    }
    free(name);
    free(path);
    return stage;
}

static bool load_stage(eccflow_checker *checker, eccflow_error *error) {
    const char *named = checker->plan.stage;
    if (checker->stage)
        return true;
    checker->stage = ends_with(named, ".so") ? load_file(checker->runtime, named, error)
                                             : eccflow_find_stage(checker->runtime, named, error);
    if (checker->stage && plugin_path(checker->runtime, checker->stage))
        checker->globals = digest_globals(checker->stage);
    return checker->stage;
}

static void check_option_rows(const ecc_stage *stage, eccflow_finding *finding) {
    for (const ecc_option *option = stage->options; option->name; option++) {
        const size_t size = option_field_size(option->type);
        if (!option->help || !*option->help)
            conclude(finding, ECCFLOW_CHECK_FAILED, "its option '%s' has no help text", option->name);
        if (!(option->minimum <= option->maximum))
            conclude(finding, ECCFLOW_CHECK_FAILED, "its option '%s' has a minimum above its maximum", option->name);
        for (const ecc_option *other = stage->options; other != option; other++)
            if (other->offset < option->offset + size &&
                option->offset < other->offset + option_field_size(other->type))
                conclude(finding, ECCFLOW_CHECK_FAILED,
                         "its options '%s' and '%s' overlap; give each field the C type of its kind of option",
                         other->name, option->name);
    }
}

static void check_declarations(eccflow_checker *checker, eccflow_finding *finding) {
    const ecc_stage *stage = checker->stage;
    if (!*stage->summary)
        conclude(finding, ECCFLOW_CHECK_FAILED, "it has no .summary, which --help and reports show");
    for (int side = 0; side < 2; side++)
        for (const ecc_port *port = side ? stage->outputs : stage->inputs; port->name; port++)
            if (!port->help || !*port->help)
                conclude(finding, ECCFLOW_CHECK_FAILED, "its port '%s' has no help text", port->name);
    check_option_rows(stage, finding);
    if (stage->claim && !find_option(stage, "path"))
        conclude(finding, ECCFLOW_CHECK_FAILED, "it has a .claim function, but no option 'path' for the file");
    eccflow_error error;
    bool misfit;
    eccflow_graph_release(next_case(checker, &(size_t){0}, &misfit, &error));
    if (misfit)
        conclude(finding, ECCFLOW_CHECK_FAILED, "it does not fit where the other %s stages do: %s", stage->family,
                 error.message);
    conclude(finding, ECCFLOW_CHECK_PASSED, "%s, of the family %s, for ABI %u", stage->name, stage->family,
             stage->abi_version);
}

static void check_first_run(eccflow_checker *checker, eccflow_finding *finding) {
    eccflow_error outcome;
    free_bench(&checker->table);
    if (needs_sample(checker)) {
        conclude(finding, ECCFLOW_CHECK_SKIPPED, "it needs a file to read; name one after the plugin");
        return;
    }
    const bool ran = set_up_bench(checker, &outcome);
    const bool claims = ran && checker->stage->claim && checker->plan.sample && !checker->plan.expects_failure;
    const int bid = claims ? bid_of(checker->table.upstream, checker->table.node_number, 0) : 1;
    if (bid < 1 || bid > 100)
        conclude(finding, ECCFLOW_CHECK_FAILED, "it bids %d for %s; a claim goes from 1 to 100", bid,
                 checker->plan.sample);
    conclude(finding, ran ? ECCFLOW_CHECK_PASSED : ECCFLOW_CHECK_FAILED, "%s", outcome.message);
}

/* A case's result is a decision with the figures; a wrong answer makes its node fail. */
static void run_case(eccflow_graph *graph, eccflow_finding *finding) {
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_run(job, 1);
    for (size_t c = eccflow_graph_combinations(graph); c-- > 0;) {
        const eccflow_output output = eccflow_job_output(job, c, NULL);
        const ecc_decision *agreement = output.type == ECC_DECISION ? output.value : NULL;
        conclude(finding, agreement ? ECCFLOW_CHECK_PASSED : ECCFLOW_CHECK_FAILED, "%s: %s",
                 eccflow_graph_axes(graph) ? eccflow_graph_label(graph, c, 0) : graph->pipeline->name,
                 agreement      ? agreement->reason
                 : output.value ? "the case's result is no decision"
                                : output.failure);
    }
    eccflow_job_free(job);
}

static void check_known_answers(eccflow_checker *checker, eccflow_finding *finding) {
    conclude(finding, ECCFLOW_CHECK_SKIPPED, "there are none for a %s stage with these ports", checker->stage->family);
    bool misfit;
    size_t index = 0;
    for (eccflow_graph *graph; (graph = next_case(checker, &index, &misfit, NULL)); eccflow_graph_release(graph))
        run_case(graph, finding);
}

static const struct {
    const char *name;
    void (*check)(eccflow_checker *, eccflow_finding *);
} checks[] = {{"declarations", check_declarations},
              {"first run", check_first_run},
              {"memory", check_memory},
              {"known answers", check_known_answers},
              {"repeatability", check_repeatability},
              {"threads", check_threads},
              {"cancellation", check_cancellation},
              {"failed allocation", check_failed_allocation}};

const char *eccflow_check_name(size_t check) {
    return check < sizeof checks / sizeof *checks ? checks[check].name : NULL;
}

eccflow_checker *eccflow_checker_new(eccflow_runtime *runtime, const eccflow_check_plan *plan) {
    eccflow_checker *checker = allocate(1, sizeof *checker);
    checker->runtime = runtime;
    memcpy(&checker->plan, plan, plan->size < sizeof *plan ? plan->size : sizeof *plan);
    return checker;
}

eccflow_finding eccflow_check(eccflow_checker *checker, size_t check) {
    eccflow_finding finding = {0};
    eccflow_error error;
    if (!eccflow_check_name(check) || !checker->plan.stage || !checker->plan.folder)
        conclude(&finding, ECCFLOW_CHECK_FAILED, "there is no such check, or the plan lacks its size, stage or folder");
    else if (!load_stage(checker, &error))
        conclude(&finding, ECCFLOW_CHECK_FAILED, "%s", error.message);
    else if (check >= ECCFLOW_BASIC_CHECKS && !checker->table.upstream)
        check_first_run(checker, &finding);
    if (finding.verdict == ECCFLOW_CHECK_PASSED)
        checks[check].check(checker, &finding);
    return finding;
}

void eccflow_checker_free(eccflow_checker *checker) {
    if (checker)
        free_bench(&checker->table);
    free(checker);
}
