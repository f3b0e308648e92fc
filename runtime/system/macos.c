/* Compiled and linked by tests/ports/macos, and never run. */
#include "system/system.h"

#include <crt_externs.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <mach-o/dyld.h>
#include <mach-o/getsect.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { WATCH_MICROSECONDS = 100000 };

char *program_path(void) {
    char path[2 * PATH_MAX];
    return _NSGetExecutablePath(path, &(uint32_t){sizeof path}) == 0 ? realpath(path, NULL) : NULL;
}

const char *program_name(void) {
    return (*_NSGetArgv())[0];
}

static pid_t watched_parent;

static void *watch_parent(void *unused) {
    (void)unused;
    while (getppid() == watched_parent)
        usleep(WATCH_MICROSECONDS);
    _exit(EXIT_FAILURE);
}

/* The kernel sends no signal for it, so a thread watches. */
void die_with_parent(pid_t parent) {
    pthread_t watcher;
    watched_parent = parent;
    if (pthread_create(&watcher, NULL, watch_parent, NULL) == 0)
        pthread_detach(watcher);
}

bool connect_sockets(int ends[2]) {
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return false;
    for (int end = 0; end < 2; end++) {
        fcntl(ends[end], F_SETFD, FD_CLOEXEC);
        setsockopt(ends[end], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
    }
    return true;
}

int current_processor(void) {
    return -1;
}

void move_thread_off(pthread_t thread, int processor) {
    (void)thread, (void)processor;
}

struct timespec modification_time(const struct stat *status) {
    return status->st_mtimespec;
}

struct timespec change_time(const struct stat *status) {
    return status->st_ctimespec;
}

void advise_reading(int descriptor, off_t start, int size) {
    fcntl(descriptor, F_RDADVISE, &(struct radvisory){.ra_offset = start, .ra_count = size});
}

void advise_huge_pages(void *memory, size_t size) {
    (void)memory, (void)size;
}

const char *library_naming(const void *address, const char *symbol) {
    Dl_info library;
    /* The system's own libraries share one table of names, which is very long. */
    if (!dladdr(address, &library) || (((const struct mach_header_64 *)library.dli_fbase)->flags & MH_DYLIB_IN_CACHE))
        return NULL;
    unsigned long size;
    const uint8_t *names = getsegmentdata(library.dli_fbase, SEG_LINKEDIT, &size);
    return names && memmem(names, size, symbol, strlen(symbol) + 1) ? library.dli_fname : NULL;
}

void visit_variables(const void *address, memory_visitor *visit, void *context) {
    Dl_info library;
    if (!dladdr(address, &library))
        return;
    for (const char *const *name = (const char *[]){SECT_DATA, SECT_BSS, SECT_COMMON, NULL}; *name; name++) {
        unsigned long size;
        const uint8_t *start = getsectiondata(library.dli_fbase, SEG_DATA, *name, &size);
        if (start)
            visit(start, size, context);
    }
}
