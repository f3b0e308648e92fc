/* As much of the zip format as .npz files use: stored or deflated entries, with 32-bit or 64-bit sizes. */
#include "numpy.h"
#include <string.h>
#include <zlib.h>

enum { END_SIZE = 22, LOCATOR_SIZE = 20, END64_SIZE = 56, ENTRY_SIZE = 46, LOCAL_SIZE = 30 };
enum { STORED = 0, DEFLATED = 8 };

static bool has_record(ecc_bytes zip, uint64_t at, size_t size, const char *signature) {
    return at <= zip.size && size <= zip.size - at && !memcmp(zip.data + at, signature, 4);
}

static bool find_directory(ecc_bytes zip, uint64_t *count, uint64_t *start) {
    size_t end = zip.size;
    while (end > 0 && zip.size - end <= END_SIZE + UINT16_MAX && !has_record(zip, end, END_SIZE, "PK\5\6"))
        end--;
    if (!has_record(zip, end, END_SIZE, "PK\5\6"))
        return false;
    *count = little_endian(zip.data + end + 10, 2);
    *start = little_endian(zip.data + end + 16, 4);
    if (end < LOCATOR_SIZE || !has_record(zip, end - LOCATOR_SIZE, LOCATOR_SIZE, "PK\6\7"))
        return true;
    const uint64_t end64 = little_endian(zip.data + end - LOCATOR_SIZE + 8, 8);
    if (!has_record(zip, end64, END64_SIZE, "PK\6\6"))
        return false;
    *count = little_endian(zip.data + end64 + 32, 8);
    *start = little_endian(zip.data + end64 + 48, 8);
    return true;
}

/* The extra field with tag 1 holds, in this order, those of the three values that did not fit in 32 bits. */
static void widen(const unsigned char *extra, size_t size, uint64_t *const values[3]) {
    for (size_t at = 0; at + 4 <= size; at += 4 + little_endian(extra + at + 2, 2))
        for (size_t k = 0, from = at + 4; little_endian(extra + at, 2) == 1 && k < 3 && from + 8 <= size; k++)
            if (*values[k] == UINT32_MAX) {
                *values[k] = little_endian(extra + from, 8);
                from += 8;
            }
}

/* Reads the entry at *at, but for its name, and moves on to the next. */
static bool read_entry(ecc_bytes zip, uint64_t *at, zip_entry *entry, size_t *name_size) {
    if (!has_record(zip, *at, ENTRY_SIZE, "PK\1\2"))
        return false;
    const unsigned char *record = zip.data + *at;
    const size_t extra_size = little_endian(record + 30, 2);
    *name_size = little_endian(record + 28, 2);
    *at += ENTRY_SIZE + *name_size + extra_size + little_endian(record + 32, 2);
    if (*at > zip.size)
        return false;
    *entry = (zip_entry){.packed_size = little_endian(record + 20, 4),
                         .size = little_endian(record + 24, 4),
                         .method = (uint32_t)little_endian(record + 10, 2),
                         .checksum = (uint32_t)little_endian(record + 16, 4)};
    uint64_t local = little_endian(record + 42, 4);
    widen(record + ENTRY_SIZE + *name_size, extra_size, (uint64_t *const[]){&entry->size, &entry->packed_size, &local});
    if (!has_record(zip, local, LOCAL_SIZE, "PK\3\4"))
        return false;
    local += LOCAL_SIZE + little_endian(zip.data + local + 26, 2) + little_endian(zip.data + local + 28, 2);
    if (local > zip.size || entry->packed_size > zip.size - local)
        return false;
    entry->packed = zip.data + local;
    return true;
}

ecc_status list_zip(const ecc_source *source, ecc_bytes zip, size_t *count, zip_entry **entries) {
    uint64_t listed, at, packed = 0;
    bool sound = find_directory(zip, &listed, &at) && listed <= zip.size / ENTRY_SIZE;
    if (sound && !(*entries = ECC_SCRATCH(source->call, zip_entry, listed)))
        return ECC_FAILED;
    for (*count = 0; sound && *count < listed; ++*count) {
        const uint64_t name = at + ENTRY_SIZE;
        size_t name_size;
        zip_entry *entry = *entries + *count;
        /* Entries that overlap could make a small file unpack without end. */
        sound = read_entry(zip, &at, entry, &name_size) && (packed += entry->packed_size) <= zip.size;
        if (sound && !(entry->name = ecc_text(source->call, "%.*s", (int)name_size, (const char *)zip.data + name)))
            return ECC_FAILED;
    }
    return sound ? ECC_OK
                 : ecc_fail(source->call, "%s is a truncated or damaged .npz (zip) file. Copy or download it again",
                            source->where);
}

ecc_status unpack_zip_entry(const ecc_source *source, const zip_entry *entry, ecc_bytes *bytes) {
    const double most_deflation = 1032;
    if (entry->method != STORED && entry->method != DEFLATED)
        return ecc_fail(source->call, "%s: %s is compressed in a way that NumPy does not use; save it with numpy.savez",
                        source->where, entry->name);
    if (ecc_check_expansion(source->call, source->where, (double)entry->packed_size, (double)entry->size))
        return ECC_FAILED;
    *bytes = (ecc_bytes){(unsigned char *)entry->packed, entry->size};
    bool sound = entry->method == STORED ? entry->size == entry->packed_size
                                         : (double)entry->size <= most_deflation * (double)entry->packed_size;
    if (sound && entry->method == DEFLATED) {
        if (!(bytes->data = ECC_SCRATCH(source->call, unsigned char, entry->size)))
            return ECC_FAILED;
        sound = ecc_inflate(ECC_RAW_DEFLATE, entry->packed, entry->packed_size, bytes->data, bytes->size);
    }
    if (!sound || crc32_z(0, bytes->data, bytes->size) != entry->checksum)
        return ecc_fail(source->call, "%s is damaged: %s has the wrong %s. Copy or download it again", source->where,
                        entry->name, sound ? "checksum" : "size or checksum");
    return ECC_OK;
}
