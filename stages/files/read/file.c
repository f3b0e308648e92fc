#include <dirent.h>
#include <eccflow/read/encoding.h>
#include <eccflow/read/file.h>
#include <eccflow/read/reader.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool ecc_is_file(const char *path) {
    struct stat about;
    return !stat(path, &about) && S_ISREG(about.st_mode);
}

bool ecc_is_folder(const char *path) {
    struct stat about;
    return !stat(path, &about) && S_ISDIR(about.st_mode);
}

const char *ecc_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool ecc_ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && !strcmp(text + length - tail, ending);
}

const char *ecc_join(const ecc_call *call, const char *folder, const char *name) {
    const size_t room = strlen(folder) + strlen(name) + 2;
    char *path = ECC_SCRATCH(call, char, room);
    if (path)
        snprintf(path, room, "%s%s%s", folder, *folder && !ecc_ends_with(folder, "/") ? "/" : "", name);
    return path;
}

size_t ecc_peek(const char *path, uint64_t offset, void *buffer, size_t room) {
    const int file = ecc_is_file(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return 0;
    size_t done = 0;
    while (done < room) {
        const ssize_t got = pread(file, (char *)buffer + done, room - done, (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            break;
        done += got > 0 ? (size_t)got : 0;
    }
    close(file);
    return done;
}

static ecc_status fail_with_errno(const ecc_call *call, const char *path) {
    char reason[128];
    return ecc_fail(call, "%s cannot be read: %s", path, ecc_error_text(errno, reason, sizeof reason));
}

ecc_status ecc_new_bytes(const ecc_call *call, size_t size, ecc_bytes *bytes) {
    *bytes = (ecc_bytes){ECC_SCRATCH(call, unsigned char, size + ECC_PADDING), size};
    if (bytes->data)
        memset(bytes->data + size, 0, ECC_PADDING);
    return bytes->data ? ECC_OK : ECC_FAILED;
}

void ecc_note_file(const ecc_call *call, const char *path) {
    if (call->host->size > offsetof(ecc_host, note_file))
        call->host->note_file(call, path);
}

ecc_status ecc_read_file(const ecc_call *call, const char *path, ecc_bytes *bytes) {
    enum { PORTION = 1 << 26 };
    struct stat about;
    ecc_note_file(call, path);
    if (stat(path, &about) || access(path, R_OK) || !S_ISREG(about.st_mode))
        return ecc_check_file(call, path) ? ECC_FAILED : fail_with_errno(call, path);
    if (ecc_check_expansion(call, path, (double)about.st_size, (double)about.st_size))
        return ECC_FAILED;
    if (ecc_new_bytes(call, (size_t)about.st_size, bytes))
        return ECC_FAILED;
    for (size_t done = 0; done < bytes->size; done += PORTION) {
        const size_t portion = ecc_min_size(PORTION, bytes->size - done);
        if (ecc_cancelled(call))
            return ECC_FAILED;
        if (ecc_peek(path, done, bytes->data + done, portion) != portion)
            return ecc_fail(call, "%s could not be read to its end; is something writing to it?", path);
    }
    return ECC_OK;
}

static ecc_status check_lines(const ecc_call *call, const char *path, const char *text, size_t length) {
    const char *line = text;
    for (size_t number = 1; line < text + length; number++) {
        const char *end = ecc_find_or_end(line, '\n');
        if (end - line > ECC_MAX_LINE)
            return ecc_fail(call, "%s: line %zu is longer than the limit of %d characters; is this the right file?",
                            path, number, ECC_MAX_LINE);
        if (!*end && end < text + length)
            return ecc_fail(call, "%s is no text, or is damaged: line %zu holds a zero byte. Save or copy it again",
                            path, number);
        line = end + 1;
    }
    return ECC_OK;
}

ecc_status ecc_read_side_file(const ecc_call *call, const char *path, char **text) {
    struct stat about;
    ecc_bytes bytes;
    if (!stat(path, &about) && about.st_size > ECC_MAX_SIDE_FILE)
        return ecc_fail(call, "%s is larger than the limit of %d MiB; is this the right file?", path,
                        ECC_MAX_SIDE_FILE >> 20);
    if (ecc_read_file(call, path, &bytes) || ecc_gunzip_text(call, path, &bytes))
        return ECC_FAILED;
    *text =
        ecc_code_unit(bytes.data, bytes.size) == 1 ? (char *)bytes.data : ECC_SCRATCH(call, char, 2 * bytes.size + 1);
    return *text ? check_lines(call, path, *text, ecc_decode_text(bytes.data, bytes.size, *text)) : ECC_FAILED;
}

ecc_status ecc_add_name(const ecc_call *call, ecc_names *names, const char *name) {
    if (names->count == ECC_MAX_ENTRIES)
        return ecc_fail(call, "a folder or file lists more than %d entries, which is the limit", ECC_MAX_ENTRIES);
    if (names->count == names->room) {
        const size_t room = 2 * names->room + 16;
        const char **items = ECC_SCRATCH(call, const char *, room);
        if (!items)
            return ECC_FAILED;
        for (size_t i = 0; i < names->count; i++)
            items[i] = names->items[i];
        *names = (ecc_names){names->count, room, items};
    }
    const char *copy = name ? ecc_join(call, "", name) : NULL;
    if (copy)
        names->items[names->count++] = copy;
    return copy ? ECC_OK : ECC_FAILED;
}

static int compare_names(const void *a, const void *b) {
    return ecc_compare_names(*(const char *const *)a, *(const char *const *)b);
}

ecc_status ecc_list_folder(const ecc_call *call, const char *folder, ecc_names *paths) {
    *paths = (ecc_names){0};
    DIR *listing = opendir(folder);
    if (!listing)
        return fail_with_errno(call, folder);
    ecc_status status = ECC_OK;
    for (const struct dirent *entry; !status && (entry = readdir(listing));)
        if (entry->d_name[0] != '.')
            status = ecc_add_name(call, paths, ecc_join(call, folder, entry->d_name));
    closedir(listing);
    if (paths->count)
        qsort(paths->items, paths->count, sizeof *paths->items, compare_names);
    return status;
}

/* Not output-0003-active, which links to the restart that is running. */
static bool is_restart(const char *name) {
    return !strncmp(name, "output-", 7) && name[7] && !name[7 + strspn(name + 7, "0123456789")];
}

static ecc_status add_simulation_files(const ecc_call *call, const char *folder, int depth, ecc_names *paths) {
    ecc_names entries;
    if (ecc_list_folder(call, folder, &entries))
        return ECC_FAILED;
    for (size_t i = 0; i < entries.count; i++) {
        const char *path = entries.items[i], *name = ecc_base_name(path);
        const bool belongs = depth == 1 || (depth == 0 && (is_restart(name) || !strcmp(name, "data")));
        if (belongs && ecc_is_folder(path) ? add_simulation_files(call, path, depth + 1, paths)
                                           : ecc_add_name(call, paths, path))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status ecc_list_simulation(const ecc_call *call, const char *folder, ecc_names *paths) {
    *paths = (ecc_names){0};
    return add_simulation_files(call, folder, is_restart(ecc_base_name(folder)), paths);
}

void ecc_convert_numbers(ecc_number_format format, const unsigned char *stored, size_t stride, size_t count,
                         double *numbers) {
    const bool swapped = format.big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    if (format.size == 8 && stride == 8 && !swapped && !format.is_integer) {
        if ((const void *)stored != numbers)
            memcpy(numbers, stored, 8 * count);
        return;
    }
    for (size_t i = count; i-- > 0;) { /* backwards, since single precision grows */
        union {
            uint64_t bits64;
            uint32_t bits32;
            int64_t integer64;
            int32_t integer32;
            double real64;
            float real32;
        } number;
        if (format.size == 8) {
            memcpy(&number.bits64, stored + i * stride, 8);
            number.bits64 = swapped ? __builtin_bswap64(number.bits64) : number.bits64;
            numbers[i] = format.is_integer ? (double)number.integer64 : number.real64;
        } else {
            memcpy(&number.bits32, stored + i * stride, 4);
            number.bits32 = swapped ? __builtin_bswap32(number.bits32) : number.bits32;
            numbers[i] = format.is_integer ? (double)number.integer32 : number.real32;
        }
    }
}
