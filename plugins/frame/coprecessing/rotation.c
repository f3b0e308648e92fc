/* The rotation of the modes onto the axis that axis.c finds.
 *
 * The frame is a spinor (a, b) = (cos(beta/2) exp(i (alpha + gamma)/2), sin(beta/2) exp(i (gamma - alpha)/2)), in
 * which h'(2,2) = sum over m of sqrt(C(4, 2 + m)) a^(2+m) b^(2-m) h(2,m). No angle is ever formed, so no orientation
 * is singular. Minimal rotation, d gamma/dt = -cos(beta) d alpha/dt (Boyle, Owen and Pfeiffer 2011), is parallel
 * transport of the spinor: each sample's phase is chosen to make its overlap with the one before real. */
#include "rotation.h"

/* From whichever pole is nearer. It is left at the length that it has, which spares a root. */
ECC_INLINE void store_spinor(piece *frame, size_t i) {
    const double x = frame->x[i], y = frame->y[i], z = frame->z[i], pole = sqrt(x * x + y * y + z * z) + fabs(z);
    frame->a_re[i] = z >= 0 ? pole : x;
    frame->a_im[i] = z >= 0 ? 0 : y;
    frame->b_re[i] = z >= 0 ? x : pole;
    frame->b_im[i] = z >= 0 ? -y : 0;
}

/* A spinor along each axis, and the turn of h'(2,2) that transports it from the last. */
ECC_KERNEL(find_spinors, (size_t count, piece *restrict frame), (count, frame)) {
    store_spinor(frame, BEFORE);
    for (size_t i = FIRST; i < FIRST + count; i++)
        store_spinor(frame, i);
    for (size_t i = FIRST; i < FIRST + count; i++) {
        const double complex overlap =
            times(ECC_COMPLEX(frame->a_re[i - 1], frame->a_im[i - 1]), ECC_COMPLEX(frame->a_re[i], -frame->a_im[i])) +
            times(ECC_COMPLEX(frame->b_re[i - 1], frame->b_im[i - 1]), ECC_COMPLEX(frame->b_re[i], -frame->b_im[i]));
        const double complex square = 1 / norm(overlap) * times(overlap, overlap);
        const double complex fourth = times(square, square); /* h'(2,2) is quartic in the spinor */
        frame->turn_re[i] = creal(fourth);
        frame->turn_im[i] = cimag(fourth);
    }
}

ECC_INLINE double complex turn_at(const piece *frame, size_t i) {
    return ECC_COMPLEX(frame->turn_re[i], frame->turn_im[i]);
}

ECC_INLINE void store_turn(piece *frame, size_t i, double complex turn) {
    frame->turn_re[i] = creal(turn);
    frame->turn_im[i] = cimag(turn);
}

/* Their running product, in pairs, which halves the chain of products that wait for each other. */
ECC_KERNEL(accumulate_turns, (size_t count, piece *frame), (count, frame)) {
    const size_t last = BEFORE + count;
    double complex turn = turn_at(frame, BEFORE);
    for (size_t i = FIRST; i < last; i += 2) {
        const double complex pair = times(turn_at(frame, i), turn_at(frame, i + 1));
        store_turn(frame, i, times(turn, turn_at(frame, i)));
        turn = times(turn, pair);
        store_turn(frame, i + 1, turn);
    }
    if (count % 2)
        store_turn(frame, last, times(turn, turn_at(frame, last)));
}

/* h'(2,2) = a^4 h(2,2) + 2 a^3 b h(2,1) + sqrt(6) a^2 b^2 h(2,0) + 2 a b^3 h(2,-1) + b^4 h(2,-2) */
ECC_INLINE double complex rotated_22(double complex aa, double complex ab, double complex bb,
                                     const double complex h[5]) {
    const double complex high = times(aa, h[4]) + 2 * times(ab, h[3]) + ROOT_6 * times(bb, h[2]);
    return times(aa, high) + times(bb, 2 * times(ab, h[1]) + times(bb, h[0]));
}

ECC_INLINE void store(double *h, size_t i, double complex value) {
    h[2 * i] = creal(value);
    h[2 * i + 1] = cimag(value);
}

ECC_KERNEL(rotate,
           (size_t count, const double *const *h, const piece *restrict frame, double *restrict upper,
            double *restrict lower),
           (count, h, frame, upper, lower)) {
    const double *h0 = h[0], *h1 = h[1], *h2 = h[2], *h3 = h[3], *h4 = h[4];
    for (size_t i = 0; i < count; i++) {
        const double complex a = ECC_COMPLEX(frame->a_re[FIRST + i], frame->a_im[FIRST + i]);
        const double complex b = ECC_COMPLEX(frame->b_re[FIRST + i], frame->b_im[FIRST + i]);
        const double square = norm(a) + norm(b);
        const double complex turn =
            1 / (square * square) * turn_at(frame, FIRST + i); /* as if the spinor had length 1 */
        const double complex aa = times(a, a), ab = times(a, b), bb = times(b, b);
        const double complex modes[5] = {sample(h0, i), sample(h1, i), sample(h2, i), sample(h3, i), sample(h4, i)};
        store(upper, i, times(turn, rotated_22(aa, ab, bb, modes)));
        /* (2,-2) is (2,2) along the opposite spinor, (-conj b, conj a). */
        store(lower, i, times(conj(turn), rotated_22(conj(bb), -conj(ab), conj(aa), modes)));
    }
}

/* Rotates `count` samples from `first` on into `upper` and `lower`, going on from entry BEFORE of the frame. */
static void rotate_range(const ecc_call *call, const double *const h[5], size_t first, size_t count, piece *frame,
                         double *upper, double *lower) {
    for (size_t done = 0; done < count; done += PIECE) {
        const size_t length = ecc_min_size(PIECE, count - done), at = 2 * (first + done);
        const double *const from[5] = {h[0] + at, h[1] + at, h[2] + at, h[3] + at, h[4] + at};
        find_axes(call, length, from, frame);
        find_spinors(call, length, frame);
        accumulate_turns(call, length, frame);
        rotate(call, length, from, frame, upper + 2 * done, lower + 2 * done);
        const size_t last = BEFORE + length;
        frame->x[BEFORE] = frame->x[last];
        frame->y[BEFORE] = frame->y[last];
        frame->z[BEFORE] = frame->z[last];
        store_turn(frame, BEFORE, 1 / sqrt(norm(turn_at(frame, last))) * turn_at(frame, last));
    }
}

/* Blocks are rotated apart, each from the last sample of the one before. That sample, seen from both, tells how to turn
 * the block, and whether its axis points the other way. */
typedef struct {
    double first_axis[3], last_axis[3], upper[2], lower[2];
    double complex turn;
    bool flipped;
} block_ends;

typedef struct {
    const double *const *h;
    double *upper, *lower;
    block_ends *ends;
} rotation;

static void rotate_block(const ecc_call *call, void *context, size_t first, size_t count) {
    const rotation *work = context;
    block_ends *own = &work->ends[first / ECC_BLOCK];
    piece frame = {.z = {[BEFORE] = 1}, .turn_re = {[BEFORE] = 1}};
    *own = (block_ends){.turn = 1};
    if (first)
        rotate_range(call, work->h, first - 1, 1, &frame, own->upper, own->lower);
    memcpy(own->first_axis, (double[]){frame.x[BEFORE], frame.y[BEFORE], frame.z[BEFORE]}, sizeof own->first_axis);
    rotate_range(call, work->h, first, count, &frame, work->upper + 2 * first, work->lower + 2 * first);
    memcpy(own->last_axis, (double[]){frame.x[BEFORE], frame.y[BEFORE], frame.z[BEFORE]}, sizeof own->last_axis);
}

static void join_block(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const rotation *work = context;
    const block_ends own = work->ends[first / ECC_BLOCK];
    const double *uppers = own.flipped ? work->lower : work->upper, *lowers = own.flipped ? work->upper : work->lower;
    for (size_t i = first; first && i < first + count; i++) {
        const double complex up = sample(uppers, i), down = sample(lowers, i);
        store(work->upper, i, times(own.turn, up));
        store(work->lower, i, times(conj(own.turn), down));
    }
}

ecc_status rotate_to_coprecessing(const ecc_call *call, size_t length, const double *const h[5], double *upper,
                                  double *lower) {
    const size_t blocks = (length + ECC_BLOCK - 1) / ECC_BLOCK;
    rotation work = {h, upper, lower, ECC_SCRATCH(call, block_ends, blocks)};
    if (!work.ends || ecc_in_blocks(call, length, rotate_block, &work))
        return ECC_FAILED;
    for (size_t b = 0; b < blocks; b++) {
        const size_t last = ecc_min_size((b + 1) * ECC_BLOCK, length) - 1;
        const block_ends *own = &work.ends[b];
        const double complex reached = times(own->turn, sample(own->flipped ? lower : upper, last));
        if (!(norm(reached) > 0)) /* a NaN is carried to the end of its block */
            return ecc_fail(call,
                            "the modes have no dominant axis of emission somewhere in the inspiral, where they vanish "
                            "or are not a binary's; drop that part with `--junk-orbits` or `--exclude-orbits`");
        if (b + 1 == blocks)
            break;
        block_ends *next = &work.ends[b + 1];
        next->flipped = own->flipped != (ecc_vector_dot(3, own->last_axis, next->first_axis) < 0);
        const double complex turn = times(reached, conj(sample(next->flipped ? next->lower : next->upper, 0)));
        next->turn = 1 / cabs(turn) * turn;
    }
    return ecc_in_blocks(call, length, join_block, &work);
}
