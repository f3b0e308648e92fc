/* batch and merge. */
#include "cli/cli.h"
#include "cli/progress.h"

#include <ctype.h>
#include <eccflow/write/write.h>
#include <math.h>
#include <signal.h>
#include <sys/stat.h>

enum { MOST_SHARDS = 1000000 };
#define DEFAULT_TIME_LIMIT "300"

typedef struct {
    progress_bar bar;
    batch_progress progress;
    bool has_begun; /* never on an MPI rank other than the first */
    const batch_plan *plan;
} batch_view;

static void show_progress(void *context, const batch_progress *progress) {
    batch_view *view = context;
    if (!view->has_begun && progress->whole_folders && view->plan->path_count == 1 && !view->plan->list)
        complain(ECCFLOW_OK, "the folder %s is read as one waveform; if it holds several, name its files",
                 view->plan->paths[0]);
    if (!view->has_begun && progress->resumed)
        complain(ECCFLOW_OK, "resuming: %zu of %zu waveforms are done", progress->resumed, progress->total);
    if (!view->has_begun && progress->outdated)
        complain(ECCFLOW_OK, "not using %zu earlier result%s: the input has changed or gone, or the time limit has",
                 progress->outdated, progress->outdated == 1 ? "" : "s");
    view->has_begun = true;
    view->progress = *progress;
    draw_progress(&view->bar, progress);
}

static int plan_output(const invocation *call, batch_view *view, batch_plan *plan) {
    *plan = (batch_plan){.paths = call->arguments,
                         .path_count = call->argument_count,
                         .output = flag_value(call, "-o"),
                         .restart = flag_value(call, "--restart"),
                         .interrupted = was_interrupted,
                         .report = show_progress,
                         .context = view};
    *view = (batch_view){.plan = plan};
    struct stat status;
    if (!plan->output || !ends_with(plan->output, ".csv"))
        return complain(ECCFLOW_INVALID, "%s writes a CSV file; name it with -o TABLE.csv", call->command->name);
    if (stat(plan->output, &status) == 0 && !S_ISREG(status.st_mode))
        return complain(ECCFLOW_INVALID, "%s is not an ordinary file; choose another output", plan->output);
    return ECCFLOW_OK;
}

/* I counts from 0 or from 1, as the job array does: N/N is 0/N. */
static int plan_shard(const char *text, batch_plan *plan) {
    char *slash, *end = NULL;
    const size_t number = strtoul(text, &slash, 10);
    const size_t count = *slash == '/' && isdigit((unsigned char)slash[1]) ? strtoul(slash + 1, &end, 10) : 0;
    if (!isdigit((unsigned char)*text) || !count || *end || count > MOST_SHARDS || number > count)
        return complain(ECCFLOW_INVALID, "--shard %s: give I/N, with I from 0 to N-1 or from 1 to N, such as 3/10",
                        text);
    plan->shard = number % count;
    plan->shard_count = count;
    return ECCFLOW_OK;
}

static int plan_time_limit(const char *text, batch_plan *plan) {
    char *end = "";
    plan->time_limit = same(text, "none") ? INFINITY : strtod(text, &end);
    return !*end && plan->time_limit > 0
               ? ECCFLOW_OK
               : complain(ECCFLOW_INVALID, "--time-limit %s: give a positive number of seconds, or none", text);
}

static int conclude(const batch_view *view, const eccflow_error *error) {
    const batch_progress *progress = &view->progress;
    erase_progress(&view->bar);
    if (error && view->plan->graph && progress->done)
        return complain((int)error->status, "%s. %zu of %zu waveforms are done, and the same command finishes the rest",
                        error->message, progress->done, progress->total);
    if (error)
        return report_error(error);
    if (!view->has_begun)
        return ECCFLOW_OK;
    const size_t measured = progress->total - progress->failed;
    return complain(measured || view->plan->shard_count ? ECCFLOW_OK : ECCFLOW_FAILED,
                    "%s: %zu of %zu waveforms measured%s", view->plan->output, measured, progress->total,
                    progress->failed ? "; the column 'reason' explains the others" : "");
}

/* The batch's own pipeline with the shipped one "metadata" as its result, so that both read each file alike. */
static eccflow_graph *compile_lookup(const invocation *call) {
    char *json;
    size_t length;
    FILE *out = open_memstream(&json, &length);
    if (!out)
        abort();
    fputs("{\"extends\": ", out);
    ecc_write_json_text(out, call->pipeline_name);
    fputs(", \"result\": \"catalogue\", \"nodes\": {\"catalogue\": {\"pipeline\": \"metadata\", \"replace\": "
          "{\"source\": \"source\"}, \"parameters\": {\"input\": \"$input\", \"mass\": \"$mass\"}}}}",
          out);
    fclose(out);
    eccflow_error error;
    invocation lookup = *call;
    lookup.pipeline = eccflow_pipeline_parse(call->runtime, "--catalogue", json, length, &error);
    if (!lookup.pipeline)
        report_error(&error);
    eccflow_graph *graph =
        lookup.pipeline && !apply_settings(call, lookup.pipeline) ? compile_invocation(&lookup) : NULL;
    eccflow_pipeline_free(lookup.pipeline);
    free(json);
    return graph;
}

/* A catalogue's reference time lies before the first orbit that can be measured, so --extrapolate is the default there.
 */
static int plan_catalogue(const invocation *call, batch_plan *plan) {
    bool is_decided = false;
    for (size_t i = 0; i < call->setting_count; i++)
        for (const char *const *name = (const char *[]){ECC_COL_TREF, ECC_COL_FREF, "extrapolate", NULL}; *name; name++)
            is_decided |= ends_with(call->settings[i].name, *name);
    if (!is_decided)
        eccflow_pipeline_set(call->pipeline, "extrapolate", "true", NULL);
    plan->metadata = compile_lookup(call);
    return plan->metadata ? ECCFLOW_OK : ECCFLOW_INVALID;
}

static int batch(invocation *call) {
    batch_view view;
    batch_plan plan;
    const char *shard = flag_value(call, "--shard"), *limit = flag_value(call, "--time-limit");
    /* The batch checks the inputs against the output itself, once it has left out its own earlier tables. */
    invocation stand_in = *call;
    stand_in.arguments = (const char *[]){BATCH_PLACEHOLDER};
    stand_in.argument_count = 1;
    if (plan_output(call, &view, &plan) || check_output_path(&stand_in, plan.output) ||
        (shard && plan_shard(shard, &plan)) || plan_time_limit(limit ? limit : DEFAULT_TIME_LIMIT, &plan) ||
        (flag_value(call, "--catalogue") && plan_catalogue(&stand_in, &plan)))
        return ECCFLOW_INVALID;
    if (!(plan.graph = compile_invocation(&stand_in))) {
        eccflow_graph_release(plan.metadata);
        return ECCFLOW_INVALID;
    }
    plan.list = flag_value(call, "--list");
    plan.workers = call->threads;
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, a crash would leave no status */
    catch_interrupts();
    eccflow_error error;
    const int status = conclude(&view, eccflow_run_batch(&plan, &error) ? NULL : &error);
    eccflow_graph_release(plan.metadata);
    eccflow_graph_release(plan.graph);
    return status;
}

static int merge(invocation *call) {
    batch_view view;
    batch_plan plan;
    if (!call->argument_count)
        return complain(ECCFLOW_INVALID, "name the shards: eccflow merge %s", call->command->usage);
    if (plan_output(call, &view, &plan) || check_output_path(call, plan.output))
        return ECCFLOW_INVALID;
    catch_interrupts();
    eccflow_error error;
    return conclude(&view, eccflow_merge_shards(&plan, &error) ? NULL : &error);
}

#define OUTPUT_FLAG "-o", "TABLE.csv", "the table to write; its provenance goes beside it"
#define RESTART_FLAG "--restart", NULL, "discard an unfinished batch of the same name"

static const flag batch_flags[] = {
    {OUTPUT_FLAG},
    {"-j", "N", "use N worker processes (default: one for each core; under MPI, one for each rank)"},
    {"--list", "FILE", "also take the paths in this file, one a line; - is standard input"},
    {"--catalogue", NULL,
     "add each run's masses, spins and catalogued e; without --tref or --fref, measure at its own reference time",
     .yields = true},
    {"--pipeline", "PIPELINE", "run this pipeline, with its own options, in place of measure's"},
    {"--time-limit", "SECONDS", "give up on a waveform after this long, or none (default " DEFAULT_TIME_LIMIT ")"},
    {"--shard", "I/N", "do only the I-th of N parts, counted from 0 or from 1; 'eccflow merge' joins them"},
    {RESTART_FLAG},
    {0}};
static const flag merge_flags[] = {{OUTPUT_FLAG}, {RESTART_FLAG}, {0}};

const command batch_command = {"batch",
                               "FILE|FOLDER... -o TABLE.csv [-j N] [OPTION...]",
                               "measure many waveforms into one table, on all cores or under MPI",
                               batch,
                               batch_flags,
                               .pipeline = "measure"};

const command merge_command = {"merge", "SHARD.csv... -o TABLE.csv", "join the shards of a batch into its table", merge,
                               merge_flags};
