#include "scheduler/job.h"

#include "scheduler/host.h"
#include "scheduler/value.h"
#include <limits.h>
#include <time.h>

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

double work_so_far(const eccflow_job *job) {
    struct timespec used = {0};
    if (job->counts_work)
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return used.tv_sec + 1e-9 * used.tv_nsec;
}

eccflow_job *eccflow_job_new(eccflow_graph *graph) {
    eccflow_job *job = allocate(1, sizeof *job);
    atomic_fetch_add(&graph->references, 1);
    size_t slots = 0;
    for (size_t n = 0; n < graph->node_count; n++)
        slots += graph->nodes[n].slot_count;
    job->graph = graph;
    job->wants_diagnostics = graph->wants_diagnostics;
    job->counts_work = !json_unset(json_get(graph->pipeline->document, "sweep"));
    job->runs = allocate(graph->node_count, sizeof *job->runs);
    job->ready = allocate(graph->node_count, sizeof *job->ready);
    job->values = allocate(slots, sizeof(void *));
    job->settings = cJSON_CreateObject();
    for (size_t n = 0, first = 0; n < graph->node_count; first += graph->nodes[n++].slot_count)
        job->runs[n].values = job->values + first;
    return job;
}

static void free_run(node_run *run, size_t variant_count) {
    for (size_t i = 0; run->overrides && i < variant_count; i++)
        options_free(&run->overrides[i]);
    for (size_t i = 0; i < run->warning_count; i++) {
        free((void *)run->warnings[i].flag);
        free((void *)run->warnings[i].message);
    }
    for (size_t i = 0; i < run->diagnostic_count; i++)
        free(run->diagnostics[i].name);
    for (size_t i = 0; i < run->resource_count; i++)
        run->resources[i].release(run->resources[i].resource);
    for (size_t i = 0; i < run->noted_count; i++)
        free(run->noted_files[i]);
    store_release(run->memory);
    free(run->noted_files);
    free(run->resources);
    free(run->overrides);
    free(run->warnings);
    free(run->diagnostics);
    free(run->message);
}

void eccflow_job_free(eccflow_job *job) {
    if (!job)
        return;
    for (size_t n = 0; n < job->graph->node_count; n++)
        free_run(&job->runs[n], job->graph->nodes[n].variant_count);
    for (size_t i = 0; i < job->owned_count; i++)
        free(job->owned[i]);
    eccflow_graph_release(job->graph);
    cJSON_Delete(job->settings);
    free(job->owned);
    free(job->runs);
    free(job->ready);
    free(job->values);
    free(job);
}

void *job_own(eccflow_job *job, void *memory) {
    APPEND(job->owned, job->owned_count) = memory;
    return memory;
}

void eccflow_release_with_job(const ecc_call *call, void (*release)(void *), void *resource) {
    const stage_call *own = (const stage_call *)call;
    node_run *run = &own->job->runs[own->node_number];
    APPEND(run->resources, run->resource_count) = (held_resource){release, resource};
}

void add_warning(node_run *run, const char *flag, const char *message) {
    APPEND(run->warnings, run->warning_count) = (ecc_warning){copy_text(flag ? flag : "warning"), copy_text(message)};
}

const option_values *job_options(const eccflow_job *job, size_t node_number, const variant *chosen) {
    const option_values *overrides = job->runs[node_number].overrides;
    return overrides ? &overrides[chosen - job->graph->nodes[node_number].variants] : &chosen->options;
}

static option_values *writable_options(eccflow_job *job, size_t node_number) {
    const node *current = &job->graph->nodes[node_number];
    node_run *run = &job->runs[node_number];
    if (!run->overrides) {
        run->overrides = allocate(current->variant_count, sizeof *run->overrides);
        for (size_t v = 0; v < current->variant_count; v++)
            run->overrides[v] = options_copy(&current->variants[v].options, current->variants[v].stage);
    }
    return run->overrides;
}

static bool refill(const eccflow_job *job, const mention *mentioned, option_values *values, const ecc_option *option,
                   eccflow_error *error) {
    cJSON *filling = cJSON_Duplicate(mentioned->filling, true);
    for (const cJSON *setting = job->settings->child; setting; setting = setting->next)
        json_put(filling, setting->string, cJSON_Duplicate(setting, true));
    cJSON *value = substitute(mentioned->pattern, filling, error);
    const bool fine = value && options_set(values, option, value, error);
    cJSON_Delete(value);
    cJSON_Delete(filling);
    return fine;
}

/* Sets every option that the parameter feeds: to `text`, or if that is NULL to `numbers`. */
static bool override(eccflow_job *job, const char *parameter, const char *text, ecc_list numbers,
                     eccflow_error *error) {
    bool used = false;
    for (size_t n = 0; n < job->graph->node_count; n++) {
        const node *current = &job->graph->nodes[n];
        for (const mention *m = current->mentions; m && m < current->mentions + current->mention_count; m++)
            for (size_t v = 0; current->live && feeds(parameter, m) && v < current->variant_count; v++) {
                const ecc_option *option = find_option(current->variants[v].stage, m->option);
                if (!option)
                    continue;
                option_values *values = &writable_options(job, n)[v];
                used = m->pattern ? refill(job, m, values, option, error)
                       : text     ? options_set_text(values, option, text, error)
                                  : options_set_numbers(values, option, numbers.count, numbers.values, error);
                if (!used)
                    return at_place(error, "%s", parameter);
            }
    }
    return used || refuse(error, "%s: no option takes the parameter '%s'; a node needs \"$%s\" as an option's value",
                          job->graph->pipeline->name, parameter, parameter);
}

bool eccflow_job_set(eccflow_job *job, const char *parameter, const char *value, eccflow_error *error) {
    json_put(job->settings, parameter, cJSON_CreateString(value));
    return override(job, parameter, value, (ecc_list){0}, error);
}

bool eccflow_job_set_numbers(eccflow_job *job, const char *parameter, size_t count, const double *values,
                             eccflow_error *error) {
    /* Long lists make this slow, and only patterns and a sweep's provenance need it. */
    if ((job->graph->axis_count || job->graph->has_patterns) && count <= INT_MAX)
        json_put(job->settings, parameter,
                 !count       ? cJSON_CreateArray()
                 : count == 1 ? cJSON_CreateNumber(values[0])
                              : cJSON_CreateDoubleArray(values, (int)count));
    return override(job, parameter, NULL, (ecc_list){count, values}, error);
}

static bool supply_slot(node_run *run, size_t s, ecc_type type, const void *value, size_t size, eccflow_error *error) {
    run->memory = run->memory ? run->memory : store_new();
    const void *copy = copy_value(run->memory, type, value, size);
    const char *missing = copy ? missing_field(type, copy) : "the memory for a copy";
    run->values[s] = missing ? NULL : copy;
    return !missing || refuse(error, "the supplied %s lacks %s", eccflow_type_name(type), missing);
}

bool eccflow_job_supply(eccflow_job *job, const char *output, const void *value, size_t size, eccflow_error *error) {
    const eccflow_pipeline *pipeline = job->graph->pipeline;
    char *written = text_before(output, '.');
    const char *name = current_node_name(pipeline->runtime, pipeline->document, written), *dot = strchr(output, '.');
    size_t n = 0;
    while (n < job->graph->node_count && !(job->graph->nodes[n].supplied && same(job->graph->nodes[n].name, name)))
        n++;
    free(written);
    for (size_t s = 0; dot && n < job->graph->node_count && s < job->graph->nodes[n].slot_count; s++)
        if (same(job->graph->nodes[n].slots[s].name, dot + 1))
            return supply_slot(&job->runs[n], s, job->graph->nodes[n].slots[s].type, value, size, error);
    return refuse(error, "'%s' is not supplied in this graph; declare it with eccflow_pipeline_supply first", output);
}

void eccflow_job_label(eccflow_job *job, const char *label) {
    json_put(job->settings, "input", cJSON_CreateString(label));
}

void eccflow_job_want_diagnostics(eccflow_job *job) {
    job->wants_diagnostics = true;
}

void eccflow_job_keep_marks(eccflow_job *job) {
    job->keeps_marks = true;
}

void eccflow_job_limit_allocations(eccflow_job *job, size_t count) {
    job->limits_allocations = true;
    atomic_store(&job->allocations_left, count < LLONG_MAX ? (long long)count : LLONG_MAX);
}

void eccflow_job_watch(eccflow_job *job, bool (*interrupted)(void *context), void *context) {
    job->interrupted = interrupted;
    job->interrupted_context = context;
}

void eccflow_job_cancel(eccflow_job *job) {
    atomic_store(&job->cancelled, true);
}

bool job_is_cancelled(eccflow_job *job) {
    if (!atomic_load(&job->cancelled) && job->interrupted && job->interrupted(job->interrupted_context))
        eccflow_job_cancel(job);
    return atomic_load(&job->cancelled);
}

const char *eccflow_job_input(const eccflow_job *job) {
    const char *own = json_text(job->settings, "input");
    return own ? own : json_text(job->graph->pipeline->settings, "input");
}
