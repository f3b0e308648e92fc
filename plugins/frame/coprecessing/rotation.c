/* The frame is a spinor (a, b) = (cos(beta/2) exp(i (alpha + gamma)/2), sin(beta/2) exp(i (gamma - alpha)/2)), in
 * which h'(2,2) = sum over m of sqrt(C(4, 2 + m)) a^(2+m) b^(2-m) h(2,m). No angle is ever formed, so no orientation
 * is singular. Minimal rotation (Boyle, Owen and Pfeiffer 2011) is parallel transport of the spinor: each sample's
 * phase is chosen to make its overlap with the one before real. */
#include "rotation.h"

enum { PIECE = 256 };
#define ROOT_6 2.449489742783178

typedef struct {
    double re, im;
} pair;

ECC_INLINE pair times(pair x, pair y) {
    return (pair){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}

ECC_INLINE pair conjugate(pair x) {
    return (pair){x.re, -x.im};
}

/* p x + q y */
ECC_INLINE pair mix(double p, pair x, double q, pair y) {
    return (pair){p * x.re + q * y.re, p * x.im + q * y.im};
}

ECC_INLINE double norm(pair x) {
    return x.re * x.re + x.im * x.im;
}

ECC_INLINE pair sample(const double *h, size_t i) {
    return (pair){h[2 * i], h[2 * i + 1]};
}

/* Entry 0 of each array is the last sample of the piece before. */
typedef struct {
    double x[PIECE + 1], y[PIECE + 1], z[PIECE + 1];
    double a_re[PIECE + 1], a_im[PIECE + 1], b_re[PIECE + 1], b_im[PIECE + 1];
    double turn_re[PIECE + 1], turn_im[PIECE + 1];
} piece;

/* A symmetric matrix without a trace. */
typedef struct {
    double xx, yy, zz, xy, xz, yz;
} matrix;

/* <L_a L_b> less a third of its trace, for unit total power. */
ECC_INLINE matrix emission_matrix(pair m2, pair m1, pair m0, pair p1, pair p2) {
    const double outer = norm(m2) + norm(p2), inner = norm(m1) + norm(p1);
    const double scale = 1 / (outer + inner + norm(m0) + 0x1p-1022);
    const pair one = mix(3 * scale, mix(1, times(conjugate(p2), p1), -1, times(conjugate(m1), m2)), ROOT_6 / 2 * scale,
                         mix(1, times(conjugate(p1), m0), -1, times(conjugate(m0), m1)));
    const pair two = mix(ROOT_6 * scale, mix(1, times(conjugate(p2), m0), 1, times(conjugate(m0), m2)), 3 * scale,
                         times(conjugate(p1), m1));
    const double zz = (4 * outer + inner) * scale - 2;
    return (matrix){two.re - zz / 2, -two.re - zz / 2, zz, two.im, one.re, one.im};
}

ECC_INLINE double largest_eigenvalue(matrix m) {
    /* The largest root of x^3 - p x - q. Halley's method starts from a bound that is exact for a pure (2,+-2) wave. */
    const double p = (m.xx * m.xx + m.yy * m.yy + m.zz * m.zz) / 2 + m.xy * m.xy + m.xz * m.xz + m.yz * m.yz;
    const double q =
        m.xx * (m.yy * m.zz - m.yz * m.yz) - m.xy * (m.xy * m.zz - m.yz * m.xz) + m.xz * (m.xy * m.yz - m.yy * m.xz);
    double x = sqrt(4 * p / 3);
    for (int iteration = 0; iteration < 2; iteration++) {
        const double value = (x * x - p) * x - q, slope = 3 * x * x - p;
        x -= value * slope / (slope * slope - 3 * x * value);
    }
    return x;
}

/* The unit eigenvector of that eigenvalue, with either sign: the longest column of the adjugate of M - x. */
ECC_INLINE void store_axis(matrix m, double value, piece *frame, size_t i) {
    const double xx = m.xx - value, yy = m.yy - value, zz = m.zz - value;
    const matrix c = {yy * zz - m.yz * m.yz,   xx * zz - m.xz * m.xz,   xx * yy - m.xy * m.xy,
                      m.xz * m.yz - m.xy * zz, m.xy * m.yz - m.xz * yy, m.xy * m.xz - m.yz * xx};
    const double in_plane = c.xx > c.yy ? c.xx : c.yy;
    const double plane_x = c.xx > c.yy ? c.xx : c.xy, plane_y = c.xx > c.yy ? c.xy : c.yy,
                 plane_z = c.xx > c.yy ? c.xz : c.yz;
    const double x = in_plane > c.zz ? plane_x : c.xz, y = in_plane > c.zz ? plane_y : c.yz,
                 z = in_plane > c.zz ? plane_z : c.zz;
    const double scale = 1 / sqrt(x * x + y * y + z * z);
    frame->x[i] = x * scale;
    frame->y[i] = y * scale;
    frame->z[i] = z * scale;
}

/* In three loops, since one would be a single chain of divisions that wait for each other. */
ECC_KERNEL(find_axes, (size_t count, const double *const *h, piece *restrict frame), (count, h, frame)) {
    const double *m2 = h[0], *m1 = h[1], *m0 = h[2], *p1 = h[3], *p2 = h[4];
    double xx[PIECE], yy[PIECE], zz[PIECE], xy[PIECE], xz[PIECE], yz[PIECE], largest[PIECE];
    for (size_t i = 0; i < count; i++) {
        const matrix m = emission_matrix(sample(m2, i), sample(m1, i), sample(m0, i), sample(p1, i), sample(p2, i));
        xx[i] = m.xx, yy[i] = m.yy, zz[i] = m.zz, xy[i] = m.xy, xz[i] = m.xz, yz[i] = m.yz;
    }
    for (size_t i = 0; i < count; i++)
        largest[i] = largest_eigenvalue((matrix){xx[i], yy[i], zz[i], xy[i], xz[i], yz[i]});
    for (size_t i = 0; i < count; i++)
        store_axis((matrix){xx[i], yy[i], zz[i], xy[i], xz[i], yz[i]}, largest[i], frame, i + 1);
}

static void keep_axes_continuous(size_t count, piece *frame) {
    for (size_t i = 1; i <= count; i++)
        if (frame->x[i] * frame->x[i - 1] + frame->y[i] * frame->y[i - 1] + frame->z[i] * frame->z[i - 1] < 0) {
            frame->x[i] = -frame->x[i];
            frame->y[i] = -frame->y[i];
            frame->z[i] = -frame->z[i];
        }
}

/* A spinor along each axis, from whichever pole is nearer, and the turn of h'(2,2) that transports it from the last. */
ECC_KERNEL(find_spinors, (size_t count, piece *restrict frame), (count, frame)) {
    for (size_t i = 0; i <= count; i++) {
        const double z = frame->z[i], long_side = 1 + fabs(z), scale = 1 / sqrt(2 * long_side);
        const double x = frame->x[i] * scale, y = frame->y[i] * scale, pole = long_side * scale;
        frame->a_re[i] = z >= 0 ? pole : x;
        frame->a_im[i] = z >= 0 ? 0 : y;
        frame->b_re[i] = z >= 0 ? x : pole;
        frame->b_im[i] = z >= 0 ? -y : 0;
    }
    for (size_t i = 1; i <= count; i++) {
        const pair overlap =
            mix(1, times((pair){frame->a_re[i - 1], frame->a_im[i - 1]}, (pair){frame->a_re[i], -frame->a_im[i]}), 1,
                times((pair){frame->b_re[i - 1], frame->b_im[i - 1]}, (pair){frame->b_re[i], -frame->b_im[i]}));
        const pair square = mix(1 / norm(overlap), times(overlap, overlap), 0, overlap), fourth = times(square, square);
        frame->turn_re[i] = fourth.re;
        frame->turn_im[i] = fourth.im;
    }
}

static void accumulate_turns(size_t count, piece *frame) {
    pair turn = {frame->turn_re[0], frame->turn_im[0]};
    for (size_t i = 1; i <= count; i++) {
        turn = times(turn, (pair){frame->turn_re[i], frame->turn_im[i]});
        frame->turn_re[i] = turn.re;
        frame->turn_im[i] = turn.im;
    }
}

/* a^4 p2 + 2 a^3 b p1 + sqrt(6) a^2 b^2 m0 + 2 a b^3 m1 + b^4 m2 */
ECC_INLINE pair project(pair aa, pair ab, pair bb, pair m2, pair m1, pair m0, pair p1, pair p2) {
    const pair high = mix(1, mix(1, times(aa, p2), 2, times(ab, p1)), ROOT_6, times(bb, m0));
    return mix(1, times(aa, high), 1, times(bb, mix(2, times(ab, m1), 1, times(bb, m2))));
}

ECC_KERNEL(rotate,
           (size_t count, const double *const *h, const piece *restrict frame, double *restrict upper,
            double *restrict lower),
           (count, h, frame, upper, lower)) {
    const double *h0 = h[0], *h1 = h[1], *h2 = h[2], *h3 = h[3], *h4 = h[4];
    for (size_t i = 0; i < count; i++) {
        const pair a = {frame->a_re[i + 1], frame->a_im[i + 1]}, b = {frame->b_re[i + 1], frame->b_im[i + 1]};
        const pair aa = times(a, a), ab = times(a, b), bb = times(b, b),
                   turn = {frame->turn_re[i + 1], frame->turn_im[i + 1]};
        const pair m2 = sample(h0, i), m1 = sample(h1, i), m0 = sample(h2, i), p1 = sample(h3, i), p2 = sample(h4, i);
        const pair up = times(turn, project(aa, ab, bb, m2, m1, m0, p1, p2));
        /* (2,-2) is (2,2) along the opposite spinor, (-conj b, conj a). */
        const pair down =
            times(conjugate(turn), project(conjugate(bb), (pair){-ab.re, ab.im}, conjugate(aa), m2, m1, m0, p1, p2));
        upper[2 * i] = up.re;
        upper[2 * i + 1] = up.im;
        lower[2 * i] = down.re;
        lower[2 * i + 1] = down.im;
    }
}

/* Rotates `count` samples from `first` on into `upper` and `lower`, going on from entry 0 of the frame. */
static void rotate_range(const ecc_call *call, const double *const h[5], size_t first, size_t count, piece *frame,
                         double *upper, double *lower) {
    for (size_t done = 0; done < count; done += PIECE) {
        const size_t length = ecc_min_size(PIECE, count - done), at = 2 * (first + done);
        const double *const from[5] = {h[0] + at, h[1] + at, h[2] + at, h[3] + at, h[4] + at};
        find_axes(call, length, from, frame);
        keep_axes_continuous(length, frame);
        find_spinors(call, length, frame);
        accumulate_turns(length, frame);
        rotate(call, length, from, frame, upper + 2 * done, lower + 2 * done);
        const double size = hypot(frame->turn_re[length], frame->turn_im[length]);
        frame->x[0] = frame->x[length];
        frame->y[0] = frame->y[length];
        frame->z[0] = frame->z[length];
        frame->turn_re[0] = frame->turn_re[length] / size;
        frame->turn_im[0] = frame->turn_im[length] / size;
    }
}

/* Blocks are rotated apart, each from the last sample of the one before. That sample, seen from both, tells how to turn
 * the block, and whether its axis points the other way. */
typedef struct {
    double first_axis[3], last_axis[3], upper[2], lower[2];
    pair turn;
    bool flipped;
} seam;

typedef struct {
    const double *const *h;
    double *upper, *lower;
    seam *seams;
} rotation;

static void rotate_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const rotation *work = context;
    seam *own = &work->seams[first / ECC_BLOCK];
    piece frame;
    frame.x[0] = frame.y[0] = frame.turn_im[0] = 0;
    frame.z[0] = frame.turn_re[0] = 1;
    *own = (seam){.turn = {1, 0}};
    if (first)
        rotate_range(call, work->h, first - 1, 1, &frame, own->upper, own->lower);
    memcpy(own->first_axis, (double[]){frame.x[0], frame.y[0], frame.z[0]}, sizeof own->first_axis);
    rotate_range(call, work->h, first, count, &frame, work->upper + 2 * first, work->lower + 2 * first);
    memcpy(own->last_axis, (double[]){frame.x[0], frame.y[0], frame.z[0]}, sizeof own->last_axis);
}

static void join_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const rotation *work = context;
    const seam own = work->seams[first / ECC_BLOCK];
    const double *uppers = own.flipped ? work->lower : work->upper, *lowers = own.flipped ? work->upper : work->lower;
    for (size_t i = first; first && i < first + count; i++) {
        const pair up = times(own.turn, sample(uppers, i)), down = times(conjugate(own.turn), sample(lowers, i));
        memcpy(work->upper + 2 * i, &up, sizeof up);
        memcpy(work->lower + 2 * i, &down, sizeof down);
    }
}

ecc_status rotate_to_coprecessing(const ecc_call *call, size_t length, const double *const h[5], double *upper,
                                  double *lower) {
    const size_t blocks = (length + ECC_BLOCK - 1) / ECC_BLOCK;
    rotation work = {h, upper, lower, ECC_SCRATCH(call, seam, blocks)};
    if (!work.seams || ecc_in_blocks(call, length, rotate_block, &work))
        return ECC_FAILED;
    for (size_t b = 0; b < blocks; b++) {
        const size_t last = ecc_min_size((b + 1) * ECC_BLOCK, length) - 1;
        const seam *own = &work.seams[b];
        const pair reached = times(own->turn, sample(own->flipped ? lower : upper, last));
        if (!(norm(reached) > 0)) /* a NaN is carried to the end of its block */
            return ecc_fail(call,
                            "the modes have no dominant axis of emission somewhere in the inspiral, where they vanish "
                            "or are not a binary's; drop that part with `--junk-orbits` or `--exclude-orbits`");
        if (b + 1 == blocks)
            break;
        seam *next = &work.seams[b + 1];
        next->flipped = own->flipped != (ecc_vector_dot(3, own->last_axis, next->first_axis) < 0);
        const pair turn = times(reached, conjugate(sample(next->flipped ? next->lower : next->upper, 0)));
        next->turn = mix(1 / hypot(turn.re, turn.im), turn, 0, turn);
    }
    return ecc_in_blocks(call, length, join_block, &work);
}
