#include "batch/journal.h"

#include "batch/files.h"
#include "scheduler/draft.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static uint64_t seal_of(const message *item) {
    return XXH3_64bits(&item->size, message_bytes(item) - offsetof(message, size));
}

message *read_from_journal(const journal *self, uint64_t offset) {
    message head;
    if (offset + sizeof head > self->end || pread(self->descriptor, &head, sizeof head, (off_t)offset) != sizeof head ||
        !head.size || head.size > self->end - offset - sizeof head)
        return NULL;
    message *item = malloc(message_bytes(&head));
    if (item && pread(self->descriptor, item, message_bytes(&head), (off_t)offset) == (ssize_t)message_bytes(&head) &&
        item->size == head.size && item->seal == seal_of(item))
        return item;
    free(item);
    return NULL;
}

uint64_t append_to_journal(journal *self, message *item, eccflow_error *error) {
    item->seal = seal_of(item);
    for (size_t done = 0; done < message_bytes(item);) {
        const ssize_t written =
            pwrite(self->descriptor, (char *)item + done, message_bytes(item) - done, (off_t)(self->end + done));
        if (written <= 0)
            return cannot_write(self->path, error);
        done += (size_t)written;
    }
    self->end += message_bytes(item);
    return self->end - message_bytes(item);
}

/* A lock of fcntl ends with the process, and workers do not inherit it. Some cluster file systems have none. */
static bool take_file(journal *self, eccflow_error *error) {
    const int descriptor = open(self->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return cannot_write(self->path, error);
    struct stat status;
    const bool is_held =
        fcntl(descriptor, F_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0 && (errno == EAGAIN || errno == EACCES);
    if (is_held || fstat(descriptor, &status) != 0 || !status.st_nlink) {
        close(descriptor);
        return refuse(error, "another batch is writing %s; wait for it, or choose another output", self->path);
    }
    self->descriptor = descriptor;
    self->end = (uint64_t)status.st_size;
    return true;
}

static uint64_t sound_end(const journal *self) {
    uint64_t end = self->start;
    for (message *item; (item = read_from_journal(self, end)); free(item))
        end += message_bytes(item);
    return end;
}

bool open_journal(journal *self, const char *output, const char *settings, bool restart, eccflow_error *error) {
    *self = (journal){.path = format_text("%s" JOURNAL_ENDING, output), .descriptor = -1};
    if (!take_file(self, error))
        return false;
    message *first = restart ? NULL : read_from_journal(self, 0);
    const bool agrees = first && same(first->text, settings);
    self->start = first ? message_bytes(first) : 0;
    self->end = first ? sound_end(self) : 0;
    free(first);
    if (!agrees && self->end > self->start)
        return refuse(error,
                      "%s holds an unfinished batch with another pipeline, other options or another version. Repeat "
                      "that command to finish it, or add --restart to discard it",
                      self->path);
    if (!agrees)
        self->start = self->end = 0;
    if (ftruncate(self->descriptor, (off_t)self->end) != 0)
        return cannot_write(self->path, error);
    if (agrees)
        return true;
    first = new_message(SETTINGS, settings);
    append_to_journal(self, first, error);
    free(first);
    self->start = self->end;
    return self->start;
}

void close_journal(journal *self, bool remove) {
    if (self->path && self->descriptor >= 0) {
        if (remove || self->end == self->start)
            unlink(self->path);
        close(self->descriptor);
    }
    free(self->path);
}
