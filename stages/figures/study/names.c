/* Short names for waveforms. */
#include "parts.h"

/* The short path, unless another input has the same; then all from the folder in which the two part. */
static const char *distinct_path(const ecc_study *study, const char *path) {
    const char *name = ecc_short_path(path), *start = name;
    for (size_t w = 0; w < study->waveform_count; w++) {
        const char *other = study->waveforms[w].input;
        if (strcmp(other, path) == 0 || strcmp(ecc_short_path(other), name) != 0)
            continue;
        size_t shared = 0;
        while (path[shared] == other[shared])
            shared++;
        while (shared && path[shared - 1] != '/')
            shared--;
        start = path + shared < start ? path + shared : start;
    }
    return start;
}

ecc_status name_waveforms(ecc_study *study) {
    for (size_t w = 0; w < study->waveform_count; w++) {
        ecc_waveform *waveform = &study->waveforms[w];
        const char *path = distinct_path(study, waveform->input);
        waveform->name = ecc_text(study->call, "%s%s%s", path, *path && *waveform->spoil ? ", " : "", waveform->spoil);
        if (!waveform->name || ecc_cancelled(study->call))
            return ECC_FAILED;
        size_t first = 0;
        while (strcmp(study->waveforms[first].input, waveform->input) != 0)
            first++;
        study->input_count += first == w;
    }
    return ECC_OK;
}
