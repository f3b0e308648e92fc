/* Decodes the blocks of a bzip2 stream side by side.
 *
 * A stream is "BZh" and a digit, blocks that each start with a 48-bit mark and their checksum, and an end mark with the
 * checksum of those checksums. Nothing is aligned to bytes and no length is stored, so the marks are sought at every
 * bit, and each block is given to libbz2 as a stream of its own. The bits of a mark may also occur inside a block. Its
 * halves then fail to decode, as a damaged block does, and the caller decodes the stream in one piece. */
#include "sxs.h"
#include <bzlib.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static const uint64_t BLOCK_MARK = 0x314159265359, END_MARK = 0x177245385090;
enum { MARK_BITS = 48, CHECKSUM_BITS = 32, HEADER_BYTES = 4, END_BYTES = (MARK_BITS + CHECKSUM_BITS) / 8 };
/* Every block but the last holds nearly 1e5 bytes or more, in which a run of 4 takes 5. */
enum { LEAST_BLOCK_OUTPUT = 50000 };
enum { FIRST_ROOM = 2 << 20 }; /* for a block's output: twice what one without long runs can have */
/* libbz2 needs a table of 3.6 MB for each block. A worker keeps the room for one, which spares it fresh pages. */
enum { WORKER_ROOM = 4 << 20, MOST_WORKERS = 16 };

/* Bits are numbered from the highest of the first byte. */
static uint64_t read_bits(const unsigned char *bytes, size_t position, size_t count) {
    uint64_t value = 0;
    for (size_t i = position; i < position + count; i++)
        value = value << 1 | (bytes[i / 8] >> (7 - i % 8) & 1);
    return value;
}

static void write_bits(unsigned char *bytes, size_t position, size_t count, uint64_t value) {
    for (size_t i = position; i < position + count; i++) {
        const unsigned bit = 0x80U >> i % 8;
        bytes[i / 8] =
            (unsigned char)(value >> (position + count - 1 - i) & 1 ? bytes[i / 8] | bit : bytes[i / 8] & ~bit);
    }
}

/* Fills `starts` with the bit at which each block starts, and then the end mark. Returns how many blocks there are, or
 * 0 if the marks are not those of a sound stream of at most `most`. */
static size_t find_blocks(ecc_bytes stream, size_t most, size_t *starts) {
    /* For each value of each of the two bytes before the last, the shifts at which a mark could end in the last. */
    unsigned char shifts[2][256] = {0};
    for (unsigned shift = 0; shift < 8; shift++)
        for (unsigned back = 1; back <= 2; back++) {
            shifts[back - 1][(BLOCK_MARK << shift >> 8 * back) & 0xFF] |= 1U << shift;
            shifts[back - 1][(END_MARK << shift >> 8 * back) & 0xFF] |= 1U << shift;
        }
    size_t count = 0;
    uint64_t recent = 0, checksum = 0;
    for (size_t i = 0; i + CHECKSUM_BITS / 8 < stream.size; i++) {
        recent = recent << 8 | stream.data[i];
        const unsigned possible = shifts[0][recent >> 8 & 0xFF] & shifts[1][recent >> 16 & 0xFF];
        for (unsigned shift = 0; possible >> shift; shift++) {
            const uint64_t mark = recent << (64 - MARK_BITS - shift) >> (64 - MARK_BITS);
            if (mark != BLOCK_MARK && mark != END_MARK)
                continue;
            const size_t after = 8 * (i + 1) - shift;
            const uint64_t stored = read_bits(stream.data, after, CHECKSUM_BITS);
            if (count ? after < starts[count - 1] + 2 * MARK_BITS + CHECKSUM_BITS
                      : after != 8 * HEADER_BYTES + MARK_BITS)
                return 0;
            starts[count] = after - MARK_BITS;
            if (mark == END_MARK)
                return stored == checksum ? count : 0;
            if (++count > most)
                return 0;
            checksum = ((checksum << 1 | checksum >> 31) ^ stored) & UINT32_MAX;
        }
    }
    return 0;
}

typedef struct {
    char *data; /* allocated, since a task may not ask the host */
    size_t size;
} buffer;

/* The block from bit `start` to `end`, between the stream's header and an end mark. */
static buffer isolate_block(ecc_bytes stream, size_t start, size_t end) {
    const size_t bytes = (end - start + 7) / 8, tail = 8 * HEADER_BYTES + end - start;
    unsigned char *alone = calloc(HEADER_BYTES + bytes + END_BYTES, 1);
    if (!alone)
        return (buffer){0};
    memcpy(alone, stream.data, HEADER_BYTES);
    const unsigned char *from = stream.data + start / 8;
    for (size_t i = 0; i < bytes; i++)
        alone[HEADER_BYTES + i] = (unsigned char)((from[i] << 8 | from[i + 1]) >> (8 - start % 8));
    write_bits(alone, tail, MARK_BITS, END_MARK);
    write_bits(alone, tail + MARK_BITS, CHECKSUM_BITS, read_bits(stream.data, start + MARK_BITS, CHECKSUM_BITS));
    return (buffer){(char *)alone, HEADER_BYTES + bytes + END_BYTES};
}

/* For libbz2: the next bytes of a worker's room, of which `rest` is left. */
static void *take_room(void *rest, int count, int item_size) {
    buffer *room = rest;
    const size_t size = ((size_t)count * (size_t)item_size + 63) / 64 * 64;
    if (size > room->size)
        return NULL;
    *room = (buffer){room->data + size, room->size - size};
    return room->data - size;
}

static void leave_room(void *rest, void *taken) {
    (void)rest;
    (void)taken;
}

/* What a stream of one block holds, which runs let be 50 times the block's own size. No data if it is not sound. */
static buffer decode_alone(buffer alone, buffer workspace) {
    bz_stream state = {.next_in = alone.data,
                       .avail_in = (unsigned)alone.size,
                       .bzalloc = take_room,
                       .bzfree = leave_room,
                       .opaque = &workspace};
    if (!alone.data || state.avail_in != alone.size || BZ2_bzDecompressInit(&state, 0, 0) != BZ_OK)
        return (buffer){0};
    buffer plain = {0};
    int result = BZ_OK;
    for (size_t room = FIRST_ROOM; result == BZ_OK && state.avail_out == 0; room *= 2) {
        char *grown = realloc(plain.data, room);
        if (!grown)
            break;
        plain.data = grown;
        state.next_out = grown + plain.size;
        state.avail_out = (unsigned)(room - plain.size);
        result = BZ2_bzDecompress(&state);
        plain.size = room - state.avail_out;
    }
    BZ2_bzDecompressEnd(&state);
    if (result == BZ_STREAM_END && state.avail_in == 0)
        return plain;
    free(plain.data);
    return (buffer){0};
}

typedef struct {
    const ecc_call *call;
    ecc_bytes stream;
    size_t count, *starts;
    char *plain, *rooms;
    size_t size;

    pthread_mutex_t mutex; /* guards the rest */
    buffer *waiting;       /* a block's place is known only when all before it are decoded */
    size_t started_blocks, placed_blocks, placed_bytes, decoded_bytes;
    bool failed;
} decoding;

static void place_blocks(decoding *work) {
    while (!work->failed && work->placed_blocks < work->count && work->waiting[work->placed_blocks].data) {
        buffer *next = &work->waiting[work->placed_blocks++];
        memcpy(work->plain + work->placed_bytes, next->data, next->size);
        work->placed_bytes += next->size;
        free(next->data);
        next->data = NULL;
    }
}

static void decode_blocks(void *context, size_t worker) {
    decoding *work = context;
    pthread_mutex_lock(&work->mutex);
    while (!work->failed && work->started_blocks < work->count && !ecc_cancelled(work->call)) {
        const size_t index = work->started_blocks++;
        pthread_mutex_unlock(&work->mutex);
        const buffer alone = isolate_block(work->stream, work->starts[index], work->starts[index + 1]);
        const buffer plain = decode_alone(alone, (buffer){work->rooms + worker * WORKER_ROOM, WORKER_ROOM});
        free(alone.data);
        pthread_mutex_lock(&work->mutex);
        work->waiting[index] = plain;
        work->decoded_bytes += plain.size;
        work->failed = work->failed || !plain.data || work->decoded_bytes > work->size;
        place_blocks(work);
    }
    pthread_mutex_unlock(&work->mutex);
}

ecc_status decode_bzip2_blocks(const ecc_call *call, ecc_bytes stream, char *plain, size_t size, size_t *blocks) {
    const size_t most = size / LEAST_BLOCK_OUTPUT + 1;
    decoding work = {call,
                     stream,
                     .starts = ECC_SCRATCH(call, size_t, most + 1),
                     .plain = plain,
                     .size = size,
                     .mutex = PTHREAD_MUTEX_INITIALIZER,
                     .waiting = ECC_SCRATCH(call, buffer, most)};
    if (!work.starts || !work.waiting)
        return ECC_FAILED;
    work.count = find_blocks(stream, most, work.starts);
    const size_t workers = ecc_min_size(work.count, MOST_WORKERS);
    if (!(work.rooms = ECC_SCRATCH(call, char, (size_t)WORKER_ROOM *workers)))
        return ECC_FAILED;
    memset(work.waiting, 0, work.count * sizeof *work.waiting);
    call->host->parallel(call, workers, decode_blocks, &work);
    for (size_t b = 0; b < work.count; b++)
        free(work.waiting[b].data);
    pthread_mutex_destroy(&work.mutex);
    *blocks = work.placed_blocks == work.count && work.placed_bytes == size ? work.count : 0;
    return ECC_OK;
}
