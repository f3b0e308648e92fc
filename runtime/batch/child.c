#include "batch/child.h"

#include "scheduler/job.h"
#include "system/system.h"
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

bool start_child(child *started, void (*body)(int socket, const void *context), const void *context,
                 eccflow_error *error) {
    int ends[2] = {-1, -1};
    const pid_t parent = getpid();
    fflush(NULL); /* or a plugin that calls exit() would write it all again */
    const pid_t pid = connect_sockets(ends) ? fork() : -1;
    if (pid == 0) {
        close(ends[0]);
        signal(SIGINT, SIG_IGN);
        signal(SIGTERM, SIG_IGN);
        die_with_parent(parent);
        body(ends[1], context);
        _exit(0);
    }
    if (pid < 0)
        set_error(error, ECCFLOW_FAILED, "cannot start a process: %s; use fewer, with -j", strerror(errno));
    for (int end = pid < 0 ? 0 : 1; end < 2 && ends[end] >= 0; end++)
        close(ends[end]);
    *started = pid < 0 ? (child){0} : (child){pid, ends[0]};
    return pid > 0;
}

int end_child(child *ended, double deadline) {
    int status = 0;
    if (!ended->pid)
        return status;
    shutdown(ended->socket, SHUT_RDWR); /* close() would not do: younger children have inherited this end */
    close(ended->socket);
    for (useconds_t nap = 100; waitpid(ended->pid, &status, WNOHANG) == 0; nap += nap < 5000 ? nap / 2 : 0) {
        if (seconds_now() >= deadline)
            kill(ended->pid, SIGKILL);
        /* A process inside a stalled read dies only when that returns. */
        if (seconds_now() >= deadline + 2)
            break;
        usleep(nap);
    }
    ended->pid = 0;
    return status;
}
