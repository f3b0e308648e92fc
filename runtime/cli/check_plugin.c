/* check-plugin: the conformance checks, in a child process, so that a crash, an exit or a hang is one more finding. */
#include "cli/cli.h"

#include "system/system.h"
#include <eccflow/check.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { USUAL_SECONDS = 60, LONGEST_EXCERPT = 4000 };

typedef struct {
    invocation *call;
    eccflow_check_plan plan;
    char *log; /* the file that takes what the child prints */
    int seconds;
    size_t next, failures;
    bool is_over, is_complete;
} examination;

static void run_child(const examination *exam, pid_t parent, int findings) {
    die_with_parent(parent);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    const int log = open(exam->log, O_WRONLY | O_CREAT | O_APPEND, 0600);
    if (log < 0 || dup2(log, STDOUT_FILENO) < 0 || dup2(log, STDERR_FILENO) < 0)
        _exit(ECCFLOW_FAILED);
    eccflow_listen(exam->call->runtime, NULL, NULL);
    eccflow_checker *checker = eccflow_checker_new(exam->call->runtime, &exam->plan);
    for (size_t check = exam->next; eccflow_check_name(check); check++) {
        const eccflow_finding finding = eccflow_check(checker, check);
        fflush(NULL);
        if (write(findings, &finding, sizeof finding) != sizeof finding ||
            (check < ECCFLOW_BASIC_CHECKS && finding.verdict != ECCFLOW_CHECK_PASSED))
            break;
    }
    eccflow_checker_free(checker);
    exit(ECCFLOW_OK); /* and not _exit, so that a sanitizer looks for leaks */
}

static void print_row(examination *exam, const char *name, eccflow_verdict verdict, const char *message) {
    char *term = format_text("%-7s%s", (const char *[]){"ok", "FAILED", "skip"}[verdict], name);
    print_entry(term, message);
    fflush(stdout);
    free(term);
    exam->failures += verdict == ECCFLOW_CHECK_FAILED;
}

static void record(examination *exam, eccflow_verdict verdict, const char *message) {
    print_row(exam, eccflow_check_name(exam->next), verdict, message);
    exam->is_complete = !eccflow_check_name(exam->next + 1);
    exam->is_over = exam->is_complete || (exam->next < ECCFLOW_BASIC_CHECKS && verdict != ECCFLOW_CHECK_PASSED);
    exam->next++;
}

static bool has_printed(const examination *exam) {
    struct stat status;
    return stat(exam->log, &status) == 0 && status.st_size > 0;
}

/* Shows what the child has printed, such as a sanitizer's report, and forgets it. */
static void show_log(const examination *exam) {
    char text[LONGEST_EXCERPT + 1] = "", *rest;
    FILE *log = fopen(exam->log, "re");
    if (!log)
        return;
    text[fread(text, 1, LONGEST_EXCERPT, log)] = '\0';
    fclose(log);
    unlink(exam->log);
    for (const char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        printf("    | %s\n", line);
}

static char *explain_end(const examination *exam, int status, bool timed_out) {
    const char *hint =
        eccflow_check_name(exam->next + 1) ? "" : "; test each result of ECC_SCRATCH and ECC_KEEP for NULL";
    if (timed_out)
        return format_text("it did not finish in %d s; it hangs, or needs a longer --timeout", exam->seconds);
    if (WIFSIGNALED(status))
        return format_text("it crashed: %s%s", strsignal(WTERMSIG(status)), hint);
    return format_text("it ended the process, with status %d; a stage returns ECC_FAILED%s", WEXITSTATUS(status), hint);
}

/* Runs checks from the next on, until the child ends. False if none could be started. */
static bool follow_child(examination *exam) {
    int ends[2];
    fflush(NULL);
    const pid_t parent = getpid(), child = connect_sockets(ends) ? fork() : -1;
    if (child < 0)
        return false;
    if (child == 0)
        run_child(exam, parent, ends[1]);
    close(ends[1]);
    eccflow_finding finding;
    int ready, status;
    while ((ready = poll(&(struct pollfd){ends[0], POLLIN}, 1, 1000 * exam->seconds)) > 0 &&
           recv(ends[0], &finding, sizeof finding, MSG_WAITALL) == sizeof finding)
        record(exam, finding.verdict, finding.message);
    if (ready <= 0)
        kill(child, SIGKILL);
    waitpid(child, &status, 0);
    close(ends[0]);
    if (was_interrupted(NULL) || (exam->is_over && status == 0))
        return true;
    char *end = explain_end(exam, status, ready == 0);
    if (exam->is_over)
        print_row(exam, "exit", ECCFLOW_CHECK_FAILED, "the process did not end cleanly after the checks");
    else
        record(exam, ECCFLOW_CHECK_FAILED, end);
    show_log(exam);
    free(end);
    return true;
}

static int examine(examination *exam) {
    catch_interrupts();
    while (!exam->is_over && !was_interrupted(NULL))
        if (!follow_child(exam))
            return complain(ECCFLOW_FAILED, "cannot start a process for the checks: %s", strerror(errno));
    if (was_interrupted(NULL))
        return complain(ECCFLOW_INTERRUPTED, "interrupted");
    if (has_printed(exam))
        print_row(exam, "silence", ECCFLOW_CHECK_FAILED,
                  "it prints, which spoils results on standard output; use ecc_log or ecc_warn");
    else if (exam->is_complete)
        print_row(exam, "silence", ECCFLOW_CHECK_PASSED, "it prints nothing");
    show_log(exam);
    printf("%s %s\n", exam->plan.stage, exam->failures ? "fails" : exam->is_complete ? "passes" : "was not run");
    return exam->failures ? ECCFLOW_FAILED : exam->is_complete ? ECCFLOW_OK : ECCFLOW_INVALID;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int examine_in_scratch_folder(examination *exam) {
    const char *scratch = getenv("TMPDIR");
    char *top = format_text("%s/eccflow-check-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    const bool made = mkdtemp(top);
    char *folder = format_text("%s/written", top);
    exam->plan.folder = folder;
    exam->log = format_text("%s/printed", top);
    const int status = made && mkdir(folder, 0700) == 0
                           ? examine(exam)
                           : complain(ECCFLOW_FAILED, "cannot make %s: %s; set TMPDIR", top, strerror(errno));
    if (made)
        nftw(top, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(exam->log);
    free(folder);
    free(top);
    return status;
}

static int check_plugin(invocation *call) {
    const char *timeout = flag_value(call, "--timeout");
    char *end = "";
    const long seconds = timeout ? strtol(timeout, &end, 10) : USUAL_SECONDS;
    if (*end || seconds < 1 || seconds > 86400)
        return complain(ECCFLOW_INVALID, "--timeout %s: give a whole number of seconds, from 1 to 86400", timeout);
    if (call->argument_count < 1 || call->argument_count > 2)
        return complain(ECCFLOW_INVALID,
                        "name one plugin, and for a reader one file: eccflow check-plugin NAME.so [FILE]");
    if (ends_with(call->arguments[0], ".c"))
        return complain(ECCFLOW_INVALID, "%s is a source file; build it, and give the .so", call->arguments[0]);
    const char **options = allocate(call->flag_count + 1, sizeof *options);
    for (size_t i = 0, count = 0; i < call->flag_count; i++)
        if (same(call->flags[i].name, "--set"))
            options[count++] = call->flags[i].value;
    examination exam = {call,
                        {.size = sizeof exam.plan,
                         .stage = call->arguments[0],
                         .sample = call->argument_count > 1 ? call->arguments[1] : NULL,
                         .pipeline = flag_value(call, "--within"),
                         .options = options,
                         .expects_failure = flag_value(call, "--expect-failure")},
                        .seconds = (int)seconds};
    const int status = examine_in_scratch_folder(&exam);
    free(options);
    return status;
}

static const flag flags[] = {{"--set", "OPTION=VALUE", "set one of the stage's options"},
                             {"--within", "PIPELINE.json", "take the stage's inputs from this pipeline, which uses it"},
                             {"--expect-failure", NULL, "check how the stage refuses its input"},
                             {"--timeout", "SECONDS", "the time that one check may take (default 60)"},
                             {0}};

const command check_plugin_command = {"check-plugin", "NAME.so | STAGE [FILE] [OPTION...]",
                                      "check that a plugin gives known answers and keeps the rules", check_plugin,
                                      flags};
