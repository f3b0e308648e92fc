#include "pending.h"
#include <string.h>

/* A control byte under 32 starts that many literals, plus one. Any other is a copy from earlier output: its top three
 * bits are the length less 2 (7: add the next byte), and its low five and one more byte are the distance less 1. */
bool ecc_unpack_lzf(const unsigned char *packed, size_t size, unsigned char *plain, size_t room) {
    size_t from = 0, to = 0;
    while (from + 1 < size) {
        const size_t control = packed[from++];
        size_t length = control < 32 ? control + 1 : (control >> 5) + 2;
        if (control >> 5 == 7)
            length += packed[from++];
        if (length > room - to || (control < 32 ? length : 1) > size - from)
            return false;
        if (control < 32) {
            memcpy(plain + to, packed + from, length);
            from += length;
        } else {
            const size_t distance = ((control & 31) << 8) + packed[from++] + 1;
            if (distance > to)
                return false;
            for (size_t i = to; i < to + length; i++)
                plain[i] = plain[i - distance];
        }
        to += length;
    }
    return from == size && to == room;
}

/* The chunk's elements, in one of the two halves of `work` or where they lay; NULL if it is damaged. */
static const unsigned char *undo_filters(const ecc_h5_pending *pending, const ecc_h5_chunk *chunk, size_t element,
                                         size_t count, unsigned char *work) {
    const size_t size = element * count;
    const int last = pending->filter_count - 1;
    const unsigned char *plain = work;
    if (chunk->skipped >> last & 1)
        plain = chunk->bytes.size == size ? chunk->bytes.data : NULL;
    else if (pending->filters[last] == ECC_H5_LZF
                 ? !ecc_unpack_lzf(chunk->bytes.data, chunk->bytes.size, work, size)
                 : !ecc_inflate(ECC_ZLIB, chunk->bytes.data, chunk->bytes.size, work, size))
        plain = NULL;
    if (!plain || last == 0 || chunk->skipped & 1)
        return plain;
    for (size_t byte = 0; byte < element; byte++)
        for (size_t i = 0; i < count; i++)
            work[size + i * element + byte] = plain[byte * count + i];
    return work + size;
}

static ecc_status damaged(const ecc_h5 *file, const ecc_h5_pending *pending, const char *how) {
    return ecc_fail(file->call, "%s is damaged: %s %s. Copy or download it again", file->path, pending->name, how);
}

ecc_status ecc_h5_finish(const ecc_h5 *file, const ecc_h5_pending *pending) {
    const ecc_array *array = &pending->array;
    const size_t parts = array->is_complex ? 2 : 1, size = pending->format.size, element = parts * size;
    if (!pending->chunks) {
        const size_t count = parts * array->rows * array->width;
        if (ecc_cancelled(file->call))
            return ECC_FAILED;
        if (ecc_peek(file->path, pending->offset, array->numbers, count * size) != count * size)
            return damaged(file, pending, "runs past the end of the file");
        ecc_convert_numbers(pending->format, (const unsigned char *)array->numbers, size, count, array->numbers);
        return ECC_OK;
    }
    const size_t count = pending->chunk_rows * pending->chunk_width;
    unsigned char *work = ECC_SCRATCH(file->call, unsigned char, 2 * count * element);
    for (const ecc_h5_chunk *chunk = pending->chunks; chunk < pending->chunks + pending->chunk_count; chunk++) {
        if (!work || ecc_cancelled(file->call))
            return ECC_FAILED;
        const unsigned char *plain = undo_filters(pending, chunk, element, count, work);
        if (!plain)
            return damaged(file, pending, "does not decompress");
        const size_t rows = ecc_min_size(pending->chunk_rows, array->rows - chunk->row);
        const size_t width = ecc_min_size(pending->chunk_width, array->width - chunk->column);
        const size_t together = pending->chunk_width == array->width ? rows : 1;
        for (size_t row = 0; row < rows; row += together)
            ecc_convert_numbers(pending->format, plain + row * pending->chunk_width * element, size,
                                together * width * parts,
                                array->numbers + parts * ((chunk->row + row) * array->width + chunk->column));
    }
    return ECC_OK;
}
