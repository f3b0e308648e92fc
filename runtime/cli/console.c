/* Messages on standard error, and Ctrl-C. */
#include "cli/cli.h"

#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <unistd.h>

int complain(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    flockfile(stderr);
    fputs("eccflow: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    funlockfile(stderr);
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
