/* RPDMB and RPXMB: rotating, paired, difference or XOR, multishuffle, bzip2. The stream holds three blocks of 64-bit
 * words, each shuffled as a whole and stored column after column: the times, the modes, and the frame's logarithm. */
#include "sxs.h"
#include <bzlib.h>
#include <eccflow/numerics/vector.h>

enum { TILE = 1024, SLACK = 16 }; /* bytes past the stream that a load of bits may touch */

static ecc_status check_header(const ecc_call *call, const char *where, const packed_waveform *packed) {
    double total = 0;
    bool whole = true;
    for (size_t k = 0; k < packed->width_count; k++) {
        whole &= packed->widths[k] >= 1 && packed->widths[k] == floor(packed->widths[k]);
        total += packed->widths[k];
    }
    if (!whole || total != 64)
        return ecc_fail(call,
                        "%s: its sizes do not add up: shuffle_widths must be whole numbers that sum to 64, not %g",
                        where, total);
    if (!(packed->n_times >= 2 && packed->n_times <= ECC_MAX_SAMPLES))
        return ecc_fail(call, "%s says that it has %.10g samples (n_times); the limits are 2 and %zu", where,
                        packed->n_times, ECC_MAX_SAMPLES);
    if (!(packed->ell_min >= 0 && packed->ell_min <= 2 && packed->ell_max >= 2 && packed->ell_max <= ECC_MAX_ELL))
        return ecc_fail(call, "%s says that it has l = %g to %g; it must include l = 2, and the limit is %d", where,
                        packed->ell_min, packed->ell_max, ECC_MAX_ELL);
    return ECC_OK;
}

/* `plain` has room for one byte more than `size`, which shows a stream that is too long. */
static ecc_status decompress(const ecc_call *call, const char *where, ecc_bytes stream, char *plain, size_t size) {
    enum { PORTION = 1 << 20 };
    size_t blocks;
    if (decode_bzip2_blocks(call, stream, plain, size, &blocks))
        return ECC_FAILED;
    if (blocks) {
        ecc_log(call, "%s: %zu bzip2 blocks were decoded apart", where, blocks);
        return ECC_OK;
    }
    char *const end = (char *)stream.data + stream.size;
    bz_stream state = {.next_in = (char *)stream.data, .next_out = plain};
    int result = BZ2_bzDecompressInit(&state, 0, 0);
    for (bool moved = true; result == BZ_OK && moved && !ecc_cancelled(call);) {
        const char *const in = state.next_in, *const out = state.next_out;
        state.avail_in = (unsigned)ecc_min_size(PORTION, (size_t)(end - in));
        state.avail_out = (unsigned)ecc_min_size(PORTION, size + 1 - (size_t)(out - plain));
        result = BZ2_bzDecompress(&state);
        moved = state.next_in != in || state.next_out != out;
    }
    const size_t got = (size_t)(state.next_out - plain);
    BZ2_bzDecompressEnd(&state);
    if (ecc_cancelled(call))
        return ECC_FAILED;
    if (result == BZ_MEM_ERROR)
        return ecc_fail(call, "%s cannot be decompressed: out of memory", where);
    if (got > size || (result == BZ_STREAM_END && got < size))
        return ecc_fail(
            call,
            "%s is damaged: its sizes do not add up. n_times, ell_min and ell_max call for %zu bytes, and the data "
            "hold %s. Download it again",
            where, size, got > size ? "more" : "fewer");
    if (result != BZ_STREAM_END)
        return ecc_fail(call, "%s is damaged: its bzip2 stream %s. Download it again", where,
                        result == BZ_OK ? "is truncated" : "is corrupt or has the wrong checksum");
    return ECC_OK;
}

ECC_INLINE uint64_t load_bits(const unsigned char *bits, size_t position) {
    uint64_t low;
    memcpy(&low, bits + position / 8, sizeof low);
    if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
        low = __builtin_bswap64(low);
    return low >> position % 8 | (uint64_t)bits[position / 8 + 8] << 1 << (63 - position % 8);
}

/* Adds `count` fields of one width, at `shift` in their words. It may write 63 words further. Most loads are zero,
 * because the writer rounds the numbers. */
ECC_KERNEL(spread_fields,
           (const unsigned char *bits, size_t position, uint64_t width, uint64_t shift, size_t count, uint64_t *words),
           (bits, position, width, shift, count, words)) {
    const uint64_t mask = UINT64_MAX >> (64 - width), together = 64 / width;
    uint64_t offsets[64];
    for (uint64_t k = 0; k < together; k++)
        offsets[k] = k * width;
    for (size_t i = 0; i < count; i += together) {
        const uint64_t fields = load_bits(bits, position + i * width);
        for (uint64_t k = 0; fields && k < together; k++)
            words[i + k] |= (fields >> offsets[k] & mask) << shift;
    }
}

/* One column of a block that has `columns` of them. The fields are stored from the last width to the first. */
static void decode_column(const ecc_call *call, const unpacked_waveform *from, const unsigned char *block,
                          size_t columns, size_t column, bool uses_xor, double *numbers, size_t stride) {
    union {
        uint64_t word;
        double number;
    } value = {0}, change;
    for (size_t first = 0; first < from->length; first += TILE) {
        const size_t count = ecc_min_size(TILE, from->length - first);
        uint64_t words[TILE + 64] = {0}, shift = 0;
        for (size_t k = from->packed->width_count; k-- > 0;) {
            const uint64_t width = (uint64_t)from->packed->widths[k];
            const size_t position = shift * columns * from->length + (column * from->length + first) * width;
            spread_fields(call, block, position, width, shift, count, words);
            shift += width;
        }
        for (size_t i = 0; i < count; i++) {
            change.word = words[i];
            if (uses_xor || first + i == 0)
                value.word ^= change.word;
            else
                value.number -= change.number;
            numbers[(first + i) * stride] = value.number;
        }
    }
}

ecc_status unpack_waveform(const ecc_call *call, const char *where, const packed_waveform *packed,
                           unpacked_waveform *words) {
    if (check_header(call, where, packed))
        return ECC_FAILED;
    const size_t length = (size_t)packed->n_times, top = (size_t)packed->ell_max + 1, bottom = (size_t)packed->ell_min;
    const size_t mode_count = top * top - bottom * bottom, size = 8 * length * (1 + 2 * mode_count + 3);
    if (ecc_check_expansion(call, where, (double)packed->stream.size, (double)size))
        return ECC_FAILED;
    unsigned char *plain = ECC_SCRATCH(call, unsigned char, size + SLACK);
    if (!plain || decompress(call, where, packed->stream, (char *)plain, size))
        return ECC_FAILED;
    memset(plain + size, 0, SLACK);
    double *turns = ECC_SCRATCH(call, double, 6 * length);
    *words = (unpacked_waveform){packed,
                                 length,
                                 mode_count,
                                 plain + 8 * length,
                                 ECC_KEEP(call, double, length),
                                 .modes = ECC_KEEP(call, ecc_mode, mode_count)};
    if (!turns || !words->t || !words->modes)
        return ECC_FAILED;
    decode_column(call, words, plain, 1, 0, true, words->t, 1);
    for (size_t k = 0; k < 3; k++) {
        words->turns[2 * k] = turns + 2 * k * length;
        words->turns[2 * k + 1] = turns + (2 * k + 1) * length;
        decode_column(call, words, plain + size - 24 * length, 3, k, packed->uses_xor, words->turns[2 * k], 1);
    }
    prepare_turns(length, words->turns);
    return ECC_OK;
}

typedef struct {
    const ecc_call *call;
    const unpacked_waveform *words;
    int first_ell, last_ell;
} decoding;

static void decode_one_mode(void *context, size_t index) {
    const decoding *job = context;
    const unpacked_waveform *words = job->words;
    const size_t place = (size_t)(job->first_ell * job->first_ell) + index, bottom = (size_t)words->packed->ell_min;
    for (size_t part = 0; part < 2 && !ecc_cancelled(job->call); part++)
        decode_column(job->call, words, words->mode_bits, 2 * words->mode_count, 2 * (place - bottom * bottom) + part,
                      words->packed->uses_xor, (double *)words->modes[place - 4].h + part, 2);
}

/* The highest l is the most work, so it goes first. */
static void rotate_one_ell(void *context, size_t index) {
    const decoding *job = context;
    const int ell = job->last_ell - (int)index;
    double *h[2 * ECC_MAX_ELL + 1];
    for (int k = 0; k <= 2 * ell; k++)
        h[k] = (double *)job->words->modes[ell * ell - 4 + k].h;
    if (!ecc_cancelled(job->call))
        rotate_to_inertial(job->call, ell, job->words->length, job->words->turns, h);
}

ecc_status decode_modes(const ecc_call *call, unpacked_waveform *words, int first_ell, int last_ell, ecc_modes *modes) {
    size_t count = 0;
    for (int ell = first_ell; ell <= last_ell; ell++)
        for (int m = -ell; m <= ell; m++, count++) {
            const ecc_mode mode = {ell, m, ECC_KEEP(call, double, 2 * words->length)};
            if (!mode.h)
                return ECC_FAILED;
            words->modes[ell * (ell + 1) + m - 4] = mode;
        }
    decoding job = {call, words, first_ell, last_ell};
    call->host->parallel(call, count, decode_one_mode, &job);
    call->host->parallel(call, count ? (size_t)last_ell - (size_t)first_ell + 1 : 0, rotate_one_ell, &job);
    *modes = (ecc_modes){sizeof *modes, words->length, words->t,
                         .count = (size_t)(last_ell + 1) * (size_t)(last_ell + 1) - 4, .modes = words->modes};
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}
