/* What the commands of the program share. They use the runtime's public interface only. */
#ifndef ECCFLOW_CLI_H
#define ECCFLOW_CLI_H

#include "base/base.h"
#include <stdio.h>

/* `value` names the argument in the help; NULL makes it a switch. A table ends with {0}. */
typedef struct {
    const char *name, *value, *help;
    const char *words; /* "a|b|c" if the value is one of a few */
    bool yields;       /* to a parameter of that name in the user's pipeline, which release 1.0 allowed */
} flag;

typedef struct invocation invocation;

typedef struct {
    const char *name, *usage, *summary;
    int (*run)(invocation *); /* NULL if the Python package runs it */
    const flag *flags;
    /* The shipped pipeline that it runs, whose parameters are further flags; FIRST_ARGUMENT if the user names it. */
    const char *pipeline;
    bool writes_results; /* takes -o, --json, --csv, -j and --trace */
    /* If set, the results are always gathered, with their times, and this writes the table. */
    int (*present)(const invocation *, const eccflow_output *table, const char *provenance);
    /* If set, a pipeline that the flags ask for in place of `pipeline`, to be freed, or NULL. */
    char *(*other_pipeline)(const invocation *);
    bool is_brief; /* on one small file it is quickest on one thread */
    bool answers;  /* on a terminal it shows one screen, in place of the table */
} command;
#define FIRST_ARGUMENT ""

typedef struct {
    char *name;
    const char *value;
} setting;

struct invocation {
    const command *command;
    eccflow_runtime *runtime;
    eccflow_pipeline *pipeline; /* with every flag and --set applied */
    const char **arguments;
    setting *flags, *settings; /* the command's own flags; parameters and NODE.OPTION */
    size_t argument_count, flag_count, setting_count;
    const char *pipeline_name;
    char *other_pipeline;
    const char *const *other_inputs; /* files that are read, and not named on the command line */
    size_t other_input_count;
    size_t threads; /* 0 is one for each core */
};

extern const flag common_flags[], pipeline_flags[], result_flags[];
/* Ends with NULL. */
extern const command *const commands[];

/* Returns an exit status, having said what is wrong. */
int parse_invocation(invocation *call, int count, char **words);
void free_invocation(invocation *call);
/* The last value given to one of the command's flags, such as "--json" ("" for a switch), or NULL. */
const char *flag_value(const invocation *call, const char *name);
int apply_settings(const invocation *call, eccflow_pipeline *pipeline);

/* Prints "eccflow: ..." to standard error, and returns the status. */
int complain(int status, const char *format, ...) PRINTF_LIKE(2);
/* The same under another label. On a terminal, both break their lines between words. */
void print_labelled(const char *label, const char *format, ...) PRINTF_LIKE(2);
int report_error(const eccflow_error *error);
/* Prints an output's warnings and failure, and returns its status. Warnings alone need no job. */
int report_output(const eccflow_job *job, const eccflow_output *output);

/* From here on Ctrl-C stops watched jobs, and not the process. */
void catch_interrupts(void);
bool was_interrupted(void *unused);
/* From here on a plugin that crashes is named, and the exit status is 1. */
void catch_crashes(void);

/* Compiles the invocation's pipeline for its files. NULL, having said what is wrong. */
eccflow_graph *compile_invocation(invocation *call);
/* A job that Ctrl-C stops; `input` may be NULL. NULL, having said what is wrong. */
eccflow_job *start_job(eccflow_graph *graph, const char *input);
/* Runs the pipeline on each file and writes the result where the flags say. */
int run_invocation(invocation *call);
/* Writes an output where -o, --json and --csv say. */
int write_result(const invocation *call, const eccflow_output *output, const char *provenance);
/* The result on one screen: whether to show it, what to do before compiling, the screen, and the warnings under it. */
bool wants_answer(const invocation *call);
void keep_answer_parts(invocation *call);
int show_answer(const invocation *call, eccflow_job *measured);
int report_beside_answer(const eccflow_job *job, const eccflow_output *result);
/* Refuses an output that is one of the inputs. */
int check_output_path(const invocation *call, const char *path);
/* The three steps of --save: before compiling, before running, and after each job. They return an exit status. */
int keep_saved_outputs(invocation *call);
int check_saved_files(const invocation *call, const eccflow_graph *graph);
int save_outputs(const invocation *call, const eccflow_graph *graph, eccflow_job *job);
/* Also refuses the file that -o names. */
int check_figure_path(const invocation *call, const char *path);
void print_trace(const eccflow_graph *graph, const eccflow_job *job);

/* Becomes the Python package's command, for these words. If it returns, it has said what is wrong. */
int hand_over_to_python(int count, char **words);
/* NULL, unless the program is running inside Python. */
extern bool (*add_python_file)(eccflow_runtime *runtime, const char *path, eccflow_error *error);
/* Whether the words name a Python file as a plugin, and Python is not running yet. */
bool needs_python(int count, char **words);
/* eccflow_add_plugins, for Python files too. */
bool add_plugins(eccflow_runtime *runtime, const char *path, eccflow_error *error);

/* Replaces one character by another throughout, and returns the text. */
char *respell(char *text, char from, char to);
/* The folder that holds bin, lib, include and share. Free it. */
char *installed_prefix(const eccflow_runtime *runtime);
/* The text of a file under share. NULL, having said what is wrong. Free it. */
char *read_shipped(const eccflow_runtime *runtime, const char *name);
/* Compiles a pipeline that will not run; one that needs a file is checked as it would be with one. */
eccflow_graph *compile_for_show(eccflow_pipeline *pipeline, eccflow_error *error);

#define PURPOSE "eccflow measures the eccentricity and mean anomaly of compact binaries from their waveforms."
#define EXIT_STATUSES "0 measured, 1 could not read or measure, 2 wrong call or pipeline."

/* What --help, the man page and shell completion all say of one flag or parameter. */
typedef struct {
    char *name, *term, *text;
    char *words;       /* as in a flag */
    const char *value; /* likewise */
} help_entry;
typedef struct {
    help_entry *entries;
    size_t parameter_count, own_count, count; /* parameters come first, and the flags of all commands last */
} help_list;
help_list list_help(const invocation *call);
void free_help(help_list help);

void print_overview(FILE *out);
void print_stage_reference(eccflow_runtime *runtime);
void print_command_help(invocation *call);
/* One entry of a help list: the term, then wrapped text. */
void print_entry(const char *term, const char *text);
/* "help (what it takes; default D)". Free it. */
char *explain_option(const ecc_option *option, const char *preset);

#endif
