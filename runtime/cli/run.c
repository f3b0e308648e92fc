/* measure and run: a pipeline on each file, and its result written out. */
#include "cli/cli.h"

#include <sys/param.h>
#include <sys/stat.h>

typedef struct {
    invocation *call;
    eccflow_graph *graph;
    eccflow_gathering *gathering; /* for a sweep or several files */
    size_t started;
    int status;
} run_state;

eccflow_graph *compile_invocation(invocation *call) {
    eccflow_error error;
    if (call->argument_count && !eccflow_pipeline_set(call->pipeline, "input", call->arguments[0], &error)) {
        complain(ECCFLOW_INVALID,
                 "%s takes no file; give it a parameter \"input\", and a source with \"path\": \"$input\"",
                 call->pipeline_name);
        return NULL;
    }
    eccflow_graph *graph = eccflow_compile(call->pipeline, &error);
    if (graph && (call->argument_count < 2 || eccflow_graph_takes_many_inputs(graph, &error)))
        return graph;
    report_error(&error);
    eccflow_graph_release(graph);
    return NULL;
}

eccflow_job *start_job(eccflow_graph *graph, const char *input) {
    eccflow_error error;
    eccflow_job *job = eccflow_job_new(graph);
    eccflow_job_watch(job, was_interrupted, NULL);
    if (!input || eccflow_job_set(job, "input", input, &error))
        return job;
    report_error(&error);
    eccflow_job_free(job);
    return NULL;
}

static bool is_file(const char *path, const struct stat *file) {
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

int check_output_path(const invocation *call, const char *path) {
    struct stat output;
    if (!path || stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return ECCFLOW_OK;
    bool is_read = is_file(call->pipeline_name, &output);
    for (size_t i = 0; i < call->argument_count; i++)
        is_read |= is_file(call->arguments[i], &output);
    for (size_t i = 0; i < call->setting_count; i++)
        is_read |= call->settings[i].value != path && is_file(call->settings[i].value, &output);
    for (size_t i = 0; i < call->other_input_count; i++)
        is_read |= is_file(call->other_inputs[i], &output);
    return is_read ? complain(ECCFLOW_INVALID, "%s is an input, and would be overwritten; choose another output", path)
                   : ECCFLOW_OK;
}

void print_trace(const eccflow_graph *graph, const eccflow_job *job) {
    static const char *const states[] = {"not run", "", "skipped", "failed", "cancelled"};
    double total = 0;
    int name_width = (int)strlen("node"), stage_width = (int)strlen("stage");
    for (size_t n = 0; n < eccflow_graph_size(graph); n++) {
        total += eccflow_job_trace(job, n).seconds;
        name_width = MAX(name_width, (int)strlen(eccflow_graph_node(graph, n).name));
        stage_width = MAX(stage_width, (int)strlen(eccflow_job_trace(job, n).stage));
    }
    fprintf(stderr, "%-*s %-*s %9s %9s %6s\n", name_width, "node", stage_width, "stage", "start/ms", "time/ms",
            "share");
    for (size_t n = 0; n < eccflow_graph_size(graph); n++) {
        const eccflow_trace trace = eccflow_job_trace(job, n);
        if (eccflow_graph_node(graph, n).live)
            fprintf(stderr, "%-*s %-*s %9.3f %9.3f %5.1f%% %s\n", name_width, eccflow_graph_node(graph, n).name,
                    stage_width, trace.stage, 1e3 * trace.start, 1e3 * trace.seconds, 100 * trace.seconds / total,
                    states[trace.state]);
    }
}

int write_result(const invocation *call, const eccflow_output *output, const char *provenance) {
    const char *path = flag_value(call, "-o");
    const char *format = flag_value(call, "--json")    ? "json"
                         : flag_value(call, "--csv")   ? "csv"
                         : flag_value(call, "--table") ? "text"
                                                       : NULL;
    eccflow_error error;
    return eccflow_save(call->runtime, output, provenance, path ? path : "-", format, &error) ? ECCFLOW_OK
                                                                                              : report_error(&error);
}

/* In a sweep, failed combinations are part of the result. Only an input that gave nothing at all is an error. */
static int gather_job(run_state *run, eccflow_job *job) {
    eccflow_gather(run->gathering, job);
    const size_t count = eccflow_graph_combinations(run->graph);
    size_t failed = 0;
    for (size_t c = 0; c < count; c++)
        failed += eccflow_job_output(job, c, NULL).status != ECCFLOW_OK;
    const eccflow_output first = eccflow_job_output(job, 0, NULL);
    if (failed == count)
        return report_output(job, &first);
    if (failed && !run->call->command->present)
        complain(ECCFLOW_OK, "%s%s%zu of %zu combinations failed; the column 'failure' says why",
                 eccflow_job_input(job) ? eccflow_job_input(job) : "", eccflow_job_input(job) ? ": " : "", failed,
                 count);
    return ECCFLOW_OK;
}

static int deliver_result(const invocation *call, eccflow_job *job, const eccflow_output *result) {
    if (!wants_answer(call)) {
        const int status = report_output(job, result);
        return status ? status : write_result(call, result, eccflow_job_provenance(job));
    }
    const int shown = result->status ? ECCFLOW_OK : show_answer(call, job);
    const int status = report_beside_answer(job, result);
    return status ? status : shown;
}

static int deliver(run_state *run, eccflow_job *job) {
    eccflow_output sinks = eccflow_job_sinks(job);
    if (!eccflow_graph_has_result(run->graph))
        return report_output(job, &sinks);
    const eccflow_output result = eccflow_job_output(job, 0, NULL);
    int status = run->gathering ? gather_job(run, job) : deliver_result(run->call, job, &result);
    sinks.warning_count = 0;
    if (sinks.status && sinks.failure != result.failure)
        status = report_output(job, &sinks);
    return status;
}

static eccflow_job *next_job(void *context) {
    run_state *run = context;
    const size_t files = run->call->argument_count;
    if (run->started >= (files ? files : 1) || was_interrupted(NULL))
        return NULL;
    eccflow_job *job = start_job(run->graph, files ? run->call->arguments[run->started] : NULL);
    run->started++;
    if (!job)
        run->status = ECCFLOW_INVALID;
    return job;
}

static void finish_job(void *context, eccflow_job *job) {
    run_state *run = context;
    if (flag_value(run->call, "--trace"))
        print_trace(run->graph, job);
    const int status = was_interrupted(NULL) ? ECCFLOW_OK : deliver(run, job);
    const int saved = was_interrupted(NULL) ? ECCFLOW_OK : save_outputs(run->call, run->graph, job);
    run->status = run->status ? run->status : status ? status : saved;
    eccflow_job_free(job);
}

/* Starting the pool takes longer than one small waveform does. */
static size_t threads_for(const invocation *call, const eccflow_graph *graph) {
    enum { SMALL_FILE = 2 << 20 };
    struct stat file;
    const bool is_small = call->command->is_brief && !eccflow_graph_axes(graph) && call->argument_count == 1 &&
                          stat(call->arguments[0], &file) == 0 && S_ISREG(file.st_mode) && file.st_size < SMALL_FILE;
    return call->threads ? call->threads : is_small;
}

static int check_formats(const invocation *call) {
    static const char *const formats[] = {"--json", "--csv", "--table", "--answer"};
    const char *chosen = NULL;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (chosen && flag_value(call, formats[i]))
            return complain(ECCFLOW_INVALID, "choose one of %s and %s", chosen, formats[i]);
        chosen = flag_value(call, formats[i]) ? formats[i] : chosen;
    }
    return flag_value(call, "--answer") && flag_value(call, "-o")
               ? complain(ECCFLOW_INVALID, "--answer goes to standard output; leave out -o, or use > FILE")
               : ECCFLOW_OK;
}

/* What the flags ask for, and this graph cannot give. */
static int check_graph(const invocation *call, const eccflow_graph *graph) {
    if (!eccflow_graph_has_result(graph) && flag_value(call, "-o"))
        return complain(ECCFLOW_INVALID, "%s has no \"result\" for -o to write; name a node as its result",
                        call->pipeline_name);
    if (eccflow_graph_axes(graph) && flag_value(call, "--answer"))
        return complain(ECCFLOW_INVALID, "--answer shows one measurement, and %s has several values; leave it out",
                        eccflow_graph_axis_name(graph, 0));
    return check_saved_files(call, graph);
}

int run_invocation(invocation *call) {
    run_state run = {.call = call};
    if (wants_answer(call))
        keep_answer_parts(call);
    if (check_formats(call) || check_output_path(call, flag_value(call, "-o")) || keep_saved_outputs(call) ||
        !(run.graph = compile_invocation(call)))
        return ECCFLOW_INVALID;
    if (check_graph(call, run.graph)) {
        eccflow_graph_release(run.graph);
        return ECCFLOW_INVALID;
    }
    const bool presents = call->command->present;
    if (eccflow_graph_has_result(run.graph) && (presents || call->argument_count > 1 || eccflow_graph_axes(run.graph)))
        run.gathering = eccflow_gathering_new();
    if (run.gathering && presents)
        eccflow_gathering_want_times(run.gathering);
    catch_interrupts();
    eccflow_run_stream((eccflow_stream){next_job, finish_job, &run}, threads_for(call, run.graph));
    if (was_interrupted(NULL)) {
        run.status = complain(ECCFLOW_INTERRUPTED, "interrupted");
    } else if (run.gathering && run.status != ECCFLOW_INVALID) {
        const eccflow_output table = {.type = ECC_TABLE, .value = eccflow_gathering_table(run.gathering)};
        const int written = (presents ? call->command->present
                                      : write_result)(call, &table, eccflow_gathering_provenance(run.gathering));
        run.status = written ? written : run.status;
    }
    eccflow_gathering_free(run.gathering);
    eccflow_graph_release(run.graph);
    return run.status;
}

static int measure(invocation *call) {
    if (call->argument_count > 1)
        return complain(ECCFLOW_INVALID, "measure takes one waveform, and got '%s' too; for many, use 'eccflow batch'",
                        call->arguments[1]);
    const char *plot = flag_value(call, "--plot");
    if (plot && check_figure_path(call, plot))
        return ECCFLOW_INVALID;
    eccflow_error error;
    return !plot || eccflow_pipeline_set(call->pipeline, "plot", plot, &error) ? run_invocation(call)
                                                                               : report_error(&error);
}

static char *plotting_pipeline(const invocation *call) {
    return flag_value(call, "--plot") ? copy_text("plot") : NULL;
}

static const flag measure_flags[] = {{"--plot", "FILE", "draw every step, also after a failure: .png, .svg or .pdf"},
                                     {"--answer", NULL, "show the result on one screen, as on a terminal"},
                                     {"--table", NULL, "write every row and column, as into a pipe"},
                                     {0}};

const command measure_command = {"measure",
                                 "[FILE] [--tref T,... | --fref F,...] [OPTION...]",
                                 "measure e_gw and l_gw of one waveform, or of the built-in binary",
                                 measure,
                                 measure_flags,
                                 .pipeline = "measure",
                                 .writes_results = true,
                                 .other_pipeline = plotting_pipeline,
                                 .is_brief = true,
                                 .answers = true};

const command run_command = {"run",
                             "PIPELINE.json [FILE...] [--set NODE.OPTION=VALUE] [OPTION...]",
                             "run a pipeline file, or a shipped one by its name",
                             run_invocation,
                             .pipeline = FIRST_ARGUMENT,
                             .writes_results = true};
