/* Messages on standard error, Ctrl-C, and crashes. */
#include "cli/cli.h"

#include <eccflow/write/write.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <unistd.h>

/* Labels are as wide as "eccflow: ". */
enum { LABEL_WIDTH = 9, LINE_WIDTH = 80 };

static void print_message(const char *label, const char *format, va_list arguments) {
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        abort();
    flockfile(stderr);
    fprintf(stderr, "%-*s", LABEL_WIDTH, label);
    if (isatty(STDERR_FILENO))
        ecc_write_wrapped(stderr, text, LABEL_WIDTH, LABEL_WIDTH, LINE_WIDTH);
    else
        fprintf(stderr, "%s\n", text);
    funlockfile(stderr);
    free(text);
}

void print_labelled(const char *label, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_message(label, format, arguments);
    va_end(arguments);
}

int complain(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_message("eccflow:", format, arguments);
    va_end(arguments);
    return status;
}

int report_error(const eccflow_error *error) {
    return complain((int)error->status, "%s", error->message);
}

int report_output(const eccflow_job *job, const eccflow_output *output) {
    const char *subject = job ? eccflow_job_input(job) : NULL;
    const char *colon = subject ? ": " : "";
    for (size_t i = 0; i < output->warning_count; i++)
        complain(ECCFLOW_OK, "%s%swarning: %s [%s]", subject ? subject : "", colon, output->warnings[i].message,
                 output->warnings[i].flag);
    if (output->status == ECCFLOW_OK || output->status == ECCFLOW_INTERRUPTED)
        return (int)output->status;
    if (subject && strstr(output->failure, subject))
        subject = colon = "";
    return complain((int)output->status, "%s%s%s (node '%s') [%s]", subject ? subject : "", colon, output->failure,
                    output->failed_node, eccflow_failure_kind(job, output));
}

static atomic_bool interrupted;

/* The first signal asks the stages to stop and tidy up. One that does not listen gets a second to finish. */
static void on_signal(int number) {
    if (number == SIGALRM || atomic_exchange(&interrupted, true))
        _exit(ECCFLOW_INTERRUPTED);
    alarm(1);
}

void catch_interrupts(void) {
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
}

bool was_interrupted(void *unused) {
    (void)unused;
    return atomic_load(&interrupted);
}

static const int crash_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static struct sigaction earlier_actions[NSIG];
static pid_t first_process;

/* A child of batch or check-plugin names the plugin too. It then dies of the signal, which its parent reports. */
static void on_crash(int number, siginfo_t *about, void *unused) {
    (void)unused;
    static atomic_flag has_spoken = ATOMIC_FLAG_INIT;
    char culprit[2048], line[sizeof culprit + 200];
    const bool was_sent = about->si_code <= 0, is_child = getpid() != first_process;
    if ((!was_sent || about->si_pid == getpid()) && eccflow_describe_crash(culprit, sizeof culprit)) {
        while (atomic_flag_test_and_set(&has_spoken))
            pause();
        const int length = snprintf(line, sizeof line, "eccflow: %s (%s)%s\n", culprit, strsignal(number),
                                    is_child ? "" : "; run 'eccflow check-plugin' on that plugin");
        (void)!write(STDERR_FILENO, line, (size_t)length);
        if (!is_child)
            _exit(ECCFLOW_FAILED);
    }
    sigaction(number, &earlier_actions[number], NULL);
    if (was_sent) /* a fault comes again by itself */
        raise(number);
}

void catch_crashes(void) {
    const struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    first_process = getpid();
    eccflow_expect_crashes();
    for (size_t i = 0; i < sizeof crash_signals / sizeof *crash_signals; i++)
        sigaction(crash_signals[i], &action, &earlier_actions[crash_signals[i]]);
}
