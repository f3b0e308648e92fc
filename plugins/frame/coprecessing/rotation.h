#ifndef ROTATION_H
#define ROTATION_H

#include <complex.h>
#include <eccflow/kit.h>
#include <eccflow/numerics/lanes.h>

#define ROOT_6 2.449489742783178

/* x y, without the operator's checks for infinities, which keep a loop from vectorising. */
ECC_INLINE double complex times(double complex x, double complex y) {
    return ECC_COMPLEX(creal(x) * creal(y) - cimag(x) * cimag(y), creal(x) * cimag(y) + cimag(x) * creal(y));
}

/* |x|^2 */
ECC_INLINE double norm(double complex x) {
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

ECC_INLINE double complex sample(const double *h, size_t i) {
    return ECC_COMPLEX(h[2 * i], h[2 * i + 1]);
}

/* The frame over as many samples as stay in the cache. They begin at entry FIRST of each array, where a vector does.
 * The entry before that is the last sample of the piece before. */
enum { PIECE = 128, FIRST = ECC_LANES, BEFORE = FIRST - 1 };
typedef double track[FIRST + PIECE];
typedef struct {
    _Alignas(64) track x, y, z;   /* its axis */
    track a_re, a_im, b_re, b_im; /* a spinor along that */
    track turn_re, turn_im;       /* the phase factor of h'(2,2) that makes the rotation minimal */
} piece;

/* Fills `count` entries of the axis, going on from entry BEFORE, from the five l = 2 modes, listed from m = -2 up. */
void find_axes(const ecc_call *call, size_t count, const double *const h[5], piece *frame);

/* Rotates those modes into the minimally rotating frame whose z is the dominant axis of emission. The axis starts on
 * the side of +z. Fills the (2,2) and (2,-2) modes of that frame. */
ecc_status rotate_to_coprecessing(const ecc_call *call, size_t length, const double *const h[5], double *upper,
                                  double *lower);

#endif
