#ifndef ROTATION_H
#define ROTATION_H

#include <eccflow/kit.h>

/* Rotates the five l = 2 modes, listed from m = -2 up, into the minimally rotating frame whose z is the dominant axis
 * of emission. The axis starts on the side of +z. Fills the (2,2) and (2,-2) modes of that frame. */
ecc_status rotate_to_coprecessing(const ecc_call *call, size_t length, const double *const h[5], double *upper,
                                  double *lower);

#endif
