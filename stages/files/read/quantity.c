/* Strain or psi4? In an inspiral the strain grows as omega^(2/3), and psi4, its second derivative, as omega^(8/3). */
#include "assembly.h"
#include <eccflow/prepare/cycles.h>
#include <math.h>

/* The growth shows only once the frequency has risen by this factor. */
static const double LEAST_SPEEDUP = 1.5;
/* Empirical bounds between the two powers, with room for doubt between them. psi4 must also grow tenfold. */
static const double MOST_STRAIN_POWER = 1, LEAST_PSI4_POWER = 1.8, LEAST_PSI4_GROWTH = 10;

static double mean_amplitude(const ecc_modes *modes, size_t first, size_t last) {
    double sum = 0;
    for (size_t i = first; i < last; i++)
        sum += sqrt(ecc_power_at(modes, i)) * (modes->t[i + 1] - modes->t[i]);
    return sum / (modes->t[last] - modes->t[first]);
}

/* Compares the loudest cycle with four earlier ones. */
ecc_label ecc_quantity_by_growth(const ecc_modes *modes) {
    size_t peak = 0;
    double loudest = 0;
    for (size_t i = 0; i < modes->length; i++) {
        const double power = ecc_power_at(modes, i);
        peak = power > loudest ? i : peak;
        loudest = power > loudest ? power : loudest;
    }
    const ecc_walk late = ecc_walk_phase(modes, peak, -1, 2 * ECC_PI);
    const ecc_walk between = ecc_walk_phase(modes, late.index, -1, ECC_ORBIT);
    const ecc_walk early = ecc_walk_phase(modes, between.index, -1, 2 * ECC_ORBIT);
    if (early.index == 0)
        return ECC_UNSAID;
    const double faster = (late.phase / late.duration) / (early.phase / early.duration);
    const double louder = mean_amplitude(modes, late.index, peak) / mean_amplitude(modes, early.index, between.index);
    if (!(faster > LEAST_SPEEDUP))
        return ECC_UNSAID;
    if (louder > fmax(LEAST_PSI4_GROWTH, pow(faster, LEAST_PSI4_POWER)))
        return ECC_SAYS_PSI4;
    return louder < pow(faster, MOST_STRAIN_POWER) ? ECC_SAYS_STRAIN : ECC_UNSAID;
}

bool ecc_labels_clash(ecc_label first, ecc_label second) {
    return first != second && first && second && first != ECC_SAYS_OTHER && second != ECC_SAYS_OTHER;
}

ecc_status ecc_check_quantity(const ecc_call *call, const char *where, ecc_label asked, ecc_label named,
                              const ecc_modes *modes) {
    static const char *const words[] = {[ECC_SAYS_STRAIN] = "strain", [ECC_SAYS_PSI4] = "psi4"};
    if (asked == ECC_SAYS_TRAJECTORIES)
        return ecc_fail(call, "%s holds a waveform and no trajectories; give their file, or leave out `--quantity`",
                        where);
    if (!ecc_labels_clash(asked, named))
        return ECC_OK;
    const ecc_label shown = ecc_quantity_by_growth(modes);
    if (shown == named)
        return ecc_fail(call,
                        "%s has no %s: it holds %s, by its names and by how it grows towards the merger. Leave out "
                        "`--quantity`%s",
                        where, words[asked], words[named],
                        named == ECC_SAYS_PSI4 ? ", and it is integrated to the strain" : "");
    if (shown != asked)
        ecc_warn(call, "quantity_overruled",
                 "%s holds %s by its names, and is read as %s. If the names are right the result is wrong: leave out "
                 "`--quantity`",
                 where, words[named], words[asked]);
    return ECC_OK;
}

int ecc_folder_bid(int bid, bool has_quantity) {
    return has_quantity ? bid : bid / 4; /* folders get 45 to 80, so this is under any of them */
}
