/* The runtime: loads plugins, checks a pipeline into a graph, and runs jobs of that graph.
 *
 *     runtime -> pipeline (JSON, editable) -> graph (checked, immutable) -> job (one run) -> outputs
 *
 * A runtime and a graph may be used from many threads at once, a pipeline or a job from one at a time. Close the
 * runtime last. Functions that take an `error` return NULL or false and fill it. A stage that runs out of memory
 * fails; if the runtime's own small allocations do, the process aborts. */
#ifndef ECCFLOW_ECCFLOW_H
#define ECCFLOW_ECCFLOW_H

#include <eccflow/stage.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct eccflow_runtime eccflow_runtime;
typedef struct eccflow_pipeline eccflow_pipeline;
typedef struct eccflow_graph eccflow_graph;
typedef struct eccflow_job eccflow_job;

/* Also the program's exit statuses. */
typedef enum {
    ECCFLOW_OK = 0,
    ECCFLOW_FAILED = 1,  /* could not read or measure */
    ECCFLOW_INVALID = 2, /* a wrong call or pipeline */
    ECCFLOW_INTERRUPTED = 130
} eccflow_status;

typedef struct {
    eccflow_status status;
    char message[2048];
} eccflow_error;

/* Kinds of failure that no stage gives, beside the ECC_KIND_ ones of stage.h. The last two are a batch's. */
#define ECCFLOW_KIND_INVALID "invalid"
#define ECCFLOW_KIND_INTERRUPTED "interrupted"
#define ECCFLOW_KIND_CRASH "crash"
#define ECCFLOW_KIND_TIME_LIMIT "time_limit"

const char *eccflow_version(void);
/* The instructions that kernels use: "avx512", "avx2", "portable", or "neon" on ARM. ECCFLOW_VECTORS can ask for less.
 */
const char *eccflow_vectors(void);
const char *eccflow_type_name(ecc_type type);

/* Today's name for one that an earlier release had in that place, such as the flag "--family"; else `name`. */
const char *eccflow_current_name(const eccflow_runtime *runtime, const char *place, const char *name);

/* ---- Stages ---- */

/* Plugins are sought among the built-in ones, then in ECCFLOW_PLUGIN_PATH, then in ~/.local/lib/eccflow/plugins. */
eccflow_runtime *eccflow_open(void);
void eccflow_close(eccflow_runtime *runtime);
/* Adds a folder of plugins, or one plugin file. They win over installed ones of the same name, and a file wins over a
 * built-in one too. Among those that are added, the first keeps a name. */
bool eccflow_add_plugins(eccflow_runtime *runtime, const char *path, eccflow_error *error);
/* Adds a stage that lives in this process, in place of an installed one. What it points to must outlast the runtime. */
bool eccflow_add_stage(eccflow_runtime *runtime, const ecc_stage *stage, eccflow_error *error);
/* The same for one that a file declares, such as a script, which then counts as a plugin: it wins over a built-in one,
 * and provenance records the file. `path` is absolute, or NULL for none. */
bool eccflow_add_stage_of(eccflow_runtime *runtime, const char *path, const ecc_stage *stage, eccflow_error *error);

/* Receives, on any thread, problems that stop nothing (a plugin left out) and, with `is_log`, what stages log. */
typedef void eccflow_listener(void *context, bool is_log, const char *message);
void eccflow_listen(eccflow_runtime *runtime, eccflow_listener *listener, void *context);

const ecc_stage *eccflow_find_stage(eccflow_runtime *runtime, const char *name, eccflow_error *error);
/* The stages of a family (NULL: all), sorted by family and name, ending with NULL. Free the array with free(). */
const ecc_stage **eccflow_list_stages(eccflow_runtime *runtime, const char *family);
/* What an option accepts, in words: "a number from 0 to 1, or none". Returns `text`. */
const char *eccflow_describe_option(const ecc_option *option, char *text, size_t room);

/* ---- Pipelines ---- */

/* The JSON Schema of a pipeline file, with every stage that the runtime knows. Free it with free(). */
char *eccflow_schema(eccflow_runtime *runtime);

/* The folder of shipped pipelines. */
const char *eccflow_pipeline_folder(const eccflow_runtime *runtime);
/* The names of the shipped pipelines, such as "paper" and "conformance/extrema", sorted and ending with NULL. Free each
 * name, and the array, with free(). */
char **eccflow_list_pipelines(const eccflow_runtime *runtime);
/* `name` is a file, or a shipped pipeline such as "paper". */
eccflow_pipeline *eccflow_pipeline_load(eccflow_runtime *runtime, const char *name, eccflow_error *error);
/* `name` is for messages, and relative "extends" start from it. */
eccflow_pipeline *eccflow_pipeline_parse(eccflow_runtime *runtime, const char *name, const char *json, size_t length,
                                         eccflow_error *error);
void eccflow_pipeline_free(eccflow_pipeline *pipeline);

/* Sets PARAMETER, NODE.OPTION or NODE.stage to a value as typed on a command line. Here and below, a node of a nested
 * pipeline is "OUTER/INNER". */
bool eccflow_pipeline_set(eccflow_pipeline *pipeline, const char *key, const char *value, eccflow_error *error);
/* Keeps "NODE" or "NODE.PORT" as an output of each job, beside those that the pipeline names. */
void eccflow_pipeline_keep(eccflow_pipeline *pipeline, const char *output);
/* Replaces a node by values that the caller gives to each job; call it once for each "NODE.PORT". */
bool eccflow_pipeline_supply(eccflow_pipeline *pipeline, const char *output, ecc_type type, eccflow_error *error);

/* Strings are borrowed from the pipeline, and NULL when it gives none. */
typedef struct {
    const char *name, *help;
    const char *preset; /* the default, if it is text or true */
    const char *family; /* the value names a stage of this family */
    bool is_switch;     /* its default is true or false */
} eccflow_parameter;
/* False past the last one. */
bool eccflow_pipeline_parameter(const eccflow_pipeline *pipeline, size_t index, eccflow_parameter *parameter);
/* One of the texts that a parameter lists as its choices; NULL past the last. */
const char *eccflow_pipeline_choice(const eccflow_pipeline *pipeline, const char *parameter, size_t index);
/* All that a parameter can be, its family's stages included, as "a|b|c"; NULL if it is open. Free it. */
char *eccflow_pipeline_choices(const eccflow_pipeline *pipeline, const char *parameter);
const char *eccflow_pipeline_description(const eccflow_pipeline *pipeline);

/* ---- Graphs ---- */

/* Loads the plugins that the pipeline uses, checks everything, and expands its sweep. */
eccflow_graph *eccflow_compile(const eccflow_pipeline *pipeline, eccflow_error *error);
void eccflow_graph_release(eccflow_graph *graph);

/* A graph without a sweep has no axes and one combination. */
size_t eccflow_graph_axes(const eccflow_graph *graph);
size_t eccflow_graph_combinations(const eccflow_graph *graph);
const char *eccflow_graph_axis_name(const eccflow_graph *graph, size_t axis);
/* Empty if that combination leaves the axis alone. */
const char *eccflow_graph_label(const eccflow_graph *graph, size_t combination_index, size_t axis);
bool eccflow_graph_has_result(const eccflow_graph *graph);
/* Refuses a graph in which the jobs of different inputs would write the same file. */
bool eccflow_graph_takes_many_inputs(const eccflow_graph *graph, eccflow_error *error);
/* The first option that a parameter feeds, or NULL. */
const ecc_option *eccflow_graph_option_of(const eccflow_graph *graph, const char *parameter);

/* Nodes come in an order in which they can run. Those that nothing needs are not `live`, and never run. */
typedef struct {
    const char *name, *stage;
    bool live;
    size_t input_count;
} eccflow_node;
typedef struct {
    size_t from;                /* a node's index */
    const char *output, *input; /* input is "when" for a condition */
    ecc_type type;
} eccflow_edge;
size_t eccflow_graph_size(const eccflow_graph *graph);
eccflow_node eccflow_graph_node(const eccflow_graph *graph, size_t node_number);
eccflow_edge eccflow_graph_edge(const eccflow_graph *graph, size_t node_number, size_t input);

/* Writes a drawing, whole or not at all. `format` is "svg", "dot", or NULL to go by the path; "-" is standard output.
 */
bool eccflow_graph_draw(const eccflow_graph *graph, const char *path, const char *format, eccflow_error *error);

/* ---- Jobs ---- */

eccflow_job *eccflow_job_new(eccflow_graph *graph);
void eccflow_job_free(eccflow_job *job);

/* Overrides, for this job alone, a parameter that only feeds options, such as "input" or "tref". */
bool eccflow_job_set(eccflow_job *job, const char *parameter, const char *value, eccflow_error *error);
bool eccflow_job_set_numbers(eccflow_job *job, const char *parameter, size_t count, const double *values,
                             eccflow_error *error);
/* Gives the value of a supplied "NODE.PORT". Its arrays are borrowed until the job is freed, and never changed. */
bool eccflow_job_supply(eccflow_job *job, const char *output, const void *value, size_t size, eccflow_error *error);
/* Names supplied values, which have no file's name, for eccflow_job_input and the tidy table. */
void eccflow_job_label(eccflow_job *job, const char *label);
void eccflow_job_want_diagnostics(eccflow_job *job);
/* Leaves the backquotes around `--flag` and `--flag value` in messages, for a caller that spells flags its own way. */
void eccflow_job_keep_marks(eccflow_job *job);
/* Makes stages' allocations fail after this many, to test that they cope. */
void eccflow_job_limit_allocations(eccflow_job *job, size_t count);
/* `interrupted` is polled from the threads that run stages; once it is true, the job stops. */
void eccflow_job_watch(eccflow_job *job, bool (*interrupted)(void *context), void *context);
/* For a stage added with eccflow_add_stage: that `context`, of the job that is calling it. */
void *eccflow_watch_context(const ecc_call *call);
/* For such a stage too: has `release` called when that job is freed, for what its outputs borrow from elsewhere. */
void eccflow_release_with_job(const ecc_call *call, void (*release)(void *resource), void *resource);
/* Safe from any thread and from a signal handler. */
void eccflow_job_cancel(eccflow_job *job);

/* Runs a job once, and waits. With one thread it runs on the caller's; 0 means one for each core. */
void eccflow_run(eccflow_job *job, size_t threads);

/* Runs a stream of jobs, a bounded number at a time. `next` returns NULL at the end. `finished` gets each job back, in
 * the same order, and owns it. Both are called on the caller's thread. */
typedef struct {
    eccflow_job *(*next)(void *context);
    void (*finished)(void *context, eccflow_job *job);
    void *context;
} eccflow_stream;
void eccflow_run_stream(eccflow_stream stream, size_t threads);

/* The library handles no signal. A program that does can have it name a plugin that crashes. Call this once, before any
 * job runs; a handler installed with SA_ONSTACK | SA_NODEFER then has a stack, even if a stage overflows its own. */
void eccflow_expect_crashes(void);
/* For that handler: writes "the stage 'x' of FILE crashed in node 'n'". False if no plugin is to blame. */
bool eccflow_describe_crash(char *text, size_t room);

/* ---- Results. All of it is borrowed from the job. ---- */

typedef struct {
    ecc_type type;
    const void *value; /* NULL unless the status is ECCFLOW_OK */
    eccflow_status status;
    const char *failure, *failed_node;
    size_t warning_count;
    const ecc_warning *warnings;
} eccflow_output;

/* A kept "NODE" or "NODE.PORT", as it was spelled; NULL is the pipeline's result. */
eccflow_output eccflow_job_output(eccflow_job *job, size_t combination_index, const char *name);
/* The first failure among the pipeline's sinks, with no value; ECCFLOW_OK if there was none. */
eccflow_output eccflow_job_sinks(eccflow_job *job);
/* The kind of failure, such as ECC_KIND_TOO_SHORT, of what either of those two gave; "" if it did not fail. */
const char *eccflow_failure_kind(const eccflow_job *job, const eccflow_output *output);
/* The nearest diagnostic of that name upstream of a kept output, or NULL. */
const ecc_table *eccflow_job_diagnostic(eccflow_job *job, size_t combination_index, const char *output,
                                        const char *name);
/* One JSON object: versions, the inputs with their checksums, and a pipeline that gives the same result. */
const char *eccflow_job_provenance(eccflow_job *job);
/* The same for one kept output, with only the nodes behind it; NULL if it is not kept. */
const char *eccflow_output_provenance(eccflow_job *job, size_t combination_index, const char *name);
/* The parameter "input", or NULL. */
const char *eccflow_job_input(const eccflow_job *job);

typedef enum { ECCFLOW_NOT_RUN, ECCFLOW_RAN, ECCFLOW_SKIPPED, ECCFLOW_BROKE, ECCFLOW_CANCELLED } eccflow_node_state;
typedef struct {
    eccflow_node_state state;
    const char *stage;     /* the one that ran, where several could have */
    double start, seconds; /* from the start of the job */
} eccflow_trace;
eccflow_trace eccflow_job_trace(const eccflow_job *job, size_t node_number);

/* One tidy table from the results of many jobs and combinations: input, the axes, the result's columns and scalar
 * attributes, then status, flags, failure and failure_kind. A failed combination is one row. It copies what it keeps.
 */
typedef struct eccflow_gathering eccflow_gathering;
eccflow_gathering *eccflow_gathering_new(void);
/* Adds the column "seconds", the time of the nodes that a combination does not share with all the others, and lists of
 * the nodes that ran (node_name, node_stages, node_runs, node_seconds, edge_from, edge_to). Call it before gathering.
 */
void eccflow_gathering_want_times(eccflow_gathering *gathering);
void eccflow_gather(eccflow_gathering *gathering, eccflow_job *job);
const ecc_table *eccflow_gathering_table(eccflow_gathering *gathering);
const char *eccflow_gathering_provenance(eccflow_gathering *gathering);
void eccflow_gathering_free(eccflow_gathering *gathering);

/* Writes an output, whole or not at all, through the shipped pipeline "save". `format` ("json", "csv", ...) may be
 * NULL to go by the path's extension; "-" is standard output. */
bool eccflow_save(eccflow_runtime *runtime, const eccflow_output *output, const char *provenance, const char *path,
                  const char *format, eccflow_error *error);

/* What a saved result says of how it was made. */
typedef struct {
    eccflow_pipeline *pipeline; /* without its sinks */
    size_t file_count, input_count, warning_count;
    const char *const *files;    /* the parameter "input" of each job; none if one job makes the result */
    const char *const *inputs;   /* all that will be read */
    const ecc_warning *warnings; /* of what has changed since: input_changed, plugin_changed, version_changed */
} eccflow_recollection;
/* `moved` are new places for the inputs that are gone, or for all of them, in order. It loads no plugin that the
 * runtime does not have already. */
eccflow_recollection *eccflow_recall(eccflow_runtime *runtime, const char *result, size_t moved_count,
                                     const char *const *moved, eccflow_error *error);
void eccflow_recollection_free(eccflow_recollection *recalled);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
