/* The files of a tar archive in the ustar, GNU or pax format. */
#include <eccflow/read/archive.h>
#include <eccflow/read/reader.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Numbers are octal text, and a field that is full has no zero at its end. */
typedef struct {
    char name[100], mode_and_owners[24], size[12], time[12], checksum[8], kind, link[100];
    char magic[6], version[2], owners_and_device[80], prefix[155], unused[12];
} tar_header;

enum { REGULAR = '0', OLD_REGULAR = '\0', GNU_LONG_NAME = 'L', PAX_RECORDS = 'x' };

bool ecc_is_archive(const unsigned char *head, size_t size) {
    return size >= ECC_TAR_BLOCK && !memcmp(head + offsetof(tar_header, magic), "ustar", 5);
}

static size_t read_octal(const char *field, size_t width) {
    size_t number = 0;
    for (size_t i = 0; i < width; i++)
        if (field[i] >= '0' && field[i] <= '7')
            number = 8 * number + (size_t)(field[i] - '0');
    return number;
}

/* The sum of the header's bytes, with spaces in place of the sum itself. */
static bool has_right_checksum(const tar_header *header) {
    tar_header blanked = *header;
    memset(blanked.checksum, ' ', sizeof blanked.checksum);
    size_t sum = 0;
    for (size_t i = 0; i < sizeof blanked; i++)
        sum += ((const unsigned char *)&blanked)[i];
    return sum == read_octal(header->checksum, sizeof header->checksum);
}

/* A long name is in the entry before its file, or else starts in the prefix, a field that GNU's format lacks. */
static const char *name_of(const ecc_call *call, const tar_header *header, const tar_header *before) {
    const char *body = (const char *)(before + 1);
    const size_t size = read_octal(before->size, sizeof before->size);
    if (before->kind == GNU_LONG_NAME)
        return ecc_text(call, "%.*s", (int)ecc_min_size(size, ECC_MAX_LINE), body);
    const char *record = before->kind == PAX_RECORDS ? memmem(body, size, " path=", 6) : NULL;
    if (record)
        return ecc_text(call, "%.*s", (int)strcspn(record + 6, "\n"), record + 6);
    const bool has_prefix = !memcmp(header->magic, "ustar", sizeof header->magic) && *header->prefix;
    return has_prefix ? ecc_text(call, "%.155s/%.100s", header->prefix, header->name)
                      : ecc_text(call, "%.100s", header->name);
}

static bool is_plain_file(const tar_header *header, const char *name) {
    return (header->kind == REGULAR || header->kind == OLD_REGULAR) && *ecc_base_name(name) != '.';
}

static size_t in_whole_blocks(size_t size) {
    return (size + ECC_TAR_BLOCK - 1) / ECC_TAR_BLOCK * ECC_TAR_BLOCK;
}

/* The order of the restarts. Files of one name stay in the order of the archive. */
static int by_path(const void *first, const void *second) {
    const ecc_member *a = first, *b = second;
    const int order = ecc_compare_names(a->path, b->path);
    return order ? order : (a->bytes.data > b->bytes.data) - (a->bytes.data < b->bytes.data);
}

ecc_status ecc_list_archive(const ecc_call *call, const char *path, ecc_bytes archive, ecc_members *members) {
    static const tar_header end_mark;
    const tar_header *before = &end_mark;
    *members = (ecc_members){0, ECC_SCRATCH(call, ecc_member, archive.size / ECC_TAR_BLOCK)};
    if (!members->items)
        return ECC_FAILED;
    for (size_t at = 0; at < archive.size;) {
        const tar_header *header = (const tar_header *)(archive.data + at);
        const size_t left = archive.size - at;
        if (!memcmp(header, &end_mark, ecc_min_size(left, ECC_TAR_BLOCK)))
            break;
        const size_t size = left < ECC_TAR_BLOCK ? 0 : read_octal(header->size, sizeof header->size);
        if (left < ECC_TAR_BLOCK + size || !has_right_checksum(header))
            return ecc_fail(call, "%s is a truncated or damaged tar archive, at byte %zu. Copy or download it again",
                            path, at);
        const char *name = name_of(call, header, before), *whole = name ? ecc_join(call, path, name) : NULL;
        if (!whole)
            return ECC_FAILED;
        if (is_plain_file(header, name))
            members->items[members->count++] = (ecc_member){whole, {archive.data + at + ECC_TAR_BLOCK, size}};
        before = header;
        at += ECC_TAR_BLOCK + in_whole_blocks(size);
    }
    qsort(members->items, members->count, sizeof *members->items, by_path);
    return ECC_OK;
}

static const char *search_stream(const ecc_call *call, gzFile stream, bool (*test)(const char *name)) {
    struct {
        tar_header header;
        char body[8 * ECC_TAR_BLOCK + 1];
    } before = {0};
    tar_header header;
    while (gzread(stream, &header, sizeof header) == sizeof header && has_right_checksum(&header) &&
           !ecc_cancelled(call)) {
        const char *name = name_of(call, &header, &before.header);
        if (!name || (is_plain_file(&header, name) && test(name)))
            return name;
        const size_t size = in_whole_blocks(read_octal(header.size, sizeof header.size));
        const bool holds_name =
            (header.kind == GNU_LONG_NAME || header.kind == PAX_RECORDS) && size < sizeof before.body;
        before.header = holds_name ? header : (tar_header){0};
        if (holds_name ? gzread(stream, before.body, (unsigned)size) < 0 : gzseek(stream, (z_off_t)size, SEEK_CUR) < 0)
            break;
    }
    return NULL;
}

const char *ecc_find_in_archive(const ecc_call *call, const char *path, bool (*test)(const char *name)) {
    unsigned char head[ECC_TAR_BLOCK];
    gzFile stream = ecc_is_archive(head, ecc_peek_through_gzip(path, head, sizeof head)) ? gzopen(path, "rbe") : NULL;
    if (!stream)
        return NULL;
    const char *name = search_stream(call, stream, test);
    gzclose(stream);
    return name;
}
