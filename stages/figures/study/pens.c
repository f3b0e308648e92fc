/* How each method is drawn. */
#include "parts.h"

const ecc_pen ecc_truth_pen = {0xbbbbbb, 3.5};

static size_t first_axis(const ecc_study *study, size_t method) {
    size_t axis = 0;
    while (axis + 1 < study->axis_count && !*study->methods[method].labels[axis])
        axis++;
    return axis;
}

static bool agree(const ecc_study *study, size_t one, size_t other, size_t from_axis, size_t to_axis) {
    for (size_t axis = from_axis; axis < to_axis && axis < study->axis_count; axis++)
        if (strcmp(study->methods[one].labels[axis], study->methods[other].labels[axis]) != 0)
            return false;
    return true;
}

static bool share_colour(const ecc_study *study, size_t one, size_t other) {
    return agree(study, one, other, 0, first_axis(study, one) + 1);
}

/* Methods of one colour are neighbours, since a sweep's first axis varies slowest. */
ecc_pen ecc_method_pen(const ecc_study *study, size_t method) {
    size_t colour = 0, dash = 0;
    for (size_t m = 1; m <= method; m++) {
        const bool shares = share_colour(study, m, m - 1);
        colour += !shares;
        dash = shares ? dash + 1 : 0;
    }
    return (ecc_pen){ecc_palette(colour), study->method_count > 12 ? 1 : 1.3, dash + colour / ECC_PALETTE_SIZE};
}

bool ecc_is_new_label(const ecc_study *study, size_t method, size_t axis) {
    for (size_t m = 0; m < method; m++)
        if (agree(study, m, method, axis, axis + 1))
            return false;
    return *study->methods[method].labels[axis];
}

ecc_pen ecc_label_pen(const ecc_study *study, size_t method, size_t axis) {
    const ecc_pen pen = ecc_method_pen(study, method);
    return axis == first_axis(study, method) ? (ecc_pen){pen.colour, 2.2, pen.dash}
                                             : (ecc_pen){0x444444, 1.1, pen.dash};
}
