/* The binary as a reader of trajectories gives it: the mode exp(-2 i phi) / r, until the plunge. With the symbols of
 * waveform.c,
 *
 *     phi = azimuth + (1 + k) (v - l),    1 / r = y (1 + e cos v)
 *
 * so that e_Omega = e. The orbit gets the wave's spin wobble. */
#include "synthetic.h"

ecc_status sample_bodies(const ecc_call *call, const binary *self, ecc_grid grid, ecc_modes *modes) {
    const size_t length = ecc_locate(grid.length, grid.t, self->t_inspiral) + 1;
    double complex *h = ECC_KEEP(call, double complex, 2 * length);
    ecc_mode *list = ECC_KEEP(call, ecc_mode, 2);
    if (!h || !list)
        return ECC_FAILED;
    for (size_t i = 0; i < length; i++) {
        const orbit now = orbit_at(self, grid.t[i]);
        h[i] = orbital_mode(self, &now);
        h[length + i] = conj(h[i]);
    }
    list[0] = (ecc_mode){2, 2, (double *)h};
    list[1] = (ecc_mode){2, -2, (double *)(h + length)};
    *modes = (ecc_modes){sizeof *modes,
                         length,
                         grid.t,
                         grid.step,
                         self->chosen->chi_p > 0 ? 2 : 1,
                         list,
                         ECC_TRAJECTORIES,
                         ECC_COPRECESSING,
                         .has_merger = self->chosen->merger,
                         .t_merger = published_time(self, self->t_zero),
                         .origin = ECC_TRAJECTORY_ORIGIN "the built-in binary"};
    return ECC_OK;
}
