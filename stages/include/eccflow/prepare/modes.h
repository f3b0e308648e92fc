/* Finding one's way in a set of modes. */
#ifndef ECCFLOW_PREPARE_MODES_H
#define ECCFLOW_PREPARE_MODES_H

#include <eccflow/stage.h>

/* The samples of one mode, or NULL. */
const double *ecc_find_mode(const ecc_modes *modes, int ell, int m);

/* "(2,2) (2,1) ..." for a message, cut short if it does not fit. Returns `text`. */
const char *ecc_name_modes(const ecc_modes *modes, char *text, size_t room);

/* `length` samples from `first` on, as a view of the same arrays. */
ecc_status ecc_slice_modes(const ecc_call *call, const ecc_modes *modes, size_t first, size_t length, ecc_modes *slice);

/* What one pass over at least 2 samples finds. */
typedef struct {
    bool finite;
    size_t loudest;    /* the sample with the most power, summed over the modes */
    double unevenness; /* the farthest that a time lies from an even grid between the first and the last */
} ecc_survey;
ecc_survey ecc_survey_modes(const ecc_call *call, const ecc_modes *modes);

/* Fails, naming the sample, unless the times increase and every number is finite. */
ecc_status ecc_check_modes(const ecc_call *call, const ecc_modes *modes);
/* The same, and keeps the survey that it makes. */
ecc_status ecc_check_and_survey(const ecc_call *call, const ecc_modes *modes, ecc_survey *survey);
/* The same, from a survey that has been made. */
ecc_status ecc_check_survey(const ecc_call *call, const ecc_modes *modes, const ecc_survey *survey);

/* The time of the merger: the last high peak of the summed power, from which the signal rings down. False when the
 * modes end before the plunge. The modes must have passed ecc_check_modes. */
bool ecc_find_merger(const ecc_call *call, const ecc_modes *modes, double *t_merger);
/* The same, from a survey's loudest sample. */
bool ecc_merger_from(const ecc_modes *modes, size_t loudest, double *t_merger);

#endif
