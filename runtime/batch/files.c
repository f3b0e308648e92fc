#include "batch/files.h"

#include "results/checksum.h"
#include "system/system.h"
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { DEEPEST_FOLDER = 4, READ_AHEAD_STEP = 128 << 10, READ_AHEAD_BYTES = 64 << 20 };

void free_paths(path_list *paths) {
    for (size_t i = 0; i < paths->count; i++)
        free(paths->items[i]);
    free(paths->items);
    *paths = (path_list){0};
}

bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool is_batch_provenance(const char *path) {
    char head[sizeof PROVENANCE_OPENING] = "";
    FILE *file = fopen(path, "re");
    const bool matches = file && fgets(head, sizeof head, file) && same(head, PROVENANCE_OPENING);
    if (file)
        fclose(file);
    return matches;
}

bool is_batch_product(const char *path) {
    if (!ends_with(path, ".csv"))
        return ends_with(path, ".csv" JOURNAL_ENDING) ||
               (ends_with(path, ".csv" PROVENANCE_ENDING) && is_batch_provenance(path));
    char *beside = format_text("%s" PROVENANCE_ENDING, path);
    const bool is_table = is_batch_provenance(beside);
    free(beside);
    return is_table;
}

static bool leads_back(const char *path, const struct stat *target) {
    char *above = copy_text(path);
    bool found = false;
    for (char *slash; !found && (slash = strrchr(above, '/'));) {
        struct stat status;
        *slash = '\0';
        found = stat(above, &status) == 0 && status.st_dev == target->st_dev && status.st_ino == target->st_ino;
    }
    free(above);
    return found;
}

/* A broken link stays, so that it gets a row. */
static bool is_worth_listing(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    return S_ISDIR(status.st_mode) ? !leads_back(path, &status) : S_ISREG(status.st_mode) && !is_batch_product(path);
}

path_list list_folder(const char *folder) {
    path_list paths = {0};
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char *path = format_text("%s%s%s", folder, ends_with(folder, "/") ? "" : "/", entry->d_name);
        if (entry->d_name[0] != '.' && is_worth_listing(path))
            APPEND(paths.items, paths.count) = path;
        else
            free(path);
    }
    if (listing)
        closedir(listing);
    if (paths.count)
        qsort(paths.items, paths.count, sizeof *paths.items, by_text);
    return paths;
}

typedef void file_visitor(const char *path, const struct stat *status, uint64_t *tally);

static void visit_files(const char *path, int levels, file_visitor *visit, uint64_t *tally) {
    struct stat status;
    if (stat(path, &status) != 0)
        return;
    if (S_ISREG(status.st_mode)) {
        visit(path, &status, tally);
    } else if (S_ISDIR(status.st_mode) && levels) {
        path_list entries = list_folder(path);
        for (size_t i = 0; i < entries.count; i++)
            visit_files(entries.items[i], levels - 1, visit, tally);
        free_paths(&entries);
    }
}

/* The change time also tells of a copy that kept the size and the modification time. */
static void stamp_file(const char *path, const struct stat *status, uint64_t *key) {
    const struct timespec modified = modification_time(status), changed = change_time(status);
    const int64_t stamp[] = {status->st_size,  (int64_t)status->st_ino, modified.tv_sec,
                             modified.tv_nsec, changed.tv_sec,          changed.tv_nsec};
    *key = XXH3_64bits_withSeed(stamp, sizeof stamp, XXH3_64bits_withSeed(path, strlen(path), *key));
}

uint64_t key_of_input(const char *path) {
    uint64_t key = XXH3_64bits(path, strlen(path));
    char *file = without_group(path);
    visit_files(file, DEEPEST_FOLDER, stamp_file, &key);
    free(file);
    return key;
}

/* In steps, since the kernel cuts each request to the device's window. */
static void advise_file(const char *path, const struct stat *status, uint64_t *advised) {
    const int descriptor = *advised < READ_AHEAD_BYTES ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return;
    for (off_t at = 0; at < status->st_size && *advised < READ_AHEAD_BYTES; at += READ_AHEAD_STEP) {
        advise_reading(descriptor, at, READ_AHEAD_STEP);
        *advised += READ_AHEAD_STEP;
    }
    close(descriptor);
}

void read_ahead(const char *path) {
    visit_files(path, 2, advise_file, &(uint64_t){0});
}
