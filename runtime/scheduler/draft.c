#include "scheduler/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

bool cannot_write(const char *path, eccflow_error *error) {
    set_error(error, ECCFLOW_FAILED, "cannot write %s: %s; check the folder, its permissions and the free space",
              strcmp(path, "-") == 0 ? "to standard output" : path, strerror(errno));
    return false;
}

/* Beside the target, so that a rename can replace it. */
static char *temporary_name(const draft *file, bool is_locked) {
    static atomic_uint serial;
    const char *scratch = getenv("TMPDIR"), *slash = strrchr(file->path, '/');
    const unsigned number = atomic_fetch_add(&serial, 1);
    if (file->is_stream)
        return format_text("%s/.eccflow-%d-%u.part", scratch && *scratch ? scratch : "/tmp", (int)getpid(), number);
    const int folder = slash ? (int)(slash + 1 - file->path) : 0;
    return is_locked ? format_text("%.*s.%s.part", folder, file->path, file->path + folder)
                     : format_text("%.*s.eccflow-%d-%u.part", folder, file->path, (int)getpid(), number);
}

static bool start(draft *file, const char *path, bool is_locked, eccflow_error *error) {
    struct stat status;
    const bool exists = strcmp(path, "-") != 0 && stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return cannot_write(path, error);
    }
    *file = (draft){.is_stream = strcmp(path, "-") == 0 || (exists && !S_ISREG(status.st_mode))};
    char *target = exists && !file->is_stream ? realpath(path, NULL) : NULL; /* write through a link */
    file->path = target ? target : copy_text(path);
    int descriptor = -1;
    do {
        free(file->temporary);
        file->temporary = temporary_name(file, is_locked);
        if (is_locked && unlink(file->temporary) != 0 && errno != ENOENT)
            break;
        descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file->is_stream ? 0600 : 0666);
    } while (descriptor < 0 && errno == EEXIST);
    if (descriptor >= 0) {
        if (target)
            fchmod(descriptor, status.st_mode | S_IWUSR);
        close(descriptor);
        return true;
    }
    cannot_write(file->is_stream ? file->temporary : path, error);
    free(file->path);
    free(file->temporary);
    return false;
}

bool draft_start(draft *file, const char *path, eccflow_error *error) {
    return start(file, path, false, error);
}

bool draft_start_locked(draft *file, const char *path, eccflow_error *error) {
    return start(file, path, true, error);
}

static bool copy_to_stream(int source, const char *path) {
    FILE *target = strcmp(path, "-") == 0 ? stdout : fopen(path, "wbe");
    if (!target)
        return false;
    char buffer[1 << 15];
    ssize_t length;
    flockfile(target);
    while ((length = read(source, buffer, sizeof buffer)) > 0 && fwrite(buffer, (size_t)length, 1, target) == 1)
        ;
    funlockfile(target);
    return (target == stdout ? fflush(target) : fclose(target)) == 0 && length == 0;
}

bool draft_finish(draft *file, bool keep, eccflow_error *error) {
    const int descriptor = keep ? open(file->temporary, O_RDONLY | O_CLOEXEC) : -1;
    if (file->is_stream)
        unlink(file->temporary); /* first, since a closed pipe ends the process */
    const bool placed =
        descriptor >= 0 && (file->is_stream ? copy_to_stream(descriptor, file->path)
                                            : fsync(descriptor) == 0 && rename(file->temporary, file->path) == 0);
    if (keep && !placed)
        cannot_write(file->path, error);
    if (descriptor >= 0)
        close(descriptor);
    if (!placed)
        unlink(file->temporary);
    free(file->path);
    free(file->temporary);
    return placed || !keep;
}
