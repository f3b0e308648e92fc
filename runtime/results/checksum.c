#include "results/checksum.h"

#include "base/base.h"
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static bool hash_file(XXH3_state_t *state, const char *path) {
    char buffer[1 << 16];
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = -1;
    while (descriptor >= 0 && (length = read(descriptor, buffer, sizeof buffer)) > 0)
        XXH3_128bits_update(state, buffer, (size_t)length);
    if (descriptor >= 0)
        close(descriptor);
    return length == 0;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool hash_path(XXH3_state_t *state, const char *path, int levels) {
    struct stat status;
    if (stat(path, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
        return false;
    if (S_ISREG(status.st_mode))
        return hash_file(state, path);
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

char *checksum_of(const char *path) {
    XXH3_state_t *state = XXH3_createState();
    char *text = NULL;
    if (state && XXH3_128bits_reset(state) == XXH_OK && hash_path(state, path, 2)) {
        const XXH128_hash_t hash = XXH3_128bits_digest(state);
        text = format_text("xxh128:%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    }
    XXH3_freeState(state);
    return text;
}
