#define ZLIB_CONST
#include <eccflow/read/archive.h>
#include <eccflow/read/encoding.h>
#include <eccflow/read/file.h>
#include <eccflow/read/reader.h>
#include <string.h>
#include <zlib.h>

enum { PORTION = 1 << 24 }; /* zlib counts in 32 bits */

/* One portion of the work. `plain` has `done` of its `room` bytes filled. */
static int inflate_more(z_stream *stream, const unsigned char *end, unsigned char *plain, size_t room, size_t *done) {
    stream->avail_in = (uInt)ecc_min_size(PORTION, (size_t)(end - stream->next_in));
    stream->next_out = plain + *done;
    stream->avail_out = (uInt)ecc_min_size(PORTION, room - *done);
    const int result = inflate(stream, Z_NO_FLUSH);
    *done = (size_t)(stream->next_out - plain);
    return result;
}

static int inflate_all(ecc_wrapping wrapping, const unsigned char *packed, size_t size, unsigned char *plain,
                       size_t room, size_t *done) {
    z_stream stream = {.next_in = packed};
    int result = inflateInit2(&stream, wrapping);
    *done = 0;
    while (result == Z_OK)
        result = inflate_more(&stream, packed + size, plain, room, done);
    inflateEnd(&stream);
    return result;
}

bool ecc_inflate(ecc_wrapping wrapping, const unsigned char *packed, size_t size, unsigned char *plain, size_t room) {
    size_t done;
    return inflate_all(wrapping, packed, size, plain, room, &done) == Z_STREAM_END && done == room;
}

bool ecc_is_gzip(const unsigned char *data, size_t size) {
    return size >= 2 && data[0] == 0x1F && data[1] == 0x8B;
}

size_t ecc_peek_through_gzip(const char *path, unsigned char *buffer, size_t room) {
    unsigned char packed[4096];
    size_t size = ecc_peek(path, 0, buffer, room);
    if (ecc_is_gzip(buffer, size))
        inflate_all(ECC_GZIP, packed, ecc_peek(path, 0, packed, sizeof packed), buffer, room, &size);
    return size;
}

static ecc_status grow(const ecc_call *call, const char *where, size_t stored, ecc_bytes *plain, size_t *room) {
    *room = ecc_max_size(2 * *room, 4 * stored + 64);
    if (ecc_check_expansion(call, where, (double)stored, (double)plain->size))
        return ECC_FAILED;
    unsigned char *larger = ECC_SCRATCH(call, unsigned char, *room + ECC_PADDING);
    if (larger && plain->size)
        memcpy(larger, plain->data, plain->size);
    plain->data = larger;
    return larger ? ECC_OK : ECC_FAILED;
}

/* Moves `line` to the start of the last line so far. Within a wide character a byte may pass for a line's end, which
 * only leaves that line to the check after decoding. */
static ecc_status check_last_line(const ecc_call *call, const char *where, ecc_bytes plain, size_t *line) {
    if (ecc_is_archive(plain.data, plain.size))
        return ECC_OK;
    size_t start = plain.size;
    while (start > *line && plain.data[start - 1] != '\n' && plain.data[start - 1] != '\r')
        start--;
    *line = start;
    if (plain.size - start <= ecc_code_unit(plain.data, plain.size) * (ECC_MAX_LINE + 1))
        return ECC_OK;
    return ecc_fail(call, "%s: a line is longer than the limit of %d characters. Each sample needs a line of its own",
                    where, ECC_MAX_LINE);
}

/* A file may hold several members in a row, as `cat a.gz b.gz` leaves them. */
static ecc_status inflate_members(const ecc_call *call, const char *where, z_stream *stream, ecc_bytes packed,
                                  bool is_text, ecc_bytes *plain) {
    const unsigned char *const end = packed.data + packed.size;
    size_t room = 0, line = 0;
    for (;;) {
        if (ecc_cancelled(call) || (plain->size == room && grow(call, where, packed.size, plain, &room)))
            return ECC_FAILED;
        const int result = inflate_more(stream, end, plain->data, room, &plain->size);
        if (is_text && check_last_line(call, where, *plain, &line))
            return ECC_FAILED;
        if (result == Z_STREAM_END && !ecc_is_gzip(stream->next_in, (size_t)(end - stream->next_in)))
            return ECC_OK;
        if (result == Z_STREAM_END)
            inflateReset(stream);
        else if (result == Z_BUF_ERROR)
            return ecc_fail(call, "%s is truncated: its gzip stream stops short. Copy or download it again", where);
        else if (result != Z_OK)
            return ecc_fail(call, "%s is a damaged gzip file (%s). Copy or download it again", where,
                            stream->msg ? stream->msg : "it cannot be decompressed");
    }
}

static ecc_status gunzip(const ecc_call *call, const char *where, bool is_text, ecc_bytes *bytes) {
    if (!ecc_is_gzip(bytes->data, bytes->size))
        return ECC_OK;
    z_stream stream = {.next_in = bytes->data};
    if (inflateInit2(&stream, ECC_GZIP) != Z_OK)
        return ecc_fail(call, "%s cannot be decompressed: out of memory", where);
    ecc_bytes plain = {0};
    const ecc_status status = inflate_members(call, where, &stream, *bytes, is_text, &plain);
    inflateEnd(&stream);
    if (status)
        return ECC_FAILED;
    memset(plain.data + plain.size, 0, ECC_PADDING);
    *bytes = plain;
    return ECC_OK;
}

ecc_status ecc_gunzip(const ecc_call *call, const char *where, ecc_bytes *bytes) {
    return gunzip(call, where, false, bytes);
}

ecc_status ecc_gunzip_text(const ecc_call *call, const char *where, ecc_bytes *bytes) {
    return gunzip(call, where, true, bytes);
}
