/* Finding one's way in a set of modes. */
#ifndef ECCFLOW_KIT_MODES_H
#define ECCFLOW_KIT_MODES_H

#include <eccflow/stage.h>

/* The samples of one mode, or NULL. */
const double *ecc_find_mode(const ecc_modes *modes, int ell, int m);

/* "(2,2) (2,1) ..." for a message, cut short if it does not fit. Returns `text`. */
const char *ecc_name_modes(const ecc_modes *modes, char *text, size_t room);

/* `length` samples from `first` on, as a view of the same arrays. */
ecc_status ecc_slice_modes(const ecc_call *call, const ecc_modes *modes, size_t first, size_t length, ecc_modes *slice);

/* Fails, naming the sample, unless the times increase and every number is finite. */
ecc_status ecc_check_modes(const ecc_call *call, const ecc_modes *modes);

/* The time of the merger: the last high peak of the summed power, from which the signal rings down. False when the
 * modes end before it. The modes must have passed ecc_check_modes. */
bool ecc_find_merger(const ecc_call *call, const ecc_modes *modes, double *t_merger);

#endif
