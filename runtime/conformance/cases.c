/* Where a stage's inputs come from. In pipelines/conformance, FAMILY.json and FAMILY-SHAPE.json put it, as the node
 * "subject", in front of a known answer. only-STAGE.json replaces them for a stage of narrower scope. any.json has
 * inputs for all other stages. */
#include "conformance/conformance.h"

#include "loader/family.h"
#include <ctype.h>

#define CASES "conformance/"

static bool has_path(const ecc_stage *stage) {
    const ecc_option *path = find_option(stage, "path");
    return path && path->type == ECC_TEXT;
}

static bool is_sink(const ecc_stage *stage) {
    return !stage->outputs->name;
}

bool needs_sample(const eccflow_checker *checker) {
    const ecc_stage *stage = checker->stage;
    return !is_sink(stage) && has_path(stage) && !find_option(stage, "path")->preset && !checker->plan.sample;
}

/* A sink writes into the plan's folder, with the extension that its summary mentions first. NULL if none. Free it. */
static char *path_for(const eccflow_checker *checker) {
    const char *sample = checker->plan.sample, *slash = sample ? strrchr(sample, '/') : NULL;
    if (!has_path(checker->stage) || !is_sink(checker->stage))
        return sample ? copy_text(sample) : NULL;
    if (sample)
        return format_text("%s/%s", checker->plan.folder, slash ? slash + 1 : sample);
    const char *dot = checker->stage->summary;
    while ((dot = strchr(dot, '.')) && !isalpha((unsigned char)dot[1]))
        dot++;
    return format_text("%s/result%.*s", checker->plan.folder, dot ? (int)strcspn(dot, " ,;)") : 0, dot ? dot : "");
}

static bool set_option(eccflow_pipeline *pipeline, const char *name, const char *setting, eccflow_error *error) {
    const size_t length = strcspn(setting, "=");
    char *key = format_text("%s.%.*s", name, (int)length, setting);
    const bool fine = eccflow_pipeline_set(pipeline, key, setting + length + (setting[length] == '='), error);
    free(key);
    return fine;
}

/* Compiles the pipeline with the plan's options on the node `name`. */
static eccflow_graph *compile_case(const eccflow_checker *checker, eccflow_pipeline *pipeline, const char *name,
                                   eccflow_error *error) {
    bool fine = true;
    for (const char *const *option = checker->plan.options; option && *option && fine; option++)
        fine = set_option(pipeline, name, *option, error);
    char *path = path_for(checker), *setting = path ? format_text("path=%s", path) : NULL;
    fine = fine && (!setting || set_option(pipeline, name, setting, error));
    free(setting);
    free(path);
    return fine ? eccflow_compile(pipeline, error) : NULL;
}

static void free_names(char **names) {
    for (char **name = names; *name; name++)
        free(*name);
    free(names);
}

/* The first node that runs the stage; the subject, unless an equal node has taken its place. */
static size_t find_subject(const eccflow_graph *graph, const ecc_stage *stage) {
    size_t found = NOWHERE;
    for (size_t n = 0; n < graph->node_count; n++) {
        const node *current = &graph->nodes[n];
        if (!current->live || current->by_claim || current->supplied || current->variants[0].stage != stage)
            continue;
        if (same(current->name, "subject"))
            return n;
        found = found == NOWHERE ? n : found;
    }
    return found;
}

/* A stage with further inputs, even optional ones, has another shape than the case is for. */
static bool feeds_every_input(const eccflow_graph *graph, const ecc_stage *stage) {
    return graph->nodes[find_subject(graph, stage)].wire_count == count_ports(stage->inputs);
}

static bool is_case_for(const eccflow_checker *checker, const char *name) {
    if (strncmp(name, CASES, strlen(CASES)) != 0)
        return false;
    char *family = format_text("%.*s", (int)strcspn(name + strlen(CASES), "-"), name + strlen(CASES));
    const bool applies = is_in_family(checker->runtime, checker->stage, family);
    free(family);
    return applies;
}

/* NULL for most stages. */
static const char *own_case(const eccflow_checker *checker, char *const *names) {
    char *wanted = format_text(CASES "only-%s", checker->stage->name);
    while (*names && !same(*names, wanted))
        names++;
    free(wanted);
    return *names;
}

eccflow_graph *next_case(const eccflow_checker *checker, size_t *index, bool *misfit, eccflow_error *error) {
    char **names = eccflow_list_pipelines(checker->runtime);
    const char *own = own_case(checker, names);
    eccflow_graph *graph = NULL;
    for (*misfit = false; names[*index] && !graph && !*misfit; ++*index) {
        const char *name = names[*index];
        if (own ? name != own : !is_case_for(checker, name))
            continue;
        eccflow_pipeline *pipeline = eccflow_pipeline_load(checker->runtime, name, error);
        if (pipeline && eccflow_pipeline_set(pipeline, "subject.stage", checker->stage->name, error))
            graph = compile_case(checker, pipeline, "subject", error);
        eccflow_pipeline_free(pipeline);
        const bool must_fit = own || same(name + strlen(CASES), checker->stage->family);
        *misfit = !graph && must_fit;
        if (graph && !must_fit && !feeds_every_input(graph, checker->stage)) {
            eccflow_graph_release(graph);
            graph = NULL;
        }
    }
    free_names(names);
    return graph;
}

/* any.json has a parameter any_TYPE for each type, and for some inputs one called NAME_TYPE, that names a fitting
 * output. */
static eccflow_graph *generic_case(const eccflow_checker *checker, bool with_optional, eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(checker->runtime, CASES "any", error);
    if (!pipeline)
        return NULL;
    cJSON *subject = json_object_at(json_get(pipeline->document, "nodes"), "subject");
    json_put(subject, "stage", cJSON_CreateString(checker->stage->name));
    json_put(pipeline->document, "result",
             is_sink(checker->stage) ? cJSON_CreateNull() : cJSON_CreateString("subject"));
    for (const ecc_port *port = checker->stage->inputs; port->name; port++) {
        char *special = format_text("$%s_%s", port->name, eccflow_type_name(port->type));
        char *usual = format_text("$any_%s", eccflow_type_name(port->type));
        const bool is_special = json_get(json_get(pipeline->document, "parameters"), special + 1);
        if (with_optional || !(port->flags & (ECC_OPTIONAL | ECC_TOLERANT)))
            json_put(json_object_at(subject, "inputs"), port->name, cJSON_CreateString(is_special ? special : usual));
        free(special);
        free(usual);
    }
    eccflow_graph *graph = compile_case(checker, pipeline, "subject", error);
    eccflow_pipeline_free(pipeline);
    return graph;
}

/* A pipeline that uses the stage already. */
static eccflow_graph *ready_case(const eccflow_checker *checker, const char *name, eccflow_error *error) {
    eccflow_pipeline *pipeline = eccflow_pipeline_load(checker->runtime, name, error);
    eccflow_graph *plain = pipeline ? eccflow_compile(pipeline, error) : NULL, *graph = NULL;
    const size_t n = plain ? find_subject(plain, checker->stage) : NOWHERE;
    if (n != NOWHERE)
        graph = compile_case(checker, pipeline, plain->nodes[n].name, error);
    else if (plain)
        set_error(error, ECCFLOW_INVALID, "%s does not run the stage %s", name, checker->stage->name);
    eccflow_graph_release(plain);
    eccflow_pipeline_free(pipeline);
    return graph;
}

void free_bench(bench *table) {
    eccflow_job_free(table->upstream);
    *table = (bench){0};
}

/* Takes ownership of the graph, which may be NULL. */
static bool try_bench(eccflow_checker *checker, eccflow_graph *graph, eccflow_error *error) {
    if (!graph)
        return false;
    const size_t n = find_subject(graph, checker->stage);
    bench *table = &checker->table;
    *table = (bench){eccflow_job_new(graph), n, is_sink(checker->stage) ? checker->plan.folder : NULL};
    eccflow_graph_release(graph);
    for (size_t s = 0; s < graph->nodes[n].slot_count; s++)
        graph->nodes[n].slots[s].wanted = true;
    table->upstream->wants_diagnostics = true;
    bool *feeds = ancestors_of(table->upstream, n, true);
    for (size_t before = 0; before < n; before++)
        if (feeds[before])
            run_node(table->upstream, before);
    free(feeds);
    table->inputs = digest_inputs(table);

    replay first = {.guards = true};
    run_replay(table, &first);
    table->first_digest = digest_outcome(table, first.job);
    const bool is_expected = first.run->state == (checker->plan.expects_failure ? ECCFLOW_BROKE : ECCFLOW_RAN);
    if (!is_expected)
        set_error(error, ECCFLOW_FAILED, "on the inputs of %s, %s%s", graph->pipeline->name,
                  first.run->state == ECCFLOW_RAN     ? "it did not fail"
                  : first.run->state == ECCFLOW_BROKE ? "it failed: "
                                                      : "it was not run: ",
                  first.run->state == ECCFLOW_RAN ? "" : first.job->runs[first.run->cause].message);
    else
        set_error(error, ECCFLOW_OK, "on the inputs of %s%s%s", graph->pipeline->name,
                  first.run->message ? ", it failed as expected: " : "", first.run->message ? first.run->message : "");
    free_replay(table, &first);
    if (!is_expected)
        free_bench(table);
    return is_expected;
}

static bool try_shipped(eccflow_checker *checker, eccflow_error *error) {
    char **names = eccflow_list_pipelines(checker->runtime);
    bool found = false;
    for (char **name = names; *name && !found; name++)
        found = try_bench(checker, ready_case(checker, *name, error), error);
    free_names(names);
    return found;
}

bool set_up_bench(eccflow_checker *checker, eccflow_error *error) {
    if (checker->plan.pipeline)
        return try_bench(checker, ready_case(checker, checker->plan.pipeline, error), error);
    size_t index = 0;
    bool misfit;
    eccflow_graph *known = next_case(checker, &index, &misfit, error);
    if (known || misfit)
        return try_bench(checker, known, error);
    if (try_bench(checker, generic_case(checker, true, error), error))
        return true;
    /* If no other inputs suit it either, the first failure is the one to show. */
    eccflow_error later;
    const bool found =
        checker->stage->inputs->name &&
        (try_shipped(checker, &later) || try_bench(checker, generic_case(checker, false, &later), &later));
    *error = found ? later : *error;
    return found;
}
