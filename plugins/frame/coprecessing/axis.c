/* The dominant axis of emission: the eigenvector of the largest eigenvalue of <L_(a L_b)>, the expectation of two
 * angular momentum operators in the l = 2 modes. m2, m1, m0, p1 and p2 are the modes with m = -2 to 2. */
#include "rotation.h"

#include <float.h>

/* A symmetric matrix without a trace. */
typedef struct {
    double xx, yy, zz, xy, xz, yz;
} matrix;

/* <L_(a L_b)> less a third of its trace, l (l + 1) = 6, for unit total power. */
ECC_INLINE matrix emission_matrix(double complex m2, double complex m1, double complex m0, double complex p1,
                                  double complex p2) {
    const double outer = norm(m2) + norm(p2), inner = norm(m1) + norm(p1);
    const double scale = 1 / (outer + inner + norm(m0) + DBL_MIN);
    /* <L_+ (L_z + 1/2)> = xz + i yz, and <L_+ L_+> / 2 = (xx - yy) / 2 + i xy */
    const double complex raised = 3 * scale * (times(conj(p2), p1) - times(conj(m1), m2)) +
                                  ROOT_6 / 2 * scale * (times(conj(p1), m0) - times(conj(m0), m1));
    const double complex raised_twice =
        ROOT_6 * scale * (times(conj(p2), m0) + times(conj(m0), m2)) + 3 * scale * times(conj(p1), m1);
    const double zz = (4 * outer + inner) * scale - 2;
    return (matrix){creal(raised_twice) - zz / 2,
                    -creal(raised_twice) - zz / 2,
                    zz,
                    cimag(raised_twice),
                    creal(raised),
                    cimag(raised)};
}

ECC_INLINE double largest_eigenvalue(matrix m) {
    /* The largest root of x^3 - p x - q. Halley's method starts from a bound that is exact for a pure (2,+-2) wave,
     * and triples its digits in each of two steps. */
    const double p = (m.xx * m.xx + m.yy * m.yy + m.zz * m.zz) / 2 + m.xy * m.xy + m.xz * m.xz + m.yz * m.yz;
    const double q =
        m.xx * (m.yy * m.zz - m.yz * m.yz) - m.xy * (m.xy * m.zz - m.yz * m.xz) + m.xz * (m.xy * m.yz - m.yy * m.xz);
    double x = sqrt(4.0 / 3 * p);
    for (int iteration = 0; iteration < 2; iteration++) {
        const double value = (x * x - p) * x - q, slope = 3 * x * x - p;
        x -= value * slope / (slope * slope - 3 * x * value);
    }
    return x;
}

/* The eigenvector of that eigenvalue, of any length and either sign: the longest column of the adjugate of M - x. */
ECC_INLINE void store_axis(matrix m, double value, piece *frame, size_t i) {
    const double xx = m.xx - value, yy = m.yy - value, zz = m.zz - value;
    const matrix c = {yy * zz - m.yz * m.yz,   xx * zz - m.xz * m.xz,   xx * yy - m.xy * m.xy,
                      m.xz * m.yz - m.xy * zz, m.xy * m.yz - m.xz * yy, m.xy * m.xz - m.yz * xx};
    const double in_plane = c.xx > c.yy ? c.xx : c.yy;
    const double plane_x = c.xx > c.yy ? c.xx : c.xy, plane_y = c.xx > c.yy ? c.xy : c.yy;
    const double plane_z = c.xx > c.yy ? c.xz : c.yz;
    frame->x[i] = in_plane > c.zz ? plane_x : c.xz;
    frame->y[i] = in_plane > c.zz ? plane_y : c.yz;
    frame->z[i] = in_plane > c.zz ? plane_z : c.zz;
}

/* In three loops, since one would be a single chain of divisions that wait for each other. */
ECC_KERNEL(find_eigenvectors, (size_t count, const double *const *h, piece *restrict frame), (count, h, frame)) {
    const double *m2 = h[0], *m1 = h[1], *m0 = h[2], *p1 = h[3], *p2 = h[4];
    _Alignas(64) double xx[PIECE], yy[PIECE], zz[PIECE], xy[PIECE], xz[PIECE], yz[PIECE], largest[PIECE];
    for (size_t i = 0; i < count; i++) {
        const matrix m = emission_matrix(sample(m2, i), sample(m1, i), sample(m0, i), sample(p1, i), sample(p2, i));
        xx[i] = m.xx;
        yy[i] = m.yy;
        zz[i] = m.zz;
        xy[i] = m.xy;
        xz[i] = m.xz;
        yz[i] = m.yz;
    }
    for (size_t i = 0; i < count; i++)
        largest[i] = largest_eigenvalue((matrix){xx[i], yy[i], zz[i], xy[i], xz[i], yz[i]});
    for (size_t i = 0; i < count; i++)
        store_axis((matrix){xx[i], yy[i], zz[i], xy[i], xz[i], yz[i]}, largest[i], frame, FIRST + i);
}

ECC_INLINE bool turns_back(const piece *frame, size_t i) {
    return frame->x[i] * frame->x[i - 1] + frame->y[i] * frame->y[i - 1] + frame->z[i] * frame->z[i - 1] < 0;
}

/* Gives each the sign that keeps the axis continuous, which most have already. */
ECC_KERNEL(choose_signs, (size_t count, piece *frame), (count, frame)) {
    size_t reversals = 0;
    for (size_t i = FIRST; i < FIRST + count; i++)
        reversals += turns_back(frame, i);
    for (size_t i = FIRST; reversals && i < FIRST + count; i++)
        if (turns_back(frame, i)) {
            frame->x[i] = -frame->x[i];
            frame->y[i] = -frame->y[i];
            frame->z[i] = -frame->z[i];
        }
}

void find_axes(const ecc_call *call, size_t count, const double *const h[5], piece *frame) {
    find_eigenvectors(call, count, h, frame);
    choose_signs(call, count, frame);
}
