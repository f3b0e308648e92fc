/* The filter's clock is phase_gw. One cycle of the spin-induced oscillation, the "wobble", is then 2 pi, the paper's
 * dT, at every time, so no line is smeared by the chirp. Frequencies are in units of 1 / dT. */
#ifndef SEGMENT_H
#define SEGMENT_H

#include <eccflow/kit.h>

enum { SAMPLES_A_CYCLE = 10 }; /* puts the Nyquist frequency at 5 / dT, above any search for f_spin */

typedef struct {
    double length, step;
    double spin_low, spin_high, ecc_low, ecc_high;
    double softness, padding;
    bool hamming;
} lowpass_options;

/* One segment's spectra and work space. */
typedef struct {
    const ecc_call *call;
    const lowpass_options *options;
    size_t count, padded; /* samples, and the length of the transform */
    const void *forward, *backward;
    double *samples, *bins, *magnitude, *window, *residual, *basis, *matrix, *right;
    double f_ecc, f_cutoff, f_spin;
} segment;

ecc_status prepare_segment(const ecc_call *call, size_t count, segment *work);

/* The part of ln y that the low-pass takes out. With `find_lines`, the frequencies come from this series, and
 * `magnitude` holds its spectrum; without, they stay as they were. */
void find_wobble(segment *work, const double *t, const double *log_y, bool find_lines, double *wobble);

#endif
