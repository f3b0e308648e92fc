/* The first byte picks the part: RPDMB and RPXMB, or the JSON and metadata beside them. */
#include "../../plugins/source/read_sxs/sxs.h"
#include "host.h"
#include <bzlib.h>
#include <eccflow/prepare/modes.h>

/* The header is n_times, ell_min, ell_max and the number of widths, then the widths. The rest is the stream; or, for
 * an odd part, what the stream holds, since no mutation of compressed bytes would pass their checksum. */
static ecc_status unpack(const ecc_call *call, uint8_t part, const uint8_t *data, size_t size) {
    if (size < 4 || data[3] > 64 || size < 4U + data[3])
        return ECC_OK;
    packed_waveform packed = {part & 2, data[0], data[1], data[2], data[3]};
    for (size_t k = 0; k < packed.width_count; k++)
        packed.widths[k] = data[4 + k];
    packed.stream = (ecc_bytes){(unsigned char *)data + 4 + data[3], size - 4 - data[3]};
    if (part & 1) {
        unsigned room = 2 * (unsigned)size + 1000;
        char *stream = ECC_SCRATCH(call, char, room);
        BZ2_bzBuffToBuffCompress(stream, &room, (char *)packed.stream.data, (unsigned)packed.stream.size, 1, 0, 0);
        packed.stream = (ecc_bytes){(unsigned char *)stream, room};
    }
    unpacked_waveform words;
    ecc_modes modes;
    double share;
    if (unpack_waveform(call, "input", &packed, &words) || decode_modes(call, &words, 2, 2, &modes) ||
        ecc_check_modes(call, &modes) || measure_memory(call, &modes, &share) ||
        decode_modes(call, &words, 3, data[2], &modes))
        return ECC_FAILED;
    modes.origin = "fuzzer";
    return ecc_publish_catalogue(call, "input", &modes);
}

static ecc_status read_companions(const ecc_call *call, uint8_t part, const uint8_t *data, size_t size) {
    sidecar about;
    metadata times;
    write_input("input.h5", data, size % 7);
    write_input("input.json", data, size);
    write_input("metadata.txt", data, size);
    const sxs_files files = {call};
    return part & 1 ? read_metadata(&files, "input.h5", &times)
                    : read_sidecar(&files, &(sxs_place){"input.h5", part & 2 ? "group" : ""}, &about);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2)
        return 0;
    const sxs_options options = {.verify = true};
    const ecc_call *call = begin_call(&options);
    end_call((data[0] < 4 ? unpack : read_companions)(call, data[0], data + 1, size - 1));
    return 0;
}
