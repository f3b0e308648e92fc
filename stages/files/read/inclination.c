/* Seen from an angle, a binary that does not precess gives h = h+ - i hx = z + e conj(z), with z its (2,2) mode and
 * |e| = tan^4(inclination / 2). Then |h - e conj(h)|^2, or |h|^2 - Re(k h^2) with k = 2 conj(e) / (1 + |e|^2), does not
 * oscillate with the orbit. Its eighth difference across one cycle vanishes, and that is linear in k. */
#include "assembly.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 9, MOST_WINDOWS = 512, ROUNDS = 30 };

/* One window's equation, b = a[0] k[0] + a[1] k[1], scaled so that |a| = 1. */
typedef struct {
    double a[2], b;
} equation;

static bool make_equation(const double *t, const double *h, size_t stride, equation *row) {
    double sums[3] = {0};
    const double span = t[(POINTS - 1) * stride] - t[0];
    for (size_t i = 0; i < POINTS * stride; i += stride) {
        double weight = 1;
        for (size_t j = 0; j < POINTS * stride; j += stride)
            weight *= i == j ? 1 : span / (t[i] - t[j]);
        const double re = h[2 * i], im = h[2 * i + 1];
        sums[0] += weight * (re * re - im * im);
        sums[1] -= weight * 2 * re * im;
        sums[2] += weight * (re * re + im * im);
    }
    const double norm = hypot(sums[0], sums[1]);
    *row = (equation){{sums[0] / norm, sums[1] / norm}, sums[2] / norm};
    return isfinite(row->a[0] + row->a[1] + row->b);
}

/* A window starts at each zero of h+ and spans the next cycle. */
static size_t collect_equations(size_t length, const double *t, const double *h, equation *rows) {
    size_t count = 0, zeros[3] = {0};
    for (size_t i = 1; i < length && count < MOST_WINDOWS; i++) {
        if ((h[2 * i] < 0) == (h[2 * i - 2] < 0))
            continue;
        zeros[0] = zeros[1];
        zeros[1] = zeros[2];
        zeros[2] = i;
        const size_t stride = ecc_max_size(1, (i - zeros[0]) / (POINTS - 1));
        for (size_t first = zeros[0]; first && first <= zeros[0] + stride && count < MOST_WINDOWS; first += stride)
            if (first + POINTS * stride < length)
                count += make_equation(t + first, h + 2 * first, stride, &rows[count]);
    }
    return count;
}

static double misfit(const equation *row, const double k[2]) {
    return fabs(row->b - row->a[0] * k[0] - row->a[1] * k[1]);
}

bool ecc_find_ellipticity(size_t length, const double *t, const double *h, double ellipticity[2]) {
    equation rows[MOST_WINDOWS];
    const size_t count = collect_equations(length, t, h, rows);
    double k[2] = {0};
    /* Least absolute misfits, so that junk, pericenters and the merger do not count for much. */
    for (int round = 0; round < ROUNDS; round++) {
        double xx = 0, xy = 0, yy = 0, xb = 0, yb = 0;
        for (const equation *row = rows; row < rows + count; row++) {
            const double weight = round ? 1 / fmax(misfit(row, k), 1e-9) : 1;
            xx += weight * row->a[0] * row->a[0];
            xy += weight * row->a[0] * row->a[1];
            yy += weight * row->a[1] * row->a[1];
            xb += weight * row->a[0] * row->b;
            yb += weight * row->a[1] * row->b;
        }
        k[0] = (xb * yy - yb * xy) / (xx * yy - xy * xy);
        k[1] = (yb * xx - xb * xy) / (xx * yy - xy * xy);
    }
    size_t improved = 0;
    for (size_t i = 0; i < count; i++)
        improved += misfit(&rows[i], k) < 0.5 * fabs(rows[i].b);
    const double size = hypot(k[0], k[1]), scale = 1 / (1 + sqrt(fmax(0, 1 - size * size)));
    ellipticity[0] = scale * k[0];
    ellipticity[1] = -scale * k[1];
    return count >= 12 && 2 * improved > count && size > 1e-7;
}

ecc_status ecc_undo_inclination(const ecc_source *source, size_t length, const double *t, double *h) {
    double e[2] = {0};
    bool has_cross = false;
    for (size_t i = 0; i < length && !has_cross; i++)
        has_cross = h[2 * i + 1] != 0;
    if (has_cross && !ecc_find_ellipticity(length, t, h, e))
        return ECC_OK;
    const double size = has_cross ? hypot(e[0], e[1]) : 1, degrees = 2 * atan(pow(size, 0.25)) * 180 / ECC_PI;
    if (degrees > 88)
        return ecc_fail(source->call,
                        "%s holds h+ and hx of a binary seen nearly edge-on, which do not give its phase. Supply the "
                        "(2,2) mode, or the polarisations from nearer the axis",
                        source->where);
    for (size_t i = 0; i < length; i++) {
        const double re = h[2 * i], im = h[2 * i + 1];
        h[2 * i] = re - (e[0] * re + e[1] * im);
        h[2 * i + 1] = im - (e[1] * re - e[0] * im);
    }
    ecc_warn(source->call, "inclined_polarisations",
             "%s holds h+ and hx at about %.0f degrees from the axis. The (2,2) mode was recovered as if the binary "
             "had no precession and no higher modes; if it has, supply the modes themselves",
             source->where, degrees);
    return ECC_OK;
}
