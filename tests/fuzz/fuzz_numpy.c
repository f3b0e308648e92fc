/* .npy headers and the zip directory of .npz files. */
#include "host.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_input("input", "", data, size);
    return 0;
}
