#ifndef INSPIRAL_H
#define INSPIRAL_H

#include <eccflow/kit.h>

enum { FEWEST_SAMPLES = 2 * ECC_PATCH_POINTS }; /* room to interpolate and differentiate at each end */

/* The samples from `first` to `last`, both included. */
typedef struct {
    size_t first, last;
} span;

/* Leaves out samples at either end where every mode is zero. False if nothing else is left. */
bool skip_zeros(const ecc_modes *modes, span *kept);

/* The quietest of the samples between two, both included. Of more than 400 it looks at that many. */
size_t quietest_sample(const ecc_modes *modes, size_t from, size_t to);

/* Whether the amplitude ramps up from next to nothing at the start (direction 1) or down to it at the end (-1).
 * If so, gives the sample at which it is half way, and one that is clear of the ramp. */
bool find_taper(const ecc_modes *modes, int direction, size_t *half_way, size_t *clear);

/* Whether the amplitude falls at a sample as no orbit makes it. If so, gives those samples with their flanks.
 */
bool is_dip(const ecc_modes *modes, size_t bottom, span *dip);

/* The first sample of `suspect` that is clear of junk, by the data and by the source's word. The samples from there to
 * `plunge` show what is usual. */
size_t end_of_junk(const ecc_modes *modes, span suspect, size_t plunge);

/* Leaves out samples that are NaN or infinite, or zero if asked, unless next to none would be left. */
ecc_status drop_samples_without_value(const ecc_call *call, ecc_modes *modes, bool zeros_too);

/* The quietest sample but for the last, and whether `hole_follows` any. That is asked only where the modes turn by over
 * a quarter cycle, or within USUAL_STEPS of a sudden change of the step; and not at all if it is NULL. */
enum { USUAL_STEPS = 8 };
typedef struct {
    size_t quietest;
    double least_power;
    bool has_hole;
} scan;
typedef bool hole_test(const ecc_modes *modes, size_t i);
scan scan_samples(const ecc_call *call, const ecc_modes *modes, hole_test *hole_follows);

/* Whether finite modes have a hole or a dip. */
bool is_broken(const ecc_call *call, const ecc_modes *modes);

/* Cuts finite modes down to the stretch between holes and dips that holds the most reference points. */
ecc_status keep_sound_stretch(const ecc_call *call, ecc_modes *modes, ecc_list tref, ecc_list fref);

/* The frequency in cycles, averaged over up to this many orbits on each side of a sample. */
#define ORBITS_ON_EACH_SIDE 12
double mean_frequency_about(const ecc_modes *modes, size_t center);

/* The samples within `orbits` / 2 of the reference times or frequencies. */
span window_about(const ecc_modes *modes, double orbits, ecc_list tref, ecc_list fref);

/* The step of a grid that is even but for round-off, else 0. `departure` is a survey's unevenness. */
double even_step(const ecc_modes *modes, double departure);

/* Keeps a copy of the picked samples alone. */
ecc_status take_samples(const ecc_call *call, ecc_modes *modes, size_t count, const size_t *picked);

/* Drops samples until the fastest point advances by about `phase_step` a sample: that of the whole waveform, or in
 * a long one, that of each piece. */
ecc_status thin(const ecc_call *call, ecc_modes *modes, double phase_step, bool in_pieces);

#endif
