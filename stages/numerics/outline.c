/* A series thinned to a few samples an orbit, and its logarithm there. */
#include <eccflow/call/call.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/trend.h>
#include <eccflow/numerics/vector.h>

ecc_status ecc_outline_of(const ecc_call *call, const ecc_series *signal, double spacing, ecc_outline *outline) {
    const size_t last = signal->length - 1;
    const double *phase = signal->phase;
    const size_t room = (size_t)fmin(signal->length, fmax(0, phase[last] - phase[0]) / spacing + 3);
    *outline = (ecc_outline){0, ECC_SCRATCH(call, size_t, room), ECC_SCRATCH(call, double, room),
                             ECC_SCRATCH(call, double, room), ECC_SCRATCH(call, double, room)};
    if (!outline->index || !outline->t || !outline->phase || !outline->y)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t i = 0, hop = 1; i < last && count + 1 < room; count++) {
        outline->index[count] = i;
        /* The last hop is a good guess at the next. */
        const double target = phase[i] + spacing;
        size_t next = ecc_min_size(i + hop, last);
        while (next > i + 1 && phase[next - 1] >= target)
            next--;
        while (next < last && phase[next] < target)
            next++;
        hop = next - i;
        i = next;
    }
    outline->index[count] = last;
    outline->count = count + 1;
    for (size_t k = 0; k < outline->count; k++) {
        outline->t[k] = signal->t[outline->index[k]];
        outline->phase[k] = phase[outline->index[k]];
    }
    return ECC_OK;
}

size_t ecc_outline_point(const ecc_outline *outline, double phase, size_t near) {
    const size_t last = outline->count - 1;
    const double density = last / (outline->phase[last] - outline->phase[0]); /* nearly the same everywhere */
    const double guess = near + (phase - outline->phase[near]) * density;
    return ecc_locate_near(outline->count, outline->phase, phase, (size_t)ecc_clamp(guess, 0, last));
}

ECC_KERNEL(take_logs, (size_t count, double *y), (count, y)) {
    for (size_t i = 0; i < count; i++)
        y[i] = ecc_vector_log(y[i]);
}

void ecc_outline_logs(const ecc_call *call, ecc_outline *outline, const double *y) {
    double stand_in = 0x1p-1000; /* for a sample that has no logarithm: far below the last that had one */
    for (size_t k = 0; k < outline->count; k++) {
        const double value = y[outline->index[k]];
        outline->y[k] = value > 0 ? value : stand_in;
        stand_in = value > 0 ? value / 1000 : stand_in;
    }
    take_logs(call, outline->count, outline->y);
}
