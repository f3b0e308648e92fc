#include "results/checksum.h"

#include "base/base.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

/* Restarts keep their modes three levels down, beside checkpoints that would take minutes to read. */
enum { FOLDER_LEVELS = 3, LARGEST_HASHED_WHOLE = 32 << 20, SKIMMED_END = 1 << 20 };

static bool hash_range(XXH3_state_t *state, int descriptor, off_t from, off_t to) {
    char buffer[1 << 16];
    ssize_t length = 0;
    for (; from < to && (length = pread(descriptor, buffer, sizeof buffer, from)) > 0; from += length)
        XXH3_128bits_update(state, buffer, (size_t)length);
    return length >= 0;
}

static bool hash_file(XXH3_state_t *state, const char *path, off_t size, bool skims) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    if (skims)
        XXH3_128bits_update(state, &(int64_t){size}, sizeof(int64_t));
    const bool fine = hash_range(state, descriptor, 0, skims ? SKIMMED_END : size) &&
                      (!skims || hash_range(state, descriptor, size - SKIMMED_END, size));
    close(descriptor);
    return fine;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool hash_path(XXH3_state_t *state, const char *path, int levels) {
    struct stat status;
    if (stat(path, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
        return false;
    if (S_ISREG(status.st_mode))
        return hash_file(state, path, status.st_size, levels < FOLDER_LEVELS && status.st_size > LARGEST_HASHED_WHOLE);
    struct dirent **entries;
    const int count = levels ? scandir(path, &entries, NULL, by_bytes) : -1;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *inner = format_text("%s/%s", path, name);
        if (name[0] != '.' && hash_path(state, inner, levels - 1))
            XXH3_128bits_update(state, name, strlen(name) + 1);
        free(inner);
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
    return count >= 0;
}

char *without_group(const char *path) {
    char *file = copy_text(path);
    struct stat status;
    for (char *slash; stat(file, &status) != 0 && errno == ENOTDIR && (slash = strrchr(file, '/'));)
        *slash = '\0';
    return file;
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

char *name_beside(const char *path, const char *other) {
    char *file = without_group(path);
    const size_t length = strlen(file), folder = (size_t)folder_length(file);
    const bool is_within =
        !strncmp(other, file, length) && (!other[length] || other[length] == '/' || ends_with(file, "/"));
    const bool is_below = !strncmp(other, file, folder) && other[folder] != '/';
    free(file);
    return is_within ? NULL : is_below ? copy_text(other + folder) : realpath(other, NULL);
}

/* A file's place in the list stands for its name, which changes when the input is renamed. */
static void hash_beside(XXH3_state_t *state, const char *file, const cJSON *beside) {
    int64_t place = 0;
    for (const cJSON *item = beside ? beside->child : NULL; item; item = item->next, place++) {
        const char *name = cJSON_GetStringValue(item);
        char *path = name ? format_text("%.*s%s", *name == '/' ? 0 : folder_length(file), file, name) : NULL;
        if (path && hash_path(state, path, FOLDER_LEVELS))
            XXH3_128bits_update(state, &place, sizeof place);
        free(path);
    }
}

char *checksum_with(const char *path, const cJSON *beside) {
    XXH3_state_t *state = XXH3_createState();
    char *text = NULL, *file = without_group(path);
    if (state && XXH3_128bits_reset(state) == XXH_OK && hash_path(state, file, FOLDER_LEVELS)) {
        hash_beside(state, file, beside);
        const XXH128_hash_t hash = XXH3_128bits_digest(state);
        text = format_text("xxh128:%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    }
    free(file);
    XXH3_freeState(state);
    return text;
}

char *checksum_of(const char *path) {
    return checksum_with(path, NULL);
}
